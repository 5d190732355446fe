"""Sizes that the search did not choose, run through every hour on the recommendation's terms."""

import xarray as xr

from tiestore.formats.case import Case
from tiestore.results.answer import Answer, Replayed, sizing_proof
from tiestore.results.plan import Plan
from tiestore.results.proof import Proof
from tiestore.results.sizes import Sizes
from tiestore.simulate.settings import Policy
from tiestore.sizing.recommend.recommendation import outage_samples, replayed_plan
from tiestore.sizing.recommend.savings import yearly_cost_built
from tiestore.sizing.recommend.trials import trials_of
from tiestore.sizing.searches import counted_outages


def replay_sizes(
    case: Case, inputs: xr.Dataset, sizes: Sizes, policy: Policy, beside: Answer | None = None
) -> Plan:
    """``beside`` is a sizing or a recommendation, whose bound and outage samples it shares."""
    samples = outage_samples(beside) if beside else 0
    if not samples and (outages := counted_outages(case)):
        samples = outages.samples_for(sizes, yearly_cost_built(case.system, sizes))
    with trials_of(case, inputs, 1, samples) as trials:
        trial = trials.settled(*trials.run([(sizes, policy)]))
    bound = sizing_proof(beside).bound if beside else None
    return replayed_plan(case, trial, Proof(status="feasible", bound=bound))


def policy_of(recommended: Answer | None, inputs: xr.Dataset) -> Policy:
    """The recommendation's, or with no replay of that, the one that its search starts from."""
    if isinstance(recommended, Replayed):
        return Policy(recommended.operation.confidence, recommended.operation.keeps_storage_full)
    levels = sorted(inputs["level"].values.tolist())
    return Policy(levels[len(levels) // 2])
