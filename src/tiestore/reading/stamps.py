"""Text to clock times. Dates and times of day repeat, so each distinct one is parsed once."""

import re
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from tiestore.errors import InputError
from tiestore.reading.notes import Notes
from tiestore.reading.table import Table

_MONTH_NAMES = (
    *("jan ene", "feb fév fev", "mar mär mrz", "apr avr abr", "may mai", "jun juin"),
    *("jul juil", "aug aoû ago", "sep", "oct okt", "nov", "dec dez déc dic"),
)
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
ABBREVIATIONS_H = {
    **{"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "MEZ": 1},
    **{"MESZ": 2, "EET": 2, "EEST": 3, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7},
    **{"MDT": -6, "PST": -8, "PDT": -7, "JST": 9, "KST": 9, "AEST": 10, "AEDT": 11},
}
_COMPACT = re.compile(r"(\d{8}|\d{4}-\d\d-\d\d(?=[T ]))[T:_ ]?(\d\d)(\d\d)?(\d\d)?(Z|[+-]\d{2,4})?")
_CLOCK_START = re.compile(r"(?<![\d:])\d{1,2}(?::\d\d|\s?[AaPp]\.?[Mm]\b|(?<= \d\d)[.h]\d\d\b)")
_CLOCK = re.compile(
    r"(?P<hour>\d{1,2})(?:[:.h](?P<minute>[0-5]\d)(?:[:.](?P<second>[0-5]\d(?:[.,]\d+)?))?)?"
    r"\s?(?:(?P<half>[ap])\.?m\b\.?)?(?:\s?(?:uhr|h)\b)?\s?\(?(?P<name>[a-z]+(?:/[a-z_]+)?)?"
    r"(?:\s?(?P<sign>[+-])(?P<hours>\d{1,2})(?::?(?P<minutes>\d\d))?(?![\d./-]))?\)?(?P<rest>.*)",
    re.IGNORECASE,
)


@dataclass
class Stamps:
    wall: pd.Series
    """What the clock showed, by line; NaT where the text is no time."""
    offset_s: pd.Series | None = None
    """Seconds ahead of UTC, where the text says."""
    zone_text: str = ""
    """A zone named beside the times."""
    is_repeat: pd.Series | None = None
    """Rows flagged as the second pass of an hour that the autumn change repeats."""
    marks: str | None = None
    """`start` or `end`, if the times themselves show which end of their interval they are."""
    midnight: pd.Series | None = None
    """Set on days whose numbered periods count on from midnight through a clock change."""


def parse_stamps(text: pd.Series, table: Table, notes: Notes) -> Stamps:
    """Read dates, each with or without a time of day, offset or interval's end."""
    halves = [_split(cell) for cell in text.tolist()]
    dates = parse_dates(pd.Series([half[0] for half in halves], text.index), table, notes)
    clock_text = pd.Series([half[1] for half in halves], text.index, dtype=object)
    # A row with no date, such as a total, must not vote on the zone or on hour ending.
    codes, distinct = pd.factorize(clock_text.where(dates.notna()).ffill().bfill().fillna(""))
    clocks = pd.DataFrame(
        map(_parse_clock, distinct), columns=["seconds", "offset_s", "name", "is_interval"]
    )
    # 00:00-01:00 looks like an offset, but no zone has so many offsets.
    if clocks["offset_s"].nunique() > 4:
        clocks = clocks.assign(offset_s=np.nan, is_interval=True)
    names = set(clocks["name"])
    # Alone, CST may as well be China's, and the others are often written all year round.
    unsure = {"CST", "CET", "MEZ", "EET", "WET"} if len(names - {""}) == 1 else set()
    named_s = clocks["name"].where(~clocks["name"].isin(unsure)).map(ABBREVIATIONS_H) * 3600.0
    clocks["offset_s"] = clocks["offset_s"].fillna(named_s)
    rows = clocks.iloc[codes].set_axis(text.index)
    seconds = set(clocks["seconds"])
    marks = "end" if 86400 in seconds and 0 not in seconds else None
    return Stamps(
        wall=dates + pd.to_timedelta(rows["seconds"].round(), unit="s"),
        offset_s=rows["offset_s"].astype(float),
        zone_text=" ".join(sorted(names - {"", "DST", "CST"})) if len(names) == 1 else "",
        is_repeat=rows["name"] == "DST",
        marks="start" if rows["is_interval"].mean() > 0.5 else marks,
    )


def _split(cell: str) -> tuple[str, str]:
    if compact := _COMPACT.fullmatch(cell):
        day, hour, minute, second, zone = compact.groups()
        return day, f"{hour}:{minute or '00'}:{second or '00'}{zone or ''}"
    clock = _CLOCK_START.search(cell, 6)
    if clock is None:
        return cell, "0:00"
    return cell[: clock.start()], cell[clock.start() :]


def _parse_clock(text: str) -> tuple[float, float, str, bool]:
    found = _CLOCK.match(" ".join(text.split()))
    if not found:
        return np.nan, np.nan, "", False
    hour, half = int(found["hour"]), (found["half"] or "").lower()
    if half and hour <= 12:
        hour = hour % 12 + 12 * (half == "p")
    seconds = hour * 3600 + int(found["minute"] or 0) * 60
    seconds += round(float((found["second"] or "0").replace(",", ".")))
    offset_s = np.nan
    if found["sign"]:
        size = int(found["hours"]) * 3600 + int(found["minutes"] or 0) * 60
        offset_s = size if found["sign"] == "+" else -size
    name, rest = (found["name"] or "").upper(), found["rest"]
    is_interval = bool(re.search(r"\d:\d\d", rest)) and not rest.startswith(":")
    if name in ("TO", "BIS"):
        name = ""
    if not name and (closing := re.search(r"\(([A-Z]+/[A-Z]+|UTC[-+\d:]*|GMT|[CEW]ET)\)$", rest)):
        name = closing[1]
    is_garbled = seconds > 86400 or (rest[:1].isdigit() and not is_interval) or rest[:1] == ":"
    return np.nan if is_garbled else seconds, offset_s, name, is_interval


def parse_dates(text: pd.Series, table: Table, notes: Notes) -> pd.Series:
    codes, distinct = pd.factorize(text)
    fields = [_date_fields(cell) for cell in distinct]
    order = table.reading.date_order or _find_order(list(distinct), fields, table, notes)
    days = np.array([_as_date(field, order) for field in fields], dtype="datetime64[s]")
    return pd.Series(days[codes], text.index)


Fields = tuple[int, int, int, str | None]


def _date_fields(cell: str) -> Fields | None:
    """A date's three numbers as written, and their order if the date itself shows it."""
    if len(cell) > 40:
        return None
    numbers = re.findall(r"[0-9]+", cell)
    if len(numbers) == 1 and len(digits := numbers[0]) == 8:
        return int(digits[:4]), int(digits[4:6]), int(digits[6:]), "year_first"
    if len(numbers) == 2:
        words = re.findall(r"[^\W\d]{3,}", cell.lower())
        months = [
            month for word in words if (month := _MONTHS.get(word[:4], _MONTHS.get(word[:3])))
        ]
        if months:
            order = "year_first" if len(numbers[0]) == 4 else "day_first"
            return int(numbers[0]), months[-1], int(numbers[1]), order
    if len(numbers) != 3 or re.search(r"[^\W\d_]{4,}.*\d.*[^\W\d_]{4,}|:", cell):
        return None
    first, second, third = map(int, numbers)
    return first, second, third, "year_first" if len(numbers[0]) == 4 else None


def _as_date(fields: Fields | None, order: str) -> date | None:
    if fields is None:
        return None
    first, second, third, own_order = fields
    year, month, day = {
        "year_first": (first, second, third),
        "day_first": (third, second, first),
        "month_first": (third, first, second),
    }[own_order or order]
    if year < 100:
        year += 2000 if year < 70 else 1900
    try:
        return date(year, month, day) if 1900 <= year <= 2200 else None
    except (ValueError, OverflowError):
        return None


def _find_order(cells: list[str], fields: list[Fields | None], table: Table, notes: Notes) -> str:
    """The order under which most dates exist; between equals, the one whose days follow on."""
    unclear = [
        (cell, field) for cell, field in zip(cells, fields, strict=True) if field and not field[3]
    ]
    if not unclear:
        return "year_first"
    example = unclear[0][0].strip()
    days = {
        order: {day for _, field in unclear if (day := _as_date(field, order))}
        for order in ("day_first", "month_first", "year_first")
    }
    most = max(map(len, days.values()))
    fitting = [order for order in days if len(days[order]) == most]
    if "." in example and "month_first" in fitting and "day_first" in fitting:
        fitting.remove("month_first")
    if len(fitting) > 1 and most and len({frozenset(days[order]) for order in fitting}) > 1:
        spans = {order: (max(days[order]) - min(days[order])).days + 1 for order in fitting}
        fitting = [order for order in fitting if spans[order] <= 2 * min(spans.values())]
        if len(fitting) > 1:
            raise InputError(
                f"{table.source}: the date '{example}' can be read in more than one order. Set "
                f"`date_order` to {' or '.join(fitting)}."
            )
        notes.warn(
            f"Dates such as '{example}' are read {fitting[0].replace('_', ' ')}, because the days "
            "then follow one another; `date_order` settles it."
        )
    notes.tell(f"dates {fitting[0].replace('_', ' ')}")
    return fitting[0]
