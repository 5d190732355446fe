"""A design's business case: its cash flows against the baseline's, and what they come to."""

from collections.abc import Collection
from dataclasses import replace
from math import hypot

import numpy as np
import pandas as pd

from tiestore.finance import discounting
from tiestore.finance.discounting import CapitalFlows, by_stage, capital_flows, present_value
from tiestore.finance.ledger import ledger_of
from tiestore.formats.case import Case
from tiestore.results.answer import Answer
from tiestore.results.business_case import UNSERVED, BusinessCase, Ledger, StageLedger
from tiestore.results.plan import Plan
from tiestore.results.recommendation import Recommendation
from tiestore.schema.economics import Economics
from tiestore.sizing.recommend.baseline import without_new_storage
from tiestore.verify.claims import cost_rounding

CASH_FLOW_PARTS = ["purchases", "other_purchases", "saving", "salvage", "residual_value"]
"""They add up to ``net``."""
_CASH_FLOW_COLUMNS = ["year", *CASH_FLOW_PARTS, "net", "avoided_lost_load", "present_value"]
_NO_BASELINE = (
    "There is no business case, as no design without new storage was found to measure against."
)
_NEEDS_REPLAY = " With sizing.replays above 0, one that misses a rule will do."


def with_business_case(case: Case, found: Recommendation) -> Recommendation:
    answer, baseline = found.answer, found.baseline
    if not (answer.solved and baseline):
        return found
    if not baseline.solved:
        note = _NO_BASELINE + _NEEDS_REPLAY * (baseline.status == "infeasible")
        answer = answer.changed(notes=[*answer.notes, note])
    else:
        own = ledger_of(case, found.plan)
        bare_case = case if own.stages else without_new_storage(case)
        bare = own if baseline is found.plan else ledger_of(bare_case, baseline)
        worth = business_case(own, bare, case.system.economics)
        if not (worth.builds_storage or own.stages):
            worth = worth.changed(break_even_price_per_mwh=_break_even_of_tried(found.replays))
        answer = answer.changed(business_case=worth)
    summary = found.plan.summary | answer.stored()
    return replace(found, plan=replace(found.plan, summary=summary))


def against_the_same_baseline(case: Case, design: Plan, recommended: Answer) -> Plan:
    """A replay has no business case against a baseline that had foresight."""
    known = recommended.business_case
    if not known or known.baseline.run_with != "forecasts":
        return design
    worth = business_case(ledger_of(case, design), known.baseline, case.system.economics)
    return design.with_answer(design.answer.changed(business_case=worth))


def business_case(own: Ledger, baseline: Ledger, economics: Economics) -> BusinessCase:
    years, rate = sum(each.years for each in own.spans(economics.years)), economics.discount_rate
    causes = _causes(own, baseline)
    saving, avoided = _savings(own, baseline, years)
    storage, other = _capital(own, baseline, years, rate)
    net = storage.net + other.net + saving
    residual = storage.residual_value + other.residual_value
    returns, weight = discounting.returns(net, residual, rate), discounting.weight(years, rate)
    capex, built_mwh = -storage.purchases[0] + 0.0, own.spans(years)[0].storage.energy_mwh
    capital = {
        name: -present_value(flows.net, rate) / weight + 0.0
        for name, flows in (("storage", storage), ("other_plant", other))
    }
    # NPV falls in a straight line with the price, while salvage stays what it is.
    unsold = (each.changed(salvage=0.0) for each in own.assets if each.is_storage)
    annuity = -present_value(capital_flows(unsold, years, rate).net, rate) / weight
    price = capex / built_mwh if built_mwh else None
    return BusinessCase(
        **returns.stored(),
        capex=capex,
        other_capex=-other.purchases[0] + 0.0,
        saving_per_year=sum(causes.values()),
        saving_per_year_se=hypot(own.outage_cost_se, baseline.outage_cost_se) * bool(causes),
        saving_by_cause=causes,
        saving_by_year={
            year: baseline.running_by_year[year] - cost
            for year, cost in own.running_by_year.items()
        },
        capital_per_year=capital,
        without_lost_load=discounting.returns(net - avoided, residual, rate),
        lcos_per_mwh=_lcos(own, capital["storage"]),
        price_per_mwh=price,
        break_even_price_per_mwh=price * (1 + returns.npv / weight / annuity) if price else None,
        years=years,
        discount_rate=rate,
        ledger=own,
        baseline=baseline,
    )


def cash_flow_table(worth: BusinessCase | None) -> pd.DataFrame:
    """What comes in is positive."""
    if worth is None:
        return pd.DataFrame(columns=_CASH_FLOW_COLUMNS)
    years, rate = worth.years, worth.discount_rate
    storage, other = _capital(worth.ledger, worth.baseline, years, rate)
    saving, avoided = _savings(worth.ledger, worth.baseline, years)
    residual = storage.residual_value + other.residual_value
    parts = [storage.purchases, other.purchases, saving, storage.salvage, residual]
    net = np.sum(parts, axis=0)
    columns = [range(years + 1), *parts, net, avoided, discounting.discounted(net, rate)]
    return pd.DataFrame(dict(zip(_CASH_FLOW_COLUMNS, columns, strict=True)))


def _savings(own: Ledger, baseline: Ledger, years: int) -> tuple[np.ndarray, np.ndarray]:
    """In each year: all that is saved, and the part of it that is lost load avoided."""

    def saved(lines: Collection[str]) -> np.ndarray:
        def cost(stage: StageLedger) -> float:
            return sum(stage.running.get(line, 0.0) for line in lines)

        return by_stage(baseline, years, cost) - by_stage(own, years, cost)

    causes = _causes(own, baseline)
    return saved(causes), saved([line for line in UNSERVED if line in causes])


def _causes(own: Ledger, baseline: Ledger) -> dict[str, float]:
    """The largest first. A line that differs only by rounding is none."""
    rounding = 1e-4 * cost_rounding(own.running)
    saved = {
        line: baseline.running.get(line, 0.0) - own.running.get(line, 0.0)
        for line in baseline.running | own.running
    }
    ordered = sorted(saved.items(), key=lambda each: -each[1])
    return {line: cost for line, cost in ordered if abs(cost) > rounding}


def _capital(own: Ledger, baseline: Ledger, years: int, rate: float) -> list[CapitalFlows]:
    """Over the baseline's: of storage, and of all else."""

    def flows(ledger: Ledger, is_storage: bool) -> CapitalFlows:
        assets = (each for each in ledger.assets if each.is_storage == is_storage)
        return capital_flows(assets, years, rate)

    return [
        flows(own, is_storage).less(flows(baseline, is_storage)) for is_storage in (True, False)
    ]


def _lcos(own: Ledger, capital_per_year: float) -> float | None:
    """As in NREL's SAM, the present value of its costs over that of the energy discharged.

    That is a year's costs, with the annuity, over a year's energy; each as its weighted mean.
    """
    year = own.storage
    if year.charging_cost is None or not year.discharged_mwh:
        return None
    return (capital_per_year + year.upkeep + year.charging_cost) / year.discharged_mwh


def _break_even_of_tried(replays: pd.DataFrame) -> float | None:
    """The highest price at which any storage that was replayed would have paid."""
    tried = replays[(replays["capex"] > 0) & (replays["missed"] == "")]
    if tried.empty:
        return None
    gain = replays.loc[replays["is_recommended"], "cost"].item() - tried["cost"]
    return float(
        (tried["capex"] / tried["storage_mwh"] * (1 + gain / tried["capex_annuity"])).max()
    )
