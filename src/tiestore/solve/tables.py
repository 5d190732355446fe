"""A solution as the sizes and tables of a plan."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from tiestore.model.builder import Builder
from tiestore.model.candidates import RENEWABLES
from tiestore.results.plan import CURTAILMENT_RESERVE, Plan
from tiestore.results.sizes import Sizes, StoreSize
from tiestore.results.tables import hourly_tables
from tiestore.solve.layout import Layout

_STORAGE = {
    "charge_mw": "charge",
    "discharge_mw": "discharge",
    "energy_mwh": "energy",
    "storage_reserve_up_mw": "storage_reserve_up",
    "storage_reserve_down_mw": "storage_reserve_down",
}
_VARIABLES = {
    "units": {
        "online": "online",
        "starts": "start",
        "output_mw": "output",
        "reserve_up_mw": "unit_reserve_up",
        "reserve_down_mw": "unit_reserve_down",
    },
    "regions": {
        "curtailed_mw": "curtailed",
        "lost_mw": "lost",
        CURTAILMENT_RESERVE: "curtailment_reserve",
    },
    "links": {"flow_mw": "flow", "shared_up_mw": "shared_up", "shared_down_mw": "shared_down"},
    "storage": _STORAGE,
    "supplies": {
        "output_mw": "supplied",
        "reserve_up_mw": "supply_reserve_up",
        "reserve_down_mw": "supply_reserve_down",
    },
}


def sizes_of(model: Builder, values: Mapping[str, xr.Variable]) -> Sizes:
    storage = {}
    for index, store in enumerate(model.stores):
        modules, free_mw = (
            round(values["modules"].values[index]),
            values["free_power"].values[index],
        )
        duration_h = modules * store.offer.module_mwh / free_mw if free_mw > 0 else None
        size = StoreSize.of(store.offer, modules, duration_h)
        left_mwh = float(values["capacity"].values[index])
        storage[store.region, store.offer.name] = StoreSize(modules, float(size.power_mw), left_mwh)

    def offered(name: str) -> list[tuple[int, float]]:
        return [
            (index, float(values[name].values[index]) + 0.0)
            for index in np.flatnonzero(model.columns[name].values >= 0).tolist()
        ]

    added: dict[str, Any] = {"units": {}}
    for index, count in offered("added_units"):
        pool = model.pools[index]
        added["units"].setdefault(pool.region, {})[pool.kind.name] = round(count)
    added["link_mw"] = {model.links[index].name: mw for index, mw in offered("added_link")}
    for name in RENEWABLES:
        added[f"{name}_mw"] = {model.regions[index]: mw for index, mw in offered(f"added_{name}")}
    return Sizes(storage, {kind: sizes for kind, sizes in added.items() if sizes})


def to_plan(
    layout: Layout, solution: np.ndarray, summary: dict[str, Any], prices: xr.Variable | None
) -> Plan:
    """``prices`` are per MWh, by (day, hour, region)."""
    model, values = layout.model, layout.values(solution)
    sizes, kind = sizes_of(model, values), summary.get("dispatch", "days")
    counted = kind == "bound"
    # A kind that has no unit, and gets none, has no rows.
    counts = np.array([len(pool.units) for pool in model.pools]) + values["added_units"].values
    kept = np.flatnonzero(counts > 0.5)
    items: dict[str, list[tuple[str, ...]]] = {
        "units": [
            (pool.region, pool.kind.name if counted else pool.units[0]) for pool in model.pools
        ],
        "regions": [(name,) for name in model.regions],
        "links": [(link.name,) for link in model.links],
        "storage": [(store.region, store.offer.name) for store in model.stores],
        "supplies": [(region, supply.name) for region, supply in model.supplies],
    }
    arrays = {
        table: {column: values[name].values for column, name in names.items()}
        for table, names in _VARIABLES.items()
    }
    items["units"] = [items["units"][index] for index in kept]
    arrays["units"] = {column: array[..., kept] for column, array in arrays["units"].items()}
    if prices is not None:
        items["prices"], arrays["prices"] = items["regions"], {"price_per_mwh": prices.values}
    return Plan(
        summary | sizes.summary(model.system), **hourly_tables(model.case, kind, items, arrays)
    )
