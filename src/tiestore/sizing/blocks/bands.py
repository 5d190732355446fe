"""How dearly a block pays for missing its part of a yearly row.

A block that must hit its part at any cost changes all its hours with every change of the part, and
gives steep, useless cuts. So it may miss it, at a price within a band that is widened only while
the whole row is missed. A milder price gives a lower cut, so the bound holds for any band.
"""

from dataclasses import replace

import numpy as np

from tiestore.sizing.blocks.timeline import Timeline
from tiestore.solve.tolerances import FEASIBLE

# In the cost of the storage that makes up for the fade, which itself fades.
_FIRST_FADE_BAND = (1.1, 1.5)
_LEAST_FADE_PRICE = 1e-3
# In a usual price of energy.
_FIRST_RULE_PRICE = 0.5
_FADE_WIDENING, _RULE_WIDENING = 1.5, 3.0
_DEARER_THAN_THE_BAND = 1.5


class Bands:
    """A price is what a block's cost rises by if its part does: below 0 for an upper limit.

    Fade's row is day_fade − fade ≥ 0, so a block that fades more falls short of its part.
    """

    def __init__(self, timeline: Timeline) -> None:
        self.timeline, self.is_fade = timeline, timeline.is_fade
        program, rows = timeline.program, timeline.yearly
        self.rows = replace(
            program,
            matrix=program.matrix[rows],
            row_lower=program.row_lower[rows],
            row_upper=program.row_upper[rows],
        )
        self.worth = timeline.fade_worth()
        self.low, self.high = np.outer(_FIRST_FADE_BAND, self.worth)
        self.last_prices = (self.low + self.high) / 2
        """The master's."""
        self.widening = np.where(self.is_fade, _FADE_WIDENING, _RULE_WIDENING)
        # Any price under that of the dearest supply would lose all load.
        on_loss = timeline.layout.rows_of("yearly_lost_load", "outage_dispatch", "outage_counted")
        is_on_loss = np.isin(timeline.yearly, timeline.rows(on_loss))
        self.low[is_on_loss & np.isfinite(self.rows.row_upper)] = -np.inf
        self.high[is_on_loss & np.isfinite(self.rows.row_lower)] = np.inf

    def slack_costs(self) -> tuple[np.ndarray, np.ndarray]:
        """For each row: of falling short of the part, and of going over it."""
        penalty = self.timeline.penalty
        return np.minimum(self.high, penalty), np.minimum(-self.low, penalty)

    def fade_prices(self) -> np.ndarray:
        return self.last_prices.clip(self.low, self.high) * self.is_fade

    def changes_needed(self, solution: np.ndarray) -> np.ndarray:
        """For each row: by how much it must rise to be kept."""
        reached = self.rows.matrix @ solution
        needed = reached.clip(self.rows.row_lower, self.rows.row_upper) - reached
        return needed * (np.abs(needed) > FEASIBLE)

    def miss_costs(self, needed: np.ndarray) -> tuple[float, float]:
        """An estimate of what those changes cost, and the part of it at the full penalty."""
        prices = np.where(needed > 0, *self.slack_costs())
        costs = _DEARER_THAN_THE_BAND * prices * np.abs(needed)
        return float(costs.sum()), float(costs[prices >= self.timeline.penalty].sum())

    def is_unpriced(self, needed: np.ndarray) -> np.ndarray:
        return (needed != 0) & (np.where(needed > 0, self.high, self.low) == 0)

    def widen(self, needed: np.ndarray) -> bool:
        """On the side of each change that is not 0. Whether any price moved."""
        before, first = self.slack_costs(), _FIRST_RULE_PRICE * self.timeline.usual_price
        self.high = np.where(
            needed > 0, self.high * self.widening + first * (self.high == 0), self.high
        )
        lower = np.where(
            self.is_fade,
            np.maximum(
                np.minimum(self.last_prices / 1.1, self.low / self.widening),
                _LEAST_FADE_PRICE * self.worth,
            ),
            self.low * self.widening - first * (self.low == 0),
        )
        self.low = np.where(needed < 0, lower, self.low)
        return not np.array_equal(before, self.slack_costs())
