"""A horizon: what stands in each stage, what that costs, and how the years are discounted."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from tiestore.formats.case import Case
from tiestore.results.investments import Investment, Kind, candidate_offers, storage_offers
from tiestore.results.plan import Plan
from tiestore.results.staging import Staging, Vintage
from tiestore.schema.system import System
from tiestore.verify.audit import tolerance_mw
from tiestore.verify.claims import cost_rounding, false_claims
from tiestore.verify.fade import retained, total_fade_mwh

_CAPITAL = ("storage", "salvage", "candidates")


class StageFigures(NamedTuple):
    """As a check of the stage's own schedule found them."""

    costs: dict[str, float]
    capacity_mwh: Mapping[tuple[str, str], float]
    lost_mwh: float


class _Bought(NamedTuple):
    """A vintage's figures, from the terms of the stage that bought it."""

    stated: Vintage
    life: int
    capital: float
    """A year. That of a candidate includes its upkeep."""
    upkeep: float
    retention: Mapping[int, float] | None


def stage_violations(case: Case, plan: Plan) -> list[str]:
    """Those that leave nothing else to check."""
    staging, systems = plan.answer.staging, case.system.stage_systems()
    if (stated := [each.year for each in staging.stages]) != list(systems):
        return [f"summary.json: it has the stages {stated}, and the case has {list(systems)}"]
    found, keys = [], set[tuple[int, str, str, str]]()
    for each in staging.vintages:
        key, system = (each.year, each.kind, each.place, each.name), systems.get(each.year)
        offered = [*storage_offers(system), *candidate_offers(system)] if system else []
        is_sized = each.power_mw > 0 and (each.kind != Kind.STORAGE or each.energy_mwh > 0)
        if key in keys or not is_sized or Investment(*key[1:]) not in offered:  # type: ignore[arg-type]
            found.append(f"summary.json: the vintage {_name(each)} is empty, twice or not on offer")
        keys.add(key)
    return found


def mean_costs(case: Case, stages: Mapping[int, StageFigures]) -> tuple[dict[str, float], float]:
    """And the mean of the load that is lost."""
    costs, lost_mwh, weights = defaultdict[str, float](float), 0.0, _weights(case.system)
    for first, weight in weights.items():
        share = weight / sum(weights.values())
        lost_mwh += share * stages[first].lost_mwh
        for kind, cost in stages[first].costs.items():
            costs[kind] += share * cost
    return dict(costs), lost_mwh


def horizon_violations(case: Case, plan: Plan, stages: Mapping[int, StageFigures]) -> list[str]:
    answer, systems, weights = plan.answer, case.system.stage_systems(), _weights(case.system)
    staging, tolerance = answer.staging, tolerance_mw(case.peak_mw)
    found = [*_table_violations(case.system, staging)]
    fleet = [_bought(each, systems[each.year], staging, found) for each in staging.vintages]
    summaries = answer.stages
    assert case.system.horizon
    ends = [*list(systems)[1:], case.system.horizon.end]
    for (first, system), end, stated in zip(systems.items(), ends, staging.stages, strict=True):
        standing = [it for it in fleet if it.stated.year <= first < it.stated.year + it.life]
        sizes, figures = summaries[first].sizes.for_system(system), stages[first]
        wrong = (
            [] if np.isclose(stated.weight * sum(weights.values()), weights[first]) else ["weight"]
        )
        wrong += ["last year"] * (stated.last_year != end - 1)
        upkeep = 0.0
        for key in (*storage_offers(system), *candidate_offers(system)):
            own = [each for each in standing if each.stated.key._replace(vintage=None) == key]
            totals = np.sum(
                [(0, 0), *((it.stated.count, it.stated.power_mw) for it in own)], axis=0
            )
            size = (sizes[key].count, sizes[key].power_mw) if key in sizes else (0, 0)
            wrong += [f"size of {key.label}"] * (not np.allclose(totals, size, atol=tolerance))
            if offer := storage_offers(system).get(key):
                left_mwh = offer.existing_mwh + sum(
                    it.stated.energy_mwh
                    * retained(it.retention, min(end - it.stated.year, it.life))
                    for it in own
                )
                is_right = np.isclose(figures.capacity_mwh[key[1:3]], left_mwh, atol=tolerance)
                wrong += [f"capacity of {key.label}"] * (not is_right)
                upkeep += offer.existing_mwh * offer.fixed_om_per_mwh
                upkeep += offer.existing_power_mw * offer.fixed_om_per_mw
                upkeep += _variable_om(case, plan, first, key, system)
        due = {
            "capital": (sum(it.capital for it in standing), _CAPITAL),
            "storage's O&M": (upkeep + sum(it.upkeep for it in standing), ("storage_om",)),
        }
        for name, (cost, kinds) in due.items():
            paid = sum(figures.costs.get(kind, 0.0) for kind in kinds)
            wrong += [name] * (abs(paid - cost) > cost_rounding(figures.costs))
        found += [f"stage {first}: its {what} is not what the vintages give" for what in wrong]
    costs, lost_mwh = mean_costs(case, stages)
    # A replay's outages are sampled apart from its schedule.
    sampled = answer.evaluation.costs.get("outages", 0.0) * (plan.kind == "replay")
    value = (sum(costs.values()) + sampled) * sum(weights.values())
    if abs((staging.present_value or 0) - value) > cost_rounding(costs) * sum(weights.values()):
        found.append(f"summary.json: present_value is not the years' {value:,.10g}")
    return found + false_claims(plan, costs, lost_mwh, tolerance)


