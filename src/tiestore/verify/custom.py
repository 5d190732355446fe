"""The constraints and costs of a user's ``extra_functionality``, on a plan's own tables.

A plan does not record the user's variables. They get the cheapest values that its schedule allows.
"""

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack

from tiestore.errors import VerificationError
from tiestore.formats.additions import SIZES, Additions, ItemTerms, NamedCells
from tiestore.formats.case import Case
from tiestore.results.evaluation import CustomOutcome
from tiestore.results.investments import Kind
from tiestore.results.plan import CURTAILMENT_RESERVE
from tiestore.results.sizes import Sizes
from tiestore.verify.audit import Audit, previous, tolerance_mw
from tiestore.verify.units import unit_hours

_SIZES = {
    "modules": (Kind.STORAGE, "count"),
    "free_power": (Kind.STORAGE, "power_mw"),
    "added_units": (Kind.UNITS, "count"),
    "added_link": (Kind.LINK, "power_mw"),
    "added_wind": (Kind.WIND, "power_mw"),
    "added_pv": (Kind.PV, "power_mw"),
}
_TABLES = {
    "units": {
        "online": "online",
        "output": "output_mw",
        "unit_reserve_up": "reserve_up_mw",
        "unit_reserve_down": "reserve_down_mw",
    },
    "stores": {
        "charge": "charge_mw",
        "discharge": "discharge_mw",
        "energy": "energy_mwh",
        "storage_reserve_up": "storage_reserve_up_mw",
        "storage_reserve_down": "storage_reserve_down_mw",
    },
    "supplies": {
        "supplied": "output_mw",
        "supply_reserve_up": "reserve_up_mw",
        "supply_reserve_down": "reserve_down_mw",
    },
    "regions": {
        "curtailed": "curtailed_mw",
        "curtailment_reserve": CURTAILMENT_RESERVE,
        "lost": "lost_mw",
    },
    "links": {"flow": "flow_mw", "shared_up": "shared_up_mw", "shared_down": "shared_down_mw"},
}
# A search stops within its gap, so a rule that holds it back may be left this share of room.
_BINDING_SHARE = 1e-3


def check_custom(audit: Audit) -> list[CustomOutcome]:
    """Pays the custom cost, and gives each constraint's status with its tightest row."""
    if (additions := audit.case.additions) is None:
        return []
    sizes = audit.plan.answer.sizes.for_system(audit.system)
    values, day_order = size_columns(additions, sizes), np.argsort(audit.case.days["day"].values)
    for series in additions.series:
        if series.variable not in SIZES:
            at = series.columns
            values[at] = _hourly(audit, series)[day_order[additions.day[at]], additions.hour[at]]
    if not np.isfinite(values).all():
        return []  # Other checks name the cell that is no number.
    values = _completed(additions, values, np.ones(len(additions.row_lower), bool))
    if additions.cost.any():
        audit.costs["custom"] = float(additions.cost @ values)
        dated = (additions.day >= 0) & (additions.hour >= 0)
        when = day_order[additions.day[dated]], additions.hour[dated]
        np.add.at(audit.costs_by_hour["custom"], when, (additions.cost * values)[dated])
    reached = additions.matrix @ values
    return [_figures(audit, additions, each, reached) for each in additions.constraints]


def broken_size_rules(case: Case, sizes: Sizes) -> list[str]:
    """The custom constraints that these sizes break, however they are run."""
    additions = case.additions
    if additions is None or not additions.is_on_sizes.any():
        return []
    values = _completed(additions, size_columns(additions, sizes), additions.is_on_sizes)
    excess_mw = _excess(additions, additions.matrix @ values) / additions.row_per_mw
    is_broken = additions.is_on_sizes & (excess_mw > tolerance_mw(case.peak_mw))
    return [each.name for each in additions.constraints if is_broken[each.places].any()]


def describe_custom_miss(rule: CustomOutcome) -> str:
    place = f", {rule.at}" if rule.at else ""
    count = f" ({rule.missed_rows:,} rows in all)" * (rule.missed_rows > 1)
    return (
        f"{rule.key}{place}: it comes to {rule.value:,.9g}, and must be {rule.sign} "
        f"{rule.limit:,.9g}{count}"
    )


