"""The prices that steer the operator, beyond the costs that the model already has."""

from dataclasses import dataclass

import numpy as np

from tiestore.model.assets import Pool, Store
from tiestore.model.cost_curve import bands, regime_cost
from tiestore.schema.storage import Storage
from tiestore.schema.system import Economics, System
from tiestore.schema.thermal import Regime, Thermal
from tiestore.verify.fade import total_fade_mwh

# Where lost load has no price or has a cap, it counts as this many usual MWh.
_TIMES_USUAL = 200.0
# Reserve that is missing counts as load that is lost this often.
_UP_CALLED, _DOWN_CALLED = 0.1, 0.02
_USUAL_DEPTH = 0.5
# A horizon seldom holds both a stop and the restart, so each bears a share of the start's cost.
# They sum to more than one, because a unit is often needed again sooner than was forecast.
_ON_START, _ON_STOP = 0.5, 0.75
_TIE_BREAK = 1e-4


@dataclass(frozen=True)
class Priorities:
    usual: float
    """The cost of an ordinary MWh: the median over all MW that can be dispatched."""
    dear: float
    """The same for the dearest tenth."""
    lost: float

    @classmethod
    def of_day(
        cls, system: System, pools: list[Pool], supplies: dict[str, np.ndarray]
    ) -> "Priorities":
        """``supplies`` are the day's profiles, by (hour, supply)."""
        economics = system.economics
        prices = np.r_[
            [_full_cost(pool.kind, economics) for pool in pools], supplies["price"].ravel()
        ]
        free_mw = (supplies["max_mw"] - supplies["min_mw"]).ravel() / len(supplies["price"])
        sizes_mw = np.r_[[pool.kind.max_mw * len(pool.units) for pool in pools], free_mw]
        price, standard = economics.lost_load_cost_per_mwh, system.reliability
        usual = dear = (price or 0) / _TIMES_USUAL or economics.curtailment_cost_per_mwh or 1.0
        if (is_paid := (prices > 0) & (sizes_mw > 0)).any():
            weighted = {"weights": sizes_mw[is_paid], "method": "inverted_cdf"}
            usual, dear = np.quantile(prices[is_paid], [0.5, 0.9], **weighted).tolist()
        if price and standard.max_lost_share is None and not standard.frequency_limits:
            return cls(usual, dear, price)
        wear = [sum(_ageing_prices(each, economics)) for _, each in _offers(system)]
        dearest = max([*prices, *wear, economics.curtailment_cost_per_mwh])
        return cls(usual, dear, max(price or 0, _TIMES_USUAL * usual, 10 * dearest))

    @property
    def breach(self) -> float:
        """Energy that a link must send and its region lacks, or that nothing can take."""
        return 1.01 * max(self.lost, 20 * self.usual)

    @property
    def hard_limit(self) -> float:
        """A MW beyond a line's rating or a user's rule, to keep which load is shed."""
        return 20 * self.breach

    @property
    def held(self) -> float:
        """The most that a MWh is worth keeping back for later, while load could use it now."""
        return self.lost / 2

    def prices(self) -> dict[str, np.ndarray | float]:
        return {
            "energy_short": self.lost,
            "export_short": self.breach,
            "energy_surplus": self.breach,
            "line_overload": self.hard_limit,
            "reserve_up_short": _UP_CALLED * self.lost,
            "reserve_down_short": _DOWN_CALLED * self.lost,
            "charge": _TIE_BREAK * self.usual,
        }


def asset_prices(system: System, pools: list[Pool], stores: list[Store]) -> dict[str, np.ndarray]:
    """Deep regulation and ageing, by the variables that cause them."""
    deep, oil = (
        np.array([_depth_price(p.kind, regime) for p in pools]) for regime in ("deep", "oil")
    )
    ageing = np.reshape([_ageing_prices(each.offer, system.economics) for each in stores], (-1, 2))
    start_cost = np.array([pool.kind.start_cost for pool in pools])
    return {
        "deep": deep,
        "oil": np.maximum(deep, oil),
        "energy": ageing[:, 0],
        "discharge": ageing[:, 1],
        "start": start_cost * (_ON_START - 1),
        "stop": start_cost * _ON_STOP,
    }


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


def _ageing_prices(offer: Storage, economics: Economics) -> tuple[float, float]:
    """Of a MWh held for an hour, and of a MWh discharged."""
    if not (ageing := offer.ageing):
        return 0.0, 0.0
    idle = fade_share(offer, economics, 0.0, 0.0)
    life_per_mwh = ageing.life_per_full_cycle * _USUAL_DEPTH ** (ageing.depth_exponent - 1)
    held = (fade_share(offer, economics, 1.0, 0.0) - idle) / 8760
    drawn = fade_share(offer, economics, 0.0, life_per_mwh) - idle
    price = capacity_price(offer, economics)
    return price * held, price * drawn


def _depth_price(kind: Thermal, regime: Regime) -> float:
    """The mean extra cost in a regime, over the mean depth below regular operation."""
    if regime not in bands(kind):
        return 0.0
    output_mw = np.linspace(*bands(kind)[regime], 20)
    extra = regime_cost(kind, regime, output_mw) - regime_cost(kind, "regular", output_mw)
    return max(0.0, float(extra.mean() / (kind.min_mw - output_mw).mean()))


def _full_cost(kind: Thermal, economics: Economics) -> float:
    fuel = kind.fuel.a * kind.max_mw + kind.fuel.b + kind.fuel.c / kind.max_mw
    return fuel + kind.co2_t_per_mwh * economics.co2_price_per_t


def _offers(system: System) -> list[tuple[str, Storage]]:
    return [(name, each) for name, region in system.regions.items() for each in region.technologies]
