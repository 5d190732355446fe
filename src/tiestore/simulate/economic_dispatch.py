"""Economic dispatch: every hour, meet the load with the units online, and hold reserve."""

from dataclasses import replace

import numpy as np

from tiestore.simulate import lean_programs
from tiestore.simulate.outlook import Expected
from tiestore.simulate.priorities import TIE_BREAK
from tiestore.simulate.state import VARIABLES, OperatorState
from tiestore.simulate.storage_values import Valuation
from tiestore.simulate.unit_commitment import Minded, Schedule
from tiestore.simulate.window import Window
from tiestore.solve.layout import Layout
from tiestore.solve.tolerances import NO_POWER

DISPATCH_H = 3


class EconomicDispatch:
    def __init__(self, state: OperatorState, layout: Layout) -> None:
        self.state = state
        program = lean_programs.dispatching(layout, state.built.capacity_mwh)
        self.window = Window(layout, program, state.priorities.usual)
        self._no_mw = NO_POWER * layout.unit_mw
        self._has_two_way_link = bool(len(layout.of("back_scheduled")))
        self._keeps_flows = (
            state.policy.day_ahead and layout.model.system.planning.sharing == "none"
        )
        self.reached = Minded()
        """The limits that it has come up against so far."""

    def run(self, now: int, schedule: Schedule) -> None:
        state, window, fleet, log = self.state, self.window, self.state.fleet, self.state.log
        hours = min(DISPATCH_H, schedule.ends_at - now)
        ahead, expected = slice(1, hours + 1), state.outlook.for_dispatch(now % 24, hours)
        window.open(hours)
        state.brief(window, now, expected)
        online, low_mw, high_mw = fleet.reach(now, hours)
        before = np.concatenate([fleet.was_online[None], online[:-1]])
        by_unit = np.array([online, online > before, online < before, low_mw, high_mw])
        count, starts, stops, least_mw, most_mw = by_unit @ fleet.in_pool
        window.fix("online", ahead, count)
        window.fix("start", ahead, starts)
        window.fix("stop", ahead, stops)
        window.bound("output", ahead, least_mw, most_mw)
        self._follow(schedule, now, expected)
        window.solve()
        while self._forbid_burning():
            window.solve()

        for name in VARIABLES:
            log[name][now] = window.now(name)
        # A breach, or loss under a cap, is priced only to forbid it, so its price is no hour's.
        most = state.priorities.at_risk
        log["price"][now] = window.marginals("balance_power")[0][1].clip(-most, most)
        log["renewable"][now] = expected.renewable_mw[0]
        log["aim_mwh"][now] = schedule.energy_mwh[now - schedule.made_at]
        log["unit_online"][now] = online[0]
        log["unit_mw"][now] = fleet.run(log["output"][now], online[0], low_mw[0], high_mw[0])
        self._note_limits(now)

    def _follow(self, schedule: Schedule, now: int, expected: Expected) -> None:
        """Each account keeps to the schedule, unless leaving it pays at the schedule's values."""
        state, window, priorities = self.state, self.window, self.state.priorities
        hours, since = len(expected.load_mw), now - schedule.made_at
        ahead, own = slice(1, hours + 1), slice(since, since + hours)
        if self._keeps_flows:
            window.fix("flow", ahead, schedule.flow_mw[own])
        elif state.is_stepped and not since:
            window.fix_some("flow", 1, state.begins_block(now), schedule.flow_mw[0])
        if now + hours == state.hours:
            state.aim(window, now, expected, state.values.at(now, state.hours, priorities))
            return
        # Where all else is equal, energy is better stored than curtailed.
        most = np.inf if schedule.ends_at == state.hours else priorities.held
        value = np.minimum(schedule.value[own][-1], most)
        band = state.settings.price_band * abs(value)
        value += 10 * TIE_BREAK * priorities.usual * state.built.accounts.is_store
        prices = (value + band)[:, None], (value - band)[:, None]
        state.aim(window, now, expected, Valuation(schedule.standing_mwh[own][-1], np.inf, *prices))
        # Or charging would be put off, hour after hour, until the room for it is gone.
        window.require("energy_path", ahead, schedule.energy_mwh[own], np.inf)
        at_stake = abs(value[state.built.accounts.stores]) + state.guide.price
        window.add_price("behind", ahead, state.settings.behind * at_stake)

    def _note_limits(self, now: int) -> None:
        state, window, log = self.state, self.window, self.state.log
        if not self.reached.down_reserve:
            lacking_mw = window["reserve_down_short"].max() + window["energy_surplus"].max()
            if lacking_mw > self._no_mw:
                self.reached = replace(self.reached, down_reserve=True)
        if lines := window.model.lines:
            rating_mw, per_renewable = state.built.line_terms(window.model)
            flow_mw = window.activity("network_scheduled_forward")[1] + log["line_overload"][now]
            flow_mw += log["renewable"][now] @ per_renewable
            full = {lines[at] for at in np.flatnonzero(abs(flow_mw) > rating_mw - self._no_mw)}
            self.reached = replace(self.reached, lines=self.reached.lines | full)

    def _forbid_burning(self) -> bool:
        """An LP may waste energy by charging as it discharges, or by a flow both ways."""
        window = self.window
        charge, discharge = window.now("charge"), window.now("discharge")
        burns = np.minimum(charge, discharge) > self._no_mw
        if found := bool(burns.any()):
            window.fix_some("charge", 1, burns & (charge <= discharge), 0 * charge)
            window.fix_some("discharge", 1, burns & (charge > discharge), 0 * charge)
        if self._has_two_way_link:
            back, flow = window.now("back_scheduled"), window.now("flow")
            burns = np.minimum(back, back + flow) > self._no_mw
            window.fix_some("reverse_scheduled", 1, burns, 1.0 * (flow < 0))
            found |= bool(burns.any())
        return found
