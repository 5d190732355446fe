"""Capacity credit: the MW that never fail which would leave as little energy unserved."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy.optimize import brentq

from tiestore.adequacy.arrays import SystemArrays
from tiestore.adequacy.sampling import counted_blocks
from tiestore.adequacy.system import OutageSystem

# As shares of the credit.
_CLOSE, _SLOPE_STEP = 1e-3, 0.03
_SAME = 1e-9
_FEW = 10
# A trial ends once it has lost this many times what it should in all.
_HOPELESS = 2.0


def capacity_credits(
    system: OutageSystem, fleet: SystemArrays, seed: int, samples: int, cores: int
) -> dict[str, Any]:
    """Storage is judged by all regions' loss; a link by that of the region that it feeds."""
    trials = _Trials(fleet, seed, range(samples), cores)
    stores, arcs, everywhere = fleet.stores, fleet.arcs, np.ones(fleet.regions, bool)
    power_mw = stores.part_mw * [offer.parts for _, offer in system.stores]
    storage, links = {}, {}
    for region, name in enumerate(system.regions):
        is_own = stores.region == region
        if (installed_mw := power_mw[is_own].sum()) > 0:
            gone = stores._replace(part_mw=stores.part_mw * ~is_own)
            storage[name] = trials.credit(
                fleet._replace(stores=gone), region, everywhere, installed_mw
            )
    for index, link in enumerate(system.links):
        region, is_own = system.regions.index(link.target), arcs.row == fleet.regions + index
        if (rated_mw := arcs.pole_mw[is_own & (arcs.head == region)].sum() * link.poles) > 0:
            without = fleet._replace(arcs=arcs._replace(pole_mw=arcs.pole_mw * ~is_own))
            judged = np.arange(fleet.regions) == region
            links[link.name] = {"from": link.source, "to": link.target} | trials.credit(
                without, region, judged, max(rated_mw, link.max_mw)
            )
    return {"samples": samples, "storage": storage, "links": links}


class _Trials:
    """All meet the same outages, so their differences are far surer than each alone."""

    def __init__(self, fleet: SystemArrays, seed: int, samples: range, cores: int) -> None:
        self.sampled = seed, samples, cores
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
