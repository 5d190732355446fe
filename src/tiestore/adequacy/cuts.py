"""What a fixed sample of outages loses at any sizes, and planes that lie under it."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from tiestore.adequacy.sampling import counted_blocks, over_blocks
from tiestore.adequacy.system import Measure, OutageSystem
from tiestore.adequacy.tally import ALL, INDICES, MWH, mean_and_error
from tiestore.adequacy.windows import Worths, bound_block
from tiestore.formats.case import Case
from tiestore.results.evaluation import Losses
from tiestore.results.sizes import Sizes


class Cut(NamedTuple):
    """At any sizes x, every dispatch loses at least value + slope·(x − point) MWh a year."""

    point: np.ndarray
    value: float
    slope: np.ndarray
    value_se: float


class OutageSample:
    """Samples ``first`` to ``first + samples``, each one pass over the whole history."""

    def __init__(
        self, case: Case, samples: int, seed: int = 0, first: int = 0, cores: int = 1
    ) -> None:
        self.system = OutageSystem(case)
        self.samples, self.seed, self.cores = range(first, first + samples), seed, cores
        self.keys: list[Measure] = self.system.keys
        self.load_mwh = float(self.system.load_mwh.sum())
        self._known: dict[tuple[float, ...], tuple[np.ndarray, np.ndarray]] = {}
        self._losing: list[tuple[np.ndarray, np.ndarray]] = []
        """Each cut's point, and which samples lost load there."""

    def point(self, sizes: Sizes) -> np.ndarray:
        return self.system.point(sizes)

    def losses(self, point: np.ndarray) -> Losses:
        system, (totals, _) = self.system, self._counted(point)
        figures = np.array(mean_and_error(totals[0], totals[1], len(self.samples))) * system.weight
        figures[:, MWH] *= system.scale_mw
        return Losses(
            **{
                name + end: figure
                for name, column in INDICES.items()
                for end, figure in zip(("", "_se"), figures[:, column].tolist(), strict=True)
            }
        )

    def lost_mwh(self, point: np.ndarray) -> np.ndarray:
        """A year, by sample."""
        return self._counted(point)[1] * self.system.weight

    def cut(self, point: np.ndarray) -> Cut:
        """Where a store has neither MW nor MWh the cut is valid but weak: it credits MW alone."""
        point = np.asarray(point, float).clip(min=0)
        fleet, weight = self.system.fleet(point), self.system.weight
        # A sample that lost nothing with less of everything loses nothing here.
        may_lose = np.ones(len(self.samples), bool)
        for earlier, has_lost in self._losing:
            if (earlier <= point).all():
                may_lose &= has_lost
        worths, by_block = Worths.zeros(fleet), [np.zeros(0)]
        for least, more in over_blocks(
            fleet,
            self.samples.start + np.flatnonzero(may_lose),
            self.cores,
            lambda run, block: bound_block(fleet, run, self.seed, block, self._is_candidate),
        ):
            by_block.append(least)
            worths = Worths(*map(np.add, worths, more))
        least = np.zeros(len(self.samples))
        least[may_lose] = np.concatenate(by_block)
        self._losing.append((point, least > 0))
        value, error = mean_and_error(least.sum(), least @ least, len(self.samples))
        saved = self._by_key(worths, fleet.arcs.row - fleet.regions)
        slope = -np.array([saved[key] for key in self.keys]) * weight / len(self.samples)
        return Cut(point, float(value * weight), slope, float(error * weight))

    def _counted(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Sums and squares by column, and each sample's lost MWh. A search asks again and again."""
        if (key := tuple(point)) not in self._known:
            fleet, totals, lost_mwh = self.system.fleet(point), np.zeros((2, 4)), []
            for counts, each in counted_blocks(fleet, self.seed, self.samples, self.cores):
                totals += counts.sums[ALL], counts.squares[ALL]
                lost_mwh.append(each.sum(axis=1))
            self._known[key] = totals, np.concatenate(lost_mwh)
        return self._known[key]

    @cached_property
    def _is_candidate(self) -> np.ndarray:
        return np.array([key is not None for key in self.system.part_keys], bool)

    def _by_key(self, worths: Worths, link_of_arc: np.ndarray) -> dict[Measure, float]:
        system, saved = self.system, dict[Measure, float]()
        for index, (_, offer) in enumerate(system.stores):
            saved[system.usable_keys[index]] = worths.usable_mwh[index]
            saved[system.power_keys[index]] = worths.part_mw[index] / offer.parts
        for index, link in enumerate(system.links):
            saved[system.link_keys[index]] = worths.pole_mw[link_of_arc == index].sum() / link.poles
        while_out = dict(zip(system.part_keys, worths.while_out, strict=True))
        for key, (region, each_mw) in system.supply_of.items():
            saved[key] = (worths.hourly[region] * each_mw).sum()
            if key in while_out:
                saved[key] = max(saved[key] - while_out[key] * each_mw, 0.0)
        return saved
