"""Any other MILP solver, through linopy."""

import logging
from dataclasses import dataclass, field
from typing import Any

import linopy
import numpy as np
import pandas as pd
import xarray as xr
from linopy.constants import TERM_DIM

from tiestore.errors import InputError, suggest
from tiestore.schema.system import Solver
from tiestore.solve.backends.outcome import Effort, Outcome, Stop
from tiestore.solve.program import Program


@dataclass(frozen=True)
class _OptionNames:
    relative_gap: str
    seconds: str
    absolute_gap: str | None = None
    threads: str | None = None
    quiet: dict[str, Any] = field(default_factory=dict)


OPTION_NAMES = {
    "scip": _OptionNames(
        "limits/gap", "limits/time", "limits/absgap", "lp/threads", {"display/verblevel": 0}
    ),
    "gurobi": _OptionNames("MIPGap", "TimeLimit", "MIPGapAbs", "Threads", {"OutputFlag": 0}),
    "cplex": _OptionNames(
        "mip.tolerances.mipgap", "timelimit", "mip.tolerances.absmipgap", "threads"
    ),
    "xpress": _OptionNames("MIPRELSTOP", "TIMELIMIT", "MIPABSSTOP", "THREADS", {"OUTPUTLOG": 0}),
    "copt": _OptionNames("RelGap", "TimeLimit", "AbsGap", "Threads", {"Logging": 0}),
    "mosek": _OptionNames(
        "MSK_DPAR_MIO_TOL_REL_GAP",
        "MSK_DPAR_OPTIMIZER_MAX_TIME",
        "MSK_DPAR_MIO_TOL_ABS_GAP",
        "MSK_IPAR_NUM_THREADS",
    ),
    "mindopt": _OptionNames("MIP/GapRel", "MaxTime", "MIP/GapAbs", "NumThreads"),
    "knitro": _OptionNames("mip_opt_gap_rel", "maxtime", "mip_opt_gap_abs", "numthreads"),
    "cuopt": _OptionNames("mip_relative_gap", "time_limit", "mip_absolute_gap", "num_cpu_threads"),
    "cbc": _OptionNames("ratioGap", "seconds", "allowableGap", "threads"),
    "glpk": _OptionNames("mipgap", "tmlim"),
}
_FEASIBILITY_TOLERANCE = 1e-4


def check(settings: Solver) -> None:
    name = settings.name
    if name not in OPTION_NAMES:
        choices = ["highs", *OPTION_NAMES]
        raise InputError(f"solver.name: '{name}' is no known MILP solver. {suggest(name, choices)}")
    if name not in linopy.available_solvers:
        raise InputError(
            f"solver.name: '{name}' is not installed. Install it (for scip: pip install "
            "pyscipopt), or use 'highs'."
        )


def solve_milp(program: Program, effort: Effort, settings: Solver, seconds: float) -> Outcome:
    scale, names = program.cost_scale, OPTION_NAMES[settings.name]
    limits = {
        names.relative_gap: effort.relative_gap,
        names.absolute_gap: effort.absolute_gap / scale,
        names.seconds: int(np.ceil(min(seconds, 1e9))),
        names.threads: settings.threads,
    }
    options: dict[str, Any] = {name: value for name, value in limits.items() if name}
    options = names.quiet | options
    options.update(settings.options)
    model, order = _to_linopy(program, scale)
    logging.getLogger("linopy").setLevel(logging.ERROR)
    try:
        _, condition = model.solve(settings.name, progress=False, **options)
    except IndexError:
        # linopy reads SCIP's first solution even when the time limit left none.
        return Outcome()
    except (LookupError, ValueError, TypeError) as error:
        raise InputError(
            f"solver.options: {settings.name} refuses one of {sorted(settings.options)} "
            f"({error}). Check the names and values in its manual."
        ) from None
    if condition in ("infeasible", "infeasible_or_unbounded"):
        stop = Stop.INFEASIBLE if condition == "infeasible" else Stop.MAYBE_UNBOUNDED
        return Outcome(bound=np.inf, stop=stop)

    solution = np.full(len(order), np.nan)
    if model.status == "ok":
        solution[order] = np.concatenate([each.solution for _, each in model.variables.items()])
    # linopy reports "ok" at a time limit with or without a solution, so the numbers are checked.
    if not program.admits(solution, _FEASIBILITY_TOLERANCE):
        return Outcome()
    objective = float(program.cost @ solution)
    bound = _reported_bound(model) * scale
    if bound == -np.inf and condition == "optimal":
        bound = objective - max(effort.absolute_gap, effort.relative_gap * abs(objective))
    return Outcome(solution, objective, min(bound, objective))


def _reported_bound(model: linopy.Model) -> float:
    if model.solver_name == "scip":
        return float(model.solver_model.getDualbound())
    report = getattr(model.solver, "report", None)
    return -np.inf if report is None or report.dual_bound is None else float(report.dual_bound)


def _to_linopy(program: Program, scale: float) -> tuple[linopy.Model, np.ndarray]:
    """The model, and the program's column behind each of its variables."""
    model = linopy.Model()
    order = np.argsort(program.integer, kind="stable")
    label = np.argsort(order)
    for integer in np.unique(program.integer):
        chosen = program.integer == integer
        coords = [pd.RangeIndex(chosen.sum(), name=f"column{integer:d}")]
        lower, upper = (xr.DataArray(end[chosen], coords) for end in (program.lower, program.upper))
        model.add_variables(lower, upper, integer=bool(integer))

    def expression(weights: np.ndarray, labels: np.ndarray, *dims: str) -> linopy.LinearExpression:
        dims = (*dims, TERM_DIM)
        data = xr.Dataset({"coeffs": (dims, weights), "vars": (dims, labels)})
        return linopy.LinearExpression(data, model)

    matrix, lengths = program.matrix, np.diff(program.matrix.indptr)
    equal = program.row_lower == program.row_upper
    # linopy pads a constraint's rows to one length, so short and long rows go apart.
    widths = 8 ** np.ceil(np.log(np.maximum(lengths, 8)) / np.log(8)).astype(int)
    for sign, right, applies in (
        ("=", program.row_lower, equal),
        (">=", program.row_lower, ~equal & np.isfinite(program.row_lower)),
        ("<=", program.row_upper, ~equal & np.isfinite(program.row_upper)),
    ):
        for width in np.unique(widths[applies]):
            rows = np.flatnonzero(applies & (widths == width))
            present = np.arange(width) < lengths[rows, None]
            entries = np.where(present, matrix.indptr[rows, None] + np.arange(width), 0)
            labels = np.where(present, label[matrix.indices[entries]], -1)
            left = expression(matrix.data[entries] * present, labels, "row")
            model.add_constraints(left, sign, xr.DataArray(right[rows], dims="row"))
    model.add_objective(expression(program.cost / scale, label))
    return model, order
