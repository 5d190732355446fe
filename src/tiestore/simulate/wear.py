"""What ageing costs: the price of capacity that fades, and of the use that makes it fade."""

import numpy as np

from tiestore.schema.economics import Economics
from tiestore.schema.storage import Storage
from tiestore.verify.fade import total_fade_mwh

_USUAL_DEPTH = 0.5


def capacity_price(offer: Storage, economics: Economics) -> float:
    """What it costs a year to make up for one MWh of capacity that has faded."""
    annuity, hours = economics.annuity_over(offer.life_years), offer.durations_h[1]
    per_mw = (
        0 if offer.has_free_duration else annuity * offer.power_cost_per_mw + offer.fixed_om_per_mw
    )
    per_mwh = annuity * offer.energy_cost_per_mwh + offer.fixed_om_per_mwh + per_mw / hours
    return per_mwh / max(1 - offer.min_level - fade_share(offer, economics, 0.5, 0.0), 0.1)


def fade_share(
    offer: Storage, economics: Economics, mean_level: float, life_a_year: float
) -> float:
    if not offer.ageing:
        return 0.0
    year = offer.ageing.year
    years = np.array((offer.life_years or economics.years) if year is None else year)
    return float(total_fade_mwh(offer.ageing, 1.0, mean_level, life_a_year, years))


def ageing_prices(offer: Storage, economics: Economics) -> tuple[float, float]:
    """Of a MWh held for an hour, and of a MWh discharged."""
    if not (ageing := offer.ageing):
        return 0.0, 0.0
    idle = fade_share(offer, economics, 0.0, 0.0)
    life_per_mwh = ageing.life_per_full_cycle * _USUAL_DEPTH ** (ageing.depth_exponent - 1)
    held = (fade_share(offer, economics, 1.0, 0.0) - idle) / 8760
    drawn = fade_share(offer, economics, 0.0, life_per_mwh) - idle
    price = capacity_price(offer, economics)
    return price * held, price * drawn
