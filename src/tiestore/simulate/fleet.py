"""The thermal units one by one: orders to start and stop, and shares of their kind's output.

The LPs only count units. All that they ask of a kind, these units can do within their own limits.
"""

import numpy as np

from tiestore.model.assets import Pool
from tiestore.model.thermal import ramp_limits
from tiestore.schema.thermal import Thermal
from tiestore.simulate.maintenance import NEVER, Maintenance

_ROUNDING = 1e-7


def notice_h(kind: Thermal) -> int:
    return kind.min_down_h if kind.notice_h is None else kind.notice_h


def away_h(kind: Thermal) -> int:
    """The shortest stop. A start can be ordered only once the unit is off."""
    return max(kind.min_down_h, notice_h(kind) + 1)


class Fleet:
    """A unit is online from the hour ``up_at`` until the hour before ``down_at``."""

    def __init__(self, pools: list[Pool], always_on: list[bool], available: np.ndarray) -> None:
        """``available`` is how many units may run, by (hour, kind)."""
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
        number = np.arange(len(self.max_mw)) - np.repeat(ends[:-1], counts)
        self.maintenance = Maintenance(available.repeat(counts, axis=1) > number, self.min_up_h)
        self.restart(0)

    def restart(self, now: int) -> None:
        """With no hour before, every unit that is available is online, at any output."""
        self.up_at, self.stopped_at = np.full((2, len(self.max_mw)), -NEVER)
        self.was_online = self._due_at(now, self.up_at) > now
        self.down_at = np.where(self.was_online, self._due_at(now, self.up_at), -NEVER)
        self.was_low_mw, self.was_high_mw = self.was_online * [self.lowest_mw, self.max_mw]

    def recall(self, now: int) -> None:
        """A unit that is always on comes back from an outage as soon as it can, unbidden."""
        if self.maintenance.is_needed and (is_out := self.always_on & (self.down_at <= now)).any():
            up_at = self.maintenance.start_at(np.maximum(now, self.down_at + self.min_down_h))
            self.up_at[is_out], self.down_at[is_out] = (
                up_at[is_out],
                self._due_at(now, up_at)[is_out],
            )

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
        self.down_at = np.where(self.down_at >= now, self._due_at(now, self.up_at), self.down_at)
        unbound = (self.up_at >= now + self.notice_h) & ~self.always_on
        self.up_at[unbound], self.down_at[unbound] = -NEVER, self.stopped_at[unbound]
        is_off, time = self.down_at < now, now + np.arange(hours)[:, None]
        fewest = (
            ~is_off
            & (self.up_at <= time)
            & (time < np.minimum(self._first_stop(now), self.down_at))
        )
        up_at = np.where(is_off, self._first_start(now), self.up_at)
        most, _, high_mw = self._reach(now, hours, up_at, self._due_at(now, up_at))
        return fewest @ self.in_pool, most @ self.in_pool, high_mw @ self.in_pool

    def order(self, now: int, planned: np.ndarray) -> None:
        """Give the orders that cannot wait, for the units ``planned`` by (hour, kind) from now."""
        differs = (planned != self._counts(now, len(planned))).any(axis=0)
        for pool in np.flatnonzero(differs).tolist():
            self._order_starts(now, pool, planned[:, pool])
            self._order_stops(now, pool, planned[:, pool])

    def _counts(self, now: int, hours: int) -> np.ndarray:
        time = now + np.arange(hours)[:, None]
        return ((self.up_at <= time) & (time < self.down_at)) @ self.in_pool

    def _order_starts(self, now: int, pool: int, planned: np.ndarray) -> None:
        units = np.arange(len(self.max_mw))[self.members[pool]]
        count, first_start = self._counts(now, len(planned))[:, pool], self._first_start(now)
        for lead in range(min(int(self.notice_h[units[0]]) + 1, len(planned))):
            if (missing := int(planned[lead] - count[lead])) > 0:
                up_at = self.maintenance.start_at(np.maximum(first_start, now + lead))
                ready = units[((self.down_at < now) & (up_at == now + lead))[units]][:missing]
                self.stopped_at[ready] = self.down_at[ready]
                self.up_at[ready], self.down_at[ready] = now + lead, self._due_at(now, up_at)[ready]
                count = self._counts(now, len(planned))[:, pool]

    def _order_stops(self, now: int, pool: int, planned: np.ndarray) -> None:
        """Those that must stop soonest go first, and then the lowest."""
        units, lull_h = np.arange(len(self.max_mw))[self.members[pool]], away_h(self.kinds[pool])
        count, first_stop = self._counts(now, len(planned))[:, pool], self._first_stop(now)
        for lead in range(min(int(self._descent_h[units[0]]) + 1, len(planned))):
            if (spare := int(count[lead] - planned[lead : lead + lull_h].max())) > 0:
                ready = units[((self.down_at > now + lead) & (first_stop <= now + lead))[units]]
                ready = ready[np.lexsort((self.was_low_mw[ready], self.down_at[ready]))][:spare]
                self.down_at[ready] = now + lead
                count = self._counts(now, len(planned))[:, pool]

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
        first = np.maximum(now + self.notice_h, self.down_at + self.min_down_h)
        return self.maintenance.start_at(first)

    def _due_at(self, now: int, up_at: np.ndarray) -> np.ndarray:
        """When an outage stops each unit, if it comes online at these hours."""
        return self.maintenance.stop_at(np.maximum(now, up_at))

    def _first_stop(self, now: int) -> np.ndarray:
        descent_h = np.ceil((self.was_low_mw - self.start_mw) / self.stop_fall_mw - _ROUNDING)
        first = np.maximum(self.up_at + self.min_up_h, now + descent_h)
        return np.where(self.always_on, NEVER, first)

    def _reach(
        self, now: int, hours: int, up_at: np.ndarray, down_at: np.ndarray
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
