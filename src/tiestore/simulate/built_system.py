"""What is built and what happens to it: all that every one of the operator's LPs is made from."""

from functools import cache

import numpy as np

from tiestore.formats.availability import units_available
from tiestore.formats.case import Case
from tiestore.model import network
from tiestore.model.builder import Builder, Formulation
from tiestore.model.refreshed import FLOW_LIMITS, column_limits, hourly_profiles, row_limits
from tiestore.results.sizes import Sizes
from tiestore.simulate import custom
from tiestore.simulate.accounts import Accounts
from tiestore.simulate.hourly_rules import ROW, SLACKS, HourlyRules
from tiestore.simulate.priorities import Priorities
from tiestore.simulate.promises import Promises
from tiestore.simulate.wear import ageing_prices
from tiestore.simulate.window import Window


class BuiltSystem:
    """Arrays are by (hour, item), with the regions sorted."""

    def __init__(self, case: Case, sizes: Sizes) -> None:
        built = sizes.built_case(case)
        self.system, self.peak_mw, self.hours = built.system, built.peak_mw, case.days.sizes["hour"]
        self.model = model = Builder(built, Formulation(pooled=True, sizing=True))
        """It only names the assets, in the order that all LPs have them."""
        self.pools = model.pools
        self.dates = case.days["time"].values[::24].astype("datetime64[D]")
        self.after_gap = np.r_[True, case.days["gap_h"].values[1:] > 0]
        days = model.days.transpose("day", "hour", "region")
        self.load_mw, self.renewable_mw = (
            days[key].values[0] for key in ("load_mw", "renewable_mw")
        )
        self.profiles = {
            name: each.values[0] for name, each in hourly_profiles(self.system, days).items()
        }
        counts = (units_available(days, pool.region, pool.kind) for pool in self.pools)
        self.available = model.by_hour("pool", counts).values[0]
        self.promises = Promises(model)
        offers = [store.offer for store in model.stores]
        self.floor_mwh = np.array([each.min_level * each.existing_mwh for each in offers])
        left_mwh = [sizes.storage[s.region, s.offer.name].capacity_left_mwh for s in model.stores]
        self.capacity_mwh = np.maximum(left_mwh, self.floor_mwh)
        self.priorities = Priorities.of_hours(self.system, self.pools, self.profiles)
        """Of all the hours, so only for the guide."""
        self._ageing = np.reshape(
            [ageing_prices(each, self.system.economics) for each in offers], (-1, 2)
        )

        self.accounts = Accounts(model, custom.yearly_rules(case, sizes, model))
        self.room_mwh = np.full(self.accounts.count, np.inf)
        """By account: from its lowest standing to its highest."""
        self.room_mwh[self.accounts.stores] = self.capacity_mwh - self.floor_mwh
        self.is_long = self.room_mwh > 24 * self.accounts.range_mw
        """By account: whether a day is too short to fill it."""
        self._custom_prices = custom.hourly_prices(case, model)
        self.rules = HourlyRules.of(case.additions)
        if self.rules:
            self._rule_limits_mw = self.rules.limits_mw(sizes, self.hours)
        self.line_terms = cache(_line_terms)

    def wear_prices(self, step_h: int = 1) -> dict[str, np.ndarray]:
        """Of a MWh that is held for a step, and of one that is discharged."""
        return {"energy": self._ageing[:, 0] * step_h, "discharge": self._ageing[:, 1]}

    def set_hours(
        self,
        window: Window,
        hours: np.ndarray | slice,
        load_mw: np.ndarray,
        renewable_mw: np.ndarray,
        profiles: dict[str, np.ndarray],
        priorities: Priorities,
    ) -> None:
        """Fill an open window with these ``hours`` of history, as they are known or expected.

        A link's limits are known in advance.
        """
        ahead, net_mw = slice(1, len(load_mw) + 1), load_mw - renewable_mw
        window.require("balance_power", ahead, net_mw, net_mw)
        window.bound("curtailed", ahead, 0.0, renewable_mw)
        window.require("curtailment_limit", ahead, -np.inf, renewable_mw)
        window.bound("energy_short", ahead, 0.0, np.maximum(load_mw, 0))
        for name, prices in self._custom_prices.items():
            window.add_price(name, ahead, prices[hours])
        if self.rules:
            window.require(ROW, ahead, *self._rule_limits_mw[:, hours])
            for name in SLACKS:
                window.add_price(name, ahead, self.priorities.hard_limit)
        profiles = profiles | {
            key: self.profiles[key][hours] for key in FLOW_LIMITS if key in profiles
        }
        for name, lower, upper in column_limits(profiles):
            window.bound(name, ahead, lower, upper)
        for name, lower, upper in row_limits(window.model, profiles):
            window.require(name, ahead, lower, upper)
        for name, key in (("supplied", "price"), ("output", "fuel_price")):
            if key in profiles and profiles[key].size:
                window.add_price(name, ahead, profiles[key])
        if self.promises.count:
            self.promises.set_hours(window, hours, profiles, priorities)
        if window.model.lines:
            rating_mw, per_renewable = self.line_terms(window.model)
            given_mw = renewable_mw @ per_renewable
            window.require("network_scheduled_forward", ahead, -np.inf, rating_mw - given_mw)
            window.require("network_scheduled_backward", ahead, -rating_mw - given_mw, np.inf)


def _line_terms(model: Builder) -> tuple[np.ndarray, np.ndarray]:
    """The lines' ratings, and the flow on each per MW of a region's wind and PV."""
    per_renewable = network.renewable_factors(model, model.lines).values.T
    return network.ratings_mw(model, model.lines).values, per_renewable
