"""What new storage is worth, against the best design that builds none."""

from typing import Literal

from tiestore.results.record import Record

UNSERVED = ("lost_load", "outages", "breaches")
"""The cost lines that value energy at the VoLL. Nobody pays them in cash."""


class Asset(Record):
    """Unless it is a vintage, it is bought on the first day, and again whenever its life ends."""

    name: str
    is_storage: bool
    price: float
    life_years: int
    salvage: float = 0.0
    """What it fetches at the end of its life."""
    stands: tuple[int, int] | None = None
    """A vintage's first year and the year after its last, counted from the first day."""

    def spells(self, years: int) -> list[tuple[int, int]]:
        """The same for each time that it is bought."""
        firsts = range(0, years, self.life_years)
        return (
            [self.stands]
            if self.stands
            else [(it, min(it + self.life_years, years)) for it in firsts]
        )


class StorageYear(Record):
    """Of the new storage alone. Energy is at the hours' marginal prices, if there are any."""

    energy_mwh: float
    discharged_mwh: float
    upkeep: float
    charging_cost: float | None
    earnings: float | None


class StageLedger(Record):
    years: int
    running: dict[str, float]
    storage: StorageYear


class Ledger(Record):
    """A design's money, with its capital apart from a year's running costs."""

    sizes: str
    run_with: Literal["forecasts", "foresight"]
    cost: float
    """A year's, with capital."""
    assets: list[Asset]
    running: dict[str, float]
    running_by_year: dict[str, float]
    """The total in each year of weather, scaled to 8,760 hours. Empty with only one."""
    outage_cost_se: float
    missed_mwh: dict[str, float]
    storage: StorageYear
    stages: list[StageLedger] = []
    """With a horizon. The figures for a year above are then their weighted means."""

    def spans(self, years: int) -> list[StageLedger]:
        return self.stages or [StageLedger(years=years, running=self.running, storage=self.storage)]


class Returns(Record):
    npv: float
    irr: float | None
    """None where the cash flows have no such rate, or several."""
    payback_years: float | None
    """Undiscounted. None if that is not within the horizon."""


class BusinessCase(Returns):
    capex: float
    """The purchase price of the new storage, on the first day."""
    other_capex: float
    """What units, wind, PV and links cost to buy, over the baseline's. Negative if less."""
    saving_per_year: float
    """Before capital."""
    saving_per_year_se: float
    """At most this, from sampled outages. Both sides meet the same ones, which it ignores."""
    saving_by_cause: dict[str, float]
    saving_by_year: dict[str, float]
    capital_per_year: dict[str, float]
    """The annuities of ``storage``, net of salvage, and of ``other_plant``."""
    without_lost_load: Returns
    lcos_per_mwh: float | None
    price_per_mwh: float | None
    """Of a MWh built, with its share of the MW."""
    break_even_price_per_mwh: float | None
    """The same, at which these sizes have an NPV of 0. With none built, the best that was tried."""
    years: int
    discount_rate: float
    ledger: Ledger
    baseline: Ledger

    @property
    def builds_storage(self) -> bool:
        return self.ledger.storage.energy_mwh > 0

    @property
    def gain_per_year(self) -> float:
        """After capital."""
        return self.saving_per_year - sum(self.capital_per_year.values())

    @property
    def avoided_lost_load(self) -> float:
        return sum(self.saving_by_cause.get(line, 0.0) for line in UNSERVED)
