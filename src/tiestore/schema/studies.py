"""What the studies sweep over."""

from typing import Annotated

from pydantic import Field

from tiestore.schema.base import Count, Fraction, Level, Positive, Section
from tiestore.schema.outages import Standard

Confidence = Annotated[Level, Field(le=0.999)]
MAX_SWEEP = 200


class Scalability(Section):
    """The two ends of the first link, enlarged, and each put on a copy of one grid."""

    network: str = "case39"
    """A MATPOWER `.m` file, or `case39`. Each generator becomes a copy of the sending end's first
    unit, scaled to its rating."""
    sending_bus: Count = 39
    """Bus of the wind, PV, storage and converter at the sending end."""
    receiving_bus: Count = 1
    """Bus of the storage and converter at the receiving end."""
    sending_rating_scale: Positive = 3.0
    """Multiplies the sending grid's line ratings; the standard ones cannot carry this case."""
    receiving_rating_scale: Positive = 5.0
    """Multiplies the receiving grid's line ratings."""
    sending_peak_mw: Positive = 2500.0
    """Highest load of the training days at the sending end."""
    receiving_peak_mw: Positive = 12500.0
    """The same at the receiving end."""
    wind_peak_mw: Positive = 3000.0
    """Highest wind output of the training days."""
    pv_peak_mw: Positive = 4000.0
    """Highest PV output of the training days."""
    link_mw: Positive = 8000.0
    """Highest flow on the link."""
    max_modules: Count = 400
    """Most storage modules at each end."""
    gap: Fraction = 0.005
    """Replaces `solver.gap` in this study."""

    @property
    def peaks_mw(self) -> dict[str, float]:
        names = ("sending", "receiving", "wind", "pv")
        return {name: getattr(self, f"{name}_peak_mw") for name in names}


class Studies(Section):
    """The sweeps. The base plan's own value is always included."""

    confidence: list[Confidence] = Field(
        [level / 100 for level in range(81, 100)], max_length=MAX_SWEEP
    )
    """Confidence levels."""
    segments: list[Annotated[Count, Field(le=500)]] = Field([10, 20, 40, 80], max_length=MAX_SWEEP)
    """Segment counts."""
    conservatism_h: list[Annotated[Count, Field(le=24)]] = Field(
        [1, 2, 3, 4, 6, 8, 12, 24], max_length=24
    )
    """Conservatism hours."""
    monte_carlo_scenarios: Count = Field(100, le=100_000)
    """Scenarios drawn inside the intervals."""
    scalability: Scalability = Scalability()
    """The large, networked case."""


class Reliability(Standard):
    """How much load may be lost. A case takes the first four keys."""

    target: Level = 0.95
    """The share of days that the storage should get through."""
    targets: list[Level] = Field([0.8, 0.9, 0.99], max_length=20)
    """Further targets, for the curve of cost against reliability."""
    search_days: Count = Field(300, ge=7)
    """Most training days that the search replays; beyond it, evenly spread weeks are used."""
    batches: Count = Field(2, le=100)
    """Jobs that share one plan's test days. A run of consecutive days is never cut."""
