"""Each region's balance of power and of reserve, and its other supply."""

from typing import NamedTuple

import numpy as np

from tiestore.formats.profiles import hourly_profile
from tiestore.results.plan import CURTAILMENT_RESERVE
from tiestore.verify.audit import Audit
from tiestore.verify.links import gain_mw
from tiestore.verify.units import unit_hours

_OUTPUT = ("output_mw", "reserve_up_mw", "reserve_down_mw")


class Source(NamedTuple):
    """What an asset puts into a region, in MW by (day, hour)."""

    bus: int | None
    power: np.ndarray
    up: np.ndarray
    down: np.ndarray


def sources(audit: Audit, name: str) -> list[Source]:
    """Everything but the load. Load that is not served counts as a source where the load is."""
    region, own, none = audit.system.regions[name], audit.regions[name], np.zeros(audit.shape)
    network = region.network
    used = audit.renewable(name) - own["curtailed_mw"]
    found = [
        Source(network.renewable_bus if network else None, used, none, own[CURTAILMENT_RESERVE]),
        Source(None, own["lost_mw"] + own["unsent_mw"] - own["spilled_mw"], none, none),
    ]
    for offer in region.technologies:
        hours = audit.stores[name, offer.name]
        reserves = hours["storage_reserve_up_mw"], hours["storage_reserve_down_mw"]
        found.append(
            Source(region.storage_bus(offer), hours["discharge_mw"] - hours["charge_mw"], *reserves)
        )
    for kind in region.thermal:
        for hours in unit_hours(audit, name, kind).values():
            found.append(Source(kind.bus, *(hours[column] for column in _OUTPUT)))
    for supply in region.supplies_and_sales:
        found.append(
            Source(supply.bus, *(audit.supplies[name, supply.name][column] for column in _OUTPUT))
        )
    for link in audit.system.links:
        if name in (link.source, link.target):
            hours = audit.links[link.name]
            scheduled, raised, lowered = (
                gain_mw(link, name, hours["flow_mw"] + call)
                for call in (0, hours["shared_up_mw"], -hours["shared_down_mw"])
            )
            bus = network.link_buses[link.name] if network else None
            found.append(Source(bus, scheduled, raised - scheduled, scheduled - lowered))
    return found


def check_region(audit: Audit, name: str) -> None:
    found, own, economics = sources(audit, name), audit.regions[name], audit.system.economics
    power, up, down = (sum(getattr(each, part) for each in found) for part in Source._fields[1:])
    curtailed, held, load = (
        own["curtailed_mw"],
        own[CURTAILMENT_RESERVE],
        audit.given("load_mw", name),
    )
    audit.at_most(name, "supply and load differ", abs(power - load), 0)
    audit.at_most(name, "curtailment is negative", -curtailed, 0)
    audit.at_most(
        name, "curtailment is above the renewable forecast", curtailed, audit.renewable(name)
    )
    in_use = (audit.renewable(name) - curtailed).clip(
        min=0
    ) * audit.system.planning.curtailment_as_reserve
    audit.at_most(name, "more curtailment is held as reserve than may be", abs(held), in_use)
    audit.at_most(name, "upward reserve is short", audit.given("reserve_up_mw", name), up)
    audit.at_most(name, "downward reserve is short", audit.given("reserve_down_mw", name), down)
    audit.pay_hourly(name, "curtailment", curtailed * economics.curtailment_cost_per_mwh)

    missed = [own[column] for column in ("lost_mw", "unsent_mw", "spilled_mw")]
    audit.at_most(name, "a shortfall is negative", -np.min(missed, axis=0), 0)
    audit.at_most(name, "more load is lost than there is", missed[0], load.clip(min=0))
    if audit.kind == "bound" and not audit.system.may_lose_load:
        audit.at_most(name, "load is lost, with no price or cap on it", missed[0], 0)
    audit.pay_hourly(name, "lost_load", missed[0] * (economics.lost_load_cost_per_mwh or 0))
    audit.breaches_mw["unsent"] += missed[1]
    audit.breaches_mw["spilled"] += missed[2]


def check_supplies(audit: Audit, name: str) -> None:
    for supply in audit.system.regions[name].supplies:
        who, hours = f"{name} {supply.name}", audit.supplies[name, supply.name]
        output, up, down = (hours[column] for column in _OUTPUT)
        low, high, price = (
            hourly_profile(audit.case.days, name, each)
            for each in (*supply.limits_mw, supply.cost_per_mwh)
        )
        audit.at_most(who, "a reserve is negative", -np.minimum(up, down), 0)
        audit.at_most(who, "it holds reserve but may not", up + down, 0, not supply.holds_reserve)
        audit.at_most(who, "output plus reserve is above the highest output", output + up, high)
        audit.at_most(who, "output less reserve is below the lowest output", low, output - down)
        audit.pay_hourly(name, type(supply).__name__.lower(), output * price)
