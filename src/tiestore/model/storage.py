"""Storage: whole modules, power and energy limits, and reserve that the energy can sustain."""

import numpy as np

from tiestore.model.builder import Builder
from tiestore.model.terms import Terms, total
from tiestore.schema.storage import Storage

_NO_STORAGE = Storage(max_modules=0, energy_cost_per_mwh=0, ageing=None)


def batteries(model: Builder) -> list[Storage]:
    """Each region's battery; one that cannot be built where the region offers none."""
    return [model.system.regions[name].storage or _NO_STORAGE for name in model.regions]


def installed_mwh(model: Builder) -> Terms:
    return model["modules"] * model.by("region", (each.module_mwh for each in batteries(model)))


def add_sizes(model: Builder) -> None:
    """Investment = annuity·(energy price·MWh + power price·MW − salvage·MWh).

    ``capacity`` is what is left of the installed energy; ageing ties the two together.
    """
    offers = batteries(model)
    model.variable(
        "modules",
        "region",
        lower=model.by("region", (each.min_modules for each in offers)),
        upper=model.by("region", (each.max_modules for each in offers)),
        integer=True,
    )
    model.variable("capacity", "region")
    prices = (
        each.energy_cost_per_mwh + each.power_cost_per_mw / each.duration_h - each.salvage_per_mwh
        for each in offers
    )
    annuity = model.system.economics.annuity
    model.costs["storage"] = installed_mwh(model) * model.by("region", prices) * annuity


def add_power(model: Builder) -> None:
    """With P the installed power, and never both charge and discharge:

    charge + discharge ≤ P
    reserve_up ≤ P − discharge + charge        reserve_down ≤ P − charge + discharge
    """
    offers = batteries(model)
    module_mw = model.by("region", (each.module_mwh / each.duration_h for each in offers))
    power = model["modules"] * module_mw
    charge, discharge = model.hourly("charge", "region"), model.hourly("discharge", "region")
    reserve_up = model.hourly("storage_reserve_up", "region")
    reserve_down = model.hourly("storage_reserve_down", "region")
    model.require("storage_power", charge + discharge - power, "<=")
    model.require("storage_power_up", reserve_up + discharge - charge - power, "<=")
    model.require("storage_power_down", reserve_down + charge - discharge - power, "<=")

    most_mw = module_mw * model.by("region", (each.max_modules for each in offers))
    charging = model.hourly("charging", "region", upper=1, integer=True)
    model.require("storage_charge_state", charge - charging * most_mw, "<=")
    model.require("storage_discharge_state", discharge + charging * most_mw, "<=", most_mw)


def add_energy(model: Builder) -> None:
    """With η each way's efficiency, and sums over the last conservatism_h hours of the same day:

    energy[t] = energy[t−1] + η·charge[t] − discharge[t]/η
    energy[t] − Σ reserve_up/η ≥ min_level·installed
    energy[t] + Σ reserve_down·η ≤ capacity
    """
    offers = batteries(model)
    efficiency = model.by("region", (np.sqrt(each.round_trip_efficiency) for each in offers))
    floor = installed_mwh(model) * model.by("region", (each.min_level for each in offers))
    energy = model.hourly("energy", "region")
    stored, drawn = model["charge"] * efficiency, model["discharge"] * (1 / efficiency)
    model.require("storage_balance", energy - energy.earlier() - stored + drawn, "=")

    def called(reserve: Terms, first_lag: int = 0) -> Terms:
        lags = range(first_lag, model.system.planning.conservatism_h)
        return total(
            [reserve.earlier(lag) * (model.given("hour").to_base_variable() >= lag) for lag in lags]
        )

    up, down = (
        model["storage_reserve_up"] * (1 / efficiency),
        model["storage_reserve_down"] * efficiency,
    )
    model.require("storage_floor", energy - called(up) - floor, ">=")
    model.require("storage_top", energy + called(down) - model["capacity"], "<=")

    # Where curtailment has a price, a relaxation gains by charging and discharging at once.
    # These rows hold whenever it does only one, and take away much of that gain.
    if model.system.economics.curtailment_cost_per_mwh > 0 and not model.formulation.plain:
        before = energy.earlier()
        model.require("storage_one_way_floor", before - drawn - called(up, 1) - floor, ">=")
        model.require(
            "storage_one_way_top", before + stored + called(down, 1) - model["capacity"], "<="
        )
