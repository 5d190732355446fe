"""Sums over samples, of a fixed size, that come out the same however the samples are shared out.

Floating-point sums depend on their order. So samples are summed in fixed blocks, and the blocks'
sums are added as whole numbers.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

BLOCK = 100
"""Samples."""

# Columns. Power and energy are in units of the peak load.
HOURS, MWH, COUNT, DEPTH = range(4)
INDICES = {"lolh": HOURS, "lole_days": COUNT, "eue_mwh": MWH}
# Rows. The regions are followed by the weather years.
LENGTHS_H = (1, 2, 4, 8, 12, 24, 48)
DEPTH_SHARES = (0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5)
ALL, EVENTS, POLE_OUT, MONTHS = range(4)
CLOCK = MONTHS + 12
CELLS = CLOCK + 24
LENGTHS = CELLS + 12 * 24
DEPTHS = LENGTHS + len(LENGTHS_H) + 1
REGIONS = DEPTHS + len(DEPTH_SHARES) + 1
# Years are binned by the energy that they lose.
LOWEST_OCTAVE, _OCTAVES, BINS_AN_OCTAVE = -34, 50, 32
_WHOLE = 2.0**128


class Counts(NamedTuple):
    sums: np.ndarray
    """By (row, column)."""
    squares: np.ndarray
    products: np.ndarray
    """Of every two figures in the rows before MONTHS, for the errors of their ratios."""
    years: np.ndarray
    """By (bin, sum or square, column). DEPTH holds the number of years."""
    extremes: np.ndarray
    """The largest event, by column."""

    @classmethod
    def zeros(cls, rows: int) -> Counts:
        return cls(
            np.zeros((rows, 4)),
            np.zeros((rows, 4)),
            np.zeros((4 * MONTHS, 4 * MONTHS)),
            np.zeros((_OCTAVES * BINS_AN_OCTAVE, 2, 4)),
            np.zeros(4),
        )


@dataclass
class Tally:
    rows: int
    samples: int = 0
    whole: Counter[int] = field(default_factory=Counter)
    """By place in the flattened counts."""
    extremes: list[float] = field(default_factory=lambda: [0.0] * 4)

    @classmethod
    def of_block(cls, counts: Counts, samples: int) -> Tally:
        flat = np.concatenate([each.ravel() for each in counts[:-1]])
        places = np.flatnonzero(flat)
        whole = zip(places.tolist(), map(int, (flat[places] * _WHOLE).tolist()), strict=True)
        return cls(len(counts.sums), samples, Counter(dict(whole)), counts.extremes.tolist())

    def add(self, other: Tally) -> None:
        self.samples += other.samples
        self.whole.update(other.whole)
        self.extremes = list(map(max, self.extremes, other.extremes))

    def counts(self) -> Counts:
        empty = Counts.zeros(self.rows)[:-1]
        ends = np.cumsum([each.size for each in empty])
        flat = np.zeros(ends[-1])
        flat[list(self.whole)] = [each / _WHOLE for each in self.whole.values()]
        sums, squares, products, years = (
            part.reshape(like.shape)
            for part, like in zip(np.split(flat, ends[:-1]), empty, strict=True)
        )
        return Counts(sums, squares, products, years, np.array(self.extremes))

    def as_json(self) -> dict[str, Any]:
        return vars(self) | {"whole": sorted(self.whole.items())}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Tally:
        whole = Counter(dict(stored["whole"]))
        return cls(stored["rows"], stored["samples"], whole, stored["extremes"])


def mean_and_error(sums: Any, squares: Any, samples: int) -> tuple[Any, Any]:
    mean = sums / samples
    spread = squares / samples - mean**2
    # Samples that are all alike leave only rounding.
    spread = np.where(spread > 1e-12 * mean**2, spread, 0.0)
    return mean, np.sqrt(spread / max(samples - 1, 1))
