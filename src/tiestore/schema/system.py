"""The power system and how to plan it: the sections that cases and configs share."""

from collections.abc import Callable
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from tiestore.errors import suggest
from tiestore.schema.base import (
    Count,
    Fraction,
    Name,
    NonNegative,
    Number,
    Positive,
    Section,
    Whole,
)
from tiestore.schema.storage import Storage
from tiestore.schema.thermal import Thermal

Sharing = Literal["deliverable", "none", "unlimited"]
BUILT_IN_GRID = "case39"
MAX_UNIT_DAYS = 20_000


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

    @property
    def annuity(self) -> float:
        """The yearly payment per unit invested: γ(1+γ)^Y / ((1+γ)^Y − 1)."""
        growth = (1 + self.discount_rate) ** self.years
        return self.discount_rate * growth / (growth - 1) if growth > 1 else 1 / self.years


class Planning(Section):
    """Modelling choices."""

    sharing: Sharing = "deliverable"
    """Reserve crosses links within their room (`deliverable`), never (`none`), or regardless of
    their room (`unlimited`)."""
    conservatism_h: Count = Field(24, le=24)
    """Hours for which storage must sustain its reserve."""
    segments: Count = Field(10, le=500)
    """Straight pieces of each unit's cost curve; each regime gets at least one."""


class Solver(Section):
    """The MILP solver and when it stops."""

    name: Name = "highs"
    """Any installed MILP solver that linopy drives."""
    gap: Fraction = 0.001
    """Stop once the plan is proven within this share of the optimum."""
    time_limit_s: Positive = 300.0
    """Stop after this long and keep the best plan."""
    threads: Count = 1
    """Threads for the solver."""
    formulation: Literal["fast", "plain"] = "fast"
    """`plain` hands the solver one MILP with every binary; it is the slow baseline."""
    options: dict[str, bool | int | float | str] = {}
    """Passed to the solver under its own names."""


class Network(Section):
    """A region's AC grid, as a DC power flow."""

    file: str
    """A MATPOWER `.m` file, or `case39` for the IEEE 39-bus system."""
    rating_scale: Positive = 1.0
    """Multiplies every line's rating."""
    ratings_mw: dict[str, Positive] = {}
    """Ratings that replace the scaled ones, by line name (`1-39`)."""
    renewable_bus: Count | None = None
    """Bus of the wind and PV, where forecast errors then arise; spread like load if left out."""
    storage_bus: Count | None = None
    """Bus of the battery."""
    link_buses: dict[Name, Count] = {}
    """Bus of each link's converter, by link name."""
    line_limits: bool = True
    """`false` ignores the ratings."""


class Region(Section):
    """One balancing area."""

    thermal: list[Thermal] = []
    """Kinds of thermal unit."""
    storage: Storage | None = None
    """The battery on offer; none if left out."""
    network: Network | None = None
    """The grid inside the region; one bus if left out."""


class Link(Section):
    """An HVDC link."""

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


class System(Section):
    """Everything the MILP needs except the days."""

    economics: Economics = Economics()
    """Prices and discounting."""
    planning: Planning = Planning()
    """Modelling choices."""
    solver: Solver = Solver()
    """The MILP solver."""
    regions: dict[Name, Region] = Field(min_length=1, max_length=50)
    """The regions, by name."""
    links: list[Link] = []
    """The HVDC links."""

    def system(self) -> "System":
        """Only the system's own sections, without those that a subclass adds."""
        return System(**{key: getattr(self, key) for key in System.model_fields})

    def size_problem(self, days: int) -> str | None:
        """Why a model of this many days is too large to build, if it is."""
        units = sum(kind.count for region in self.regions.values() for kind in region.thermal)
        if units * days <= MAX_UNIT_DAYS:
            return None
        return (
            f"regions: {units:,} thermal units on {days} days is over the limit of "
            f"{MAX_UNIT_DAYS:,} unit-days. Merge units, or use fewer days."
        )

    def changed(self, **sections: dict[str, Any]) -> Self:
        """A copy with some keys replaced: ``changed(planning={"segments": 20})``."""
        return self.model_copy(
            update={
                name: getattr(self, name).model_copy(update=keys) for name, keys in sections.items()
            }
        )

    def with_modules(self, modules: dict[str, int]) -> Self:
        """A copy whose storage sizes are fixed."""
        regions = dict(self.regions)
        for name, region in self.regions.items():
            if region.storage:
                fixed = dict.fromkeys(("min_modules", "max_modules"), modules.get(name, 0))
                storage = region.storage.model_copy(update=fixed)
                regions[name] = region.model_copy(update={"storage": storage})
        return self.model_copy(update={"regions": regions})

    def with_thermal(self, convert: Callable[[Thermal], Thermal]) -> Self:
        regions = {
            name: region.model_copy(update={"thermal": [convert(kind) for kind in region.thermal]})
            for name, region in self.regions.items()
        }
        return self.model_copy(update={"regions": regions})

    def with_grid_paths(self, convert: Callable[[str], str]) -> Self:
        """A copy with ``convert`` applied to the path of every network file."""
        regions = dict(self.regions)
        for name, region in self.regions.items():
            if region.network and region.network.file != BUILT_IN_GRID:
                network = region.network.model_copy(update={"file": convert(region.network.file)})
                regions[name] = region.model_copy(update={"network": network})
        return self.model_copy(update={"regions": regions})

    @model_validator(mode="after")
    def _check_parts_agree(self) -> Self:
        _check_unique("links", [link.name for link in self.links])
        for index, link in enumerate(self.links):
            self._check_link(f"links[{index}]", link)
        for name, region in self.regions.items():
            _check_unique(f"regions.{name}.thermal", [kind.name for kind in region.thermal])
            if region.storage:
                self._check_storage(f"regions.{name}.storage", region.storage)
        return self

    def _check_link(self, key: str, link: Link) -> None:
        for end, region in (("from", link.source), ("to", link.target)):
            if region not in self.regions:
                raise ValueError(
                    f"{key}.{end}: there is no region '{region}'. {suggest(region, self.regions)}"
                )
        if link.source == link.target:
            raise ValueError(f"{key}: from and to are both '{link.source}'. Name two regions.")
        if link.min_mw > link.max_mw:
            raise ValueError(
                f"{key}: min_mw ({link.min_mw:g}) is above max_mw ({link.max_mw:g}). Swap them."
            )

    def _check_storage(self, key: str, storage: Storage) -> None:
        if storage.min_modules > storage.max_modules:
            raise ValueError(f"{key}: min_modules is above max_modules. Lower min_modules.")
        price = storage.energy_cost_per_mwh + storage.power_cost_per_mw / storage.duration_h
        if storage.salvage_per_mwh > price:
            raise ValueError(
                f"{key}: salvage_per_mwh ({storage.salvage_per_mwh:g}) is above the price of a "
                f"new MWh ({price:g}). Lower it, or raise energy_cost_per_mwh."
            )
        if storage.ageing and (storage.ageing.year or 0) > self.economics.years:
            raise ValueError(
                f"{key}.ageing.year is after economics.years ({self.economics.years}). Lower it."
            )


class CaseFile(System):
    """A case's YAML file."""

    format_version: Whole = 1
    """Version of the case format."""
    days: str
    """The table of days, relative to this file."""


def _check_unique(key: str, names: list[str]) -> None:
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"{key}: the name '{name}' is used twice. Rename one.")
