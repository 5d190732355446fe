"""The best design with no new storage, which the business case measures against."""

import logging
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

import xarray as xr

from tiestore.errors import TiestoreError
from tiestore.formats.case import Case
from tiestore.results.investments import candidate_offers, storage_offers
from tiestore.results.plan import Plan
from tiestore.results.project import Project
from tiestore.results.sizes import Sizes
from tiestore.schema.supply import Rules
from tiestore.sizing.bound import size_history
from tiestore.sizing.recommend.moves import same_sizes
from tiestore.sizing.recommend.trials import Trial, Trials
from tiestore.sizing.searches import InDoubtError

log = logging.getLogger(__name__)
# So little is built that the usual share of it would be far under the noise of the replays.
_HORIZON_SIZE_GAP = 0.1
Baseline = TypeVar("Baseline")


def without_new_storage(case: Case) -> Case:
    none = {"min_modules": 0, "max_modules": 0}
    system = case.system.with_storage(lambda _, offer: offer.model_copy(update=none))
    return case.with_same_additions(system)


def without_storage_vintages(project: Project) -> Project:
    return project.changed(lambda _, stage: without_new_storage(stage))


def may_build_no_storage(case: Case) -> bool:
    return not any(offer.min_modules for offer in storage_offers(case.system).values())


def unless_it_fails(find: Callable[..., Baseline], *arguments: object) -> Baseline | None:
    """The recommendation stands without its baseline."""
    try:
        return find(*arguments)
    except TiestoreError as error:
        log.warning("warning: the design with no new storage could not be worked out: %s", error)
        return None


def baseline_bound(case: Case, threads: int) -> Plan:
    log.info("Sizing with no new storage")
    case = case.with_threads(threads)
    if not case.system.horizon:
        return size_history(without_new_storage(case), with_room=False)
    project = without_storage_vintages(Project(case))
    return size_history(case, with_room=False, project=project)


def baseline_over_horizon(case: Case, threads: int) -> Plan:
    """To be replayed, so it may miss rules. Where they seem to need storage, it is sized without
    them, since it must still keep up with the load."""
    log.info("Sizing with no new storage")
    solver = {"threads": threads, "size_gap": max(case.system.solver.size_gap, _HORIZON_SIZE_GAP)}
    case = case.with_same_additions(case.system.changed(solver=solver))
    project = without_storage_vintages(Project(case))
    with suppress(InDoubtError):
        if (plan := size_history(case, None, False, project, gives_up=True)).solved:
            return plan
    log.info("Sizing with no new storage, and without the regions' rules")
    return size_history(case, None, False, project.changed(lambda _, stage: _without_rules(stage)))


def _without_rules(case: Case) -> Case:
    regions = case.system.regions.items()
    free = {name: region.model_copy(update={"rules": Rules()}) for name, region in regions}
    return Case(case.system.model_copy(update={"regions": free}), case.days)


def baseline_trial(
    searched: Trials, inputs: xr.Dataset, start: Sizes, best: Trial, threads: int
) -> Trial:
    """Run as ``best`` was, which the search found from the bound's sizes, ``start``."""
    case, policy = without_new_storage(searched.case), best.replay.policy
    sizes = _baseline_sizes(case, start, best.sizes, threads)
    trials = Trials(case, inputs, None, searched.outage_samples)
    trials.bound = searched.bound if may_build_no_storage(searched.case) else None
    known = [
        each
        for each in searched.done
        if same_sizes(each.sizes, sizes) and each.replay.policy == policy
    ]
    return trials.settled((known or trials.run([(sizes, policy)]))[-1])


def _baseline_sizes(case: Case, start: Sizes, best: Sizes, threads: int) -> Sizes:
    """Its own bound's candidates, with what the search added to the other's for forecast errors.

    Where nothing on offer meets the rules without storage, it has the recommendation's.
    """
    offers, sized = candidate_offers(case.system), start
    if offers and start.storage_mwh and (bound := baseline_bound(case, threads)).solved:
        sized = bound.sizes
    built = {
        key: offer.size(min(sized.amount(key) + best.amount(key) - start.amount(key), offer.most))
        for key, offer in offers.items()
    }
    return Sizes.of(case.system, built)
