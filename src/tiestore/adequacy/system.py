"""A case as the sampler sees it, at any sizes."""

import hashlib
import json
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from tiestore.adequacy.arrays import Arcs, Dams, Parts, Stores, SystemArrays
from tiestore.adequacy.calendar import history_hours
from tiestore.errors import InputError
from tiestore.formats.availability import link_limits, units_available
from tiestore.formats.case import Case
from tiestore.formats.hours_table import HOURS_A_YEAR
from tiestore.formats.profiles import hourly_profile
from tiestore.results.investments import Investment, Kind, storage_offers
from tiestore.results.sizes import Sizes
from tiestore.schema.link import Link
from tiestore.schema.outages import Outage
from tiestore.schema.profiles import Profile
from tiestore.schema.supply import Hydro, Supply


class Measure(NamedTuple):
    """One number by which an investment changes what the samples lose.

    ``usable_mwh``   capacity left after ageing, above the lowest level
    ``power_mw``     all the storage that is installed
    ``added_mw``     of a link
    ``growth``       added wind or PV, as a share of the series
    ``unit``         the share built of one candidate unit, whose ``number`` counts from 0
    ``firm_mw``      capacity that never fails; it is ``of`` a region
    """

    what: Literal["usable_mwh", "power_mw", "added_mw", "growth", "unit", "firm_mw"]
    of: Investment | str
    number: int = 0


# As shares of the peak load. A limit of 1e15 MW would swamp the load's digits.
_TINY, _AMPLE = 1e-10, 1e4


