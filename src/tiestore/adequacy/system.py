"""A case as the sampler sees it, at any sizes."""

import hashlib
import json
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tiestore.adequacy.arrays import Arcs, Dams, Parts, Stores, SystemArrays
from tiestore.adequacy.calendar import history_hours
from tiestore.errors import InputError
from tiestore.formats.case import Case, hourly_profile
from tiestore.formats.hours_table import HOURS_A_YEAR
from tiestore.results.sizes import Sizes
from tiestore.schema.outages import Outage
from tiestore.schema.supply import Hydro
from tiestore.schema.system import System

Key = tuple[str | int, ...]
"""One of the sizes:

("usable_mwh", region, technology)   capacity left after ageing, above the lowest level
("power_mw", region, technology)     all that is installed
("link_mw", link)                    added
("wind", region), ("pv", region)     added, as a share of the series
("unit", region, kind, number)       the share built of one candidate unit, counted from 0
("firm_mw", region)                  capacity that never fails
"""
# As shares of the peak load. A limit of 1e15 MW would swamp the load's digits.
_TINY, _AMPLE = 1e-10, 1e4


class _Part(NamedTuple):
    name: Key
    row: int
    amount: float
    outage: Outage


def has_outages(system: System) -> bool:
    regions = system.regions.values()
    outages = [kind.outage for region in regions for kind in region.thermal]
    outages += [offer.outage for region in regions for offer in region.technologies]
    outages += [link.outage for link in system.links]
    return any(each and each.rate > 0 for each in outages)


