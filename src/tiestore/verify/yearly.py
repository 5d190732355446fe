"""A year's totals: the figures that an approval asks for, and the rules on them."""

from typing import Any

import numpy as np

from tiestore.results.evaluation import ObligationOutcome, SaleYear
from tiestore.schema.link import Link
from tiestore.schema.storage import Storage
from tiestore.verify.audit import Audit
from tiestore.verify.links import ratings_mw
from tiestore.verify.units import unit_hours

Figures = dict[str, Any]
_SUMMED = ("delivered_mwh", "reverse_mwh", "loss_mwh")
_SHARE_ROUNDING = 1e-5


def region_year(audit: Audit, name: str) -> Figures:
    """Also pays for the region's CO2."""
    region, own = audit.system.regions[name], audit.regions[name]
    offered, curtailed = audit.yearly(audit.renewable(name)), audit.yearly(own["curtailed_mw"])
    generated = renewable = offered - curtailed
    emitted_t = np.zeros(audit.shape)
    for kind in region.thermal:
        for hours in unit_hours(audit, name, kind).values():
            generated += audit.yearly(hours["output_mw"])
            emitted_t += hours["output_mw"] * kind.co2_t_per_mwh
    for supply in region.supplies:
        output_mw = audit.supplies[name, supply.name]["output_mw"]
        generated += audit.yearly(output_mw)
        renewable += audit.yearly(output_mw) * supply.renewable
        emitted_t += output_mw * supply.co2_t_per_mwh
    audit.pay_hourly(name, "co2", emitted_t * audit.system.economics.co2_price_per_t)
    return {
        "load_mwh": audit.yearly(audit.given("load_mw", name).clip(min=0)),
        "lost_mwh": audit.yearly(own["lost_mw"]),
        "wind_and_pv_mwh": offered,
        "curtailed_mwh": curtailed,
        "generated_mwh": generated,
        "renewable_mwh": renewable,
        "co2_t": audit.yearly(emitted_t),
    }


def approval(audit: Audit, years: dict[str, Figures], sales: list[SaleYear]) -> Figures:
    """A base is a region that sends more over its links than it receives."""
    links, exported = {}, dict.fromkeys(years, 0.0)
    for link in audit.system.links:
        flow = audit.links[link.name]["flow_mw"]
        sent, net = audit.yearly(abs(flow)), audit.yearly(flow)
        onward = flow if _delivers_to(audit, link) == link.target else -flow
        links[link.name] = {
            "sent_mwh": sent,
            "delivered_mwh": audit.yearly(onward.clip(min=0)) * (1 - link.loss),
            "delivers_to": _delivers_to(audit, link),
            "reverse_mwh": audit.yearly((-onward).clip(min=0)) * (1 - link.loss),
            "loss_mwh": sent * link.loss,
            "link_hours": _ratio(sent, max(map(abs, ratings_mw(audit, link)))),
        }
        exported[link.source] += net * (1 - link.loss * (net > 0))
        exported[link.target] -= net * (1 - link.loss * (net < 0))
    regions = {
        name: year
        | _shares(year)
        | {"cost": audit.region_costs[name], "storage_cycles": _cycles(audit, name)}
        for name, year in years.items()
    }
    totals = {key: sum(year[key] for year in years.values()) for key in next(iter(years.values()))}
    bases = [
        name for name in years if exported[name] > audit.tolerance * audit.hours_a_year
    ] or list(years)
    served = sum(
        exported[name] + years[name]["load_mwh"] - years[name]["lost_mwh"] for name in bases
    )
    # What a base earns is no part of what its power costs.
    served += sum(sale.sold_mwh for sale in sales if sale.region in bases)
    cost = sum(audit.region_costs[name] for name in bases)
    cost += sum(sale.revenue for sale in sales if sale.region in bases)
    return {
        **{key: sum(link[key] for link in links.values()) for key in _SUMMED},
        **_shares(totals),
        "co2_t": totals["co2_t"],
        "bases": bases,
        "cost_per_delivered_mwh": _ratio(cost, served),
        "served_by_bases_mwh": served,
        "links": links,
        "regions": regions,
    }


