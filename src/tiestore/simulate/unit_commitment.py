"""Unit commitment: every few hours, plan the next day and night."""

from dataclasses import dataclass

import numpy as np

from tiestore.model.builder import Line
from tiestore.simulate import lean_programs, programs
from tiestore.simulate.accounts import BALANCES
from tiestore.simulate.fleet import notice_h
from tiestore.simulate.integer_commitment import IntegerCommitment
from tiestore.simulate.outlook import Expected
from tiestore.simulate.priorities import TIE_BREAK
from tiestore.simulate.state import OperatorState
from tiestore.simulate.storage_values import STEPS
from tiestore.simulate.window import Window
from tiestore.solve.tolerances import NO_POWER


@dataclass(frozen=True)
class Minded:
    """The limits that a commitment has rows for, beyond those that it always has."""

    lines: frozenset[Line] = frozenset()
    down_reserve: bool = False


@dataclass(frozen=True)
class Schedule:
    """By (hour, item), from the hour ``made_at``; levels and values are those at an hour's end."""

    made_at: int
    first_order_at: int
    online: np.ndarray
    energy_mwh: np.ndarray
    standing_mwh: np.ndarray
    """Of each account, with the ``value`` of a MWh in it."""
    value: np.ndarray
    flow_mw: np.ndarray
    covered_mw: np.ndarray
    """The net load that was expected, plus its upward reserve."""

    @property
    def ends_at(self) -> int:
        return self.made_at + len(self.online)


class UnitCommitment:
    def __init__(self, state: OperatorState, minded: Minded) -> None:
        self.state, self.minded, built, policy = state, minded, state.built, state.policy
        layout = programs.commitment_layout(built, state.horizon_h, policy, STEPS, minded.lines)
        if policy.day_ahead:
            program = lean_programs.sized(layout, built.capacity_mwh)
        else:
            holds_down = minded.down_reserve or state.is_stepped
            down_h = state.answer_h / 2
            program = lean_programs.committing(layout, built.capacity_mwh, holds_down, down_h)
        self.window = Window(layout, program, state.priorities.usual)
        self._integer = IntegerCommitment(state, self.window)
        self._no_mw = NO_POWER * layout.unit_mw
        self._start_cost, self._max_mw = (
            np.array([getattr(pool.kind, key) for pool in built.pools])
            for key in ("start_cost", "max_mw")
        )

        # The shorter its notice, the more of an error shows in time for an offline unit to answer.
        notices_h = np.array([notice_h(pool.kind) for pool in built.pools])
        shares = state.settings.standby / (notices_h + state.settings.standby + 0.5)
        shares *= ~state.fleet.always_on @ state.fleet.in_pool > 0
        shares *= shares.max(initial=0) / (shares.sum() or 1)
        lead_h = np.arange(state.horizon_h)[:, None]
        self._standby = shares * (lead_h >= notices_h + state.every_h)
        self._holds_down = lead_h < state.settings.down_h

    def is_due(self, now: int, schedule: Schedule) -> bool:
        hour, since, state = now % 24, now - schedule.made_at, self.state
        if not hour or state.policy.day_ahead:
            return not hour
        # In the last hours, no later commitment can make up for an error.
        if since >= state.every_h or schedule.ends_at == state.hours:
            return True
        if state.is_stepped and state.begins_block(now).any():
            return True
        net_mw = state.outlook.load_mw[hour, 0] - state.outlook.renewable_mw[hour, 0]
        if (net_mw > schedule.covered_mw[since] + self._no_mw).any():
            return True
        is_short = state.log["energy_short"][now - 1].sum() > self._no_mw
        return is_short and not state.fleet.was_online.all()

    def commit(self, now: int) -> Schedule:
        state, window, accounts = self.state, self.window, self.state.built.accounts
        hours = min(state.horizon_h, state.hours - now)
        ahead, expected = slice(1, hours + 1), state.outlook.for_commitment(now % 24, hours)
        expected = expected._replace(down_mw=expected.down_mw * self._holds_down[:hours])
        # The reserve that a plan sustains is counted from the window's first slot.
        window.open(hours, 0 if state.policy.day_ahead else now)
        state.brief(window, now, expected)
        fewest, most, high_mw = state.fleet.reopen(now, hours)
        window.bound("output", ahead, 0.0, high_mw)
        need_mw = expected.up_mw.sum(axis=1, keepdims=True)
        window.bound("standby", ahead, 0.0, self._standby[:hours] * need_mw)
        window.add_price("called", ahead, 10 * TIE_BREAK * state.priorities.usual)
        state.aim(window, now, expected, state.values.at(now, now + hours, state.priorities))
        if now + hours < state.hours:
            self._value_units_online(now, ahead, need_mw.mean())
        online = self._integer.solve((fewest, most), expected)
        state.values.reserve_mwh = window["called"].sum(axis=1).max()

        changes = np.flatnonzero((online != state.fleet.before()[0]).any(axis=1))
        value = accounts.values(*window.marginals(*BALANCES))[:hours]
        return Schedule(
            made_at=now,
            first_order_at=now + (changes[0] - state.fleet.lead_h if len(changes) else hours),
            online=online,
            energy_mwh=window["energy"][ahead],
            standing_mwh=state.standing_mwh + self._gain_mw(expected).cumsum(axis=0),
            value=value,
            flow_mw=window["flow"][ahead],
            covered_mw=expected.load_mw - expected.renewable_mw + expected.up_mw,
        )

    def _value_units_online(self, now: int, ahead: slice, reserve_mw: float) -> None:
        """A unit that is online at the horizon saves a start, on the days that need it again."""
        state, settings, day = self.state, self.state.settings, now // 24
        near = slice(max(day - settings.smoothing_days, 0), day + settings.smoothing_days + 1)
        output_mw = state.guide.peak_output_mw[near]
        needed = (output_mw + reserve_mw) * (output_mw > self._no_mw) - self._no_mw
        online_mw = state.fleet.before()[0] * self._max_mw
        last, further = ((needed > mw).mean(axis=0) for mw in (online_mw - self._max_mw, online_mw))
        self.window.add_price("start", ahead, -self._start_cost * settings.kept_on_start * further)
        self.window.add_price("stop", ahead, self._start_cost * settings.paid_on_stop * last)

    def _gain_mw(self, expected: Expected) -> np.ndarray:
        accounts, hours = self.state.built.accounts, len(expected.load_mw)
        done_mw = {name: self.window[name][1:] for name in accounts.weights}
        return accounts.gain_mw(done_mw | {"renewable": expected.renewable_mw}, slice(hours))
