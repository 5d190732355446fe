"""Text to clock times. Times of day repeat, so each distinct one is parsed once."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tiestore.reading.dates import parse_dates
from tiestore.reading.notes import Notes
from tiestore.reading.table import Table

ABBREVIATIONS_H = {
    **{"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "MEZ": 1},
    **{"MESZ": 2, "EET": 2, "EEST": 3, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7},
    **{"MDT": -6, "PST": -8, "PDT": -7, "JST": 9, "KST": 9, "AEST": 10, "AEDT": 11},
}
_COMPACT = re.compile(r"(\d{8}|\d{4}-\d\d-\d\d(?=[T ]))[T:_ ]?(\d\d)(\d\d)?(\d\d)?(Z|[+-]\d{2,4})?")
_CLOCK_START = re.compile(
    r"(?<![\d:])\d{1,2}(?::\d\d|[时時点]|\s?[AaPp]\.?[Mm]\b|(?<= \d\d)[.h]\d\d\b)"
)
_CLOCK = re.compile(
    r"(?P<hour>\d{1,2})(?:[:.h](?P<minute>[0-5]\d)(?:[:.](?P<second>[0-5]\d(?:[.,]\d+)?))?)?"
    r"\s?(?:(?P<half>[ap])\.?m\b\.?)?(?:\s?(?:uhr|h)\b)?\s?\(?(?P<name>[a-z]+(?:/[a-z_]+)?)?"
    r"(?:\s?(?P<sign>[+-])(?P<hours>\d{1,2})(?::?(?P<minutes>\d\d))?(?![\d./-]))?\)?(?P<rest>.*)",
    re.IGNORECASE,
)
_OTHER_SPLIT = re.compile(r"(\d+ \d\d? \d+) (\d\d?)(?: (\d\d))?(?: \d\d)?|(\S+) +(\d\d?):(\d\d).*")
_NUMBERED = re.compile(
    r"(?:HE? ?|第)?([0-9]{1,9})(?:[.,]0+|\*| ?DST|[年月日h]|[时時点]台?(?:[-~〜]\d+[时時点])?)?",
    re.I,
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
    """`start` or `end`, if the times show which end of their interval they are. `numbered`
    periods and rows `counted` from `start` are already at their starts."""
    midnight: pd.Series | None = None
    """Set on days whose numbered periods count on from midnight through a clock change."""
    shift_if_from_zero: pd.Timedelta | None = None
    """Set if the periods' numbers would also fit a numbering from 0."""


def parse_stamps(text: pd.Series, table: Table, notes: Notes) -> Stamps:
    """Read dates, each with or without a time of day, offset or interval's end."""
    halves = [_split(cell) for cell in text.tolist()]
    days = pd.Series([half[0] for half in halves], text.index)
    clock_text = pd.Series([half[1] for half in halves], text.index, dtype=object)
    return with_clock_times(parse_dates(days, table, notes, str(text.name)), clock_text)


def distinct_dates(text: pd.Series) -> list[str]:
    """The dates in a column of times, if their order may be in doubt."""
    if text.head(20).str.match(r"\d{4}").mean() > 0.5:
        return []
    return list(dict.fromkeys(_split(cell)[0] for cell in text.unique().tolist()))


def with_clock_times(dates: pd.Series, clock_text: pd.Series) -> Stamps:
    """Add times of day, each with or without an offset or its interval's end."""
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
    rows = clocks.iloc[codes].set_axis(dates.index)
    seconds = set(clocks["seconds"])
    marks = "end" if 86400 in seconds and 0 not in seconds else None
    if _closes_its_day(dates, rows["seconds"]):
        rows["seconds"], marks = rows["seconds"].replace(0, 86400), "end"
    return Stamps(
        wall=dates + pd.to_timedelta(rows["seconds"].round(), unit="s"),
        offset_s=rows["offset_s"].astype(float),
        zone_text=" ".join(sorted(names - {"", "DST", "CST"})) if len(names) == 1 else "",
        is_repeat=rows["name"] == "DST",
        marks="start" if rows["is_interval"].mean() > 0.5 else marks,
    )


def _closes_its_day(dates: pd.Series, seconds: pd.Series) -> bool:
    """Whether 00:00 stands for 24:00, as it always follows the evening of its own date."""
    follows_evening = (dates == dates.shift()) & (seconds.shift() >= 23 * 3600)
    is_midnight = (seconds == 0) & dates.notna()
    return bool(is_midnight.any() and follows_evening[is_midnight].all())


def _split(cell: str) -> tuple[str, str]:
    if compact := _COMPACT.fullmatch(cell):
        day, hour, minute, second, zone = compact.groups()
        return day, f"{hour}:{minute or '00'}:{second or '00'}{zone or ''}"
    clock = _CLOCK_START.search(cell, 6)
    if clock is None:
        if other := _OTHER_SPLIT.fullmatch(cell):
            day, hour, minute = other.groups()[:3] if other[1] else other.groups()[3:]
            return day, f"{hour}:{minute or '00'}" if other[1] else cell[other.start(5) :]
        return cell, "0:00"
    if not cell.isascii() and (half := re.search("(上午|午前)|下午|午後", cell)):
        return cell[: half.start()], cell[clock.start() :] + (" am" if half[1] else " pm")
    return cell[: clock.start()], cell[clock.start() :]


def _parse_clock(text: str) -> tuple[float, float, str, bool]:
    text = unicodedata.normalize("NFKC", text)
    text = re.sub(r"[时時点](?:(\d\d?)分?)?", lambda hour: f":{hour[1] or '0':0>2}", text)
    found = _CLOCK.match(re.sub(r"^[^\d?]{1,4}", "", " ".join(text.split())))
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


def whole_numbers(column: pd.Series) -> pd.Series:
    """Numbered hours, days and so on: 7, HE07 or 7時."""
    codes, distinct = pd.factorize(column)
    found = [_NUMBERED.fullmatch(unicodedata.normalize("NFKC", cell)) for cell in distinct.tolist()]
    numbers = pd.array([int(match[1]) if match else None for match in found], dtype="Int64")
    return pd.Series(numbers.take(codes, allow_fill=True), column.index)
