"""Where a Benders iteration begins, and what it knows after each sweep of the blocks."""

from dataclasses import dataclass

import numpy as np

from tiestore.sizing.benders import tuning


@dataclass(frozen=True)
class Iterate:
    point: np.ndarray
    solution: np.ndarray
    """The blocks' answers side by side. They may disagree where they meet."""
    cost: float
    penalty: float
    """The part of the cost that pays for misses at the full penalty."""
    soft_cost: float
    """With each block's misses of its parts priced by the bands. The cuts approach this."""
    taken: np.ndarray
    """What each block adds to each yearly row."""
    needed: np.ndarray
    """By how much each yearly row must rise to be kept."""


@dataclass(frozen=True)
class Start:
    sizes: np.ndarray
    trust_region: np.ndarray
    """How far each size may move at first."""
    prices: np.ndarray | None = None
    """A guess at those of the yearly rows."""
    totals: np.ndarray | None = None
    """A guess at what the blocks add to each."""
    is_in_doubt: bool = False
    """Whether a few days could not keep the rules. Searching at a penalty is then slow, and may be
    in vain."""

    def near(self, sizes: np.ndarray, prices: np.ndarray, totals: np.ndarray) -> "Start":
        """From what a search found that began here."""
        radii = tuning.NEAR_RADIUS * (sizes + self.trust_region)
        return Start(sizes, radii, prices, totals)
