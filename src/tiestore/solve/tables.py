"""A unit-by-unit solution as the tables of a plan."""

from typing import Any

import numpy as np
import pandas as pd

from tiestore.formats.plan import VALUE_COLUMNS, Plan
from tiestore.model.storage import batteries
from tiestore.solve.program import Layout

_VARIABLES = {
    "units": ["online", "output", "unit_reserve_up", "unit_reserve_down"],
    "regions": [
        "charge",
        "discharge",
        "energy",
        "storage_reserve_up",
        "storage_reserve_down",
        "curtailed",
    ],
    "links": ["flow", "shared_up", "shared_down"],
}
_DECIMALS = 6


def to_plan(layout: Layout, solution: np.ndarray, summary: dict[str, Any]) -> Plan:
    model, values = layout.model, layout.values(solution)
    items = {
        "units": {
            "region": [pool.region for pool in model.pools],
            "unit": [pool.units[0] for pool in model.pools],
        },
        "regions": {"region": model.regions},
        "links": {"link": [link.name for link in model.links]},
    }
    hours = pd.MultiIndex.from_product(
        [model.days["day"].values.astype(str), range(24)], names=["day", "hour"]
    ).to_frame(index=False)
    tables = {}
    for name, variables in _VARIABLES.items():
        table = hours.merge(pd.DataFrame(items[name], dtype=str), how="cross")
        for column, variable in zip(VALUE_COLUMNS[name], variables, strict=True):
            # Adding zero turns −0.0 into 0.0.
            table[column] = values[variable].values.ravel().round(_DECIMALS) + 0.0
        tables[name] = table
    tables["units"]["online"] = tables["units"]["online"].round().astype(int)

    storage = {}
    sizes = values["modules"].values.round().astype(int).tolist()
    for region, offer, modules in zip(model.regions, batteries(model), sizes, strict=True):
        energy_mwh = modules * offer.module_mwh
        storage[region] = {
            "modules": modules,
            "energy_mwh": energy_mwh,
            "power_mw": energy_mwh / offer.duration_h,
            "at_max_modules": offer.min_modules < modules == offer.max_modules,
        }
    in_case_order = {region: storage[region] for region in model.system.regions}
    return Plan({**summary, "storage": in_case_order}, **tables)
