"""An operator who schedules each day the day before, and then meets it hour by hour."""

from dataclasses import dataclass
from typing import get_args

import numpy as np

from tiestore.model.assets import make_pools
from tiestore.model.thermal import ramp_limits
from tiestore.results.sizes import Sizes
from tiestore.schema.system import System
from tiestore.schema.thermal import Ramp, Regime, Thermal
from tiestore.solve.tolerances import NO_POWER
from tiestore.typical_days.day_ahead.days import DayAheadForecast, RealDay
from tiestore.typical_days.day_ahead.unit_states import LONG_AGO_H, commit, hours_in_state_after
from tiestore.typical_days.day_dispatch import STATE, DayDispatch, DayModel, Values

_Prices = dict[str, float | np.ndarray]
_DAY = slice(1, None)
# One for the stores and one for the links.
_DIRECTION_ROUNDS = 2
_HOURS = np.arange(24)[:, None]
_RECORDED = (
    *STATE,
    "charge",
    "discharge",
    "curtailed",
    "supplied",
    "energy_short",
    "export_short",
    "energy_surplus",
    "line_overload",
)


@dataclass(frozen=True)
class State:
    """The last hour of a day."""

    values: Values
    hours_in_state: np.ndarray


class DayAheadOperator:
    def __init__(
        self,
        system: System,
        sizes: Sizes,
        persistence: np.ndarray,
        peak_mw: float,
        dearest_supply: float = 0.0,
    ) -> None:
        self.day = day = DayModel(_with_safe_ramps(system), sizes, peak_mw)
        self.persistence = persistence
        names = [(pool.region, pool.units[0]) for pool in day.model.pools]
        # The day model's own kinds have no minimum times.
        kinds = {
            (pool.region, pool.units[0]): pool.kind for pool in make_pools(day.system, pooled=False)
        }
        self.kinds = [kinds[name] for name in names]
        self.pools = [
            [names.index((pool.region, unit)) for unit in pool.units]
            for pool in make_pools(day.system, pooled=True)
        ]
        ahead, during = _prices(self.kinds, _ordinary_price(day.system, self.kinds, dearest_supply))
        self.scheduler = DayDispatch(day, day.priced(ahead))
        self.dispatcher = DayDispatch(day, day.priced(during))
        water_mwh = [
            getattr(each, "annual_energy_mwh", np.inf) / 365 for _, each in day.model.supplies
        ]
        least_mwh = [24 * getattr(each, "min_mw", 0.0) for _, each in day.model.supplies]
        for each in (self.scheduler, self.dispatcher):
            each.limit_water(np.maximum(water_mwh, least_mwh))

    def run(self, days: list[RealDay]) -> list[Values]:
        """Consecutive days. Each starts where the one before ended; the first, with no energy."""
        state, results = None, []
        for day in days:
            values, state = self.run_day(day, state)
            results.append(values)
        return results

    def run_day(self, day: RealDay, state: State | None) -> tuple[Values, State]:
        schedule, state = self.schedule(day.outlook, state)
        dispatcher = self.dispatcher
        for name in (*_RECORDED, "charging", "reverse_scheduled"):
            dispatcher.release(name)
        dispatcher.set_supplies(day.outlook.supplies)
        for name in STATE:
            dispatcher.fix(name, 0, state.values[name])
        dispatcher.fix("online", _DAY, schedule["online"])
        if self.day.system.planning.sharing == "none":
            dispatcher.fix("flow", _DAY, schedule["flow"])
        # Storage returns to its schedule as soon as it can, which restores its reserve.
        dispatcher.require("energy_target", schedule["energy"], np.inf)
        hours = [self._step(day, hour) for hour in range(24)]
        values = {name: np.array([hour[name] for hour in hours]) for name in _RECORDED}
        before = state.values["online"]
        values["started"] = np.diff(values["online"].round(), axis=0, prepend=before[None]) > 0.5
        values["scheduled_energy"] = schedule["energy"]
        held_h = hours_in_state_after(schedule["online"], before, state.hours_in_state)
        last = {name: values[name][-1] for name in STATE} | {"online": schedule["online"][-1]}
        return values, State(last, held_h)

    def schedule(self, outlook: DayAheadForecast, state: State | None) -> tuple[Values, State]:
        """Commit units pool by pool, rounding the LP up. Also returns the state it starts from."""
        scheduler, day = self.scheduler, self.day
        scheduler.set_day(outlook.load_mw, outlook.renewable_mw)
        scheduler.set_supplies(outlook.supplies)
        scheduler.require("balance_reserve_up", outlook.reserve_up_mw, outlook.reserve_up_mw)
        scheduler.require("balance_reserve_down", outlook.reserve_down_mw, outlook.reserve_down_mw)
        half_full_mwh = (day.floor_mwh + day.capacity_mwh) / 2
        scheduler.require("energy_target", (_HOURS == 23) * half_full_mwh, np.inf)
        state = state or self._first_state()
        for name in STATE:
            scheduler.fix(name, 0, state.values[name])
        was_online = state.values["online"]
        least_h = [
            kind.min_up_h if on else kind.min_down_h
            for kind, on in zip(self.kinds, was_online, strict=True)
        ]
        locked = np.array(least_h) - state.hours_in_state > _HOURS
        schedule = self._commit(state, locked, keeps_slivers=False)
        if schedule["energy_short"].max() > NO_POWER * day.layout.unit_mw:
            schedule = self._commit(state, locked, keeps_slivers=True)
        return schedule, state

    def _commit(self, state: State, locked: np.ndarray, keeps_slivers: bool) -> Values:
        scheduler, was_online = self.scheduler, state.values["online"]
        lower, upper = locked * was_online, np.where(locked, was_online, 1.0)
        lower = np.maximum(lower, [kind.must_run for kind in self.kinds])
        for members in self.pools:
            scheduler.bound("online", _DAY, lower, upper)
            wanted = scheduler.solve()["online"][:, members].sum(axis=1)
            lower[:, members] = upper[:, members] = commit(
                self.kinds[members[0]],
                wanted,
                was_online[members],
                state.hours_in_state[members],
                state.values["output"][members],
                keeps_slivers,
            )
        scheduler.bound("online", _DAY, lower, upper)
        return scheduler.solve() | {"online": lower}

    def _first_state(self) -> State:
        """Empty storage, and every unit online at the output that the first forecast calls for."""
        scheduler, kinds = self.scheduler, self.kinds
        scheduler.release("online")
        scheduler.release("flow", 0)
        scheduler.fix("online", 0, 1.0)
        lowest_mw, max_mw = (
            np.array([getattr(k, key) for k in kinds]) for key in ("min_mw", "max_mw")
        )
        scheduler.bound("output", 0, lowest_mw, max_mw)
        scheduler.fix("energy", 0, self.day.floor_mwh)
        first = scheduler.solve()
        values = {
            "online": np.ones(len(kinds)),
            "output": first["output"][0].clip(lowest_mw, max_mw),
            "energy": self.day.floor_mwh,
            "flow": first["flow"][0],
        }
        return State(values, np.full(len(kinds), LONG_AGO_H))

    def _step(self, day: RealDay, hour: int) -> Values:
        """Decide one hour, expecting its forecast errors to fade over the hours that follow."""
        dispatcher, outlook = self.dispatcher, day.outlook
        fading = self.persistence ** np.maximum(_HOURS - hour, 0)

        def expected(actual_mw: np.ndarray, forecast_mw: np.ndarray) -> np.ndarray:
            later = forecast_mw + (actual_mw[hour] - forecast_mw[hour]) * fading
            return np.where(hour >= _HOURS, actual_mw, later.clip(min=0))

        dispatcher.set_day(
            expected(day.load_mw, outlook.load_mw), expected(day.renewable_mw, outlook.renewable_mw)
        )
        values = dispatcher.solve()
        for _ in range(_DIRECTION_ROUNDS):
            burning = {
                name: (where[hour], way[hour])
                for name, (where, way) in dispatcher.burning(values).items()
            }
            if not any(where.any() for where, _ in burning.values()):
                break
            for name, (where, way) in burning.items():
                if where.any():
                    dispatcher.fix(name, hour + 1, way.astype(float))
            values = dispatcher.solve()
        decided = {name: values[name][hour] for name in _RECORDED}
        for name in ("output", "flow", "charge", "discharge", "supplied"):
            dispatcher.fix(name, hour + 1, decided[name])
        return decided


