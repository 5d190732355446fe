"""HiGHS, called directly, since the many small solves live on its warm starts."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import highspy
import numpy as np
from scipy.sparse import csr_array

from tiestore.errors import InputError, suggest
from tiestore.schema.system import Solver
from tiestore.solve.backends.outcome import Effort, Outcome, Stop
from tiestore.solve.program import Program
from tiestore.solve.tolerances import FEASIBLE, SAME_COST

Options = dict[str, bool | int | float | str]
_Status = highspy.HighsModelStatus
_STEP_LIMIT = "simplex_iteration_limit"
_STOPS = {
    _Status.kOptimal: Stop.OPTIMAL,
    _Status.kObjectiveTarget: Stop.OPTIMAL,
    _Status.kInfeasible: Stop.INFEASIBLE,
    _Status.kUnboundedOrInfeasible: Stop.MAYBE_UNBOUNDED,
    _Status.kTimeLimit: Stop.TIME,
    _Status.kSolutionLimit: Stop.NODE_LIMIT,
    _Status.kIterationLimit: Stop.NODE_LIMIT,
    _Status.kMemoryLimit: Stop.NODE_LIMIT,
    _Status.kLoadError: Stop.REFUSED,
    _Status.kModelError: Stop.REFUSED,
}
_OWN_KEYS = {
    "threads": "set solver.threads instead",
    "time_limit": "set solver.time_limit_s instead",
    "mip_rel_gap": "set solver.gap instead",
    "mip_abs_gap": "set solver.gap instead",
    "objective_target": "set solver.gap instead",
    "objective_bound": "it would hide plans from the proof. Remove it",
    "solve_relaxation": "a plan needs whole units and modules. Remove it",
}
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
# The same for a day whose commitment is free, even from another day's basis.
_WARM_DAY_ROWS = 3500
DEVEX = 1
"""The pricing rule for short solves: steepest edge takes longer to set up than they last."""


def check_options(options: Options) -> None:
    for option in sorted(_OWN_KEYS.keys() & options.keys()):
        raise InputError(f"solver.options.{option}: {_OWN_KEYS[option]}.")
    _set_options(quiet_highs(), options)


def solve_milp(program: Program, effort: Effort, settings: Solver, seconds: float) -> Outcome:
    highs, scale = quiet_highs(settings.threads), program.cost_scale
    options: Options = {
        "time_limit": seconds,
        "mip_rel_gap": effort.relative_gap,
        "mip_abs_gap": max(effort.absolute_gap / scale, SAME_COST),
        **(_TUNED if effort.tuned else {}),
        **(_LIGHT if effort.light else {}),
    }
    is_mip = bool(program.integer.any())
    if is_mip:
        options["objective_bound"] = effort.cutoff / scale
        options["objective_target"] = effort.target / scale
    options |= _user_options(settings)
    if effort.max_nodes is not None:
        options["mip_max_nodes"] = effort.max_nodes
    _set_options(highs, options)
    if refusal := load(highs, program, scale):
        return refusal
    if is_mip and effort.start is not None:
        highs.setSolution(
            len(effort.start), np.arange(len(effort.start), dtype=np.int32), effort.start
        )
    _run(highs)
    if not is_mip:
        return _lp_outcome(highs, scale)

    (stop, detail), info = _why_stopped(highs), highs.getInfo()
    if stop == Stop.INFEASIBLE and effort.cutoff < np.inf:
        return Outcome(bound=effort.cutoff)
    if stop == Stop.INFEASIBLE:
        return Outcome(bound=np.inf, stop=stop)
    if stop not in (Stop.OPTIMAL, Stop.TIME, Stop.NODE_LIMIT):
        return Outcome(stop=stop, detail=detail)
    # Nodes above the cutoff were never explored, so no bound may pass it.
    bound = min(info.mip_dual_bound * scale, effort.cutoff)
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Outcome(bound=bound if bound < np.inf else -np.inf, stop=stop, detail=detail)
    solution = np.array(highs.getSolution().col_value)
    return Outcome(solution, info.objective_function_value * scale, bound, stop, detail)


class WarmLp:
    """A program's LP relaxation, which restarts from the last basis when bounds change."""

    def __init__(
        self,
        program: Program,
        settings: Solver,
        noted: Callable[[Outcome], Outcome] = lambda outcome: outcome,
        longest_s: float = np.inf,
        scale: float | None = None,
    ) -> None:
        self._highs, self._scale = quiet_highs(settings.threads), scale or program.cost_scale
        self._noted, self._longest_s = noted, longest_s
        _set_options(self._highs, _user_options(settings))
        self._refusal = load(self._highs, program.relaxed(), self._scale)
        self._large = len(program.row_lower) > _INTERIOR_POINT_ROWS

    def start_from(self, other: WarmLp) -> None:
        self._highs.setBasis(other._highs.getBasis())

    @property
    def basis(self) -> highspy.HighsBasis:
        return self._highs.getBasis()

    @basis.setter
    def basis(self, basis: highspy.HighsBasis) -> None:
        self._highs.setBasis(basis)

    def start_near(self, other: WarmLp | None) -> None:
        """From another day's basis, unless the interior point would be quicker from nothing."""
        self._large = self._highs.getNumRow() > _WARM_DAY_ROWS
        if other and not self._large:
            self.start_from(other)

    def bound_columns(self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def bound_rows(self, rows: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        change = self._highs.changeRowsBounds  # type: ignore[attr-defined]
        change(len(rows), rows.astype(np.int32), lower, upper)

    def price_columns(self, columns: np.ndarray, costs: np.ndarray) -> None:
        self._highs.changeColsCost(len(columns), columns.astype(np.int32), costs / self._scale)

    def add_free_columns(self, count: int) -> None:
        self._highs.addVars(count, np.full(count, -np.inf), np.full(count, np.inf))

    def prefer_simplex(self) -> None:
        """For a sparse LP over many hours, which the interior point solves no faster."""
        self._large = False
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", DEVEX)

    def add_rows(self, rows: csr_array, lower: np.ndarray) -> None:
        starts, columns = rows.indptr.astype(np.int32), rows.indices.astype(np.int32)
        upper = np.full(len(lower), np.inf)
        status = self._highs.addRows(len(lower), lower, upper, rows.nnz, starts, columns, rows.data)
        if status == highspy.HighsStatus.kError:
            self._refusal = Outcome(stop=Stop.NUMERICAL, detail="a cut came out too steep")

    def solve(self, seconds: float = np.inf) -> Outcome:
        return self._noted(self._solved(seconds))

    def solve_confirmed(self, seconds: float = np.inf) -> Outcome:
        """For an LP that grows by rows, and whose infeasibility would prove a bound.

        An old basis can show that falsely, and with an old scaling it can stall. So it gets only
        the steps that a fresh start would take.
        """
        highs = self._highs
        usual = highs.getOptionValue(_STEP_LIMIT)[1]
        highs.setOptionValue(_STEP_LIMIT, min(usual, 2 * (highs.getNumRow() + highs.getNumCol())))
        outcome = self._solved(seconds)
        highs.setOptionValue(_STEP_LIMIT, usual)
        if outcome.infeasible:
            highs.clearSolver()
        elif highs.getModelStatus() in (
            _Status.kIterationLimit,
            _Status.kUnknown,
            _Status.kSolveError,
        ):
            highs.passModel(highs.getLp())
        else:
            return self._noted(outcome)
        return self.solve(seconds)

    def _solved(self, seconds: float) -> Outcome:
        if self._refusal:
            return self._refusal
        from_nothing = self._large and not self._highs.getBasis().valid
        self._highs.setOptionValue("solver", "ipx" if from_nothing else "simplex")
        return run_warm(self._highs, min(seconds, self._longest_s), self._scale)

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


def run_warm(highs: highspy.Highs, seconds: float, scale: float) -> Outcome:
    """Solve an LP from the basis that it has, if any."""
    # An instance's clock keeps running across solves.
    highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
    _run(highs)
    if _why_stopped(highs)[0] in (Stop.NUMERICAL, Stop.MAYBE_UNBOUNDED):
        # An old basis can be numerically unusable; a cold start rarely is.
        highs.clearSolver()
        highs.setOptionValue("solver", "simplex")
        _run(highs)
    outcome = _lp_outcome(highs, scale)
    return (
        replace(outcome, stop=Stop.NUMERICAL) if outcome.stop == Stop.MAYBE_UNBOUNDED else outcome
    )


def _lp_outcome(highs: highspy.Highs, scale: float) -> Outcome:
    stop, detail = _why_stopped(highs)
    if stop != Stop.OPTIMAL:
        return Outcome(
            bound=np.inf if stop == Stop.INFEASIBLE else -np.inf, stop=stop, detail=detail
        )
    objective = highs.getObjectiveValue() * scale
    return Outcome(np.array(highs.getSolution().col_value), objective, objective)


def load(highs: highspy.Highs, program: Program, scale: float) -> Outcome | None:
    """Pass the program, with its costs divided by ``scale``. Returns the refusal, if it is one."""
    matrix, cost = program.matrix, program.cost / scale
    status = highs.passModel(
        matrix.shape[1],
        matrix.shape[0],
        matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        cost,
        program.lower,
        program.upper,
        program.row_lower,
        program.row_upper,
        matrix.indptr.astype(np.int32, copy=False),
        matrix.indices.astype(np.int32, copy=False),
        matrix.data,
        program.integer.astype(np.int32),
    )
    # HiGHS would take a cost this large for infinite, and drop the column without a word.
    if status != highspy.HighsStatus.kError and np.abs(cost).max(initial=0) < 1e20:
        return None
    largest = max(np.abs(matrix.data).max(initial=0), np.abs(cost).max(initial=0))
    return Outcome(stop=Stop.REFUSED, detail=f"it holds a number as large as {largest:.3g}")


def quiet_highs(threads: int | None = None) -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    if threads:
        highs.setOptionValue("threads", threads)
    return highs


def _run(highs: highspy.Highs) -> None:
    """HiGHS keeps a pool for each calling thread, which any library may have sized. Asked for
    another size, it fails without starting, and leaves its last status standing."""
    before = highs.getModelStatus()
    if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == before:
        highspy.Highs.resetGlobalScheduler(True)
        highs.run()


def _why_stopped(highs: highspy.Highs) -> tuple[Stop, str]:
    status = highs.getModelStatus()
    if status == _Status.kModelEmpty:
        lp = highs.getLp()
        missed = np.max([0, *lp.row_lower_, *np.negative(lp.row_upper_)])
        status = _Status.kInfeasible if missed > FEASIBLE else _Status.kOptimal
    stop = _STOPS.get(status, Stop.NUMERICAL)
    return stop, "" if stop == Stop.OPTIMAL else highs.modelStatusToString(status)


def _user_options(settings: Solver) -> Options:
    return settings.options if settings.name == "highs" else {}


def _set_options(highs: highspy.Highs, options: Options) -> None:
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
