"""Cut a program into its days, which share only a few columns and rows."""

from dataclasses import replace

import numpy as np

from tiestore.solve.program import Program

_SHARED, _COUPLING = -1, -2


class Days:
    """Columns without a day (sizes) are *shared*. Rows over several days are *coupling*."""

    def __init__(self, program: Program, column_day: np.ndarray) -> None:
        self.count = int(column_day.max()) + 1
        self.shared = column_day == _SHARED
        entries = program.matrix.tocoo()
        dated = column_day[entries.col] >= 0
        rows, days = entries.row[dated], column_day[entries.col[dated]]
        first, last = np.full(entries.shape[0], self.count), np.full(entries.shape[0], _SHARED)
        np.minimum.at(first, rows, days)
        np.maximum.at(last, rows, days)
        self._row_day = np.where(first < last, _COUPLING, last)
        self.coupling = self._row_day == _COUPLING
        self.columns = [np.flatnonzero((column_day == day) | self.shared) for day in range(self.count)]

    def program(self, whole: Program, day: int, row_prices: np.ndarray | None = None) -> Program:
        """One day, with its own copy of the shared columns and without the coupling rows.

        Given the LP's ``row_prices``, the day pays for the coupling rows and for its copies, so
        that the LP's solution is also the best solution of the day's LP.
        """
        columns = self.columns[day]
        own_rows = self._row_day == day
        part = whole.part(np.flatnonzero(own_rows | (self._row_day == _SHARED)), columns)
        if row_prices is None:
            return replace(part, cost=np.where(self.shared[columns], 0.0, part.cost))
        copy_prices = ((row_prices * own_rows) @ whole.matrix)[columns]
        coupling_prices = ((row_prices * self.coupling) @ whole.matrix)[columns]
        cost = np.where(self.shared[columns], copy_prices, part.cost - coupling_prices)
        return replace(part, cost=cost)
