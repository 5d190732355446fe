"""The simulation's state: what the operator knows at any hour, and tells both of its LPs."""

import numpy as np
import xarray as xr

from tiestore.formats.case import Case
from tiestore.formats.hours_table import HOURS_A_YEAR
from tiestore.model.builder import Builder
from tiestore.model.commitment import idles_freely
from tiestore.results.sizes import Sizes
from tiestore.schema.storage import Storage
from tiestore.simulate.accounts import ABOVE, BELOW, ROW
from tiestore.simulate.built_system import BuiltSystem
from tiestore.simulate.day_ahead import DayAheadOutlooks
from tiestore.simulate.fleet import Fleet
from tiestore.simulate.guide import Guide
from tiestore.simulate.outlook import Expected, Outlooks
from tiestore.simulate.priorities import Priorities, depth_prices
from tiestore.simulate.settings import Policy
from tiestore.simulate.storage_values import StorageValues, Valuation
from tiestore.simulate.window import Window

VARIABLES = {
    **dict.fromkeys(("charge", "discharge", "energy", "inflow", "leaked"), "store"),
    **dict.fromkeys(("curtailed", "energy_short", "export_short", "energy_surplus"), "region"),
    **{"flow": "link", "supplied": "supply", "output": "pool", "line_overload": "line"},
}
Log = dict[str, np.ndarray]
"""By (hour, item): ``VARIABLES``, ``renewable``, ``price``, ``aim_mwh``, ``unit_online`` and
``unit_mw``; and for the hour before the first, ``first_mwh``."""


