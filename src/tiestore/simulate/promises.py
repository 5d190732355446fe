"""Obligations for the operator: each has a standing in its period, which must end at 0."""

from collections.abc import Mapping

import numpy as np

from tiestore.model.builder import Builder
from tiestore.model.obligations import applies, periods, sold_mw
from tiestore.simulate.priorities import Priorities
from tiestore.simulate.window import Window


class Promises:
    """Arrays are by (hour, obligation)."""

    def __init__(self, model: Builder) -> None:
        terms, hours = [each.terms for each in model.promises], model.sizes["hour"]
        self.count, self._supply = len(terms), [each.supply for each in model.promises]
        self._applies, self._period = (
            np.reshape([read(model.days, each) for each in terms], (-1, hours)).T
            for read in (applies, periods)
        )
        self._share = np.array([each.share for each in terms])
        self._penalty = np.array([each.penalty_per_mwh for each in terms], float)
        self.is_periodic = np.array([each.per != "year" for each in terms], bool)
        self.is_last = np.diff(self._period, axis=0, append=np.inf) > 0

    def span_h(self, hour: int) -> tuple[np.ndarray, np.ndarray]:
        """How many hours of each period lie before this one, and how many from it on."""
        own = self._period[min(hour, len(self._period) - 1)]
        ends = [
            np.searchsorted(each, [at, at + 1])
            for each, at in zip(self._period.T, own, strict=True)
        ]
        first, end = np.reshape(ends, (-1, 2)).T
        return hour - first, end - hour

    def price(self, priorities: Priorities) -> np.ndarray:
        """Of a MWh that is short. The hard ones share what may be paid short of shedding load."""
        is_hard = np.isnan(self._penalty)
        return np.where(is_hard, priorities.held / max(is_hard.sum(), 1), self._penalty)

    def gain_mw(
        self, hours: np.ndarray | slice | int, supplied_mw: np.ndarray, min_mw: np.ndarray
    ) -> np.ndarray:
        """What is sold less what is due. The last two are by supply; sales are negative."""
        due_mw = -self._share * min_mw[..., self._supply]
        return (-supplied_mw[..., self._supply] - due_mw) * self._applies[hours]

    def set_hours(
        self,
        window: Window,
        hours: np.ndarray | slice,
        profiles: Mapping[str, np.ndarray],
        priorities: Priorities,
    ) -> None:
        """Hours that are picked out close a period at the last of them that lies in it."""
        counts, ahead = self._applies[hours], slice(1, len(profiles["min_mw"]) + 1)
        is_last = self.is_last[hours]
        if not isinstance(hours, slice):
            is_last = np.diff(self._period[hours], axis=0, append=np.inf) > 0
        idle_mw = self.gain_mw(hours, 0 * profiles["min_mw"], profiles["min_mw"])
        window.require("obligation_gain", ahead, -np.inf, np.where(counts, idle_mw, np.inf))
        window.bound("gained", ahead, -np.inf, np.where(counts, np.inf, 0))
        open_mwh = np.where(is_last, 0, np.inf)
        window.bound("ahead", ahead, -open_mwh, open_mwh)
        window.bound("unmet", ahead, 0.0, np.where(is_last, np.inf, 0))
        window.add_price("unmet", ahead, self.price(priorities))


def add_promises(model: Builder) -> None:
    """gained ≤ sold − due        ahead[t] = ahead[t−1] + gained + unmet

    The operator sets which hours count, and where a period ends: only there may any be unmet.
    """
    gained, ahead = (
        model.hourly(name, "obligation", lower=-np.inf) for name in ("gained", "ahead")
    )
    unmet = model.hourly("unmet", "obligation")
    model.require("obligation_gain", gained - sold_mw(model), "<=")
    model.require("obligation_balance", ahead - ahead.earlier() - gained - unmet, "=")
