"""Size battery storage at each end of an HVDC link.

The names in ``__all__`` are the whole public Python interface; submodules are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tiestore.api import (
    assess_adequacy,
    load_case,
    load_plan,
    load_study,
    size_case,
    solve_case,
    verify_plan,
)
from tiestore.errors import InputError, TiestoreError, VerificationError

if TYPE_CHECKING:
    from tiestore.api.study import Study
    from tiestore.formats.case import Case

__version__ = "0.1.0"
__all__ = [
    "Case",
    "InputError",
    "Study",
    "TiestoreError",
    "VerificationError",
    "assess_adequacy",
    "load_case",
    "load_plan",
    "load_study",
    "size_case",
    "solve_case",
    "verify_plan",
]

_CLASSES = {"Case": "tiestore.formats.case", "Study": "tiestore.api.study"}


def __getattr__(name: str) -> Any:
    """These need pandas and xarray, which ``import tiestore`` does not wait for."""
    if name not in _CLASSES:
        raise AttributeError(f"module 'tiestore' has no attribute '{name}'")
    return getattr(import_module(_CLASSES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