class OutageSystem:
    """Everything is in the order of its name, so the order in the file changes no result."""

    def __init__(self, case: Case) -> None:
        if not case.is_history:
            raise InputError(
                "days: outages are sampled over every hour of history, and this case has typical "
                "days. Give it a table of `hours`; a study writes one as cases/history.yaml."
            )
        self.case, system = case, case.system
        self.regions = sorted(system.regions)
        self.links = sorted(system.links, key=lambda link: link.name)
        self.stores = [
            (name, offer)
            for name in self.regions
            for offer in sorted(system.regions[name].technologies, key=lambda offer: offer.name)
        ]
        self.hours = history_hours(case.days)
        self.load_mw = self._series("load_mw")
        self.weight = HOURS_A_YEAR / self.load_mw.shape[1]
        """Turns a sum over the history into a yearly figure."""
        self.load_mwh = self.load_mw.clip(min=0).sum(axis=1) * self.weight
        self.scale_mw = float(self.load_mw.clip(min=0).sum(axis=0).max()) or 1.0

        self.supply_of: dict[Key, tuple[int, np.ndarray | float]] = {}
        """For each size that adds supply: its region, and the MW of one of it while it works."""
        self._spare_mw = self._series("renewable_mw") - self.load_mw
        self._parts = [*self._add_units(), *self._poles_and_parts()]
        self._dams = self._add_supplies()
        self._ways = [
            (
                index,
                (self.regions.index(tail), self.regions.index(head)),
                min(limit_mw, _AMPLE * self.scale_mw),
            )
            for index, link in enumerate(self.links)
            for (tail, head), limit_mw, exists in (
                ((link.source, link.target), link.max_mw, link.max_mw >= 0),
                ((link.target, link.source), -link.min_mw, link.min_mw < 0),
            )
            if exists
        ]
        self.keys: list[Key] = [
            *(
                (what, name, offer.name)
                for name, offer in self.stores
                for what in ("usable_mwh", "power_mw")
            ),
            *(("link_mw", link.name) for link in self.links if link.candidate),
            *self.supply_of,
        ]
        self.part_keys = [part.name for part in self._parts]
        """A candidate unit's is among ``keys``."""
        self._chains = self._as_chains()

    def point(self, sizes: Sizes) -> np.ndarray:
        """In the order of ``keys``."""
        given: dict[Key, float] = {}
        for name, offer in self.stores:
            size = sizes.storage[name, offer.name]
            floor_mwh = offer.min_level * (offer.existing_mwh + size.modules * offer.module_mwh)
            given["usable_mwh", name, offer.name] = max(size.capacity_left_mwh - floor_mwh, 0.0)
            given["power_mw", name, offer.name] = offer.existing_power_mw + size.power_mw
        for link, added_mw in sizes.added.get("link_mw", {}).items():
            given["link_mw", link] = added_mw
        for name, kinds in sizes.added.get("units", {}).items():
            for kind, count in kinds.items():
                given |= {("unit", name, kind, number): 1.0 for number in range(round(count))}
        for series in ("wind", "pv"):
            growth = dict(zip(self.regions, sizes.growth(self.case.system, series), strict=True))
            for name, added_mw in sizes.added.get(f"{series}_mw", {}).items():
                given[series, name] = growth.get(name) or added_mw
        for key in given.keys() - set(self.keys):
            if given[key]:
                raise InputError(
                    f"it adds {key[0]} for '{' '.join(map(str, key[1:3]))}', beyond what "
                    "this case offers as a candidate. Name a sizing of this system."
                )
        return np.array([given.get(key, 0.0) for key in self.keys])

    def fleet(self, point: np.ndarray) -> SystemArrays:
        size = dict(zip(self.keys, np.asarray(point, float).clip(min=0), strict=True))
        counts = [link.poles for link in self.links] + [offer.parts for _, offer in self.stores]
        working = np.vstack([self._spare_mw, np.outer(counts, np.ones(self._spare_mw.shape[1]))])
        for key, (region, each_mw) in self.supply_of.items():
            if size[key]:
                working[region] += size[key] * each_mw
        built = np.array([size.get(key, 1.0) for key in self.part_keys])
        first_store = len(self.regions) + len(self.links)
        stores = Stores(
            region=np.array([self.regions.index(name) for name, _ in self.stores], np.int64),
            row=first_store + np.arange(len(self.stores), dtype=np.int64),
            part_mw=np.array([size["power_mw", at, it.name] / it.parts for at, it in self.stores]),
            usable_mwh=np.array([size["usable_mwh", at, it.name] for at, it in self.stores]),
            efficiency=np.sqrt([offer.round_trip_efficiency for _, offer in self.stores]),
        )
        return SystemArrays(
            all_working=np.ascontiguousarray(working),
            regions=len(self.regions),
            links=len(self.links),
            scale_mw=self.scale_mw,
            tiny_mw=_TINY * self.scale_mw,
            parts=self._chains._replace(amount=self._chains.amount * built),
            arcs=self._arcs([size.get(("link_mw", link.name), 0.0) for link in self.links]),
            stores=stores,
            dams=self._dams,
            hours=self.hours,
        )

    def _series(self, name: str) -> np.ndarray:
        """By (region, hour)."""
        series = self.case.days[name].sel(region=self.regions)
        return np.array(series.transpose("day", "region", "hour").values[0], float)

    def _add_units(self) -> Iterator[_Part]:
        for row, name in enumerate(self.regions):
            region = self.case.system.regions[name]
            for kind in sorted(region.thermal, key=lambda kind: kind.name):
                unit_mw = min(kind.max_mw, _AMPLE * self.scale_mw)
                self._spare_mw[row] += kind.count * unit_mw
                for number in range(-kind.count, kind.candidate.max_units if kind.candidate else 0):
                    key = ("unit", name, kind.name, number)
                    if number >= 0:
                        self.supply_of[key] = row, unit_mw
                    if kind.outage and kind.outage.rate > 0:
                        yield _Part(key, row, unit_mw, kind.outage)
            for series, offer in region.candidates.offered.items():
                if f"{series}_mw" in self.case.days and offer.installed_mw:
                    self.supply_of[series, name] = row, self._series(f"{series}_mw")[row]
            self.supply_of["firm_mw", name] = row, 1.0

    def _poles_and_parts(self) -> Iterator[_Part]:
        owners = [
            *((("pole", link.name), link.poles, link.outage) for link in self.links),
            *(
                (("part", name, offer.name), offer.parts, offer.outage)
                for name, offer in self.stores
            ),
        ]
        for row, (name, count, outage) in enumerate(owners, len(self.regions)):
            if outage and outage.rate > 0:
                yield from (_Part((*name, number), row, 1.0, outage) for number in range(count))

    def _as_chains(self) -> Parts:
        outages = [part.outage for part in self._parts]
        fails = np.array([min(each.failure_chance, 1.0) for each in outages])
        mends = np.array([(each.rate < 1) / each.repair_h for each in outages])
        with np.errstate(divide="ignore"):
            return Parts(
                identity=np.array([self._identity(key) for key in self.part_keys], np.uint64),
                row=np.array([part.row for part in self._parts], np.int64),
                amount=np.array([part.amount for part in self._parts], float),
                rate=np.array([each.rate for each in outages], float),
                log_stays_up=np.log1p(-fails),
                log_stays_out=np.log1p(-mends),
            )

    def _identity(self, key: Key) -> int:
        """A candidate unit fails alike before it is built and once it counts as existing."""
        if key[0] == "unit":
            kinds = self.case.system.regions[str(key[1])].thermal
            key = (*key[:3], int(key[3]) + next(it.count for it in kinds if it.name == key[2]))
        return int.from_bytes(hashlib.sha256(json.dumps(key).encode()).digest()[:8])

    def _add_supplies(self) -> Dams:
        dams = []
        for row, name in enumerate(self.regions):
            for supply in sorted(self.case.system.regions[name].supplies, key=lambda it: it.name):
                sure = supply.min_mw if isinstance(supply, Hydro) else supply.limits_mw[1]
                self._spare_mw[row] += hourly_profile(self.case.days, name, sure)[0]
                if not isinstance(supply, Hydro):
                    continue
                free_mwh = supply.annual_energy_mwh - supply.min_mw * HOURS_A_YEAR
                if free_mwh < -1e-9 * supply.annual_energy_mwh:
                    raise InputError(
                        f"regions.{name}.hydro: '{supply.name}' needs "
                        f"{supply.min_mw * HOURS_A_YEAR:,.0f} MWh a year for its min_mw, which is "
                        "more than its annual_energy_mwh. Lower min_mw, or raise the energy."
                    )
                free_mw = min(supply.max_mw - supply.min_mw, _AMPLE * self.scale_mw)
                if free_mwh > 0 and free_mw > 0:
                    dams.append((row, free_mw, min(free_mwh, 2 * free_mw * HOURS_A_YEAR)))
        rows, free_mws, free_mwhs = np.array(dams, float).reshape(-1, 3).T.copy()
        return Dams(
            rows.astype(np.int64), free_mws, np.outer(1 / self.hours.year_weight, free_mwhs)
        )

    def _arcs(self, added_mw: list[float]) -> Arcs:
        links = np.array([way[0] for way in self._ways], np.int64)
        tail, head = np.array([way[1] for way in self._ways], np.int64).reshape(-1, 2).T.copy()
        limit_mw = np.array([way[2] + added_mw[way[0]] for way in self._ways], float)
        return Arcs(
            tail,
            head,
            np.array([1 - self.links[link].loss for link in links], float),
            len(self.regions) + links,
            limit_mw / np.array([self.links[link].poles for link in links], float),
            *_widest_forest(len(self.regions), tail, head, links, limit_mw),
        )


def _widest_forest(
    regions: int, tail: np.ndarray, head: np.ndarray, links: np.ndarray, limit_mw: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """``Arcs.forest`` and ``Arcs.roots``, by Prim's method."""
    reached = np.zeros(regions, bool)
    branches, roots = [], []
    while not reached.all():
        leaving = np.flatnonzero(reached[tail] != reached[head])
        if len(leaving):
            arc = leaving[np.argmax(limit_mw[leaving])]
            child, parent = (head[arc], tail[arc]) if reached[tail[arc]] else (tail[arc], head[arc])
            way_from = {tail[each]: each for each in np.flatnonzero(links == links[arc])}
            branches.append([child, parent, way_from.get(child, -1), way_from.get(parent, -1)])
        else:
            child = np.argmin(reached)
            roots.append(child)
        reached[child] = True
    return np.array(branches[::-1], np.int64).reshape(-1, 4), np.array(roots, np.int64)
