"""Python runs this as it starts. It hands a job's script to server.py, and ends as that does."""

import os
import sys

if f".snakemake{os.sep}scripts" in (script := sys.orig_argv[-1]):
    import json
    import socket

    job = json.dumps([script, os.path.realpath("."), dict(os.environ), sys.path])
    with socket.socket(socket.AF_UNIX) as server:
        server.connect(os.environ["WARM_JOBS"])
        socket.send_fds(server, [b"."], [0, 1, 2])
        server.sendall(f"{job}\n".encode())
        os._exit((server.recv(1) or b"\1")[0])
