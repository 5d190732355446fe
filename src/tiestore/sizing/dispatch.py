"""A search's schedule as a verified plan: of the one history, or of every stage of a horizon."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from tiestore.errors import VerificationError
from tiestore.formats.case import Case
from tiestore.results.answer import Optimised
from tiestore.results.evaluation import RuleOutcome, SampledOutages
from tiestore.results.plan import Plan
from tiestore.results.project import Project
from tiestore.results.proof import Proof
from tiestore.results.sizes import Sizes
from tiestore.results.staged import joined
from tiestore.results.staging import BuiltOnce
from tiestore.sizing.benders.found import Found
from tiestore.sizing.fade_tables import table_notes
from tiestore.sizing.notes import UNSETTLED_PRICES, outage_notes
from tiestore.sizing.problem import exact_cost
from tiestore.solve.prices import hourly_prices, rule_prices
from tiestore.solve.stacked import Stage
from tiestore.solve.tables import to_plan
from tiestore.verify import verify
from tiestore.verify.stamp import with_verified_figures, with_verified_horizon

if TYPE_CHECKING:
    from tiestore.sizing.outages import Outages


@dataclass(frozen=True)
class Dispatch:
    """One stage's part of a schedule, not yet verified."""

    case: Case
    plan: Plan
    cost: float
    rule_prices: dict[str, dict[str, float]]

    @classmethod
    def of(
        cls,
        case: Case,
        standing: Sizes | None,
        stage: Stage,
        whole: np.ndarray,
        found: Found,
        outages: Outages | None,
        answer: Optimised,
    ) -> Dispatch:
        assert found.schedule
        layout, solution, prices = stage.layout, whole[stage.columns], found.schedule.row_prices
        prices = None if prices is None else prices[stage.rows] / stage.weight
        hourly = None if prices is None else hourly_prices(layout, prices)
        plan, cost = to_plan(layout, solution, answer, hourly), exact_cost(layout, solution)
        answer = plan.optimised.changed(sizes=standing) if standing else plan.optimised
        by_rule = {} if prices is None else rule_prices(layout, prices)
        priced = [RuleOutcome(key=key, **price) for key, price in by_rule.items()]
        evaluation = answer.evaluation.changed(rules=priced)
        if outages:
            sampled = _sampled_outages(case, plan.with_answer(answer), outages, found)
            cost -= layout.coefficients(layout.model.costs["outages"]) @ solution
            cost += sampled.beyond_dispatch_mwh_per_year * outages.price
            evaluation = evaluation.changed(outages=sampled)
            answer = answer.changed(notes=answer.notes + outage_notes(sampled, answer.currency))
        return cls(case, plan.with_answer(answer.changed(evaluation=evaluation)), cost, by_rule)

    def verified(self, proof: Proof, notes: Sequence[str] = ()) -> Plan:
        answer = self.plan.optimised
        answer = answer.changed(proof=proof, notes=[*answer.notes, *notes])
        try:
            return with_verified_figures(self.case, self.plan.with_answer(answer), self.rule_prices)
        except VerificationError:
            # The cuts that gave the prices may know too little. Any other fault is raised again.
            plan = self.plan.with_answer(answer.changed(notes=[*answer.notes, UNSETTLED_PRICES]))
            return with_verified_figures(self.case, replace(plan, prices=plan.prices[:0]))


def horizon_plan(
    project: Project,
    schedule: Sizes,
    dispatches: Sequence[Dispatch],
    answer: Optimised,
    once: BuiltOnce | None,
) -> Plan:
    """``answer`` has the horizon's proof."""
    proof, plans = answer.proof, {}
    for (year, weight), dispatch in zip(project.weights.items(), dispatches, strict=True):
        own = Proof(status=proof.status, stopped_by=proof.stopped_by, objective=dispatch.cost)
        if proof.objective is not None and proof.bound is not None and dispatch.cost:
            # Whatever this stage could save with these vintages, the horizon would save too.
            own = own.changed(
                gap=(proof.objective - proof.bound) / weight / abs(dispatch.cost),
                requested_gap=proof.requested_gap,
            )
        plans[year] = dispatch.verified(own)
    answer = answer.changed(notes=[*answer.notes, *table_notes(project.tables)])
    plan = joined(project, schedule, plans, answer)
    if once:
        saving = None if once.cost is None else once.cost - (proof.objective or 0.0)
        staging = plan.answer.staging.changed(built_once=once.changed(saving=saving))
        plan = plan.with_answer(plan.answer.changed(staging=staging))
    return with_verified_horizon(project.case, plan, plans)


def _sampled_outages(case: Case, plan: Plan, outages: Outages, found: Found) -> SampledOutages:
    verdict, sizes = verify(case, plan), plan.sizes.for_system(case.system)
    if verdict.capacity_by_technology_mwh:
        sizes = sizes.with_capacity(verdict.capacity_by_technology_mwh)
    beyond_mwh = outages.beyond(sizes, verdict.lost_mwh_per_year)
    return outages.checked_afresh(sizes).changed(
        beyond_dispatch_mwh_per_year=beyond_mwh, bound_for_lole=found.untightened_bound
    )
