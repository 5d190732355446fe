"""The rules that a PyPSA network cannot hold, as `extra_functionality` for its `optimize`.

PyPSA carries a unit's status from one investment period into the next, whereas a typical day
follows itself. So the file leaves out all that would chain the days, and these rules wrap each one.
"""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from tiestore.export.trade_rules import add_obligations, add_storage_terms

MINIMUM_TIMES = ("daily_min_up_time", "daily_min_down_time")
"""Columns of `generators`, which stand in for PyPSA's own on typical days."""
SLOW_RAMPS = ("slow_ramp_limit_up", "slow_ramp_limit_down")
"""The same for ramps that are too slow for PyPSA's own rule, and empty for others."""


def add_rules(network: Any, snapshots: pd.Index) -> None:
    for name, (shortest_h, longest_h) in network.meta["durations_h"].items():
        energy = network.model["Store-e_nom"].sel(name=name, drop=True)
        power = network.model["Link-p_nom"].sel(name=name, drop=True)
        network.model.add_constraints(energy - shortest_h * power >= 0, name=f"{name} shortest")
        network.model.add_constraints(energy - longest_h * power <= 0, name=f"{name} longest")
    add_obligations(network)
    add_storage_terms(network)
    for number, terms in enumerate(network.meta.get("standing", [])):
        built = network.model[terms["variable"]].sel(name=terms["names"]).sum()
        network.model.add_constraints(built >= terms["least"], name=f"standing {number} least")
        network.model.add_constraints(built <= terms["most"], name=f"standing {number} most")
    if "days" not in network.meta:
        return
    units = network.generators[network.generators["committable"]]
    if len(units):
        _wrap_commitment(network, units, snapshots)
    _wrap_steady_ramps(network, "Generator")
    _wrap_steady_ramps(network, "Link")


def _earlier(variable: Any, hours: int = 1) -> Any:
    """The variable ``hours`` before, within the same day."""
    position = np.arange(variable.sizes["snapshot"])
    source = position - position % 24 + (position - hours) % 24
    labels = variable.labels
    moved = labels.copy(data=labels.values.take(source, labels.get_axis_num("snapshot")))
    return type(variable)(variable.data.assign(labels=moved), variable.model, variable.name)


def _by_name(values: pd.Series) -> xr.DataArray:
    return xr.DataArray(values.astype(float).rename_axis("name"))


def _is_first_hour(variable: Any) -> xr.DataArray:
    hour = variable.labels.isel(name=0, drop=True)
    return hour.copy(data=np.arange(len(hour)) % 24 == 0)


def _wrap_commitment(network: Any, units: pd.DataFrame, snapshots: pd.Index) -> None:
    """With hours counted round the day:

    status[t] − status[t−1] = start[t] − stop[t]
    Σ start over the minimum up time ≤ status[t]
    Σ stop over the minimum down time ≤ 1 − status[t]
    """
    model = network.model
    status, output = (model[f"Generator-{own}"].sel(name=units.index) for own in ("status", "p"))
    start, stop = (
        model.add_variables(0 * status.labels, 1, name=f"Generator-daily_{event}")
        for event in ("start_up", "shut_down")
    )
    model.add_constraints(status - _earlier(status) - start + stop == 0, name="daily status")
    up_h, down_h = (_by_name(units[key].fillna(1).clip(1, 24)) for key in MINIMUM_TIMES)
    model.add_constraints(_recent(start, up_h) - status <= 0, name="daily up time")
    model.add_constraints(_recent(stop, down_h) + status <= 1, name="daily down time")

    rise, is_first = output - _earlier(output), _is_first_hour(status)
    ways = (
        ("up", rise, _earlier(status), "start_up", start),
        ("down", -rise, status, "shut_down", stop),
    )
    for slow, (way, change, was_on, event, switch) in zip(SLOW_RAMPS, ways, strict=True):
        ramp = units[slow].fillna(units[f"ramp_limit_{way}"]).fillna(1)
        most = _by_name(ramp * units["p_nom"]) * was_on
        most += _by_name(units[f"ramp_limit_{event}"].fillna(1) * units["p_nom"]) * switch
        applies = is_first | (_by_name(units[slow]) > 0)
        model.add_constraints(change - most <= 0, name=f"daily ramp {way}", mask=applies)

    # The file makes a start free in a day's first hour, so its price is that of the second.
    prices = network.get_switchable_as_dense("Generator", "start_up_cost", snapshots, units.index)
    next_price = status.labels.transpose("snapshot", "name").copy(data=np.roll(prices, -1, axis=0))
    model.objective = model.objective.expression + (start * next_price.where(is_first, 0)).sum()


def _recent(events: Any, hours: xr.DataArray) -> Any:
    return sum(
        _earlier(events, lag) * (hours > lag).astype(float) for lag in range(int(hours.max()))
    )


def _wrap_steady_ramps(network: Any, component: str) -> None:
    """For what is never switched off."""
    static = network.components[component].static
    steady = static[~static["committable"] & ~static["p_nom_extendable"]]
    for way, sign in (("up", 1), ("down", -1)):
        limit_mw = (steady[f"ramp_limit_{way}"] * steady["p_nom"]).dropna()
        if len(limit_mw):
            flow = network.model[f"{component}-p"].sel(name=limit_mw.index)
            network.model.add_constraints(
                sign * (flow - _earlier(flow)) <= _by_name(limit_mw),
                name=f"{component} daily ramp {way}",
                mask=_is_first_hour(flow),
            )
