"""Shrink an LP once, by steps that warm starts can live with. A solver's own presolve cannot."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from tiestore.solve.program import Program
from tiestore.solve.tolerances import FEASIBLE


@dataclass(frozen=True)
class Reduced:
    program: Program
    columns: np.ndarray
    """The original column behind each one that is left; ``rows`` likewise."""
    rows: np.ndarray
    fixed: np.ndarray
    """The value of every original column that is gone, and 0 for the others."""
    offset: float
    """What those cost."""

    def restored(self, solution: np.ndarray) -> np.ndarray:
        whole = self.fixed.copy()
        whole[self.columns] = solution
        return whole


def presolve(program: Program, kept_columns: np.ndarray, kept_rows: np.ndarray) -> Reduced:
    """Drop fixed columns and idle rows, turn rows of one column into bounds, and join twin rows.

    The two masks mark what must stay as it is.
    """
    is_fixed = (program.lower == program.upper) & ~kept_columns
    columns, fixed = np.flatnonzero(~is_fixed), np.where(is_fixed, program.lower, 0.0)
    taken = program.matrix @ fixed
    row_lower, row_upper = program.row_lower - taken, program.row_upper - taken
    matrix = program.matrix[:, columns]
    matrix.sort_indices()
    lower, upper = program.lower[columns], program.upper[columns]

    is_single = (np.diff(matrix.indptr) == 1) & ~kept_rows
    at = matrix.indptr[:-1][is_single]
    ends = np.sort(
        [row_lower[is_single] / matrix.data[at], row_upper[is_single] / matrix.data[at]], axis=0
    )
    np.maximum.at(lower, matrix.indices[at], ends[0])
    np.minimum.at(upper, matrix.indices[at], ends[1])
    least, most = activity_range(matrix, lower, upper)
    is_idle = (least >= row_lower - FEASIBLE / 100) & (most <= row_upper + FEASIBLE / 100)
    is_twin = _join_twins(matrix, row_lower, row_upper, ~(is_single | is_idle | kept_rows))
    rows = np.flatnonzero(kept_rows | ~(is_single | is_idle | is_twin))
    reduced = Program(
        program.cost[columns],
        lower,
        upper,
        program.integer[columns],
        matrix[rows],
        row_lower[rows],
        row_upper[rows],
    )
    return Reduced(reduced, columns, rows, fixed, float(program.cost @ fixed))


def activity_range(matrix: csr_array, lower: np.ndarray, upper: np.ndarray) -> list[np.ndarray]:
    rising = matrix.data > 0
    ranges = []
    for first, second in ((lower, upper), (upper, lower)):
        terms = matrix.data * np.where(rising, first[matrix.indices], second[matrix.indices])
        ranges.append(csr_array((terms, matrix.indices, matrix.indptr), matrix.shape).sum(axis=1))
    return ranges


def _join_twins(
    matrix: csr_array, lower: np.ndarray, upper: np.ndarray, eligible: np.ndarray
) -> np.ndarray:
    """A ramp up and a ramp down are one row with two limits. Returns the rows absorbed."""
    rows = np.flatnonzero(eligible)
    signature = (matrix @ np.random.default_rng(0).uniform(1, 2, matrix.shape[1]))[rows]
    order = np.argsort(np.abs(signature), kind="stable")
    rows, signature = rows[order], signature[order]
    pairs = np.flatnonzero((signature[:-1] == -signature[1:]) & (signature[1:] != 0))
    pairs = pairs[np.diff(pairs, prepend=-2) > 1]
    first, second = rows[pairs], rows[pairs + 1]
    cancel = abs(matrix[first] + matrix[second]).sum(axis=1) == 0
    first, second = first[cancel], second[cancel]
    lower[first], upper[first] = (
        np.maximum(lower[first], -upper[second]),
        np.minimum(upper[first], -lower[second]),
    )
    return np.isin(np.arange(len(lower)), second)
