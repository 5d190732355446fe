"""Storage technologies and how they age."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, PlainValidator, field_validator, model_validator

from tiestore.schema.base import (
    Count,
    Fraction,
    Name,
    NonNegative,
    Positive,
    Section,
    Whole,
    read_number,
)
from tiestore.schema.outages import Outage
from tiestore.schema.profiles import Power, named_series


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


class CapacityPayment(Section):
    """Earned on min(MW, η · (capacity left − floor) / `hours`), of new and existing storage."""

    per_mw_year: NonNegative
    """What a MW earns in a year."""
    hours: Positive
    """For how long a MW must last to earn it in full."""


def _duration(given: Any) -> float | list[float]:
    is_range = isinstance(given, list | tuple)
    hours = [read_number(each) for each in (given if is_range else [given])]
    is_positive = all(isinstance(each, int | float) and 0 < each < float("inf") for each in hours)
    if not is_positive or (is_range and (len(hours) != 2 or hours[0] > hours[1])):
        raise ValueError(
            f"expected hours above 0, or the shortest and the longest such as [1, 12], not "
            f"{given!r:.60}."
        )
    return [float(each) for each in hours] if is_range else float(hours[0])


class Storage(Section):
    """A storage technology in a region. A list offers several, each with its own name."""

    name: Name = "battery"
    """Unique within the region."""
    module_mwh: Positive = 100.0
    """Storage is built in whole modules of this size."""
    min_modules: Whole = 0
    """Fewest modules; set it to `max_modules` to fix the size."""
    max_modules: Whole = 100
    """Most modules."""
    duration_h: Annotated[float | list[float], PlainValidator(_duration)] = 2.0
    """Energy over power. With a range such as `[1, 12]`, MW are sized apart from MWh."""
    min_level: Fraction = Field(0.1, lt=1)
    """Lowest stored energy, as a share of the installed energy."""
    round_trip_efficiency: Fraction = Field(0.9, gt=0)
    """Each way's efficiency is its square root."""
    energy_cost_per_mwh: NonNegative
    """Price of a MWh installed."""
    power_cost_per_mw: NonNegative = 0.0
    """Price of a MW installed."""
    salvage_per_mwh: NonNegative = 0.0
    """Value of a MWh of capacity left at the end of its life. All but the paper's method discount
    it to the start."""
    ageing: Ageing | None = Ageing()
    """`null` turns ageing off, as suits pumped hydro."""
    retention: dict[Whole, Fraction] | None = Field(
        None, min_length=1, max_length=200, exclude_if=lambda given: given is None
    )
    """In place of `ageing`: a vendor's table of the capacity left by age in years, such as
    `{1: 0.95, 10: 0.8}`. It is linear from 1 at age 0, and flat after its last entry. Power, the
    floor and existing storage do not fade by it."""
    existing_mwh: NonNegative = 0.0
    """Energy that is already built. It has no price, and modules come on top of it."""
    existing_mw: NonNegative | None = None
    """Power that is already built; `existing_mwh` over `duration_h` if left out."""
    life_years: Count | None = Field(None, le=200)
    """Years over which it is paid off and ages; `economics.years` if left out."""
    fixed_om_per_mw: NonNegative = 0.0
    """Yearly operation and maintenance of a MW, existing or new."""
    fixed_om_per_mwh: NonNegative = 0.0
    """The same for a MWh installed."""
    variable_om_per_mwh: NonNegative = 0.0
    """Cost of a MWh discharged."""
    self_discharge_per_day: Fraction = Field(0.0, lt=1)
    """Share of the energy above the floor that is lost in a day."""
    max_cycles_per_year: NonNegative | None = None
    """A warranty: most energy drawn in a year, over the energy installed."""
    inflow_mw: Power = 0.0
    """Energy that enters with no loss, and may be spilled: a number, 24 numbers from 0:00, or the
    name of an hourly series."""
    can_charge: bool = True
    """`false` if only the inflow fills it, as in a reservoir or a solar-thermal plant."""
    capacity_payment: CapacityPayment | None = None
    """A yearly payment for dependable MW."""
    bus: Count | None = None
    """Bus number; `network.storage_bus` if left out."""
    parts: Count = Field(1, le=1000)
    """Equal shares of its power that fail independently."""
    outage: Outage | None = None
    """Outages of each part; none if left out."""

    @property
    def durations_h(self) -> tuple[float, float]:
        """The shortest and the longest."""
        given = self.duration_h
        return (given[0], given[1]) if isinstance(given, list) else (given, given)

    @property
    def wear(self) -> Ageing | None:
        """The ageing that sets its capacity. A stage's storage has a table made from it instead."""
        return None if self.retention else self.ageing

    def retention_at(self, age: float) -> float:
        table = {0: 1.0, **(self.retention or {})}
        return float(np.interp(age, list(table), list(table.values())))

    @property
    def has_free_duration(self) -> bool:
        return self.durations_h[0] < self.durations_h[1]

    @property
    def existing_power_mw(self) -> float:
        if self.existing_mw is None:
            return self.existing_mwh / self.durations_h[0]
        return self.existing_mw

    @property
    def has_inflow(self) -> bool:
        return self.inflow_mw != 0

    @property
    def moves_by_itself(self) -> bool:
        """Whether its energy changes other than by charge and discharge."""
        return self.has_inflow or self.self_discharge_per_day > 0

    @property
    def kept_an_hour(self) -> float:
        return float((1 - self.self_discharge_per_day) ** (1 / 24))

    @property
    def series_by_key(self) -> dict[str, str]:
        return named_series(self, "inflow_mw")

    @model_validator(mode="before")
    @classmethod
    def _let_retention_replace_ageing(cls, given: Any) -> Any:
        if not isinstance(given, dict) or given.get("retention") is None:
            return given
        if given.get("ageing") is not None:
            raise ValueError(
                "it has both `retention` and `ageing`, and each says how it fades. Remove "
                "`retention`, or set `ageing: null`."
            )
        return given | {"ageing": None}

    @field_validator("retention")
    @classmethod
    def _check_retention(cls, table: dict[int, float] | None) -> dict[int, float] | None:
        if table is None:
            return None
        if table.get(0, 1) != 1:
            raise ValueError(f"new storage has all its capacity, not {table[0]:g}. Start at age 1.")
        for (age, left), (later, then) in pairwise(ordered := sorted(table.items())):
            if then > left:
                raise ValueError(
                    f"it rises from {left:g} at age {age} to {then:g} at age {later}, and "
                    "capacity can only fall. Correct the table."
                )
        return dict(ordered)

    @model_validator(mode="after")
    def _check_flows(self) -> Self:
        if not (self.can_charge or self.has_inflow):
            raise ValueError("with can_charge false and no inflow_mw, nothing fills it. Add one.")
        if self.moves_by_itself and self.ageing and self.ageing.form == "soc_segments":
            raise ValueError(
                "ageing.form soc_segments counts no inflow or self-discharge. Use cycle_depth."
            )
        return self

    @model_validator(mode="after")
    def _check_existing(self) -> Self:
        if self.existing_mwh and self.existing_mw is None and self.has_free_duration:
            raise ValueError("with a range for duration_h, existing_mwh needs existing_mw. Add it.")
        if self.existing_mw and not self.existing_mwh:
            raise ValueError("existing_mw needs existing_mwh. Add it.")
        return self
