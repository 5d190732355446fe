"""End a process, and all that it started, when the process that it works for has died.

A killed process cannot stop its children, and a thread of the child cannot run while a solver holds
Python's lock. So the watching is done by a small process of its own, which runs this file.
"""

import atexit
import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from functools import cache
from typing import Any

import psutil

_POLL_S = 0.2


def tie(worker: int, owner: int) -> None:
    """Both are process ids on this machine, and one of them is usually the caller's."""
    with suppress(OSError):
        os.write(_watcher(), f"{worker} {owner}\n".encode())


def end_with(owner: int) -> None:
    tie(os.getpid(), owner)


def run_program(words: list[Any], seconds: float | None, **keys: Any) -> Any:
    """Like ``subprocess.run``, for a program that must not outlive us. Gives what it printed."""
    with subprocess.Popen(words, **keys) as program:
        try:
            tie(program.pid, os.getpid())
            return program.communicate(timeout=seconds)[0]
        finally:
            program.kill()


@cache
def _watcher() -> int:
    watcher = subprocess.Popen(
        [sys.executable, "-P", __file__],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        # Out of the reach of Ctrl-C.
        start_new_session=True,
    )
    # In reverse order, as we exit of our own accord.
    atexit.register(watcher.communicate)
    atexit.register(watcher.kill)
    assert watcher.stdin
    return watcher.stdin.fileno()


def is_alive(pid: int) -> bool:
    try:
        return psutil.Process(pid).status() not in (psutil.STATUS_ZOMBIE, psutil.STATUS_DEAD)
    except psutil.NoSuchProcess:
        return False


def _kill_with_descendants(pid: int) -> None:
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        # Or it could start another while they are being listed.
        root.suspend()
        for process in (*root.children(recursive=True), root):
            if process.pid != os.getpid():
                with suppress(psutil.Error):
                    process.kill()


def _watch() -> None:
    owners: dict[int, int] = {}

    def listen() -> None:
        for line in sys.stdin:
            worker, owner = map(int, line.split())
            owners[worker] = owner

    listener = threading.Thread(target=listen)
    listener.start()
    while listener.is_alive() or owners:
        time.sleep(_POLL_S)
        for worker, owner in owners.copy().items():
            if not is_alive(worker):
                del owners[worker]
            elif not is_alive(owner):
                _kill_with_descendants(worker)
                del owners[worker]


if __name__ == "__main__":
    _watch()
