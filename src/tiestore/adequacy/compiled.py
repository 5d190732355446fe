"""Compile with numba, and keep the machine code wherever it can be written."""

import hashlib
import logging
import os
import pickle
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_CACHE_ERRORS = (OSError, EOFError, pickle.UnpicklingError)
log = logging.getLogger(__name__)


def inner(function: Function) -> Function:
    """For loops that allocate nothing. Counting references to arrays would take half their time."""
    options: dict[str, Any] = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, numba.njit(function, **options, **_OPTIONS))


class _OptionalCache(FunctionCache):
    """A cache only saves time, so a full disk or a damaged file must not stop the run."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except _CACHE_ERRORS:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except _CACHE_ERRORS as error:
            log.warning(
                "warning: %s: the compiled sampler cannot be kept there (%s), so the next run "
                "compiles it again. Free some space, or set NUMBA_CACHE_DIR to another folder.",
                self.cache_path,
                getattr(error, "strerror", None) or error,
            )


def entry(function: Function) -> Function:
    """For what Python calls. The cache holds all that it calls in turn."""
    compiled: Any = numba.njit(function, **_OPTIONS)
    if folder := cache_folder():
        config: Any = numba.config
        usual, config.CACHE_DIR = config.CACHE_DIR, str(folder)
        try:
            # numba raises RuntimeError if it can make no folder of its own.
            with suppress(RuntimeError):
                compiled._cache = _OptionalCache(function)
        finally:
            config.CACHE_DIR = usual
    return cast(Function, compiled)


def needs_compiling(function: Any) -> bool:
    """Of an entry: its next call will take some seconds."""
    folder = cache_folder()
    is_kept = folder is not None and any(folder.rglob(f"*.{function.__name__}-*.nbc"))
    return not (is_kept or getattr(function, "signatures", True))


@cache
def cache_folder() -> Path | None:
    """Named after all of the compiled code, since numba watches only the entry's own file."""
    here = Path(__file__).parent
    sources = [file.read_bytes() for file in sorted(here.glob("*.py"))]
    used = [each for each in sources if b"@inner" in each or b"@entry" in each]
    used += [(here / name).read_bytes() for name in ("arrays.py", "tally.py")]
    digest = hashlib.sha256(b"".join(used)).hexdigest()[:16]
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for place in (os.environ.get("NUMBA_CACHE_DIR"), here / "__pycache__", user_cache):
        if place and not str(place).startswith("~"):
            folder = Path(place, "tiestore", f"outages-{digest}")
            try:
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
            except OSError:
                continue
            return folder
    return None
