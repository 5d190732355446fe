"""HVDC links."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from tiestore.schema.base import (
    Count,
    Fraction,
    Name,
    NonNegative,
    Number,
    Section,
    listed,
)
from tiestore.schema.candidates import MoreLink
from tiestore.schema.outages import Outage
from tiestore.schema.profiles import (
    Block,
    DatedOutage,
    Power,
    Price,
    check_dated_counts,
    hours_of,
    named_series,
    not_by_the_hour,
)


class Link(Section):
    """An HVDC link. Its limits, ramp and energy are measured at the end that sends."""

    name: Name
    """Unique among the links."""
    source: Name = Field(alias="from")
    """Region that a positive flow leaves."""
    target: Name = Field(alias="to")
    """Region that a positive flow enters."""
    min_mw: Annotated[Number, not_by_the_hour("hourly_min_mw")] = 0.0
    """Lowest flow; negative allows the reverse direction."""
    max_mw: Annotated[Number, not_by_the_hour("hourly_max_mw")]
    """Highest flow."""
    hourly_min_mw: Price | None = None
    """A further floor: 24 numbers from 0:00, or the name of a series of the `from` region."""
    hourly_max_mw: Power | None = None
    """A further ceiling, in the same forms. It also limits MW that are added."""
    dated_outages: Annotated[list[DatedOutage], BeforeValidator(listed)] = []
    """Poles that are known to be out. Each takes its share of `max_mw`, and of a negative
    `min_mw`."""
    tariff_per_mwh: NonNegative = 0.0
    """Paid on what arrives, at either end."""
    ramp_mw_per_h: NonNegative | None = None
    """Largest change between hours, reserves included; no limit if left out."""
    annual_energy_mwh: Number | None = None
    """Contracted energy a year; free if left out."""
    min_annual_energy_mwh: Number | None = None
    """Least energy a year, net of any reverse flow."""
    loss: Fraction = Field(0.0, lt=1)
    """Share of the flow that does not arrive, in either direction: `0.05` or `5%`."""
    blocks: list[Block] = []
    """A stepped schedule. Each `[first, last]` names hours, both included, in which the scheduled
    flow is constant; `[22, 5]` runs past midnight. Hours in no block are free."""
    poles: Count = Field(1, le=100)
    """Equal parts that fail independently."""
    outage: Outage | None = None
    """Outages of each pole; none if left out."""
    candidate: MoreLink | None = None
    """More MW on offer to `size`."""

    @property
    def held_hours(self) -> list[int]:
        """The hours of the day in which the flow must stay as it was the hour before."""
        return [hour for block in self.blocks for hour in hours_of(block)[1:]]

    @property
    def has_hourly_limits(self) -> bool:
        return bool(self.dated_outages) or (self.hourly_min_mw, self.hourly_max_mw) != (None, None)

    @property
    def lowest_mw(self) -> float:
        """In any hour. A least flow gives way to a limit that is lower."""
        return min(self.min_mw, 0.0) if self.has_hourly_limits else self.min_mw

    @property
    def series_by_key(self) -> dict[str, str]:
        return named_series(self, "hourly_min_mw", "hourly_max_mw")

    @model_validator(mode="after")
    def _check_terms(self) -> Self:
        check_dated_counts(self.dated_outages, "poles", self.poles)
        if self.has_hourly_limits and self.max_mw < 0:
            raise ValueError("limits by the hour need a max_mw of 0 or more. Swap from and to.")
        owner: dict[int, list[int]] = {}
        for block in self.blocks:
            for hour in hours_of(block):
                if hour in owner:
                    raise ValueError(
                        f"blocks {owner[hour]} and {block} both hold hour {hour}. A block includes "
                        "its last hour, so start the next one an hour later."
                    )
                owner[hour] = block
        if None not in (self.annual_energy_mwh, self.min_annual_energy_mwh):
            raise ValueError(
                "annual_energy_mwh and min_annual_energy_mwh both limit the energy. Keep one."
            )
        return self
