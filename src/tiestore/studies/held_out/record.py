"""Replay days, and keep what happened in each hour."""

import logging

import numpy as np
import xarray as xr

from tiestore.errors import VerificationError
from tiestore.formats.case import Case
from tiestore.model.assets import make_pools, make_stores, make_supplies
from tiestore.results.sizes import Sizes
from tiestore.schema.storage import Storage
from tiestore.schema.system import System
from tiestore.schema.thermal import Thermal
from tiestore.simulate.replay import Replay
from tiestore.simulate.settings import DAY_AHEAD
from tiestore.studies.held_out.days import RealDay, consecutive_runs, history_of, peak_mw, real_days
from tiestore.studies.held_out.foresight import DayForesight
from tiestore.typical_days.day_dispatch import Values
from tiestore.verify import Verdict, verify
from tiestore.verify.audit import tolerance_mw
from tiestore.verify.storage import capacity_payment
from tiestore.verify.units import running_costs
from tiestore.verify.yearly import describe_miss

log = logging.getLogger(__name__)

_RESERVES = ("reserve_up_mw", "reserve_down_mw")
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
    """Run the days of ``inputs`` by the paper's policy. Each unbroken run is its own history."""
    if not inputs.sizes["day"]:
        return xr.Dataset()
    if system.functions:
        log.warning("note: this replay of the test days leaves out extra_functionality.")
    aged, runs = _as_aged(system.with_functions(), sizes), []
    if not with_reserve:
        inputs = inputs.assign({name: 0 * inputs[name] for name in _RESERVES})
    for positions in consecutive_runs(inputs["day"].values):
        own = inputs.isel(day=positions)
        case = history_of(aged, own)
        runs.append((case, _verified(case, Replay.run(case, own, Sizes.of(aged), DAY_AHEAD))))
        log.info("Replayed %d of %d days", positions[-1] + 1, inputs.sizes["day"])
    return record_of(system, sizes, inputs, runs)


def _as_aged(system: System, sizes: Sizes) -> System:
    """With the capacity that ageing leaves in the plan, as storage that exists and ages no more."""

    def aged(region: str, offer: Storage) -> Storage:
        floor_mwh = offer.min_level * offer.existing_mwh
        left_mwh = max(sizes.storage[region, offer.name].capacity_left_mwh, floor_mwh)
        changes = {"existing_mwh": left_mwh, "min_level": floor_mwh / (left_mwh or 1)}
        return offer.model_copy(update=changes | {"ageing": None})

    return sizes.built_system(system).with_storage(aged)


def _verified(case: Case, replay: Replay) -> Replay:
    """A few days need not keep a yearly rule, but they must keep every other."""
    verdict = verify(case, replay.plan(case))
    yearly = {describe_miss(rule) for rule in verdict.rules if rule["missed_mwh"]}
    if broken := [each for each in verdict.violations if each not in yearly]:
        raise VerificationError(
            "The replay of the test days breaks these rules, so it is not kept. This is a fault "
            f"in Tiestore; please report it with the study.\n{Verdict(broken).describe()}"
        )
    return replay


def _by_day(case: Case, replay: Replay) -> list[Values]:
    log = replay.log
    hourly = log | {
        "by_kind": log["output"],
        "output": log["unit_mw"],
        "online": log["unit_online"],
        "started": replay.starts(case),
    }
    del hourly["first_mwh"]
    midnights = range(0, case.days.sizes["hour"], 24)
    return [{name: each[at : at + 24] for name, each in hourly.items()} for at in midnights]


def record_of(
    system: System, sizes: Sizes, inputs: xr.Dataset, runs: list[tuple[Case, Replay]]
) -> xr.Dataset:
    """``runs`` hold the days of ``inputs``, in order."""
    results = [day for run in runs for day in _by_day(*run)]
    pools = make_pools(system, pooled=True, by_name=True)
    units = [(pool.region, pool.kind) for pool in pools for _ in pool.units]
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
        "scheduled_energy_mwh": lambda day: day["aim_mwh"] @ stores_in,
    }
    if supplies:
        hourly["other_supply_mw"] = lambda day: day["supplied"] @ supplies_in
    tolerance = tolerance_mw(peak)
    decimals = 3 - int(np.floor(np.log10(tolerance)))
    record = inputs.drop_vars([*_RESERVES, "persistence"])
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
    """On the true cost curve. A few days say nothing of an obligation's penalty."""
    wear = [store.offer.variable_om_per_mwh for store in make_stores(system)]
    links = sorted(system.links, key=lambda link: link.name)
    paid = (
        day["supplied"] * real.profiles["price"],
        day["discharge"] * wear,
        day["by_kind"] * real.profiles.get("fuel_price", 0),
        abs(day["flow"]) * [link.tariff_per_mwh * (1 - link.loss) for link in links],
    )
    total = float(sum(each.sum() for each in paid))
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
        total -= capacity_payment(
            offer, size.installed_mw, size.installed_mwh, size.capacity_left_mwh
        )
    return total
