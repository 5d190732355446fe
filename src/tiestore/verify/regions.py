"""Each region's balance of power and of reserve."""

from typing import NamedTuple

import numpy as np

from tiestore.verify.audit import Audit


class Source(NamedTuple):
    """What a unit, battery or link puts into a region, in MW by (day, hour)."""

    bus: int | None
    power: np.ndarray
    up: np.ndarray
    down: np.ndarray


def sources(audit: Audit, name: str) -> list[Source]:
    region, battery = audit.system.regions[name], audit.regions[name]
    found = [
        Source(
            region.network.storage_bus if region.network else None,
            battery["discharge_mw"] - battery["charge_mw"],
            battery["storage_reserve_up_mw"],
            battery["storage_reserve_down_mw"],
        )
    ]
    for kind in region.thermal:
        for unit in kind.unit_names:
            hours = audit.units[name, unit]
            columns = ("output_mw", "reserve_up_mw", "reserve_down_mw")
            found.append(Source(kind.bus, *(hours[column] for column in columns)))
    for link in audit.system.links:
        if name in (link.source, link.target):
            sign, hours = 1 if name == link.target else -1, audit.links[link.name]
            bus = region.network.link_buses[link.name] if region.network else None
            columns = ("flow_mw", "shared_up_mw", "shared_down_mw")
            found.append(Source(bus, *(sign * hours[column] for column in columns)))
    return found


def check_region(audit: Audit, name: str) -> None:
    power, up, down = np.sum([source[1:] for source in sources(audit, name)], axis=0)
    curtailed, renewable = audit.regions[name]["curtailed_mw"], audit.given("renewable_mw", name)
    imbalance = power + renewable - curtailed - audit.given("load_mw", name)
    audit.at_most(name, "supply and load differ", abs(imbalance), 0)
    audit.at_most(name, "curtailment is negative", -curtailed, 0)
    audit.at_most(name, "curtailment is above the renewable forecast", curtailed, renewable)
    audit.at_most(name, "upward reserve is short", audit.given("reserve_up_mw", name), up)
    audit.at_most(name, "downward reserve is short", audit.given("reserve_down_mw", name), down)
    audit.pay("curtailment", curtailed * audit.system.economics.curtailment_cost_per_mwh)