def _weights(system: System) -> dict[int, float]:
    """A year's cost falls at its end."""
    horizon = system.horizon
    assert horizon
    weights, factor = dict.fromkeys(horizon.stages, 0.0), 1.0
    for year in range(min(horizon.stages), horizon.end):
        factor /= 1 + system.economics.discount_rate
        weights[max(first for first in horizon.stages if first <= year)] += factor
    return weights


def _bought(stated: Vintage, system: System, staging: Staging, found: list[str]) -> _Bought:
    key, rate = stated.key._replace(vintage=None), system.economics.discount_rate
    store, candidate = storage_offers(system).get(key), candidate_offers(system).get(key)
    terms = store or (candidate and candidate.terms)
    assert terms
    life = terms.life_years or system.economics.years
    annuity = 1 / sum((1 + rate) ** -year for year in range(1, life + 1))
    retention, upkeep, salvage, mw = None, 0.0, 0.0, stated.power_mw
    if store:
        tables = {(it.region, it.technology): it.retention for it in staging.fade_tables}
        retention = tables.get(key[1:3]) if store.ageing else store.retention
        mwh, (shortest_h, longest_h) = stated.count * store.module_mwh, store.durations_h
        price = mwh * store.energy_cost_per_mwh + mw * store.power_cost_per_mw
        salvage = store.salvage_per_mwh * mwh * retained(retention, life)
        capital = annuity * (price - salvage / (1 + rate) ** life)
        upkeep = mwh * store.fixed_om_per_mwh + mw * store.fixed_om_per_mw
        sizes = (mwh, np.clip(mw, mwh / longest_h, mwh / shortest_h))
        if store.ageing and retention is None:
            found.append(f"summary.json: {key.label} ages, and fade_tables has none for it")
    else:
        assert candidate
        price = mw * candidate.terms.cost_per_mw
        capital = price * (annuity + candidate.terms.fixed_om_share)
        sizes = (0, stated.count * candidate.mw_each if key.is_counted else mw)
    last_year = max(it.last_year for it in staging.stages if it.year < stated.year + life)
    ages = range(1, last_year - stated.year + 2) if store else ()
    left_mwh = [sizes[0] * retained(retention, min(age, life)) for age in ages]
    claims = [stated.energy_mwh, mw, stated.price, stated.salvage, stated.yearly_cost]
    claims += [stated.life_years, stated.last_year, *stated.left_mwh]
    due = [*sizes, price, salvage, capital + upkeep, life, last_year, *left_mwh]
    if len(claims) != len(due) or not np.allclose(claims, due, rtol=1e-6, atol=0):
        found.append(f"summary.json: the vintage {_name(stated)} is not on its stage's terms")
    return _Bought(stated, life, capital, upkeep, retention)


def _variable_om(case: Case, plan: Plan, first: int, key: Investment, system: System) -> float:
    if not (price := storage_offers(system)[key].variable_om_per_mwh):
        return 0.0
    is_alone = len(system.regions[key.place].technologies) == 1
    table = plan.regions if is_alone else plan.storage[plan.storage["technology"] == key.name]
    own = table[(table["stage"] == first) & (table["region"] == key.place)]
    return float(price * own["discharge_mw"].sum() * case.days["weight"].values[0])


def _table_violations(system: System, staging: Staging) -> Iterator[str]:
    offers = {key[1:3]: offer for key, offer in storage_offers(system).items()}
    for each in staging.fade_tables:
        offer = offers.get((each.region, each.technology))
        ages, left = np.array(list(each.retention)), list(each.retention.values())
        if offer and offer.ageing:
            faded = total_fade_mwh(offer.ageing, 1.0, each.mean_level, each.life_a_year, ages)
            if np.allclose(left, np.maximum(1 - faded, offer.min_level)):
                continue
        yield f"summary.json: the fade table of {each.region} {each.technology} is not its ageing's"


def _name(vintage: Vintage) -> str:
    return " ".join(filter(None, [str(vintage.year), vintage.place, vintage.name or vintage.kind]))