def size_columns(additions: Additions, sizes: Sizes) -> np.ndarray:
    """A value for each column, which is zero but for the sizes."""
    values = np.zeros(len(additions.cost))
    for series in additions.of(*SIZES):
        if series.variable == "one":
            values[series.columns] = 1
        else:
            kind, figure = _SIZES[series.variable]
            values[series.columns] = getattr(sizes.standing(kind, *series.label), figure)
    return values


def _hourly(audit: Audit, series: ItemTerms) -> np.ndarray:
    """By (day, hour)."""
    variable, label = series.variable, series.label
    if variable == "start" or variable in _TABLES["units"]:
        if audit.kind == "days":
            units = [audit.units[label]]
        else:
            kinds = audit.system.regions[label[0]].thermal
            kind = next(each for each in kinds if each.name == label[1])
            units = list(unit_hours(audit, label[0], kind).values())
        if variable != "start":
            parts = [each[_TABLES["units"][variable]] for each in units]
        elif audit.kind == "bound":
            parts = [each["starts"] for each in units]
        else:
            parts = [(each["online"] > previous(each["online"])) * audit.follows for each in units]
        return sum(parts, np.zeros(audit.shape))
    table = next(name for name, columns in _TABLES.items() if variable in columns)
    return getattr(audit, table)[label if len(label) > 1 else label[0]][_TABLES[table][variable]]  # type: ignore[no-any-return]


def _completed(additions: Additions, values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """With the user's variables: first missing these rows least, and then costing least."""
    own = additions.own
    if own.start == own.stop:
        return values
    from scipy.optimize import Bounds, LinearConstraint, milp

    per_mw, own_mw, count = additions.row_per_mw[rows], additions.column_mw[own], int(rows.sum())
    taken = (additions.matrix @ values)[rows]
    in_mw = csr_array(additions.matrix[rows][:, own] / own_mw / per_mw[:, None])
    limits = ((end[rows] - taken) / per_mw for end in (additions.row_lower, additions.row_upper))
    constraints = LinearConstraint(hstack([in_mw, eye_array(count), -eye_array(count)]), *limits)
    lower = np.r_[additions.lower[own] * own_mw, np.zeros(2 * count)]
    upper = np.r_[additions.upper[own] * own_mw, np.full(2 * count, np.inf)]
    is_miss, cost = np.arange(len(lower)) >= len(own_mw), additions.cost[own] / own_mw
    for prices in (1.0 * is_miss, np.r_[cost / (abs(cost).max() or 1), np.zeros(2 * count)]):
        found = milp(prices, constraints=constraints, bounds=Bounds(lower, upper))
        if found.x is None:
            raise VerificationError(f"The custom variables cannot be rechecked: {found.message}")
        upper = np.where(is_miss, found.x.clip(min=0), upper)
    return np.r_[values[: own.start], found.x[~is_miss] / own_mw]


def _excess(additions: Additions, reached: np.ndarray) -> np.ndarray:
    """Below 0 where a row has room."""
    return np.maximum(additions.row_lower - reached, reached - additions.row_upper)


def _figures(
    audit: Audit, additions: Additions, rule: NamedCells, reached: np.ndarray
) -> CustomOutcome:
    rows = rule.places
    if rows.start == rows.stop:
        return CustomOutcome(name=rule.name, status="not_applied")
    lower, upper, per_mw = (
        each[rows] for each in (additions.row_lower, additions.row_upper, additions.row_per_mw)
    )
    excess_mw = _excess(additions, reached)[rows] / per_mw
    limit = np.where(np.isfinite(lower), lower, upper)
    is_missed = excess_mw > audit.tolerance
    is_tight = -excess_mw <= audit.tolerance + _BINDING_SHARE * abs(limit) / per_mw
    is_hourly = (additions.row_hour[rows] >= 0) & ~additions.is_total[rows]
    hours = np.where(is_hourly, audit.weight.mean(), audit.hours_a_year)
    worst = int(excess_mw.argmax())
    return CustomOutcome(
        name=rule.name,
        status="missed" if is_missed.any() else "binding" if is_tight.any() else "met",
        rows=len(limit),
        missed_rows=is_missed.sum(),
        at=rule.describe(worst),
        value=reached[rows][worst],
        sign="=" if lower[worst] == upper[worst] else "<=" if upper[worst] < np.inf else ">=",
        limit=limit[worst] + 0.0,
        missed_mwh=(excess_mw * hours)[is_missed].sum(),
    )
