"""Replay days, and keep what happened in each hour."""

import logging

import numpy as np
import xarray as xr

from tiestore.model.assets import make_stores, make_supplies
from tiestore.results.sizes import Sizes
from tiestore.schema.system import System
from tiestore.schema.thermal import Thermal
from tiestore.typical_days.day_ahead.days import RealDay, consecutive_runs, peak_mw, real_days
from tiestore.typical_days.day_ahead.foresight import DayForesight
from tiestore.typical_days.day_ahead.scheduling import DayAheadOperator
from tiestore.typical_days.day_dispatch import Values
from tiestore.verify.audit import tolerance_mw
from tiestore.verify.units import running_costs

log = logging.getLogger(__name__)

_HOURLY = ("day", "hour", "region")


def lost_mw(values: Values) -> np.ndarray:
    """By (hour, region). A line that cannot be kept within its rating counts as lost load."""
    overload_mw = values["line_overload"].sum(axis=1, keepdims=True)
    return (
        values["energy_short"]
        + values["export_short"]
        + overload_mw / values["energy_short"].shape[1]
    )


def replay(
    system: System, sizes: Sizes, inputs: xr.Dataset, with_reserve: bool = True
) -> xr.Dataset:
    """Replay every day of ``inputs``, carrying the state through each run of consecutive days."""
    if not inputs.sizes["day"]:
        return xr.Dataset()
    days, results, peak = real_days(system, inputs, with_reserve), [], peak_mw(inputs)
    dearest_supply = max(day.outlook.supplies["price"].max(initial=0.0) for day in days)
    operator = DayAheadOperator(system, sizes, inputs["persistence"].values, peak, dearest_supply)
    for run in consecutive_runs(inputs["day"].values):
        results += operator.run([days[index] for index in run])
        log.info("Replayed %d of %d days", len(results), len(days))
    units = [(pool.region, pool.kind) for pool in operator.day.model.pools]
    return record_of(system, sizes, inputs, units, results)


def record_of(
    system: System,
    sizes: Sizes,
    inputs: xr.Dataset,
    units: list[tuple[str, Thermal]],
    results: list[Values],
) -> xr.Dataset:
    """``results`` are by day, of either operator. ``units`` are each one's region and kind."""
    days, peak, regions = real_days(system, inputs), peak_mw(inputs), sorted(system.regions)
    foresight, supplies = DayForesight(system, sizes, peak), make_supplies(system)

    def located(names: list[str]) -> np.ndarray:
        return np.reshape(
            [[name == each for each in regions] for name in names], (-1, len(regions))
        )

    units_in, supplies_in = (located([name for name, _ in each]) for each in (units, supplies))
    stores_in = located([store.region for store in make_stores(system)])
    hourly = {
        "lost_mw": lost_mw,
        "curtailed_mw": lambda day: day["curtailed"] + day["energy_surplus"],
        "thermal_mw": lambda day: day["output"] @ units_in,
        "storage_mw": lambda day: (day["discharge"] - day["charge"]) @ stores_in,
        "energy_mwh": lambda day: day["energy"] @ stores_in,
        "scheduled_energy_mwh": lambda day: day["scheduled_energy"] @ stores_in,
    }
    if supplies:
        hourly["other_supply_mw"] = lambda day: day["supplied"] @ supplies_in
    tolerance = tolerance_mw(peak)
    decimals = 3 - int(np.floor(np.log10(tolerance)))
    record = inputs.drop_vars(["reserve_up_mw", "reserve_down_mw", "persistence"])
    for name, extract in hourly.items():
        values = np.array([extract(day) for day in results]).reshape(len(days), 24, len(regions))
        record[name] = _HOURLY, values.round(decimals) + 0.0
    price = system.economics.curtailment_cost_per_mwh
    running_cost = np.array(
        [
            _running_cost(system, [kind for _, kind in units], *pair)
            for pair in zip(days, results, strict=True)
        ]
    )
    record["operating_cost"] = record["curtailed_mw"].sum(["hour", "region"]) * price + running_cost
    failed = record["lost_mw"].sum("region").max("hour").values > tolerance
    least_mwh = [
        foresight.lost_mwh(day) if fails else 0.0 for day, fails in zip(days, failed, strict=True)
    ]
    record["foresight_lost_mwh"] = "day", np.array(least_mwh, float).round(decimals)
    return record.assign_attrs(storage_cost=storage_cost(system, sizes), tolerance_mw=tolerance)


def _running_cost(system: System, kinds: list[Thermal], real: RealDay, day: Values) -> float:
    """On the true cost curve."""
    wear = [store.offer.variable_om_per_mwh for store in make_stores(system)]
    total = float(
        (day["supplied"] * real.outlook.supplies["price"]).sum() + (day["discharge"] * wear).sum()
    )
    co2_price = system.economics.co2_price_per_t
    for index, kind in enumerate(kinds):
        costs = running_costs(kind, day["output"][:, index], day["online"][:, index] > 0.5)
        total += sum(cost.sum() for cost in costs.values())
        total += kind.start_cost * day["started"][:, index].sum()
        total += kind.co2_t_per_mwh * co2_price * day["output"][:, index].sum()
    return total


def storage_cost(system: System, sizes: Sizes) -> float:
    """The annuity of the investment, less that of the salvage, plus fixed O&M."""
    total = 0.0
    for store in make_stores(system):
        offer, size = store.offer, sizes.storage[store.region, store.offer.name]
        price = (
            offer.energy_cost_per_mwh * size.energy_mwh + offer.power_cost_per_mw * size.power_mw
        )
        salvage = offer.salvage_per_mwh * (size.capacity_left_mwh - offer.existing_mwh)
        total += (price - salvage) * system.economics.annuity_over(offer.life_years)
        total += offer.fixed_om_per_mwh * size.installed_mwh
        total += offer.fixed_om_per_mw * size.installed_mw
    return total
