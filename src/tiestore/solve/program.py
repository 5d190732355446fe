"""A MILP as sparse matrices, which can be fixed, relaxed and cut into days without a rebuild."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, vstack

from tiestore.solve.tolerances import CRUMB


def without_noise(costs: np.ndarray) -> np.ndarray:
    """Prices that should cancel leave crumbs, which can make a free column look unbounded."""
    return np.where(np.abs(costs) > CRUMB * np.abs(costs).max(initial=0), costs, 0.0)


def cost_scale(costs: np.ndarray) -> float:
    """Dividing by this brings ordinary costs near 1, where solvers' tolerances assume them."""
    costs = np.abs(without_noise(costs))
    return float(np.median(costs[costs > 0])) / 10 if costs.any() else 1.0


@dataclass(frozen=True)
class Program:
    """Minimise cost·x with row_lower ≤ matrix·x ≤ row_upper and lower ≤ x ≤ upper."""

    cost: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    matrix: csr_array
    row_lower: np.ndarray
    row_upper: np.ndarray

    @property
    def cost_scale(self) -> float:
        return cost_scale(self.cost)

    def admits(self, solution: np.ndarray, tolerance: float) -> bool:
        activity = self.matrix @ solution
        excesses = (
            self.lower - solution,
            solution - self.upper,
            self.row_lower - activity,
            activity - self.row_upper,
            np.abs(solution - solution.round())[self.integer],
        )
        return all((excess <= tolerance).all() for excess in excesses)

    def bounded(
        self, columns: np.ndarray, lower: np.ndarray | float, upper: np.ndarray | float
    ) -> Program:
        new_lower, new_upper = self.lower.copy(), self.upper.copy()
        new_lower[columns], new_upper[columns] = lower, upper
        return replace(self, lower=new_lower, upper=new_upper)

    def fixed(self, columns: np.ndarray, values: np.ndarray | float) -> Program:
        return self.bounded(columns, values, values).relaxed(columns)

    def relaxed(self, columns: np.ndarray | slice = slice(None)) -> Program:
        integer = self.integer.copy()
        integer[columns] = False
        return replace(self, integer=integer)

    def with_sums(
        self, columns: np.ndarray, lower: np.ndarray | float, upper: np.ndarray | float
    ) -> Program:
        """Add a row for each line of ``columns``, which bounds the sum of those columns."""
        rows, _ = np.nonzero(columns >= 0)
        entries = (np.ones(len(rows)), (rows, columns[columns >= 0]))
        sums = csr_array(entries, shape=(len(columns), len(self.cost)))
        return replace(
            self,
            matrix=vstack([self.matrix, sums], format="csr"),
            row_lower=np.append(self.row_lower, np.broadcast_to(lower, len(columns))),
            row_upper=np.append(self.row_upper, np.broadcast_to(upper, len(columns))),
        )

    def costs_alone(self) -> Program:
        none = np.empty(0)
        return Program(self.cost, none, none, none, csr_array((0, 0)), none, none)

    def with_only_rows(self, rows: np.ndarray) -> Program:
        """The columns' arrays are shared, not copied."""
        limits = self.row_lower[rows], self.row_upper[rows]
        return replace(self, matrix=self.matrix[rows], row_lower=limits[0], row_upper=limits[1])

    def without_rows(self, rows: np.ndarray) -> Program:
        kept = np.setdiff1d(np.arange(len(self.row_lower)), rows)
        return self.part(kept, np.arange(len(self.cost)))

    def part(self, rows: np.ndarray, columns: np.ndarray) -> Program:
        return Program(
            self.cost[columns],
            self.lower[columns],
            self.upper[columns],
            self.integer[columns],
            self.matrix[rows][:, columns],
            self.row_lower[rows],
            self.row_upper[rows],
        )
