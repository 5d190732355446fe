"""Supply other than thermal units, wind and PV; and the rules that a region must meet."""

from typing import Annotated, Any, Self

from pydantic import PlainValidator, model_validator

from tiestore.schema.base import Count, Emissions, Fraction, Name, NonNegative, Section, read_number

RESERVED_COLUMNS = (
    *("day", "weight", "hour", "time", "region", "load_mw", "renewable_mw", "wind_mw", "pv_mw"),
    *("reserve_up_mw", "reserve_down_mw", "season", "stamp", "gap_h", "offset_s", "instant"),
)


def _profile(given: Any) -> float | list[float] | str:
    if isinstance(given, list):
        if len(given) != 24:
            raise ValueError(f"it lists {len(given)} values. Give 24, one for each hour from 0:00.")
        return [_finite(value) for value in given]
    if isinstance(given, str) and given.strip()[:1].isalpha():
        if given.strip().lower() in RESERVED_COLUMNS:
            raise ValueError(f"the column '{given}' has another use. Name a series of its own.")
        return given
    return _finite(given)


def _finite(given: Any) -> float:
    number = read_number(given)
    if not isinstance(number, int | float) or not abs(number) < float("inf"):
        raise ValueError(
            f"expected a number, 24 numbers or the name of a series, not {given!r:.60}."
        )
    return float(number)


def _power_profile(given: Any) -> float | list[float] | str:
    profile = _profile(given)
    lowest = min(profile) if isinstance(profile, list) else profile
    if not isinstance(lowest, str) and lowest < 0:
        raise ValueError(f"{lowest:g} MW is negative. Give 0 or more.")
    return profile


Profile = float | list[float] | str
"""One number, one for each hour of the day, or the name of an hourly series."""
Price = Annotated[Profile, PlainValidator(_profile)]
Power = Annotated[Profile, PlainValidator(_power_profile)]


class Supply(Section):
    name: Name
    """Unique among the region's fixed, hydro and market supplies."""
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
        given = {key: getattr(self, key, None) for key in ("mw", "max_mw", "cost_per_mwh")}
        return {key: value for key, value in given.items() if isinstance(value, str)}


class Fixed(Supply):
    """Output that cannot be steered, such as nuclear or run of river."""

    mw: Power
    """A number, 24 numbers from 0:00, or the name of an hourly series."""

    @property
    def limits_mw(self) -> tuple[Profile, Profile]:
        return self.mw, self.mw


class Hydro(Supply):
    """A plant that is free within its limits, until its water runs out."""

    name: Name = "hydro"
    """Unique among the region's fixed, hydro and market supplies."""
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


class Market(Supply):
    """A grid that sells to the region. Several, at rising prices, make a merit order."""

    name: Name = "market"
    """Unique among the region's fixed, hydro and market supplies."""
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
