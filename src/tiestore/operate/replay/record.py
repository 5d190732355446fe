"""Replay days, and keep what happened in each hour."""

import logging

import numpy as np
import xarray as xr

from tiestore.operate import TOLERANCE_MW
from tiestore.operate.operation import Fleet, Values
from tiestore.operate.replay.days import consecutive_runs, real_days
from tiestore.operate.replay.fleets import storage_cost
from tiestore.operate.replay.foresight import Foresight
from tiestore.operate.replay.operator import Operator
from tiestore.schema.system import System
from tiestore.verify.units import running_costs

log = logging.getLogger(__name__)

_HOURLY = ("day", "hour", "region")


def lost_mw(values: Values) -> np.ndarray:
    """By (hour, region). A line that cannot be kept within its rating counts as lost load."""
    overload_mw = values["line_overload"].sum(axis=1, keepdims=True)
    return values["energy_short"] + overload_mw / values["energy_short"].shape[1]


def replay(
    system: System, fleet: Fleet, inputs: xr.Dataset, with_reserve: bool = True
) -> xr.Dataset:
    """Replay every day of ``inputs``, carrying the state through each run of consecutive days."""
    if not inputs.sizes["day"]:
        return xr.Dataset()
    operator = Operator(system, fleet, inputs["persistence"].values)
    foresight = Foresight(system, fleet)
    days, results = real_days(inputs, with_reserve), []
    for run in consecutive_runs(inputs["day"].values):
        results += operator.run([days[index] for index in run])
        log.info("Replayed %d of %d days", len(results), len(days))

    pools, regions = operator.day.model.pools, operator.day.regions
    located = np.array([[pool.region == name for name in regions] for pool in pools], float)
    hourly = {
        "lost_mw": lost_mw,
        "curtailed_mw": lambda day: day["curtailed"] + day["energy_surplus"],
        "thermal_mw": lambda day: day["output"] @ located.reshape(len(pools), len(regions)),
        "storage_mw": lambda day: day["discharge"] - day["charge"],
        "energy_mwh": lambda day: day["energy"],
        "scheduled_energy_mwh": lambda day: day["scheduled_energy"],
    }
    record = inputs.drop_vars(["reserve_up_mw", "reserve_down_mw", "persistence"])
    for name, extract in hourly.items():
        values = np.array([extract(day) for day in results]).reshape(len(days), 24, len(regions))
        record[name] = _HOURLY, values.round(6) + 0.0
    price = system.economics.curtailment_cost_per_mwh
    thermal_cost = np.array([_thermal_cost(operator, day) for day in results])
    record["operating_cost"] = record["curtailed_mw"].sum(["hour", "region"]) * price + thermal_cost
    failed = record["lost_mw"].sum("region").max("hour").values > TOLERANCE_MW
    least_mwh = [
        foresight.lost_mwh(day) if fails else 0.0 for day, fails in zip(days, failed, strict=True)
    ]
    record["foresight_lost_mwh"] = "day", np.array(least_mwh, float).round(6)
    return record.assign_attrs(storage_cost=storage_cost(system, fleet))


def _thermal_cost(operator: Operator, day: Values) -> float:
    """On the true cost curve."""
    total = 0.0
    for index, kind in enumerate(operator.kinds):
        costs = running_costs(kind, day["output"][:, index], day["online"][:, index] > 0.5)
        total += sum(cost.sum() for cost in costs.values())
        total += kind.start_cost * day["started"][:, index].sum()
    return total
