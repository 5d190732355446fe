"""Storage in PyPSA: as it was sized, or still on offer."""

from typing import Any

import pandas as pd

from tiestore.export.draft import Draft
from tiestore.model.assets import most_mw
from tiestore.results.investments import (
    Investment,
    Kind,
    Size,
)
from tiestore.schema.storage import Storage
from tiestore.verify.storage import capacity_payment

STORAGE_TERMS = "max_cycles_per_year and capacity_payment"
FREE_DURATION = "the range of duration_h, so that MW and MWh are sized with no tie"


def add_storage(draft: Draft, region: str, offer: Storage, size: Size | None) -> None:
    name, key = f"{region} storage {offer.name}", f"{region} {offer.name}"
    _add_parts(draft, region, name, key, offer, size)
    if offer.has_inflow:
        _add_inflow(draft, name, draft.series(region, offer.inflow_mw), offer)
    if offer.max_cycles_per_year is not None or offer.capacity_payment:
        _add_terms(draft, name, key, offer, size)


def _add_parts(
    draft: Draft, region: str, name: str, key: str, offer: Storage, size: Size | None
) -> None:
    bus = draft.bus(region, draft.system.regions[region].storage_bus(offer))
    draft.leave_out(
        "the rule against charging and discharging at once, which pays only to be rid of energy",
        key,
        offer.round_trip_efficiency < 1 and (size is None or size.power_mw or offer.existing_mwh),
    )
    if size:
        draft.leave_out("wear from cycling; storage has the capacity left", key, offer.ageing)
        _add_sized(draft, name, bus, offer, size)
        return
    draft.leave_out("ageing", key, offer.ageing)
    # One inflow cannot be shared between an existing StorageUnit and a new one.
    offers = Investment(Kind.STORAGE, region, offer.name)
    if (
        offer.has_free_duration
        or (offer.has_inflow and offer.existing_mwh)
        or offers in draft.pooled
    ):
        draft.leave_to_rules(FREE_DURATION, key)
        _add_free(draft, name, bus, offer, offers)
        return
    hours = offer.durations_h[0]
    if offer.existing_mwh:
        _add_sized(draft, f"{name} existing", bus, offer, Size.of_storage(offer, 0))
        draft.leave_out(
            "existing and new storage sharing their power and energy",
            key,
            offer.existing_power_mw != offer.existing_mwh / hours or offer.retention,
        )
    per_mwh, per_mw = _yearly_prices(draft, offer)
    draft.offer(
        offers,
        "StorageUnit",
        name,
        offer.name,
        **_unit(draft, bus, offer),
        **_modules("p", offer, offer.module_mwh / hours),
        max_hours=hours * (_retention(draft, offer) - offer.min_level),
        capital_cost=per_mwh * hours + per_mw,
    )


def _add_sized(draft: Draft, name: str, bus: str, offer: Storage, size: Size) -> None:
    """A StorageUnit holds only the energy above the floor."""
    built_mwh, power_mw = size.energy_mwh, size.installed_mw
    installed_mwh = built_mwh + offer.existing_mwh
    per_mwh, per_mw = _yearly_prices(draft, offer)
    faded_mwh = 0.0 if offer.retention else installed_mwh - size.capacity_left_mwh
    annuity = draft.system.economics.annuity_over(offer.life_years)
    cost = built_mwh * per_mwh + size.power_mw * per_mw + _existing_upkeep(offer)
    cost += faded_mwh * _salvage(draft, offer) * annuity
    draft.fixed_cost += cost
    if power_mw:
        draft.add(
            "StorageUnit",
            name,
            offer.name,
            **_unit(draft, bus, offer),
            p_nom=power_mw,
            max_hours=max(0.0, size.capacity_left_mwh - offer.min_level * installed_mwh) / power_mw,
            capital_cost=cost / power_mw,
        )


