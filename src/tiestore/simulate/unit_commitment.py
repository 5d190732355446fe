"""Unit commitment: every few hours, plan the next day and night, and order starts and stops."""

from dataclasses import dataclass

import numpy as np

from tiestore.model.builder import Line
from tiestore.simulate import programs
from tiestore.simulate.fleet import notice_h
from tiestore.simulate.settings import RECOMMIT_H
from tiestore.simulate.state import OperatorState
from tiestore.simulate.window import Window
from tiestore.solve.tolerances import NO_POWER

# This share of the reserve may go unheld rather than start a unit; half as much, to stop one.
_SPARE_SHARE = 0.25
_SLIVERS = (1e-4, 0.5)
# What is stored at the end is worth a little more than refilling it would cost.
_LAST_VALUE = 1.05
# Energy beyond what reserves have lately needed is expected to lie idle for so long, and to age
# the battery. A need is forgotten by a factor of e in the second time.
_IDLE_H, _NEED_KEPT_H = 30, 48
_TIE_BREAK = 1e-3
# The schedule is made anew once all regions' net load is this share of the way to its bound.
_ALARM_SHARE = 0.4


@dataclass(frozen=True)
class Schedule:
    """By (hour, item), from the hour before ``made_at``."""

    made_at: int
    ends_history: bool
    energy_mwh: np.ndarray
    energy_value: np.ndarray
    flow_mw: np.ndarray
    flow_value: np.ndarray
    """By link: what the corridor of its contract pays for a MWh more."""
    net_mw: np.ndarray
    up_mw: np.ndarray
    """By how much net load was allowed to be higher."""