class OperatorState:
    def __init__(self, built: BuiltSystem, guide: Guide, policy: Policy, model: Builder) -> None:
        """``model`` is any of the operator's, with every line."""
        self.built, self.guide, self.policy, self.hours = built, guide, policy, built.hours
        self.settings = settings = policy.settings
        always_on = [pool.kind.must_run or idles_freely(pool.kind) for pool in model.pools]
        self.fleet = fleet = Fleet(built.pools, always_on, built.available)
        self.values = StorageValues(built, guide, settings)
        self.standing_mwh = np.zeros(built.accounts.count)
        yearly_mwh = [getattr(each, "annual_energy_mwh", np.inf) for _, each in model.supplies]
        self._water_mwh = np.array(yearly_mwh) * self.hours / HOURS_A_YEAR
        offers = [store.offer for store in model.stores]
        self._power_mw = np.array([each.existing_power_mw for each in offers])
        self._warranted_mwh = (
            np.array(list(map(_warranted_mwh, offers))) * self.hours / HOURS_A_YEAR
        )
        self._has_warranty = bool(np.isfinite(self._warranted_mwh).any())

        cycling_mw, given = fleet.max_mw * ~fleet.always_on, built.system.operator
        longest_h = int(fleet.notice_h[~fleet.always_on].max(initial=0))
        self.horizon_h = max(given.horizon_h, longest_h + settings.beyond_notice_h)
        self.every_h = given.commit_every_h
        if policy.day_ahead:
            self.horizon_h = self.every_h = 24
        usual_h = round(fleet.notice_h @ cycling_mw / (cycling_mw.sum() or 1))
        self.answer_h = usual_h + self.every_h

        clock = np.arange(24 + self.horizon_h) % 24
        held = [np.isin(clock, link.held_hours) for link in model.links]
        self._held = np.reshape(held, (len(model.links), len(clock))).astype(bool).T
        self.is_stepped = bool(self._held.any())
        self._asset_prices = depth_prices(built.pools) | built.wear_prices()
        ends, self._called = np.array(settings.reserve_steps).T
        self._most_needed, self._step_widths = ends[-1], np.diff(ends, prepend=0)

        dims = VARIABLES | {"renewable": "region", "price": "region", "aim_mwh": "store"}
        dims |= dict.fromkeys(("gained", "unmet"), "obligation")
        self.log: Log = {
            name: np.zeros((self.hours, model.sizes[dim])) for name, dim in dims.items()
        }
        self.log["unit_online"], self.log["unit_mw"] = np.zeros((2, self.hours, len(fleet.max_mw)))

    def listen_to(self, case: Case, inputs: xr.Dataset, sizes: Sizes) -> None:
        """Take the forecasts that the policy goes by, and begin the first day."""
        self._outlooks: Outlooks | DayAheadOutlooks = (
            DayAheadOutlooks(self.built, inputs)
            if self.policy.day_ahead
            else Outlooks(case, inputs, sizes, self.policy, self.horizon_h, self.answer_h)
        )
        self.begin_day(0)

    def begin_day(self, now: int) -> None:
        built, self.outlook = self.built, self._outlooks.of_day(now // 24)
        if not now or built.model.supplies or "fuel_price" in built.profiles:
            today = {name: each[:, 0] for name, each in self.outlook.profiles.items()}
            self.priorities = Priorities.of_hours(built.system, built.pools, today)
        if built.after_gap[now]:
            self.fleet.restart(now)

    def end_hour(self, now: int) -> None:
        built, log = self.built, self.log
        if built.promises.count:
            gain_mw = built.promises.gain_mw(
                now, log["supplied"][now], built.profiles["min_mw"][now]
            )
            settled_mw = -self.standing_mwh[built.accounts.promises]
            log["gained"][now] = np.where(built.promises.is_last[now], settled_mw, gain_mw)
        self.standing_mwh = self.standing_mwh + built.accounts.gain_mw(log, now)
        self._water_mwh = self._water_mwh - log["supplied"][now]
        self._warranted_mwh = self._warranted_mwh - log["discharge"][now]

    def prices(self) -> dict[str, np.ndarray | float]:
        """By variable, on top of the model's own costs."""
        prices = self.priorities.prices() | self._asset_prices
        missing = self._called * self.priorities.at_risk
        for way in ("up", "down"):
            prices[f"reserve_{way}_short"], prices[f"reserve_{way}_thin"] = missing[0], missing[1:]
        if self.policy.keeps_full:
            prices["energy"] = -self.priorities.usual / self.horizon_h
        return prices

    def stored_mwh(self, now: int) -> np.ndarray:
        return self.log["energy"][now - 1] if now else self.guide.first_mwh

    def begins_block(self, now: int) -> np.ndarray:
        """By link: whether this hour sets a flow that later hours must keep."""
        return self._held[now % 24 + 1] & (self.built.after_gap[now] | ~self._held[now % 24])

    def brief(self, window: Window, now: int, expected: Expected) -> None:
        """Fill a window that is open on as many hours as are expected."""
        hours = len(expected.load_mw)
        ahead = slice(1, hours + 1)
        online, low_mw, high_mw = self.fleet.before()
        window.fix("online", 0, online)
        window.bound("output", 0, low_mw, high_mw)
        window.fix("energy", 0, self.stored_mwh(now))
        if self.built.after_gap[now]:
            window.bound("flow", 0, -np.inf, np.inf)
        else:
            window.fix("flow", 0, self.log["flow"][now - 1])

        if self.built.promises.count:
            window.fix("ahead", 0, self.standing_mwh[self.built.accounts.promises])
        if self._has_warranty:
            window.bound("discharge", ahead, 0.0, self._warranted_mwh.clip(0, self._power_mw))

        profiles, own = self._within_water(now, expected.profiles), slice(now, now + hours)
        self.built.set_hours(window, own, *expected[:2], profiles, self.priorities)
        for way, need_mw in (("up", expected.up_mw), ("down", expected.down_mw)):
            steps_mw = need_mw[..., None] * self._step_widths
            window.require(f"balance_reserve_{way}", ahead, self._most_needed * need_mw, np.inf)
            window.bound(f"reserve_{way}_short", ahead, 0.0, steps_mw[..., 0])
            window.bound(f"reserve_{way}_thin", ahead, 0.0, steps_mw[..., 1:])
        if self.is_stepped:
            held = self._held[now % 24 : now % 24 + hours]
            room_mw = np.where(held, 0.0, np.inf)
            window.require("link_step", ahead, -room_mw, room_mw)
            for name in ("shared_up", "shared_down"):
                window.fix_some(name, ahead, held, room_mw)

    def aim(self, window: Window, now: int, expected: Expected, valuation: Valuation) -> None:
        """Value where each account stands at the window's end."""
        accounts = self.built.accounts
        to_gain_mwh = valuation.aim_mwh - self.standing_mwh
        to_gain_mwh -= accounts.given_mwh(expected.renewable_mw)
        # The row also sums the hour before.
        for name in ("flow", "output"):
            if now and name in accounts.weights:
                to_gain_mwh += accounts.weights[name] @ self.log[name][now - 1]
        window.require(ROW, 0, to_gain_mwh, to_gain_mwh)
        for name, price in ((BELOW, valuation.below), (ABOVE, -valuation.above)):
            window.bound(name, 0, 0.0, valuation.width_mwh)
            window.add_price(name, 0, price)

    def _within_water(self, now: int, profiles: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        """A plant keeps the water that its lowest output needs until the end."""
        if not len(self._water_mwh):
            return profiles
        water_mwh = self._water_mwh - profiles["min_mw"][0] * (self.hours - now - 1)
        most_mw = np.maximum(np.minimum(profiles["max_mw"], water_mwh), profiles["min_mw"])
        return profiles | {"max_mw": most_mw}


def _warranted_mwh(offer: Storage) -> float:
    """The most that it may give in a year."""
    if offer.max_cycles_per_year is None:
        return np.inf
    return float(offer.max_cycles_per_year * offer.existing_mwh * offer.round_trip_efficiency**0.5)
