"""Batteries and how they age."""

from typing import Literal

from pydantic import Field

from tiestore.schema.base import Count, Fraction, NonNegative, Positive, Section, Whole


class Ageing(Section):
    """Calendar and cycle fade."""

    form: Literal["cycle_depth", "soc_segments"] = "cycle_depth"
    """`cycle_depth` prices a cycle by its depth. `soc_segments` prices it by the states of charge
    that it passes through, needs binaries, and is much slower."""
    segments: Count = Field(4, le=50)
    """Straight pieces of the depth-of-discharge curve."""
    year: Whole | None = None
    """The plan must work with the capacity left after this many years; the last if left out."""
    calendar_stored: NonNegative = 0.00268
    """β₁: calendar fade per MWh of mean stored energy."""
    calendar_installed: NonNegative = 0.00198
    """β₂: calendar fade per MWh installed."""
    life_per_full_cycle: Fraction = 5.24e-4
    """Share of the battery's life that one full cycle uses."""
    depth_exponent: Positive = Field(2.03, ge=1)
    """A cycle of depth d uses `life_per_full_cycle` · d^exponent."""
    fade_per_life: Fraction = 0.2
    """Share of capacity lost over one life."""


class Storage(Section):
    """The battery that may be built in a region."""

    module_mwh: Positive = 100.0
    """Storage is built in whole modules of this size."""
    min_modules: Whole = 0
    """Fewest modules; set it to `max_modules` to fix the size."""
    max_modules: Whole = 100
    """Most modules."""
    duration_h: Positive = 2.0
    """Energy over power."""
    min_level: Fraction = Field(0.1, lt=1)
    """Lowest stored energy, as a share of the installed energy."""
    round_trip_efficiency: Fraction = Field(0.9, gt=0)
    """Each way's efficiency is its square root."""
    energy_cost_per_mwh: NonNegative
    """Price of a MWh installed."""
    power_cost_per_mw: NonNegative = 0.0
    """Price of a MW installed."""
    salvage_per_mwh: NonNegative = 0.0
    """Value of a MWh of capacity left at the end."""
    ageing: Ageing | None = Ageing()
    """`null` turns ageing off."""
