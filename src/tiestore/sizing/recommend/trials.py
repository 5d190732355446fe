"""Replays of one history with different sizes, in parallel, each with the verifier's figures.

What ageing leaves of a battery depends on how it was run. So a replay is given a capacity, and it
holds only if its own wear leaves at least that much.
"""

import logging
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from loky import ProcessPoolExecutor
from threadpoolctl import threadpool_limits

from tiestore.errors import InputError
from tiestore.formats.case import Case
from tiestore.formats.hours_table import HOURS_A_YEAR
from tiestore.lifeline import end_with
from tiestore.model.assets import make_stores
from tiestore.results.evaluation import SampledOutages
from tiestore.results.investments import Kind
from tiestore.results.sizes import Sizes
from tiestore.schema.storage import Storage
from tiestore.schema.system import System
from tiestore.simulate.replay import Replay
from tiestore.simulate.settings import Policy
from tiestore.simulate.wear import capacity_price, fade_share
from tiestore.sizing.recommend.misses import missed_mwh, nearly_met_mwh
from tiestore.verify import Verdict, verify
from tiestore.verify.audit import tolerance_mw

log = logging.getLogger(__name__)

# As shares of the installed energy.
_MARGIN, _MOST_UNUSED, _NEAR_ENOUGH = 0.003, 0.007, 0.02
# A first guess at the wear, by whether storage is kept full.
_FIRST_MEAN_LEVEL, _FIRST_LIFE_A_YEAR = {False: 0.35, True: 0.7}, 0.014
# More room is used, and that takes back about this much of it.
_FEEDBACK = 0.15
_MOST_SETTLINGS = 8


@dataclass(frozen=True)
class Trial:
    replay: Replay
    verdict: Verdict
    cost: float
    """As verified, plus outages. Capacity that was used but is not left, or the reverse, is
    counted at its price."""
    outages: SampledOutages | None
    """What sampled outages lose at these sizes; None if they are not counted."""
    short_mwh: np.ndarray
    """By day: lost, or not sent."""
    lost_days_per_year: float
    missed_mwh: dict[str, float]
    """A year, for each cap or rule that is not met."""
    holds: bool
    wastes_capacity: bool
    nearly_met_mwh: dict[str, float]
    """The misses that are too small to count."""

    def held_to(self, bound: float | None) -> "Trial":
        """No miss is too small to count if it takes the cost under the bound."""
        if bound is None or not self.nearly_met_mwh or self.replayed_cost >= bound:
            return self
        return replace(self, missed_mwh=self.missed_mwh | self.nearly_met_mwh, nearly_met_mwh={})

    @property
    def sizes(self) -> Sizes:
        return self.replay.sizes

    @property
    def is_settled(self) -> bool:
        return self.holds and not self.wastes_capacity

    @property
    def unused_share(self) -> float:
        """Of all that is installed: what ageing left, and the operator was not allowed to use."""
        stores = self.sizes.standing(Kind.STORAGE)
        left_mwh = sum(self.verdict.capacity_by_technology_mwh.values())
        return (left_mwh - stores.capacity_left_mwh) / (stores.installed_mwh or 1)

    @property
    def outage_cost(self) -> float:
        return self.outages.added_cost if self.outages else 0.0

    @property
    def replayed_cost(self) -> float:
        return self.verdict.true_cost + self.outage_cost

    @property
    def shortfall_cost(self) -> float:
        costs = self.verdict.costs
        return costs.get("lost_load", 0.0) + costs.get("breaches", 0.0) + self.outage_cost

    @property
    def lost_mwh_per_year(self) -> float:
        added_mwh = self.outages.added_lost_mwh_per_year if self.outages else 0.0
        return self.verdict.lost_mwh_per_year + added_mwh

    @property
    def miss(self) -> float:
        return sum(self.missed_mwh.values())


