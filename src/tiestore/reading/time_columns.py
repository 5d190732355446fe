"""Find the columns that hold a table's time, and put them together."""

import re
import unicodedata

import pandas as pd

from tiestore.errors import InputError
from tiestore.reading.layout import cell_kind
from tiestore.reading.notes import Notes
from tiestore.reading.stamps import Stamps, parse_dates, parse_stamps
from tiestore.reading.table import Table, quoted

_PART_NAMES = {
    "year": r"year|yr|yyyy|jahr|an[ñn]?o|ann[ée]e|年份?",
    "month": r"month|mo|mon|monat|mes|mois|月份?",
    "day": r"day|dy|dd|tag|d[ií]a|jour|日",
    "hour": r"(\w+ )?(hours?|hr|hh|he|hourending|stunde|hora|heure|ora)( \w+){0,2}|h|time|小?时",
    "minute": r"minutes?|min|mi|分钟?",
    "period": r"(\w+ )?(period[eo]?|interval)( \w+)?|时段",
}
_TIME_WORD = re.compile(r"time|date|stamp|epoch|zeit|datum|fecha|时间|日期|^(day|utc|dt|ts)$")
_END_WORD = re.compile(r"\b(end|ending|ended|he|hourending|to|until|bis|ende|fin)\b|结束")
_DAY_S = 86400


def words(name: str) -> str:
    """A name as lower-case words: ``HourEnding_UTC`` gives ``hour ending utc``."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def find_time_columns(table: Table) -> list[str]:
    """One column of times; or date and time of day; or year, month, day and time of day."""
    if table.reading.time:
        return [table.find(name) for name in table.reading.time]
    spread = table.cells.iloc[:: max(1, len(table.cells) // 50), :60]
    dated, clocks = [], []
    for name in spread.columns:
        cells = [cell for cell in spread[name].tolist() if cell]
        times = [cell for cell in cells if cell_kind(cell) == "time" or _is_code(cell, name)]
        if len(times) > len(cells) / 2:
            if re.match(r"\d{1,2}:\d\d", times[len(times) // 2]):
                clocks.append(name)
            else:
                dated.append(name)
    distinct = {name: table.cells[name].nunique() for name in dated + clocks}
    timed = [name for name in dated if _has_time_of_day(table.cells[name])]
    if timed:
        # A column that says when a forecast was made changes far less often than the time.
        most = max(distinct[name] for name in timed)
        timed = [name for name in timed if distinct[name] > 0.8 * most]
        return [min(timed, key=lambda name: (not _is_utc(name), says_end(name)))]
    parts = {part: _named(table, part, dated) for part in _PART_NAMES}
    of_day = (
        sorted(clocks, key=says_end)[:1]
        or [name for part in ("hour", "minute", "period") if (name := parts[part])][:2]
    )
    if dated:
        return [max(dated, key=distinct.__getitem__), *of_day]
    day = [name for part in ("year", "month", "day") if (name := parts[part])]
    if len(day) == 3:
        return day + of_day
    raise InputError(
        f"{table.source}: found no time among the columns {quoted(table.names)}. Name its "
        "columns under `time`, and give `time_format` if it is an unusual one."
    )


def _is_code(cell: str, name: str) -> bool:
    """Digits that may be 20240131, Unix time or a spreadsheet's day count."""
    if not (_TIME_WORD.search(words(name)) or name.startswith("__index")):
        return False
    return bool(re.fullmatch(r"\d{8,14}|[2-7]\d{4}([.,]\d+)?|[2-7]\.\d+e\+04", cell))


def _has_time_of_day(column: pd.Series) -> bool:
    """Whether the cells differ in more than their dates."""
    cells = column.drop_duplicates().head(200)
    clocks = cells.str.extract(r"(\d{1,2}:\d\d(?:.{0,4}[AaPp][Mm])?)")[0]
    if clocks.nunique() > 1:
        return True
    pattern = (
        r"^\d{9,14}$|^\d{5}[.,]\d|e\+04$|^\d{8}[T:_ ]\d\d|\d[T ]\d\d?(?:[.h]\d\d|\s?[AP]M|Z?$)"
    )
    return clocks.isna().all() and bool(cells.str.contains(pattern).mean() > 0.5)


def _named(table: Table, part: str, taken: list[str]) -> str | None:
    for name in table.names:
        if name not in taken and re.fullmatch(_PART_NAMES[part], words(name)):
            numbers = _whole_numbers(table.cells[name].head(500))
            if numbers.notna().mean() > 0.5:
                return name
    return None


