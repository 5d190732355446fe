"""Signs of life from a long computation, and what it took."""

import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

log = logging.getLogger(__name__)

_HEARTBEAT_SECONDS = 15.0


@contextmanager
def heartbeat(describe: Callable[[], str], limit_s: float) -> Iterator[None]:
    """One call to a solver can take minutes and says nothing meanwhile."""
    done, started = threading.Event(), time.monotonic()

    def report() -> None:
        while not done.wait(_HEARTBEAT_SECONDS):
            log.info("%.0f s of at most %.0f: %s", time.monotonic() - started, limit_s, describe())

    threading.Thread(target=report, daemon=True).start()
    try:
        yield
    finally:
        done.set()


@contextmanager
def interruptible() -> Iterator[None]:
    """Python would hold Ctrl-C back until a solver returns. Writes are atomic, so dying is safe."""
    handler = signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def cpu_seconds() -> float:
    """Of this process and its finished children, since some solvers run as programs."""
    used = os.times()
    return time.process_time() + used.children_user + used.children_system


def peak_memory_mb() -> int | None:
    """Of the whole process; unknown on Windows."""
    if sys.platform == "win32":
        return None
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return round(peak / (2**20 if sys.platform == "darwin" else 2**10))
