"""A horizon as PyPSA's investment periods, joined from an ordinary network for each stage.

Each part has its stage's year after its name. What exists lasts for that stage alone. What is on
offer is a vintage: it lasts for its life, and is run as each later stage runs its kind.
"""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from tiestore.export.draft import Draft
from tiestore.export.network import described, to_pypsa
from tiestore.export.storage import STORAGE_TERMS
from tiestore.results.investments import Investment, Kind, storage_offers
from tiestore.results.project import Project
from tiestore.results.sizes import Sizes
from tiestore.results.vintages import VintageOffer, limits
from tiestore.schema.storage import Storage

_COMPONENTS = ("Generator", "StorageUnit", "Store", "Link", "Line")
_OF_THE_DISPATCH = (
    *("marginal_cost", "p_min_pu", "p_max_pu", "e_min_pu", "e_max_pu", "efficiency"),
    *("efficiency_store", "efficiency_dispatch", "standing_loss"),
)


def with_periods(project: Project, schedule: Sizes | None = None) -> Draft:
    """With no schedule, every vintage is extendable. The objective is the stages' weighted mean."""
    if schedule is None:
        pooled = _pooled(project)
        cases = project.case.stage_cases()
        drafts = {year: to_pypsa(case, None, pooled) for year, case in cases.items()}
    else:
        drafts = {year: to_pypsa(*project.settled(year, schedule)) for year in project.ends}
    whole = _frame(project, drafts)
    standing = []
    for year, draft in drafts.items():
        for component in _COMPONENTS:
            for name in draft.network.components[component].static.index:
                _add_part(whole, project, drafts, year, (component, name))
        standing += _standing(project, draft, year)
        for name, row in draft.network.global_constraints.iterrows():
            # PyPSA sums this over the period's years.
            terms = {"constant": row["constant"] * (project.ends[year] - year)}
            terms |= {key: row[key] for key in ("type", "carrier_attribute", "sense")}
            whole.network.add("GlobalConstraint", f"{name} {year}", investment_period=year, **terms)
        whole.fixed_cost += project.weights[year] * draft.fixed_cost
        whole.durations_h |= {f"{name} {year}": it for name, it in draft.durations_h.items()}
        whole.obligations += [
            each | {"sale": f"{each['sale']} {year}", "stage": year} for each in draft.obligations
        ]
        _take_notes(whole, draft)
    whole.leave_to_rules("the limits on what stands of several vintages", "horizon", standing)
    meta = drafts[project.first].network.meta
    whole.network.meta = meta | {
        "fixed_cost": whole.fixed_cost,
        "left_out": described(whole.left_out),
        "left_to_add_rules": described(whole.left_to_rules),
        "durations_h": whole.durations_h,
        "obligations": whole.obligations,
        "storage_terms": [],
        "standing": standing,
    }
    if "utc_offset_s" in meta:
        whole.network.meta["utc_offset_s"] = meta["utc_offset_s"] * len(drafts)
    return whole


def _pooled(project: Project) -> set[Investment]:
    """The storage whose vintages differ in more than size, so that StorageUnits would run apart."""
    found = set()
    for key in storage_offers(project.case.system):
        offers = [it.offer for it in project.vintages.offers.values() if it.investment == key]
        stores = [each for each in offers if isinstance(each, Storage)]
        shapes = {(each.durations_h, each.min_level) for each in stores}
        if len(shapes) > 1 or any(each.retention or each.has_inflow for each in stores):
            found.add(key)
    return found


def _frame(project: Project, drafts: Mapping[int, Draft]) -> Draft:
    """With the periods, and the buses and loads, which have no lifetime."""
    whole, first = Draft(project.case), drafts[project.first].network
    network = whole.network
    network.snapshots = pd.MultiIndex.from_product([list(drafts), first.snapshots])
    network.investment_periods = list(drafts)
    network.snapshot_weightings.loc[:, :] = pd.concat(
        [first.snapshot_weightings] * len(drafts)
    ).values
    network.investment_period_weightings["objective"] = pd.Series(project.weights)
    network.investment_period_weightings["years"] = [it - y for y, it in project.ends.items()]
    buses = {bus: it for d in drafts.values() for bus, it in d.network.buses["carrier"].items()}
    for bus, carrier in buses.items():
        whole.add("Bus", bus, carrier)
    loads = pd.concat({year: it.network.loads_t["p_set"] for year, it in drafts.items()}).fillna(0)
    for name in loads:
        whole.add("Load", name, "AC", bus=name, p_set=loads[name].to_numpy())
    return whole


