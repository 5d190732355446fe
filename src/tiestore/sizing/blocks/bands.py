"""How dearly a block pays for missing its part of a yearly row.

A block that must hit its part exactly changes all its hours with every change of the part. So it
may miss it, at a price within a band that is widened only when the whole row is missed. A softer
price gives a lower cut, so the bound holds for any band.
"""

import numpy as np

from tiestore.sizing.blocks.timeline import Timeline

# Fade is worth about the storage that makes up for it.
_FIRST_FADE_BAND = (1.1, 1.8)
_WIDENING = 1.5
_LEAST_FADE_PRICE = 1e-3


class Bands:
    """A price is what a block's cost rises by if its part does: below 0 for an upper limit."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline, self.is_fade = timeline, timeline.is_fade
        self.rows = timeline.program.part(timeline.yearly, np.arange(len(timeline.hour)))
        self.is_held = np.zeros(len(timeline.yearly), bool)
        """Rules that have been broken. The others have no price at all."""
        self.worth = timeline.fade_worth()
        self.fade_band = np.outer(_FIRST_FADE_BAND, self.worth)
        self.last_prices = self.fade_band.mean(axis=0)
        """The master's."""

    def slack_costs(self) -> tuple[np.ndarray, np.ndarray]:
        """For each row: of falling short of the part, and of going over it."""
        penalty, (cheapest, dearest) = self.timeline.penalty * self.is_held, self.fade_band
        short, over = np.isfinite(self.rows.row_lower), np.isfinite(self.rows.row_upper)
        # A fade row is day_fade − fade ≥ 0, so a block that fades more falls short.
        return (
            np.where(self.is_fade, dearest, penalty * short),
            np.where(self.is_fade, -cheapest, penalty * over),
        )

    def fade_prices(self) -> np.ndarray:
        return np.clip(self.last_prices, *self.fade_band)

    def margins(self, solution: np.ndarray) -> np.ndarray:
        """For each row, how far it is kept; below 0 where it is missed."""
        reached = self.rows.matrix @ solution
        return np.minimum(reached - self.rows.row_lower, self.rows.row_upper - reached)

    def miss_costs(self, margins: np.ndarray) -> np.ndarray:
        prices = np.where(self.is_fade, _WIDENING * self.fade_band[1], self.timeline.penalty)
        return prices * np.maximum(-margins, 0)

    def widen_fade(self, margins: np.ndarray, least_cost: float) -> bool:
        """Towards the master's prices, where too much or too little fade matters."""
        prices, (cheapest, dearest) = self.last_prices, self.fade_band
        is_over = self.is_fade & (-margins * dearest > least_cost)
        floor = _LEAST_FADE_PRICE * self.worth
        is_under = self.is_fade & (margins * cheapest > least_cost) & (cheapest > floor)
        higher = np.clip(1.1 * prices, _WIDENING * dearest, _WIDENING**4 * dearest)
        lower = np.maximum(np.minimum(prices / 1.1, cheapest / _WIDENING), floor)
        self.fade_band = np.where([is_under, is_over], [lower, higher], self.fade_band)
        return bool(is_over.any() or is_under.any())
