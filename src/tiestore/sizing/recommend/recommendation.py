"""The sizes that are cheapest as replayed, as a verified plan beside the bound's proof."""

import time
from dataclasses import replace
from typing import Any

import pandas as pd
import xarray as xr

from tiestore.formats.case import Case
from tiestore.formats.hours_table import HOURS_A_YEAR
from tiestore.results.answer import Answer, Replayed
from tiestore.results.evaluation import Operation, Saving
from tiestore.results.investments import storage_offers
from tiestore.results.plan import Plan
from tiestore.results.proof import Proof, Usage
from tiestore.results.recommendation import Recommendation
from tiestore.results.shares import cost_share
from tiestore.schema.sizing import Sizing
from tiestore.simulate.notes import operator_notes
from tiestore.simulate.outlook import needs_reserve
from tiestore.sizing.notes import UNSETTLED_PRICES
from tiestore.sizing.recommend.baseline import (
    baseline_bound,
    baseline_trial,
    may_build_no_storage,
    unless_it_fails,
    without_new_storage,
)
from tiestore.sizing.recommend.excess import excess_over_bound
from tiestore.sizing.recommend.moves import same_sizes
from tiestore.sizing.recommend.savings import SavingRule, saving_error
from tiestore.sizing.recommend.search import LocalSearch
from tiestore.sizing.recommend.trials import Trial, trials_of
from tiestore.sizing.recommend.under_bound import UnderBoundError, checked_against_bound
from tiestore.sizing.recommend.years import year_spans
from tiestore.verify.sales import WARNING
from tiestore.verify.stamp import with_verified_figures
from tiestore.verify.ties import TIE_NOTE

SAMPLED_APART = (
    "The operator meets no outage. What they lose is sampled apart, at each replay's own sizes, "
    "and added as costs.outages."
)
REPLAY_COLUMNS = [
    *("move", "confidence", "keeps_storage_full", "storage_mwh", "storage_mw", "sizes"),
    *("cost", "verified_cost", "lost_load_cost", "lost_mwh_per_year", "lost_days_per_year"),
    "missed",
    "is_recommended",
    *("saved_cost", "saved_cost_se", "capex", "capex_annuity"),
]


def recommend(
    case: Case,
    inputs: xr.Dataset | None,
    bound: Plan,
    settings: Sizing,
    threads: int = 1,
    with_baseline: bool = True,
) -> Recommendation:
    """With no replay, it is the bound itself."""
    started, sized = time.monotonic(), bound.optimised
    years, notes = case.days.sizes["hour"] / HOURS_A_YEAR, [*sized.notes, *thin_weather(case)]
    if not sized.solved or not settings.replays or inputs is None:
        answer = sized.changed(years=years, notes=notes)
        found = Recommendation.unreplayed(bound, answer, pd.DataFrame(columns=REPLAY_COLUMNS))
        is_built = sized.solved and sized.bought_mwh
        if not is_built:
            return replace(found, baseline=found.plan)
        baseline = unless_it_fails(baseline_bound, case, threads)
        return replace(found, baseline=baseline or nothing_replayed())

    start = sized.sizes.for_system(case.system)
    known = inputs["level"].values.tolist()
    levels = sorted(set(settings.confidence) & set(known)) or [max(known)]
    levels = levels if needs_reserve(case) else levels[:1]
    with trials_of(case, inputs, threads, outage_samples(sized)) as trials:
        trials.bound = sized.proof.bound
        rule = SavingRule(case.system, settings.least_saving, trials.bound)
        search = LocalSearch(trials, settings.replays, rule)
        best = search.run(start, levels)
    bare = None if best.sizes.storage_mwh else best
    if with_baseline and not bare:
        bare = unless_it_fails(baseline_trial, trials, inputs, start, best, threads)
    if bare and settings.replays > 1 and may_build_no_storage(case):
        best = search.against_nothing(best, bare)

    plan = _unchecked_plan(case, best, sized.proof)
    notes = of_the_bound_too(notes)
    notes += [note for note in plan.answer.notes if note not in notes]
    if best.outages:
        notes.append(SAMPLED_APART)
    if best.miss:
        notes.append(
            f"None of the {len(trials.done)} replays met every cap and rule; these sizes came "
            "nearest. Offer more storage or candidates, raise sizing.replays, or ease the rule."
        )
    replayed = plan.answer.changed(
        years=years,
        bound_sizes=start,
        replays=len(trials.done),
        notes=notes,
        usage=Usage(seconds=round(time.monotonic() - started, 3)),
    )
    if plan.operation and (excess := excess_over_bound(case, best, bound)):
        replayed = replayed.changed(operation=plan.operation.changed(excess=excess))
    own = best if same_sizes(best.sizes, start) else search.latest(start, best.replay.policy)
    assert own
    if saving := _main_saving(trials.done, best, own):
        replayed = replayed.changed(saving=saving)
    rows = [
        _row(case, trial, own) | {"move": label, "is_recommended": trial is best}
        for trial, label in zip(trials.done, search.labels, strict=True)
    ]
    table = pd.DataFrame(rows, columns=REPLAY_COLUMNS)
    plan = plan.with_answer(replayed)
    try:
        plan = checked_against_bound(case, best, plan)
    except UnderBoundError as error:
        raise UnderBoundError(str(error), Recommendation(plan, bound, table)) from None
    if bare is None or bare is best:
        return Recommendation(plan, bound, table, plan if bare else nothing_replayed())
    baseline = _unchecked_plan(without_new_storage(case), bare, Proof(status="feasible"))
    return Recommendation(plan, bound, table, baseline)


