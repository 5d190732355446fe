"""Storage: its size and cost, power and energy limits, and reserve that the energy can sustain."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from tiestore.formats.hours_table import has_frequent_gaps
from tiestore.model.assets import most_mw
from tiestore.model.builder import Builder
from tiestore.model.terms import Terms, total
from tiestore.schema.storage import Storage


def of_stores(model: Builder, read: Callable[[Storage], float]) -> xr.Variable:
    return model.by("store", (read(store.offer) for store in model.stores))


def efficiency(model: Builder) -> xr.Variable:
    """Of each way."""
    return of_stores(model, lambda offer: np.sqrt(offer.round_trip_efficiency))


def annuities(model: Builder) -> xr.Variable:
    return of_stores(model, lambda offer: model.system.economics.annuity_over(offer.life_years))


def salvage_prices(model: Builder) -> xr.Variable:
    economics, is_history = model.system.economics, model.formulation.sizing
    return of_stores(model, lambda offer: economics.salvage_today(offer, is_history))


def built_mwh(model: Builder) -> Terms:
    return model["modules"] * of_stores(model, lambda offer: offer.module_mwh)


def built_mw(model: Builder) -> Terms:
    tied = of_stores(model, lambda offer: (not offer.has_free_duration) / offer.durations_h[0])
    return built_mwh(model) * tied + model["free_power"]


def installed_mwh(model: Builder) -> Terms:
    return built_mwh(model) + model.constant(of_stores(model, lambda offer: offer.existing_mwh))


def installed_mw(model: Builder) -> Terms:
    return built_mw(model) + model.constant(of_stores(model, lambda offer: offer.existing_power_mw))


def floor_mwh(model: Builder) -> Terms:
    return installed_mwh(model) * of_stores(model, lambda offer: offer.min_level)


def gain_mw(model: Builder) -> Terms:
    """By how much the stored energy rises in an hour."""
    one_way = efficiency(model)
    own = model["inflow"] - model["leaked"]
    return model["charge"] * one_way - model["discharge"] * (1 / one_way) + own


def energy_at_start(model: Builder) -> Terms:
    """From the hour's own variables, and so also after a gap."""
    return model["energy"] - gain_mw(model)


def add_sizes(model: Builder) -> None:
    """With E and P the MWh and MW built, on top of what exists:

    E = module_mwh·modules        shortest·P ≤ E ≤ longest·P
    cost = annuity·((energy price − salvage)·E + power price·P) + fixed O&M·(what is installed)

    ``capacity`` is what is left of the installed energy; ageing ties the two together.
    """
    model.variable(
        "modules",
        "store",
        lower=of_stores(model, lambda offer: offer.min_modules),
        upper=of_stores(model, lambda offer: offer.max_modules),
        integer=True,
    )
    model.variable("capacity", "store")
    free = of_stores(model, lambda offer: offer.has_free_duration)
    most_built_mw = of_stores(model, lambda offer: most_mw(offer) - offer.existing_power_mw)
    power = model.variable("free_power", "store", upper=most_built_mw, where=free)
    shortest_h = of_stores(model, lambda offer: offer.durations_h[0])
    longest_h = of_stores(model, lambda offer: offer.durations_h[1])
    model.require("storage_shortest", power * shortest_h - built_mwh(model), "<=", where=free)
    model.require("storage_longest", power * longest_h - built_mwh(model), ">=", where=free)

    per_mwh = of_stores(model, lambda offer: offer.energy_cost_per_mwh) - salvage_prices(model)
    per_mw = of_stores(model, lambda offer: offer.power_cost_per_mw)
    investment = built_mwh(model) * per_mwh + built_mw(model) * per_mw
    model.costs["storage"] = (
        investment * annuities(model)
        + installed_mwh(model) * of_stores(model, lambda offer: offer.fixed_om_per_mwh)
        + installed_mw(model) * of_stores(model, lambda offer: offer.fixed_om_per_mw)
    )


