"""A build schedule, run through every hour of each stage at the capacity that is left in it."""

from collections.abc import Mapping

import xarray as xr

from tiestore.formats.case import Case
from tiestore.results.answer import Answer, Replayed
from tiestore.results.evaluation import Operation, SampledLosses
from tiestore.results.plan import Plan
from tiestore.results.project import Project
from tiestore.results.proof import Proof
from tiestore.results.shares import cost_share
from tiestore.results.sizes import Sizes
from tiestore.results.staged import joined, mean
from tiestore.simulate.settings import Policy
from tiestore.sizing.fade_tables import table_notes, wear_warnings
from tiestore.sizing.recommend.given_sizes import replay_sizes
from tiestore.sizing.recommend.savings import yearly_cost_built
from tiestore.sizing.recommend.under_bound import checked_over_horizon
from tiestore.verify.stamp import with_verified_horizon


def replay_stage(
    project: Project,
    year: int,
    schedule: Sizes,
    inputs: xr.Dataset,
    policy: Policy,
    beside: Answer | None = None,
) -> Plan:
    """``beside`` is a sizing or a recommendation, whose outage samples it shares."""
    case, sizes = project.settled(year, schedule)
    return replay_sizes(case, inputs, sizes, policy, beside.stages.get(year) if beside else None)


def with_fresh_samples(case: Case, plan: Plan) -> Plan:
    """A stage's outages, whether or not the sizing counted them."""
    if not case.system.has_outages:
        return plan
    # The samplers take a while to import, and most cases need none.
    from tiestore.sizing.outages import Outages

    outages, sizes, counted = Outages(case.with_threads(1)), plan.sizes, plan.evaluation.outages
    built_cost = yearly_cost_built(case.system, sizes)
    outages.draw(counted.samples if counted else outages.samples_for(sizes, built_cost))
    fresh: SampledLosses | None = outages.checked_afresh(sizes).fresh
    answer = plan.answer
    return plan.with_answer(answer.changed(staging=answer.staging.changed(sampled_afresh=fresh)))


def joined_replays(
    project: Project, schedule: Sizes, plans: Mapping[int, Plan], bound_proof: Proof
) -> Plan:
    """What is missed is given at its worst stage, and all else as the weighted mean."""
    answers = {year: Replayed.read(plan.summary) for year, plan in plans.items()}
    operations, first = [each.operation for each in answers.values()], answers[project.first]

    def of_stages(name: str) -> float:
        return mean(project, {year: getattr(it.operation, name) for year, it in answers.items()})

    def worst(name: str) -> dict[str, float]:
        found = [item for each in operations for item in getattr(each, name).items()]
        return dict(sorted(found, key=lambda item: item[1]))

    cost, bound, lines = of_stages("replayed_cost"), bound_proof.bound, first.evaluation.costs
    operation = Operation(
        replayed_cost=cost,
        replayed_gap=None if bound is None else cost_share(cost - bound, bound, lines.values()),
        confidence=first.operation.confidence,
        keeps_storage_full=first.operation.keeps_storage_full,
        lost_days_per_year=of_stages("lost_days_per_year"),
        starts_per_year=of_stages("starts_per_year"),
        breaches_mwh=worst("breaches_mwh"),
        meets_rules=all(each.meets_rules for each in operations),
        missed_mwh=worst("missed_mwh"),
        missed_rules=list(dict.fromkeys(key for each in operations for key in each.missed_rules)),
    )
    notes = [*table_notes(project.tables), *wear_warnings(project.tables, plans)]
    notes += [
        f"The stage from {year} misses {', '.join(each.operation.missed_mwh)}."
        for year, each in answers.items()
        if not each.operation.meets_rules
    ]
    answer = Replayed(
        operation=operation,
        bound_proof=bound_proof,
        currency=first.currency,
        hours=first.hours,
        notes=notes,
        discounts_salvage=True,
    )
    plan = with_verified_horizon(project.case, joined(project, schedule, plans, answer), plans)
    return checked_over_horizon(project, plan)
