"""Gurobi, through gurobipy."""

import io
from contextlib import redirect_stdout
from functools import cache
from importlib.util import find_spec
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

INSTALL = "Run: pip install gurobipy"
TIME_OPTION = "TimeLimit"
OWN_OPTIONS = {
    **dict.fromkeys(("MIPGap", "MIPGapAbs", "Cutoff", "BestObjStop", "BestBdStop"), "gap"),
    **dict.fromkeys(("Threads", "ThreadLimit"), "threads"),
}
_STOPS = {
    **dict.fromkeys(("OPTIMAL", "USER_OBJ_LIMIT"), Stop.OPTIMAL),
    **dict.fromkeys(("INFEASIBLE", "CUTOFF"), Stop.INFEASIBLE),
    **dict.fromkeys(("NODE_LIMIT", "ITERATION_LIMIT", "SOLUTION_LIMIT"), Stop.NODE_LIMIT),
    **dict.fromkeys(("WORK_LIMIT", "MEM_LIMIT"), Stop.NODE_LIMIT),
    "TIME_LIMIT": Stop.TIME,
    "INF_OR_UNBD": Stop.MAYBE_UNBOUNDED,
}


def installed() -> bool:
    return find_spec("gurobipy") is not None


def full_name(option: str) -> str:
    from gurobipy import GRB

    return find_option("gurobi", option, (name for name in dir(GRB.Param) if name[0] != "_"))


def accepts(option: str, value: Value) -> bool:
    from gurobipy import GurobiError

    # An environment that is never started takes no licence.
    with _quiet_environment() as environment, redirect_stdout(io.StringIO()):
        try:
            environment.setParam(option, value)
            taken = environment.getParam(option)
        except (GurobiError, TypeError, ValueError, OverflowError):
            return False
    # Text may be a password, which does not read back.
    return isinstance(taken, str) or same_value(value, taken)


def solve(request: Request) -> Outcome:
    from gurobipy import GRB, GurobiError, Model

    try:
        with Model(env=_started_environment(tuple(request.options.items()))) as model:
            columns = _load(model, request)
            model.optimize()
            if model.Status == GRB.INTERRUPTED:
                raise KeyboardInterrupt
            status = next(name for name in dir(GRB.Status) if getattr(GRB, name, 0) == model.Status)
            stop, bound = _STOPS.get(status, Stop.NUMERICAL), getattr(model, "ObjBound", -np.inf)
            return Outcome(
                columns.X if model.SolCount else None,
                bound=bound if abs(bound) < GRB.INFINITY else -np.inf,
                stop=stop,
                detail=status if stop == Stop.NUMERICAL else "",
            )
    except GurobiError as error:
        stops = {GRB.Error.NUMERIC: Stop.NUMERICAL, GRB.Error.OUT_OF_MEMORY: Stop.NODE_LIMIT}
        return Outcome(stop=stops.get(error.errno, Stop.REFUSED), detail=str(error))


def _load(model: Any, request: Request) -> Any:
    program, effort = request.program, request.effort
    kinds = np.where(program.integer, "I", "C")
    columns = model.addMVar(len(kinds), program.lower, program.upper, program.cost, kinds)
    equal = program.row_lower == program.row_upper
    for sense, side, applies in (
        ("=", program.row_lower, equal),
        (">", program.row_lower, ~equal & np.isfinite(program.row_lower)),
        ("<", program.row_upper, ~equal & np.isfinite(program.row_upper)),
    ):
        if applies.any():
            model.addMConstr(program.matrix[np.flatnonzero(applies)], columns, sense, side[applies])
    limits = {
        TIME_OPTION: request.seconds,
        "MIPGap": effort.relative_gap,
        "MIPGapAbs": effort.absolute_gap,
        "Cutoff": effort.cutoff,
        "BestObjStop": effort.target,
        "Threads": request.threads,
    }
    if effort.max_nodes is not None:
        limits["NodeLimit"] = effort.max_nodes
    for name, value in limits.items():
        model.setParam(name, value)
    if effort.start is not None:
        columns.Start = effort.start
    return columns


@cache
def _started_environment(options: tuple[tuple[str, Value], ...]) -> Any:
    """One for all calls, since starting it may ask a licence server, which options can name."""
    environment = _quiet_environment()
    for name, value in (("IntFeasTol", INTEGER_TOLERANCE), *options):
        environment.setParam(name, value)
    environment.start()
    return environment


def _quiet_environment() -> Any:
    from gurobipy import Env

    environment = Env(empty=True)
    environment.setParam("OutputFlag", 0)
    return environment
