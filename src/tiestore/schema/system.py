"""The power system and how to plan it: the sections that cases and configs share."""

from collections.abc import Callable
from pathlib import PurePath
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    PlainValidator,
    model_validator,
)

from tiestore.errors import InputError, suggest
from tiestore.schema.base import (
    Count,
    Fraction,
    Name,
    Positive,
    Section,
    listed,
)
from tiestore.schema.economics import Economics
from tiestore.schema.horizon import Horizon
from tiestore.schema.link import Link
from tiestore.schema.operator import Operator
from tiestore.schema.outages import Standard
from tiestore.schema.region import Region
from tiestore.schema.stages import stage_system
from tiestore.schema.storage import Storage
from tiestore.schema.thermal import Thermal

Sharing = Literal["deliverable", "none", "unlimited"]
BUILT_IN_GRID = "case39"
MAX_UNIT_DAYS = 20_000


class Planning(Section):
    """Modelling choices."""

    sharing: Sharing = "deliverable"
    """Reserve crosses links within their room (`deliverable`), never (`none`), or regardless of
    their room (`unlimited`)."""
    conservatism_h: Count = Field(24, le=24)
    """Hours for which storage must sustain its reserve."""
    segments: Count = Field(10, le=500)
    """Straight pieces of each unit's cost curve; each regime gets at least one."""
    curtailment_as_reserve: bool = False
    """Count the wind and PV that could still be curtailed as downward reserve."""


_USUAL_LIMIT_S = 300.0


class Solver(Section):
    """The MILP solver and when it stops."""

    name: Name = "highs"
    """Any installed MILP solver that linopy drives."""
    gap: Fraction = 0.001
    """Stop once the plan is proven within this share of the optimum."""
    size_gap: Fraction = 0.01
    """On a history, the most that other sizes may save, in the yearly cost of what is built."""
    time_limit_s: Positive | None = None
    """Stop after this long and keep the best plan. If left out: 300, and on a history more as the
    hours and regions grow."""
    threads: Count = 1
    """Threads for the solver."""
    formulation: Literal["fast", "plain"] = "fast"
    """`plain` hands the solver one MILP with every binary; it is the slow baseline."""
    options: dict[str, bool | int | float | str] = {}
    """Passed to the solver under its own names."""

    @property
    def limit_s(self) -> float:
        return self.time_limit_s or _USUAL_LIMIT_S

    def sizing_limit_s(self, years: float, regions: int, has_outages: bool) -> float:
        """The work grows with the hours and the square of the regions. Outages double it."""
        work = years * max(regions / 2, 1) ** 2 * (1 + has_outages)
        return self.time_limit_s or round(_USUAL_LIMIT_S * max(1, 2 * work))


