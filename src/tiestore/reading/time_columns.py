"""Find the columns that hold a table's time, and put them together."""

import re
import unicodedata
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tiestore.errors import InputError
from tiestore.reading import undated
from tiestore.reading.dates import parse_dates
from tiestore.reading.layout import cell_kind
from tiestore.reading.notes import Notes
from tiestore.reading.periods import numbered
from tiestore.reading.stamps import Stamps, parse_stamps, whole_numbers, with_clock_times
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
_CLOCK_CELL = r"[:：]|[AaPp][Mm]$|[时時点]\d"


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
        return _roles(table, [table.find(name) for name in table.reading.time])
    dated: list[str] = []
    clocks: list[str] = []
    for name in dict.fromkeys([*table.names[:60], *table.names[-5:]]):
        cells = _sample(table.cells[name])
        times = [cell for cell in cells if cell_kind(cell) == "time" or _is_code(cell, name)]
        if len(times) > len(cells) / 2 and cells[0] not in ("0", "1"):
            are_clocks = sum(bool(_CLOCK.match(cell)) for cell in times) > len(times) / 4
            (clocks if are_clocks else dated).append(name)
    distinct = {name: table.cells[name].nunique() for name in dated}
    timed = [name for name in dated if _has_time_of_day(table.cells[name])]
    if timed:
        # A column that says when a forecast was made changes far less often than the time.
        most = max(distinct[name] for name in timed)
        timed = [name for name in timed if distinct[name] > 0.8 * most]
        return TimeColumns([min(timed, key=lambda n: (not _is_utc(n), says_end(n)))], [], True)
    parts = {part: _named(table, part, dated) for part in _PART_NAMES}
    day = [max(dated, key=distinct.__getitem__)] if dated else []
    for wanted in _DAY_PARTS:
        if not day and all(parts[part] for part in wanted):
            day = [own for part in wanted if (own := parts[part])]
    of_day = (
        sorted(clocks, key=says_end)[:1]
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


def _roles(table: Table, names: list[str]) -> TimeColumns:
    """What each of the named columns is."""
    for wanted in _DAY_PARTS[:3]:
        pairs = list(zip(wanted, names, strict=False))
        if len(pairs) == len(wanted) and all(_is_named(name, part) for part, name in pairs):
            return TimeColumns(names[: len(wanted)], names[len(wanted) :])
    first, *rest = (pd.Series(_sample(table.cells[name]), dtype="str") for name in names)
    numbers = whole_numbers(first).astype(float)
    is_split = len(names) >= 3 and whole_numbers(rest[0]).astype(float).between(1, 12).mean() > 0.5
    if is_split and numbers.between(0, 2200).mean() > 0.5:
        return TimeColumns(names[:3], names[3:])
    is_count = numbers.notna().mean() > 0.5 and numbers.min() < 20_000
    is_day = _is_named(names[0], "day") or _is_named(names[0], "day of year")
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


def _is_named(name: str, part: str) -> bool:
    return bool(re.fullmatch(_PART_NAMES[part], words(name)))


def _named(table: Table, part: str, taken: list[str]) -> str | None:
    for name in table.names:
        is_own = part == "hour" or not _is_named(name, "hour")
        if name not in taken and is_own and _is_named(name, part):
            cells = table.cells[name].head(500)
            if whole_numbers(cells).notna().sum() > (cells != "").sum() / 2:
                return name
    return None


def _is_utc(name: str) -> bool:
    return bool({"utc", "gmt"} & set(words(name).split()))


def says_end(name: str) -> bool:
    return bool(_END_WORD.search(words(name))) and not re.search(r"\b(from|start)\b", words(name))


def read_stamps(table: Table, names: list[str], rows: pd.Index, notes: Notes) -> Stamps:
    columns = [table.cells[name].loc[rows] for name in names]
    # In a table that was unfolded, the format is that of the date alone.
    if table.reading.time_format and columns and table.rows_per_line == 1:
        return _formatted(_joined(columns, " "), table)
    found = _roles(table, names) if names else TimeColumns([], [])
    day, of_day = columns[: len(found.day)], columns[len(found.day) :]
    if len(day) == 1 and not of_day:
        return _counted(day[0], notes) or parse_stamps(day[0], table, notes)
    is_clock = bool(of_day) and of_day[0].head(2000).str.contains(_CLOCK_CELL).mean() > 0.4
    if day:
        dates = _dates(day, table, notes)
    elif (position := _place_in_day(of_day, is_clock)) is not None:
        dates = undated.days_from_start(position, table)
        notes.tell("days counted from `start`")
        undated.warn_of_labels(table, rows, notes)
    else:
        return undated.counted_rows(table, names[0] if names else None, rows, notes)
    if not of_day:
        return Stamps(dates)
    if is_clock:
        return with_clock_times(dates, of_day[0].where(of_day[0] != "", "?"))
    return numbered(dates, of_day, _is_named(found.of_day[0], "hour"), table, notes)


def _dates(day: list[pd.Series], table: Table, notes: Notes) -> pd.Series:
    if table.reading.time_format:
        return _formatted(_joined(day, " "), table).wall.dt.as_unit("s")
    if len(day) == 1:
        if whole_numbers(day[0].head(2000)).astype(float).lt(20_000).mean() > 0.5:
            notes.tell("days counted from `start`")
            return undated.numbered_days(whole_numbers(day[0]), table)
        # Workbooks give a date as its midnight.
        text = day[0].str.replace(r"[T ]0?0:00(:00(\.0+)?)?$| 12:00(:00)? AM$", "", regex=True)
        return parse_dates(text, table, notes, str(day[0].name))
    numbers = [whole_numbers(part) for part in day]
    if len(day) == 2 and _is_named(str(day[0].name), "year"):
        new_year = parse_dates((numbers[0].astype("str") + "-1-1").fillna(""), table, notes)
        return new_year + pd.to_timedelta(numbers[1].astype(float) - 1, unit="D")
    text = _joined([part.astype("str") for part in numbers], "-")
    return parse_dates((text if len(day) == 3 else "--" + text).fillna(""), table, notes)


def _place_in_day(of_day: list[pd.Series], is_clock: bool) -> pd.Series | None:
    """A number that starts again each day; None if the column counts on, or there is none."""
    if not of_day:
        return None
    if is_clock:
        any_day = pd.Series(pd.Timestamp("2000-01-01"), of_day[0].index)
        return (with_clock_times(any_day, of_day[0]).wall - any_day).dt.total_seconds()
    numbers = whole_numbers(of_day[0]).astype(float)
    restarts = numbers.diff().min() < 0 or _is_named(str(of_day[0].name), "period")
    is_day = restarts and numbers.nunique() in (24, 48, 96, 144, 288)
    return numbers if is_day or len(of_day) > 1 else None


def _joined(columns: list[pd.Series], mark: str) -> pd.Series:
    text = columns[0]
    for column in columns[1:]:
        text = text + mark + column
    return text


def _formatted(text: pd.Series, table: Table) -> Stamps:
    form = table.reading.time_format or ""
    has_offset = "%z" in form.lower()
    try:
        times = pd.to_datetime(text, format=form, errors="coerce", utc=has_offset)
    except (ValueError, re.error) as error:
        raise InputError(f"{table.source}: `time_format` is not usable ({error}).") from None
    offset_s = pd.Series(0.0, text.index) if has_offset else None
    return Stamps(times.dt.tz_localize(None), offset_s)


def _counted(column: pd.Series, notes: Notes) -> Stamps | None:
    """Times given as a count of seconds since 1970 or of a spreadsheet's days."""
    if pd.to_numeric(column.head(50).str.replace(",", "."), errors="coerce").isna().mean() > 0.5:
        return None
    counts = pd.to_numeric(column.str.replace(",", "."), errors="coerce").astype(float)
    middle = counts.median()
    if 2e4 < middle < 8e4:
        notes.tell("times as a spreadsheet's day numbers")
        minutes = (counts.where(counts.between(2e4, 8e4)) * 1440).round()
        return Stamps(pd.Timestamp("1899-12-30") + pd.to_timedelta(minutes, unit="min"))
    for per_second in (1, 1000):
        # Later than this, ten digits are a date and an hour: 1980010100.
        if 1e8 < middle / per_second < 1.95e9:
            notes.tell("Unix time")
            seconds = (counts / per_second).where(lambda count: count.between(0, 4e9))
            return Stamps(pd.to_datetime(seconds, unit="s"), pd.Series(0.0, column.index))
    return None