class _Part(NamedTuple):
    name: tuple[str | int, ...]
    """It seeds the outages, so a candidate fails alike before it is built and once it exists."""
    row: int
    amount: float
    outage: Outage
    candidate: Measure | None = None
    shape: np.ndarray | None = None
    """By hour: what the amount is multiplied by, where that varies."""

    @property
    def identity(self) -> int:
        return int.from_bytes(hashlib.sha256(json.dumps(self.name).encode()).digest()[:8])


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

        self.supply_of: dict[Measure, tuple[int, np.ndarray | float]] = {}
        """For each size that adds supply: its region, and the MW of one of it while it works."""
        self._spare_mw = self._series("renewable_mw") - self.load_mw
        limits, hours = [link_limits(case.days, link) for link in self.links], self.load_mw.shape[1]
        self._in_service = [
            *(
                (it.share[0] * link.poles).round()
                for it, link in zip(limits, self.links, strict=True)
            ),
            *(np.full(hours, offer.parts) for _, offer in self.stores),
        ]
        """Each link's poles and each store's parts, by hour."""
        inflows = [hourly_profile(case.days, name, it.inflow_mw)[0] for name, it in self.stores]
        self._inflow_mw = np.array(inflows, float).reshape(-1, hours)
        self._parts = [*self._add_units(), *self._poles_and_parts(), *self._supply_parts()]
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
        most_mw = [
            limits[index].most_mw[0]
            if self.regions[tail] == self.links[index].source
            else -hourly_profile(case.days, self.links[index].source, _floor(self.links[index]))[0]
            for index, (tail, _), _ in self._ways
        ]
        self._most_mw = np.array(most_mw, float).reshape(-1, hours).clip(min=0)
        stores = [Investment(Kind.STORAGE, name, offer.name) for name, offer in self.stores]
        self.usable_keys = [Measure("usable_mwh", store) for store in stores]
        self.power_keys = [Measure("power_mw", store) for store in stores]
        self.link_keys = [Measure("added_mw", Investment(Kind.LINK, it.name)) for it in self.links]
        self.keys = [
            *(key for pair in zip(self.usable_keys, self.power_keys, strict=True) for key in pair),
            *(key for key, link in zip(self.link_keys, self.links, strict=True) if link.candidate),
            *self.supply_of,
        ]
        self.part_keys = [part.candidate for part in self._parts]
        self._chains = self._as_chains()

    def point(self, sizes: Sizes) -> np.ndarray:
        """In the order of ``keys``."""
        given: dict[Measure, float] = {}
        for key, offer in storage_offers(self.case.system).items():
            size = sizes[key]
            floor_mwh = offer.min_level * size.installed_mwh
            given[Measure("usable_mwh", key)] = max(size.capacity_left_mwh - floor_mwh, 0.0)
            given[Measure("power_mw", key)] = size.installed_mw
        for key, size in sizes.candidates.items():
            if key.kind == Kind.UNITS:
                own = {Measure("unit", key, number): 1.0 for number in range(size.count)}
            elif key.kind == Kind.LINK:
                own = {Measure("added_mw", key): size.power_mw}
            else:
                growth = sizes.growth(self.case.system, key.kind)[self.regions.index(key.place)]
                own = {Measure("growth", key): growth or size.power_mw}
            if any(own[measure] for measure in own.keys() - set(self.keys)):
                raise InputError(
                    f"it adds {key.label} beyond what this case offers as a candidate. Name a "
                    "sizing of this system."
                )
            given |= own
        return np.array([given.get(key, 0.0) for key in self.keys])

    def fleet(self, point: np.ndarray) -> SystemArrays:
        size = dict(zip(self.keys, np.asarray(point, float).clip(min=0), strict=True))
        working = np.vstack([self._spare_mw, *self._in_service])
        for key, (region, each_mw) in self.supply_of.items():
            if size[key]:
                working[region] += size[key] * each_mw
        built = np.array([size[key] if key else 1.0 for key in self.part_keys])
        first_store = len(self.regions) + len(self.links)
        stores = Stores(
            region=np.array([self.regions.index(name) for name, _ in self.stores], np.int64),
            row=first_store + np.arange(len(self.stores), dtype=np.int64),
            part_mw=np.array([size[key] for key in self.power_keys])
            / [it.parts for _, it in self.stores],
            usable_mwh=np.array([size[key] for key in self.usable_keys]),
            efficiency=np.sqrt([offer.round_trip_efficiency for _, offer in self.stores]),
            kept=np.array([offer.kept_an_hour for _, offer in self.stores], float),
            can_charge=np.array([offer.can_charge for _, offer in self.stores], bool),
            inflow_mw=self._inflow_mw,
        )
        return SystemArrays(
            all_working=np.ascontiguousarray(working),
            regions=len(self.regions),
            links=len(self.links),
            scale_mw=self.scale_mw,
            tiny_mw=_TINY * self.scale_mw,
            parts=self._chains._replace(amount=self._chains.amount * built),
            arcs=self._arcs([size.get(key, 0.0) for key in self.link_keys]),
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
                available = units_available(self.case.days, name, kind)[0]
                self._spare_mw[row] += available * unit_mw
                for number in range(-kind.count, kind.candidate.max_units if kind.candidate else 0):
                    key = Measure("unit", Investment(Kind.UNITS, name, kind.name), number)
                    if number >= 0:
                        self.supply_of[key] = row, unit_mw
                    if kind.outage and kind.outage.rate > 0:
                        unit = ("unit", name, kind.name, number + kind.count)
                        if number >= 0:
                            yield _Part(unit, row, unit_mw, kind.outage, key)
                        else:
                            shape = _if_varied(available > number + kind.count)
                            yield _Part(unit, row, unit_mw, kind.outage, shape=shape)
            for series, offer in region.candidates.offered.items():
                if f"{series}_mw" in self.case.days and offer.installed_mw:
                    growth = Measure("growth", Investment(Kind(series), name))
                    self.supply_of[growth] = row, self._series(f"{series}_mw")[row]
            self.supply_of[Measure("firm_mw", name)] = row, 1.0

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
                for number in range(count):
                    shape = _if_varied(self._in_service[row - len(self.regions)] > number)
                    yield _Part((*name, number), row, 1.0, outage, shape=shape)

    def _supply_parts(self) -> Iterator[_Part]:
        for row, name in enumerate(self.regions):
            region = self.case.system.regions[name]
            for supply in sorted([*region.fixed, *region.market], key=lambda it: it.name):
                if supply.outage and supply.outage.rate > 0:
                    shape, share = self._most_of(name, supply), 1 / supply.parts
                    for number in range(supply.parts):
                        part = ("supply", name, supply.name, number)
                        yield _Part(part, row, share, supply.outage, shape=shape)

    def _most_of(self, region: str, supply: Supply) -> np.ndarray:
        """By hour: the MW that it can give with no water to spare."""
        sure = supply.min_mw if isinstance(supply, Hydro) else supply.limits_mw[1]
        return np.minimum(hourly_profile(self.case.days, region, sure)[0], _AMPLE * self.scale_mw)

    def _as_chains(self) -> Parts:
        outages = [part.outage for part in self._parts]
        fails = np.array([min(each.failure_chance, 1.0) for each in outages])
        mends = np.array([(each.rate < 1) / each.repair_h for each in outages])
        # The parts of one supply share theirs.
        shapes = {id(part.shape): part.shape for part in self._parts if part.shape is not None}
        places = {key: place for place, key in enumerate(shapes)}
        with np.errstate(divide="ignore"):
            return Parts(
                identity=np.array([part.identity for part in self._parts], np.uint64),
                row=np.array([part.row for part in self._parts], np.int64),
                amount=np.array([part.amount for part in self._parts], float),
                shape=np.array([places.get(id(part.shape), -1) for part in self._parts], np.int64),
                shapes=np.array([*shapes.values()], float).reshape(-1, self.load_mw.shape[1]),
                rate=np.array([each.rate for each in outages], float),
                log_stays_up=np.log1p(-fails),
                log_stays_out=np.log1p(-mends),
            )

    def _add_supplies(self) -> Dams:
        dams = []
        for row, name in enumerate(self.regions):
            for supply in sorted(self.case.system.regions[name].supplies, key=lambda it: it.name):
                self._spare_mw[row] += self._most_of(name, supply)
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
            self._most_mw,
            *_widest_forest(len(self.regions), tail, head, links, limit_mw),
        )


def _if_varied(is_available: np.ndarray) -> np.ndarray | None:
    return None if is_available.all() else is_available


def _floor(link: Link) -> Profile:
    return -np.inf if link.hourly_min_mw is None else link.hourly_min_mw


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
