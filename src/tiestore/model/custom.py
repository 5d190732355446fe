"""The constraints and costs of a user's ``extra_functionality``, in any formulation."""

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr
from scipy.sparse import csr_array

from tiestore.formats.additions import Additions, ItemTerms
from tiestore.model.builder import Builder, Sign
from tiestore.model.labels import item_labels
from tiestore.model.terms import Terms

if TYPE_CHECKING:
    # ``Case.additions`` loads it by name, where a job's fingerprint of its code would not look.
    import tiestore.model.extraction  # noqa: F401

SLACKS = ("custom_short", "custom_over")
_MOST_TOTAL_HOURS = 12_000_000
_MOST_OVERLAP = 8


def add_custom(model: Builder) -> None:
    """row_lower ≤ matrix·x + short − over ≤ row_upper, with the rows and the user's x in MW"""
    if (additions := model.case.additions) is None:
        return
    own, own_mw = additions.own, additions.column_mw[additions.own]
    model.add_dimension("custom", day=additions.day[own], hour=additions.hour[own])
    lower, upper = (
        xr.Variable("custom", each[own] * own_mw) for each in (additions.lower, additions.upper)
    )
    model.variable("custom", "custom", lower=lower, upper=upper)
    columns = np.concatenate(
        [*(_columns(model, additions, each) for each in additions.series), model.columns["custom"]]
    )
    per_column = np.r_[np.ones(own.start), 1 / own_mw]
    cost = xr.Variable("custom_term", additions.cost * per_column)
    model.costs["custom"] = Terms(((cost, xr.Variable("custom_term", columns)),))

    hour = np.where(_shared_out(additions, model.sizes["hour"]), -1, additions.row_hour)
    model.add_dimension("custom_row", day=additions.row_day, hour=hour)
    has_lower, has_upper = np.isfinite([additions.row_lower, additions.row_upper])
    entries, count = additions.matrix.tocoo(), len(hour)
    weights = entries.data * per_column[entries.col] / additions.row_per_mw[entries.row]
    parts = [(weights, entries.row, columns[entries.col])]
    for name, where, way in zip(SLACKS, (has_lower, has_upper), (1.0, -1.0), strict=True):
        model.slack(name, "custom_row", where=xr.Variable("custom_row", where))
        parts.append((np.full(count, way), np.arange(count), model.columns[name].values))
    weights, rows, places = map(np.concatenate, zip(*parts, strict=True))
    kept = places >= 0
    matrix = csr_array((weights[kept], (rows[kept], places[kept])), (count, model.width))
    right = np.where(has_lower, additions.row_lower, additions.row_upper) / additions.row_per_mw
    blocks: list[tuple[str, Sign, np.ndarray]] = [
        ("custom_least", ">=", ~has_upper),
        ("custom_most", "<=", ~has_lower),
        ("custom_exactly", "=", has_lower & has_upper),
    ]
    for name, sign, where in blocks:
        model.require_rows(name, matrix, sign, right, xr.Variable("custom_row", where))


def _shared_out(additions: Additions, hours: int) -> np.ndarray:
    """The totals of which a sizing's master gives each week its part.

    That is too slow for very many, or for rolling ones, which share their terms. Those count as
    rows of their last hour, and are priced where they cross from one week to the next.
    """
    is_shared = additions.is_total.copy()
    for rule in additions.constraints:
        columns = additions.matrix[rule.places][is_shared[rule.places]].indices
        columns = columns[additions.hour[columns] >= 0]
        is_shared[rule.places] &= len(columns) <= _MOST_OVERLAP * len(np.unique(columns))
    return is_shared if is_shared.sum() * hours <= _MOST_TOTAL_HOURS else is_shared & False


def _columns(model: Builder, additions: Additions, series: ItemTerms) -> np.ndarray:
    """−1 where absent. A pool's units all have the same terms, so its first stands for them."""
    if series.variable == "one":
        return model.constant(xr.Variable((), 1.0)).entries({})[1]
    columns = model.columns[series.variable]
    labels, at = item_labels(model, str(columns.dims[-1])), series.columns
    if series.label not in labels:
        return np.full(at.stop - at.start, -1)
    own = columns.values[..., labels.index(series.label)]
    return own[additions.day[at], additions.hour[at]] if own.ndim else own[None]
