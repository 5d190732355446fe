"""A Benders subproblem: the LP of one block of hours, given what the master decides for it."""

from dataclasses import dataclass, replace

import highspy
import numpy as np
from scipy.sparse import csr_array

from tiestore.solve.backends import highs
from tiestore.solve.backends.outcome import Outcome, Stop
from tiestore.solve.program import Program
from tiestore.solve.tolerances import FEASIBLE, NO_POWER

_TOLERANCE = "primal_feasibility_tolerance"
_STRATEGY, _PRIMAL = "simplex_strategy", 4


@dataclass(frozen=True)
class SubproblemSolution:
    outcome: Outcome
    subgradients: np.ndarray
    """Of the cost, along each of the block's inputs."""
    row_prices: np.ndarray
    given: np.ndarray


class Subproblem:
    """Minimise cost·x with row_lower ≤ matrix·x + effect·point[inputs] ≤ row_upper.

    A row with one column of its own, such as energy ≤ capacity, is kept as a moving bound.
    """

    def __init__(
        self,
        program: Program,
        effect: csr_array,
        inputs: np.ndarray,
        scale: float,
        keeps_solver: bool,
    ) -> None:
        self.inputs, self.scale, self.keeps_solver = inputs, scale, keeps_solver
        matrix, moves = program.matrix, np.diff(effect.indptr) > 0
        is_single = (
            moves
            & (np.diff(matrix.indptr) == 1)
            & (np.isinf(program.row_lower) | np.isinf(program.row_upper))
        )
        self.rows = np.flatnonzero(~is_single).astype(np.int32)
        """The given rows that stay rows."""
        self.program = program.with_only_rows(self.rows)
        self.moving_rows = np.flatnonzero(moves[self.rows]).astype(np.int32)
        self.row_effect = effect[self.rows[self.moving_rows]]

        single = np.flatnonzero(is_single)
        at = matrix.indptr[single]
        has_upper = np.isfinite(program.row_upper[single])
        self.bounded, self.bounded_at = np.unique(matrix.indices[at], return_inverse=True)
        self.is_upper = has_upper == (matrix.data[at] > 0)
        self.bound_base = (
            np.where(has_upper, program.row_upper[single], program.row_lower[single])
            / matrix.data[at]
        )
        self.bound_effect = effect[single]
        self.bound_effect.data /= -np.repeat(matrix.data[at], np.diff(self.bound_effect.indptr))
        self._solver: highspy.Highs | None = None
        self._is_repriced = False
        self._last: SubproblemSolution | None = None
        self.basis: highspy.HighsBasis | None = None

    def reprice(self, cost: np.ndarray) -> None:
        changed = np.flatnonzero(cost != self.program.cost).astype(np.int32)
        if not len(changed):
            return
        self.program, self._last = replace(self.program, cost=cost), None
        if self._solver:
            self._solver.changeColsCost(len(changed), changed, cost[changed] / self.scale)
            self._is_repriced = True

    def bound(self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        self.program, self._last = self.program.bounded(columns, lower, upper), None
        if self._solver:
            self._solver.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def statuses(self) -> tuple[np.ndarray, np.ndarray]:
        """Of the columns and rows, in the last basis."""
        basis = self._solver.getBasis() if self._solver else self.basis
        assert basis is not None
        return np.array(basis.col_status, object), np.array(basis.row_status, object)

    def start_from(self, columns: np.ndarray, rows: np.ndarray) -> None:
        """These statuses need not make a basis; HiGHS mends them."""
        self.basis = highspy.HighsBasis()
        self.basis.col_status, self.basis.row_status = columns.tolist(), rows.tolist()
        self.basis.alien = True

    def solve(self, given: np.ndarray, seconds: float) -> SubproblemSolution:
        """``given`` holds the value of each input."""
        if self._last is None or not np.allclose(
            given, self._last.given, rtol=0, atol=FEASIBLE / 100
        ):
            self._last = self._solve(given, seconds)
        answer, self._last = (
            self._last,
            self._last if self._last.outcome.stop == Stop.OPTIMAL else None,
        )
        return answer

    def _solve(self, given: np.ndarray, seconds: float) -> SubproblemSolution:
        program, solver = self.program, self._solver or highs.quiet_highs(1)
        if not self._solver:
            if refusal := highs.load(solver, program, self.scale):
                return SubproblemSolution(refusal, given, given, given)
            # The program is well scaled as it is, and scaling it at every solve takes time.
            solver.setOptionValue("simplex_scale_strategy", 0)
            solver.setOptionValue("simplex_dual_edge_weight_strategy", highs.DEVEX)
            if self.basis:
                solver.setBasis(self.basis)
        elif self._is_repriced:
            # New costs keep the basis primal feasible, new bounds dual. One at a time is quicker.
            self._is_repriced = False
            _run_with(solver, {_STRATEGY: _PRIMAL}, seconds, self.scale)
        shift, rows = self.row_effect @ given, self.moving_rows
        change_rows = solver.changeRowsBounds  # type: ignore[attr-defined]
        change_rows(
            len(rows), rows, program.row_lower[rows] - shift, program.row_upper[rows] - shift
        )
        bounds = self.bound_base + self.bound_effect @ given
        lower, upper = program.lower[self.bounded], program.upper[self.bounded]
        np.maximum.at(lower, self.bounded_at[~self.is_upper], bounds[~self.is_upper])
        np.minimum.at(upper, self.bounded_at[self.is_upper], bounds[self.is_upper])
        # The master keeps the two in order, but for its own rounding.
        solver.changeColsBounds(
            len(lower), self.bounded.astype(np.int32), np.minimum(lower, upper), upper
        )
        outcome = highs.run_warm(solver, seconds, self.scale)
        if outcome.infeasible:
            # A block can pay for any miss, so only the master's rounding makes it infeasible.
            outcome = _run_with(solver, {_TOLERANCE: NO_POWER}, seconds, self.scale)
        # From a near basis, taking a perturbation out again costs more than it saves.
        solver.setOptionValue("dual_simplex_cost_perturbation_multiplier", 0.0)
        self._solver = solver if self.keeps_solver else None
        if outcome.stop != Stop.OPTIMAL:
            return SubproblemSolution(outcome, given, given, given)
        if not self.keeps_solver or not self.basis:
            self.basis = solver.getBasis()

        duals = solver.getSolution()
        row_prices = np.array(duals.row_dual) * self.scale
        reduced = np.array(duals.col_dual)[self.bounded][self.bounded_at] * self.scale
        holds = np.where(
            self.is_upper,
            (reduced < 0) & (bounds == upper[self.bounded_at]),
            (reduced > 0) & (bounds == lower[self.bounded_at]),
        )
        # Where several bounds hold a column at once, the first gets the price.
        holding = np.flatnonzero(holds)[np.unique(self.bounded_at[holds], return_index=True)[1]]
        worth = np.bincount(holding, reduced[holding], len(reduced))
        subgradients = self.bound_effect.T @ worth - self.row_effect.T @ row_prices[rows]
        return SubproblemSolution(outcome, subgradients, row_prices, given)


def _run_with(
    solver: highspy.Highs, options: highs.Options, seconds: float, scale: float
) -> Outcome:
    usual = {name: solver.getOptionValue(name)[1] for name in options}
    for name, value in options.items():
        solver.setOptionValue(name, value)
    outcome = highs.run_warm(solver, seconds, scale)
    for name, value in usual.items():
        solver.setOptionValue(name, value)
    return outcome
