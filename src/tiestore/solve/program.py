"""A MILP as sparse matrices, which can be fixed, relaxed and cut into days without a rebuild."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from scipy.sparse import csr_array, vstack

from tiestore.model.builder import Builder
from tiestore.model.terms import Terms

_NOISE = 1e-11


def without_noise(costs: np.ndarray) -> np.ndarray:
    """Prices that should cancel leave crumbs, which can make a free column look unbounded."""
    return np.where(np.abs(costs) > _NOISE * np.abs(costs).max(initial=0), costs, 0.0)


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
        """Dividing by this brings ordinary costs near 1, where solvers' tolerances assume them."""
        costs = np.abs(without_noise(self.cost))
        return float(np.median(costs[costs > 0])) / 10 if costs.any() else 1.0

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


class Layout:
    """Where a model's named variables and constraints lie in its program; −1 where absent."""

    def __init__(self, model: Builder) -> None:
        self.model = model
        matrices = model.model.matrices
        self._column_of_label = _positions(matrices.vlabels, model.columns)
        row_of_label = _positions(matrices.clabels, model.rows)
        self.columns = _translate(model.columns, self._column_of_label)
        self.rows = _translate(model.rows, row_of_label)
        integer = matrices.vtypes != "C"
        integer[self._column_of_label[model.implied_integers]] = False
        self.program = Program(
            cost=matrices.c,
            lower=matrices.lb,
            upper=matrices.ub,
            integer=integer,
            matrix=csr_array(matrices.A),
            row_lower=np.where(matrices.sense == "<", -np.inf, matrices.b),
            row_upper=np.where(matrices.sense == ">", np.inf, matrices.b),
        )

    def of(self, *names: str) -> np.ndarray:
        """The columns of these variables, as one flat array."""
        columns = np.concatenate([self.columns[name].values.ravel() for name in names])
        return columns[columns >= 0]

    def column_positions(self, dim: str) -> np.ndarray:
        """Each column's position along ``dim``; −1 for a variable without it."""
        return _along(dim, self.columns, len(self.program.cost))

    def row_positions(self, dim: str) -> np.ndarray:
        return _along(dim, self.rows, len(self.program.row_lower))

    def values(self, solution: np.ndarray) -> dict[str, xr.Variable]:
        """Every variable's values; 0 where it is absent."""
        padded = np.append(solution, 0.0)
        return {name: each.copy(data=padded[each.values]) for name, each in self.columns.items()}

    def coefficients(self, terms: Terms) -> np.ndarray:
        """The sum of ``terms`` as a weight for each column."""
        weights, labels = terms.stacked({})
        present = labels >= 0
        columns = self._column_of_label[labels[present]]
        return np.bincount(columns, weights[present], len(self.program.cost))


def _positions(labels: np.ndarray, arrays: dict[str, xr.Variable]) -> np.ndarray:
    # One spare entry at the end maps the label −1 to the position −1.
    positions = np.full(max(each.values.max(initial=0) for each in arrays.values()) + 2, -1)
    positions[labels] = np.arange(len(labels))
    return positions


def _translate(arrays: dict[str, xr.Variable], positions: np.ndarray) -> dict[str, xr.Variable]:
    return {name: labels.copy(data=positions[labels.values]) for name, labels in arrays.items()}


def _along(dim: str, arrays: dict[str, xr.Variable], count: int) -> np.ndarray:
    along = np.full(count + 1, -1)
    for array in arrays.values():
        if dim in array.dims:
            index = xr.Variable(dim, np.arange(array.sizes[dim]))
            along[array.values] = index.set_dims(dict(array.sizes)).values
    return along[:-1]
