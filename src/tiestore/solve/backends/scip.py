"""SCIP, through PySCIPOpt."""

import io
from contextlib import redirect_stderr
from functools import cache
from importlib.util import find_spec
from typing import Any

import numpy as np

from tiestore.solve.backends.adapter import Request, Value, find_option, same_value
from tiestore.solve.backends.mps import mps_file
from tiestore.solve.backends.outcome import Outcome, Stop

INSTALL = "Run: pip install pyscipopt"
TIME_OPTION = "limits/time"
OWN_OPTIONS = {
    **dict.fromkeys(("limits/gap", "limits/absgap", "limits/primal", "limits/dual"), "gap"),
    **dict.fromkeys(("limits/softtime", "timing/clocktype", "timing/enabled"), "time_limit_s"),
    **dict.fromkeys(("lp/threads", "parallel/minnthreads", "parallel/maxnthreads"), "threads"),
}
_STOPS = {
    **dict.fromkeys(("optimal", "gaplimit", "primallimit"), Stop.OPTIMAL),
    **dict.fromkeys(("nodelimit", "totalnodelimit", "stallnodelimit"), Stop.NODE_LIMIT),
    **dict.fromkeys(("sollimit", "bestsollimit", "restartlimit", "memlimit"), Stop.NODE_LIMIT),
    "timelimit": Stop.TIME,
    "infeasible": Stop.INFEASIBLE,
    "inforunbd": Stop.MAYBE_UNBOUNDED,
}


def installed() -> bool:
    return find_spec("pyscipopt") is not None


@cache
def full_name(option: str) -> str:
    return find_option("scip", option, _quiet_model().getParams())


def accepts(option: str, value: Value) -> bool:
    model = _quiet_model()
    try:
        with redirect_stderr(io.StringIO()):
            model.setParam(option, value)
    except (ValueError, TypeError, OverflowError):
        return False
    return same_value(value, model.getParam(option))


def solve(request: Request) -> Outcome:
    model, words = _quiet_model(), io.StringIO()
    failure = Stop.REFUSED
    with mps_file(request.program) as path, redirect_stderr(words):
        try:
            model.readProblem(str(path))
            columns = sorted(model.getVars(), key=lambda column: int(column.name[1:]))
            _set_effort(model, columns, request)
            failure = Stop.NUMERICAL
            model.optimizeNogil()
            if model.getStatus() == "gaplimit" and not model.getNLimSolsFound():
                # SCIP measured its gap to the cutoff, which is no solution.
                model.setParams({"limits/gap": 0, "limits/absgap": 0})
                model.optimizeNogil()
        except Exception as error:  # PySCIPOpt raises nothing narrower.
            return Outcome(stop=failure, detail=words.getvalue().partition("\n")[0] or str(error))
    stop = _STOPS.get(model.getStatus(), Stop.NUMERICAL)
    solution, bound = None, model.getDualbound()
    if model.getNSols():
        best = model.getBestSol()
        solution = np.array([model.getSolVal(best, column) for column in columns])
    return Outcome(
        solution,
        bound=-np.inf if model.isInfinity(abs(bound)) else bound,
        stop=stop,
        detail=model.getStatus() if stop == Stop.NUMERICAL else "",
    )


def _set_effort(model: Any, columns: list[Any], request: Request) -> None:
    effort = request.effort
    limits = {
        TIME_OPTION: request.seconds,
        "limits/gap": effort.relative_gap,
        "limits/absgap": effort.absolute_gap,
        "lp/threads": min(request.threads, 64),
    }
    if effort.max_nodes is not None:
        limits["limits/totalnodes"] = effort.max_nodes
    if effort.target > -np.inf:
        limits["limits/primal"] = effort.target
    model.setParams({"misc/catchctrlc": False} | request.options | limits)
    if effort.cutoff < np.inf:
        model.setObjlimit(effort.cutoff)
    if effort.start is not None:
        start = model.createSol()
        for column, value in zip(columns, effort.start, strict=True):
            model.setSolVal(start, column, value)
        model.addSol(start)


def _quiet_model() -> Any:
    from pyscipopt import Model

    model = Model()
    # Errors ignore hideOutput, but this sends them to Python's stderr, where they can be caught.
    model.redirectOutput()
    model.hideOutput()
    return model
