"""What a result over a horizon has besides: its build schedule, and each stage's own result."""

from typing import Any, Literal

import pandas as pd

from tiestore.results.evaluation import SampledLosses
from tiestore.results.investments import Investment, Kind, Size
from tiestore.results.record import Record
from tiestore.results.sizes import Sizes

_SCHEDULE_COLUMNS = [
    *("year", "kind", "place", "name", "count", "power_mw", "energy_mwh", "price"),
    *("yearly_cost", "last_year"),
]


class Vintage(Record):
    """What is bought of one investment as a stage starts."""

    year: int
    kind: Literal["storage", "units", "wind", "pv", "link"]
    place: str
    name: str
    count: int
    power_mw: float
    energy_mwh: float
    price: float
    salvage: float
    """What it fetches at the end of its life."""
    life_years: int
    yearly_cost: float
    """Its annuity, net of salvage, and its fixed O&M."""
    last_year: int
    """Of the last stage that it stands in."""
    left_mwh: list[float]
    """Of storage: at the end of each of those years."""

    @property
    def size_words(self) -> str:
        if self.kind == Kind.UNITS:
            return f"{self.count} unit{'s' * (self.count != 1)}"
        mw = f"{float(f'{self.power_mw:.4g}'):,.10g} MW"
        return f"{self.energy_mwh:,.10g} MWh at {mw}" if self.energy_mwh else mw

    @property
    def key(self) -> Investment:
        return Investment(Kind(self.kind), self.place, self.name, self.year)


class FadeTable(Record):
    """The retention that stands in for a technology's ``ageing``."""

    region: str
    technology: str
    mean_level: float
    life_a_year: float
    """The share that its cycles used in the first pass."""
    retention: dict[int, float]


class StageResult(Record):
    year: int
    last_year: int
    weight: float
    """Its share in the means over the horizon."""
    summary: dict[str, Any]
    """Of all that stands in it, as a result with no horizon has one."""


class BuiltOnce(Record):
    """With foresight: buying on the first day, and again only where a life has ended."""

    cost: float | None
    """None if no such plan was found."""
    saving: float | None = None
    """By staging, a year."""
    storage_mwh: float | None = None
    """On the first day."""


class Staging(Record):
    """Empty with no horizon."""

    present_value: float | None = None
    """Of all the years' costs, on the first day."""
    vintages: list[Vintage] = []
    fade_tables: list[FadeTable] = []
    built_once: BuiltOnce | None = None
    stages: list[StageResult] = []
    sampled_afresh: SampledLosses | None = None
    """Only in a stage's own replay: what outages lose, on samples that nothing was sized on."""

    @property
    def schedule(self) -> Sizes:
        """By vintage."""
        return Sizes({it.key: Size(it.count, it.power_mw, it.energy_mwh) for it in self.vintages})

    def describe(self) -> str:
        """In one table cell."""
        return "; ".join(f"{it.key.label} {it.size_words} in {it.year}" for it in self.vintages)

    def schedule_table(self) -> pd.DataFrame:
        table = pd.DataFrame([each.stored() for each in self.vintages], columns=_SCHEDULE_COLUMNS)
        return table.assign(
            count=table["count"].where(table["count"] > 0),
            energy_mwh=table["energy_mwh"].where(table["kind"] == Kind.STORAGE),
        )