def rule_table(
    audit: Audit, years: dict[str, Figures], lost_mwh: float, sales: list[SaleYear]
) -> list[Figures]:
    """Each yearly rule: its key and limit, the value reached, and the MWh by which it is missed."""
    rules = []

    def add(key: str, limit: float | None, mwh: float, of_mwh: float, sense: str) -> None:
        if limit is not None:
            over = mwh - limit * of_mwh
            missed = {"most": over, "least": -over, "exactly": abs(over)}[sense]
            rounding = audit.tolerance * audit.hours_a_year
            rules.append(
                {
                    "key": key,
                    "limit": limit,
                    "value": _ratio(mwh, of_mwh),
                    "missed_mwh": missed if missed > rounding else 0.0,
                    "binding": missed >= -rounding,
                }
            )

    for index, link in enumerate(audit.system.links):
        carried = audit.yearly(audit.links[link.name]["flow_mw"])
        add(f"links[{index}].annual_energy_mwh", link.annual_energy_mwh, carried, 1, "exactly")
        add(
            f"links[{index}].min_annual_energy_mwh", link.min_annual_energy_mwh, carried, 1, "least"
        )
    for name, region in audit.system.regions.items():
        year, key, rule = years[name], f"regions.{name}", region.rules
        for index, plant in enumerate(region.hydro):
            made = audit.yearly(audit.supplies[name, plant.name]["output_mw"])
            add(f"{key}.hydro[{index}].annual_energy_mwh", plant.annual_energy_mwh, made, 1, "most")
        for offer in region.technologies:
            warranty = f"{key}.{region.storage_key(offer)}.max_cycles_per_year"
            add(
                warranty,
                offer.max_cycles_per_year,
                *_drawn_of_installed(audit, name, offer),
                "most",
            )
        add(
            f"{key}.rules.max_curtailed_share",
            rule.max_curtailed_share,
            year["curtailed_mwh"],
            year["wind_and_pv_mwh"],
            "most",
        )
        add(
            f"{key}.rules.min_renewable_share",
            rule.min_renewable_share,
            year["renewable_mwh"],
            year["generated_mwh"],
            "least",
        )
    if audit.case.is_history:
        load_mwh = sum(year["load_mwh"] for year in years.values())
        cap = audit.system.reliability.max_lost_share
        add("reliability.max_lost_share", cap, lost_mwh, load_mwh, "most")
    return rules + [
        _obligation_rule(each)
        for sale in sales
        for each in sale.obligations
        if each.penalty_per_mwh is None and each.periods
    ]


def _obligation_rule(found: ObligationOutcome) -> Figures:
    """Its value is that of the worst period."""
    least = min(period.share_met for period in found.periods)
    return {
        "key": f"{found.key}.share",
        "limit": found.share,
        "value": least,
        "missed_mwh": found.short_mwh,
        "binding": least <= found.share + _SHARE_ROUNDING,
    }


def describe_miss(rule: Figures) -> str:
    if rule["key"].endswith("share"):
        return f"{rule['key']}: the share is {rule['value']:.3%}, against {rule['limit']:.3%}"
    if rule["key"].endswith("cycles_per_year"):
        return f"{rule['key']}: it makes {rule['value']:.6g} cycles, against {rule['limit']:g}"
    wanted = "contracted" if rule["key"].startswith("links") else "allowed"
    value, limit = (f"{rule[key]:,.9g}" for key in ("value", "limit"))
    return f"{rule['key']}: it comes to {value} MWh a year, not the {wanted} {limit}"


def _delivers_to(audit: Audit, link: Link) -> str:
    """The end that all the links between these two regions send more to than they take from."""
    ends = {link.source, link.target}
    first, second = next(
        (each.source, each.target)
        for each in audit.system.links
        if {each.source, each.target} == ends
    )
    onward_mwh = sum(
        audit.yearly(audit.links[each.name]["flow_mw"]) * (1 if each.source == first else -1)
        for each in audit.system.links
        if {each.source, each.target} == ends
    )
    return second if onward_mwh >= -audit.tolerance * audit.hours_a_year else first


def _shares(year: Figures) -> Figures:
    return {
        "curtailed_share": _ratio(year["curtailed_mwh"], year["wind_and_pv_mwh"]),
        "renewable_share": _ratio(year["renewable_mwh"], year["generated_mwh"]),
    }


def _cycles(audit: Audit, name: str) -> dict[str, float | None]:
    """Equivalent full cycles a year: energy drawn from the store, over the energy installed."""
    offers = audit.system.regions[name].technologies
    return {each.name: _ratio(*_drawn_of_installed(audit, name, each)) for each in offers}


def _drawn_of_installed(audit: Audit, name: str, offer: Storage) -> tuple[float, float]:
    size = audit.plan.summary["storage"][name]
    if len(audit.system.regions[name].technologies) > 1:
        size = size["technologies"][offer.name]
    given_mwh = audit.yearly(audit.stores[name, offer.name]["discharge_mw"])
    installed_mwh = float(size["energy_mwh"]) + offer.existing_mwh
    return given_mwh / offer.round_trip_efficiency**0.5, installed_mwh


def _ratio(part: float, whole: float) -> float | None:
    return part / whole if whole > 0 else None
