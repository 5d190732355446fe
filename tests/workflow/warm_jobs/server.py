"""Runs the workflow's scripts in forks of one process that has imported the large libraries.

Those imports are half of the tiny study's time. Each job still has a process of its own, and
imports Tiestore afresh. Usage: python server.py SOCKET
"""

import gc
import json
import logging
import os
import runpy
import socket
import socketserver
import sys
import traceback
from importlib import import_module

LIBRARIES = (
    *("pandas", "xarray", "scipy.io", "scipy.optimize", "scipy.stats", "sklearn.cluster"),
    *("sklearn.ensemble", "matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf"),
    *("matplotlib.figure", "pydantic.main", "numba", "torch", "xlsxwriter", "jinja2", "yaml"),
    *("snakemake.iocontainers", "snakemake.logging"),
)


class Job(socketserver.StreamRequestHandler):
    def handle(self):
        for number, stream in enumerate(socket.recv_fds(self.request, 1, 3)[1]):
            os.dup2(stream, number)
        script, folder, environment, sys.path[:] = json.loads(self.rfile.readline())
        os.chdir(folder)
        os.environ.clear()
        os.environ.update(environment)
        sys.argv, code = [script], 0
        try:
            runpy.run_path(script, run_name="__main__")
        except SystemExit as stop:
            code = stop.code or 0
        except Exception:
            traceback.print_exc()
            code = 1
        logging.shutdown()
        sys.stdout.flush()
        self.wfile.write(bytes([code]))


class Server(socketserver.ForkingMixIn, socketserver.UnixStreamServer):
    pass


if __name__ == "__main__":
    for name in LIBRARIES:
        import_module(name)
    gc.freeze()
    with Server(sys.argv[1], Job) as server:
        print("ready", flush=True)
        server.serve_forever()
