"""Equivalent firm capacity (EFC): the MW that never fail and leave as little energy unserved."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy.optimize import brentq

from tiestore.adequacy.arrays import SystemArrays
from tiestore.adequacy.sampling import counted_blocks
from tiestore.adequacy.system import OutageSystem
from tiestore.results.investments import Kind, Size
from tiestore.results.sizes import Sizes
from tiestore.schema.link import Link

# As shares of the credit.
_CLOSE, _SLOPE_STEP = 1e-3, 0.03
_SAME = 1e-9
_FEW = 10
# A trial ends once it has lost this many times what it should in all.
_HOPELESS = 2.0


def capacity_credits(
    system: OutageSystem, sizes: Sizes, seed: int, samples: int, cores: int
) -> dict[str, Any]:
    """Of each region's storage and each link, and then of just the part that ``sizes`` builds."""
    fleet = system.fleet(system.point(sizes))
    trials, everywhere = _Trials(fleet, seed, range(samples), cores), np.ones(fleet.regions, bool)
    storage, links = {}, {}
    for region, name in enumerate(system.regions):
        if (installed_mw := sizes.standing(Kind.STORAGE, name).installed_mw) > 0:
            part_mw = fleet.stores.part_mw * (fleet.stores.region != region)
            without = fleet._replace(stores=fleet.stores._replace(part_mw=part_mw))
            storage[name] = trials.credit(without, region, everywhere, installed_mw)
    for link in system.links:
        if found := _link_credit(trials, system, link, sizes.standing(Kind.LINK, link.name)):
            links[link.name] = found

    built: dict[str, dict[str, Any]] = {}
    for kind, place in sorted({(key.kind, key.place) for key in sizes}):
        if (size := sizes.standing(kind, place)).power_mw <= 0:
            continue
        if kind == Kind.LINK:
            (link,) = (each for each in system.links if each.name == place)
            found = _link_credit(trials, system, link, size, is_whole=False)
        elif kind == Kind.STORAGE and not size.existing_mw:
            found = storage[place]
        else:
            without = system.fleet(system.point(_unbuilt(sizes, kind, place)))
            found = trials.credit(without, system.regions.index(place), everywhere, size.power_mw)
        built.setdefault(kind.value, {})[place] = found
    return {"samples": samples, "storage": storage, "links": links, "built": built}


def _unbuilt(sizes: Sizes, kind: Kind, place: str) -> Sizes:
    """Storage that exists stays, as aged as the rest."""
    return sizes.changed(
        {
            key: Size(
                capacity_left_mwh=size.capacity_left_mwh
                * (size.existing_mwh and size.existing_mwh / size.installed_mwh),
                existing_mw=size.existing_mw,
                existing_mwh=size.existing_mwh,
            )
            for key, size in sizes.items()
            if (key.kind, key.place) == (kind, place)
        }
    )


def _link_credit(
    trials: "_Trials", system: OutageSystem, link: Link, added: Size, is_whole: bool = True
) -> dict[str, Any]:
    """Each way is taken out alone. If both earn a credit, the way back is ``reverse``."""
    fleet, arcs, found = trials.fleet, trials.fleet.arcs, []
    for arc in np.flatnonzero(arcs.row == fleet.regions + system.links.index(link)):
        tail, head, pole_mw = arcs.tail[arc], arcs.head[arc], arcs.pole_mw.copy()
        ends = {"from": system.regions[tail], "to": system.regions[head]}
        existing_mw = link.max_mw if ends["to"] == link.target else -link.min_mw
        if (of_mw := added.power_mw + existing_mw * is_whole) > 0:
            pole_mw[arc] = max(pole_mw[arc] - of_mw / link.poles, 0.0)
            without = fleet._replace(arcs=arcs._replace(pole_mw=pole_mw))
            found.append(ends | trials.credit(without, head, _fed_from(head, tail, fleet), of_mw))
    earning = [each for each in found if each["mw"]]
    if len(earning) == 2:
        return earning[0] | {"reverse": earning[1]}
    return next(iter(earning or found), {})


