"""What storage of a given size can hold and what it costs, whether or not a plan chose it."""

from collections.abc import Mapping

import numpy as np

from tiestore.formats.sizes import Sizes, StoreSize
from tiestore.model.assets import make_stores
from tiestore.schema.system import System
from tiestore.verify.fade import total_fade_mwh


def sized_like(system: System, modules: Mapping[tuple[str, str], int], like: Sizes | None) -> Sizes:
    """These modules, by region and technology, with the duration and the fade of ``like``.

    Where that has none of a technology, it gets its shortest duration and calendar fade at half
    charge.
    """
    stores, storage = make_stores(system), {}
    for store in stores:
        offer, left, duration_h = store.offer, 1.0, None
        known = [
            (each.offer, like.storage[each.region, offer.name])
            for each in stores
            if like and each.offer.name == offer.name
        ]
        installed_mwh = sum(
            each.existing_mwh + size.modules * each.module_mwh
            for each, size in known
            if each.ageing
        )
        if offer.ageing and installed_mwh:
            left = (
                sum(size.capacity_left_mwh for each, size in known if each.ageing) / installed_mwh
            )
        elif offer.ageing:
            life = offer.life_years or system.economics.years
            year = life if offer.ageing.year is None else offer.ageing.year
            left -= float(total_fade_mwh(offer.ageing, 1.0, 0.5, 0.0, np.array(year)))
        if built_mw := sum(size.power_mw for _, size in known):
            duration_h = sum(size.modules * each.module_mwh for each, size in known) / built_mw
        key = (store.region, offer.name)
        storage[key] = StoreSize.of(offer, modules.get(key, 0), duration_h, left)
    return Sizes(storage, like.added if like else {})


def storage_cost(system: System, sizes: Sizes) -> float:
    """The annuity of the investment, less that of the salvage, plus fixed O&M."""
    total = 0.0
    for store in make_stores(system):
        offer, size = store.offer, sizes.storage[store.region, store.offer.name]
        built_mwh = size.modules * offer.module_mwh
        price = offer.energy_cost_per_mwh * built_mwh + offer.power_cost_per_mw * size.power_mw
        salvage = offer.salvage_per_mwh * (size.capacity_left_mwh - offer.existing_mwh)
        total += (price - salvage) * system.economics.annuity_over(offer.life_years)
        total += offer.fixed_om_per_mwh * (built_mwh + offer.existing_mwh)
        total += offer.fixed_om_per_mw * (size.power_mw + offer.existing_power_mw)
    return total
