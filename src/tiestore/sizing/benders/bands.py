"""How dearly a block pays for missing its part of a yearly row.

A block that must hit its part at any cost changes all its hours with every change of the part, and
gives steep, useless cuts. So it may miss it, at a price within a band that is widened only while
the whole row is missed. Fade hardly answers to its price, and a block that must meet a part of it
is several times slower. So it has one price at first, which follows the master's.

A milder price gives a lower cut, so the bound holds for any band.
"""

import numpy as np

from tiestore.sizing.benders import tuning
from tiestore.sizing.benders.timeline import Timeline
from tiestore.solve.tolerances import FEASIBLE


class Bands:
    """A price is what a block's cost rises by if its part does: below 0 for an upper limit.

    Fade's row is day_fade − fade ≥ 0, so a block that fades more falls short of its part.
    """

    def __init__(
        self, timeline: Timeline, guess: np.ndarray | None = None, sizes_are_free: bool = False
    ) -> None:
        self.timeline, self.is_fade = timeline, timeline.is_fade
        self.rows = timeline.program.with_only_rows(timeline.yearly)
        self.worth = timeline.fade_worth()
        # Any price on the fade of storage that is free to spare would pull the bound down.
        least_price = tuning.LEAST_FADE_PRICE * self.worth * (not sizes_are_free)
        self.least = np.where(np.isfinite(self.rows.row_upper), -np.inf, least_price)
        self.most = np.where(np.isfinite(self.rows.row_lower), np.inf, 0.0)
        self.is_sharp = self.is_fade & tuning.PRICES_FADE & (not sizes_are_free)
        """Whether a row has one price and no band."""
        usual = tuning.FIRST_FADE_PRICE * self.worth
        guess = usual if guess is None else guess
        # That of a store which was not built says nothing.
        guess = np.where(
            self.is_fade, guess.clip(usual / tuning.WIDENING, usual * tuning.WIDENING), guess
        )
        reach = tuning.AROUND_A_GUESS * np.abs(guess) * ~self.is_sharp
        self.low, self.high = np.clip([guess - reach, guess + reach], self.least, self.most)
        self.last_prices = (self.low + self.high) / 2
        """The master's."""
        self._last_side = np.zeros(len(self.worth))
        self._step = np.full(len(self.worth), tuning.FIRST_FADE_STEP)
        # Any price under that of the dearest supply would lose all load.
        self.low = np.where(timeline.is_on_loss, self.least, self.low)
        self.high = np.where(timeline.is_on_loss, self.most, self.high)

    def slack_costs(self) -> tuple[np.ndarray, np.ndarray]:
        """For each row: of falling short of the part, and of going over it."""
        penalty = self.timeline.penalty
        return self.high.clip(-penalty, penalty), -self.low.clip(-penalty, penalty)

    def dearest(self) -> np.ndarray:
        return np.abs(self.slack_costs()).max(axis=0)

    def wishes(self, solution: np.ndarray) -> np.ndarray:
        """For each row: the change that would keep it, and use up any room that has a price."""
        reached, rows = self.rows.matrix @ solution, self.rows
        upper = np.where(self.low > np.maximum(self.least, 0), rows.row_lower, rows.row_upper)
        lower = np.where(self.high < 0, rows.row_upper, rows.row_lower)
        return reached.clip(lower, upper) - reached

    def prices(self) -> tuple[np.ndarray, np.ndarray]:
        """The master's, within each band; and how far the band reaches from it."""
        short, over = self.slack_costs()
        prices = self.last_prices.clip(-over, short)
        reach = np.maximum(short - prices, prices + over)
        unknown = np.where(self.is_fade, tuning.AROUND_A_GUESS * prices, self._first_price)
        return prices, np.where(reach > 0, reach, unknown)

    def changes_needed(self, solution: np.ndarray) -> np.ndarray:
        """For each row: by how much it must rise to be kept."""
        reached = self.rows.matrix @ solution
        needed = reached.clip(self.rows.row_lower, self.rows.row_upper) - reached
        return needed * (np.abs(needed) > FEASIBLE)

    def miss_costs(self, solution: np.ndarray) -> tuple[float, float]:
        """An estimate of what keeping the rows costs, and the part of it at the full penalty.

        Sharply priced fade is made to fit by changing the capacity, so any to spare is a gain.
        """
        prices, spare = self.dearest(), self.rows.matrix @ solution
        costs = tuning.DEARER_THAN_THE_BAND * prices * np.abs(self.changes_needed(solution))
        costs = np.where(self.is_sharp, prices * (tuning.FADE_PIN * np.abs(spare) - spare), costs)
        return float(costs.sum()), float(costs[prices >= self.timeline.penalty].sum())

    def is_unpriced(self, needed: np.ndarray) -> np.ndarray:
        return (needed != 0) & (self.high == self.low) & ~self.is_sharp

    def follow(self, is_installed: np.ndarray) -> bool:
        """Move the prices of fade a step towards the master's. Whether any moved.

        The step grows while it keeps its direction. A store of no size has no telling price.
        """
        moves = self.is_sharp & is_installed
        now = np.where(moves, self.low, 0.0)
        wanted = self.last_prices * moves - now
        turn = np.sign(wanted) * self._last_side
        self._step[turn < 0] *= tuning.SHRINKAGE
        self._step[(turn > 0) & (np.abs(wanted) >= self._step * now)] *= tuning.GROWTH
        self._step, self._last_side = self._step.clip(*tuning.FADE_STEPS), np.sign(wanted)
        prices = (now + wanted).clip(now / (1 + self._step), now * (1 + self._step))
        prices = prices.clip(self.least, self.timeline.penalty)
        self.low, self.high = np.where(moves, prices, [self.low, self.high])
        return bool(wanted.any())

    def open(self) -> bool:
        """Give fade a band like any other row, for a store whose load needs all its capacity."""
        was_sharp, self.is_sharp = self.is_sharp, np.zeros_like(self.is_sharp)
        reach = tuning.AROUND_A_GUESS * np.where(was_sharp, self.low, 0.0)
        self.low, self.high = self.low - reach, self.high + reach
        return bool(was_sharp.any())

    def sharpen(self) -> None:
        """Back to one price for fade, the master's."""
        self.is_sharp = self.is_fade & tuning.PRICES_FADE
        usual = tuning.FIRST_FADE_PRICE * self.worth
        prices = self.last_prices.clip(usual / tuning.WIDENING, usual * tuning.WIDENING)
        self.low, self.high = np.where(self.is_sharp, prices, [self.low, self.high])

    def widen(self, needed: np.ndarray) -> bool:
        """On the side of each change that is not 0. Whether any price moved."""
        before, first = self.slack_costs(), self._first_price
        step = (tuning.WIDENING - 1) * (self.high - self.low) + first * (self.high == self.low)
        step = np.minimum(step, self.timeline.penalty)
        self.high = np.where(needed > 0, np.minimum(self.high + step, self.most), self.high)
        self.low = np.where(needed < 0, np.maximum(self.low - step, self.least), self.low)
        return not np.array_equal(before, self.slack_costs())

    @property
    def _first_price(self) -> float:
        return tuning.FIRST_RULE_PRICE * self.timeline.usual_price
