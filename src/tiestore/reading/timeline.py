"""The times of a series' tables. What one table leaves open, the others settle."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo

import pandas as pd

from tiestore.errors import InputError
from tiestore.reading.dates import shared_orders
from tiestore.reading.layout import cell_kind, has_number
from tiestore.reading.notes import Notes
from tiestore.reading.options import parse_zone
from tiestore.reading.stamps import Stamps, distinct_dates
from tiestore.reading.stated_zones import says_standard_time, stated_zone
from tiestore.reading.statements import stated_side
from tiestore.reading.table import Table, plain, quoted
from tiestore.reading.time_columns import find_time_columns, says_end
from tiestore.reading.time_parts import read_stamps
from tiestore.reading.zones import Clock, standard_time

MAX_YEARS = 100
_HOUR = pd.Timedelta(hours=1)
Rows = tuple[Table, pd.Index]


@dataclass
class RowTimes:
    """The time of some rows of a table."""

    columns: list[str]
    clock: Clock
    notes: Notes


def read_timelines(parts: list[Rows], study_zone: tzinfo | None) -> list[RowTimes]:
    """``study_zone`` stands in where neither the config nor any of the files gives their zone."""
    tables = [table for table, _ in parts]
    names = [find_time_columns(table) for table in tables]
    notes = [Notes() for _ in parts]
    if len(parts) > 1:
        tables = _with_one_date_order(tables, names, notes[0])
    lines = []
    # Tables with other time columns or other keys may be another publisher's.
    alike = defaultdict(list)
    for table, (_, rows), columns, own in zip(tables, parts, names, notes, strict=True):
        stamps = _timed_rows(table, columns, read_stamps(table, columns, rows, own), own)
        lines.append(RowTimes(columns, Clock(stamps), own))
        key = tuple(map(plain, columns)), table.reading.stamp, table.reading.timezone
        alike[key].append((table, lines[-1]))
    for group in alike.values():
        _settle_numbering([line for _, line in group])
        _settle_side(group)
        _settle_zone(group, study_zone)
    return lines


def _with_one_date_order(tables: list[Table], names: list[list[str]], notes: Notes) -> list[Table]:
    dates = [
        distinct_dates(table.cells[columns[0]])
        if columns and not (table.reading.date_order or table.reading.time_format)
        else []
        for table, columns in zip(tables, names, strict=True)
    ]
    hint = " ".join(columns[0] for columns in names if columns)
    return [
        replace(table, reading=table.reading.model_copy(update={"date_order": order}))
        if order
        else table
        for table, order in zip(tables, shared_orders(dates, hint, tables, notes), strict=True)
    ]


def _timed_rows(table: Table, names: list[str], stamps: Stamps, notes: Notes) -> Stamps:
    """Leave out totals, headings and footnotes, but refuse a row whose time is merely wrong."""
    is_timed = stamps.wall.notna()
    untimed = table.cells.loc[is_timed.index[~is_timed]]
    if is_timed.any():
        untimed = untimed[has_number(untimed.drop(columns=names))]
    for row, cells in zip(untimed.index, untimed[names].to_numpy().tolist(), strict=True):
        if (cells and cell_kind(cells[0]) in ("time", "number")) or not is_timed.any():
            raise InputError(
                f"{table.source}, line {table.line(row)}: '{' '.join(cells)[:60]}' in "
                f"{quoted(names)} is not a time. Correct it, or set `time`, `date_order` or "
                "`time_format`."
            )
    lines = untimed.index.unique() // table.rows_per_line
    if len(untimed) > max(20 * table.rows_per_line, len(is_timed) / 4):
        raise InputError(
            f"{table.source}: {lines.nunique():,} rows have no time in {quoted(names)}, first line "
            f"{lines[0]}. Give every row its time, or set `time` or `time_format`."
        )
    if not untimed.empty:
        notes.warn(f"Rows with no time are left out: {lines.nunique()}, first line {lines[0]}.")
    wall = stamps.wall[is_timed]
    if wall.max().year - wall.min().year > MAX_YEARS:
        raise InputError(
            f"{table.source}: its times run from {wall.min()} (line {table.line(wall.idxmin())}) "
            f"to {wall.max()} (line {table.line(wall.idxmax())}), beyond the limit of {MAX_YEARS} "
            "years. Correct or remove the stray rows."
        )
    kept = {
        key: part[is_timed] for key, part in vars(stamps).items() if isinstance(part, pd.Series)
    }
    return replace(stamps, **kept)


def _settle_numbering(lines: list[RowTimes]) -> None:
    """A part of a day that happens to lack hour 0 is still numbered from 0 if the rest is."""
    if all(line.clock.stamps.marks == "numbered" for line in lines):
        return
    for line in lines:
        stamps = line.clock.stamps
        if stamps.shift_if_from_zero:
            wall = stamps.wall + stamps.shift_if_from_zero
            line.clock.stamps = replace(stamps, wall=wall, marks=None)
            line.notes.reading = [text for text in line.notes.reading if "from 1" not in text]


def _settle_side(group: list[tuple[Table, RowTimes]]) -> None:
    """Which end of its interval each time is."""
    open_lines, shown = [], set()
    for table, line in group:
        stamps, source = line.clock.stamps, f"time from {quoted(line.columns)}"
        if stamps.marks in ("numbered", "counted"):
            is_hourly = stamps.marks == "numbered" and stamps.wall.dt.minute.eq(0).all()
            if table.reading.stamp == "start" and is_hourly:
                line.clock.stamps = replace(stamps, wall=stamps.wall + _HOUR)
            if line.columns:
                line.notes.tell(source)
            continue
        named = "end" if any(map(says_end, line.columns)) else None
        if side := table.reading.stamp or stamps.marks or named or stated_side(table):
            line.clock.is_end = side == "end"
            line.notes.tell(f"{source}, at each interval's {side}")
            shown.add(side)
        else:
            open_lines.append(line)
    if not open_lines:
        return
    notes = open_lines[0].notes
    source = f"time from {quoted(open_lines[0].columns)}"
    if len(shown) == 1:
        sides: list[str | None] = [side := shown.pop()] * len(open_lines)
        notes.tell(f"{source}, at each interval's {side}")
    else:
        sides = _sides_by_span([line.clock.stamps for line in open_lines], source, notes)
    for line, side in zip(open_lines, sides, strict=True):
        line.clock.is_end, line.clock.may_be_end = side == "end", side is None


def _sides_by_span(all_stamps: list[Stamps], source: str, notes: Notes) -> list[str | None]:
    """Whole days of interval ends run from one step after midnight to midnight."""
    own = [_span_shows(stamps.wall, stamps.offset_s) for stamps in all_stamps]
    votes = Counter(own)
    wall = pd.concat([stamps.wall for stamps in all_stamps], ignore_index=True)
    if len(own) > 1 and not (votes["start"] or votes["end"]):
        votes[_span_shows(wall, all_stamps[0].offset_s)] += 1
    step = _step(wall)
    if votes["end"] > votes["start"]:
        notes.tell(f"{source}, at each interval's end, as the rows run up to midnight")
        if step == _HOUR or votes["start"]:
            notes.warn(
                "The times are read as the ends of their intervals, because the rows run from "
                "one step after midnight to midnight; `stamp` settles it."
            )
        return ["end"] * len(own)
    notes.tell(f"{source}, at each interval's start (assumed; `stamp` settles it)")
    first = wall.min()
    if votes["end"] or (first - first.normalize() == step and (step < _HOUR or first.day == 1)):
        notes.warn(
            "The times are read as the starts of their intervals, although rows that begin one "
            "step after midnight may be ends; `stamp` settles it."
        )
    return [None] * len(own)


def _step(wall: pd.Series) -> pd.Timedelta | None:
    steps = wall.drop_duplicates().nsmallest(200).diff().dropna()
    return steps.mode().min() if len(steps) else None


def _span_shows(wall: pd.Series, offset_s: pd.Series | None) -> str | None:
    first, last = wall.min(), wall.max()
    lead, step = first - first.normalize(), _step(wall)
    if not lead:
        return "start" if last != last.normalize() else None
    # Days of UTC, shown an hour ahead of it, run from 01:00 to 00:00 as well.
    is_utc_day = offset_s is not None and offset_s.iloc[0] == lead.total_seconds()
    return "end" if lead == step and last == last.normalize() and not is_utc_day else None


def _has_offsets(line: RowTimes) -> bool:
    offset_s = line.clock.stamps.offset_s
    return offset_s is not None and bool(offset_s.notna().all())


def _settle_zone(group: list[tuple[Table, RowTimes]], study_zone: tzinfo | None) -> None:
    stated = [
        parse_zone(table.reading.timezone)
        if table.reading.timezone
        else stated_zone(
            table, line.columns, line.clock.stamps, Notes() if _has_offsets(line) else line.notes
        )
        for table, line in group
    ]
    named = list(dict.fromkeys(filter(None, stated)))
    is_standard = any(says_standard_time(table, line.columns) for table, line in group)
    for (table, line), own in zip(group, stated, strict=True):
        stamps, notes = line.clock.stamps, line.notes
        zone = own or (named[0] if len(named) == 1 else None)
        line.clock.is_zone_assumed = not (_has_offsets(line) or zone)
        if _has_offsets(line):
            notes.tell("times carry their UTC offset")
            zone = UTC
        elif zone:
            notes.tell(
                f"times in {zone}" + ("" if table.reading.timezone else ", as the file says")
            )
        elif study_zone and is_standard:
            zone = standard_time(study_zone, stamps.wall.iloc[0].year)
            notes.tell(f"times in the standard time of {study_zone} (`timezone` settles it)")
        else:
            zone = study_zone
            taken = f"times taken to be in {zone}" if zone else "times taken as UTC"
            notes.tell(f"{taken} (the file names no zone; `timezone` settles it)")
            if named:
                notes.warn(
                    f"Some files name no zone, and the others name {quoted([*map(str, named)])}; "
                    "`timezone` settles it."
                )
        line.clock.zone = zone
