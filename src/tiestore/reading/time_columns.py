"""Find the columns that hold a table's time."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tiestore.reading import undated
from tiestore.reading.dates import date_in, possible_dates
from tiestore.reading.issue_dates import Subject, subject_of
from tiestore.reading.layout import cell_kind
from tiestore.reading.stamps import whole_numbers
from tiestore.reading.table import Table

_PART_NAMES = {
    "year": r"year|yr|yyyy|jahr|an[ñn]?o|ann[ée]e|年份?",
    "month": r"month|mo|mon|monat|mes|mois|月份?",
    "day": r"day|dy|dd|tag|d[ií]a|jour|日期?",
    "day of year": r"doy|day of year|julian day|jday",
    "hour": r"(\w+ )?(hours?|hr|hh|he|hourending|stunde|hora|heure|ora)( \w+){0,2}|h|time|"
    r"uur|godzina|小?[时時]|[时時][刻间間点]",
    "minute": r"minutes?|min|mi|分钟?",
    "period": r"(\w+ )?(period[eo]?|interval)( \w+)?|时段|コマ",
}
_TIME_WORD = re.compile(r"time|date|stamp|epoch|zeit|datum|fecha|时间|日期|^(day|utc|dt|ts)$")
_END_WORD = re.compile(r"\b(end|ending|ended|he|hourending|to|until|bis|ende|fin)\b|结束")
_DAY_PARTS = (
    ("year", "month", "day"),
    ("year", "day of year"),
    ("month", "day"),
    ("day of year",),
    ("day",),
)
_COUNTER = re.compile(
    r"(time ?)?(index|steps?|id)|snapshots?|name|[tn]|no|column 1|序号|unnamed 0|"
)
_CLOCK = re.compile(r"\d{1,2}[:：时時点]\d\d?\b|\d{1,2}[时時点]\d\d?分")


def words(name: str) -> str:
    """A name as lower-case words: ``HourEnding_UTC`` gives ``hour ending utc``."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


@dataclass
class TimeColumns:
    day: list[str]
    """A date; year, month and day; month and day; year and day of the year; or a day's number."""
    of_day: list[str]
    """A time of day, a numbered hour or period with perhaps its minute, or a count of rows."""
    is_whole: bool = False
    """Whether ``day`` is one column that holds the time of day too."""


def find_time_columns(table: Table) -> list[str]:
    """The columns that make up the time, largest unit first. With `start` there may be none."""
    found = time_columns(table)
    if not (found.day or table.reading.time_format):
        undated.start_of(table)
    return found.day + found.of_day


def time_columns(table: Table) -> TimeColumns:
    if table.reading.time:
        return roles(table, [table.find(name) for name in table.reading.time])
    dated: list[str] = []
    clocks: list[str] = []
    for name in dict.fromkeys([*table.names[:60], *table.names[-5:]]):
        cells = _sample(table.cells[name])
        times = [cell for cell in cells if cell_kind(cell) == "time" or _is_code(cell, name)]
        if len(times) > len(cells) / 2 and cells[0] not in ("0", "1"):
            are_clocks = sum(bool(_CLOCK.match(cell)) for cell in times) > len(times) / 4
            (clocks if are_clocks else dated).append(name)
    dated = _about_data(dated)
    distinct = {name: table.cells[name].nunique() for name in dated}
    timed = [name for name in dated if _has_time_of_day(table.cells[name])]
    by_parts = None
    if len(timed) < len(dated) or not timed:
        by_parts = _in_parts(table, [name for name in dated if name not in timed], clocks, dated)
    # A column that says when a forecast was made changes far less often than the time.
    most = max((distinct[name] for name in timed), default=0)
    if by_parts and (not timed or most < _distinct_rows(table, by_parts) / 2):
        found, rivals = by_parts, [name for name in dated if name not in timed]
    else:
        rivals = [name for name in timed if distinct[name] > 0.8 * most]
        found = TimeColumns([min(rivals, key=_preference)], [], True)
    if len(found.day) == 1:
        _warn_of_other_dates(table, found.day[0], rivals)
    return found


def _subject(name: str) -> Subject:
    return subject_of(words(name))


def _about_data(names: list[str]) -> list[str]:
    """Without the columns that say when the data was issued, unless there are no others."""
    return [name for name in names if _subject(name) != Subject.ISSUE] or names


def _preference(name: str) -> tuple[bool, ...]:
    subject = _subject(name)
    return subject > Subject.UNSAID, not _is_utc(name), says_end(name), subject != Subject.DATA


def _distinct_rows(table: Table, found: TimeColumns) -> int:
    return len(table.cells[found.day + found.of_day].drop_duplicates()) if found.day else 0


def _warn_of_other_dates(table: Table, chosen: str, rivals: list[str]) -> None:
    if _subject(chosen) == Subject.ISSUE:
        table.notes.warn(
            f"The time is taken from '{chosen}', which may be when the data was issued and not "
            "what it is for; `time` settles it, and the series' `shift_h` moves it."
        )
    for other in rivals:
        if other == chosen or says_end(other) or _subject(chosen) == Subject.DATA < _subject(other):
            continue
        pairs = table.cells[[chosen, other]].head(96).to_numpy().tolist()
        days = [[possible_dates(date_in(cell) or "") for cell in pair] for pair in pairs]
        # The same instant in two zones has one date for much of the day.
        if all(own and theirs and not own & theirs for own, theirs in days):
            table.notes.warn(
                f"The time is taken from '{chosen}', but '{other}' gives other dates; `time` "
                "settles it."
            )


