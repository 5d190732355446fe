"""Storage: sizes, power, energy, sustained reserve, fade, and investment."""

import numpy as np
import rainflow

from tiestore.schema.storage import Ageing, Storage
from tiestore.verify.audit import Audit, IncompletePlanError, previous


def check_storage(audit: Audit, region: str) -> float:
    """Returns the capacity that the plan must work with, in MWh."""
    who, hours = f"{region} storage", audit.regions[region]
    offer = audit.system.regions[region].storage or Storage(max_modules=0, energy_cost_per_mwh=0)
    installed = _installed_mwh(audit, region, offer)
    power, efficiency = installed / offer.duration_h, offer.round_trip_efficiency**0.5
    charge, discharge, energy = hours["charge_mw"], hours["discharge_mw"], hours["energy_mwh"]
    up, down = hours["storage_reserve_up_mw"], hours["storage_reserve_down_mw"]

    audit.at_most(who, "a power is negative", -np.min([charge, discharge, up, down], axis=0), 0)
    audit.at_most(who, "it charges and discharges at once", np.minimum(charge, discharge), 0)
    audit.at_most(who, "the power is above its rating", np.maximum(charge, discharge), power)
    audit.at_most(who, "upward reserve is above its rating", up + discharge - charge, power)
    audit.at_most(who, "downward reserve is above its rating", down + charge - discharge, power)
    expected = previous(energy) + charge * efficiency - discharge / efficiency
    audit.at_most(who, "the energy does not follow from the hour before", abs(energy - expected), 0)

    economics = audit.system.economics
    capacity = left_at_end = installed
    if offer.ageing and installed:
        year = economics.years if offer.ageing.year is None else offer.ageing.year
        capacity -= fade_mwh(offer.ageing, installed, energy, audit.weight[:, 0], year)
        left_at_end -= fade_mwh(
            offer.ageing, installed, energy, audit.weight[:, 0], economics.years
        )
    hours_back = np.arange(24)[:, None] - np.arange(24)
    window = (hours_back >= 0) & (hours_back < audit.system.planning.conservatism_h)
    lowest, highest = energy - up @ window.T / efficiency, energy + down @ window.T * efficiency
    audit.at_most(
        who, "energy less reserve is under the floor", offer.min_level * installed, lowest
    )
    audit.at_most(who, "energy plus reserve is over the capacity", highest, capacity)

    annuity = 1 / sum((1 + economics.discount_rate) ** -(y + 1) for y in range(economics.years))
    price = offer.energy_cost_per_mwh * installed + offer.power_cost_per_mw * power
    audit.costs["storage"] += annuity * price
    audit.costs["salvage"] -= annuity * offer.salvage_per_mwh * left_at_end
    return capacity


def fade_mwh(
    ageing: Ageing, installed_mwh: float, energy_mwh: np.ndarray, weights: np.ndarray, years: int
) -> float:
    """Capacity lost after ``years`` of these days; ``energy_mwh`` is by (day, hour)."""
    mean_mwh = np.average(energy_mwh.mean(axis=1), weights=weights)
    calendar = ageing.calendar_stored * mean_mwh + ageing.calendar_installed * installed_mwh
    life_a_day = [_life_used(ageing, day / installed_mwh) for day in energy_mwh]
    cycling = ageing.fade_per_life * installed_mwh * (weights @ life_a_day)
    return float((years * 8760 / 720) ** 0.8 * calendar + years * cycling)


def _life_used(ageing: Ageing, level: np.ndarray) -> float:
    depths = np.linspace(0, 1, ageing.segments + 1)
    life = ageing.life_per_full_cycle * depths**ageing.depth_exponent
    # Starting and ending at the day's peak closes every cycle.
    loop = np.append(np.roll(level, -level.argmax()), level.max())
    if ageing.form == "soc_segments":
        return float(np.diff(np.interp(1 - loop, depths, life)).clip(min=0).sum())
    cycles = rainflow.count_cycles(loop)
    return float(sum(count * np.interp(depth, depths, life) for depth, count in cycles))


def _installed_mwh(audit: Audit, region: str, offer: Storage) -> float:
    try:
        size = audit.plan.summary["storage"][region]
        modules, energy, power = (float(size[key]) for key in ("modules", "energy_mwh", "power_mw"))
    except (KeyError, TypeError, ValueError):
        raise IncompletePlanError(
            f"summary.json: storage.{region} needs modules, energy_mwh and power_mw"
        ) from None
    installed = modules * offer.module_mwh
    if not (modules.is_integer() and offer.min_modules <= modules <= offer.max_modules):
        audit.violations.append(
            f"{region} storage: {modules:g} modules is no whole number from {offer.min_modules} "
            f"to {offer.max_modules}"
        )
    if not np.allclose([energy, power], [installed, installed / offer.duration_h]):
        audit.violations.append(
            f"{region} storage: MWh and MW are not those of {modules:g} modules"
        )
    return installed
