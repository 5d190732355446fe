"""Seeded cases that are made from a given one, for the solver's benchmarks."""

import numpy as np
import xarray as xr

from tiestore.formats.case import Case
from tiestore.schema.system import System

_SPREADS = {"load_mw": 0.05, "renewable_mw": 0.2, "reserve_up_mw": 0.2, "reserve_down_mw": 0.2}
_OF_POWER = ("max_mw", "min_mw", "deep_min_mw", "oil_min_mw", "ramp_mw_per_h", "start_ramp_mw")


def more_days(case: Case, copies: int) -> Case:
    """Each copy has its own level of load (±5%) and of renewables and reserve needs (±20%)."""
    random, varied = np.random.default_rng(0), []
    for copy in range(copies):
        days = case.days.assign_coords(day=[f"{day}-{copy}" for day in case.days["day"].values])
        for name, spread in _SPREADS.items():
            factors = random.uniform(1 - spread, 1 + spread, days.sizes["day"])
            days[name] = days[name] * xr.DataArray(factors, dims="day")
        varied.append(days.assign(weight=days["weight"] / copies))
    return Case(case.system, xr.concat(varied, "day"))


def three_regions(case: Case, seed: int) -> Case:
    """A windy base that feeds two cities, on two of the days of a case with two ends.

    Five large units carry it all, so that each start and each hour of deep regulation matters.
    That leaves the relaxations weak, and a good plan is hard to find.
    """
    random, link = np.random.default_rng(seed), case.system.links[0]
    sending = case.system.regions[link.source]
    unit = sending.thermal[0].model_dump() | {"count": 1, "bus": None}
    large = unit | {key: unit[key] and 2 * unit[key] for key in _OF_POWER} | {"name": "large"}
    large["fuel"] = {
        key: unit["fuel"][key] * f for key, f in zip("abc", (0.6, 0.93, 1.75), strict=True)
    }
    storage = sending.technologies[0].model_dump() | {"ageing": None, "bus": None}
    fleets = {"base": [unit], "city": [large, unit], "port": [unit | {"count": 2}]}

    def drawn_mw(units: float) -> float:
        return units * unit["max_mw"] * random.uniform(0.9, 1.1)

    days = case.days.isel(day=np.sort(random.choice(case.days.sizes["day"], 2, replace=False)))
    parts = []
    for name, end, peak in (
        ("base", link.source, 1.6),
        ("city", link.target, 4),
        ("port", link.target, 1.9),
    ):
        part = days[list(_SPREADS)].sel(region=[end]).assign_coords(region=[name])
        factor = drawn_mw(peak) / part["load_mw"].max()
        part["load_mw"] = part["load_mw"] * factor
        if name == "base":
            factor = drawn_mw(2.9) / part["renewable_mw"].mean()
        for column in ("renewable_mw", "reserve_up_mw", "reserve_down_mw"):
            part[column] = part[column] * (factor if column == "renewable_mw" else min(factor, 0.8))
        parts.append(part)
    weight = days["weight"] * case.days["weight"].sum() / days["weight"].sum()
    system = System(
        economics=case.system.economics,
        planning={"conservatism_h": 4},
        regions={name: {"thermal": kinds, "storage": storage} for name, kinds in fleets.items()},
        links=[
            {"name": name, "from": "base", "to": name, "max_mw": drawn_mw(units)}
            | {"ramp_mw_per_h": unit["max_mw"]}
            for name, units in (("city", 3.3), ("port", 1.7))
        ],
    )
    return Case(system, xr.concat(parts, "region").assign(weight=weight))
