import time
from contextlib import suppress

import psutil

from tiestore.lifeline import is_alive


def survivors(processes, seconds=60):
    """Kills those that do not end by themselves, and names them."""
    deadline = time.monotonic() + seconds
    while any(is_alive(each.pid) for each in processes) and time.monotonic() < deadline:
        time.sleep(0.05)
    left = [each for each in processes if is_alive(each.pid)]
    for each in left:
        with suppress(psutil.Error):
            each.kill()
    return left
