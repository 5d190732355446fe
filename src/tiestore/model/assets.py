"""The case's units, storage and other supply, in an order that does not depend on the file's."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from tiestore.formats.additions import OF_UNITS, Additions
from tiestore.formats.case import Case
from tiestore.schema.sales import Obligation, Sale
from tiestore.schema.storage import Storage
from tiestore.schema.supply import Supply
from tiestore.schema.system import System
from tiestore.schema.thermal import Ramp, Thermal

# Outages change no schedule, so they keep no units apart.
_NOT_IN_THE_MODEL = {"name", "count", "outage"}


@dataclass(frozen=True)
class Pool:
    """Identical thermal units, which a relaxation counts instead of naming."""

    region: str
    kind: Thermal
    """With limits that can never bind brought down to size; a solver cannot take 1e15."""
    units: tuple[str, ...]
    described: Thermal
    """As the case has it."""


@dataclass(frozen=True)
class Store:
    region: str
    offer: Storage
    bus: int | None


@dataclass(frozen=True)
class Promise:
    """An obligation, with its sale."""

    region: str
    sale: Sale
    terms: Obligation
    supply: int
    """The sale's place among the supplies."""
    key: str


def make_pools(
    system: System, pooled: bool, by_name: bool = False, reach_mw: float = np.inf
) -> list[Pool]:
    """One a unit unless ``pooled``; with ``by_name``, one for each kind that has or may get any."""
    pools: dict[tuple[str, str], Pool] = {}
    for region in sorted(system.regions):
        for kind in sorted(system.regions[region].thermal, key=lambda kind: kind.name):
            key = (
                region,
                kind.name if by_name else kind.model_dump_json(exclude=_NOT_IN_THE_MODEL),
            )
            known = pools.get(key) or Pool(region, _within(kind, reach_mw), (), kind)
            pools[key] = replace(known, units=(*known.units, *kind.unit_names))
    if pooled:
        return [pool for pool in pools.values() if pool.units or (by_name and pool.kind.candidate)]
    return [replace(pool, units=(unit,)) for pool in pools.values() for unit in pool.units]


def split_pools(pools: list[Pool], additions: Additions) -> list[Pool]:
    """Units that a user's rule or cost tells apart are not identical any more."""
    terms: dict[tuple[str, ...], list[tuple]] = defaultdict(list)
    matrix = additions.matrix.tocsc()
    for series in additions.of(*OF_UNITS):
        at, own = series.columns, matrix[:, series.columns]
        arrays = (additions.day[at], additions.hour[at], additions.cost[at], own.data, own.indices)
        terms[series.label].append((series.variable, *(a.tolist() for a in (*arrays, own.indptr))))
    split = []
    for pool in pools:
        first, *others = (terms[pool.region, unit] for unit in pool.units)
        are_alike = all(each == first for each in others)
        split += [pool] if are_alike else [replace(pool, units=(unit,)) for unit in pool.units]
    return split


def make_stores(system: System) -> list[Store]:
    return [
        Store(name, offer, region.storage_bus(offer))
        for name, region in sorted(system.regions.items())
        for offer in sorted(region.technologies, key=lambda offer: offer.name)
    ]


def make_supplies(system: System) -> list[tuple[str, Supply | Sale]]:
    """A sale is a supply whose output is negative."""
    return [
        (name, supply)
        for name, region in sorted(system.regions.items())
        for supply in sorted(region.supplies_and_sales, key=lambda supply: supply.name)
    ]


def make_promises(system: System, has_dates: bool = True) -> list[Promise]:
    """Typical days have no dates, and so no weeks or months."""
    return [
        Promise(region, sale, terms, supply, f"regions.{region}.sales[{at}].obligations[{index}]")
        for supply, (region, sale) in enumerate(make_supplies(system))
        if isinstance(sale, Sale)
        for at in [system.regions[region].sales.index(sale)]
        for index, terms in enumerate(sale.obligations)
        if has_dates or not terms.needs_history
    ]


def most_mwh(offer: Storage) -> float:
    return offer.existing_mwh + offer.max_modules * offer.module_mwh


def most_mw(offer: Storage) -> float:
    return offer.existing_power_mw + offer.max_modules * offer.module_mwh / offer.durations_h[0]


def reach_mw(case: Case) -> float:
    """More than any unit's output plus reserve can be: all that could take its power."""
    system = case.system
    taken_mw = case.peak_mw * len(system.regions) * 2
    taken_mw += sum(2 * most_mw(store.offer) for store in make_stores(system))
    for link in system.links:
        added_mw = link.candidate.max_mw if link.candidate else 0.0
        taken_mw += link.loss and 2 * (max(link.max_mw, -link.min_mw) + added_mw)
    return 10 * taken_mw


def _within(kind: Thermal, reach_mw: float) -> Thermal:
    max_mw = min(kind.max_mw, max(reach_mw, kind.min_mw))
    ramps = {
        regime: Ramp(
            up_mw_per_h=min(kind.ramp_up(regime), max_mw),
            down_mw_per_h=min(kind.ramp_down(regime), max_mw),
        )
        for regime in kind.ramps
    }
    # Its outages alone stop and start a unit that must run.
    times = {"min_up_h": 1, "min_down_h": 1} if kind.must_run and kind.is_sometimes_out else {}
    return kind.model_copy(
        update={
            **times,
            "max_mw": max_mw,
            "ramp_mw_per_h": min(kind.ramp_mw_per_h, max_mw),
            "start_ramp_mw": min(kind.start_mw, max_mw),
            "ramps": ramps,
        }
    )