def add_power(model: Builder) -> None:
    """With P the installed power, and never both charge and discharge:

    charge + discharge ≤ P
    reserve_up ≤ P − discharge + charge        reserve_down ≤ P − charge + discharge

    For a store that cannot charge, charge is 0, and so is P in the last of these.
    """
    power, reserves = installed_mw(model), model.formulation.reserves
    can_charge = of_stores(model, lambda offer: offer.can_charge)
    charge = model.hourly("charge", "store", upper=xr.where(can_charge, np.inf, 0))
    discharge = model.hourly("discharge", "store")
    model.require("storage_power", charge + discharge - power, "<=")
    rooms = {"up": power - discharge + charge, "down": power * can_charge - charge + discharge}
    for direction, room in rooms.items():
        reserve = model.hourly(f"storage_reserve_{direction}", "store", where=reserves)
        model.require(f"storage_power_{direction}", reserve - room, "<=", where=reserves)
    wear = of_stores(model, lambda offer: offer.variable_om_per_mwh)
    model.costs["storage_wear"] = discharge * wear * model.given("weight")

    exact, top_mw = not model.formulation.convex, of_stores(model, most_mw)
    charging = model.hourly("charging", "store", upper=1, integer=True, where=exact)
    model.require("storage_charge_state", charge - charging * top_mw, "<=", where=exact)
    model.require("storage_discharge_state", discharge + charging * top_mw, "<=", top_mw, exact)


def add_energy(model: Builder) -> None:
    """With η each way's efficiency, and sums over the last conservatism_h hours of the same day:

    energy[t] = energy[t−1] + η·charge[t] − discharge[t]/η + inflow[t] − leaked[t]
    energy[t] − Σ reserve_up/η ≥ min_level·installed
    energy[t] + Σ reserve_down·η ≤ capacity
    """
    one_way = efficiency(model)
    floor = floor_mwh(model)
    energy = model.hourly("energy", "store")
    leaks = of_stores(model, lambda offer: offer.self_discharge_per_day) > 0
    model.hourly("leaked", "store", where=leaks)
    model.require("storage_balance", energy - energy.earlier() - gain_mw(model), "=")

    def called(direction: str, first_lag: int = 0) -> Terms:
        reserve = model[f"storage_reserve_{direction}"]
        hours = model.system.planning.conservatism_h if model.formulation.reserves else 0
        hour = model.given("hour").to_base_variable()
        held = total([reserve.earlier(lag) * (hour >= lag) for lag in range(first_lag, hours)])
        return held * (1 / one_way if direction == "up" else one_way)

    model.require("storage_floor", energy - called("up") - floor, ">=")
    model.require("storage_top", energy + called("down") - model["capacity"], "<=")

    # Where curtailment has a price or a limit, a relaxation gains by charging and discharging at
    # once. These rows hold whenever it does only one, and take away much of that gain.
    if model.system.minds_curtailment and not model.formulation.plain:
        lowest, highest = one_way_levels(model)
        model.require("storage_one_way_floor", lowest - called("up", 1) - floor, ">=")
        top = highest + called("down", 1) - model["capacity"]
        model.require("storage_one_way_top", top, "<=")


def one_way_levels(model: Builder) -> tuple[Terms, Terms]:
    """The energy that the hour's discharge alone would leave, and its charge alone."""
    before, one_way = (
        model["energy"].earlier() + model["inflow"] - model["leaked"],
        efficiency(model),
    )
    return before - model["discharge"] * (1 / one_way), before + model["charge"] * one_way


def add_gaps(model: Builder) -> None:
    """After g hours that history lacks, storage may hold whatever g hours of its power could give:

    −g·P/η ≤ (energy[t] − η·charge[t] + discharge[t]/η) − energy[t−1] ≤ g·P·η

    Where gaps are frequent g counts as 0, so that storage keeps its energy, as it does in a replay.
    """
    gap_h, one_way = model.given("gap_h"), efficiency(model)
    found = energy_at_start(model)
    # These rows are meant to reach across the gap.
    change = Terms((found - model["energy"].earlier()).pairs)
    floor = floor_mwh(model)
    reach_mwh, after_gap = installed_mw(model) * gap_h, gap_h > 0
    if has_frequent_gaps(model.days):
        # A gap before the first hour only says that the history does not wrap.
        reach_mwh = reach_mwh * xr.Variable("hour", 1.0 * (np.arange(gap_h.size) == 0))
    model.require("storage_gap_gain", change - reach_mwh * one_way, "<=", where=after_gap)
    model.require("storage_gap_loss", change + reach_mwh * (1 / one_way), ">=", where=after_gap)
    model.require("storage_gap_floor", found - floor, ">=", where=after_gap)
    model.require("storage_gap_top", found - model["capacity"], "<=", where=after_gap)
