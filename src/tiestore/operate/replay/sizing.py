"""Search for the least storage that gets through a given share of the training days."""

import logging
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from itertools import repeat
from typing import Any

import numpy as np
import xarray as xr

from tiestore.formats.sizes import Sizes as Fleet
from tiestore.operate.replay.days import RealDay, consecutive_runs, peak_mw, real_days
from tiestore.operate.replay.fleets import sized_like, storage_cost
from tiestore.operate.replay.foresight import Foresight
from tiestore.operate.replay.operator import Operator
from tiestore.operate.replay.record import lost_mw
from tiestore.schema.system import System

log = logging.getLogger(__name__)

TOLERANCE_MW = 1e-3
_WEEK = 7
# The work is cut the same way whatever the number of cores, so the answer is the same too.
_BATCH_DAYS = 40
_SPLIT_TRIAL_DAYS = 20
Split = Callable[[int], dict[str, int]]


def aged_fleet(system: System, modules: dict[str, int], base: dict[str, Any]) -> Fleet:
    first = {(name, system.regions[name].technologies[0].name): n for name, n in modules.items()}
    return sized_like(system, first, Fleet.of_summary(system, base) if base["storage"] else None)


def search_days(inputs: xr.Dataset, most: int) -> xr.Dataset:
    """The training days, or evenly spread weeks of them if there are more than ``most``."""
    training = inputs.isel(day=~inputs["is_test"].values)
    count = training.sizes["day"]
    if count <= most:
        return training
    firsts = np.linspace(0, count - _WEEK, most // _WEEK).round().astype(int)
    return training.isel(day=np.unique(firsts[:, None] + np.arange(_WEEK)))


def _lost_by_day(
    system: System, fleet: Fleet, persistence: np.ndarray, peak: float, runs: list[list[RealDay]]
) -> list[np.ndarray]:
    operator = Operator(system, fleet, persistence, peak)
    return [lost_mw(day) for run in runs for day in operator.run(run)]


@dataclass
class _Replayer:
    system: System
    base_summary: dict[str, Any]
    inputs: xr.Dataset
    pool: Executor

    def lost_mw(self, modules: dict[str, int], asked: np.ndarray) -> np.ndarray:
        """By (asked day, hour, region). The day before each is replayed too, to set its state."""
        dates, days = self.inputs["day"].values, real_days(self.system, self.inputs)
        before = np.flatnonzero(np.isin(dates + np.timedelta64(1, "D"), dates[asked]))
        replayed = np.union1d(asked, before)
        batches: list[list[list[RealDay]]] = [[]]
        for run in consecutive_runs(dates[replayed]):
            if sum(map(len, batches[-1])) >= _BATCH_DAYS:
                batches.append([])
            batches[-1].append([days[index] for index in replayed[run]])
        fleet = aged_fleet(self.system, modules, self.base_summary)
        settings = map(
            repeat, (self.system, fleet, self.inputs["persistence"].values, peak_mw(self.inputs))
        )
        lost = [day for batch in self.pool.map(_lost_by_day, *settings, batches) for day in batch]
        log.info("Replayed %d training days with modules %s", len(replayed), modules)
        return np.array(lost)[np.isin(replayed, asked)]


def _fails(lost_mw: np.ndarray) -> np.ndarray:
    return lost_mw.sum(axis=2).max(axis=1) > TOLERANCE_MW


def size_for_targets(
    system: System,
    base_summary: dict[str, Any],
    inputs: xr.Dataset,
    targets: list[float],
    pool: Executor,
) -> list[dict[str, Any]]:
    """For each target: the modules, the share of these days served, and what is short if unmet."""
    search = _Search(_Replayer(system, base_summary, inputs, pool))
    return [search.size_for(target) for target in targets]


class _Search:
    """Bisection on the total modules, which assumes that more storage serves no fewer days.

    So each step replays only the days whose outcome is still open. The size that comes out is then
    replayed on all days, and raised if the assumption flattered it.
    """

    def __init__(self, replayer: _Replayer) -> None:
        self.replayer = replayer
        regions = replayer.system.regions.items()
        self.offers = {
            name: region.technologies[0] for name, region in sorted(regions) if region.storage
        }
        self.fewest = sum(offer.min_modules for offer in self.offers.values())
        self.most = sum(offer.max_modules for offer in self.offers.values())
        self.every_day = np.arange(replayer.inputs.sizes["day"])
        self.fails_at = np.full(len(self.every_day), self.fewest - 1)
        self.served_at = np.full(len(self.every_day), self.most + 1)
        self.full_replays: dict[int, np.ndarray] = {}
        planned = sum(size["modules"] for size in replayer.base_summary["storage"].values())
        self.first_total = int(np.clip(planned, self.fewest, self.most))
        self.split = self._best_split()

    def size_for(self, target: float) -> dict[str, Any]:
        needed = np.ceil(round(target * len(self.every_day), 9))
        low, high = self.fewest - 1, self.most
        while high - low > 1:
            # Doubling before halving spares the many days that a small battery already serves.
            total = (
                self.first_total
                if low < self.first_total < high
                else min((low + high) // 2, 2 * low + 2)
            )
            low, high = (low, total) if self._serves(total, needed) else (total, high)
        step = 1
        while (~_fails(self._replay_all(high))).sum() < needed and high < self.most:
            high, step = min(self.most, high + step), 2 * step
        lost_mw = self._replay_all(high)
        served = ~_fails(lost_mw)
        reached = bool(served.sum() >= needed)
        return {
            "target": target,
            "modules": self.split(high),
            "training_days": len(served),
            "training_days_served": float(served.mean()),
            "reached": reached,
            "shortfall": "" if reached else self._describe_shortfall(lost_mw),
        }

    def _serves(self, total: int, needed: float) -> bool:
        undecided = np.flatnonzero((self.fails_at < total) & (total < self.served_at))
        sure = (self.served_at <= total).sum()
        if sure < needed <= sure + len(undecided):
            self._learn(total, undecided, self.replayer.lost_mw(self.split(total), undecided))
        return bool((self.served_at <= total).sum() >= needed)

    def _learn(self, total: int, days: np.ndarray, lost_mw: np.ndarray) -> None:
        failed, served = days[_fails(lost_mw)], days[~_fails(lost_mw)]
        self.fails_at[failed] = np.maximum(self.fails_at[failed], total)
        self.served_at[served] = np.minimum(self.served_at[served], total)

    def _replay_all(self, total: int) -> np.ndarray:
        if total not in self.full_replays:
            self.full_replays[total] = self.replayer.lost_mw(self.split(total), self.every_day)
        return self.full_replays[total]

    def _best_split(self) -> Split:
        """Of an even split and each region first: the one that saves most on days that fail."""
        splits = [partial(self._spread, first) for first in (None, *self.offers)]
        if len(self.offers) < 2:
            return splits[0]
        system, summary = self.replayer.system, self.replayer.base_summary
        lost_mw = self.replayer.lost_mw(splits[0](self.first_total), self.every_day)
        failing = self.every_day[_fails(lost_mw)]
        if not len(failing):
            return self._keep(splits[0], lost_mw)
        sample = np.unique(failing[np.linspace(0, len(failing) - 1, _SPLIT_TRIAL_DAYS).astype(int)])
        total = min(max(2 * self.first_total, self.most // 8), self.most)

        def badness(split: Split) -> tuple[int, float, float]:
            lost = self.replayer.lost_mw(split(total), sample)
            cost = storage_cost(system, aged_fleet(system, split(total), summary))
            return int(_fails(lost).sum()), round(lost.sum()), cost

        best = min(splits, key=badness)
        return self._keep(best, lost_mw) if best is splits[0] else best

    def _keep(self, split: Split, first_lost_mw: np.ndarray) -> Split:
        self.full_replays[self.first_total] = first_lost_mw
        self._learn(self.first_total, self.every_day, first_lost_mw)
        return split

    def _spread(self, first: str | None, total: int) -> dict[str, int]:
        """Fill ``first`` up to its limit, and spread the other modules evenly."""
        modules = {name: offer.min_modules for name, offer in self.offers.items()}
        for _ in range(total - self.fewest):
            room = [
                name for name, offer in self.offers.items() if modules[name] < offer.max_modules
            ]
            modules[first if first in room else min(room, key=modules.__getitem__)] += 1
        return modules

    def _describe_shortfall(self, lost_mw: np.ndarray) -> str:
        inputs = self.replayer.inputs
        day = lost_mw.sum(axis=(1, 2)).argmax()
        hour, region = np.unravel_index(lost_mw[day].argmax(), lost_mw[day].shape)
        date = np.datetime_as_string(inputs["day"].values[day], "D")
        system, days = self.replayer.system, real_days(self.replayer.system, inputs)
        fleet = aged_fleet(system, self.split(self.most), self.replayer.base_summary)
        foresight, failing = (
            Foresight(system, fleet, peak_mw(inputs)),
            np.flatnonzero(_fails(lost_mw)),
        )
        hopeless = sum(foresight.lost_mwh(days[index]) > TOLERANCE_MW for index in failing)
        return (
            f"With the most storage allowed, {len(failing)} of {len(lost_mw)} training days still "
            f"lose load. The worst, {date}, lacks {lost_mw[day].sum():,.0f} MWh, and "
            f"{lost_mw[day].max():,.0f} MW in {inputs['region'].values[region]} at hour {hour}. "
            f"Even known in advance and begun with full storage, {hopeless} of them would fail: "
            "those need more firm generation, max_modules or room on the link. Any others need "
            "more energy to charge from, or a higher confidence so that more units are committed."
        )
