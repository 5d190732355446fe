"""Buyers of a region's power, and what is promised to them."""

from typing import Annotated, ClassVar, Literal

from pydantic import BeforeValidator, Field

from tiestore.schema.base import Count, Fraction, Name, NonNegative, Section, listed
from tiestore.schema.profiles import Block, Power, Price, named_series

Period = Literal["day", "week", "month", "year"]


class Obligation(Section):
    """In each period, at least a share of what the buyer would take must be sold to it."""

    share: Fraction
    """Of the sale's `max_mw`, summed over the period's `hours`: `0.9` or `90%`."""
    hours: Block | None = None
    """`[first, last]`, both included; `[19, 0]` runs past midnight. All hours if left out."""
    per: Period = "year"
    """A calendar `day`, `week` (from Monday) or `month`; or `year`, which is the whole history."""
    penalty_per_mwh: NonNegative | None = None
    """Price of a MWh that is short. If left out, the obligation is a rule that must be met."""

    @property
    def is_hard(self) -> bool:
        return self.penalty_per_mwh is None

    @property
    def needs_history(self) -> bool:
        return self.per in ("week", "month")


class Sale(Section):
    """A buyer: a spot market, a contract's profile, an electrolyser."""

    name: Name = "sale"
    """Unique among the region's supplies and sales."""
    max_mw: Power
    """Most that it takes: a number, 24 numbers from 0:00, or the name of an hourly series."""
    price_per_mwh: Price
    """What it pays, in the same three forms."""
    obligations: Annotated[list[Obligation], BeforeValidator(listed)] = Field([], max_length=24)
    """What is promised to it."""
    reserve: bool = True
    """Whether selling less or more, within 0 and `max_mw`, counts as reserve."""
    bus: Count | None = None
    """Bus number, if the region has a network; spread like the load if left out."""

    # In a model, a sale is a supply whose output is negative.
    co2_t_per_mwh: ClassVar[float] = 0.0
    renewable: ClassVar[bool] = False

    @property
    def holds_reserve(self) -> bool:
        return self.reserve

    @property
    def series_by_key(self) -> dict[str, str]:
        return named_series(self, "max_mw", "price_per_mwh")
