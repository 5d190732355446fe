"""A case's table of hours in order.

In memory it is one long "day", so that the same constraints and checks serve both kinds of case.
"""

import logging
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from tiestore.errors import InputError
from tiestore.formats.files import write_csv
from tiestore.formats.long_table import (
    check_filled,
    column_key,
    find_table,
    parse_columns,
    with_known_regions,
)
from tiestore.formats.saved_table import read_as_written
from tiestore.reading.notes import Notes
from tiestore.reading.time_parts import read_stamps

COLUMNS = ["time", "region", "load_mw"]
RENEWABLE_COLUMNS = ["renewable_mw", "wind_mw", "pv_mw"]
HOURS_A_YEAR = 8760
MAX_HOURS = 60 * HOURS_A_YEAR
_HOUR = np.timedelta64(1, "h")
_RESERVES = ["reserve_up_mw", "reserve_down_mw"]
# Hours that go missing by chance seldom leave one standing alone.
_MOST_LONE_SHARE = 0.1
_HOURS_FOR_A_GAP = 14 * 24
logger = logging.getLogger(__name__)


def hours_dataset(
    times: np.ndarray,
    regions: list[str],
    columns: Mapping[str, np.ndarray],
    offset_s: np.ndarray | None = None,
) -> xr.Dataset:
    """``times`` are what the clock showed, in order, and ``columns`` are by (hour, region).

    ``gap_h`` counts the hours missing before each hour, and ``stamp`` is its name in tables.
    """
    times = times.astype("datetime64[s]")
    stamps = np.char.replace(np.datetime_as_string(times, "m"), "T", " ")
    instants = times
    if offset_s is not None:
        instants = times - offset_s.astype("timedelta64[s]")
        minutes = (offset_s // 60).astype(int)
        names = {
            m: f"{'-' if m < 0 else '+'}{abs(m) // 60:02}:{abs(m) % 60:02}" for m in set(minutes)
        }
        stamps = np.char.add(stamps, [names[each] for each in minutes])
    given = dict(columns)
    if "renewable_mw" not in given:
        given["renewable_mw"] = np.sum(
            [given[name] for name in ("wind_mw", "pv_mw") if name in given], axis=0
        )
    given |= dict.fromkeys(_RESERVES, np.zeros((len(times), len(regions))))
    return xr.Dataset(
        {name: (("day", "hour", "region"), values[None]) for name, values in given.items()}
        | {"weight": ("day", [HOURS_A_YEAR / len(times)])},
        {
            "day": ["history"],
            "hour": np.arange(len(times)),
            "region": np.array(regions, dtype=object),
            "time": ("hour", times),
            "stamp": ("hour", stamps.astype(object)),
            "gap_h": ("hour", np.r_[0.0, np.diff(instants) / _HOUR - 1]),
        },
    )


def has_frequent_gaps(hours: xr.Dataset) -> bool:
    """More than one a fortnight: storage that could fill in each would pay for itself by that."""
    return bool(np.count_nonzero(hours["gap_h"][1:]) * _HOURS_FOR_A_GAP > hours.sizes["hour"])


def read_hours(path: Path, regions: list[str], series: Mapping[str, list[str]]) -> xr.Dataset:
    rows, source = _as_written(path, series) or _as_saved(path, series)
    return hours_of_rows(rows, regions, series, source)


def hours_of_rows(
    rows: pd.DataFrame, regions: list[str], series: Mapping[str, list[str]], source: str
) -> xr.Dataset:
    """Messages name a row by its index."""
    values = [name for name in rows if name not in ("time", "region", "offset_s")]
    parts = [name for name in RENEWABLE_COLUMNS if name in rows]
    check_filled(rows, [*COLUMNS, *parts], source)
    rows = with_known_regions(rows, regions, series, source)
    _check_renewables(rows, parts, source)
    offset_s = rows["offset_s"] if "offset_s" in rows else pd.Series(0, rows.index)
    rows["instant"] = rows["time"] - pd.to_timedelta(offset_s, "s")
    _check_times(rows, regions, source)
    rows = rows.sort_values(["instant", "region"])
    first = rows.iloc[:: len(regions)]
    hours = hours_dataset(
        first["time"].to_numpy(),
        sorted(regions),
        {name: rows[name].to_numpy(float).reshape(-1, len(regions)).copy() for name in values},
        first["offset_s"].to_numpy() if "offset_s" in rows else None,
    )
    _check_steps(hours["gap_h"].values[1:], first.index, source)
    if len(first) < 360 * 24:
        logger.warning(
            "warning: %s: %s hours are less than a year. Yearly figures are scaled up from them.",
            source,
            f"{len(first):,}",
        )
    return hours


def write_hours(path: Path, hours: xr.Dataset, series: Iterable[str] = ()) -> None:
    names = ["load_mw", *(name for name in RENEWABLE_COLUMNS if name in hours), *series]
    regions = hours["region"].values
    keys = {
        "time": np.repeat(hours["stamp"].values, len(regions)),
        "region": np.tile(regions, hours.sizes["hour"]),
    }
    values = {name: hours[name].transpose(..., "hour", "region").values.ravel() for name in names}
    write_csv(path, pd.DataFrame(keys | values))


def _as_written(path: Path, series: Mapping[str, list[str]]) -> tuple[pd.DataFrame, str] | None:
    """The quick way, for a plain file with plain times."""
    rows = read_as_written(path, [*COLUMNS, *series], ("time", "region"))
    if (
        rows is None
        or rows.empty
        or not rows["time"].str.fullmatch(r"\d{4}-[\d-]+[ T][\d:]+").all()
    ):
        return None
    known = [*COLUMNS, *(name for name in RENEWABLE_COLUMNS if name in rows), *series]
    others = [column_key(name) for name in rows if name not in known]
    is_numeric = all(pd.api.types.is_numeric_dtype(rows[name]) for name in known[2:])
    times = pd.to_datetime(rows["time"], format="ISO8601", errors="coerce")
    if (
        times.isna().any()
        or not is_numeric
        or (rows["region"] == "").any()
        or set(others) & set(map(column_key, RENEWABLE_COLUMNS))
    ):
        return None
    return rows[known].assign(time=times).set_axis(rows.index + 2), str(path)


def _as_saved(path: Path, series: Mapping[str, list[str]]) -> tuple[pd.DataFrame, str]:
    table = find_table(path, [*COLUMNS, *series], "hours", RENEWABLE_COLUMNS)
    by_key = {column_key(name): name for name in table.names}
    parts = [name for name in RENEWABLE_COLUMNS if column_key(name) in by_key]
    rows = parse_columns(table, [*COLUMNS, *parts, *series], ("time", "region"))
    if rows.empty:
        raise InputError(f"{table.source}: it has no hours. Add a row for each hour and region.")
    notes = Notes()
    stamps = read_stamps(table, [by_key["time"]], rows.index, notes)
    for warning in notes.warnings:
        logger.warning("warning: %s: %s.", table.source, warning.partition(";")[0])
    if (is_wrong := stamps.wall.isna()).any():
        line = is_wrong.idxmax()
        raise InputError(
            f"{table.source}, line {line}: '{table.cells[by_key['time']][line]}' is no time. Write "
            "it like 2024-01-31 18:00."
        )
    rows["time"] = stamps.wall
    if stamps.offset_s is not None and stamps.offset_s.notna().all():
        rows["offset_s"] = stamps.offset_s
    return rows, table.source


def _check_renewables(rows: pd.DataFrame, parts: list[str], source: str) -> None:
    if not parts:
        raise InputError(
            f"{source}: there is no column 'renewable_mw'. Add it, or wind_mw and pv_mw; "
            "zeros will do."
        )
    for name in parts:
        if (is_negative := rows[name] < 0).any():
            line = is_negative.idxmax()
            raise InputError(
                f"{source}, line {line}: {name} cannot be {rows[name][line]:g}. Give 0 or more."
            )
    if len(parts) > 1 and parts[0] == "renewable_mw":
        excess = rows[parts[1:]].sum(axis=1) - rows["renewable_mw"] * 1.001 > 0.2
        if excess.any():
            raise InputError(
                f"{source}, line {excess.idxmax()}: renewable_mw is less than "
                f"{' + '.join(parts[1:])}, which it includes. Correct it, or remove the column."
            )


def _check_steps(gap_h: np.ndarray, lines: pd.Index, source: str) -> None:
    """``gap_h`` lies between each row and the next. A longer step would count as one hour."""
    has_gap = gap_h > 0
    is_lone = has_gap & np.r_[has_gap[1:], has_gap.all()]
    if is_lone.mean() > _MOST_LONE_SHARE:
        step_h = pd.Series(gap_h[is_lone] + 1).mode()[0]
        raise InputError(
            f"{source}, line {lines[is_lone.argmax() + 1]}: rows are {step_h:g} hours apart, but "
            "each stands for one hour. Give a row for every hour: repeat each row's values "
            "through its step, or interpolate them."
        )


def _check_times(rows: pd.DataFrame, regions: list[str], source: str) -> None:
    if (is_repeat := rows.duplicated(["instant", "region"])).any():
        line = is_repeat.idxmax()
        raise InputError(
            f"{source}, line {line}: region '{rows['region'][line]}' already has "
            f"{rows['time'][line]:%Y-%m-%d %H:%M}. Keep one row; if the clocks went back, write "
            "times with their offset (+01:00) or in standard time."
        )
    off_the_hour = (rows["instant"] - rows["instant"].min()) % pd.Timedelta(hours=1) > pd.Timedelta(
        0
    )
    if off_the_hour.any():
        line = off_the_hour.idxmax()
        raise InputError(
            f"{source}, line {line}: {rows['time'][line]:%Y-%m-%d %H:%M} is not a whole number of "
            "hours after the first time. Give hourly means."
        )
    counts = rows["instant"].value_counts()
    if len(counts) > MAX_HOURS or len(counts) < 2:
        raise InputError(f"{source}: it has {len(counts):,} hours. Give 2 to {MAX_HOURS:,}.")
    if len(partial := counts.index[counts < len(regions)]):
        present = rows[rows["instant"] == partial.min()]
        region = min(set(regions) - set(present["region"]))
        raise InputError(
            f"{source}: region '{region}' has no row for {present['time'].iloc[0]:%Y-%m-%d %H:%M} "
            f"({len(partial):,} hours lack a region). Add the rows, or remove those hours from "
            "every region."
        )
