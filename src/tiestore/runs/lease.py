"""A run's right to write its results, as a file that its jobs can see from any machine.

The run renews the file while it lives, and removes it as it ends. If it was killed, the next run
removes it. A job writes only while its run's file is there, and gives up when nobody renews it.
"""

import atexit
import threading
import time
import uuid
from contextlib import suppress
from pathlib import Path

from tiestore.formats.files import partial_prefix

LEASE_VARIABLE = "TIESTORE_LEASE"
"""In the environment of every job: the name of its run's lease."""
OWNER_VARIABLE = "TIESTORE_OWNER"
"""In the same: the id of the process that started this one, and with which it must end."""
_RENEWAL_S = 10.0
_POLL_S = 1.0
_LAPSE_S = 300.0
"""A shared file system may show a file's new date only after a minute."""


def lease_file(results: Path, name: str) -> Path:
    return results / "work" / "leases" / name


def take_lease(results: Path) -> Path:
    """For the holder of the results' lock, to whom any other lease is a dead run's."""
    lease = lease_file(results, uuid.uuid4().hex[:12]).absolute()
    lease.parent.mkdir(parents=True, exist_ok=True)
    for old in list(lease.parent.iterdir()):
        old.unlink(missing_ok=True)
        # A job that saw its lease a moment ago now has nothing left to rename.
        for partial in list(results.rglob(f"{partial_prefix(old)}*")):
            partial.unlink(missing_ok=True)
    lease.touch()
    atexit.register(_give_up, lease)
    threading.Thread(target=_renew, args=[lease], daemon=True).start()
    return lease


def _give_up(lease: Path) -> None:
    with suppress(OSError):
        lease.unlink()


def _renew(lease: Path) -> None:
    while True:
        time.sleep(_RENEWAL_S)
        with suppress(OSError), lease.open("rb+") as file:
            file.write(b".")


def wait_for_lapse(lease: Path) -> None:
    """Returns once the run is over. The machines' clocks need not agree."""
    renewed, seen_at = None, time.monotonic()
    while time.monotonic() - seen_at < _LAPSE_S:
        try:
            if (stamp := lease.stat().st_mtime_ns) != renewed:
                renewed, seen_at = stamp, time.monotonic()
        except FileNotFoundError:
            return
        except OSError:
            pass  # A shared file system's passing fault says nothing of the run.
        time.sleep(_POLL_S)
