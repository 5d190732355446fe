"""HVDC links."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from tiestore.schema.base import (
    Count,
    Fraction,
    Name,
    NonNegative,
    Number,
    Section,
    Whole,
    read_number,
)
from tiestore.schema.candidates import MoreLink
from tiestore.schema.outages import Outage


def _block(given: Any) -> Any:
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise ValueError(
            f"expected the first and last hour of a block, not {given!r:.60}. Write the blocks "
            "like [[0, 7], [8, 23]]."
        )
    for hour in map(read_number, given):
        if hour not in range(24):
            raise ValueError(
                f"there is no hour {hour!r:.20}".removesuffix(".0")
                + ". Hours run from 0 to 23, and a block includes its last hour."
            )
    return given


Block = Annotated[list[Whole], BeforeValidator(_block)]


class Link(Section):
    """An HVDC link. Its limits, ramp and energy are measured at the end that sends."""

    name: Name
    """Unique among the links."""
    source: Name = Field(alias="from")
    """Region that a positive flow leaves."""
    target: Name = Field(alias="to")
    """Region that a positive flow enters."""
    min_mw: Number = 0.0
    """Lowest flow; negative allows the reverse direction."""
    max_mw: Number
    """Highest flow."""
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
        return [hour for block in self.blocks for hour in _hours_of(block)[1:]]

    @model_validator(mode="after")
    def _check_terms(self) -> Self:
        owner: dict[int, list[int]] = {}
        for block in self.blocks:
            for hour in _hours_of(block):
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


def _hours_of(block: list[int]) -> list[int]:
    first, last = block
    return [(first + step) % 24 for step in range((last - first) % 24 + 1)]
