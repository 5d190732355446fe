"""A user's rows come in any unit. The solvers need to know their scale, bounds and hours."""

import numpy as np
from scipy.sparse import coo_array, csr_array, vstack

from tiestore.formats.additions import NEARBY_H, USABLE
from tiestore.formats.case import Case
from tiestore.model.assets import most_mw, most_mwh
from tiestore.model.builder import Builder
from tiestore.model.candidates import most_added_units, output_per_added_mw
from tiestore.model.storage import of_stores
from tiestore.model.terms import Numbers

# How long a chain of the user's variables may be, each of which is defined by the one before.
_MOST_LINKS = 10


def variable_sizes(model: Builder) -> dict[str, tuple[Numbers, Numbers]]:
    """For each usable variable: the MW that one of its units is like, and the most it can be."""
    unit_mw = model.by("pool", (pool.kind.max_mw for pool in model.pools))
    pool_mw = unit_mw * (
        model.by("pool", (len(pool.units) for pool in model.pools)) + most_added_units(model)
    )
    regions = [model.system.regions[name].candidates.offered.values() for name in model.regions]
    added_mw = model.by("region", (sum(each.max_mw for each in own) for own in regions))
    renewable_mw = model.given("renewable_mw").max(["day", "hour"])
    for per_mw in output_per_added_mw(model).values():
        renewable_mw = renewable_mw + added_mw * per_mw.max(["day", "hour"])
    power_mw = of_stores(model, most_mw)
    return dict.fromkeys(USABLE, (1.0, np.inf)) | {
        "modules": (of_stores(model, lambda offer: offer.module_mwh), np.inf),
        **dict.fromkeys(("added_units", "online", "start"), (unit_mw, np.inf)),
        **dict.fromkeys(("output", "unit_reserve_up", "unit_reserve_down"), (1.0, pool_mw)),
        **dict.fromkeys(("charge", "discharge"), (1.0, power_mw)),
        **dict.fromkeys(("storage_reserve_up", "storage_reserve_down"), (1.0, 2 * power_mw)),
        **dict.fromkeys(("curtailed", "curtailment_reserve"), (1.0, renewable_mw)),
        "energy": (1.0, of_stores(model, most_mwh)),
    }


def implied_bounds(
    matrix: csr_array,
    row_lower: np.ndarray,
    row_upper: np.ndarray,
    cost: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    is_own: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Finite bounds that cut off no optimum, since a decomposition needs them on every column."""
    if not is_own.any():
        return lower, upper
    limits = np.r_[row_upper, -row_lower]
    rows = csr_array(vstack([matrix, -matrix], format="csr"))[np.isfinite(limits)].tocoo()
    limits = limits[np.isfinite(limits)]
    for _ in range(_MOST_LINKS):
        if np.isfinite([lower[is_own], upper[is_own]]).all():
            break
        highest = _highest(rows, limits, cost, lower, upper)
        upper = np.where(is_own & (upper == np.inf), highest, upper)
        lowest = -_highest(-rows, limits, -cost, -upper, -lower)
        lower = np.where(is_own & (lower == -np.inf), lowest, lower)
    return lower, upper


def _highest(
    rows: coo_array, limits: np.ndarray, cost: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> np.ndarray:
    """With rows·x ≤ limits: the most that a row allows, or if more only costs, that any needs."""
    rises = rows.data > 0

    def meets_limit(ends: np.ndarray, infinity: float) -> np.ndarray:
        """By entry: where its row is tight, with all other columns at these ends."""
        terms = rows.data * ends
        is_open = np.isinf(terms)
        terms[is_open] = 0
        others = np.bincount(rows.row, terms)[rows.row] - terms
        others[np.bincount(rows.row, is_open)[rows.row] > is_open] = infinity
        return (limits[rows.row] - others) / rows.data

    allowed, needed = np.full(len(cost), np.inf), np.where(np.isfinite(lower), lower, 0.0)
    least = meets_limit(np.where(rises, lower[rows.col], upper[rows.col]), -np.inf)
    most = meets_limit(np.where(rises, upper[rows.col], lower[rows.col]), np.inf)
    np.minimum.at(allowed, rows.col[rises], least[rises])
    np.maximum.at(needed, rows.col[~rises], most[~rises])
    return np.minimum(np.maximum(allowed, lower), np.where(cost >= 0, needed, np.inf))


def row_places(
    case: Case, matrix: csr_array, day: np.ndarray, hour: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each row: its one day and its last hour, or −1; and if it is a total, over how many."""
    entries, count, hours = matrix.tocoo(), matrix.shape[0], case.days.sizes["hour"]

    def ends(places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        has_one = places[entries.col] >= 0
        first, last = np.full(count, places.max(initial=0)), np.full(count, -1)
        np.minimum.at(first, entries.row[has_one], places[entries.col[has_one]])
        np.maximum.at(last, entries.row[has_one], places[entries.col[has_one]])
        return first, last

    (first_day, last_day), (first, last) = ends(day), ends(hour)
    # Hours that wrap round the history's end are nearby too.
    turned = ends(np.where(hour < 0, -1, (hour + hours // 2) % hours))
    span_h = np.minimum(last - first, turned[1] - turned[0]) + 1
    last = np.where(span_h < last - first + 1, (turned[1] - hours // 2) % hours, last)
    is_total = (first_day < last_day) | (span_h > NEARBY_H)
    counted = is_total[entries.row] & (day[entries.col] >= 0)
    moments = (day * hours + hour.clip(min=0))[entries.col[counted]]
    shape = count, case.days["load_mw"].size
    touched = csr_array((np.ones(len(moments)), (entries.row[counted], moments)), shape)
    return np.where(first_day < last_day, -1, last_day), last, np.diff(touched.indptr)


def scales(
    matrix: csr_array,
    is_hourly: np.ndarray,
    total_hours: np.ndarray,
    column_mw: np.ndarray,
    spare_mw: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """``column_mw``, and each row's change per MW, which follows its hourly columns if it has any.

    Where ``column_mw`` is NaN, it is taken from the column's rows, or else from ``spare_mw``.
    """
    entries = matrix.tocoo()
    hourly = is_hourly[entries.col]
    pull = abs(entries.data) * np.where(hourly, np.maximum(total_hours, 1)[entries.row], 1)

    def largest(places: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
        found = np.full(count, np.nan)
        np.fmax.at(found, places, values)
        return found

    def filled(known: np.ndarray, more: np.ndarray | float) -> np.ndarray:
        return np.where(np.isnan(known), more, known)

    per_mw = np.full(len(total_hours), np.nan)
    for rounds_left in reversed(range(_MOST_LINKS)):
        column_mw = column_mw if rounds_left else filled(column_mw, spare_mw)
        moved = pull / column_mw[entries.col]
        for part in (hourly, ~hourly):
            per_mw = filled(per_mw, largest(entries.row[part], moved[part], len(per_mw)))
        if not np.isnan(column_mw).any():
            break
        like_mw = largest(entries.col, pull / per_mw[entries.row], len(column_mw))
        column_mw = filled(column_mw, like_mw)
    return column_mw, filled(per_mw, 1.0)
