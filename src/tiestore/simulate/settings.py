"""How the operator is told to run, and every rule of thumb that it goes by.

``benchmarks/operator_rules.py`` switches each rule off, to show what it is worth.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    reserve_steps: tuple[tuple[float, float], ...] = ((1.0, 0.1), (1.5, 0.004))
    """The demand curve for reserve: up to each multiple of the bound, a missing MW is priced as
    load that is lost this often."""
    standby: float = 2.0
    """An offline unit with n hours' notice counts for standby / (n + standby + ½) of the need."""
    down_h: int = 12
    """How far ahead a commitment holds downward reserve."""
    beyond_notice_h: int = 18
    """The least that a commitment sees past the longest notice."""

    kept_on_start: float = 0.5
    """The share of a start's cost that is credited, as the unit serves past the horizon."""
    paid_on_stop: float = 0.75
    """The share of a start's cost that a stop is charged, for the restart past the horizon."""
    spare_reserve: float = 0.25
    """The share of the reserve that rounding may give up rather than start a unit."""
    large_unit: float = 0.15
    """Rounding is checked only if some unit is this share of its region's peak and links."""
    integer_gap: float = 0.025
    """Rounding that loses more than this share of a horizon's usual cost is searched instead."""
    most_nodes: int = 16
    """Of that search, once it has a schedule."""

    smoothing_days: int = 7
    """The guide is averaged twice over this many days."""
    recovery_days: float = 30.0
    """In which an account is expected to come back to its guide."""
    margin: float = 1.0
    """A long account is aimed above its guide by this many of its standard deviations."""
    kept_for_reserve: float = 1.0
    """Stores are also aimed above it by this share of the energy that reserve would draw."""
    price_band: float = 0.2
    """A dispatch leaves the schedule only for this share of what the energy is worth."""
    behind: float = 0.05
    """The share of its value that stored energy pays for each hour that it is late."""

    forecast_days: int = 1
    """The days whose forecasts are known at midnight. A study has only the day's own."""


@dataclass(frozen=True)
class Policy:
    confidence: float
    """Of the bounds that the reserves cover."""
    keeps_full: bool = False
    """Refill storage as soon as it can be, though a full battery ages faster."""
    settings: Settings = Settings()
    day_ahead: bool = False
    """The paper's: commit once, the day before, by the reserve rules under ``planning``."""


DAY_AHEAD = Policy(
    confidence=0.0,
    settings=Settings(
        reserve_steps=((1.0, 0.1),),
        standby=0.0,
        down_h=24,
        spare_reserve=0.0,
        margin=0.0,
        behind=0.3,
    ),
    day_ahead=True,
)
"""Its inputs hold the reserve needs themselves, so it has no confidence of its own."""
