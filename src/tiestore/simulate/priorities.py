"""The prices that steer the operator, beyond the costs that the model already has."""

from dataclasses import dataclass

import numpy as np

from tiestore.model.assets import Pool, make_supplies
from tiestore.model.cost_curve import bands, regime_cost
from tiestore.schema.economics import Economics
from tiestore.schema.sales import Sale
from tiestore.schema.system import System
from tiestore.schema.thermal import Regime, Thermal
from tiestore.simulate.wear import ageing_prices

# Where lost load has no price or has a cap, it counts as this many usual MWh.
_TIMES_USUAL = 200.0
# Load comes before any sale, even with a hard obligation's half of it and the price band on top.
_TIMES_A_SALE = 4.0
TIE_BREAK = 1e-4
"""The share of a usual MWh that decides between dispatches of equal cost."""


@dataclass(frozen=True)
class Priorities:
    usual: float
    """The cost of an ordinary MWh: the median over all MW that can be dispatched."""
    dear: float
    """The same for the dearest tenth."""
    lost: float
    at_risk: float
    """What reserve insures a MWh for. A cap makes shedding a last resort, but no dearer to risk."""

    @classmethod
    def of_hours(
        cls, system: System, pools: list[Pool], profiles: dict[str, np.ndarray]
    ) -> "Priorities":
        """``profiles`` are the ``hourly_profiles`` of some hours."""
        economics = system.economics
        fuel = profiles["fuel_price"].mean(axis=0) if "fuel_price" in profiles else 0
        of_units = np.add([full_cost(pool.kind, economics) for pool in pools], fuel)
        prices = np.r_[of_units, profiles["price"].ravel()]
        before_sales = _TIMES_A_SALE * _dearest_sale(system, profiles["price"])
        free_mw = (profiles["max_mw"] - profiles["min_mw"]).ravel() / len(profiles["price"])
        sizes_mw = np.r_[[pool.kind.max_mw * len(pool.units) for pool in pools], free_mw]
        price, standard = economics.lost_load_cost_per_mwh, system.reliability
        usual = dear = (price or 0) / _TIMES_USUAL or economics.curtailment_cost_per_mwh or 1.0
        if (is_paid := (prices > 0) & (sizes_mw > 0)).any():
            weighted = {"weights": sizes_mw[is_paid], "method": "inverted_cdf"}
            usual, dear = np.quantile(prices[is_paid], [0.5, 0.9], **weighted).tolist()
        if price and standard.max_lost_share is None and not standard.frequency_limits:
            return cls(usual, dear, max(price, before_sales), price)
        offers = (offer for region in system.regions.values() for offer in region.technologies)
        wear = [sum(ageing_prices(offer, economics)) for offer in offers]
        dearest = max([prices.max(initial=0), *wear, economics.curtailment_cost_per_mwh])
        at_risk = max(price or _TIMES_USUAL * usual, 10 * dearest)
        return cls(usual, dear, max(at_risk, _TIMES_USUAL * usual, before_sales), at_risk)

    @property
    def breach(self) -> float:
        """Energy that a link must send and its region lacks, or that nothing can take.

        The bound may do neither. So an hour of it must cost more than a day of the load it saves.
        """
        return 25 * max(self.lost, 20 * self.usual)

    @property
    def hard_limit(self) -> float:
        """A MW beyond a line's rating or a user's rule."""
        return 2 * self.breach

    @property
    def held(self) -> float:
        """The most that a MWh is worth keeping back for later, while load could use it now."""
        return self.lost / 2

    def prices(self) -> dict[str, np.ndarray | float]:
        """Of equal dispatches, that wins which carries and cycles least."""
        moved = TIE_BREAK * self.usual
        return {
            "energy_short": self.lost,
            "export_short": self.breach,
            "energy_surplus": self.breach,
            "line_overload": self.hard_limit,
            **{"charge": moved, "flow": moved, "back_scheduled": 2 * moved, "back_free": 2 * moved},
        }


def _dearest_sale(system: System, prices: np.ndarray) -> float:
    """With its penalties. ``prices`` are by (hour, supply)."""
    worths = (
        prices[:, index].max() + sum(each.penalty_per_mwh or 0 for each in sale.obligations)
        for index, (_, sale) in enumerate(make_supplies(system))
        if isinstance(sale, Sale)
    )
    return float(max(worths, default=0.0))


def depth_prices(pools: list[Pool]) -> dict[str, np.ndarray]:
    """Deep regulation, by the variables that measure it."""
    deep, oil = (
        np.array([_depth_price(p.kind, regime) for p in pools]) for regime in ("deep", "oil")
    )
    return {"deep": deep, "oil": np.maximum(deep, oil)}


def _depth_price(kind: Thermal, regime: Regime) -> float:
    """The mean extra cost in a regime, over the mean depth below regular operation."""
    if regime not in bands(kind):
        return 0.0
    output_mw = np.linspace(*bands(kind)[regime], 20)
    extra = regime_cost(kind, regime, output_mw) - regime_cost(kind, "regular", output_mw)
    return max(0.0, float(extra.mean() / (kind.min_mw - output_mw).mean()))


def full_cost(kind: Thermal, economics: Economics) -> float:
    fuel = kind.fuel.a * kind.max_mw + kind.fuel.b + kind.fuel.c / kind.max_mw
    return fuel + kind.co2_t_per_mwh * economics.co2_price_per_t
