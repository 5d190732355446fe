"""How dearly a block pays for missing its part of a yearly row.

A block that must hit its part at any cost changes all its hours with every change of the part, and
gives steep, useless cuts. So it may miss it, at a price within a band that is widened only while
the whole row is missed. A milder price gives a lower cut, so the bound holds for any band.
"""

import numpy as np

from tiestore.sizing.benders.timeline import Timeline
from tiestore.solve.tolerances import FEASIBLE

# In the cost of the storage that makes up for the fade, which itself fades.
_FIRST_FADE_BAND = (1.1, 1.5)
_LEAST_FADE_PRICE = 1e-3
# In a usual price of energy.
_FIRST_RULE_PRICE = 0.5
_AROUND_A_GUESS = 0.12
_WIDENING = 3.0
_DEARER_THAN_THE_BAND = 1.5


class Bands:
    """A price is what a block's cost rises by if its part does: below 0 for an upper limit.

    Fade's row is day_fade − fade ≥ 0, so a block that fades more falls short of its part.
    """

    def __init__(
        self, timeline: Timeline, guess: np.ndarray | None = None, sizes_are_free: bool = False
    ) -> None:
        self.timeline, self.is_fade = timeline, timeline.is_fade
        self.rows = timeline.program.with_only_rows(timeline.yearly)
        self.worth, self.is_held = timeline.fade_worth(), False
        self.low, self.high = np.outer(_FIRST_FADE_BAND, self.worth)
        # Any price on the fade of storage that is free to spare would pull the bound down.
        least_price = _LEAST_FADE_PRICE * self.worth * (not sizes_are_free)
        self.least = np.where(np.isfinite(self.rows.row_upper), -np.inf, least_price)
        self.most = np.where(np.isfinite(self.rows.row_lower), np.inf, 0.0)
        if guess is not None:
            reach = _AROUND_A_GUESS * np.maximum(np.abs(guess), self.worth)
            self.low, self.high = np.clip([guess - reach, guess + reach], self.least, self.most)
        self.last_prices = (self.low + self.high) / 2
        """The master's."""
        # Any price under that of the dearest supply would lose all load.
        self.low = np.where(timeline.is_on_loss, self.least, self.low)
        self.high = np.where(timeline.is_on_loss, self.most, self.high)

    def slack_costs(self) -> tuple[np.ndarray, np.ndarray]:
        """For each row: of falling short of the part, and of going over it."""
        penalty = self.timeline.penalty
        return np.minimum(self.high, penalty), np.minimum(-self.low, penalty)

    def dearest(self) -> np.ndarray:
        return np.abs(self.slack_costs()).max(axis=0)

    def wishes(self, solution: np.ndarray) -> np.ndarray:
        """For each row: the change that would keep it, and use up any room that has a price."""
        reached, rows = self.rows.matrix @ solution, self.rows
        upper = np.where(self.low > np.maximum(self.least, 0), rows.row_lower, rows.row_upper)
        lower = np.where(self.high < 0, rows.row_upper, rows.row_lower)
        return reached.clip(lower, upper) - reached

    def fade_prices(self) -> np.ndarray:
        return self.last_prices.clip(self.low, self.high) * self.is_fade

    def changes_needed(self, solution: np.ndarray) -> np.ndarray:
        """For each row: by how much it must rise to be kept."""
        reached = self.rows.matrix @ solution
        needed = reached.clip(self.rows.row_lower, self.rows.row_upper) - reached
        return needed * (np.abs(needed) > FEASIBLE)

    def miss_costs(self, needed: np.ndarray) -> tuple[float, float]:
        """An estimate of what those changes cost, and the part of it at the full penalty."""
        prices = self.dearest()
        costs = _DEARER_THAN_THE_BAND * prices * np.abs(needed)
        return float(costs.sum()), float(costs[prices >= self.timeline.penalty].sum())

    def is_unpriced(self, needed: np.ndarray) -> np.ndarray:
        return (needed != 0) & (self.high == self.low)

    def hold(self) -> None:
        """From now on, every block must hit its parts."""
        self.low, self.high, self.is_held = self.least, self.most, True

    def widen(self, needed: np.ndarray) -> bool:
        """On the side of each change that is not 0. Whether any price moved."""
        before, first = self.slack_costs(), _FIRST_RULE_PRICE * self.timeline.usual_price
        step = (_WIDENING - 1) * (self.high - self.low) + first * (self.high == self.low)
        self.high = np.where(needed > 0, np.minimum(self.high + step, self.most), self.high)
        self.low = np.where(needed < 0, np.maximum(self.low - step, self.least), self.low)
        return not np.array_equal(before, self.slack_costs())
