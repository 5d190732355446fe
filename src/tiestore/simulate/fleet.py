"""The thermal units one by one: orders to start and stop, and shares of their kind's output.

The LPs only count units. All that they ask of a kind, these units can do within their own limits.
"""

import numpy as np

from tiestore.model.assets import Pool
from tiestore.model.thermal import ramp_limits
from tiestore.schema.thermal import Thermal

_NEVER = 1e9
_ROUNDING = 1e-7


def notice_h(kind: Thermal) -> int:
    return kind.min_down_h if kind.notice_h is None else kind.notice_h


def away_h(kind: Thermal) -> int:
    """The shortest stop. A start can be ordered only once the unit is off."""
    return max(kind.min_down_h, notice_h(kind) + 1)


class Fleet:
    """A unit is online from the hour ``up_at`` until the hour before ``down_at``."""

    def __init__(self, pools: list[Pool], always_on: list[bool]) -> None:
        counts = [len(pool.units) for pool in pools]
        ends = np.cumsum([0, *counts])
        self.members = [slice(*ends[index : index + 2]) for index in range(len(pools))]
        self.in_pool = np.repeat(np.eye(len(pools)), counts, axis=0)
        self.kinds = kinds = [pool.kind for pool in pools]

        def of_units(values: list) -> np.ndarray:
            return np.repeat(np.array(values, float), counts)

        self.lowest_mw, self.min_mw, self.max_mw, self.start_mw = (
            of_units([getattr(kind, key) for kind in kinds])
            for key in ("lowest_mw", "min_mw", "max_mw", "start_mw")
        )
        self.rise_mw = of_units([kind.ramp_up("regular") for kind in kinds])
        self.fall_mw = of_units([kind.ramp_down("regular") for kind in kinds])
        # Below regular operation, a unit keeps to the slowest of its regimes' ramps.
        self.slow_rise_mw, self.slow_fall_mw = (
            of_units([min(ramp_limits(kind, upward)) for kind in kinds]) for upward in (True, False)
        )
        self.stop_fall_mw = np.where(self.start_mw >= self.min_mw, self.fall_mw, self.slow_fall_mw)
        self.min_up_h = of_units([max(kind.min_up_h, 1) for kind in kinds])
        self.min_down_h = of_units([max(kind.min_down_h, 1) for kind in kinds])
        self.notice_h = of_units([notice_h(kind) for kind in kinds])
        self.always_on = of_units(always_on) > 0
        self._descent_h = np.ceil((self.max_mw - self.start_mw) / self.stop_fall_mw)
        self.lead_h = int(np.maximum(self.notice_h, self._descent_h).max(initial=0))
        """The longest time from an order to its start or stop."""
        self.restart()

    def restart(self) -> None:
        """With no hour before, every unit is online and may be at any output."""
        self.up_at, self.down_at = (np.full(len(self.max_mw), sign * _NEVER) for sign in (-1, 1))
        self.stopped_at = self.up_at.copy()
        self.was_low_mw, self.was_high_mw = self.lowest_mw, self.max_mw
        self.was_online = np.ones(len(self.max_mw), bool)

    def before(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """By kind: the units online in the hour before, and their least and most output."""
        online, low_mw, high_mw = (
            np.array([self.was_online, self.was_low_mw, self.was_high_mw]) @ self.in_pool
        )
        return online, low_mw, high_mw

    def reach(self, now: int, hours: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """By (hour, unit), under the orders given: whether online, and least and most output."""
        return self._reach(now, hours, self.up_at, self.down_at)

    def reopen(self, now: int, hours: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Take back the orders that still can be. Returns what new ones could bring about:

        by (hour, kind), the fewest and the most units online, and their highest output.
        """
        self.down_at[self.down_at >= now] = _NEVER
        unbound = self.up_at >= now + self.notice_h
        self.up_at[unbound], self.down_at[unbound] = -_NEVER, self.stopped_at[unbound]
        is_off, time = self.down_at < now, now + np.arange(hours)[:, None]
        fewest = ~is_off & (self.up_at <= time) & (time < self._first_stop(now))
        up_at = np.where(is_off, self._first_start(now), self.up_at)
        most, _, high_mw = self._reach(now, hours, up_at, _NEVER)
        return fewest @ self.in_pool, most @ self.in_pool, high_mw @ self.in_pool

    def order(self, now: int, planned: np.ndarray) -> None:
        """Give the orders that cannot wait, for the units ``planned`` by (hour, kind) from now."""
        time = now + np.arange(len(planned))[:, None]
        online = ((self.up_at <= time) & (time < self.down_at)) @ self.in_pool
        first_start, first_stop = self._first_start(now), self._first_stop(now)
        for pool in np.flatnonzero((planned != online).any(axis=0)):
            units, count = np.arange(len(self.max_mw))[self.members[pool]], online[:, pool]
            first = units[0]
            for lead in range(min(int(self.notice_h[first]) + 1, len(count))):
                if (missing := int(planned[lead, pool] - count[lead])) > 0:
                    ready = units[(self.down_at[units] < now) & (first_start[units] <= now + lead)]
                    ready = ready[:missing]
                    self.stopped_at[ready] = self.down_at[ready]
                    self.up_at[ready], self.down_at[ready] = now + lead, _NEVER
                    first_stop[ready] = _NEVER
                    count[lead:] += len(ready)
            lull_h = away_h(self.kinds[pool])
            for lead in range(min(int(self._descent_h[first]) + 1, len(count))):
                if (spare := int(count[lead] - planned[lead : lead + lull_h, pool].max())) > 0:
                    ready = units[
                        (self.down_at[units] == _NEVER) & (first_stop[units] <= now + lead)
                    ]
                    ready = ready[np.argsort(self.was_low_mw[ready], kind="stable")][:spare]
                    self.down_at[ready] = now + lead
                    count[lead:] -= len(ready)

    def run(
        self, totals_mw: np.ndarray, online: np.ndarray, low_mw: np.ndarray, high_mw: np.ndarray
    ) -> np.ndarray:
        """Share each kind's output among its units, as evenly as their ranges allow."""
        output_mw = np.empty(len(online))
        regular_mw = np.minimum(np.maximum(self.min_mw, low_mw), high_mw)
        for units, total_mw in zip(self.members, totals_mw.tolist(), strict=True):
            low, high = regular_mw[units], high_mw[units]
            if (depth_mw := low.sum() - total_mw) >= 0:
                # Going below regular operation at all is dear, so few units go deep.
                room = low - low_mw[units]
                output_mw[units] = low - np.minimum(
                    np.maximum(depth_mw - room.cumsum() + room, 0), room
                )
                continue
            levels = np.concatenate([low, high])
            levels.sort()
            totals = np.minimum(np.maximum(levels[:, None], low), high).sum(axis=1)
            output_mw[units] = np.minimum(
                np.maximum(np.interp(total_mw, totals, levels), low), high
            )
        self.was_online, self.was_low_mw, self.was_high_mw = online, output_mw, output_mw
        return output_mw

    def _first_start(self, now: int) -> np.ndarray:
        return np.maximum(now + self.notice_h, self.down_at + self.min_down_h)

    def _first_stop(self, now: int) -> np.ndarray:
        descent_h = np.ceil((self.was_low_mw - self.start_mw) / self.stop_fall_mw - _ROUNDING)
        first = np.maximum(self.up_at + self.min_up_h, now + descent_h)
        return np.where(self.always_on, _NEVER, first)

    def _reach(
        self, now: int, hours: int, up_at: np.ndarray, down_at: np.ndarray | float
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        steps = np.arange(1.0, hours + 1)[:, None]
        since_h, until_h = steps + (now - 1 - up_at), (down_at - now) - steps
        online = (since_h >= 0) & (until_h >= 0)
        is_regular = self.was_low_mw >= self.min_mw * (1 - _ROUNDING)
        rise_mw = np.where(is_regular, self.rise_mw, self.slow_rise_mw)
        fall_mw = np.where(is_regular, self.fall_mw, self.slow_fall_mw)
        high_mw = np.where(
            self.was_online, self.was_high_mw + rise_mw * steps, self.start_mw + rise_mw * since_h
        )
        high_mw = np.minimum(high_mw, self.start_mw + self.stop_fall_mw * until_h)
        high_mw = np.minimum(high_mw, self.max_mw) * online
        low_mw = np.maximum(self.was_low_mw - fall_mw * steps, self.lowest_mw)
        return online, np.minimum(low_mw, high_mw), high_mw
