"""A table's columns as hourly means."""

from dataclasses import dataclass
from datetime import UTC, tzinfo

import pandas as pd

from tiestore.errors import InputError
from tiestore.reading.long_tables import suggest_filter
from tiestore.reading.notes import Notes
from tiestore.reading.table import Table, quoted
from tiestore.reading.timeline import RowTimes
from tiestore.reading.zones import shared_instants

_HOUR = pd.Timedelta(hours=1)


@dataclass
class TimedColumns:
    """Some columns of a table, on the rows of a timeline."""

    table: Table
    timeline: RowTimes
    values: pd.DataFrame


def by_instant(stretches: list[TimedColumns], notes: Notes) -> list[pd.DataFrame]:
    """The values of one series' stretches by instant in UTC, sorted, each instant once."""
    clocks = [stretch.timeline.clock for stretch in stretches]
    has_value = [stretch.values.notna().any(axis=1) for stretch in stretches]
    frames = []
    for stretch, found in zip(stretches, shared_instants(clocks, has_value, notes), strict=True):
        values, instants = stretch.values[found.notna()], found.dropna()
        if instants.duplicated().any():
            _check_repeats(stretch.table, stretch.timeline, values, instants, notes)
        frames.append(values.groupby(instants).mean())
        _check_step(stretch.table, stretch.timeline, pd.DatetimeIndex(frames[-1].index), notes)
    return frames


def _check_repeats(
    table: Table, timeline: RowTimes, values: pd.DataFrame, instants: pd.Series, notes: Notes
) -> None:
    groups = values.groupby(instants)
    differs = (groups.transform("max") > groups.transform("min")).any(axis=1)
    if not differs.any():
        notes.tell(f"{instants.duplicated().sum():,} repeated rows counted once")
        return
    lines = [table.line(row) for row in instants.index[instants == instants[differs.idxmax()]]]
    clash = f"lines {lines[0]} and {lines[1]} have the same time but different values"
    if differs.sum() <= max(2, len(differs) / 100):
        notes.warn(
            f"{differs.sum()} rows share their time with another and are averaged: {clash}. "
            "If the clocks changed then, set `timezone`."
        )
        return
    wall = timeline.clock.stamps.wall
    if (wall == wall.dt.normalize()).all():
        raise InputError(
            f"{table.source}: {clash}, as no time of day was found beside "
            f"{quoted(timeline.columns)}. Name the columns of the date and the hour under `time`, "
            "and write hours like 7, 07:00 or 07-08."
        )
    fix = suggest_filter(table, values, instants, [*values, *timeline.columns])
    fix = fix or "Remove the extra rows, or name all of the time's columns under `time`."
    raise InputError(f"{table.source}: {clash}. {fix}")


def _check_step(table: Table, timeline: RowTimes, instants: pd.DatetimeIndex, notes: Notes) -> None:
    if len(instants) < 2:
        return
    minutes = (instants.to_series().diff().dropna().dt.total_seconds() / 60).round()
    step = minutes.mode().min()
    if step > 60:
        raise InputError(
            f"{table.source}: by {quoted(timeline.columns)} its rows are {step / 60:g} hours "
            "apart, and at most 1 hour will do. Export it hourly or finer, "
            "or name all of the time's columns under `time`. A row for each day needs a column "
            "for each of its 24, 48 or 96 times."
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