def _fed_from(head: int, tail: int, fleet: SystemArrays) -> np.ndarray:
    """Which regions a link's end can pass power on to, other than through its other end."""
    arcs, is_fed = fleet.arcs, np.arange(fleet.regions) == head
    for _ in range(fleet.regions):
        is_fed[arcs.head[is_fed[arcs.tail] & (arcs.pole_mw > 0) & (arcs.head != tail)]] = True
    return is_fed


class _Trials:
    """All meet the same outages, so their differences are far surer than each alone."""

    def __init__(self, fleet: SystemArrays, seed: int, samples: range, cores: int) -> None:
        self.fleet, self.sampled = fleet, (seed, samples, cores)
        self.is_exact = not len(fleet.parts.row)
        self.lost_mwh = np.vstack([each for _, each in counted_blocks(fleet, *self.sampled)])

    def credit(
        self, without: SystemArrays, region: int, judged: np.ndarray, of_mw: float
    ) -> dict[str, Any]:
        target = self.lost_mwh[:, judged].sum(axis=1)

        @cache
        def lost_with(firm_mw: float) -> np.ndarray:
            working = without.all_working.copy()
            working[region] += firm_mw
            return self._lost(without._replace(all_working=working), judged, target.sum())

        # A limit such as 1e15 MW stands for none.
        most_mw = min(of_mw, without.scale_mw * 10)
        found: dict[str, Any] = {"mw": None, "mw_se": None, "of_mw": float(of_mw)}
        if not target.any():
            if not lost_with(0.0).any():
                return found | {"note": "no load is lost without it either"}
            least_mw = _least(lambda firm_mw: not lost_with(firm_mw).any(), most_mw)
            if self.is_exact:
                return found | {"mw": least_mw, "mw_se": 0.0}
            return found | {"mw": least_mw, "note": "rough, as no load is lost with it"}

        def excess(firm_mw: float) -> float:
            """Loss falls about exponentially. Where it stays at the target, the least MW count."""
            return float(np.log(0.99 * lost_with(firm_mw).mean() / target.mean() + 0.01)) - _SAME

        if excess(0.0) <= 0:
            return found | {"mw": 0.0, "note": "no more load is lost without it"}
        firm_mw = most_mw
        if excess(most_mw) < 0:
            firm_mw = brentq(excess, 0.0, most_mw, xtol=_CLOSE**2 * most_mw, rtol=_CLOSE)
        if self.is_exact:
            return found | {"mw": firm_mw, "mw_se": 0.0}
        step_mw = _SLOPE_STEP * firm_mw
        at_credit, with_more = lost_with(firm_mw), lost_with(firm_mw + step_mw)
        if len(at_credit) < len(target) or (with_more < at_credit * (1 - _SAME)).sum() < _FEW:
            return found | {"mw": firm_mw, "note": "rough, as few samples decide it"}
        # The error of the difference in MWh, over the MWh that a MW saves.
        spread = (at_credit - target).std(ddof=1) / np.sqrt(len(target))
        saves = abs(at_credit.mean() - with_more.mean()) / step_mw
        return found | {"mw": firm_mw, "mw_se": float(spread / saves)}

    def _lost(self, fleet: SystemArrays, judged: np.ndarray, target_mwh: float) -> np.ndarray:
        """By sample, up to the block in which it is sure to be too much."""
        blocks, total = [], 0.0
        for _, each in counted_blocks(fleet, *self.sampled):
            blocks.append(each[:, judged].sum(axis=1))
            total += blocks[-1].sum()
            if total > _HOPELESS * target_mwh:
                break
        return np.concatenate(blocks)


def _least(is_enough: Callable[[float], bool], most_mw: float) -> float:
    too_few, enough = 0.0, most_mw
    while enough - too_few > _CLOSE * (enough + _CLOSE * most_mw):
        middle = (too_few + enough) / 2
        too_few, enough = (too_few, middle) if is_enough(middle) else (middle, enough)
    return float(enough)
