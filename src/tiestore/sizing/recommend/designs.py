"""Named designs and the paper's plan, run by the recommendation's operator."""

import xarray as xr

from tiestore.formats.case import Case
from tiestore.results.answer import Answer, Replayed, sizing_proof
from tiestore.results.plan import Plan
from tiestore.results.project import Project
from tiestore.results.proof import Proof
from tiestore.results.sizes import Sizes
from tiestore.simulate.settings import Policy
from tiestore.sizing.bound import project_of
from tiestore.sizing.recommend.given_sizes import policy_of, replay_sizes
from tiestore.sizing.recommend.recommendation import nothing_replayed
from tiestore.sizing.recommend.stage_replays import joined_replays, replay_stage, with_fresh_samples


def replay_design(case: Case, inputs: xr.Dataset, sizes: Sizes, recommended: Answer) -> Plan:
    return replay_given(case, inputs, sizes, policy_of(recommended, inputs), recommended)


def replay_given(
    case: Case, inputs: xr.Dataset, sizes: Sizes, policy: Policy, beside: Answer | None = None
) -> Plan:
    """With a horizon, sizes with no vintage are bought at once, and again as their lives end."""
    if not case.system.horizon:
        return replay_sizes(case, inputs, sizes, policy, beside)
    is_known = beside and beside.solved
    project = Project(case, beside.staging.fade_tables) if beside and is_known else project_of(case)
    has_vintages = any(key.vintage is not None for key in sizes)
    schedule = (project.vintages.within_limits if has_vintages else project.vintages.renewed)(sizes)
    plans = {}
    for year in project.ends:
        plan = replay_stage(project, year, schedule, inputs, policy, beside)
        assert plan.case
        plans[year] = with_fresh_samples(plan.case, plan)
    bound = sizing_proof(beside).bound if beside else None
    return joined_replays(project, schedule, plans, Proof(status="feasible", bound=bound))


def on_the_same_terms(
    case: Case, inputs: xr.Dataset | None, planned: Answer, recommended: Answer
) -> Plan:
    """The paper's plan. It is replayed only if the recommendation was."""
    if not planned.solved or not isinstance(recommended, Replayed) or not inputs:
        return nothing_replayed()
    plan = replay_design(case, inputs, planned.sizes.for_system(case.system), recommended)
    return plan.with_answer(plan.answer.changed(planned_cost=planned.cost))
