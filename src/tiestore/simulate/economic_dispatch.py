"""Economic dispatch: every hour, meet the load with the units online, and hold reserve."""

import numpy as np

from tiestore.model.builder import Line
from tiestore.simulate import programs
from tiestore.simulate.state import VARIABLES, OperatorState
from tiestore.simulate.unit_commitment import Schedule
from tiestore.simulate.window import Window
from tiestore.solve.layout import Layout
from tiestore.solve.tolerances import NO_POWER

DISPATCH_H = 3
_NEXT_ONLY = (np.arange(DISPATCH_H) == 1)[:, None]
# Storage leaves its schedule only for a gain of this share of what its energy is worth.
_PRICE_BAND = 0.2
# Falling behind the schedule has a price in every hour, or charging would be put off until the
# room for it is gone. These are shares of a usual MWh, and of what stored energy is worth.
_BEHIND_USUAL, _BEHIND_VALUE = 0.3, 0.05


class EconomicDispatch:
    def __init__(self, state: OperatorState, layout: Layout) -> None:
        self.state = state
        program = programs.dispatching(layout, state.capacity_mwh)
        self.window = Window(layout, program, state.priorities.usual)
        self._no_mw = NO_POWER * layout.unit_mw
        self._has_two_way_link = bool(len(layout.of("back_scheduled")))
        self.full_lines: set[Line] = set()
        """Those that have reached their rating so far."""

    def run(self, now: int, schedule: Schedule) -> None:
        state, window, fleet, hour = self.state, self.window, self.state.fleet, now % 24
        hours, outlook, log = min(DISPATCH_H, state.hours - now), state.outlook, state.log
        ahead, is_next = slice(1, hours + 1), _NEXT_ONLY[:hours]
        state.brief(
            window,
            now,
            outlook.up_mw[hour, :hours] * is_next,
            outlook.down_mw[hour, :hours] * is_next,
        )
        online, low_mw, high_mw = fleet.reach(now, hours)
        before = np.concatenate([fleet.was_online[None], online[:-1]])
        by_unit = np.array([online, online > before, online < before, low_mw, high_mw])
        count, starts, stops, least_mw, most_mw = by_unit @ fleet.in_pool
        window.fix("online", ahead, count)
        window.fix("start", ahead, starts)
        window.fix("stop", ahead, stops)
        window.bound("output", ahead, least_mw, most_mw)
        self._follow(schedule, now, hours)
        window.solve()
        while self._forbid_burning():
            window.solve()

        for name in VARIABLES:
            log[name][now] = window.now(name)
        log["renewable"][now] = outlook.renewable_mw[hour, 0]
        log["aim_mwh"][now] = schedule.energy_mwh[now - schedule.made_at + 1]
        log["unit_online"][now] = online[0]
        log["unit_mw"][now] = fleet.run(log["output"][now], online[0], low_mw[0], high_mw[0])
        if lines := window.model.lines:
            rating_mw, per_renewable = state.line_terms(window.model)
            flow_mw = window.activity("network_scheduled_forward")[1] + log["line_overload"][now]
            flow_mw += log["renewable"][now] @ per_renewable
            self.full_lines.update(
                lines[at] for at in np.flatnonzero(abs(flow_mw) > rating_mw - self._no_mw)
            )

    def _follow(self, schedule: Schedule, now: int, hours: int) -> None:
        state, window, since = self.state, self.window, now - schedule.made_at
        value = np.minimum(schedule.energy_value[since + hours], state.priorities.held)
        band = _PRICE_BAND * (state.priorities.usual + abs(value))
        window.require(
            "energy_aim", 0, schedule.energy_mwh[since + hours] - state.stored_mwh(now), np.inf
        )
        window.add_price("energy", hours, band - value)
        window.add_price("below_aim", 0, 2 * band)
        ahead, path_mwh = slice(1, hours + 1), schedule.energy_mwh[since + 1 : since + hours + 1]
        window.require("energy_path", ahead, path_mwh, np.inf)
        behind = _BEHIND_USUAL * state.priorities.usual + _BEHIND_VALUE * abs(value)
        window.add_price("behind", ahead, behind)
        if state.accounts.has_contract and schedule.ends_history:
            later_mwh = schedule.flow_mw[since + hours + 1 :].sum(axis=0)
            left_mwh = state.to_send_mwh(now, state.hours - now) - later_mwh
            state.aim_to_send(window, now, left_mwh, state.priorities.held)
        elif schedule.flow_value.any():
            planned_mwh = schedule.flow_mw[since + 1 : since + hours + 1].sum(axis=0)
            free_mwh = np.where(schedule.flow_value, 0, np.inf)
            window.add_price("flow", slice(1, None), -schedule.flow_value)
            range_mwh = np.array([planned_mwh - free_mwh, planned_mwh + free_mwh])
            state.aim_to_send(window, now, range_mwh, _PRICE_BAND * state.priorities.usual)
        if state.is_stepped and not since:
            window.fix_some("flow", 1, state.begins_block(now), schedule.flow_mw[1])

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
