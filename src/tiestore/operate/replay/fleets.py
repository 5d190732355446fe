"""What storage of a given size can hold and what it costs, whether or not a plan chose it."""

import numpy as np

from tiestore.operate.operation import Fleet
from tiestore.schema.system import System
from tiestore.verify.storage import fade_mwh


def aged_fleet(system: System, modules: dict[str, int], base_summary: dict) -> Fleet:
    """These sizes, faded like the base plan's batteries.

    Where that plan has none, only calendar fade at half charge is known, and is used.
    """
    sizes = base_summary["storage"].values()
    planned_mwh = sum(size["energy_mwh"] for size in sizes)
    capacity_mwh = {}
    for name, region in system.regions.items():
        offer = region.storage
        left = 1.0
        if offer and offer.ageing and planned_mwh:
            left = sum(size["capacity_left_mwh"] for size in sizes) / planned_mwh
        elif offer and offer.ageing:
            year = system.economics.years if offer.ageing.year is None else offer.ageing.year
            left -= fade_mwh(offer.ageing, 1.0, np.full((1, 24), 0.5), np.ones(1), year)
        capacity_mwh[name] = left * modules.get(name, 0) * offer.module_mwh if offer else 0.0
    return Fleet({name: modules.get(name, 0) for name in system.regions}, capacity_mwh)


def storage_cost(system: System, fleet: Fleet) -> float:
    """The annuity of the investment, less that of the salvage."""
    total = 0.0
    for name, region in system.regions.items():
        if offer := region.storage:
            price = offer.energy_cost_per_mwh + offer.power_cost_per_mw / offer.duration_h
            total += price * offer.module_mwh * fleet.modules[name]
            total -= offer.salvage_per_mwh * fleet.capacity_mwh[name]
    return total * system.economics.annuity
