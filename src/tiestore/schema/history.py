"""The `history:` section: which files hold which series, and how to read and scale them."""

import re
from datetime import date, timedelta, timezone, tzinfo
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from tiestore.errors import suggest
from tiestore.schema.base import Count, Fraction, Name, Number, Positive, Section, Whole

UNITS = ("W", "kW", "MW", "GW", "Wh", "kWh", "MWh", "GWh", "pu")
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-])(\d{1,2})(?::?([0-5]\d))?", re.IGNORECASE)


def parse_zone(name: str) -> tzinfo:
    """A zone from its IANA name, in any case, or from a fixed offset such as ``UTC+8``."""
    offset = _OFFSET.fullmatch(name.strip())
    if offset and int(offset[2]) <= 14:
        size = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(size if offset[1] == "+" else -size)
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        known = {zone.lower(): zone for zone in available_timezones()}
    wanted = name.strip().lower().replace(" ", "_")
    if wanted in known:
        return ZoneInfo(known[wanted])
    hint = suggest(name, known.values())
    raise ValueError(
        f"there is no time zone '{name}'. {hint if hint.startswith('Did') else ''}".strip()
        + " Write it like Europe/Berlin, UTC or UTC+8."
    )


def _checked_zone(name: str) -> str:
    parse_zone(name)
    return name


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _or_empty(value: Any) -> Any:
    """A key whose entries are all commented out is null in YAML."""
    return {} if value is None else value


Zone = Annotated[str, AfterValidator(_checked_zone)]
Texts = Annotated[
    list[Annotated[str, Field(min_length=1)]], Field(min_length=1), BeforeValidator(_listed)
]
"""One text or a list of them."""
Month = Annotated[Count, Field(le=12)]


class Reading(Section):
    """How to read a file. Whatever is left out is detected."""

    encoding: str | None = None
    """Text encoding, such as `utf-8`, `gbk` or `cp1252`."""
    separator: str | None = None
    """The character between cells, or `tab` or `space`."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark; the other one then marks thousands."""
    header_row: Whole | None = None
    """Line of the column names, counted from 1; 0 if there are none."""
    sheet: str | None = None
    """The one sheet of a workbook, or file of a zip archive, to read; all if left out."""
    missing: Annotated[list[str], BeforeValidator(_listed)] | None = None
    """Words and numbers that mean "no value". They replace the usual numbers, such as -99."""
    time: Texts | None = None
    """The time's column; or date and hour; or year, month, day, hour and perhaps minute."""
    time_format: str | None = None
    """A `strptime` format, such as `%d%m%Y %H%M`, for the `time` columns joined by spaces."""
    date_order: Literal["day_first", "month_first", "year_first"] | None = None
    """How to read a date such as 01/02/2024."""
    stamp: Literal["start", "end"] | None = None
    """Whether a row's time is the start or the end of its interval."""
    timezone: Zone | None = None
    """Zone of times that carry no offset; by default the one the file names, else the study's."""

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, name: str | None) -> str | None:
        if name is None:
            return None
        try:
            # Unlike a look-up, this also refuses codecs that are not for text.
            "a".encode(name)
            return name
        except (LookupError, ValueError):
            raise ValueError(f"there is no encoding '{name}'. Try utf-8, gbk or cp1252.") from None

    @field_validator("separator")
    @classmethod
    def _check_separator(cls, given: str | None) -> str | None:
        if given is None:
            return None
        mark = {"tab": "\t", "\\t": "\t", "space": " "}.get(given.lower(), given)
        if len(mark) != 1 or not mark.isascii() or mark in '"\r\n':
            raise ValueError(f"'{given}' cannot separate cells. Give one character, tab or space.")
        return mark


class File(Reading):
    """A file, or files of one shape, under a name that series can use."""

    path: Texts
    """A path relative to the study's folder, a glob, `package:MODULE/PATH`, or a list of them."""

    @model_validator(mode="before")
    @classmethod
    def _from_bare_path(cls, given: Any) -> Any:
        return {"path": given} if isinstance(given, str | list) else given


class Series(Section):
    """Where one series is."""

    file: Texts
    """A name from `history.files`, a path, a glob, `package:MODULE/PATH`, or a list of them."""
    column: Texts
    """A column's name or an unambiguous part of it. A list, or a pattern with `*`, is summed."""
    where: dict[str, Texts] = Field({}, max_length=10)
    """Row filter for a long table, as `{column: value}`. A list of values is summed."""
    combine: Literal["join", "sum"] = "join"
    """Whether several files are stretches of one series (`join`) or parts to add up (`sum`)."""
    shift_h: Annotated[int, Field(ge=-168, le=168)] = 0
    """Moves the series this many hours later."""


class Power(Series):
    """A series of power."""

    unit: str | None = None
    """`W`, `kW`, `MW`, `GW`, energy per row (`Wh` to `GWh`) or `pu`; by default the unit in the
    column's name, else MW."""
    peak_mw: Positive | None = None
    """Scales the series so that this is the highest hour of the training days."""

    @field_validator("unit")
    @classmethod
    def _check_unit(cls, given: str | None) -> str | None:
        if given is None:
            return None
        spelt = re.sub(r"[\s._-]", "", given.lower()).replace("perunit", "pu")
        for unit in UNITS:
            if unit.lower() == spelt:
                return unit
        raise ValueError(f"there is no unit '{given}'. Choose from: {', '.join(UNITS)}.")


class Renewable(Power):
    """Wind or PV output."""

    capacity_mw: Positive | None = None
    """The planned capacity: output per MW installed is multiplied by it."""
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

    load: Power | None = None
    """Demand."""
    wind: Renewable | None = None
    """Wind output."""
    pv: Renewable | None = None
    """PV output."""
    covariates: Annotated[dict[Name, Series], BeforeValidator(_or_empty)] = Field(
        {}, max_length=100
    )
    """What is known the day before, by name: weather, or an operator's forecasts."""

    @property
    def powers(self) -> dict[str, Power]:
        given = {"load": self.load, "wind": self.wind, "pv": self.pv}
        return {name: series for name, series in given.items() if series}

    @model_validator(mode="after")
    def _check_series(self) -> Self:
        if not self.powers:
            raise ValueError("a region needs at least one of load, wind and pv. Add one.")
        for name in self.covariates:
            if name in ("load", "wind", "pv"):
                raise ValueError(f"a covariate cannot be named '{name}'. Try '{name}_forecast'.")
        return self


class History(Section):
    """The measured history that the study learns from."""

    timezone: Zone
    """The zone in which days and seasons are cut, such as `America/Chicago` or `UTC+8`."""
    seasons: dict[Name, Annotated[list[Month], Field(min_length=1), BeforeValidator(_listed)]] = (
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
    regions: dict[Name, RegionHistory] = Field(min_length=1, max_length=50)
    """Each region's series."""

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
