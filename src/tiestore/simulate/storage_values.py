"""What it is worth to end a window with more or less in each account.

At the guide's level, a MWh has the guide's value. Away from it, the value moves with the share of
the account's range that it would take to come back in the time left. What cannot come back in time
is worth as much as it may be, short of shedding load.
"""

from typing import NamedTuple

import numpy as np

from tiestore.simulate.built_system import BuiltSystem
from tiestore.simulate.guide import Guide
from tiestore.simulate.priorities import Priorities
from tiestore.simulate.settings import Settings

_SHARES = 4.0 ** np.arange(-3, 1)
_WIDTHS = np.r_[np.diff(_SHARES, prepend=0), np.inf]
STEPS = len(_WIDTHS)
"""On each side of the aim."""


class Valuation(NamedTuple):
    """The aim is by account, and the rest by (account, step away from it)."""

    aim_mwh: np.ndarray
    width_mwh: np.ndarray | float
    below: np.ndarray
    """The price of a MWh that is lacking."""
    above: np.ndarray
    """What one beyond the aim is worth."""


class StorageValues:
    def __init__(self, built: BuiltSystem, guide: Guide, settings: Settings) -> None:
        accounts, stores = built.accounts, built.accounts.stores
        self._guide, self._hours, self._is_exact = guide, built.hours, accounts.is_exact
        self._promises, self._of_promises = built.promises, accounts.promises
        self._week_h = 24 * settings.smoothing_days
        self._widest_mwh = np.minimum(guide.range_mw * 24 * settings.recovery_days, built.room_mwh)
        self._margin_mwh = settings.margin * guide.swing_mwh * (built.is_long & ~accounts.is_exact)
        self._limits_mwh = np.full((2, accounts.count), [[-np.inf], [np.inf]])
        levels_mwh = np.array([built.floor_mwh, built.capacity_mwh])
        self._limits_mwh[:, stores] = levels_mwh - guide.first_mwh
        self._wear, self._reserve_shares = np.zeros((2, accounts.count))
        self._wear[stores] = built.wear_prices()["discharge"]
        self._reserve_shares[stores] = built.room_mwh[stores] / (built.room_mwh[stores].sum() or 1)
        self._reserve_shares *= settings.kept_for_reserve
        self.reserve_mwh = 0.0
        """What the last commitment's reserve would draw. The guide holds none, so stores aim that
        much above it."""
        # Energy that is not given back is paid for as lost load, and misses a rule besides.
        is_priced = built.system.economics.lost_load_cost_per_mwh is not None
        self._comes_before_load = accounts.is_store & is_priced

    def at(self, now: int, end: int, priorities: Priorities) -> Valuation:
        """For the standing at the hour ``end``, as seen at ``now``."""
        guide, (day, hour) = self._guide, divmod(end, 24)
        level_mwh, value = guide.standing_mwh[day], guide.value[day]
        if hour:
            level_mwh = level_mwh + hour / 24 * (guide.standing_mwh[day + 1] - level_mwh)
        left_h = np.full(len(value), self._hours - end)
        most, most_margin_mwh = np.full((2, len(value)), [[priorities.held], [np.inf]])
        if self._promises.count:
            own = self._of_promises
            past_h, left_h[own] = self._promises.span_h(end)
            most[own], most_margin_mwh[own] = (
                self._promises.price(priorities),
                guide.range_mw[own] * past_h,
            )
            value = value.copy()
            value[own] = value[own].clip(0, most[own])
        # The margin is let go as time runs out, at the pace at which errors then can add up.
        to_run = np.minimum(1, (left_h + end - now - 1) / self._week_h)
        margin_mwh = np.minimum(self._margin_mwh * to_run**0.5, most_margin_mwh)
        span_mwh = np.minimum(guide.range_mw * left_h + margin_mwh, self._widest_mwh)
        reserve_mwh = self.reserve_mwh * self._reserve_shares * (end < self._hours)
        if end == self._hours:
            value = np.where(self._is_exact, value, value.clip(min=0))

        # Near the guide, prices move on the scale of the usual; far from it, of the dear.
        far = np.maximum(abs(value), priorities.dear)[:, None]
        near = np.maximum(abs(value), guide.price)[:, None].clip(far * _SHARES[1], far)
        rise = _SHARES * near * (far / near) ** np.linspace(0, 1, len(_SHARES))
        rise = np.c_[rise, np.full(len(rise), np.inf)]
        least = np.where(self._is_exact, -priorities.held, value.clip(max=0))
        below = np.minimum(value[:, None] + rise, most[:, None])
        if end == self._hours:
            below[self._comes_before_load, -1] = 2 * priorities.lost
        # Energy that the guide has no use for still wears the battery when it is let out.
        return Valuation(
            (level_mwh + margin_mwh + reserve_mwh).clip(*self._limits_mwh),
            np.c_[span_mwh[:, None] * _WIDTHS[:-1], rise[:, -1]],
            below,
            np.maximum(value[:, None] - rise, least[:, None]) - self._wear[:, None],
        )
