"""The part of GLPK's C interface that its adapter needs. Names and numbers follow glpk.h."""

import ctypes
import sys
from ctypes import c_double, c_int, c_void_p
from ctypes.util import find_library
from functools import cache
from pathlib import Path

FREE, LOWER, UPPER, BOTH, FIXED = range(1, 6)
INTEGER = 2
FEASIBLE, NO_FEASIBLE, OPTIMAL = 2, 4, 5
TIME_LIMIT, NO_PRIMAL, NO_DUAL, STOPPED = 9, 10, 11, 13
SELECTING_NODE = 6

Callback = ctypes.CFUNCTYPE(None, c_void_p, c_void_p)


class Parameters(ctypes.Structure):
    """glp_iocp"""

    _fields_ = (
        *((name, c_int) for name in ("msg_lev", "br_tech", "bt_tech")),
        *((name, c_double) for name in ("tol_int", "tol_obj")),
        *((name, c_int) for name in ("tm_lim", "out_frq", "out_dly")),
        ("cb_func", Callback),
        ("cb_info", c_void_p),
        *((name, c_int) for name in ("cb_size", "pp_tech")),
        ("mip_gap", c_double),
        *((name, c_int) for name in ("mir_cuts", "gmi_cuts", "cov_cuts", "clq_cuts")),
        *((name, c_int) for name in ("presolve", "binarize", "fp_heur", "ps_heur")),
        ("rest", c_double * 64),
    )


_SIGNATURES: dict[str, tuple] = {
    "term_out": (c_int, c_int),
    "create_prob": (c_void_p,),
    "delete_prob": (None, c_void_p),
    "add_rows": (c_int, c_void_p, c_int),
    "add_cols": (c_int, c_void_p, c_int),
    "set_row_bnds": (None, c_void_p, c_int, c_int, c_double, c_double),
    "set_col_bnds": (None, c_void_p, c_int, c_int, c_double, c_double),
    "set_col_kind": (None, c_void_p, c_int, c_int),
    "set_obj_coef": (None, c_void_p, c_int, c_double),
    "load_matrix": (None, c_void_p, c_int, c_void_p, c_void_p, c_void_p),
    "init_iocp": (None, c_void_p),
    "intopt": (c_int, c_void_p, c_void_p),
    "mip_status": (c_int, c_void_p),
    "mip_obj_val": (c_double, c_void_p),
    "mip_col_val": (c_double, c_void_p, c_int),
    "ios_reason": (c_int, c_void_p),
    "ios_get_prob": (c_void_p, c_void_p),
    "ios_best_node": (c_int, c_void_p),
    "ios_node_bound": (c_double, c_void_p, c_int),
    "ios_terminate": (None, c_void_p),
}


@cache
def library() -> ctypes.CDLL | None:
    """GLPK from this environment, as conda installs it, or else the system's."""
    patterns = ("lib/libglpk.so*", "lib/libglpk*.dylib", "Library/bin/glpk*.dll")
    files = (str(file) for pattern in patterns for file in Path(sys.prefix).glob(pattern))
    name = next(files, None) or find_library("glpk")
    if name is None:
        return None
    glpk = ctypes.CDLL(name)
    for function, (result, *arguments) in _SIGNATURES.items():
        entry = getattr(glpk, f"glp_{function}")
        entry.restype, entry.argtypes = result, arguments
    return glpk
