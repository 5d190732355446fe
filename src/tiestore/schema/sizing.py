"""How far the recommendation searches."""

from pydantic import Field

from tiestore.schema.base import Fraction, Section, Whole
from tiestore.schema.studies import Confidence


class Sizing(Section):
    """The [search](../explanation/recommendation.md) around the bound's sizes."""

    replays: Whole = Field(14, le=200)
    """Most replays of the whole history that the search may use; it stops when no move pays. `1`
    keeps the bound's sizes, and `0` stops at the bound. The business case adds its baseline."""
    confidence: list[Confidence] = Field([0.9, 0.95, 0.99], min_length=1, max_length=10)
    """Levels of the operator's reserves that may be tried."""
    least_saving: Fraction = 0.01
    """Other sizes replace the bound's only if they save this share of the yearly cost of what is
    built, and more than the replays' noise. `0` takes the cheapest replay, noise or not."""
    by_year: bool = True
    """With two years of history or more, also size on each year, and without it."""
