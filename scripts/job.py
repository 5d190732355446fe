"""What every script shares: its log, threads and receipt, and errors with no traceback."""

import gc
import logging
import os
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from tiestore.errors import TiestoreError
from tiestore.formats.files import write_only_under
from tiestore.lifeline import end_with
from tiestore.runs.lease import LEASE_VARIABLE, OWNER_VARIABLE, lease_file
from tiestore.runs.receipts import Receipt, file_digests, param_digests

# Before the script's own imports, which can take seconds.
if OWNER_VARIABLE in os.environ:
    end_with(int(os.environ.pop(OWNER_VARIABLE)))
log = logging.getLogger("tiestore")
_USUAL_THRESHOLDS = gc.get_threshold()
# Most jobs are short, and collecting often during their imports takes a quarter of their time.
gc.set_threshold(500_000)


class _IndentingDetails(logging.Formatter):
    """The progress line shows a log's last line that is not indented."""

    def format(self, record: logging.LogRecord) -> str:
        return "  " * (record.levelno < logging.INFO) + super().format(record)


@contextmanager
def job(snakemake: Any) -> Iterator[None]:
    gc.freeze()
    gc.set_threshold(*_USUAL_THRESHOLDS)
    # `tiestore run` reads the log, and shows its lines that start with "warning:" or "error:".
    if "TIESTORE_QUIET_JOBS" not in os.environ:
        terminal = logging.StreamHandler()
        label = " ".join([snakemake.rule, *filter(None, snakemake.wildcards)]).replace("%", "%%")
        terminal.setFormatter(logging.Formatter(f"[{label}] %(message)s"))
        terminal.setLevel(logging.INFO)
        log.addHandler(terminal)
    warnings.showwarning = _log_warning
    # A full disk is reported once, by the write that matters.
    logging.raiseExceptions = False
    file = logging.FileHandler(snakemake.log[0], "w", encoding="utf-8")
    file.setFormatter(_IndentingDetails())
    log.addHandler(file)
    log.setLevel(logging.DEBUG)
    log.propagate = False
    log.debug("Granted %d thread(s); BLAS and OpenMP are limited to that", snakemake.threads)
    try:
        with threadpool_limits(snakemake.threads), _accounted_for(snakemake):
            yield
        log.debug("Used %.1f CPU seconds", time.process_time())
    except TiestoreError as error:
        log.error("error: %s", error)
        sys.exit(error.exit_code)
    except Exception as error:
        log.exception("The job crashed:")
        log.error("error: %r. This is a fault in Tiestore; please report it with the log.", error)
        sys.exit(1)


@contextmanager
def _accounted_for(snakemake: Any) -> Iterator[None]:
    results = Path(snakemake.config["results"])
    if lease := os.environ.get(LEASE_VARIABLE):
        write_only_under(lease_file(results, lease).absolute())
    given = param_digests(snakemake.params), file_digests(results, snakemake.input)
    yield
    Receipt(*given, file_digests(results, snakemake.output)).save(results, snakemake.output[0])


def _log_warning(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
    log.warning("warning: %s: %s", category.__name__, " ".join(str(message).split()))


def paths(files: Any) -> list[Path]:
    """Snakemake gives one file as text and several as a list."""
    return [Path(file) for file in ([files] if isinstance(files, str) else files)]


def plan_folders(snakemake: Any) -> dict[Any, Path]:
    """Each point of a sweep, with its plan."""
    folders = (summary.parent for summary in paths(snakemake.input.plans))
    return dict(zip(snakemake.params.points, folders, strict=True))


def by_folder(files: Any) -> dict[str, list[Path]]:
    grouped: dict[str, list[Path]] = {}
    for file in dict.fromkeys(paths(files)):
        grouped.setdefault(file.parent.name, []).append(file)
    return grouped


def by_stem(files: Any) -> dict[str, Path]:
    return {file.stem: file for file in paths(files)}
