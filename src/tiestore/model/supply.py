"""Fixed output, hydro, markets and sales."""

import numpy as np
import xarray as xr

from tiestore.formats.profiles import hourly_profile
from tiestore.model.assets import make_supplies
from tiestore.model.builder import Builder
from tiestore.schema.sales import Sale
from tiestore.schema.system import System


def supply_profiles(system: System, days: xr.Dataset) -> dict[str, xr.Variable]:
    """Each supply's ``min_mw``, ``max_mw`` and ``price``, CO2 included, by (day, hour, supply)."""
    supplies = make_supplies(system)
    profiles = np.zeros((3, days.sizes["day"], days.sizes["hour"], len(supplies)))
    for index, (region, supply) in enumerate(supplies):
        if isinstance(supply, Sale):
            profiles[0, ..., index] -= hourly_profile(days, region, supply.max_mw)
            profiles[2, ..., index] = hourly_profile(days, region, supply.price_per_mwh)
            continue
        for which, profile in enumerate((*supply.limits_mw, supply.cost_per_mwh)):
            profiles[which, ..., index] = hourly_profile(days, region, profile)
        profiles[2, ..., index] += supply.co2_t_per_mwh * system.economics.co2_price_per_t
    arrays = (xr.Variable(("day", "hour", "supply"), each) for each in profiles)
    return dict(zip(("min_mw", "max_mw", "price"), arrays, strict=True))


def is_sale(system: System) -> xr.Variable:
    sold = [isinstance(supply, Sale) for _, supply in make_supplies(system)]
    return xr.Variable("supply", np.array(sold, bool))


def add_supplies(model: Builder) -> None:
    """lowest ≤ supplied − reserve_down        supplied + reserve_up ≤ highest

    cost = price·supplied. For a sale, lowest = −max_mw and highest = 0.
    """
    given = supply_profiles(model.system, model.days)
    supplied = model.hourly("supplied", "supply", lower=given["min_mw"], upper=given["max_mw"])
    holds = model.by("supply", (supply.holds_reserve for _, supply in model.supplies))
    holds = holds * model.formulation.reserves
    up = model.hourly("supply_reserve_up", "supply", where=holds)
    down = model.hourly("supply_reserve_down", "supply", where=holds)
    model.require("supply_headroom", supplied + up, "<=", given["max_mw"], holds)
    model.require("supply_footroom", supplied - down, ">=", given["min_mw"], holds)
    model.costs["supply"] = supplied * given["price"] * model.given("weight")
