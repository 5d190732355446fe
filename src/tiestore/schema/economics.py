"""Prices that hold for the whole system, and discounting."""

from pydantic import Field

from tiestore.schema.base import Count, Fraction, Name, NonNegative, Positive, Section
from tiestore.schema.candidates import Candidate
from tiestore.schema.storage import Storage


class Economics(Section):
    """Prices and discounting."""

    currency: Name = "CNY"
    """A label; nothing is converted."""
    discount_rate: Fraction = 0.05
    """Yearly rate in the annuity."""
    years: Count = Field(15, le=200)
    """Life of the investment."""
    curtailment_cost_per_mwh: NonNegative = 0.0
    """Price of wind or PV energy that goes unused."""
    co2_price_per_t: NonNegative = 0.0
    """Price of a tonne of CO2."""
    lost_load_cost_per_mwh: Positive | None = None
    """Price of load that goes unserved, in a sizing."""

    @property
    def annuity(self) -> float:
        return self.annuity_over(self.years)

    def annuity_over(self, years: int | None) -> float:
        """The yearly payment per unit invested: γ(1+γ)^Y / ((1+γ)^Y − 1)."""
        years = years or self.years
        growth = (1 + self.discount_rate) ** years
        return self.discount_rate * growth / (growth - 1) if growth > 1 else 1 / years

    def salvage_today(self, offer: Storage, is_discounted: bool) -> float:
        """Per MWh that is left as its life ends. Only the paper's method does not discount."""
        years = (offer.life_years or self.years) * is_discounted
        return offer.salvage_per_mwh * (1 + self.discount_rate) ** -years

    def left_by_table(self, offer: Storage, built_mwh: float) -> float:
        """The MWh that `retention` leaves at the end of its life, with what exists."""
        return offer.existing_mwh + built_mwh * offer.retention_at(offer.life_years or self.years)

    def yearly_per_mw(self, offer: Candidate) -> float:
        return offer.cost_per_mw * (self.annuity_over(offer.life_years) + offer.fixed_om_share)