def _functionality(given: Any) -> Any:
    """From Python it may also be a function, or a tuple of files and functions."""
    if isinstance(given, tuple):
        return tuple(map(_functionality, given))
    if given is None or callable(given):
        return given
    if isinstance(given, str | PurePath) and str(given).endswith(".py"):
        return str(given)
    raise ValueError(f"expected the name of one Python file, such as rules.py, not {given!r}")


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
    reliability: Standard = Standard()
    """How much load a sizing may lose."""
    operator: Operator = Field(Operator(), exclude_if=lambda given: given == Operator())
    """How a replay is run."""
    horizon: Horizon | None = Field(None, exclude_if=lambda given: given is None)
    """The years in which a sizing may build; see [Stages](../explanation/stages.md). If left out,
    all is built on the first day."""
    extra_functionality: Annotated[Any, PlainValidator(_functionality)] = Field(
        None, exclude_if=lambda given: given is None
    )
    """A Python file, run as code, whose function `extra_functionality(model)` adds constraints and
    costs; see [Add constraints and costs](../how-to/custom-constraints.md)."""

    @property
    def functions(self) -> tuple[str | Callable[..., Any], ...]:
        """The files and Python functions in ``extra_functionality``."""
        return tuple(listed(self.extra_functionality))

    def system(self) -> "System":
        """Only the system's own sections, without those that a subclass adds."""
        standard = Standard(
            **{key: getattr(self.reliability, key) for key in Standard.model_fields}
        )
        sections = {key: getattr(self, key) for key in System.model_fields}
        return System(**sections | {"reliability": standard})

    def without_horizon(self) -> Self:
        return self.model_copy(update={"horizon": None})

    def stage_systems(self) -> dict[int, "System"]:
        """By first year, each with its changes made and no horizon. Empty if there is none."""
        if self.horizon is None:
            return {}
        study = self.without_horizon().system()
        return {year: stage_system(study, year, own) for year, own in self.horizon.stages.items()}

    @property
    def stage_count(self) -> int:
        return len(self.horizon.stages) if self.horizon else 1

    @property
    def project_years(self) -> int:
        return self.horizon.end - self.horizon.start if self.horizon else self.economics.years

    @property
    def minds_curtailment(self) -> bool:
        limits = (region.rules.max_curtailed_share for region in self.regions.values())
        return self.economics.curtailment_cost_per_mwh > 0 or any(
            each is not None for each in limits
        )

    @property
    def has_outages(self) -> bool:
        regions = self.regions.values()
        outages = [kind.outage for region in regions for kind in region.thermal]
        outages += [offer.outage for region in regions for offer in region.technologies]
        outages += [link.outage for link in self.links]
        outages += [each.outage for region in regions for each in (*region.fixed, *region.market)]
        if any(each and each.rate > 0 for each in outages):
            return True
        return any(stage.has_outages for stage in self.stage_systems().values())

    @property
    def has_obligations(self) -> bool:
        return any(sale.obligations for region in self.regions.values() for sale in region.sales)

    @property
    def may_lose_load(self) -> bool:
        price, standard = self.economics.lost_load_cost_per_mwh, self.reliability
        is_limited = standard.size_with_outages and bool(standard.frequency_limits)
        return is_limited or price is not None or standard.max_lost_share is not None

    @property
    def series_needed(self) -> dict[str, list[str]]:
        """The hourly series that keys name, each with the regions that use it."""
        needed: dict[str, list[str]] = {}
        for name in self.regions:
            for series in set(self.series_of(name).values()):
                needed.setdefault(series, []).append(name)
        return dict(sorted(needed.items()))

    def series_of(self, region: str) -> dict[str, str]:
        """By the whole key that names each. A link's are those of its `from` region."""
        own = self.regions[region].series_by_key
        return (
            {f"regions.{region}.{key}": series for key, series in own.items()}
            | {
                f"links[{index}].{key}": series
                for index, link in enumerate(self.links)
                for key, series in link.series_by_key.items()
                if link.source == region
            }
            | {
                f"horizon.stages.{year}: {key}": series
                for year, stage in self.stage_systems().items()
                for key, series in stage.series_of(region).items()
                if series not in own.values()
            }
        )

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

    def with_storage(self, convert: Callable[[str, Storage], Storage]) -> Self:
        """A copy with ``convert`` applied to each region's name and technology."""
        regions = dict(self.regions)
        for name, region in self.regions.items():
            if offers := [convert(name, offer) for offer in region.technologies]:
                storage = offers if isinstance(region.storage, list) else offers[0]
                regions[name] = region.model_copy(update={"storage": storage})
        return self.model_copy(update={"regions": regions})

    def with_thermal(self, convert: Callable[[Thermal], Thermal]) -> Self:
        regions = {
            name: region.model_copy(update={"thermal": [convert(kind) for kind in region.thermal]})
            for name, region in self.regions.items()
        }
        return self.model_copy(update={"regions": regions})

    def with_functions(self, *functions: str | Callable[..., Any]) -> Self:
        """A copy with just these as its ``extra_functionality``."""
        given = functions[0] if len(functions) == 1 else functions or None
        return self.model_copy(update={"extra_functionality": given})

    def with_file_paths(self, convert: Callable[[str], str]) -> Self:
        """A copy with ``convert`` applied to the path of every network file and Python file."""
        regions = dict(self.regions)
        for name, region in self.regions.items():
            if region.network and region.network.file != BUILT_IN_GRID:
                network = region.network.model_copy(update={"file": convert(region.network.file)})
                regions[name] = region.model_copy(update={"network": network})
        functions = (convert(each) if isinstance(each, str) else each for each in self.functions)
        return self.model_copy(update={"regions": regions}).with_functions(*functions)

    @model_validator(mode="after")
    def _check_parts_agree(self) -> Self:
        _check_unique("links", [link.name for link in self.links])
        for index, link in enumerate(self.links):
            self._check_link(f"links[{index}]", link)
        for name, region in self.regions.items():
            _check_unique(f"regions.{name}.thermal", [kind.name for kind in region.thermal])
            _check_unique(f"regions.{name}.storage", [each.name for each in region.technologies])
            traded = [each.name for each in region.supplies_and_sales]
            _check_unique(f"regions.{name}: fixed, hydro, market and sales", traded)
            for offer in region.technologies:
                self._check_storage(f"regions.{name}.{region.storage_key(offer)}", offer)
        try:
            self.stage_systems()
        except InputError as error:
            raise ValueError(str(error)) from None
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
        price = storage.energy_cost_per_mwh + storage.power_cost_per_mw / storage.durations_h[1]
        if storage.salvage_per_mwh > price:
            raise ValueError(
                f"{key}: salvage_per_mwh ({storage.salvage_per_mwh:g}) is above the price of a "
                f"new MWh ({price:g}). Lower it, or raise energy_cost_per_mwh."
            )
        life_years = storage.life_years or self.economics.years
        if storage.ageing and (storage.ageing.year or 0) > life_years:
            life = "life_years" if storage.life_years else "economics.years"
            raise ValueError(f"{key}.ageing.year is after {life} ({life_years}). Lower it.")
        if (left := storage.retention_at(life_years)) < storage.min_level:
            raise ValueError(
                f"{key}.retention leaves {left:g} after its life of {life_years} years, which is "
                f"under min_level ({storage.min_level:g}). Shorten life_years, or lower min_level."
            )


def _check_unique(key: str, names: list[str]) -> None:
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"{key}: the name '{name}' is used twice. Rename one.")
