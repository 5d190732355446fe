"""A user's costs and yearly totals, as prices and accounts of the operator."""

from collections.abc import Iterator

import numpy as np

from tiestore.formats.additions import SIZES, Additions, ItemTerms
from tiestore.formats.case import Case
from tiestore.model.builder import Builder
from tiestore.model.labels import item_labels
from tiestore.results.sizes import Sizes
from tiestore.simulate.accounts import STEERED, Account
from tiestore.verify.custom import size_columns

_RENAMED = {"lost": "energy_short"}
_DIMS = STEERED | {"online": "pool", "start": "pool", "energy": "store", "energy_short": "region"}
"""Of every hourly variable that a history's linopy model has."""


def hourly_prices(case: Case, model: Builder) -> dict[str, np.ndarray]:
    """By the operator's variable: the custom cost of one of it, by (hour, item)."""
    prices: dict[str, np.ndarray] = {}
    if (additions := case.additions) is None:
        return prices
    for series, name, item in located(additions, model):
        if (cost := additions.cost[series.columns]).any():
            shape = case.days.sizes["hour"], model.sizes[_DIMS[name]]
            own = prices.setdefault(name, np.zeros(shape))
            own[additions.hour[series.columns], item] = cost / case.days["weight"].item()
    return prices


def yearly_rules(case: Case, sizes: Sizes, model: Builder) -> Iterator[Account]:
    if (additions := case.additions) is None:
        return
    for row in steered_rows(case, additions):
        terms, upper = additions.matrix[[row]].toarray()[0], additions.row_upper[row]
        weights = {name: np.zeros(model.sizes[dim]) for name, dim in STEERED.items()}
        for series, name, item in located(additions, model):
            if name in weights:
                weights[name][item] = terms[series.columns.start]
        if not (largest := max(abs(each).max(initial=0) for each in weights.values())):
            continue
        factor, limit = (-1, upper) if upper < np.inf else (1, additions.row_lower[row])
        constant = (terms @ size_columns(additions, sizes) - limit) / case.days.sizes["hour"]
        scaled = {name: each * factor / largest for name, each in weights.items()}
        yield Account(scaled, constant * factor / largest, bool(additions.row_lower[row] == upper))


def steered_rows(case: Case, additions: Additions) -> list[int]:
    """Totals in which every hour of the history counts alike."""
    hours, found = case.days.sizes["hour"], []
    is_long = additions.is_total & (np.diff(additions.matrix.indptr) >= hours)
    for row in np.flatnonzero(is_long).tolist():
        terms = additions.matrix[[row]].toarray()[0]
        hourly = ((each.variable, terms[each.columns]) for each in additions.series)
        if not terms[additions.own].any() and all(
            name in STEERED and len(own) == hours and np.allclose(own, own[0], atol=0)
            for name, own in hourly
            if name not in SIZES and own.any()
        ):
            found.append(row)
    return found


def located(additions: Additions, model: Builder) -> Iterator[tuple[ItemTerms, str, int]]:
    """Each hourly series with the operator's variable and item. A kind with no unit has none."""
    for series in additions.series:
        if series.variable not in SIZES:
            name = _RENAMED.get(series.variable, series.variable)
            labels = item_labels(model, _DIMS[name])
            if series.label in labels:
                yield series, name, labels.index(series.label)
