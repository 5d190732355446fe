"""Size battery storage at each end of an HVDC link.

The names in ``__all__`` are the whole public Python interface; submodules are internal.
"""

from tiestore.api import assess_adequacy, load_case, load_plan, size_case, solve_case, verify_plan
from tiestore.errors import InputError, TiestoreError, VerificationError

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "TiestoreError",
    "VerificationError",
    "assess_adequacy",
    "load_case",
    "load_plan",
    "size_case",
    "solve_case",
    "verify_plan",
]
