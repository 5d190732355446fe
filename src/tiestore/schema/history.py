"""The `history:` section: which files hold which series, and how to read and scale them."""

import re
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from tiestore.reading.options import Options, Texts, Zone, listed
from tiestore.reading.units import parse_unit
from tiestore.schema.base import Count, Fraction, Name, Number, Positive, Section, Whole
from tiestore.schema.base import listed as listed_sections
from tiestore.schema.profiles import RESERVED_COLUMNS

POWERS = ("load", "wind", "pv")
RESERVED_NAMES = (*POWERS, *RESERVED_COLUMNS)
"""The columns that a table of days has beside the named series."""


def _or_empty(value: Any) -> Any:
    """A key whose entries are all commented out is null in YAML."""
    return {} if value is None else value


def _power_unit(given: str) -> str:
    unit = parse_unit(given) or parse_unit(
        re.sub(r"[\s._-]", "", given.lower()).replace("perunit", "pu")
    )
    if unit and (unit.size_mw or unit.name == "pu"):
        return unit.name
    raise ValueError(
        f"there is no unit '{given}'. Choose from: W, kW, MW, GW, Wh, kWh, MWh, GWh, 万kW, "
        "万kWh, pu."
    )


def _rising(bounds: list[float | None]) -> list[float | None]:
    low, high = bounds
    if low is not None and high is not None and low >= high:
        raise ValueError("the lowest value comes first. Write it like [-50, 60] or [0, null].")
    return bounds


PowerUnit = Annotated[str, AfterValidator(_power_unit)]
Range = Annotated[list[Number | None], Field(min_length=2, max_length=2), AfterValidator(_rising)]
Shift = Annotated[int, Field(ge=-168, le=168)]
Month = Annotated[Count, Field(le=12)]


class Reading(Section, Options):
    """How to read a file. Whatever is left out is detected."""

    header_row: Whole | None = Field(
        None, description=Options.model_fields["header_row"].description
    )
    data_row: Count | None = Field(None, description=Options.model_fields["data_row"].description)


class File(Reading):
    """A file, or files of one shape, under a name that series can use."""

    path: Texts
    """A path relative to the study's folder, a glob, `package:MODULE/PATH`, or a list of them."""

    @model_validator(mode="before")
    @classmethod
    def _from_bare_path(cls, given: Any) -> Any:
        return {"path": given} if isinstance(given, str | list) else given


class Term(Section):
    """A column that is added to a series, or taken from it. A bare text is its `column`. Without
    `file`, every key that is left out is the series' own."""

    file: Texts | None = None
    """As for a series."""
    column: Texts | None = None
    """As for a series."""
    where: dict[str, Texts] | None = Field(None, max_length=10)
    """As for a series."""
    combine: Literal["join", "sum"] | None = None
    """As for a series."""
    shift_h: Shift | None = None
    """As for a series."""
    valid_range: Range | None = None
    """As for a series."""
    unit: PowerUnit | None = None
    """By default the unit that its file states, else that of the series."""

    @model_validator(mode="before")
    @classmethod
    def _from_bare_column(cls, given: Any) -> Any:
        is_bare = isinstance(given, str | int | list) and not isinstance(given, bool)
        return {"column": given} if is_bare else given

    @model_validator(mode="after")
    def _check_place(self) -> Self:
        if not (self.file or self.column or self.where):
            raise ValueError("it needs a column, file or where of its own. Add one.")
        return self

    def beside(self, series: "Series") -> dict[str, Any]:
        """Its keys as those of a series."""
        given = self.model_dump(exclude_none=True)
        if self.file:
            return {"column": series.column} | given
        own = series.model_dump(include=set(Term.model_fields))
        return own | given | {"where": series.where | given.get("where", {})}


Terms = Annotated[list[Term], Field(max_length=50), BeforeValidator(listed_sections)]


