"""The owner's finance, and the capital of what exists. Neither changes a size."""

from typing import Literal, Self

from pydantic import Field, model_validator

from tiestore.schema.base import Count, Fraction, Name, NonNegative, Section


class Finance(Section):
    """[The owner's view](../explanation/business-case.md#the-owners-view)."""

    owns: Literal["storage", "project"] | None = None
    """`storage` trades the new storage at the hours' marginal prices. `project` owns all that is
    priced, earns every sale and pays every running cost. If left out: `project` in a study with no
    load, and else `storage`."""
    debt_share: Fraction = Field(0.0, lt=1)
    """Of what is bought on the first day."""
    interest_rate: Fraction = 0.08
    """On the debt, which is repaid in equal yearly payments."""
    debt_years: Count | None = Field(None, le=200)
    """`economics.years` if left out."""
    tax_rate: Fraction = Field(0.0, lt=1)
    """On income less interest and depreciation."""
    tax_losses: Literal["carried", "offset"] = "carried"
    """A year's loss is `carried` forward, or `offset` at once against the owner's other income."""
    depreciation_years: Count | None = Field(None, le=200)
    """In a straight line; each asset's life if left out."""
    equity_rate: Fraction = 0.12
    """The return that the owner asks for. It discounts the equity's NPV."""


class ExistingCapital(Section):
    """Plant or a link that is already built, for the
    [levelised cost](../explanation/business-case.md#the-levelised-cost-of-delivered-energy)."""

    name: Name
    """What it is, such as `wind`."""
    region: Name | None = None
    """Where it stands, unless it is a link."""
    link: Name | None = None
    """The link's name."""
    cost: NonNegative
    """What all of it costs to build."""
    life_years: Count | None = Field(None, le=200)
    """`economics.years` if left out."""
    fixed_om_share: Fraction = 0.0
    """Yearly operation and maintenance, as a share of that cost. Storage has keys of its own."""

    @model_validator(mode="after")
    def _check_place(self) -> Self:
        if (self.region is None) == (self.link is None):
            raise ValueError("give either its region or its link.")
        return self


class Financing(Section):
    """The sections of a config that only the cash flows read."""

    finance: Finance | None = None
    """The owner's debt, tax and depreciation. With it, the results give the equity's return."""
    existing_capital: list[ExistingCapital] = Field([], max_length=500)
    """What the plant and links that exist cost to build."""

    def financing(self) -> "Financing":
        """Without the sections that a subclass adds."""
        return Financing(finance=self.finance, existing_capital=self.existing_capital)
