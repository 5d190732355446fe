"""A user's constraints that each hold within one hour, as rows of the operator's LPs.

Those LPs are built once for any hours. So rows with the same weights are one rule, whose limits are
set for each solve.
"""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from scipy.sparse import csr_array

from tiestore.formats.additions import SIZES, Additions
from tiestore.model.builder import Builder
from tiestore.model.terms import total
from tiestore.results.sizes import Sizes
from tiestore.simulate.custom import located
from tiestore.verify.custom import size_columns

ROW, SLACKS = "custom_hourly", ("custom_hourly_short", "custom_hourly_over")
_DECIDED = (
    *("online", "start", "output", "supplied", "charge", "discharge", "energy"),
    *("curtailed", "lost", "flow"),
)
# A constraint whose weights change from hour to hour would need a rule for every hour.
_MOST_RULES = 100


@dataclass(frozen=True)
class HourlyRules:
    additions: Additions
    rows: np.ndarray
    """Those of the additions that the operator keeps."""
    rule: np.ndarray
    """Of each of them."""
    weights: np.ndarray
    """By rule and series, so that a rule is in MW."""

    @classmethod
    def of(cls, additions: Additions | None) -> "HourlyRules | None":
        if additions is None:
            return None
        is_kept, parts = _is_within_an_hour(additions), []
        for constraint in additions.constraints:
            rows = constraint.places.start + np.flatnonzero(is_kept[constraint.places])
            if len(np.unique(own := _weights(additions, rows), axis=0)) > _MOST_RULES:
                is_kept[rows] = False
            else:
                parts.append(own)
        if not is_kept.any():
            return None
        weights, rule = np.unique(np.concatenate(parts), axis=0, return_inverse=True)
        return cls(additions, np.flatnonzero(is_kept), rule, weights)

    def add_rows(self, model: Builder) -> None:
        """Σ weight·variable + short − over lies within limits that the operator sets"""
        model.sizes["rule"] = len(self.weights)
        short, over = (model.hourly(name, "rule") for name in SLACKS)
        parts = [short - over]
        for series, name, item in located(self.additions, model):
            if (own := self.weights[:, self.additions.series.index(series)]).any():
                dim = str(model.columns[name].dims[-1])
                weights = np.outer(own, np.arange(model.sizes[dim]) == item)
                parts.append((model[name] * xr.Variable(("rule", dim), weights)).sum(dim))
        model.require(ROW, total(parts), ">=")

    def limits_mw(self, sizes: Sizes, hours: int) -> np.ndarray:
        """The lower and the upper ones, by (hour, rule), at these sizes."""
        additions, rows = self.additions, self.rows
        taken = (additions.matrix @ size_columns(additions, sizes))[rows]
        per_mw = additions.row_per_mw[rows]
        lower, upper = (np.full((hours, len(self.weights)), end) for end in (-np.inf, np.inf))
        at = additions.row_hour[rows], self.rule
        np.maximum.at(lower, at, (additions.row_lower[rows] - taken) / per_mw)
        np.minimum.at(upper, at, (additions.row_upper[rows] - taken) / per_mw)
        # Given sizes can make two rows contradict each other. The recheck names the miss.
        return np.array([np.minimum(lower, upper), upper])


def _is_within_an_hour(additions: Additions) -> np.ndarray:
    """By row: whether all its terms are sizes, or what the operator decides in one hour."""
    is_known = np.zeros(len(additions.cost), bool)
    for series in additions.of(*SIZES, *_DECIDED):
        is_known[series.columns] = True
    entries = additions.matrix.tocoo()
    hour = additions.hour[entries.col]
    is_beyond = ~is_known[entries.col] | ((hour >= 0) & (hour != additions.row_hour[entries.row]))
    count = len(additions.row_hour)
    return (additions.row_hour >= 0) & (np.bincount(entries.row, is_beyond, count) == 0)


def _weights(additions: Additions, rows: np.ndarray) -> np.ndarray:
    """By row and series; 0 for the sizes."""
    widths = [each.columns.stop - each.columns.start for each in additions.series]
    series = np.repeat(np.arange(len(widths)), widths)
    hourly = np.flatnonzero(additions.hour[: len(series)] >= 0)
    shape = len(additions.cost), len(widths)
    by_series = csr_array((np.ones(len(hourly)), (hourly, series[hourly])), shape)
    return (additions.matrix[rows] @ by_series).toarray() / additions.row_per_mw[rows, None]
