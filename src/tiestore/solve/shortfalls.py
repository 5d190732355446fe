"""Say what an infeasible case cannot meet, by missing as little of it as possible."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from tiestore.model import custom
from tiestore.model.builder import Builder
from tiestore.model.injections import injections
from tiestore.model.supply import is_sale
from tiestore.model.terms import total
from tiestore.results.proof import Shortfall
from tiestore.solve.layout import Layout
from tiestore.solve.remedies import local_remedies
from tiestore.solve.tolerances import FEASIBLE

_MORE_RESERVE = (
    "lower the confidence or planning.conservatism_h, share reserve, or allow more storage"
)
_EASE_SALE = (
    "lower the obligation's share or the sale's max_mw, give it a penalty_per_mwh, or offer more "
    "supply, storage or link MW"
)


@dataclass(frozen=True)
class _Kind:
    penalty: float
    """Per MW. A promise gives way before a reserve, and a reserve before the load."""
    problem: str
    remedy: str


_KINDS = {
    "fade_over": _Kind(
        1e4,
        "ageing takes {amount} MWh more than the storage can lose and still hold its min_level",
        "lower the storage's min_level or ageing.year, or its min_modules",
    ),
    "export_short": _Kind(
        120,
        "{amount} MW that a link must carry cannot be supplied",
        "lower the link's min_mw, loosen its ramp or blocks, or add supply behind it",
    ),
    "energy_short": _Kind(
        100,
        "{amount} MW of load cannot be served",
        "add units, raise storage.max_modules or the link's max_mw or ramp, or check the load",
    ),
    "energy_surplus": _Kind(
        100,
        "{amount} MW of energy has nowhere to go",
        "lower the link's min_mw or the units' lowest output, or raise storage.max_modules",
    ),
    "line_overload": _Kind(
        10,
        "line {line} is {amount} MW over its rating",
        "raise network.rating_scale or network.ratings_mw, or move the storage",
    ),
    "reserve_up_short": _Kind(1, "{amount} MW of upward reserve is missing", _MORE_RESERVE),
    "reserve_down_short": _Kind(
        1,
        "{amount} MW of downward reserve is missing",
        f"set planning.curtailment_as_reserve, {_MORE_RESERVE}",
    ),
    "lost_load_over": _Kind(
        0.4,
        "{energy} MWh a year more is lost than {key} allows",
        "raise reliability.max_lost_share or storage.max_modules, or offer firm units",
    ),
    "water_over": _Kind(
        0.3,
        "the plant needs {energy} MWh a year more than {key} allows",
        "raise the hydro plant's annual_energy_mwh, lower its min_mw, or add other supply",
    ),
    "cycles_over": _Kind(
        0.3,
        "the store must give {energy} MWh a year more than {key} allows",
        "raise max_cycles_per_year or storage.max_modules, or add other supply",
    ),
    "period_short": _Kind(
        0.08, "{key} is out of reach: the period that ends here is {amount} MWh short", _EASE_SALE
    ),
    "promise_short": _Kind(
        0.08, "{key} is out of reach: {energy} MWh a year too little is sold", _EASE_SALE
    ),
    "contract_short": _Kind(
        0.1,
        "the contracted energy is missed by {amount} MW on average ({energy} MWh a year; {key})",
        "lower annual_energy_mwh, or raise the link's max_mw or the supply behind it",
    ),
    "contract_over": _Kind(
        0.1,
        "the contracted energy is exceeded by {amount} MW on average ({energy} MWh a year; {key})",
        "raise annual_energy_mwh, or add supply in the region that the link feeds",
    ),
    "least_energy_short": _Kind(
        0.1,
        "the link carries {energy} MWh a year less than {key} asks",
        "lower min_annual_energy_mwh, or raise the link's max_mw or the supply behind it",
    ),
    "curtailment_over": _Kind(
        0.05,
        "{key} is out of reach: {share} is curtailed, {energy} MWh a year too much",
        "raise max_curtailed_share, storage.max_modules or the link's max_mw",
    ),
    "renewable_short": _Kind(
        0.05,
        "{key} is out of reach: the share comes to {share}",
        "lower min_renewable_share or the link's least energy, or add wind, PV or storage",
    ),
}
# A user's own rule gives way first. A MW of size counts like so many hours of one.
_CUSTOM_PENALTY, _SIZE_HOURS = 0.02, 10


def price_shortfalls(model: Builder) -> None:
    """In place of the case's costs."""
    parts = []
    for name, kind in _KINDS.items():
        if name in model.columns:
            # Against years of hours, a rule that is missed in mean MW would weigh next to nothing.
            is_yearly = model.case.is_history and "hour" not in model.columns[name].dims
            weight = (
                _blame_weights(model)
                if name == "energy_short"
                else model.sizes["hour"]
                if is_yearly
                else 1.0
            )
            parts.append(model[name] * (weight * kind.penalty))
    if additions := model.case.additions:
        hours = np.where(additions.is_total & model.case.is_history, model.sizes["hour"], 1)
        hours[additions.is_on_sizes] = _SIZE_HOURS
        price = xr.Variable("custom_row", _CUSTOM_PENALTY * hours)
        parts += [model[name] * price for name in custom.SLACKS]
    model.costs = {"shortfalls": total(parts)}