class Series(Section):
    """Where one series is."""

    file: Texts
    """A name from `history.files`, a path, a glob, `package:MODULE/PATH`, or a list of them."""
    column: Texts | None = None
    """A column's name or an unambiguous part of it. A list, or a pattern with `*`, is summed. It
    may be left out if the file has only one column of values."""
    where: dict[str, Texts] = Field({}, max_length=10)
    """Row filter for a long table, as `{column: value}`. A list of values is summed."""
    combine: Literal["join", "sum"] = "join"
    """Whether several files are stretches of one series (`join`) or parts to add up (`sum`)."""
    shift_h: Shift = 0
    """Moves the series this many hours later."""
    valid_range: Range | None = None
    """`[lowest, highest]` in the file's own numbers, with `null` for no limit. Values outside it
    count as missing."""
    plus: Terms = []
    """Columns to add, before any scaling. An hour that one of them lacks is missing."""
    minus: Terms = []
    """Columns to take off, likewise."""

    @property
    def terms(self) -> "dict[str, tuple[int, Self]]":
        """By key: each one's sign, and it as a series to read."""
        return {
            f"{key}[{index}]": (sign, self.model_validate(term.beside(self)))
            for key, sign in (("plus", 1), ("minus", -1))
            for index, term in enumerate(getattr(self, key))
        }

    @model_validator(mode="after")
    def _check_units_of_terms(self) -> Self:
        has_unit = any(term.unit for term in (*self.plus, *self.minus))
        if has_unit and "unit" not in type(self).model_fields:
            raise ValueError("a covariate has no unit, so plus and minus take none. Remove it.")
        return self


class GivenForecast(Term):
    """Where a series' own day-ahead forecast is. A bare text is its `column`. Without `file`, every
    key that is left out is the series' own, but for `plus` and `minus`."""

    plus: Terms = []
    """As for a series."""
    minus: Terms = []
    """As for a series."""


class Power(Series):
    """A series of power."""

    unit: PowerUnit | None = None
    """`W`, `kW`, `MW`, `GW`, `万kW`, energy per row (`Wh` to `GWh`, `万kWh`) or `pu`; by default
    the unit that the file states, else MW."""
    peak_mw: Positive | None = None
    """Scales the series so that this is the highest hour of the training days."""
    forecast: GivenForecast | None = None
    """Its own day-ahead forecast: a column of the same file, or `{file, column, ...}`. It is
    scaled exactly as the series is."""

    @property
    def forecast_series(self) -> "Power | None":
        """The forecast as a series to read."""
        return Power.model_validate(self.forecast.beside(self)) if self.forecast else None


class NamedSeries(Series):
    """An hourly series that the system refers to by name, such as an output or a price."""

    unit: str | None = None
    """A unit of power or energy, which is converted to MW. A price's, such as `EUR/MWh`, or `none`
    leaves the numbers as they are. By default the unit that the file states, else none."""
    scale: Number = 1.0
    """Multiplies the series."""

    @field_validator("unit")
    @classmethod
    def _check_unit(cls, given: str | None) -> str | None:
        if given is None or given == "none" or "/" in given:
            return given
        try:
            return _power_unit(given)
        except ValueError as error:
            raise ValueError(f"{error} Or give a price's, such as EUR/MWh, or none.") from None


class Load(Power):
    """Demand."""

    scale: Positive = 1.0
    """Multiplies the load, after `peak_mw`: 1.1 is growth of 10%."""


class Renewable(Power):
    """Wind or PV output."""

    capacity_mw: Positive | None = None
    """The planned capacity: output per MW installed is multiplied by it. Where none exists yet,
    give a size that might be built, and set `existing_mw: 0` on the region's candidate."""
    installed_mw: Number | dict[str, Number] | Literal["estimate"] | None = None
    """Capacity behind the measured output: a number, `{date: MW}` (straight lines between dates),
    or `estimate` for a fleet that grew. By default the highest hour of the training days."""

    @field_validator("installed_mw", mode="wrap")
    @classmethod
    def _check_installed(cls, given: Any, handler: Any) -> Any:
        try:
            if isinstance(given, dict):
                given = {_iso_date(str(day)): size for day, size in given.items()}
            installed = handler(given)
            sizes = installed.values() if isinstance(installed, dict) else [installed]
            if installed in (None, "estimate") or min(sizes) > 0:
                return installed
        except ValueError:
            pass
        raise ValueError(
            "expected a positive number, `estimate`, or dates with capacities such as "
            "{2019-01-01: 1800, 2021-12-31: 8000}."
        )

    @model_validator(mode="after")
    def _check_scaling(self) -> Self:
        if self.peak_mw and self.capacity_mw:
            raise ValueError("peak_mw and capacity_mw both set the scale. Keep one.")
        if self.installed_mw and self.unit == "pu":
            raise ValueError("per-unit values need no installed_mw. Remove it.")
        if self.installed_mw and not (self.capacity_mw or self.peak_mw):
            raise ValueError("installed_mw needs capacity_mw, the planned capacity. Add it.")
        return self