def of_the_bound_too(notes: list[str]) -> list[str]:
    """The bound's ties, warnings and prices are not the replay's."""
    return [
        it for it in notes if not any(own in it for own in (TIE_NOTE, WARNING, UNSETTLED_PRICES))
    ]


def nothing_replayed() -> Plan:
    unreplayed = Replayed(bound_proof=Proof(status="no_solution", stopped_by="not_replayed"))
    return Plan(unreplayed.stored())


def replayed_plan(case: Case, trial: Trial, bound_proof: Proof) -> Plan:
    trial = trial.held_to(bound_proof.bound)
    return checked_against_bound(case, trial, _unchecked_plan(case, trial, bound_proof))


def _unchecked_plan(case: Case, trial: Trial, bound_proof: Proof) -> Plan:
    hours, cost, bound = case.days.sizes["hour"], trial.replayed_cost, bound_proof.bound
    costs = trial.verdict.costs
    operation = Operation(
        replayed_cost=cost,
        replayed_gap=None if bound is None else cost_share(cost - bound, bound, costs.values()),
        confidence=trial.replay.policy.confidence,
        keeps_storage_full=trial.replay.policy.keeps_full,
        lost_days_per_year=trial.lost_days_per_year,
        starts_per_year=trial.replay.starts(case).sum() * HOURS_A_YEAR / hours,
        breaches_mwh=trial.verdict.breaches_mwh,
        meets_rules=not trial.miss,
        missed_mwh=trial.missed_mwh,
        missed_rules=[*trial.missed_mwh, *trial.nearly_met_mwh],
    )
    answer = Replayed(
        sizes=trial.sizes,
        operation=operation,
        bound_proof=bound_proof,
        currency=case.system.economics.currency,
        hours=hours,
        discounts_salvage=True,
    )
    notes = [*operator_notes(case, trial.sizes), *_nearly_met_notes(trial)]
    answer = answer.changed(notes=notes) if notes else answer
    plan = with_verified_figures(case, trial.replay.plan(case).with_answer(answer))
    if not trial.outages:
        return plan
    costs = plan.evaluation.costs | {"outages": trial.outage_cost}
    evaluation = plan.evaluation.changed(costs=costs, outages=trial.outages)
    return plan.with_answer(plan.answer.changed(evaluation=evaluation))


def _nearly_met_notes(trial: Trial) -> list[str]:
    breaches = [key for key in trial.nearly_met_mwh if key in trial.verdict.breached]
    notes = [
        f"{key} is missed by {mwh:,.0f} MWh a year, through the errors of the last hours. That is "
        "under 0.1%, and counts as met."
        for key, mwh in trial.nearly_met_mwh.items()
        if key not in breaches
    ]
    words = "come to under 0.1% of the load and are paid for as lost load, so they count as met"
    return notes + [f"The breaches ({', '.join(breaches)}) {words}."] * bool(breaches)


def outage_samples(answer: Answer) -> int:
    return outages.samples if (outages := answer.evaluation.outages) else 0


def _main_saving(done: list[Trial], best: Trial, own: Trial) -> Saving | None:
    """That which was followed, or else the largest. ``own`` has the bound's sizes."""
    others = [each for each in done if not each.miss and not same_sizes(each.sizes, own.sizes)]
    trial = min(others, key=lambda each: each.cost, default=own) if best is own else best
    if own.miss or (best is own and trial.cost >= own.cost):
        return None
    sizes = trial.sizes.describe()
    if sizes == own.sizes.describe() and trial is not own:
        sizes = f"the same MWh at {trial.sizes.storage_mw:,.5g} MW"
    return Saving(
        sizes=sizes,
        cost=own.cost - trial.cost,
        cost_se=saving_error(trial, own),
        is_followed=trial is best,
    )


def _row(case: Case, trial: Trial, own: Trial) -> dict[str, Any]:
    offers = storage_offers(case.system).items()
    return {
        "confidence": trial.replay.policy.confidence,
        "keeps_storage_full": trial.replay.policy.keeps_full,
        "storage_mwh": trial.sizes.storage_mwh,
        "storage_mw": trial.sizes.storage_mw,
        "sizes": trial.sizes.describe(),
        "cost": trial.cost,
        "verified_cost": trial.replayed_cost if trial.holds else None,
        "lost_load_cost": trial.verdict.costs.get("lost_load", 0.0) + trial.outage_cost,
        "lost_mwh_per_year": trial.lost_mwh_per_year,
        "lost_days_per_year": trial.lost_days_per_year,
        "missed": ", ".join(trial.missed_mwh),
        "saved_cost": None if trial is own else own.cost - trial.cost,
        "saved_cost_se": None if trial is own else saving_error(trial, own),
        "capex": sum(trial.sizes[key].price_at(offer) for key, offer in offers),
        "capex_annuity": trial.verdict.costs["storage"],
    }


def thin_weather(case: Case) -> list[str]:
    if len(year_spans(case)) > 1:
        return []
    days = case.days.sizes["hour"] // 24
    length = (
        "One year of weather is thin" if days >= 360 else f"{days} days of weather are very thin"
    )
    return [f"{length}: another year may call for other sizes. Add years to see by how much."]