def shortfalls(layout: Layout, solution: np.ndarray) -> list[Shortfall]:
    values = layout.values(solution)
    return [
        _describe(
            layout,
            values,
            name,
            dict(zip(map(str, missed.dims), at, strict=True)),
            missed.values[tuple(at)],
        )
        for name in _KINDS
        if (missed := values.get(name)) is not None
        for at in np.argwhere(missed.values > FEASIBLE * layout.unit_mw)
    ] + custom_shortfalls(layout, solution)


def custom_shortfalls(layout: Layout, solution: np.ndarray) -> list[Shortfall]:
    """One for each constraint that is missed, at its worst row."""
    if (additions := layout.model.case.additions) is None:
        return []
    found, values = [], layout.values(solution)
    missed_mw = np.sum([values[name].values for name in custom.SLACKS], axis=0)
    for rule in additions.constraints:
        own_mw = missed_mw[rule.places]
        if count := int((own_mw > FEASIBLE * layout.unit_mw).sum()):
            worst = int(own_mw.argmax())
            amount = float(own_mw[worst] * additions.row_per_mw[rule.places][worst])
            place = f" at {at}" if (at := rule.describe(worst)) else ""
            found.append(
                Shortfall(
                    kind="custom_missed",
                    key=rule.name,
                    mw=float(own_mw[worst]),
                    message=f"the custom constraint '{rule.name}' is missed by "
                    f"{float(f'{amount:.4g}'):,.12g}{place}"
                    + f", and in {count - 1:,} more of its rows"
                    * (count > 1),
                    remedy="ease it in extra_functionality, or offer more that can meet it",
                )
            )
    return found


def _blame_weights(model: Builder) -> xr.Variable:
    """Where lost load could be put in several places, favour the one with the least own supply."""
    located = model.in_region("pool", (pool.region for pool in model.pools))
    capacity_mw = model.by("pool", (pool.kind.max_mw * len(pool.units) for pool in model.pools))
    lack = (
        model.given("load_mw") - model.given("renewable_mw") - (capacity_mw * located).sum("pool")
    )
    return 1 - 0.04 * lack / (float(abs(lack).max()) or 1.0)


def _describe(
    layout: Layout, values: dict[str, xr.Variable], name: str, at: dict[str, int], missed_mw: float
) -> Shortfall:
    model = layout.model
    where: dict[str, Any] = {}
    facts: dict[str, Any] = {}
    for rule in model.yearly_rules:
        if name in rule.slacks and [rule.position] == list(at.values()):
            where, facts = dict(rule.place), {"key": rule.key}
    if name in ("curtailment_over", "renewable_short"):
        facts["share"] = _share_reached(model, values, name, at["region"])
    if "line" in at:
        region, line = model.lines[at["line"]]
        where |= {"region": region, "line": model.case.grids[region].lines[line]}
    if "region" in at:
        where["region"] = model.regions[at["region"]]
    if "store" in at:
        store = model.stores[at["store"]]
        where |= {"region": store.region, "technology": store.offer.name}
    if name == "period_short":
        promise = model.promises[at["obligation"]]
        where = {"region": promise.region, "sale": promise.sale.name}
        facts["key"] = f"{promise.key}.share"
    if "day" in at and model.case.is_history:
        where["time"] = str(model.days["stamp"].values[at["hour"]])
    elif "day" in at:
        where |= {"day": str(model.days["day"].values[at["day"]]), "hour": int(at["hour"])}
    yearly_mwh = missed_mw * model.hours_a_year
    problem = _KINDS[name].problem.format(
        amount=f"{missed_mw:.1f}" if missed_mw >= 0.1 else f"{missed_mw:.2g}",
        energy=f"{yearly_mwh:,.0f}" if yearly_mwh >= 10 else f"{yearly_mwh:.2g}",
        line=where.get("line"),
        key=facts.get("key"),
        share=f"{facts.get('share', 0):.2%}",
    )
    remedies = [_KINDS[name].remedy]
    if name in ("energy_short", "export_short", "energy_surplus"):
        remedies[:0] = local_remedies(model.system, where["region"], name == "energy_surplus")
    place = ", ".join(f"{key} {value}" for key, value in where.items() if key != "line")
    return Shortfall(
        kind=name,
        **where,
        **facts,
        mw=round(float(missed_mw), 9 - int(np.log10(layout.unit_mw))),
        message=f"{place}: {problem}" if place else problem,
        remedy=", ".join(remedies),
    )


def _share_reached(model: Builder, values: dict[str, xr.Variable], name: str, region: int) -> float:
    sources = injections(model, values)
    used = sources["renewables"].power + model.given("renewable_mw")
    is_green = model.by("supply", (supply.renewable for _, supply in model.supplies))
    units, supplies = (sources[key].power * sources[key].share for key in ("units", "supplies"))
    supplies = supplies * ~is_sale(model.system)
    part, whole = values["curtailed"], used + values["curtailed"]
    if name == "renewable_short":
        part = used + (supplies * is_green).sum("supply")
        whole = used + supplies.sum("supply") + units.sum("pool")
    return float(model.mean(part)[region] / model.mean(whole)[region])
