"""A case's table of hours or days, given as a DataFrame."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import pandas as pd
import xarray as xr

from tiestore.errors import InputError, suggest
from tiestore.formats import days_table, hours_table
from tiestore.schema.system import System


def hours_of_frame(frame: pd.DataFrame, system: System) -> xr.Dataset:
    series = system.series_needed
    rows = hourly_rows(frame, system, list(series))
    with _counting_rows():
        return hours_table.hours_of_rows(rows, list(system.regions), series, "hours")


def days_of_frame(frame: pd.DataFrame, system: System) -> xr.Dataset:
    series = system.series_needed
    rows = _long(frame, system, "days")
    rows = _columns(rows, [*days_table.COLUMNS, *series], ("day", "region"), "days")
    with _counting_rows():
        return days_table.days_of_rows(rows, list(system.regions), series, "days")


def hourly_rows(
    frame: pd.DataFrame, system: System, needed: Sequence[str], optional: Sequence[str] = ()
) -> pd.DataFrame:
    """``time`` is what the clock showed, with ``offset_s`` beside it if the times have a zone."""
    rows = _long(frame, system, "hours")
    present = [name for name in (*hours_table.RENEWABLE_COLUMNS, *optional) if name in rows]
    columns = list(dict.fromkeys([*hours_table.COLUMNS, *present, *needed]))
    times = rows.get("time")
    rows = _columns(rows, columns, ("time", "region"), "hours")
    return rows.assign(**_clock(times))


def _long(frame: pd.DataFrame, system: System, source: str) -> pd.DataFrame:
    """With its index among its columns, and a row for each region."""
    if not isinstance(frame, pd.DataFrame) or frame.empty:
        given = "an empty one" if isinstance(frame, pd.DataFrame) else type(frame).__name__
        raise InputError(f"{source}: expected a pandas DataFrame with rows, not {given}.")
    if isinstance(frame.index, pd.DatetimeIndex) and "time" not in frame:
        frame = frame.rename_axis("time")
    if frame.columns.has_duplicates:
        twice = frame.columns[frame.columns.duplicated()][0]
        raise InputError(f"{source}: there are two columns {twice!r}. Keep one.")
    if frame.columns.nlevels > 1:
        frame = _stacked(frame, system, source)
    levels = [name for name in frame.index.names if name and name not in frame]
    rows = (frame.reset_index(levels) if levels else frame).reset_index(drop=True)
    if "region" not in rows and len(system.regions) == 1:
        rows["region"] = next(iter(system.regions))
    return rows


def _stacked(frame: pd.DataFrame, system: System, source: str) -> pd.DataFrame:
    """From columns by region and series, in either order. A series that a region lacks is 0."""
    levels = [set(map(str, frame.columns.unique(at))) for at in range(frame.columns.nlevels)]
    at = next((at for at, names in enumerate(levels) if names & set(system.regions)), None)
    if at is None or len(levels) > 2:
        raise InputError(
            f"{source}: columns on several levels must be a region and a series, such as "
            f"('{next(iter(system.regions))}', 'load_mw')."
        )
    powers = [name for name in levels[1 - at] if name in ("load_mw", "wind_mw", "pv_mw")]
    powers += ["renewable_mw"] * ("renewable_mw" in levels[1 - at] and powers == ["load_mw"])
    parts = []
    for region in frame.columns.unique(at):
        own = frame.xs(region, axis=1, level=at)
        zeros = {name: 0.0 for name in powers if name not in own}
        parts.append(own.assign(region=region, **zeros))
    return pd.concat(parts)


def _columns(
    rows: pd.DataFrame, columns: Sequence[str], names: Sequence[str], source: str
) -> pd.DataFrame:
    """``names`` are text, and all others numbers."""
    found = {}
    for column in columns:
        if column not in rows:
            hint = suggest(column, rows.columns.difference(columns, sort=False))
            raise InputError(
                f"{source}: there is no column '{column}'. It needs {', '.join(columns)}. "
                f"{hint * hint.startswith('Did')}".strip()
            )
        given = rows[column]
        if column in names:
            found[column] = given.astype(str).where(given.notna())
            continue
        found[column] = pd.to_numeric(given, errors="coerce").astype(float)
        if (is_wrong := given.notna() & ~np.isfinite(found[column])).any():
            at = is_wrong.idxmax()
            raise InputError(f"{source}, row {at}: {column} is '{given[at]}'. Give a number.")
    return pd.DataFrame(found)


def _clock(given: pd.Series) -> dict[str, pd.Series]:
    if not pd.api.types.is_datetime64_any_dtype(given):
        return _clock_of_text(given.astype(str))
    if given.dt.tz is None:
        return {"time": given}
    wall = given.dt.tz_localize(None)
    return {"time": wall, "offset_s": (wall - given.dt.tz_convert(None)).dt.total_seconds()}


def _clock_of_text(text: pd.Series) -> dict[str, pd.Series]:
    """Only year-first times are taken, since 01/02/2024 could be either month."""
    parts = text.str.extract(r"^(\d{4}-\d\d-\d\d(?:[ T][\d:.]+)?)\s*(Z|[+-]\d\d:?\d\d)?$")
    wall = pd.to_datetime(parts[0], format="ISO8601", errors="coerce")
    has_offset = parts[1].notna()
    if (is_wrong := wall.isna() | (has_offset != has_offset.iloc[0])).any():
        at = is_wrong.idxmax()
        raise InputError(
            f"hours, row {at}: time is '{text[at]}'. Give datetimes, or text like 2024-01-31 "
            "18:00, with an offset from UTC in every row or in none."
        )
    if not has_offset.any():
        return {"time": wall}
    instants = pd.to_datetime(text, format="ISO8601", utc=True).dt.tz_convert(None)
    return {"time": wall, "offset_s": (wall - instants).dt.total_seconds()}


@contextmanager
def _counting_rows() -> Iterator[None]:
    """The checks are those of a file, which has lines where a frame has rows."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error).replace(", line", ", row", 1)) from None
