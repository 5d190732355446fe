"""Cut a program into its days, which share only a few columns and rows."""

from dataclasses import replace

import numpy as np

from tiestore.solve.layout import Layout
from tiestore.solve.program import Program, without_noise

_SHARED, _COUPLING = -1, -2


class Days:
    """Columns without a day (sizes) are *shared*. Rows over several days are *coupling*."""

    def __init__(self, layout: Layout, program: Program) -> None:
        column_day = layout.column_positions("day")
        self.count = layout.model.sizes["day"]
        self.shared = column_day == _SHARED
        self.deciding = np.setdiff1d(np.flatnonzero(self.shared), layout.of("capacity"))
        """The shared columns that do not follow from the others."""
        entries = program.matrix.tocoo()
        dated = column_day[entries.col] >= 0
        rows, days = entries.row[dated], column_day[entries.col[dated]]
        first, last = np.full(entries.shape[0], self.count), np.full(entries.shape[0], _SHARED)
        np.minimum.at(first, rows, days)
        np.maximum.at(last, rows, days)
        self._row_day = np.where(first < last, _COUPLING, last)
        self.coupling, self.shared_rows = self._row_day == _COUPLING, self._row_day == _SHARED
        self.columns = [
            np.flatnonzero((column_day == day) | self.shared) for day in range(self.count)
        ]

    def rows(self, day: int) -> np.ndarray:
        return np.flatnonzero((self._row_day == day) | self.shared_rows)

    def program(self, whole: Program, day: int, costs: np.ndarray | None = None) -> Program:
        """One day, with its own copy of the shared columns and without the coupling rows."""
        columns = self.columns[day]
        part = whole.part(self.rows(day), columns)
        if costs is None:
            costs = np.where(self.shared[columns], 0.0, part.cost)
        return replace(part, cost=without_noise(costs))

    def beside_others(self, whole: Program, day: int, solution: np.ndarray) -> Program:
        """One day, with what the other days of ``solution`` leave of the coupling rows."""
        rows, others = np.union1d(self.rows(day), np.flatnonzero(self.coupling)), solution.copy()
        others[self.columns[day]] = 0
        part, taken = whole.part(rows, self.columns[day]), whole.matrix[rows] @ others
        return replace(part, row_lower=part.row_lower - taken, row_upper=part.row_upper - taken)

    def priced_costs(self, whole: Program, day: int, row_prices: np.ndarray) -> np.ndarray:
        """The day's costs when it pays the LP's prices for its copies and the coupling rows.

        At these costs the LP's solution is also the best solution of the day's own LP.
        """
        for_copies = (row_prices * (self._row_day == day)) @ whole.matrix
        for_coupling = (row_prices * self.coupling) @ whole.matrix
        return np.where(self.shared, for_copies, whole.cost - for_coupling)[self.columns[day]]
