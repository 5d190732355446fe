"""Put the columns of a table's time together."""

import re

import pandas as pd

from tiestore.errors import InputError
from tiestore.reading import undated
from tiestore.reading.dates import parse_dates
from tiestore.reading.notes import Notes
from tiestore.reading.periods import numbered
from tiestore.reading.stamps import Stamps, parse_stamps, whole_numbers, with_clock_times
from tiestore.reading.table import Table
from tiestore.reading.time_columns import TimeColumns, is_named, roles

_CLOCK_CELL = r"[:：]|[AaPp][Mm]$|[时時点]\d"


def read_stamps(table: Table, names: list[str], rows: pd.Index, notes: Notes) -> Stamps:
    columns = [table.cells[name].loc[rows] for name in names]
    # In a table that was unfolded, the format is that of the date alone.
    if table.reading.time_format and columns and table.rows_per_line == 1:
        return _formatted(_joined(columns, " "), table)
    found = roles(table, names) if names else TimeColumns([], [])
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
    return numbered(dates, of_day, is_named(found.of_day[0], "hour"), table, notes)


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
    if len(day) == 2 and is_named(str(day[0].name), "year"):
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
    restarts = numbers.diff().min() < 0 or is_named(str(of_day[0].name), "period")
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
