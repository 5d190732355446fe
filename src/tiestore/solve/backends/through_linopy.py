"""Solvers that Tiestore has not been tested with, driven by linopy."""

import logging
from dataclasses import dataclass, field
from typing import Any

import linopy
import numpy as np
import pandas as pd
import xarray as xr
from linopy.constants import TERM_DIM

from tiestore.solve.backends.adapter import Request, Value, plain
from tiestore.solve.backends.outcome import Outcome, Stop
from tiestore.solve.program import Program

_STOPS = {
    "optimal": Stop.OPTIMAL,
    "infeasible": Stop.INFEASIBLE,
    "infeasible_or_unbounded": Stop.MAYBE_UNBOUNDED,
    "time_limit": Stop.TIME,
    "iteration_limit": Stop.NODE_LIMIT,
    "terminated_by_limit": Stop.NODE_LIMIT,
    "resource_interrupt": Stop.NODE_LIMIT,
    "licensing_problems": Stop.REFUSED,
}


@dataclass(frozen=True)
class LinopySolver:
    """An adapter that knows only the names of a solver's limits."""

    name: str
    relative_gap: str
    absolute_gap: str
    TIME_OPTION: str
    threads: str
    quiet: dict[str, Any] = field(default_factory=dict)
    cutoffs: tuple[str, ...] = ()
    INSTALL = "Install its Python package"

    @property
    def OWN_OPTIONS(self) -> dict[str, str]:
        gaps = dict.fromkeys((self.relative_gap, self.absolute_gap, *self.cutoffs), "gap")
        return gaps | {self.threads: "threads"}

    def installed(self) -> bool:
        return self.name in linopy.available_solvers

    def full_name(self, option: str) -> str:
        own = {plain(name): name for name in (*self.OWN_OPTIONS, self.TIME_OPTION)}
        return own.get(plain(option), option)

    def accepts(self, option: str, value: Value) -> bool:
        """linopy has no list of options, so one is tried on a model with one variable."""
        model = linopy.Model()
        whole = model.add_variables(0, 2, integer=True)
        model.add_constraints(whole >= 1)
        model.add_objective(1 * whole)
        # A solver that fails without the option too will say why at the first real solve.
        return not self._run(model, {option: value})[1] or bool(self._run(model, {})[1])

    def solve(self, request: Request) -> Outcome:
        model, order = _to_linopy(request.program)
        limits = {
            self.relative_gap: request.effort.relative_gap,
            self.absolute_gap: request.effort.absolute_gap,
            self.TIME_OPTION: int(np.ceil(request.seconds)),
            self.threads: request.threads,
        }
        condition, error = self._run(model, request.options | limits)
        if error:
            return Outcome(stop=Stop.REFUSED, detail=error)
        solution = None
        if model.status == "ok":
            # At a limit linopy says "ok" with or without a solution; the caller checks it.
            solution = np.empty(len(order))
            solution[order] = np.concatenate([each.solution for _, each in model.variables.items()])
        bound = getattr(getattr(model.solver, "report", None), "dual_bound", None)
        stop = _STOPS.get(condition, Stop.NUMERICAL)
        return Outcome(
            solution,
            bound=bound if bound is not None and abs(bound) < 1e20 else -np.inf,
            stop=stop,
            detail=condition if stop in (Stop.NUMERICAL, Stop.REFUSED) else "",
        )

    def _run(self, model: linopy.Model, options: dict[str, Any]) -> tuple[str, str]:
        """linopy's word for how it ended, or else the solver's error."""
        logging.getLogger("linopy").setLevel(logging.ERROR)
        try:
            return model.solve(self.name, progress=False, **self.quiet | options)[1], ""
        except Exception as error:  # Each solver has exceptions of its own.
            return "", str(error) or type(error).__name__


UNTESTED = {
    solver.name: solver
    for solver in (
        LinopySolver(
            "xpress",
            *("MIPRELSTOP", "MIPABSSTOP", "TIMELIMIT", "THREADS"),
            quiet={"OUTPUTLOG": 0},
            cutoffs=("MIPABSCUTOFF", "MIPRELCUTOFF", "MIPADDCUTOFF"),
        ),
        LinopySolver("copt", "RelGap", "AbsGap", "TimeLimit", "Threads", {"Logging": 0}),
        LinopySolver(
            "mosek",
            *("MSK_DPAR_MIO_TOL_REL_GAP", "MSK_DPAR_MIO_TOL_ABS_GAP"),
            *("MSK_DPAR_OPTIMIZER_MAX_TIME", "MSK_IPAR_NUM_THREADS"),
            cutoffs=("MSK_DPAR_UPPER_OBJ_CUT",),
        ),
        LinopySolver("mindopt", "MIP/GapRel", "MIP/GapAbs", "MaxTime", "NumThreads"),
        LinopySolver("knitro", "mip_opt_gap_rel", "mip_opt_gap_abs", "maxtime", "numthreads"),
        LinopySolver(
            "cuopt", "mip_relative_gap", "mip_absolute_gap", "time_limit", "num_cpu_threads"
        ),
    )
}


def _to_linopy(program: Program) -> tuple[linopy.Model, np.ndarray]:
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
    model.add_objective(expression(program.cost, label))
    return model, order
