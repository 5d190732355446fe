"""What a sizing may build besides storage."""

from pydantic import Field

from tiestore.schema.base import Count, Fraction, NonNegative, Positive, Section, Whole


class Candidate(Section):
    cost_per_mw: NonNegative
    """Price of a MW built."""
    life_years: Count | None = Field(None, le=200)
    """Years over which it is paid off; `economics.years` if left out."""
    fixed_om_share: Fraction = 0.0
    """Yearly operation and maintenance, as a share of the price."""


class MoreUnits(Candidate):
    """Further units of this kind that `size` may build."""

    max_units: Whole
    """Most units to add to `count`."""


class MoreLink(Candidate):
    """Further MW of this link that `size` may build. They widen each way that it can flow."""

    max_mw: NonNegative
    """Most MW to add."""


class MoreRenewable(Candidate):
    """Further wind or PV that `size` may build, with the same output per MW as what is there."""

    max_mw: NonNegative
    """Most MW to add."""
    installed_mw: Positive | None = None
    """Capacity behind the `wind_mw` or `pv_mw` column. A case must give it; a config takes it
    from the series' `capacity_mw`."""
    existing_mw: NonNegative | None = None
    """What stands already, if that is not `installed_mw`. With 0, the series only gives the output
    per MW."""

    @property
    def existing_share(self) -> float:
        """Of the series."""
        is_given = self.existing_mw is not None and self.installed_mw
        return self.existing_mw / self.installed_mw if is_given else 1.0  # type: ignore[operator]


class Candidates(Section):
    """Wind and PV on offer in a region."""

    wind: MoreRenewable | None = None
    """More wind."""
    pv: MoreRenewable | None = None
    """More PV."""

    @property
    def offered(self) -> dict[str, MoreRenewable]:
        return {name: each for name, each in (("wind", self.wind), ("pv", self.pv)) if each}
