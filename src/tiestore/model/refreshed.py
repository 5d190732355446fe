"""The hourly data that an LP which is built once must be given before each solve."""

from collections.abc import Iterator, Mapping

import numpy as np
import xarray as xr

from tiestore.formats.availability import flow_corridor_mw
from tiestore.model.assets import make_pools
from tiestore.model.builder import Builder, stacked
from tiestore.model.fuel_price import fuel_prices
from tiestore.model.inflow import inflow_mw
from tiestore.model.supply import supply_profiles
from tiestore.schema.system import System

Limits = tuple[str, np.ndarray | float, np.ndarray | float]
"""The name of some variables or rows, with their lower and upper limits."""
FLOW_LIMITS = ("min_flow_mw", "max_flow_mw")
FLOW_ROWS = {
    "min_flow_mw": ("link_min", "drift_up_link_min", "drift_down_link_min"),
    "max_flow_mw": ("link_max", "drift_up_link_max", "drift_down_link_max"),
}


def hourly_profiles(system: System, days: xr.Dataset) -> dict[str, xr.Variable]:
    """Those of the supplies; and if any part has them, ``inflow_mw``, ``fuel_price`` and
    ``FLOW_LIMITS``. All by (day, hour, item), for a system that has nothing on offer."""
    found, regions = supply_profiles(system, days), system.regions.values()
    if any(offer.has_inflow for region in regions for offer in region.technologies):
        found["inflow_mw"] = inflow_mw(system, days)
    if any(kind.fuel.price for region in regions for kind in region.thermal):
        found["fuel_price"] = fuel_prices(make_pools(system, pooled=True, by_name=True), days)
    if any(link.has_hourly_limits for link in system.links):
        links = sorted(system.links, key=lambda link: link.name)
        ends = zip(*(flow_corridor_mw(days, link) for link in links), strict=True)
        found |= {key: stacked(days, "link", it) for key, it in zip(FLOW_LIMITS, ends, strict=True)}
    return found


def column_limits(profiles: Mapping[str, np.ndarray]) -> Iterator[Limits]:
    if profiles["min_mw"].size:
        yield "supplied", profiles["min_mw"], profiles["max_mw"]
    if "inflow_mw" in profiles:
        yield "inflow", 0.0, profiles["inflow_mw"]
    if "min_flow_mw" in profiles:
        yield "flow", profiles["min_flow_mw"], profiles["max_flow_mw"]


def row_limits(model: Builder, profiles: Mapping[str, np.ndarray]) -> Iterator[Limits]:
    if profiles["min_mw"].size:
        yield "supply_headroom", -np.inf, profiles["max_mw"]
        yield "supply_footroom", profiles["min_mw"], np.inf
    if "min_flow_mw" in profiles:
        low, high = (filter(model.rows.__contains__, FLOW_ROWS[key]) for key in FLOW_LIMITS)
        yield from ((name, profiles["min_flow_mw"], np.inf) for name in low)
        yield from ((name, -np.inf, profiles["max_flow_mw"]) for name in high)