def _add_free(draft: Draft, name: str, bus: str, offer: Storage, offers: Investment) -> None:
    """grid ⇄ rating ⇄ (charge, discharge) ⇄ store, so that one rating serves both ways."""
    inner, one_way = f"{name} terminals", offer.round_trip_efficiency**0.5
    per_mwh, per_mw = _yearly_prices(draft, offer)
    for each in (name, inner):
        draft.add("Bus", each, offer.name)
    way = {"efficiency": one_way, "p_nom": most_mw(offer) / one_way}
    if offer.can_charge:
        draft.add("Link", f"{name} charge", offer.name, bus0=inner, bus1=name, **way)
    way["marginal_cost"] = offer.variable_om_per_mwh * one_way
    draft.add("Link", f"{name} discharge", offer.name, bus0=name, bus1=inner, **way)

    rating = {"bus0": bus, "bus1": inner, "p_min_pu": -1}
    store: dict[str, Any] = {"bus": name, "e_min_pu": offer.min_level, "e_cyclic": True}
    if offer.self_discharge_per_day:
        # Only the energy above the floor leaks, so only that is held.
        store |= {"e_min_pu": 0, "e_max_pu": 1 - offer.min_level}
        store["standing_loss"] = 1 - offer.kept_an_hour
    store["e_cyclic_per_period"] = not draft.case.is_history
    draft.offer(
        offers, "Link", name, offer.name, **rating, p_nom_extendable=True, capital_cost=per_mw
    )
    modules = _modules("e", offer, offer.module_mwh)
    faded = {"e_max_pu": store.get("e_max_pu", 1) - 1 + _retention(draft, offer)}
    draft.offer(offers, "Store", name, offer.name, **store | faded, **modules, capital_cost=per_mwh)
    draft.durations_h[name] = offer.durations_h
    if offer.existing_mwh:
        draft.add("Link", f"{name} existing", offer.name, **rating, p_nom=offer.existing_power_mw)
        draft.add("Store", f"{name} existing", offer.name, **store, e_nom=offer.existing_mwh)
        draft.fixed_cost += _existing_upkeep(offer)


def _add_inflow(draft: Draft, name: str, inflow_mw: pd.Series, offer: Storage) -> None:
    network = draft.network
    if name in network.storage_units.index:
        network.storage_units_t.inflow[name] = inflow_mw
    elif name in network.stores.index:
        own = {"p_nom": inflow_mw.max(), "p_max_pu": inflow_mw / (inflow_mw.max() or 1)}
        draft.add("Generator", f"{name} inflow", offer.name, bus=name, **own)


def _add_terms(draft: Draft, name: str, key: str, offer: Storage, size: Size | None) -> None:
    """A warranty and a capacity payment."""
    network, one_way, payment = (
        draft.network,
        offer.round_trip_efficiency**0.5,
        offer.capacity_payment,
    )
    given = size or Size.of_storage(offer, 0)
    if size:
        draft.fixed_cost -= capacity_payment(
            offer, size.installed_mw, size.installed_mwh, size.capacity_left_mwh
        )
        payment = None
    units = network.storage_units.index.intersection([name, f"{name} existing"])
    drawn = [("StorageUnit-p_dispatch", each, 1 / one_way) for each in units]
    drawn += [("Link-p", f"{name} discharge", 1.0)] * (name in network.stores.index)
    if drawn and (payment or offer.max_cycles_per_year is not None):
        draft.leave_to_rules(STORAGE_TERMS, key)
        draft.storage_terms.append(
            {
                "name": name,
                "drawn": drawn,
                "duration_h": offer.durations_h[0],
                "existing_mwh": given.installed_mwh,
                "existing_mw": given.installed_mw,
                "usable_share": (_retention(draft, offer) - offer.min_level)
                / (1 - offer.min_level),
                "max_cycles_per_year": offer.max_cycles_per_year,
                "per_mw_year": payment and payment.per_mw_year,
                "lasting_mw_per_mwh": payment and one_way * (1 - offer.min_level) / payment.hours,
            }
        )


def _unit(draft: Draft, bus: str, offer: Storage) -> dict[str, Any]:
    return {
        "bus": bus,
        "efficiency_store": offer.round_trip_efficiency**0.5,
        "efficiency_dispatch": offer.round_trip_efficiency**0.5,
        "marginal_cost": offer.variable_om_per_mwh,
        "standing_loss": 1 - offer.kept_an_hour,
        "p_min_pu": -float(offer.can_charge),
        "cyclic_state_of_charge": True,
        "cyclic_state_of_charge_per_period": not draft.case.is_history,
    }


def _modules(letter: str, offer: Storage, each: float) -> dict[str, Any]:
    sizes = {"mod": each, "min": each * offer.min_modules, "max": each * offer.max_modules}
    return {f"{letter}_nom_{key}": value for key, value in (sizes | {"extendable": True}).items()}


def _yearly_prices(draft: Draft, offer: Storage) -> tuple[float, float]:
    """Of a new MWh, and of a new MW."""
    annuity = draft.system.economics.annuity_over(offer.life_years)
    salvage = _salvage(draft, offer) * _retention(draft, offer)
    return (
        annuity * (offer.energy_cost_per_mwh - salvage) + offer.fixed_om_per_mwh,
        annuity * offer.power_cost_per_mw + offer.fixed_om_per_mw,
    )


def _retention(draft: Draft, offer: Storage) -> float:
    return offer.retention_at(offer.life_years or draft.system.economics.years)


def _salvage(draft: Draft, offer: Storage) -> float:
    return draft.system.economics.salvage_today(offer, draft.case.is_history)


def _existing_upkeep(offer: Storage) -> float:
    by_energy = offer.existing_mwh * offer.fixed_om_per_mwh
    return by_energy + offer.existing_power_mw * offer.fixed_om_per_mw
