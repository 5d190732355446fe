"""The recommendation over a horizon.

The search runs on the first stage alone, which is the decision to be taken now. What it finds
stands in later stages too, so it is followed only if the whole horizon then replays better.

Each step is a function of stored results, so that the workflow can run it as a job of its own.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd
import xarray as xr

from tiestore.formats.case import Case
from tiestore.results.answer import Answer, Replayed, sizing_proof
from tiestore.results.evaluation import Saving
from tiestore.results.investments import Kind, candidate_offers
from tiestore.results.plan import Plan
from tiestore.results.project import Project
from tiestore.results.proof import Proof
from tiestore.results.recommendation import Recommendation
from tiestore.results.sizes import Sizes
from tiestore.schema.horizon import SCHEDULES
from tiestore.schema.sizing import Sizing
from tiestore.simulate.settings import Policy
from tiestore.sizing.recommend.baseline import (
    baseline_over_horizon,
    may_build_no_storage,
    unless_it_fails,
    without_storage_vintages,
)
from tiestore.sizing.recommend.given_sizes import policy_of
from tiestore.sizing.recommend.moves import same_sizes
from tiestore.sizing.recommend.recommendation import (
    SAMPLED_APART,
    nothing_replayed,
    of_the_bound_too,
    recommend,
    thin_weather,
)
from tiestore.sizing.recommend.search import LESS_MISSED
from tiestore.sizing.recommend.stage_replays import joined_replays, replay_stage, with_fresh_samples

BOUND, SEARCHED, BASELINE = SCHEDULES
Replays = Mapping[str, Mapping[int, Plan]]
"""By schedule and stage."""


def recommend_stages(
    case: Case, inputs: xr.Dataset, bound: Plan, settings: Sizing, threads: int
) -> Recommendation:
    """All the steps in turn, for a bound that has a plan."""
    searched = search_first_stage(case, inputs, bound, settings, threads)
    schedules = Schedules(
        case, bound.answer, searched.plan, size_baseline(case, bound.answer, threads)
    )
    replays = {
        name: {year: schedules.replay(name, year, inputs) for year in schedules.project.ends}
        for name in SCHEDULES
    }
    return schedules.recommendation(bound, searched.replays, replays, settings)


def search_first_stage(
    case: Case, inputs: xr.Dataset, bound: Plan, settings: Sizing, threads: int
) -> Recommendation:
    if not bound.solved:
        return recommend(case, None, bound, settings)
    project = Project(case, bound.answer.staging.fade_tables)
    first = bound.stage(project.first, project)
    assert first.case
    return recommend(first.case, inputs, first, settings, threads, with_baseline=False)


def size_baseline(case: Case, bound: Answer, threads: int) -> Answer:
    """Unsolved where there is nothing to size, or nothing meets the rules without storage."""
    if not (bound.solved and bound.bought_mwh and candidate_offers(case.system)):
        return nothing_replayed().answer
    return (unless_it_fails(baseline_over_horizon, case, threads) or nothing_replayed()).answer


@dataclass(frozen=True)
class Schedules:
    """The bound's, the same with the first stage that the search found, and one with no storage."""

    case: Case
    bound: Answer
    searched: Plan
    bare: Answer | None = None

    @cached_property
    def project(self) -> Project:
        return Project(self.case, self.bound.staging.fade_tables)

    def replay(self, name: str, year: int, inputs: xr.Dataset) -> Plan:
        """Nothing for a schedule that is the bound's over again."""
        if not self.bound.solved or (name != BOUND and self._is_the_bounds(name)):
            return nothing_replayed()
        project, schedule, plan = self._project(name), self._schedule(name), self.searched
        case, sizes = project.settled(year, schedule)
        if year != project.first or not same_sizes(sizes, plan.sizes.for_system(case.system)):
            policies = [policy_of(plan.answer, inputs)]
            policies += _more_careful(policies[0], inputs) if name != BASELINE else []
            tried: list[Plan] = []
            for policy in policies:
                if not tried or _missed_mwh(tried[-1].answer):
                    tried.append(replay_stage(project, year, schedule, inputs, policy, self.bound))
            plan = min(_nearest(tried), key=lambda each: each.cost or 0)
        of_all = [*self.bound.stages[year].notes, *thin_weather(case), SAMPLED_APART]
        answer = plan.answer.changed(notes=[it for it in plan.answer.notes if it not in of_all])
        return with_fresh_samples(case, replace(plan.with_answer(answer), case=case))

    def recommendation(
        self, bound: Plan, table: pd.DataFrame, replays: Replays, settings: Sizing
    ) -> Recommendation:
        """``table`` is that of the search's replays."""
        if not bound.solved:
            return recommend(self.case, None, bound, settings)
        plans = {
            name: self._joined(name, own)
            for name, own in replays.items()
            if all(each.solved for each in own.values())
        }
        rivals = [plans[name] for name in (BOUND, SEARCHED) if name in plans]
        # Later stages get no search, so a small miss in one must not cost all that storage saves.
        if BASELINE in plans and settings.replays > 1 and self._may_be_bare:
            is_cheaper = (plans[BASELINE].cost or 0) < min(each.cost or 0 for each in rivals)
            rivals += [plans[BASELINE]] * is_cheaper
        own, rivals, decision = plans[BOUND], _nearest(rivals), sizing_proof(self.bound).decision
        least = settings.least_saving * (decision.built_cost if decision else 0.0)
        chosen = min(rivals, key=lambda each: (each.cost or 0) + least * (each is not own))
        answer, first = chosen.answer, Replayed.read(self.searched.summary)
        answer = answer.changed(
            years=first.years,
            replays=first.replays,
            bound_sizes=self.bound.sizes,
            usage=first.usage,
            notes=[*answer.notes, *self._bound_notes(answer.notes)],
            staging=answer.staging.changed(built_once=self.bound.staging.built_once),
        )
        cheapest = min(rivals, key=lambda each: each.cost or 0)
        if (saving := (own.cost or 0) - (cheapest.cost or 0)) > 0:
            sizes, is_followed = cheapest.sizes.describe(), cheapest is chosen
            found = Saving(sizes=sizes, cost=saving, cost_se=None, is_followed=is_followed)
            answer = answer.changed(saving=found)
        plan = chosen.with_answer(answer)
        if not same_sizes(plan.sizes, first.sizes.for_system(self.case.system)):
            table = table.assign(is_recommended=False)
        return Recommendation(plan, bound, table, plans[BASELINE] if answer.bought_mwh else plan)

    @property
    def _may_be_bare(self) -> bool:
        return all(map(may_build_no_storage, self.project.cases.values()))

    def _project(self, name: str) -> Project:
        return without_storage_vintages(self.project) if name == BASELINE else self.project

    def _schedule(self, name: str) -> Sizes:
        project, planned = self.project, self.bound.staging.schedule
        if name == BASELINE:
            own = self.bare.staging.schedule if self.bare and self.bare.solved else planned
            return Sizes({key: size for key, size in own.items() if key.kind != Kind.STORAGE})
        if name == BOUND:
            return planned
        now = self.searched.sizes.for_system(project.cases[project.first].system)
        bought = {key._replace(vintage=project.first): size for key, size in now.items()}
        return project.vintages.within_limits({**planned, **bought})

    def _is_the_bounds(self, name: str) -> bool:
        if name == BASELINE:
            return not any(key.kind == Kind.STORAGE for key in self._schedule(BOUND)) and (
                self._is_the_bounds(SEARCHED)
            )
        system = self.project.cases[self.project.first].system
        return same_sizes(*(it.sizes.for_system(system) for it in (self.searched, self.bound)))

    def _joined(self, name: str, plans: Mapping[int, Plan]) -> Plan:
        project, schedule = self._project(name), self._schedule(name)
        plans = {y: replace(it, case=project.settled(y, schedule)[0]) for y, it in plans.items()}
        is_covered = name != BASELINE or self._may_be_bare
        proof = sizing_proof(self.bound) if is_covered else Proof(status="feasible")
        return joined_replays(project, schedule, plans, proof)

    def _bound_notes(self, known: list[str]) -> list[str]:
        notes = [*of_the_bound_too(self.bound.notes), *thin_weather(self.case)]
        notes += [SAMPLED_APART] * any(it.evaluation.outages for it in self.bound.stages.values())
        return [note for note in notes if note not in known]


def _more_careful(policy: Policy, inputs: xr.Dataset) -> list[Policy]:
    """What an operator may try in a stage whose rules it misses."""
    most = max(inputs["level"].values.tolist())
    careful = Policy(most, policy.keeps_full), Policy(policy.confidence, True), Policy(most, True)
    return [each for number, each in enumerate(careful) if each not in (policy, *careful[:number])]


def _missed_mwh(answer: Answer) -> float:
    """A year's, summed over any stages."""
    if answer.staging.stages:
        return sum(map(_missed_mwh, answer.stages.values()))
    return sum(answer.operation.missed_mwh.values()) if isinstance(answer, Replayed) else 0.0


def _nearest(plans: list[Plan]) -> list[Plan]:
    """Those that miss no rule, or else about as little as any."""
    missed = [_missed_mwh(each.answer) for each in plans]
    return [
        it for it, mwh in zip(plans, missed, strict=True) if mwh * (1 - LESS_MISSED) <= min(missed)
    ]