class UnitCommitment:
    def __init__(self, state: OperatorState, lines: frozenset[Line]) -> None:
        self.state, self.lines, hours = state, lines, state.horizon_h
        layout = programs.build_layout(
            state.system, hours, state.model.case.peak_mw, lines, commits=True, rules=state.rules
        )
        # Where every flow is free, it and curtailment take a surplus as it comes.
        program = programs.committing(
            layout, state.capacity_mwh, state.is_stepped, state.answer_h / 2
        )
        self.window = Window(layout, program, state.priorities.usual)
        self._needed_mwh, self._needed_at = 0.0, 0
        self._no_mw = NO_POWER * layout.unit_mw
        self._one_way = np.sqrt([store.offer.round_trip_efficiency for store in state.model.stores])
        self._shares = state.system.planning.sharing != "none"
        self._regions = [state.model.regions.index(pool.region) for pool in state.pools]

        # The shorter its notice, the more of an error shows in time for an offline unit to answer.
        notices_h = np.array([notice_h(pool.kind) for pool in state.pools])
        shares = 2 / (notices_h + 2.5) * (~state.fleet.always_on @ state.fleet.in_pool > 0)
        shares *= shares.max(initial=0) / (shares.sum() or 1)
        self._standby = shares * (np.arange(hours)[:, None] >= notices_h + RECOMMIT_H)

    def is_due(self, now: int, schedule: Schedule) -> bool:
        hour, since, state = now % 24, now - schedule.made_at, self.state
        if not hour or since >= RECOMMIT_H or (state.is_stepped and state.begins_block(now).any()):
            return True
        if (
            not state.fleet.was_online.all()
            and state.log["energy_short"][now - 1].sum() > self._no_mw
        ):
            return True
        net_mw = state.outlook.load_mw[hour, 0] - state.outlook.renewable_mw[hour, 0]
        excess_mw = net_mw - schedule.net_mw[since + 1] - self._no_mw
        up_mw = schedule.up_mw[since + 1]
        return bool((excess_mw > up_mw).any() or excess_mw.sum() > _ALARM_SHARE * up_mw.sum())

    def commit(self, now: int) -> Schedule:
        state, window, outlook, hour = self.state, self.window, self.state.outlook, now % 24
        hours = min(state.horizon_h, state.hours - now)
        ahead, up_mw = slice(1, hours + 1), outlook.up_mw[hour, :hours]
        state.brief(window, now, up_mw, outlook.down_mw[hour, :hours])
        fewest, most, high_mw = state.fleet.reopen(now, hours)
        window.bound("online", ahead, fewest, most)
        window.bound("output", ahead, 0.0, high_mw)
        window.bound("standby", ahead, 0.0, self._standby[:hours] * up_mw.sum(axis=1)[:, None])
        if not now:
            self._choose_first_energy()
        ends_history = now + hours == state.hours
        if ends_history:
            # Storage gives back what it began with.
            window.require("energy_aim", 0, state.first_mwh - state.stored_mwh(now), np.inf)
            window.add_price("below_aim", 0, state.priorities.held)
        else:
            self._value_last_energy(now, hours)
        if state.accounts.has_contract:
            state.aim_to_send(window, now, state.to_send_mwh(now, hours), state.priorities.held)
        window.solve()
        self._needed_mwh *= np.exp((self._needed_at - now) / _NEED_KEPT_H)
        self._needed_mwh = max(self._needed_mwh, window["called"].sum(axis=1).max())
        self._needed_at = now

        wanted, spare_mw = window["online"][ahead], _SPARE_SHARE * up_mw
        state.fleet.order(
            now, RECOMMIT_H, self._rounded(wanted, spare_mw), self._rounded(wanted, spare_mw / 2)
        )
        net_mw = outlook.load_mw[hour] - outlook.renewable_mw[hour]
        aim, balance, sent = window.marginals("energy_aim", "storage_balance", "sent_aim")
        return Schedule(
            now,
            ends_history,
            window["energy"],
            aim - balance,
            window["flow"],
            sent[0] if state.accounts.has_contract else np.zeros(0),
            *(np.concatenate([each[:1], each]) for each in (net_mw, up_mw)),
        )

    def _value_last_energy(self, now: int, hours: int) -> None:
        state, window, usual = self.state, self.window, self.state.priorities.usual
        idle, usable_mwh = _IDLE_H * state.holding_price, state.capacity_mwh - state.floor_mwh
        kept_mwh = state.floor_mwh + usable_mwh * min(1, self._needed_mwh / (usable_mwh.sum() or 1))
        window.add_price("energy", hours, idle - _LAST_VALUE * usual / self._one_way)
        window.require("energy_aim", 0, kept_mwh - state.stored_mwh(now), np.inf)
        window.add_price("below_aim", 0, idle)
        window.add_price("called", slice(1, None), _TIE_BREAK * usual)

    def _choose_first_energy(self) -> None:
        """History begins with storage half full, or fuller if the first day cannot do without."""
        state, window = self.state, self.window
        price = state.priorities.held / 10
        window.bound("energy", 0, state.first_mwh, state.capacity_mwh)
        window.add_price("energy", 0, price)
        window.require("energy_aim", 0, -np.inf, np.inf)
        window.solve()
        state.first_mwh = window["energy"][0]
        window.fix("energy", 0, state.first_mwh)

    def _rounded(self, wanted: np.ndarray, spare_mw: np.ndarray) -> np.ndarray:
        """Round up, but for slivers that can be spared, or that rounding other kinds has gained."""
        pooled = self._shares and not self.state.is_stepped
        spare_mw = spare_mw.sum(axis=1, keepdims=True) if pooled else spare_mw.copy()
        counts = np.empty_like(wanted)
        for index, (pool, region) in enumerate(zip(self.state.pools, self._regions, strict=True)):
            spare = spare_mw[:, 0 if pooled else region]
            counts[:, index] = np.ceil(
                wanted[:, index] - (spare / pool.kind.max_mw).clip(*_SLIVERS)
            )
            spare += (counts[:, index] - wanted[:, index]) * pool.kind.max_mw
        return counts
