"""A verified plan's money, sorted into what is bought and what a year costs to run."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from tiestore.formats.case import Case
from tiestore.formats.hours_table import HOURS_A_YEAR
from tiestore.results.business_case import Asset, Ledger, StageLedger, StorageYear
from tiestore.results.investments import Kind, candidate_offers, storage_offers
from tiestore.results.plan import Plan
from tiestore.results.project import Project
from tiestore.results.sizes import Sizes
from tiestore.results.staged import mean, weighted
from tiestore.sizing.recommend.history_case import dates_of
from tiestore.sizing.recommend.years import year_spans
from tiestore.verify import Verdict, verify

_CAPITAL = ("storage", "salvage", "candidates")


def ledger_of(case: Case, plan: Plan) -> Ledger:
    if plan.answer.staging.stages:
        return _over_horizon(case, plan)
    system, verdict, evaluation = case.system, verify(case, plan), plan.evaluation
    sizes, economics = plan.answer.sizes.for_system(system), system.economics
    assets = [
        Asset(
            name=key.label,
            is_storage=True,
            price=sizes[key].price_at(offer),
            life_years=offer.life_years or economics.years,
            salvage=verdict.salvage[key.place, key.name],
        )
        for key, offer in storage_offers(system).items()
    ]
    running = {line: cost for line, cost in evaluation.costs.items() if line not in _CAPITAL}
    for key, offer in candidate_offers(system).items():
        price = sizes.amount(key) * offer.mw_each * offer.terms.cost_per_mw
        life_years = offer.terms.life_years or economics.years
        assets.append(Asset(name=key.label, is_storage=False, price=price, life_years=life_years))
        running["other_om"] = running.get("other_om", 0.0) + price * offer.terms.fixed_om_share
    eue_se = evaluation.outages.eue_mwh_se if evaluation.outages else 0.0
    return Ledger(
        sizes=Sizes({key: size for key, size in sizes.items() if sizes.amount(key)}).describe(),
        run_with="forecasts" if plan.operation else "foresight",
        cost=sum(evaluation.costs.values()),
        assets=[each for each in assets if each.price or each.salvage],
        running={line: cost for line, cost in running.items() if cost},
        running_by_year=_by_year(case, verdict, sum(running.values())),
        outage_cost_se=eue_se * (economics.lost_load_cost_per_mwh or 0.0),
        missed_mwh=plan.operation.missed_mwh if plan.operation else {},
        storage=_storage_year(case, plan, sizes),
    )


def _over_horizon(case: Case, plan: Plan) -> Ledger:
    staging, economics = plan.answer.staging, case.system.economics
    project, ledgers, stages = Project(case, staging.fade_tables), {}, []
    for year, end in project.ends.items():
        stage = plan.stage(year, project)
        assert stage.case
        ledger = ledger_of(stage.case, stage)
        # A stage's mean price mixes the vintages' capital with their upkeep.
        upkeep = sum(
            each.yearly_cost - each.price * economics.annuity_over(each.life_years)
            for each in staging.vintages
            if each.kind != Kind.STORAGE and each.year <= year <= each.last_year
        )
        more = upkeep - ledger.running.get("other_om", 0.0)
        ledgers[year] = ledger = ledger.changed(
            running=ledger.running | {"other_om": upkeep},
            running_by_year={span: cost + more for span, cost in ledger.running_by_year.items()},
        )
        stages.append(StageLedger(years=end - year, running=ledger.running, storage=ledger.storage))
    assets = [
        Asset(
            name=f"{each.key.label} of {each.year}",
            is_storage=each.kind == Kind.STORAGE,
            price=each.price,
            life_years=each.life_years,
            salvage=each.salvage,
            stands=(each.year - project.first, each.last_year + 1 - project.first),
        )
        for each in staging.vintages
    ]

    def means(read: Callable[[Ledger], Mapping[str, float]]) -> dict[str, float]:
        return weighted(project, {year: read(each) for year, each in ledgers.items()})

    storage: dict[str, float | None] = {
        **means(lambda it: it.storage.model_dump(exclude_none=True))
    }
    if any(each.storage.earnings is None for each in stages):
        storage |= {"charging_cost": None, "earnings": None}
    return Ledger(
        sizes=staging.describe(),
        run_with=ledgers[project.first].run_with,
        cost=sum(plan.evaluation.costs.values()),
        assets=assets,
        running={line: cost for line, cost in means(lambda it: it.running).items() if cost},
        running_by_year=means(lambda it: it.running_by_year),
        outage_cost_se=mean(project, {year: it.outage_cost_se for year, it in ledgers.items()}),
        missed_mwh=plan.operation.missed_mwh if plan.operation else {},
        storage=StorageYear.read(storage),
        stages=stages,
    )


def _by_year(case: Case, verdict: Verdict, running_cost: float) -> dict[str, float]:
    """What belongs to no day, such as fixed O&M and sampled outages, is the same in each."""
    if len(spans := year_spans(case)) < 2:
        return {}
    dates = dates_of(case)
    daily = sum(verdict.costs_by_day.values(), np.zeros(len(dates)))
    apart = (daily - daily.mean()) * len(dates)
    return {
        f"{span[0]} to {span[-1]}": running_cost + float(apart[np.isin(dates, span)].mean())
        for span in spans
    }


def _storage_year(case: Case, plan: Plan, sizes: Sizes) -> StorageYear:
    """New and existing storage of one technology run as one, and share its flows by energy."""
    per_year = HOURS_A_YEAR / case.days.sizes["hour"]
    discharged_mwh = upkeep = charging_cost = earnings = 0.0
    for key, offer in storage_offers(case.system).items():
        if not (size := sizes[key]).energy_mwh:
            continue
        is_alone = len(sizes.technologies(key.place)) == 1
        table = plan.regions if is_alone else plan.storage[plan.storage["technology"] == key.name]
        flows = _in_region(table, key.place)[["charge_mw", "discharge_mw"]]
        flows = flows * (per_year * size.energy_mwh / size.installed_mwh)
        price = _in_region(plan.prices, key.place)["price_per_mwh"]
        discharged_mwh += (given_mwh := flows["discharge_mw"].sum())
        upkeep += size.upkeep_at(offer) + offer.variable_om_per_mwh * given_mwh
        charging_cost += (flows["charge_mw"] * price).sum()
        earnings += (flows["discharge_mw"] * price).sum()
    return StorageYear(
        energy_mwh=sizes.storage_mwh,
        discharged_mwh=discharged_mwh,
        upkeep=upkeep,
        charging_cost=None if plan.prices.empty else charging_cost,
        earnings=None if plan.prices.empty else earnings,
    )


def _in_region(table: pd.DataFrame, region: str) -> pd.DataFrame:
    return table[table["region"] == region].set_index("time")
