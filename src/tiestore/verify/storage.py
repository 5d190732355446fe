"""Storage: sizes, power, energy, sustained reserve, and cost."""

import numpy as np

from tiestore.formats.profiles import hourly_profile
from tiestore.results.plan import STORAGE_COLUMNS, STORAGE_RESERVES
from tiestore.schema.storage import Storage
from tiestore.verify.audit import Audit, IncompletePlanError, previous
from tiestore.verify.fade import retained, total_fade_mwh, use_of


def check_storage(audit: Audit, region: str) -> dict[str, float]:
    """Returns, for each technology, the capacity that the plan must work with, in MWh."""
    offers = audit.system.regions[region].technologies
    for column in (*STORAGE_COLUMNS, *STORAGE_RESERVES):
        parts = sum(audit.stores[region, offer.name][column] for offer in offers)
        difference = abs(audit.regions[region][column] - parts)
        audit.at_most(
            f"{region} storage", f"{column} is not the sum of its technologies'", difference, 0
        )
    if len(offers) != 1:
        built = [_stated_size(audit, region, offer.name) for offer in offers]
        if not np.allclose(
            np.sum([(0, 0, 0), *built], axis=0), _stated_size(audit, region), atol=0
        ):
            audit.violations.append(
                f"{region} storage: its size is not the sum of its technologies'"
            )
    return {
        offer.name: _check_technology(audit, region, offer, len(offers) > 1) for offer in offers
    }


def _check_technology(audit: Audit, region: str, offer: Storage, is_one_of_several: bool) -> float:
    name = offer.name if is_one_of_several else None
    who, hours = f"{region} {name or 'storage'}", audit.stores[region, offer.name]
    built_mwh, built_mw = _check_size(audit, who, offer, *_stated_size(audit, region, name))
    installed, power = built_mwh + offer.existing_mwh, built_mw + offer.existing_power_mw
    charge, discharge, energy = hours["charge_mw"], hours["discharge_mw"], hours["energy_mwh"]
    up, down = hours["storage_reserve_up_mw"], hours["storage_reserve_down_mw"]

    audit.at_most(who, "a power is negative", -np.min([charge, discharge, up, down], axis=0), 0)
    audit.at_most(who, "it charges and discharges at once", np.minimum(charge, discharge), 0)
    audit.at_most(who, "the power is above its rating", np.maximum(charge, discharge), power)
    audit.at_most(who, "upward reserve is above its rating", up + discharge - charge, power)
    audit.at_most(who, "downward reserve is above its rating", down + charge - discharge, power)
    if not offer.can_charge:
        audit.at_most(who, "downward reserve is above its discharge", down, discharge)
        audit.at_most(who, "it charges but cannot", charge, 0)

    efficiency = offer.round_trip_efficiency**0.5
    at_start = _at_start(audit, region, offer, offer.min_level * installed)
    jump = at_start - previous(energy)
    audit.at_most(
        who, "the energy does not follow from the hour before", abs(jump), 0, audit.follows
    )
    if audit.case.is_history:
        unseen_mwh = audit.case.days["gap_h"].values * power * efficiency
        if audit.kind == "replay" and jump[0, 0] > audit.tolerance:
            # A replay may start with energy, but pays for any that it does not leave at its end.
            audit.breaches_mw["borrowed"][0, -1] += jump[0, 0]
            unseen_mwh[0] = np.inf
        audit.at_most(who, "energy comes from nowhere", jump, unseen_mwh, ~audit.follows)

    life_years = offer.life_years or audit.system.economics.years
    capacity = left_at_end = offer.existing_mwh + built_mwh * retained(offer.retention, life_years)
    if offer.ageing and installed:
        use = audit.use[region, offer.name] = use_of(
            audit, offer.ageing, installed, at_start, energy
        )
        year = life_years if offer.ageing.year is None else offer.ageing.year
        if not offer.retention:
            faded = total_fade_mwh(offer.ageing, 1.0, *use, np.array([year, life_years]))
            capacity, left_at_end = installed * (1 - faded)
    lowest, highest = np.minimum(energy, at_start), np.maximum(energy, at_start)
    if audit.kind == "days":
        hours_back = np.arange(24)[:, None] - np.arange(24)
        window = (hours_back >= 0) & (hours_back < audit.system.planning.conservatism_h)
        lowest, highest = energy - up @ window.T / efficiency, energy + down @ window.T * efficiency
    audit.at_most(
        who, "energy less reserve is under the floor", offer.min_level * installed, lowest
    )
    audit.at_most(who, "energy plus reserve is over the capacity", highest, capacity)

    annuity = audit.annuity(life_years)
    price = offer.energy_cost_per_mwh * built_mwh + offer.power_cost_per_mw * built_mw
    upkeep = offer.fixed_om_per_mwh * installed + offer.fixed_om_per_mw * power
    audit.pay(region, "storage", annuity * price)
    salvage = float(offer.salvage_per_mwh * (left_at_end - offer.existing_mwh))
    audit.salvage[region, offer.name] = salvage
    if audit.plan.summary.get("discounts_salvage"):
        salvage /= (1 + audit.system.economics.discount_rate) ** life_years
    audit.pay(region, "salvage", -annuity * salvage)
    audit.pay(region, "storage_om", upkeep)
    audit.pay_hourly(region, "storage_om", discharge * offer.variable_om_per_mwh)
    audit.pay(region, "capacity_payment", -capacity_payment(offer, power, installed, capacity))
    return float(capacity)