class Trials:
    def __init__(
        self, case: Case, inputs: xr.Dataset, pool: Executor | None, outage_samples: int
    ) -> None:
        self.case, self.inputs, self.pool = case, inputs, pool
        self.outage_samples = outage_samples
        self.done: list[Trial] = []
        self.bound: float | None = None
        """If it is set, each trial is held to it."""

    def run(
        self, choices: Sequence[tuple[Sizes, Policy]], like: Trial | None = None
    ) -> list[Trial]:
        """Storage is expected to fade as it did in ``like``."""
        return self._run([(self._aged(*choice, like, _MARGIN), choice[1]) for choice in choices])

    def settled(self, trial: Trial) -> Trial:
        """The same sizes, replayed until the capacity that they use is one that ageing leaves."""
        tried = [trial]
        while not trial.is_settled and len(tried) <= _MOST_SETTLINGS:
            if trial.holds and len(tried) > 1 and trial.unused_share <= _NEAR_ENOUGH:
                break
            margin = 1.5 * _MARGIN * 2 ** sum(not each.holds for each in tried[1:])
            aged = (
                _at_fixed_point(self.case.system, tried[-2], trial, margin)
                if len(tried) > 1
                else self._aged(trial.sizes, trial.replay.policy, trial, margin)
            )
            now, then = (sizes.standing(Kind.STORAGE) for sizes in (trial.sizes, aged))
            gain_mwh = then.capacity_left_mwh - now.capacity_left_mwh
            if trial.holds and gain_mwh <= _MARGIN * now.installed_mwh:
                break
            (trial,) = self._run([(aged, trial.replay.policy)])
            tried.append(trial)
        if not (holding := [each for each in tried if each.holds]):
            raise InputError(
                "storage: as the operator runs it, ageing leaves less than min_level. Lower "
                "min_level, ageing.year or the rates of fade."
            )
        return min(holding, key=lambda each: (bool(each.miss), each.unused_share))

    def _run(self, choices: list[tuple[Sizes, Policy]]) -> list[Trial]:
        # Another process could not be sent a lambda, and needs only what it added.
        case = self.case.with_same_additions(self.case.system.with_functions())
        jobs = [(case, self.inputs, *choice, self.outage_samples) for choice in choices]
        mapped = self.pool.map if self.pool and len(jobs) > 1 else map
        for found in mapped(_try, jobs):
            trial = found.held_to(self.bound)
            self.done.append(trial)
            log.info(
                "Replay %d: %s MWh at %g%% costs %s and loses %s MWh a year%s",
                len(self.done),
                f"{trial.sizes.storage_mwh:,.6g}",
                100 * trial.replay.policy.confidence,
                f"{trial.cost:,.6g}",
                f"{trial.lost_mwh_per_year:,.6g}",
                f"; it misses {', '.join(trial.missed_mwh)}" if trial.miss else "",
            )
        return self.done[len(self.done) - len(jobs) :]

    def _aged(self, sizes: Sizes, policy: Policy, like: Trial | None, margin: float) -> Sizes:
        system, left_mwh, level = self.case.system, {}, _FIRST_MEAN_LEVEL[policy.keeps_full]
        for key, offer in _offers(system).items():
            if offer.retention:
                left_mwh[key] = system.economics.left_by_table(offer, sizes.storage[key].energy_mwh)
                continue
            share = 1 - fade_share(offer, system.economics, level, _FIRST_LIFE_A_YEAR)
            if like and offer.ageing and (known_mwh := like.sizes.storage[key].installed_mwh):
                found = like.verdict.capacity_by_technology_mwh[key] / known_mwh
                unused = max(found - like.sizes.storage[key].capacity_left_mwh / known_mwh, 0)
                share = found - _FEEDBACK * unused - margin
            left_mwh[key] = max(share, offer.min_level) * sizes.storage[key].installed_mwh
        return sizes.with_capacity(left_mwh)


@contextmanager
def trials_of(
    case: Case, inputs: xr.Dataset, threads: int = 1, outage_samples: int = 0
) -> Iterator[Trials]:
    """``outage_samples`` is how many the bound was sized on. Threads change no result."""
    if threads == 1:
        yield Trials(case, inputs, None, outage_samples)
        return
    # Unlike the standard library's workers, these do not run the caller's script again.
    with ProcessPoolExecutor(threads, initializer=end_with, initargs=(os.getpid(),)) as pool:
        yield Trials(case, inputs, pool, outage_samples)


def _try(job: tuple[Case, xr.Dataset, Sizes, Policy, int]) -> Trial:
    case, inputs, sizes, policy, outage_samples = job
    with threadpool_limits(1):
        replay = Replay.run(case, inputs, sizes, policy)
        verdict = verify(case, replay.plan(case))
    aged = sizes.with_capacity(verdict.capacity_by_technology_mwh)
    outages = _outages_at(case, aged, outage_samples) if outage_samples else None
    cost, holds, wastes = verdict.true_cost + (outages.added_cost if outages else 0.0), True, False
    for index, (key, offer) in enumerate(_offers(case.system).items()):
        given_mwh, left_mwh = (
            sizes.storage[key].capacity_left_mwh,
            verdict.capacity_by_technology_mwh[key],
        )
        installed_mwh = sizes.storage[key].installed_mwh
        used_mwh = max(replay.log["energy"][:, index].max(), replay.log["first_mwh"][0, index])
        holds &= bool(used_mwh <= left_mwh + tolerance_mw(case.peak_mw) / 2)
        if used_mwh >= given_mwh - tolerance_mw(case.peak_mw):
            cost += capacity_price(offer, case.system.economics) * (given_mwh - left_mwh)
            wastes |= left_mwh - given_mwh > _MOST_UNUSED * installed_mwh
    lost_mwh, short_mwh = (replay.short_mwh(case, with_unsent) for with_unsent in (False, True))
    lost_days = float((lost_mwh > 0).mean() * HOURS_A_YEAR / 24)
    missed, nearly = (
        missed_mwh(case, verdict, replay.short_mw(case), outages),
        nearly_met_mwh(case, verdict),
    )
    return Trial(
        replay, verdict, cost, outages, short_mwh, lost_days, missed, holds, wastes, nearly
    )


def _at_fixed_point(system: System, earlier: Trial, later: Trial, margin: float) -> Sizes:
    """By the secant, the capacity whose own wear leaves as much. More room brings more wear."""
    capacity_mwh = {}
    for key, offer in _offers(system).items():
        size, left_mwh = later.sizes.storage[key], later.verdict.capacity_by_technology_mwh[key]
        more_given = size.capacity_left_mwh - earlier.sizes.storage[key].capacity_left_mwh
        more_worn = earlier.verdict.capacity_by_technology_mwh[key] - left_mwh
        feedback = max(more_worn / more_given, 0) if more_given else 0
        mwh = size.capacity_left_mwh + (left_mwh - size.capacity_left_mwh) / (1 + feedback)
        mwh -= margin * size.installed_mwh * bool(offer.wear)
        capacity_mwh[key] = max(mwh, offer.min_level * size.installed_mwh)
    return later.sizes.with_capacity(capacity_mwh)


def _outages_at(case: Case, sizes: Sizes, samples: int) -> SampledOutages:
    # The samplers take a while to import, and most cases need none.
    from tiestore.sizing.outages import Outages

    outages = Outages(case.with_threads(1))
    outages.draw(samples)
    return outages.at_sizes(sizes)


def _offers(system: System) -> dict[tuple[str, str], Storage]:
    return {(store.region, store.offer.name): store.offer for store in make_stores(system)}
