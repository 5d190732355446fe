"""HiGHS, called directly: linopy would rebuild the model for each of the many small solves."""

from __future__ import annotations

from dataclasses import replace

import highspy
import numpy as np
from scipy.sparse import csr_array

from tiestore.errors import InputError, suggest
from tiestore.schema.system import Solver
from tiestore.solve.backends.outcome import Effort, Outcome, Stop
from tiestore.solve.program import Program

_Status = highspy.HighsModelStatus
_STOPPED = (_Status.kOptimal, _Status.kTimeLimit, _Status.kSolutionLimit, _Status.kObjectiveTarget)
_TUNED = {
    "mip_pscost_minreliable": 0,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
_LIGHT = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_find_analytic_centre": False,
}
# From nothing, the simplex method is slower than the interior point above this.
_INTERIOR_POINT_ROWS = 5000
_pool_threads: int | None = None


def check_options(options: dict[str, bool | int | float | str]) -> None:
    _set_options(_quiet_highs(), options)


def solve_milp(program: Program, effort: Effort, settings: Solver, seconds: float) -> Outcome:
    highs, scale = _load(program, settings.threads)
    options: dict[str, bool | int | float | str] = {
        "time_limit": seconds,
        "mip_rel_gap": effort.relative_gap,
        "mip_abs_gap": max(effort.absolute_gap / scale, 1e-9),
        **(_TUNED if effort.tuned else {}),
        **(_LIGHT if effort.light else {}),
    }
    is_mip = bool(program.integer.any())
    if is_mip:
        options["objective_bound"] = effort.cutoff / scale
        options["objective_target"] = effort.target / scale
    if effort.max_nodes is not None:
        options["mip_max_nodes"] = effort.max_nodes
    _set_options(highs, options | (settings.options if settings.name == "highs" else {}))
    highs.run()

    status, info = highs.getModelStatus(), highs.getInfo()
    if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
        stop = Stop.INFEASIBLE if status == _Status.kInfeasible else Stop.MAYBE_UNBOUNDED
        return Outcome(bound=effort.cutoff if is_mip else np.inf, stop=stop)
    if not is_mip:
        return _lp_outcome(highs, scale)
    # Nodes above the cutoff were never explored, so no bound may pass it.
    bound = min(info.mip_dual_bound * scale, effort.cutoff) if status in _STOPPED else -np.inf
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Outcome(bound=bound)
    solution = np.array(highs.getSolution().col_value)
    return Outcome(solution, info.objective_function_value * scale, bound)


class WarmLp:
    """A program's LP relaxation, which restarts from the last basis when bounds change."""

    def __init__(self, program: Program, threads: int) -> None:
        self._highs, self._scale = _load(program.relaxed(), threads)
        self._large = len(program.row_lower) > _INTERIOR_POINT_ROWS

    def start_from(self, other: WarmLp) -> None:
        self._highs.setBasis(other._highs.getBasis())

    def bound_columns(self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def bound_rows(self, rows: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        change = self._highs.changeRowsBounds  # type: ignore[attr-defined]
        change(len(rows), rows.astype(np.int32), lower, upper)

    def add_rows(self, rows: csr_array, lower: np.ndarray) -> None:
        starts, columns = rows.indptr.astype(np.int32), rows.indices.astype(np.int32)
        upper = np.full(len(lower), np.inf)
        self._highs.addRows(len(lower), lower, upper, rows.nnz, starts, columns, rows.data)

    def solve(self, seconds: float = np.inf) -> Outcome:
        # An instance's clock keeps running across solves.
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + seconds)
        from_nothing = self._large and not self._highs.getBasis().valid
        self._highs.setOptionValue("solver", "ipx" if from_nothing else "simplex")
        self._highs.run()
        if self._highs.getModelStatus() not in (*_STOPPED, _Status.kInfeasible):
            # An old basis can be numerically unusable; a cold start rarely is.
            self._highs.clearSolver()
            self._highs.setOptionValue("solver", "simplex")
            self._highs.run()
        return _lp_outcome(self._highs, self._scale)

    def with_current_bounds(self, program: Program) -> Program:
        lp = self._highs.getLp()
        return replace(
            program,
            lower=np.array(lp.col_lower_),
            upper=np.array(lp.col_upper_),
            row_lower=np.array(lp.row_lower_),
            row_upper=np.array(lp.row_upper_),
        )

    def row_prices(self) -> np.ndarray:
        return np.array(self._highs.getSolution().row_dual) * self._scale


def _lp_outcome(highs: highspy.Highs, scale: float) -> Outcome:
    if highs.getModelStatus() == _Status.kInfeasible:
        return Outcome(bound=np.inf)
    if highs.getModelStatus() != _Status.kOptimal:
        return Outcome()
    objective = highs.getInfo().objective_function_value * scale
    return Outcome(np.array(highs.getSolution().col_value), objective, objective)


def _load(program: Program, threads: int) -> tuple[highspy.Highs, float]:
    global _pool_threads
    highs = _quiet_highs()
    if threads != _pool_threads:
        # HiGHS keeps one thread pool, and refuses to run if asked for another size.
        highspy.Highs.resetGlobalScheduler(True)
        _pool_threads = threads
    highs.setOptionValue("threads", threads)
    matrix, scale = program.matrix, program.cost_scale
    highs.passModel(
        matrix.shape[1],
        matrix.shape[0],
        matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        program.cost / scale,
        program.lower,
        program.upper,
        program.row_lower,
        program.row_upper,
        matrix.indptr.astype(np.int32),
        matrix.indices.astype(np.int32),
        matrix.data,
        program.integer.astype(np.int32),
    )
    return highs, scale


def _quiet_highs() -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    return highs


def _set_options(highs: highspy.Highs, options: dict[str, bool | int | float | str]) -> None:
    for name, value in options.items():
        # As text, HiGHS reads the value in the option's own type.
        text = str(value).lower() if isinstance(value, bool) else str(value)
        if highs.setOptionValue(name, text) == highspy.HighsStatus.kOk:
            continue
        if highs.getOptionType(name)[0] == highspy.HighsStatus.kOk:
            raise InputError(
                f"solver.options.{name}: HiGHS refuses the value {value!r}. See its manual."
            )
        known = [option for option in dir(highs.getOptions()) if not option.startswith("_")]
        raise InputError(f"solver.options: HiGHS has no option '{name}'. {suggest(name, known)}")
