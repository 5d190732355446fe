"""What a case's two kinds of table share: a row for each hour and region."""

import logging
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from tiestore.errors import InputError, suggest
from tiestore.formats.files import unguard
from tiestore.reading.notes import Notes
from tiestore.reading.numbers import UnclearNumberError, read_numbers
from tiestore.reading.options import Options
from tiestore.reading.table import Table, plain, quoted, read_tables

logger = logging.getLogger(__name__)


def column_key(name: str) -> str:
    """`Load (MW)` and `load-mw` are both `load_mw`."""
    return "".join(filter(str.isalnum, plain(name)))


def find_table(
    path: Path, columns: Sequence[str], what: str, optional: Sequence[str] = ()
) -> Table:
    tables = read_tables(path, Options(), header_has=columns)
    absent = [
        [name for name in columns if column_key(name) not in map(column_key, table.names)]
        for table in tables
    ]
    if absent.count([]) > 1:
        raise InputError(f"{path}: it holds several tables of {what}. Keep one.")
    table, lacking = min(zip(tables, absent, strict=True), key=lambda pair: len(pair[1]))
    if lacking:
        known = {column_key(name) for name in (*columns, *optional)}
        unknown = [name for name in table.names if column_key(name) not in known]
        found = f" It has {quoted(unknown)} instead." if unknown else ""
        raise InputError(
            f"{table.source}: there is no column {quoted(lacking)}.{found} The header must have "
            f"{', '.join(columns)}, once each."
        )
    return table


def parse_columns(table: Table, columns: Sequence[str], names: Collection[str]) -> pd.DataFrame:
    """``names`` stay text. The first column says when, and the index gives each row's line."""
    by_key = {column_key(name): name for name in table.names}
    cells = table.cells[[by_key[column_key(column)] for column in columns]].set_axis(
        columns, axis=1
    )
    # Notes, units and totals are no hour of any region.
    is_total = cells[columns[0]].str.lower().isin(["total", "totals", "sum"]) & (
        cells["region"] == ""
    )
    has_digit = cells[list(columns[1:])].apply(lambda column: column.str.contains("[0-9０-９]"))
    lines = cells.index[~is_total & has_digit.any(axis=1)]
    notes, parsed = Notes(), {}
    for column in columns:
        if column in names:
            parsed[column] = cells.loc[lines, column].map(unguard).replace("", np.nan)
            continue
        try:
            parsed[column] = read_numbers(table, by_key[column_key(column)], lines, notes)
        except UnclearNumberError as error:
            raise InputError(f"{error.cause} Write it like 1500 or 1234.5.") from None
    for warning in notes.warnings:
        logger.warning("warning: %s: %s.", table.source, warning.partition(";")[0])
    if table.is_encoding_guessed and not "".join(cells[columns[0]].unique()).isascii():
        logger.warning("warning: %s: if day names look garbled, save it as UTF-8.", table.source)
    return pd.DataFrame(parsed)


def check_filled(rows: pd.DataFrame, columns: Sequence[str], source: str) -> None:
    for name in columns:
        if (is_empty := rows[name].isna()).any():
            raise InputError(f"{source}, line {is_empty.idxmax()}: {name} has no value. Add it.")


def with_known_regions(
    rows: pd.DataFrame, regions: list[str], series: Mapping[str, list[str]], source: str
) -> pd.DataFrame:
    """Regions spelt as in the case, and each series filled for the regions that do not use it."""
    alike = {
        name: [r for r in regions if plain(r) == plain(name)] for name in rows["region"].unique()
    }
    respelt = {
        name: found[0] for name, found in alike.items() if len(found) == 1 and found != [name]
    }
    rows = rows.assign(region=rows["region"].replace(respelt))
    if (is_unknown := ~rows["region"].isin(regions)).any():
        line = is_unknown.idxmax()
        name = rows["region"][line]
        raise InputError(
            f"{source}, line {line}: the case has no region '{name}'. {suggest(name, regions)}"
        )
    if absent := sorted(set(regions) - set(rows["region"].unique())):
        raise InputError(
            f"{source}: there are no rows for the case's region {quoted(absent)}. Add them, or "
            "remove the region."
        )
    for name, users in series.items():
        check_filled(rows[rows["region"].isin(users)], [name], source)
    return rows.fillna(dict.fromkeys(series, 0.0))
