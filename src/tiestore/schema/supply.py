"""Supply other than thermal units, wind and PV; and the rules that a region must meet."""

from typing import Self

from pydantic import Field, model_validator

from tiestore.schema.base import Count, Emissions, Fraction, Name, NonNegative, Section
from tiestore.schema.outages import Outage
from tiestore.schema.profiles import Power, Price, Profile, named_series


class Supply(Section):
    name: Name
    """Unique among the region's supplies and sales."""
    cost_per_mwh: Price = 0.0
    """A number, 24 numbers from 0:00, or the name of an hourly series."""
    co2_t_per_mwh: Emissions = 0.0
    """Emissions."""
    renewable: bool = False
    """Whether it counts towards the renewable share."""
    bus: Count | None = None
    """Bus number, if the region has a network; spread like the load if left out."""

    @property
    def limits_mw(self) -> tuple[Profile, Profile]:
        """The lowest and the highest output."""
        raise NotImplementedError

    @property
    def holds_reserve(self) -> bool:
        return getattr(self, "reserve", False)

    @property
    def series_by_key(self) -> dict[str, str]:
        return named_series(self, "mw", "max_mw", "cost_per_mwh")


class Fallible(Supply):
    parts: Count = Field(1, le=1000)
    """Equal shares of it that fail independently."""
    outage: Outage | None = None
    """Outages of each part; none if left out."""


class Fixed(Fallible):
    """Output that cannot be steered, such as nuclear or run of river."""

    mw: Power
    """A number, 24 numbers from 0:00, or the name of an hourly series."""

    @property
    def limits_mw(self) -> tuple[Profile, Profile]:
        return self.mw, self.mw


class Hydro(Supply):
    """A plant that is free within its limits, until its water runs out."""

    name: Name = "hydro"
    """Unique among the region's supplies and sales."""
    max_mw: NonNegative
    """Highest output."""
    min_mw: NonNegative = 0.0
    """Lowest output."""
    annual_energy_mwh: NonNegative
    """Most energy a year. Reserve draws none of it."""
    renewable: bool = True
    """Whether it counts towards the renewable share."""
    reserve: bool = True
    """Whether its room within the limits counts as reserve."""

    @property
    def limits_mw(self) -> tuple[Profile, Profile]:
        return self.min_mw, self.max_mw

    @model_validator(mode="after")
    def _check_limits(self) -> Self:
        if self.min_mw > self.max_mw:
            raise ValueError(
                f"min_mw ({self.min_mw:g}) is above max_mw ({self.max_mw:g}). Swap them."
            )
        return self


class Market(Fallible):
    """A grid that sells to the region. Several, at rising prices, make a merit order."""

    name: Name = "market"
    """Unique among the region's supplies and sales."""
    max_mw: Power
    """Most that it sells: a number, 24 numbers from 0:00, or the name of an hourly series."""
    cost_per_mwh: Price
    """Its price, in the same three forms."""
    reserve: bool = True
    """Whether buying more or less, within 0 and `max_mw`, counts as reserve."""

    @property
    def limits_mw(self) -> tuple[Profile, Profile]:
        return 0.0, self.max_mw


class Rules(Section):
    """What a region must meet over a year."""

    max_curtailed_share: Fraction | None = None
    """Most curtailment, as a share of the wind and PV on offer."""
    min_renewable_share: Fraction | None = None
    """Least share of the region's generation that is wind, PV or a `renewable` supply. Purchases
    from a market count as generation; links and storage do not."""
