"""The simulation's state: what the operator knows at any hour, and tells both of its LPs."""

from functools import cache

import numpy as np
import xarray as xr

from tiestore.formats.case import Case
from tiestore.model import network
from tiestore.model.assets import make_pools, reach_mw
from tiestore.model.builder import Builder
from tiestore.model.commitment import idles_freely
from tiestore.results.sizes import Sizes
from tiestore.simulate import custom
from tiestore.simulate.accounts import Accounts
from tiestore.simulate.fleet import Fleet
from tiestore.simulate.hourly_rules import ROW, SLACKS, HourlyRules
from tiestore.simulate.outlook import Outlooks
from tiestore.simulate.priorities import Priorities, asset_prices
from tiestore.simulate.settings import HORIZON_H, RECOMMIT_H, Policy
from tiestore.simulate.window import Window

_BEYOND_NOTICE_H = 18
_LONGEST_ANSWER_H = 12
# Load now comes before load later, since a later shortage is only a forecast.
_NOW_FIRST = 0.1
VARIABLES = {
    **dict.fromkeys(("charge", "discharge", "energy"), "store"),
    **dict.fromkeys(("curtailed", "energy_short", "export_short", "energy_surplus"), "region"),
    **{"flow": "link", "supplied": "supply", "output": "pool", "line_overload": "line"},
}
Log = dict[str, np.ndarray]
"""By (hour, item): ``VARIABLES``, ``renewable``, ``aim_mwh``, ``unit_online`` and ``unit_mw``; and
for the hour before the first, ``first_mwh``."""