def capacity_payment(
    offer: Storage, power_mw: float, installed_mwh: float, left_mwh: float
) -> float:
    if not (terms := offer.capacity_payment):
        return 0.0
    given_mwh = (
        max(left_mwh - offer.min_level * installed_mwh, 0) * offer.round_trip_efficiency**0.5
    )
    return float(terms.per_mw_year * min(power_mw, given_mwh / terms.hours))


def _at_start(audit: Audit, region: str, offer: Storage, floor_mwh: float) -> np.ndarray:
    """The energy that each hour began with, if as much inflow was spilled as fits best."""
    hours, efficiency = audit.stores[region, offer.name], offer.round_trip_efficiency**0.5
    above_mwh, kept = (
        hours["energy_mwh"] - floor_mwh,
        (1 - offer.self_discharge_per_day) ** (1 / 24),
    )
    found_mwh = above_mwh - hours["charge_mw"] * efficiency + hours["discharge_mw"] / efficiency
    inflow_mw = hourly_profile(audit.case.days, region, offer.inflow_mw)
    taken_mw = np.clip(found_mwh - kept * previous(above_mwh), 0, inflow_mw)
    return floor_mwh + (found_mwh - taken_mw) / kept


def _stated_size(
    audit: Audit, region: str, technology: str | None = None
) -> tuple[float, float, float]:
    try:
        size = audit.plan.summary["storage"][region]
        size = size["technologies"][technology] if technology else size
        return float(size["modules"]), float(size["energy_mwh"]), float(size["power_mw"])
    except (KeyError, TypeError, ValueError):
        key = f"storage.{region}" + (f".technologies.{technology}" if technology else "")
        raise IncompletePlanError(
            f"summary.json: {key} needs modules, energy_mwh and power_mw"
        ) from None


def _check_size(
    audit: Audit, who: str, offer: Storage, modules: float, energy_mwh: float, power_mw: float
) -> tuple[float, float]:
    """Returns the MWh and MW built."""
    if not (modules.is_integer() and offer.min_modules <= modules <= offer.max_modules):
        audit.violations.append(
            f"{who}: {modules:g} modules is no whole number from {offer.min_modules} "
            f"to {offer.max_modules}"
        )
    built_mwh = modules * offer.module_mwh
    shortest_h, longest_h = offer.durations_h
    built_mw = min(max(power_mw, built_mwh / longest_h), built_mwh / shortest_h)
    if not np.allclose([energy_mwh, power_mw], [built_mwh, built_mw], atol=audit.tolerance / 100):
        audit.violations.append(f"{who}: MWh and MW are not those of {modules:g} modules")
    return built_mwh, built_mw