def _iso_date(text: str) -> str:
    """A year or a month stands for its first day."""
    return date.fromisoformat(text + {4: "-01-01", 7: "-01"}.get(len(text), "")).isoformat()


class RegionHistory(Section):
    """One region's series. Those left out are zero."""

    load: Load | None = None
    """Demand."""
    wind: Renewable | None = None
    """Wind output."""
    pv: Renewable | None = None
    """PV output."""
    covariates: Annotated[dict[Name, Series], BeforeValidator(_or_empty)] = Field(
        {}, max_length=100
    )
    """What is known the day before, by name: weather, or an operator's forecasts."""
    series: Annotated[dict[Name, NamedSeries], BeforeValidator(_or_empty)] = Field(
        {}, max_length=100
    )
    """Further hourly series that the system refers to by name. They are not forecast."""

    @property
    def powers(self) -> dict[str, Power]:
        given = {"load": self.load, "wind": self.wind, "pv": self.pv}
        return {name: series for name, series in given.items() if series}

    @model_validator(mode="after")
    def _check_series(self) -> Self:
        for name in self.covariates:
            if name in POWERS:
                raise ValueError(f"a covariate cannot be named '{name}'. Try '{name}_forecast'.")
        for name in self.series:
            if name.strip().lower() in RESERVED_NAMES:
                raise ValueError(
                    f"a series cannot be named '{name}', which is taken. Choose a name other than "
                    f"{', '.join(RESERVED_NAMES)}."
                )
        return self


class History(Section):
    """The measured history that the study learns from."""

    timezone: Zone
    """The zone in which days and seasons are cut, such as `America/Chicago` or `UTC+8`."""
    seasons: dict[Name, Annotated[list[Month], Field(min_length=1), BeforeValidator(listed)]] = (
        Field(
            {
                "spring": [3, 4, 5],
                "summer": [6, 7, 8],
                "autumn": [9, 10, 11],
                "winter": [12, 1, 2],
            },
            min_length=1,
        )
    )
    """Each season's months, 1 to 12. Months left out are not studied."""
    test_share: Fraction = Field(0.2, gt=0, le=0.5)
    """The last share of each season's days, kept out of everything that a plan depends on."""
    max_gap_h: Whole = Field(3, le=23)
    """Gaps up to this long are interpolated; a day that a longer gap touches is dropped."""
    files: Annotated[dict[Name, File], BeforeValidator(_or_empty)] = Field({}, max_length=1000)
    """Files by name, each a path or a path with reading overrides."""
    regions: dict[Name, Annotated[RegionHistory, BeforeValidator(_or_empty)]] = Field(
        min_length=1, max_length=50
    )
    """Each region's series."""

    @model_validator(mode="after")
    def _check_some_power(self) -> Self:
        if not any(region.powers for region in self.regions.values()):
            raise ValueError("some region needs at least one of load, wind and pv. Add one.")
        return self

    @property
    def capacities_mw(self) -> dict[str, dict[str, float | None]]:
        """By region: the planned capacity behind its wind and its PV."""
        return {
            name: {key: it.capacity_mw for key in ("wind", "pv") if (it := getattr(region, key))}
            for name, region in self.regions.items()
        }

    @field_validator("seasons")
    @classmethod
    def _check_months(cls, seasons: dict[str, list[int]]) -> dict[str, list[int]]:
        owner: dict[int, str] = {}
        for name, months in seasons.items():
            for month in months:
                if month in owner:
                    raise ValueError(
                        f"month {month} is in '{owner[month]}' and again in '{name}'. Keep one."
                    )
                owner[month] = name
        return seasons
