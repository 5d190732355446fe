"""Whole numbers of units from a commitment's LP: by rounding, or where that is dear, by search.

Only the hours whose orders are due are made whole. The search is a branch and
bound on the warm LP, since a MILP solver takes longer to start than this takes in all.
"""

import numpy as np

from tiestore.simulate.fleet import away_h, notice_h
from tiestore.simulate.outlook import Expected
from tiestore.simulate.state import OperatorState
from tiestore.simulate.window import Window

_WHOLE = 1e-4
Box = tuple[np.ndarray, np.ndarray]
"""The fewest and the most units online, by (hour, kind)."""


class IntegerCommitment:
    def __init__(self, state: OperatorState, window: Window) -> None:
        self.state, self.window, built = state, window, state.built
        self._kinds = [pool.kind for pool in built.pools]
        due_h = [notice_h(kind) + state.every_h for kind in self._kinds]
        self._is_due = np.arange(state.horizon_h)[:, None] < due_h
        pooled = built.system.planning.sharing != "none" and not state.is_stepped
        regions = [built.model.regions.index(pool.region) for pool in built.pools]
        self._areas = None if pooled else regions
        self._has_large_unit = any(
            pool.kind.max_mw >= state.settings.large_unit * state.guide.size_mw[region]
            for pool, region in zip(built.pools, regions, strict=True)
        )

    def solve(self, box: Box, expected: Expected) -> np.ndarray:
        """The units online by (hour, kind). The window is left with the dispatch behind them."""
        relaxed, wanted = self._relaxed(box, must_solve=True)
        is_due, settings = self._is_due[: len(wanted)], self.state.settings
        if not _fractions(wanted)[is_due].any():
            return np.ceil(wanted - _WHOLE)
        spare_mw = settings.spare_reserve * expected.up_mw
        counts = self._kept(*(self._rounded(wanted, mw) for mw in (spare_mw, spare_mw / 2)))
        counts = counts.clip(*box)
        if not self._has_large_unit:
            return counts
        slack = settings.integer_gap * self.state.guide.running_cost * len(wanted)
        chosen = np.where(is_due, counts, box[0]), np.where(is_due, counts, box[1])
        best, _ = self._relaxed(chosen)
        if best <= relaxed + slack:
            return counts

        nodes, stack = 0, [(relaxed, wanted, box)]
        while stack and nodes < settings.most_nodes * (1 if best < np.inf else len(wanted)):
            cost, wanted, own = stack.pop()
            if cost >= best - slack:
                continue
            if not (fractions := _fractions(wanted) * is_due).any():
                best, chosen, counts = cost, own, np.ceil(wanted - _WHOLE)
                continue
            at = np.unravel_index(fractions.argmax(), fractions.shape)
            more, fewer = own[0].copy(), own[1].copy()
            more[at], fewer[at] = np.ceil(wanted[at]), np.floor(wanted[at])
            children = [(*self._relaxed(each), each) for each in ((own[0], fewer), (more, own[1]))]
            stack += sorted(children, key=lambda child: -child[0])
            nodes += len(children)
        # With no whole schedule found, the fleet follows the rounded one as far as it can.
        self._relaxed(chosen if best < np.inf else box, must_solve=True)
        return counts

    def _relaxed(self, box: Box, must_solve: bool = False) -> tuple[float, np.ndarray]:
        ahead = slice(1, len(box[0]) + 1)
        self.window.bound("online", ahead, *box)
        cost = self.window.solve() if must_solve else self.window.attempt()
        return cost, self.window["online"][ahead]

    def _rounded(self, wanted: np.ndarray, spare_mw: np.ndarray) -> np.ndarray:
        """Round up, but for slivers that can be spared, or that rounding other kinds has gained."""
        spare_mw = spare_mw.copy() if self._areas else spare_mw.sum(axis=1, keepdims=True)
        counts = np.empty_like(wanted)
        for index, kind in enumerate(self._kinds):
            spare = spare_mw[:, self._areas[index] if self._areas else 0]
            counts[:, index] = np.ceil(wanted[:, index] - (spare / kind.max_mw).clip(_WHOLE, 0.5))
            spare += (counts[:, index] - wanted[:, index]) * kind.max_mw
        return counts

    def _kept(self, start_to: np.ndarray, stop_to: np.ndarray) -> np.ndarray:
        """The counts if units start while there are fewer than ``start_to``, and stop, within
        their minimum times, while there are more than ``stop_to``."""
        counts = np.empty_like(start_to)
        for index, count in enumerate(self.state.fleet.before()[0].tolist()):
            kind, allowed = self._kinds[index], stop_to[:, index].tolist()
            lull_h, starts = away_h(kind), [0.0] * kind.min_up_h
            for hour, needed in enumerate(start_to[:, index].tolist()):
                staying = min(count, max(allowed[hour : hour + lull_h]))
                before, count = count, max(needed, staying, sum(starts[hour + 1 :]))
                starts.append(max(count - before, 0))
                counts[hour, index] = count
        return counts


def _fractions(counts: np.ndarray) -> np.ndarray:
    apart = abs(counts - counts.round())
    return apart * (apart > _WHOLE)
