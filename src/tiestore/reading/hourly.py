"""A table's columns as hourly means."""

from dataclasses import dataclass, replace
from datetime import UTC, tzinfo

import pandas as pd

from tiestore.errors import InputError
from tiestore.reading.layout import cell_kind
from tiestore.reading.notes import Notes
from tiestore.reading.numbers import read_numbers, without_sentinels
from tiestore.reading.options import parse_zone
from tiestore.reading.stamps import Stamps
from tiestore.reading.table import Table, quoted
from tiestore.reading.time_columns import find_time_columns, read_stamps, says_end
from tiestore.reading.zones import stated_zone, to_instants

MAX_YEARS = 100
_HOUR = pd.Timedelta(hours=1)


@dataclass
class Timeline:
    """The time of some rows of a table."""

    columns: list[str]
    stamps: Stamps
    zone: tzinfo | None
    is_end: bool
    notes: Notes


def read_timeline(table: Table, rows: pd.Index, study_zone: tzinfo | None) -> Timeline:
    """``study_zone`` stands in where neither the config nor the file gives the file's zone."""
    notes = Notes()
    names = find_time_columns(table)
    stamps = _timed_rows(table, names, read_stamps(table, names, rows, notes), notes)
    is_numbered = stamps.marks == "numbered"
    shown = stamps.marks or ("end" if any(map(says_end, names)) else None)
    side = table.reading.stamp or shown or "start"
    if is_numbered:
        if table.reading.stamp == "start" and stamps.wall.dt.minute.eq(0).all():
            stamps = replace(stamps, wall=stamps.wall + _HOUR)
        notes.tell(f"time from {quoted(names)}")
    else:
        basis = "" if table.reading.stamp or shown else " (assumed; `stamp` settles it)"
        notes.tell(f"time from {quoted(names)}, at each interval's {side}{basis}")
    stated = table.reading.timezone
    zone = parse_zone(stated) if stated else stated_zone(table, names, stamps)
    if stamps.offset_s is not None and stamps.offset_s.notna().all():
        notes.tell("times carry their UTC offset")
        zone = UTC
    elif zone:
        notes.tell(f"times in {zone}" + ("" if stated else ", as the file says"))
    else:
        zone = study_zone
        taken = f"times taken to be in {zone}" if zone else "times taken as they are"
        notes.tell(f"{taken} (the file names no zone; `timezone` settles it)")
    return Timeline(names, stamps, zone, side == "end" and not is_numbered, notes)


def _timed_rows(table: Table, names: list[str], stamps: Stamps, notes: Notes) -> Stamps:
    """Leave out totals, footnotes and the like, but refuse a row whose time is merely wrong."""
    is_timed = stamps.wall.notna()
    untimed = table.cells.loc[is_timed.index[~is_timed]]
    for line, cells in zip(untimed.index, untimed[names].itertuples(index=False), strict=True):
        if cell_kind(cells[0]) in ("time", "number") or not is_timed.any():
            raise InputError(
                f"{table.source}, line {line}: '{' '.join(cells)[:60]}' in {quoted(names)} is not "
                "a time. Correct it, or set `time`, `date_order` or `time_format`."
            )
    if len(untimed) > max(20, len(is_timed) / 4):
        raise InputError(
            f"{table.source}: {len(untimed):,} rows have no time in {quoted(names)}, first line "
            f"{untimed.index[0]}. Give every row its time, or set `time` or `time_format`."
        )
    if not untimed.empty:
        notes.warn(
            f"Rows with no time are left out: {len(untimed)}, first line {untimed.index[0]}."
        )
    wall = stamps.wall[is_timed]
    if wall.max().year - wall.min().year > MAX_YEARS:
        raise InputError(
            f"{table.source}: its times run from {wall.min()} (line {wall.idxmin()}) to "
            f"{wall.max()} (line {wall.idxmax()}), beyond the limit of {MAX_YEARS} years. "
            "Correct or remove the stray rows."
        )
    kept = {
        key: part[is_timed] for key, part in vars(stamps).items() if isinstance(part, pd.Series)
    }
    return replace(stamps, **kept)


