"""CPLEX, through its Python package. Options are named as there: ``mip.strategy.search``."""

from functools import cache
from importlib.util import find_spec
from itertools import pairwise
from operator import attrgetter
from typing import Any

import numpy as np

from tiestore.solve.backends.adapter import (
    Request,
    Value,
    find_option,
    same_value,
)
from tiestore.solve.backends.outcome import Outcome, Stop
from tiestore.solve.tolerances import INTEGER_TOLERANCE

INSTALL = "Run: pip install cplex"
TIME_OPTION = "timelimit"
OWN_OPTIONS = {
    **{
        f"mip.tolerances.{name}": "gap"
        for name in ("mipgap", "absmipgap", "uppercutoff", "lowercutoff")
    },
    # These two skip solutions that are only a little better, which the bound does not show.
    **dict.fromkeys(("mip.tolerances.objdifference", "mip.tolerances.relobjdifference"), "gap"),
    **dict.fromkeys(("mip.limits.lowerobjstop", "mip.limits.upperobjstop"), "gap"),
    "clocktype": "time_limit_s",
    "threads": "threads",
}
# The CPXMIP_ status codes.
_STOPS = {
    **dict.fromkeys((101, 102), Stop.OPTIMAL),
    **dict.fromkeys((104, 105, 106, 111, 112, 116, 117, 131, 132), Stop.NODE_LIMIT),
    **dict.fromkeys((107, 108), Stop.TIME),
    103: Stop.INFEASIBLE,
    119: Stop.MAYBE_UNBOUNDED,
}
_ABORTED = (113, 114)
_INFINITY = 1e20


def installed() -> bool:
    return find_spec("cplex") is not None


@cache
def full_name(option: str) -> str:
    with _quiet_model() as model:
        known = [repr(each).removeprefix("parameters.") for each, _ in model.parameters.get_all()]
    return find_option("cplex", option.removeprefix("parameters."), known)


def accepts(option: str, value: Value) -> bool:
    from cplex.exceptions import CplexError

    with _quiet_model() as model:
        try:
            return same_value(value, _set(model, option, value).get())
        except (CplexError, TypeError, ValueError, OverflowError):
            return False


def solve(request: Request) -> Outcome:
    from cplex.exceptions import CplexError

    try:
        with _quiet_model() as model:
            _load(model, request)
            model.solve()
            return _outcome(model.solution)
    except CplexError as error:
        return Outcome(stop=Stop.REFUSED, detail=" ".join(str(error).split()))


def _outcome(found: Any) -> Outcome:
    from cplex.exceptions import CplexError

    if found.get_status() in _ABORTED:
        raise KeyboardInterrupt
    stop = _STOPS.get(found.get_status(), Stop.NUMERICAL)
    try:
        bound = found.MIP.get_best_objective()
    except CplexError:
        bound = -np.inf
    return Outcome(
        np.array(found.get_values()) if found.is_primal_feasible() else None,
        bound=bound if abs(bound) < _INFINITY else -np.inf,
        stop=stop,
        detail=found.get_status_string() if stop == Stop.NUMERICAL else "",
    )


def _load(model: Any, request: Request) -> None:
    program, effort = request.program, request.effort
    model.variables.add(
        obj=program.cost.tolist(),
        lb=np.maximum(program.lower, -_INFINITY).tolist(),
        ub=np.minimum(program.upper, _INFINITY).tolist(),
        types="".join(np.where(program.integer, "I", "C")),
    )
    lower, upper, matrix = program.row_lower, program.row_upper, program.matrix
    senses = np.select([lower == upper, np.isinf(lower), np.isinf(upper)], ["E", "L", "G"], "R")
    columns, weights = matrix.indices.tolist(), matrix.data.tolist()
    model.linear_constraints.add(
        lin_expr=[[columns[a:b], weights[a:b]] for a, b in pairwise(matrix.indptr)],
        senses="".join(senses),
        rhs=np.where(senses == "L", upper, lower).tolist(),
        range_values=np.where(senses == "R", upper - lower, 0.0).tolist(),
    )
    limits: dict[str, Value] = {
        TIME_OPTION: request.seconds,
        "mip.tolerances.mipgap": min(effort.relative_gap, 1.0),
        "mip.tolerances.absmipgap": effort.absolute_gap,
        "threads": request.threads,
    }
    if effort.cutoff < np.inf:
        limits["mip.tolerances.uppercutoff"] = effort.cutoff
    if effort.max_nodes is not None:
        limits["mip.limits.nodes"] = effort.max_nodes
    defaults: dict[str, Value] = {"mip.tolerances.integrality": INTEGER_TOLERANCE}
    for name, value in (defaults | request.options | limits).items():
        _set(model, name, value)
    if effort.start is not None:
        start = [list(range(len(effort.start))), effort.start.tolist()]
        model.MIP_starts.add(start, model.MIP_starts.effort_level.solve_fixed)


def _set(model: Any, option: str, value: Value) -> Any:
    parameter = attrgetter(option)(model.parameters)
    kind = parameter.type()
    parameter.set(value if kind is str else kind(float(value)))
    return parameter


def _quiet_model() -> Any:
    from cplex import Cplex

    model = Cplex()
    for stream in ("log", "results", "warning", "error"):
        getattr(model, f"set_{stream}_stream")(None)
    return model