def _add_part(
    whole: Draft, project: Project, drafts: Mapping[int, Draft], year: int, part: tuple[str, str]
) -> None:
    (component, name), own = part, drafts[year].network.components[part[0]]
    defaults, lifetime = own.defaults["default"], project.ends[year] - year
    terms = {
        key: value
        for key, value in own.static.loc[name].items()
        if not (pd.isna(value) or value == defaults.get(key, "") or key == "carrier")
    }
    varying = [key for key, table in own.dynamic.items() if name in table]
    sources, vintage = dict.fromkeys(drafts, year), None
    if investment := drafts[year].offered.get(part):
        vintage = project.vintages.offers[investment._replace(vintage=year)]
        lifetime, sources = vintage.life_years, sources | {each: each for each in vintage.ends}
        varying += [key for key in _OF_THE_DISPATCH if key in own.dynamic]
        if len(project.vintages.standing(investment, year)) > 1:
            terms |= {key: 0.0 for key in ("p_nom_min", "e_nom_min") if key in terms}
        if investment.kind in (Kind.WIND, Kind.PV):
            terms["capital_cost"] = _with_mean_curtailment(project, drafts, vintage, name)
    for key in varying:
        by_stage = {stage: _dense(drafts[at], part, key) for stage, at in sources.items()}
        if vintage and key == "e_max_pu":
            by_stage = {
                y: it + _younger(project, vintage, sources[y], y) for y, it in by_stage.items()
            }
        values = pd.concat(by_stage).to_numpy()
        terms[key] = values[0] if (values == values[0]).all() else values
    if component == "Link" and name.endswith("charge") and "storage" in name:
        # These two only lead to the ratings, and must not hold back any vintage.
        terms["p_nom"] = max(each.network.links["p_nom"].get(name, 0) for each in drafts.values())
    for key in ("e_cyclic", "cyclic_state_of_charge"):
        if terms.pop(key, False):
            terms[f"{key}_per_period"] = True
    carrier = own.static.loc[name, "carrier"]
    whole.add(component, f"{name} {year}", carrier, **terms, build_year=year, lifetime=lifetime)


def _dense(draft: Draft, part: tuple[str, str], key: str) -> pd.Series:
    own = draft.network.components[part[0]]
    return pd.Series(
        own.dynamic[key].get(part[1], own.static.loc[part[1], key]), draft.network.snapshots
    )


def _younger(project: Project, vintage: VintageOffer, source: int, stage: int) -> float:
    """Its retention in a stage, over what the ``source`` stage's network allows for."""
    written = project.vintages.offers[vintage.key._replace(vintage=source)]
    at_its_end = written.retention(source + written.life_years)
    return vintage.retention(project.ends[stage]) - at_its_end if stage in vintage.ends else 0.0


def _with_mean_curtailment(
    project: Project, drafts: Mapping[int, Draft], vintage: VintageOffer, name: str
) -> float:
    """A MW's cost a year holds the price of curtailing all its output, which differs by stage."""
    one_mw, cost = vintage.size(1), 0.0
    for year in vintage.ends:
        bought_then = project.vintages.offers[vintage.key._replace(vintage=year)]
        written = drafts[year].network.generators.loc[name, "capital_cost"]
        cost += project.weights[year] * (written - bought_then.yearly_cost(one_mw))
    return vintage.yearly_cost(one_mw) + cost / sum(project.weights[year] for year in vintage.ends)


def _standing(project: Project, draft: Draft, year: int) -> list[dict[str, Any]]:
    rows = []
    for (component, name), key in draft.offered.items():
        fleet = project.vintages.standing(key, year)
        if len(fleet) < 2 or (key.kind == Kind.STORAGE and component == "Link"):
            continue
        offer, one = fleet[-1].offer, fleet[-1].size(1)
        each = one.energy_mwh if component == "Store" else one.power_mw
        least, most = (each * limit for limit in limits(offer))
        variable = f"{component}-{'e' if component == 'Store' else 'p'}_nom"
        names = [f"{name} {vintage.year}" for vintage in fleet]
        rows.append({"variable": variable, "names": names, "least": least, "most": most})
    return rows


def _take_notes(whole: Draft, draft: Draft) -> None:
    for found, notes in (
        (draft.left_out, whole.left_out),
        (draft.left_to_rules, whole.left_to_rules),
    ):
        for what, keys in found.items():
            into = whole.left_out if what == STORAGE_TERMS else notes
            into[what] = list(dict.fromkeys([*into.get(what, []), *keys]))