def read_values(table: Table, timeline: Timeline, names: list[str], notes: Notes) -> pd.DataFrame:
    """The columns ``names`` by instant in UTC, sorted, each instant once."""
    rows = timeline.stamps.wall.index
    values = pd.DataFrame(
        {
            name: without_sentinels(read_numbers(table, name, rows, notes), table, notes)
            for name in names
        }
    )
    has_value = values.notna().any(axis=1)
    instants = to_instants(timeline.stamps, timeline.zone, timeline.is_end, has_value, notes)
    values, instants = values[instants.notna()], instants.dropna()
    if instants.duplicated().any():
        _check_repeats(table, timeline, values, instants, notes)
    values = values.groupby(instants).mean()
    _check_step(table, timeline, pd.DatetimeIndex(values.index), notes)
    return values


def _check_repeats(
    table: Table, timeline: Timeline, values: pd.DataFrame, instants: pd.Series, notes: Notes
) -> None:
    groups = values.groupby(instants)
    differs = (groups.transform("max") > groups.transform("min")).any(axis=1)
    if not differs.any():
        notes.tell(f"{instants.duplicated().sum():,} repeated rows counted once")
        return
    lines = instants.index[instants == instants[differs.idxmax()]]
    clash = f"lines {lines[0]} and {lines[1]} have the same time but different values"
    if differs.sum() <= max(2, len(differs) / 100):
        notes.warn(
            f"{differs.sum()} rows share their time with another and are averaged: {clash}. "
            "If the clocks changed then, set `timezone`."
        )
        return
    fix = "Remove the extra rows, or name all of the time's columns under `time`."
    for name in table.names:
        labels = list(table.cells.loc[lines, name].unique())
        is_label = name not in values and name not in timeline.columns and len(labels) > 1
        if is_label and table.cells[name].nunique() <= 2 * len(lines):
            fix = (
                f"If this is a long table, choose rows with `where: {{{name}: {labels[0]}}}`; "
                f"'{name}' holds {quoted(labels)}."
            )
            break
    raise InputError(f"{table.source}: {clash}. {fix}")


def _check_step(table: Table, timeline: Timeline, instants: pd.DatetimeIndex, notes: Notes) -> None:
    if len(instants) < 2:
        return
    minutes = (instants.to_series().diff().dropna().dt.total_seconds() / 60).round()
    step = minutes.mode().min()
    if step > 60:
        raise InputError(
            f"{table.source}: by {quoted(timeline.columns)} its rows are {step / 60:g} hours "
            "apart, and at most 1 hour will do. Export it hourly or finer, a row for each time, "
            "or name all of the time's columns under `time`."
        )
    notes.tell("hourly rows" if step == 60 else f"{step:g}-minute rows averaged to hours")


def rows_per_hour(instants: pd.DatetimeIndex) -> pd.Series:
    """Taken day by day, because publishers change their step in the middle of a file."""
    times = instants.to_series()
    step = times.diff(-1).abs().clip(upper=_HOUR).ffill().fillna(_HOUR)
    around = pd.concat([step, step.shift(1)], axis=1).min(axis=1)
    usual = step.groupby(times.dt.floor("D")).transform("median")
    return _HOUR / step.where(step <= usual, around.where(around <= usual, usual))


def hourly_means(values: pd.DataFrame, zone: tzinfo | None) -> pd.DataFrame:
    """Means by the instant at which each of ``zone``'s clock hours starts."""
    instants = pd.DatetimeIndex(values.index)
    wall = instants.tz_localize(UTC).tz_convert(zone or UTC).tz_localize(None)
    return values.groupby(instants - (wall - wall.floor("h"))).mean()
