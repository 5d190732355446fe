"""Fuel whose price changes by the hour."""

import xarray as xr

from tiestore.formats.profiles import hourly_profile
from tiestore.model.assets import Pool
from tiestore.model.builder import Builder, stacked


def fuel_prices(pools: list[Pool], days: xr.Dataset) -> xr.Variable:
    """Per MWh of output."""
    each = (
        hourly_profile(days, pool.region, pool.kind.fuel.price) * pool.kind.fuel.heat_rate
        for pool in pools
    )
    return stacked(days, "pool", each)


def add_fuel_price(model: Builder) -> None:
    """cost = price[t]·heat_rate·output, on top of the cost curve"""
    prices = fuel_prices(model.pools, model.days)
    model.costs["fuel_price"] = model["output"] * prices * model.given("weight")
