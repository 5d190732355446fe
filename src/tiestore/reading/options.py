"""What a user may say about a file. The schema builds on this, so it stays free of pandas."""

import re
from datetime import datetime, timedelta, timezone, tzinfo
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, field_validator

from tiestore.errors import suggest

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


def listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Zone = Annotated[str, AfterValidator(_checked_zone)]
Texts = Annotated[
    list[Annotated[str, Field(min_length=1)]], Field(min_length=1), BeforeValidator(listed)
]
"""One text or a list of them."""


class Options(BaseModel):
    """How to read a file. Whatever is left out is detected."""

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)

    encoding: str | None = None
    """Text encoding, such as `utf-8`, `gbk` or `cp1252`."""
    separator: str | None = None
    """The character between cells, or `tab` or `space`."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark; the other one then marks thousands."""
    header_row: int | None = None
    """Line of the column names, counted from 1; 0 if there are none."""
    data_row: int | None = Field(None, ge=1)
    """Line of the first row of data; rows between the header and it are left out."""
    sheet: str | None = None
    """The one sheet of a workbook, or file of a zip archive, to read; all if left out."""
    missing: Annotated[list[str], BeforeValidator(listed)] | None = None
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
    start: str | None = None
    """The first row's date, such as `2019-01-01`, for a file with no time, no date or no year, or
    with a typical year. It may have a time of day: `2019-01-01 06:00`."""
    step_min: int | None = Field(None, ge=1, le=60)
    """Minutes from row to row in a file with no time; 60 if left out."""

    @property
    def first_time(self) -> datetime | None:
        return datetime.fromisoformat(self.start) if self.start else None

    @field_validator("start", mode="before")
    @classmethod
    def _check_start(cls, given: Any) -> str | None:
        if given is None:
            return None
        parts = re.fullmatch(
            r"(\d{4})(?:[-/.]?(\d\d?)(?:[-/.]?(\d\d?)(?:[T ](\d\d?):(\d\d)(?::00)?)?)?)?",
            str(given).strip(),
        )
        try:
            if parts and 1900 <= int(parts[1]) <= 2200:
                year, month, day = (int(part or 1) for part in parts.groups()[:3])
                return str(datetime(year, month, day, int(parts[4] or 0), int(parts[5] or 0)))
        except ValueError:
            pass
        raise ValueError(
            f"'{given}' is not a date from 1900 to 2200. Write it like 2019-01-01 or "
            "2019-01-01 06:00, and give its zone under `timezone`."
        )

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
