"""Fixed output, hydro and markets."""

import numpy as np
import xarray as xr

from tiestore.formats.case import hourly_profile
from tiestore.model.assets import make_supplies
from tiestore.model.builder import Builder
from tiestore.schema.system import System


def supply_profiles(system: System, days: xr.Dataset) -> dict[str, xr.Variable]:
    """Each supply's ``min_mw``, ``max_mw`` and ``price``, CO2 included, by (day, hour, supply)."""
    supplies = make_supplies(system)
    profiles = np.zeros((3, days.sizes["day"], days.sizes["hour"], len(supplies)))
    for index, (region, supply) in enumerate(supplies):
        for which, profile in enumerate((*supply.limits_mw, supply.cost_per_mwh)):
            profiles[which, ..., index] = hourly_profile(days, region, profile)
        profiles[2, ..., index] += supply.co2_t_per_mwh * system.economics.co2_price_per_t
    arrays = (xr.Variable(("day", "hour", "supply"), each) for each in profiles)
    return dict(zip(("min_mw", "max_mw", "price"), arrays, strict=True))


def add_supplies(model: Builder) -> None:
    """lowest ≤ supplied − reserve_down        supplied + reserve_up ≤ highest

    cost = price·supplied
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
