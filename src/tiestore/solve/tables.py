"""A solution as the sizes and tables of a plan."""

import numpy as np
import xarray as xr

from tiestore.model.investments import sizes_of
from tiestore.results.answer import Optimised
from tiestore.results.plan import CURTAILMENT_RESERVE, Plan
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


def to_plan(
    layout: Layout, solution: np.ndarray, answer: Optimised, prices: xr.Variable | None
) -> Plan:
    """``prices`` are per MWh, by (day, hour, region)."""
    model, values = layout.model, layout.values(solution)
    sizes, kind = sizes_of(model, values), answer.dispatch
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
    tables = hourly_tables(model.case, kind, items, arrays)
    return Plan(answer.changed(sizes=sizes).stored(), **tables)