def _ordinary_price(system: System, kinds: list[Thermal], dearest_supply: float) -> float:
    """Of the dearest MWh in normal operation."""
    economics = system.economics
    at_full_output = (
        k.fuel.a * k.max_mw
        + k.fuel.b
        + k.fuel.c / k.max_mw
        + k.co2_t_per_mwh * economics.co2_price_per_t
        for k in kinds
    )
    return max([economics.curtailment_cost_per_mwh, dearest_supply, *at_full_output]) or 1.0


def _prices(kinds: list[Thermal], mwh: float) -> tuple[_Prices, _Prices]:
    """The operator's priorities the day before and during the day, in ordinary MWh."""
    # Load now comes before load later, because a later shortage is only a forecast.
    lost = mwh * 2000 * (1 - _HOURS / 100)
    always: _Prices = {
        "line_overload": lost * 20,
        "energy_short": lost,
        "export_short": lost * 1.01,
        "step_rise": mwh * 30,
        "step_fall": mwh * 30,
        "energy_surplus": lost / 4,
        "charge": mwh * 1e-4,
    }
    # Half of a start's cost falls on the stop, or every unit would stop just before midnight.
    half_start = np.array([kind.start_cost / 2 for kind in kinds])
    ahead: _Prices = always | {
        "reserve_up_short": mwh * 50,
        "reserve_down_short": mwh * 2,
        "below_target": mwh * 3,
        "start": -half_start,
        "stop": half_start,
    }
    # At midnight, energy missing from storage must cost more than the fuel that it saved.
    return ahead, always | {"below_target": mwh * np.where(_HOURS == 23, 3.0, 0.5)}


def _with_safe_ramps(system: System) -> System:
    """An LP cannot hold a unit to the ramp of the regime that it is in.

    So a unit whose ramps differ by regime stays in regular operation, or, if it can only start
    below that, keeps to its slowest ramps.
    """

    def safe(kind: Thermal) -> Thermal:
        up, down = ramp_limits(kind, upward=True), ramp_limits(kind, upward=False)
        if len(set(up)) == len(set(down)) == 1:
            return kind
        if kind.start_mw >= kind.min_mw:
            return kind.model_copy(update={"deep_min_mw": None, "oil_min_mw": None})
        slowest = Ramp(up_mw_per_h=min(up), down_mw_per_h=min(down))
        return kind.model_copy(update={"ramps": dict.fromkeys(get_args(Regime), slowest)})

    return system.with_thermal(safe)