def _is_utc(name: str) -> bool:
    return bool({"utc", "gmt"} & set(words(name).split()))


def says_end(name: str) -> bool:
    return bool(_END_WORD.search(words(name))) and not re.search(r"\b(from|start)\b", words(name))


def read_stamps(table: Table, names: list[str], rows: pd.Index, notes: Notes) -> Stamps:
    columns = [table.cells[name].loc[rows] for name in names]
    if table.reading.time_format:
        return _formatted(_joined(columns, " "), table)
    if len(columns) == 1:
        return _counted(columns[0], notes) or parse_stamps(columns[0], table, notes)
    is_split = len(columns) >= 3 and _whole_numbers(columns[1]).between(1, 12).mean() > 0.5
    is_split = is_split and _whole_numbers(columns[0]).between(0, 2200).mean() > 0.5
    if is_split:
        dates = _joined([_whole_numbers(part).astype("str") for part in columns[:3]], "-")
    else:
        # Workbooks give a date as its midnight.
        dates = columns[0].str.replace(r"[T ]0?0:00(:00)?$| 12:00(:00)? AM$", "", regex=True)
    of_day = columns[3 if is_split else 1 :]
    dates = dates.fillna("")
    if not of_day:
        return Stamps(parse_dates(dates, table, notes))
    if of_day[0].str.contains(r":|[AaPp][Mm]$").mean() > 0.5:
        return parse_stamps(dates + " " + of_day[0].where(of_day[0] != "", "?:"), table, notes)
    return _numbered(parse_dates(dates, table, notes), of_day, table, notes)


def _joined(columns: list[pd.Series], mark: str) -> pd.Series:
    text = columns[0]
    for column in columns[1:]:
        text = text + mark + column
    return text


def _whole_numbers(column: pd.Series) -> pd.Series:
    digits = column.str.replace(r"^(?i:HE? ?)|(?:[.,]0+|\*| ?DST)$", "", regex=True)
    return digits.where(digits.str.fullmatch("[0-9]{1,9}")).astype("int64[pyarrow]").astype("Int64")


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


def _numbered(dates: pd.Series, of_day: list[pd.Series], table: Table, notes: Notes) -> Stamps:
    """Dates with numbered hours or periods, and perhaps minutes or quarters within each hour."""
    number = _whole_numbers(of_day[0]).astype(float).where(dates.notna())
    name = str(of_day[0].name)
    if number.isna().all():
        return Stamps(dates + pd.to_timedelta(number, unit="s"))
    is_hour = bool(re.fullmatch(_PART_NAMES["hour"], words(name))) or len(of_day) > 1
    if is_hour and number.median() >= 100 and (number.dropna() % 100 < 60).all():
        seconds = number // 100 * 3600 + number % 100 * 60
        marks = "end" if seconds.max() == _DAY_S and seconds.min() > 0 else None
        return Stamps(dates + pd.to_timedelta(seconds, unit="s"), marks=marks)
    first = min(number.min(), 1)
    lengths = number.groupby(dates).transform("max") + 1 - first
    usual = 24 if is_hour and lengths.median() <= 25 else _periods_per_day(lengths, name, table)
    number = number.where(number - first < usual * 25 / 24)
    seconds = (number - first) * _DAY_S / usual
    if first == 1:
        notes.tell(f"'{name}' numbers the day's {usual} intervals from 1")
    if len(of_day) > 1:
        within = _whole_numbers(of_day[1]).astype(float).where(dates.notna())
        if within.min() == 1 and within.max() in (2, 4, 6, 12):
            seconds += (within - 1) * 3600 / within.max()
        else:
            # Minutes that run up to 60 are the ends of their intervals.
            lead = within.min() if within.max() == 60 else 0
            seconds += (within.where(within <= 60) - lead) * 60
    is_odd_day = (lengths - usual).abs() == usual / 24
    return Stamps(
        dates + pd.to_timedelta(seconds, unit="s"),
        marks="numbered" if first == 1 else None,
        midnight=dates.where(is_odd_day) if is_odd_day.any() else None,
    )


def _periods_per_day(lengths: pd.Series, name: str, table: Table) -> int:
    usual = int(lengths.mode().max()) if lengths.notna().any() else 24
    if usual % 24 or 1440 % usual:
        raise InputError(
            f"{table.source}: '{name}' counts {usual} periods a day, which do not divide into "
            "hours. Name the time's columns under `time`."
        )
    return usual
