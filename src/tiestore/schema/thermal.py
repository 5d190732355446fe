"""Thermal units."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from tiestore.schema.base import (
    Count,
    Emissions,
    Name,
    NonNegative,
    Number,
    Positive,
    Section,
    Whole,
    listed,
)
from tiestore.schema.candidates import MoreUnits
from tiestore.schema.outages import Outage
from tiestore.schema.profiles import (
    DatedOutage,
    Price,
    check_dated_counts,
    named_series,
    not_by_the_hour,
)

Regime = Literal["oil", "deep", "regular"]


class Fuel(Section):
    """Fuel cost an hour in regular operation: a·P² + b·P + c + price·heat_rate·P."""

    a: Number = 0.0
    """Currency per MW² and hour."""
    b: Annotated[Number, not_by_the_hour("fuel.price")] = 0.0
    """Currency per MWh. It may be left out only if `price` is given."""
    c: Number = 0.0
    """Currency per hour online."""
    price: Price = 0.0
    """Of a unit of fuel: a number, 24 numbers from 0:00, or the name of an hourly series."""
    heat_rate: Positive = 1.0
    """Units of fuel for a MWh of output. At 1, `price` is per MWh of output."""

    @model_validator(mode="before")
    @classmethod
    def _check_priced(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.keys() <= {"a", "c", "heat_rate"}:
            raise ValueError("b is missing. Give the cost of a MWh as b, or by the hour as price.")
        return given


class Fatigue(Section):
    """Rotor wear an hour below `min_mw`: impact · unit_cost / (2 · N(P))."""

    impact: NonNegative = 1.0
    """Multiplier on the wear."""
    unit_cost: NonNegative
    """Price of a new unit."""
    cycles_polynomial: list[Number] = Field(min_length=1)
    """Coefficients of N(P), the cycles until the rotor cracks, highest power first."""


class Oil(Section):
    """Support oil burnt below `deep_min_mw`."""

    price_per_t: NonNegative
    """Price of a tonne."""
    t_per_mwh: Number = 0.0
    """Tonnes per MWh of output."""
    t_per_h: Number = 0.0
    """Tonnes an hour, whatever the output."""


class Ramp(Section):
    """Ramp limits in one regime."""

    up_mw_per_h: Positive | None = None
    """Upward limit; `ramp_mw_per_h` if left out."""
    down_mw_per_h: Positive | None = None
    """Downward limit; `ramp_mw_per_h` if left out."""


class Thermal(Section):
    """`count` identical units, named `name-1`, `name-2`, …"""

    name: Name
    """Unique within the region."""
    count: Annotated[Whole, not_by_the_hour("available")] = 1
    """How many such units there are."""
    available: Price | None = None
    """How many of them may run: a number, 24 numbers from 0:00, or the name of an hourly series."""
    dated_outages: Annotated[list[DatedOutage], BeforeValidator(listed)] = []
    """Units that are known to be out, on top of those that `available` leaves out."""
    max_mw: Positive
    """Highest output."""
    min_mw: NonNegative
    """Lowest output in regular operation."""
    deep_min_mw: NonNegative | None = None
    """Lowest output without oil; `min_mw` if left out."""
    oil_min_mw: NonNegative | None = None
    """Lowest output with oil; `deep_min_mw` if left out."""
    ramp_mw_per_h: Positive
    """Largest change between hours, reserves included."""
    ramps: dict[Regime, Ramp] = {}
    """Ramp limits that differ by regime (`regular`, `deep`, `oil`) or direction."""
    start_ramp_mw: Positive | None = None
    """Most output plus reserve in a first or last hour online; by default the larger of `min_mw`
    and `ramp_mw_per_h`."""
    min_up_h: Whole = 1
    """Least hours online after a start."""
    min_down_h: Whole = 1
    """Least hours offline after a stop."""
    start_cost: NonNegative = 0.0
    """Cost of one start."""
    fuel: Fuel
    """Fuel cost."""
    fatigue: Fatigue | None = None
    """Rotor wear; none if left out."""
    oil: Oil | None = None
    """Support oil; free if left out."""
    bus: Count | None = None
    """Bus number, if the region has a network."""
    must_run: bool = False
    """Every unit is online whenever it is available."""
    co2_t_per_mwh: Emissions = 0.0
    """Emissions per MWh of output."""
    notice_h: Whole | None = None
    """Hours from an order to start until the unit is online, when history is replayed for a
    sizing; `min_down_h` if left out."""
    outage: Outage | None = None
    """Outages of each unit; none if left out."""
    candidate: MoreUnits | None = None
    """More units on offer to `size`."""

    @property
    def oil_free_mw(self) -> float:
        return self.min_mw if self.deep_min_mw is None else self.deep_min_mw

    @property
    def lowest_mw(self) -> float:
        return self.oil_free_mw if self.oil_min_mw is None else self.oil_min_mw

    @property
    def start_mw(self) -> float:
        return self.start_ramp_mw or max(self.min_mw, self.ramp_mw_per_h)

    @property
    def unit_names(self) -> list[str]:
        return [f"{self.name}-{number}" for number in range(1, self.count + 1)]

    @property
    def is_sometimes_out(self) -> bool:
        return self.available is not None or bool(self.dated_outages)

    @property
    def series_by_key(self) -> dict[str, str]:
        of_fuel = named_series(self.fuel, "price").items()
        return named_series(self, "available") | {f"fuel.{key}": name for key, name in of_fuel}

    def availability_problem(self, counts: np.ndarray) -> str | None:
        wrong = counts[(counts < 0) | (counts > self.count) | (counts % 1 != 0)]
        fix = f"Give whole numbers from 0 to count ({self.count})."
        return f"{wrong[0]:g} units cannot be available. {fix}" if len(wrong) else None

    def ramp_up(self, regime: Regime) -> float:
        return self.ramps.get(regime, Ramp()).up_mw_per_h or self.ramp_mw_per_h

    def ramp_down(self, regime: Regime) -> float:
        return self.ramps.get(regime, Ramp()).down_mw_per_h or self.ramp_mw_per_h

    @model_validator(mode="after")
    def _check_availability(self) -> Self:
        check_dated_counts(self.dated_outages, "count", self.count)
        if self.available is None:
            return self
        if self.candidate:
            raise ValueError(
                "available counts units that exist, and candidate adds more. Offer those as a kind "
                "of their own, or use dated_outages."
            )
        counts = np.ravel([] if isinstance(self.available, str) else self.available)
        if problem := self.availability_problem(counts):
            raise ValueError(f"available: {problem}")
        return self

    @model_validator(mode="after")
    def _check_limits(self) -> Self:
        if not self.lowest_mw <= self.oil_free_mw <= self.min_mw <= self.max_mw:
            raise ValueError(
                f"oil_min_mw ({self.lowest_mw:g}), deep_min_mw ({self.oil_free_mw:g}), min_mw "
                f"({self.min_mw:g}) and max_mw ({self.max_mw:g}) must rise in that order."
            )
        if self.start_mw < self.lowest_mw:
            key = next(
                key
                for key in ("oil_min_mw", "deep_min_mw", "min_mw")
                if getattr(self, key) is not None
            )
            raise ValueError(
                f"start_ramp_mw ({self.start_mw:g}) is below {key} ({self.lowest_mw:g}), so the "
                f"unit could never start. Raise start_ramp_mw to at least {self.lowest_mw:g}."
            )
        if self.fatigue and self.lowest_mw < self.min_mw:
            outputs = np.linspace(self.lowest_mw, self.min_mw, 1000)
            cycles = np.polyval(self.fatigue.cycles_polynomial, outputs)
            if cycles.min() <= 0:
                raise ValueError(
                    f"fatigue.cycles_polynomial gives {cycles.min():g} cycles at "
                    f"{outputs[cycles.argmin()]:g} MW. It must be positive below min_mw; "
                    "write the highest power first."
                )
        return self