class OperatorState:
    def __init__(
        self,
        case: Case,
        inputs: xr.Dataset,
        sizes: Sizes,
        policy: Policy,
        model: Builder,
        rules: HourlyRules | None = None,
    ) -> None:
        """``model`` is any of the operator's, with every line; it names the assets in order."""
        self.system, self.model = sizes.built_system(case.system), model
        self.hours = case.days.sizes["hour"]
        self.after_gap = np.r_[True, case.days["gap_h"].values[1:] > 0]
        self.pools = make_pools(self.system, True, True, reach_mw(model.case))
        always_on = [pool.kind.must_run or idles_freely(pool.kind) for pool in model.pools]
        self.fleet = fleet = Fleet(self.pools, always_on)

        offers = [store.offer for store in model.stores]
        self.floor_mwh = np.array([each.min_level * each.existing_mwh for each in offers])
        left_mwh = [sizes.storage[s.region, s.offer.name].capacity_left_mwh for s in model.stores]
        self.capacity_mwh = np.maximum(left_mwh, self.floor_mwh)
        self.first_mwh = (self.floor_mwh + self.capacity_mwh) / 2

        cycling_mw = fleet.max_mw * ~fleet.always_on
        longest_h = int(fleet.notice_h[~fleet.always_on].max(initial=0))
        self.horizon_h = max(HORIZON_H, longest_h + _BEYOND_NOTICE_H)
        usual_h = round(fleet.notice_h @ cycling_mw / (cycling_mw.sum() or 1))
        self.answer_h = min(usual_h + RECOMMIT_H, _LONGEST_ANSWER_H)
        self._outlooks = Outlooks(
            case, inputs, sizes, policy.confidence, self.horizon_h, self.answer_h
        )

        clock = np.arange(24 + self.horizon_h) % 24
        held = [np.isin(clock, link.held_hours) for link in model.links]
        self._held = np.reshape(held, (len(model.links), len(clock))).astype(bool).T
        self.is_stepped = bool(self._held.any())
        self.accounts = Accounts(model, self.hours, custom.yearly_rules(case, sizes, model))
        self._custom_prices = custom.hourly_prices(case, model)
        self.rules = rules
        if rules:
            self._rule_limits_mw = rules.limits_mw(sizes, self.hours)
        self._asset_prices = asset_prices(self.system, self.pools, model.stores)
        self._keeps_full = policy.keeps_full
        self.holding_price = self._asset_prices["energy"] * (not policy.keeps_full)
        """By store: the ageing that a MWh causes in an hour of being held."""
        self.line_terms = cache(_line_terms)

        dims = VARIABLES | {"renewable": "region", "aim_mwh": "store"}
        self.log: Log = {
            name: np.zeros((self.hours, model.sizes[dim])) for name, dim in dims.items()
        }
        self._until_midnight = {name: np.zeros(model.sizes[dim]) for name, dim in dims.items()}
        self.log["unit_online"], self.log["unit_mw"] = np.zeros((2, self.hours, len(fleet.max_mw)))
        self.begin_day(0)

    def begin_day(self, now: int) -> None:
        """Take in the day's forecast."""
        self.outlook = self._outlooks.of_day(now // 24)
        if not now or self.model.supplies:
            today = {name: each[:, 0] for name, each in self.outlook.supplies.items()}
            self.priorities = Priorities.of_day(self.system, self.pools, today)
        if self.after_gap[now]:
            self.fleet.restart()
        for name, total in self._until_midnight.items():
            total += self.log[name][max(now - 24, 0) : now].sum(axis=0)

    def prices(self, now: int) -> dict[str, np.ndarray | float]:
        """By variable, on top of the model's own costs."""
        done_mwh = {name: self._so_far(name, now) for name in self._until_midnight}
        prices = self.priorities.prices() | self._asset_prices
        for name, price in self.accounts.prices(now, done_mwh, self.priorities).items():
            prices[name] = prices.get(name, 0.0) + price
        if self._keeps_full:
            prices["energy"] = -self.priorities.usual / self.horizon_h
        return prices

    def stored_mwh(self, now: int) -> np.ndarray:
        return self.log["energy"][now - 1] if now else self.first_mwh

    def begins_block(self, now: int) -> np.ndarray:
        """By link: whether this hour sets a flow that later hours must keep."""
        return self._held[now % 24 + 1] & (self.after_gap[now] | ~self._held[now % 24])

    def to_send_mwh(self, now: int, hours: int) -> np.ndarray:
        """The least and the most that each link should carry in the next hours."""
        return np.array(self.accounts.corridor_mwh(now + hours)) - self._so_far("flow", now)

    def aim_to_send(self, window: Window, now: int, range_mwh: np.ndarray, price: float) -> None:
        """The row also sums the hour before, which after a gap is free, and so defeats it."""
        if not self.after_gap[now]:
            window.require("sent_aim", 0, *(range_mwh + self.log["flow"][now - 1]))
            window.add_price("sent_short", 0, price)
            window.add_price("sent_over", 0, price)

    def brief(self, window: Window, now: int, up_mw: np.ndarray, down_mw: np.ndarray) -> None:
        """Open the window on as many hours as the reserve needs are given for."""
        hour, hours, outlook = now % 24, len(up_mw), self.outlook
        ahead = slice(1, hours + 1)
        window.open(hours)
        online, low_mw, high_mw = self.fleet.before()
        window.fix("online", 0, online)
        window.bound("output", 0, low_mw, high_mw)
        window.fix("energy", 0, self.stored_mwh(now))
        if self.after_gap[now]:
            window.bound("flow", 0, -np.inf, np.inf)
        else:
            window.fix("flow", 0, self.log["flow"][now - 1])

        load_mw, renewable_mw = outlook.load_mw[hour, :hours], outlook.renewable_mw[hour, :hours]
        net_mw = load_mw - renewable_mw
        window.require("balance_power", ahead, net_mw, net_mw)
        window.bound("curtailed", ahead, 0.0, renewable_mw)
        window.require("curtailment_limit", ahead, -np.inf, renewable_mw)
        window.bound("energy_short", ahead, 0.0, np.maximum(load_mw, 0))
        window.add_price("energy_short", slice(2, None), -_NOW_FIRST * self.priorities.lost)
        window.require("balance_reserve_up", ahead, up_mw, np.inf)
        window.bound("reserve_up_short", ahead, 0.0, up_mw)
        window.require("balance_reserve_down", ahead, down_mw, np.inf)
        window.bound("reserve_down_short", ahead, 0.0, down_mw)
        for name, prices in self._custom_prices.items():
            window.add_price(name, ahead, prices[now : now + hours])
        if self.rules:
            window.require(ROW, ahead, *self._rule_limits_mw[:, now : now + hours])
            for name in SLACKS:
                window.add_price(name, ahead, self.priorities.hard_limit)
        if self.accounts.has_contract:
            window.require("sent_aim", 0, -np.inf, np.inf)
        if self.is_stepped:
            held = self._held[hour : hour + hours]
            room_mw = np.where(held, 0.0, np.inf)
            window.require("link_step", ahead, -room_mw, room_mw)
            for name in ("shared_up", "shared_down"):
                window.fix_some(name, ahead, held, room_mw)
        if self.model.supplies:
            self._brief_supplies(window, now, hours)
        if window.model.lines:
            rating_mw, per_renewable = self.line_terms(window.model)
            given_mw = renewable_mw @ per_renewable
            window.require("network_scheduled_forward", ahead, -np.inf, rating_mw - given_mw)
            window.require("network_scheduled_backward", ahead, -rating_mw - given_mw, np.inf)

    def _brief_supplies(self, window: Window, now: int, hours: int) -> None:
        ahead = slice(1, hours + 1)
        least_mw, most_mw, price = (
            self.outlook.supplies[key][now % 24, :hours] for key in ("min_mw", "max_mw", "price")
        )
        # A plant keeps the water that its lowest output needs until the end.
        water_mwh = self.accounts.water_mwh - self._so_far("supplied", now)
        water_mwh -= least_mw[0] * (self.hours - now - 1)
        most_mw = np.maximum(np.minimum(most_mw, water_mwh), least_mw)
        window.bound("supplied", ahead, least_mw, most_mw)
        window.require("supply_headroom", ahead, -np.inf, most_mw)
        window.require("supply_footroom", ahead, least_mw, np.inf)
        window.add_price("supplied", ahead, price)

    def _so_far(self, name: str, now: int) -> np.ndarray:
        return self._until_midnight[name] + self.log[name][now - now % 24 : now].sum(axis=0)


def _line_terms(model: Builder) -> tuple[np.ndarray, np.ndarray]:
    """The lines' ratings, and the flow on each per MW of a region's wind and PV."""
    per_renewable = network.renewable_factors(model, model.lines).values.T
    return network.ratings_mw(model, model.lines).values, per_renewable
