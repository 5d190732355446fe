"""Python runs this as it starts. It hands a job's script to server.py, and ends as that does."""

import os
import sys

if f".snakemake{os.sep}scripts" in (script := sys.orig_argv[-1]):
    import json
    import socket

    with socket.socket(socket.AF_UNIX) as server:
        server.connect(os.environ["WARM_JOBS"])
        socket.send_fds(server, [b"."], [0, 1, 2])
        server.sendall(
            json.dumps([script, os.getcwd(), dict(os.environ), sys.path]).encode() + b"\n"
        )  # noqa: PTH109
        os._exit((server.recv(1) or b"\1")[0])