def _in_parts(table: Table, dates: list[str], clocks: list[str], taken: list[str]) -> TimeColumns:
    """A time that is spread over several columns."""
    parts = {part: _named(table, part, taken) for part in _PART_NAMES}
    distinct = {name: table.cells[name].nunique() for name in dates}
    changing = [name for name in dates if distinct[name] >= max(distinct.values()) / 2]
    day = [min(changing, key=lambda n: (says_end(n), _subject(n), -distinct[n]))] if dates else []
    if day and _subject(day[0]) == Subject.ISSUE and all(map(parts.get, _DAY_PARTS[0])):
        day = []
    if not (day and _subject(day[0]) == Subject.ISSUE):
        clocks = [name for name in clocks if _subject(name) != Subject.ISSUE]
    for wanted in _DAY_PARTS:
        if not day and all(parts[part] for part in wanted):
            day = [own for part in wanted if (own := parts[part])]
    of_day = (
        sorted(clocks, key=lambda name: (says_end(name), _subject(name)))[:1]
        or [own for part in ("hour", "minute", "period") if (own := parts[part])][:2]
        or _counting_column(table, day)
    )
    return TimeColumns(day, of_day)


def _sample(column: pd.Series) -> list[str]:
    """Filled cells from all over. The stride is no multiple of a day's rows."""
    stride = len(column) // 350 * 7 + 1
    stride += 0 if stride % 2 else 7
    cells = [cell for cell in column.iloc[::stride].head(80).tolist() if cell]
    return cells if len(cells) > 10 else column[column != ""].head(50).tolist()


def roles(table: Table, names: list[str]) -> TimeColumns:
    """What each of the named columns is."""
    for wanted in _DAY_PARTS[:3]:
        pairs = list(zip(wanted, names, strict=False))
        if len(pairs) == len(wanted) and all(is_named(name, part) for part, name in pairs):
            return TimeColumns(names[: len(wanted)], names[len(wanted) :])
    first, *rest = (pd.Series(_sample(table.cells[name]), dtype="str") for name in names)
    numbers = whole_numbers(first).astype(float)
    is_split = len(names) >= 3 and whole_numbers(rest[0]).astype(float).between(1, 12).mean() > 0.5
    if is_split and numbers.between(0, 2200).mean() > 0.5:
        return TimeColumns(names[:3], names[3:])
    is_count = numbers.notna().mean() > 0.5 and numbers.min() < 20_000
    is_day = is_named(names[0], "day") or is_named(names[0], "day of year")
    if first.str.match(_CLOCK.pattern).mean() > 0.5 or (is_count and not is_day):
        return TimeColumns([], names)
    return TimeColumns(names[:1], names[1:], not rest and _has_time_of_day(table.cells[names[0]]))


def _counting_column(table: Table, day: list[str]) -> list[str]:
    """A column of any name that counts each day's periods, or one that counts all the rows."""
    for name in (name for name in table.names[:12] if name not in day):
        numbers = whole_numbers(table.cells[name].head(400)).dropna()
        if len(numbers) < 3 or numbers.iloc[0] > 1:
            continue
        if day:
            distinct = numbers.unique()
            restarts = numbers.diff().min() < 0 or table.cells[day[-1]].nunique() == 1
            if restarts and len(distinct) in (24, 48, 96) and (np.diff(distinct) == 1).all():
                return [name]
        elif (
            _COUNTER.fullmatch(words(name)) and numbers.drop_duplicates().diff().eq(1).mean() > 0.9
        ):
            return [name]
    return []


def _is_code(cell: str, name: str) -> bool:
    """Digits that may be 20240131, Unix time or a spreadsheet's day count."""
    if re.fullmatch(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])", cell):
        return True
    if not (_TIME_WORD.search(words(name)) or name.startswith("__index")):
        return False
    return bool(re.fullmatch(r"\d{8,14}|[2-7]\d{4}([.,]\d+)?|[2-7]\.\d+e\+04", cell))


def _has_time_of_day(column: pd.Series) -> bool:
    """Whether the cells differ in more than their dates."""
    cells = column.head(20_000).drop_duplicates().head(200)
    if cells.str.fullmatch(r"\d+\.? \d\d?\.? \d+\.?").mean() > 0.5:
        return False
    clocks = cells.str.extract(r"(\d{1,2}:\d\d(?:.{0,4}[AaPp][Mm])?)")[0]
    if clocks.nunique() > 1:
        return True
    pattern = (
        r"^\d{9,14}$|^\d{5}[.,]\d|e\+04$|^\d{8}[T:_ ]\d\d|\d[T ]\d\d?(?:[.h]\d\d|\s?[AP]M|Z?$)"
        r"|[日 ]\d\d?[时時点]"
    )
    return clocks.isna().all() and bool(cells.str.contains(pattern).mean() > 0.5)


def is_named(name: str, part: str) -> bool:
    return bool(re.fullmatch(_PART_NAMES[part], words(name)))


def _named(table: Table, part: str, taken: list[str]) -> str | None:
    named = [name for name in table.names if name not in taken and is_named(name, part)]
    for name in sorted(named, key=_subject):
        is_own = part == "hour" or not is_named(name, "hour")
        if is_own and _subject(name) != Subject.ISSUE:
            cells = table.cells[name].head(500)
            if whole_numbers(cells).notna().sum() > (cells != "").sum() / 2:
                return name
    return None


def _is_utc(name: str) -> bool:
    return bool({"utc", "gmt"} & set(words(name).split()))


def says_end(name: str) -> bool:
    return bool(_END_WORD.search(words(name))) and not re.search(r"\b(from|start)\b", words(name))
