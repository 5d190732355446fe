"""A built model as a program, and the way back from the program's columns to named values."""

from copy import copy
from typing import Self

import numpy as np
import xarray as xr
from scipy.sparse import csr_array

from tiestore.model.builder import Builder
from tiestore.model.terms import Terms, total
from tiestore.solve.program import Program
from tiestore.solve.tolerances import power_unit_mw


class Layout:
    """``columns`` and ``rows`` say where each named family lies in the program; −1 where absent.

    The program counts power in ``unit_mw``. ``values`` and ``prices`` give MW again.
    """

    def __init__(self, model: Builder, unit_mw: float | None = None) -> None:
        self.model, self.columns, self.rows = model.without_blocks(), model.columns, model.rows
        self.unit_mw = unit_mw or power_unit_mw(model.case.peak_mw)
        columns, rows = model.column_blocks.values(), model.row_blocks.values()
        widths = [len(block.lower) for block in columns]
        is_power = np.repeat([not block.counts for block in columns], widths)
        integer = np.repeat([block.integer for block in columns], widths)
        integer[model.implied_integers] = False
        lengths = np.concatenate([np.diff(block.starts) for block in rows])
        matrix = csr_array(
            (
                np.concatenate([block.coefficients for block in rows]),
                np.concatenate([block.columns for block in rows]),
                np.r_[0, np.cumsum(lengths)].astype(np.int32),
            ),
            (model.height, model.width),
        )
        self.column_unit = np.where(is_power, self.unit_mw, 1.0)
        self.row_unit = np.where(abs(matrix) @ is_power > 0, self.unit_mw, 1.0)
        # A row with no column left is a plain check of its numbers, which are MW too.
        self.row_unit[lengths == 0] = self.unit_mw
        matrix.data *= self.column_unit[matrix.indices] / np.repeat(self.row_unit, lengths)
        right = np.concatenate([block.right for block in rows]) / self.row_unit
        heights = [len(block.right) for block in rows]
        self.program = Program(
            cost=self.coefficients(total(list(model.costs.values()))),
            lower=np.concatenate([block.lower for block in columns]) / self.column_unit,
            upper=np.concatenate([block.upper for block in columns]) / self.column_unit,
            integer=integer,
            matrix=matrix,
            row_lower=np.where(
                np.repeat([block.sign == "<=" for block in rows], heights), -np.inf, right
            ),
            row_upper=np.where(
                np.repeat([block.sign == ">=" for block in rows], heights), np.inf, right
            ),
        )

    def without_matrix(self) -> Self:
        """A copy whose program has only its costs, for a caller that keeps the rows elsewhere."""
        lighter = copy(self)
        lighter.program = self.program.costs_alone()
        return lighter

    def of(self, *names: str) -> np.ndarray:
        """The columns of these variables, as one flat array."""
        return _present(self.columns, names)

    def rows_of(self, *names: str) -> np.ndarray:
        return _present(self.rows, names)

    def column_positions(self, dim: str) -> np.ndarray:
        """Each column's position along ``dim``; −1 for a variable without it."""
        return self._along(dim, self.columns, len(self.program.cost))

    def row_positions(self, dim: str) -> np.ndarray:
        return self._along(dim, self.rows, len(self.row_unit))

    def values(self, solution: np.ndarray) -> dict[str, xr.Variable]:
        """Every variable's values; 0 where it is absent."""
        padded = np.append(solution * self.column_unit, 0.0)
        return {name: each.copy(data=padded[each.values]) for name, each in self.columns.items()}

    def prices(self, name: str, row_prices: np.ndarray) -> xr.Variable:
        """What one more MW on the right of each row of a family would cost."""
        rows = self.rows[name]
        return rows.copy(data=np.append(row_prices / self.row_unit, 0.0)[rows.values])

    def coefficients(self, terms: Terms) -> np.ndarray:
        """The sum of ``terms`` as a weight for each column."""
        _, columns, weights = terms.entries({})
        return np.bincount(columns, weights, self.model.width) * self.column_unit

    def _along(self, dim: str, arrays: dict[str, xr.Variable], count: int) -> np.ndarray:
        along = np.full(count + 1, -1, np.int32)
        for array in arrays.values():
            if dim in array.dims:
                index = xr.Variable(dim, np.arange(array.sizes[dim]))
                along[array.values] = index.set_dims(dict(array.sizes)).values
            for own, places in self.model.places.items():
                if array.dims == (own,) and dim in places:
                    along[array.values] = places[dim]
        return along[:-1]


def _present(arrays: dict[str, xr.Variable], names: tuple[str, ...]) -> np.ndarray:
    parts = [arrays[name].values.ravel() for name in names if name in arrays]
    positions = np.concatenate([np.empty(0, int), *parts])
    return positions[positions >= 0]
