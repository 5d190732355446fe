"""A case's table of days."""

import logging
from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from tiestore.errors import InputError
from tiestore.formats.files import write_csv
from tiestore.formats.long_table import check_filled, find_table, parse_columns, with_known_regions

VALUE_COLUMNS = ["load_mw", "renewable_mw", "reserve_up_mw", "reserve_down_mw"]
COLUMNS = ["day", "weight", "hour", "region", *VALUE_COLUMNS]
MAX_DAYS = 1000
logger = logging.getLogger(__name__)


def read_days(
    path: Path, regions: list[str], series: Mapping[str, list[str]] | None = None
) -> xr.Dataset:
    """The value columns by (day, hour, region), and ``weight`` by day; all sorted by name.

    ``series`` names further columns, each with the regions that must have it.
    """
    series = series or {}
    table = find_table(path, [*COLUMNS, *series], "days")
    rows = parse_columns(table, [*COLUMNS, *series], ("day", "region"))
    return days_of_rows(rows, regions, series, table.source)


def days_of_rows(
    rows: pd.DataFrame, regions: list[str], series: Mapping[str, list[str]], source: str
) -> xr.Dataset:
    """Messages name a row by its index."""
    _check_cells(rows, source)
    rows = with_known_regions(rows, regions, series, source)
    _check_hours(rows, regions, source)
    weight = _weights(rows, source)
    rows = rows.sort_values(["day", "hour", "region"])
    shape = len(weight), 24, len(regions)
    return xr.Dataset(
        {
            name: (("day", "hour", "region"), rows[name].to_numpy().reshape(shape).copy())
            for name in (*VALUE_COLUMNS, *series)
        }
        | {"weight": ("day", weight.to_numpy(copy=True))},
        coords={
            "day": np.array(weight.index, dtype=object),
            "hour": np.arange(24),
            "region": np.array(sorted(regions), dtype=object),
        },
    )


def write_days(path: Path, days: xr.Dataset, series: Iterable[str] = ()) -> None:
    columns = [*COLUMNS, *series]
    write_csv(path, days.to_dataframe(["day", "region", "hour"]).reset_index()[columns])


def _check_cells(rows: pd.DataFrame, source: str) -> None:
    if (count := rows["day"].nunique()) > MAX_DAYS:
        raise InputError(
            f"{source}: its {count:,} days are beyond the limit of {MAX_DAYS:,}. Cluster them "
            "into fewer typical days."
        )
    check_filled(rows, COLUMNS, source)
    rules = [
        ("hour", ~rows["hour"].isin(range(24)), "Number each day's hours from 0 to 23"),
        ("weight", rows["weight"] <= 0, "Give the days of a year that it stands for, above 0"),
        *((name, rows[name] < 0, "Give a size, 0 or more") for name in VALUE_COLUMNS[1:]),
    ]
    for name, is_wrong, fix in rules:
        if is_wrong.any():
            line = is_wrong.idxmax()
            raise InputError(
                f"{source}, line {line}: {name} cannot be {rows[name][line]:g}. {fix}."
            )


def _check_hours(rows: pd.DataFrame, regions: list[str], source: str) -> None:
    keys = rows[["day", "region", "hour"]]
    if (is_repeat := keys.duplicated()).any():
        line = is_repeat.idxmax()
        day, region, hour = keys.loc[line]
        first = (keys == keys.loc[line]).all(axis=1).idxmax()
        raise InputError(
            f"{source}, lines {first} and {line}: both give hour {hour:g} of day '{day}' in "
            f"region '{region}'. Keep one."
        )
    days = rows["day"].unique()
    if len(rows) < len(days) * len(regions) * 24:
        wanted = pd.MultiIndex.from_product([days, regions, np.arange(24.0)])
        absent = wanted.difference(pd.MultiIndex.from_frame(keys))
        day, region, hour = absent[0]
        raise InputError(
            f"{source}: day '{day}' has no hour {hour:g} in region '{region}' (missing rows: "
            f"{len(absent)}). Give hours 0 to 23 for every day and region."
        )


def _weights(rows: pd.DataFrame, source: str) -> pd.Series:
    by_day = rows.groupby("day")["weight"]
    first = by_day.transform("first")
    if (differs := rows["weight"] != first).any():
        line = differs.idxmax()
        raise InputError(
            f"{source}, line {line}: day '{rows['day'][line]}' has weight {rows['weight'][line]} "
            f"here and {first[line]} above. Give all of a day's rows the same weight."
        )
    weight = by_day.first()
    if not 360 <= weight.sum() <= 370:
        logger.warning(
            "warning: %s: the weights sum to %g days, but investment is costed for a year of 365.",
            source,
            weight.sum(),
        )
    return weight
