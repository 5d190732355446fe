"""A case's table of days."""

import logging
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from tiestore.errors import InputError, suggest
from tiestore.formats.files import unguard, write_csv
from tiestore.reading.notes import Notes
from tiestore.reading.numbers import UnclearNumberError, read_numbers
from tiestore.reading.table import Table, plain, quoted, read_tables
from tiestore.schema.history import Reading

VALUE_COLUMNS = ["load_mw", "renewable_mw", "reserve_up_mw", "reserve_down_mw"]
COLUMNS = ["day", "weight", "hour", "region", *VALUE_COLUMNS]
MAX_DAYS = 1000
logger = logging.getLogger(__name__)


def read_days(path: Path, regions: list[str]) -> xr.Dataset:
    """The four value columns by (day, hour, region), and ``weight`` by day; all sorted by name."""
    table = _find_table(path)
    rows = _parse(table)
    _check_cells(rows, table.source)
    rows["region"] = rows["region"].replace(_respellings(rows["region"], regions))
    _check_regions(rows, regions, table.source)
    _check_hours(rows, regions, table.source)
    weight = _weights(rows, table.source)
    rows = rows.sort_values(["day", "hour", "region"])
    shape = len(weight), 24, len(regions)
    return xr.Dataset(
        {
            name: (("day", "hour", "region"), rows[name].to_numpy().reshape(shape).copy())
            for name in VALUE_COLUMNS
        }
        | {"weight": ("day", weight.to_numpy(copy=True))},
        coords={
            "day": np.array(weight.index, dtype=object),
            "hour": np.arange(24),
            "region": np.array(sorted(regions), dtype=object),
        },
    )


def write_days(path: Path, days: xr.Dataset) -> None:
    table = days[["weight", *VALUE_COLUMNS]].to_dataframe(["day", "region", "hour"]).reset_index()
    write_csv(path, table[COLUMNS])


def _key(name: str) -> str:
    """`Load (MW)` and `load-mw` are both `load_mw`."""
    return "".join(filter(str.isalnum, plain(name)))


def _find_table(path: Path) -> Table:
    tables = read_tables(path, Reading(), header_has=COLUMNS)
    absent = [[name for name in COLUMNS if _key(name) not in map(_key, t.names)] for t in tables]
    if absent.count([]) > 1:
        raise InputError(f"{path}: it holds several tables of days. Keep one.")
    table, lacking = min(zip(tables, absent, strict=True), key=lambda pair: len(pair[1]))
    if lacking:
        unknown = [name for name in table.names if _key(name) not in map(_key, COLUMNS)]
        found = f" It has {quoted(unknown)} instead." if unknown else ""
        raise InputError(
            f"{table.source}: there is no column {quoted(lacking)}.{found} The header must have "
            f"{', '.join(COLUMNS)}, once each."
        )
    return table


def _parse(table: Table) -> pd.DataFrame:
    by_key = {_key(name): name for name in table.names}
    cells = table.cells[[by_key[_key(column)] for column in COLUMNS]].set_axis(COLUMNS, axis=1)
    # Notes, units and totals are no hour of any region.
    is_total = cells["day"].str.lower().isin(["total", "totals", "sum"]) & (cells["region"] == "")
    is_remark = ~cells[COLUMNS[1:]].apply(lambda column: column.str.contains("[0-9０-９]")).any(
        axis=1
    )
    lines = cells.index[~is_total & ~is_remark]
    notes, columns = Notes(), {}
    for column in COLUMNS:
        name = by_key[_key(column)]
        if column in ("day", "region"):
            columns[column] = cells.loc[lines, column].map(unguard).replace("", np.nan)
            continue
        try:
            columns[column] = read_numbers(table, name, lines, notes)
        except UnclearNumberError as error:
            raise InputError(f"{error.cause} Write it like 1500 or 1234.5.") from None
    for warning in notes.warnings:
        logger.warning("warning: %s: %s.", table.source, warning.partition(";")[0])
    if table.is_encoding_guessed and not "".join(cells["day"].unique()).isascii():
        logger.warning("warning: %s: if day names look garbled, save it as UTF-8.", table.source)
    return pd.DataFrame(columns)


def _check_cells(rows: pd.DataFrame, source: str) -> None:
    if (count := rows["day"].nunique()) > MAX_DAYS:
        raise InputError(
            f"{source}: its {count:,} days are beyond the limit of {MAX_DAYS:,}. Cluster them "
            "into fewer typical days."
        )
    for name in COLUMNS:
        if (is_empty := rows[name].isna()).any():
            raise InputError(f"{source}, line {is_empty.idxmax()}: {name} has no value. Add it.")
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


def _respellings(typed: pd.Series, regions: list[str]) -> dict[str, str]:
    """The case's region for each name that differs from just one in case or spacing only."""
    alike = {name: [r for r in regions if plain(r) == plain(name)] for name in typed.unique()}
    return {name: found[0] for name, found in alike.items() if len(found) == 1}


def _check_regions(rows: pd.DataFrame, regions: list[str], source: str) -> None:
    if (is_unknown := ~rows["region"].isin(regions)).any():
        line = is_unknown.idxmax()
        name = rows["region"][line]
        raise InputError(
            f"{source}, line {line}: the case has no region '{name}'. {suggest(name, regions)}"
        )
    if absent := sorted(set(regions) - set(rows["region"])):
        raise InputError(
            f"{source}: there are no rows for the case's region {quoted(absent)}. Add them, or "
            "remove the region."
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
