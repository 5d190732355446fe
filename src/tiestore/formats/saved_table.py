"""Read a table that Tiestore wrote, also after a spreadsheet has saved it again."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from tiestore.errors import InputError
from tiestore.formats.files import unguard
from tiestore.reading.notes import Notes
from tiestore.reading.numbers import UnclearNumberError, read_numbers
from tiestore.reading.options import Options
from tiestore.reading.table import Table, plain, quoted, read_tables


def read_saved_table(path: Path, columns: Sequence[str], names: Collection[str]) -> pd.DataFrame:
    """The table at ``path``, which must have ``columns``.

    Those in ``names`` stay text, even as "01" or "NA", and the rest must be finite numbers. Further
    columns are kept: as numbers if that is what they hold and they are not in ``names``.
    """
    table = read_as_written(path, columns, names)
    return _as_saved_again(path, columns, names) if table is None else table


def read_as_written(
    path: Path, columns: Sequence[str], names: Collection[str]
) -> pd.DataFrame | None:
    """None unless the file is plain UTF-8 with commas and has nothing wrong with it."""
    import pyarrow as pa
    from pyarrow import csv

    try:
        with path.open("rb") as file:
            header = file.readline(100_000).decode("utf-8-sig").rstrip("\r\n").split(",")
            if not set(columns) <= set(header) or len(set(header)) < len(header) or "" in header:
                return None
            file.seek(0)
            cells = csv.read_csv(
                file,
                csv.ReadOptions(use_threads=False),
                csv.ParseOptions(newlines_in_values=True),
                csv.ConvertOptions(column_types=dict.fromkeys(header, pa.string())),
            ).to_pandas(use_threads=False)
    except (OSError, ValueError):
        return None
    for name in cells:
        try:
            if name not in names:
                values = cells[name].astype("float64[pyarrow]").to_numpy(float)
                if np.isfinite(values).all():
                    cells[name] = _whole_if_written_so(values, cells[name])
                    continue
        except ValueError:
            pass
        if name in columns and name not in names:
            return None
        cells[name] = _unguarded(cells[name])
    return cells


def _as_saved_again(path: Path, columns: Sequence[str], names: Collection[str]) -> pd.DataFrame:
    table = _find_table(path, columns)
    spelling = {plain(name): name for name in (*names, *columns)}
    numeric = [own for own in table.names if spelling.get(plain(own)) not in names]
    if table.separator == ";":
        # Spreadsheets write semicolons because the comma is their decimal mark, as in 1,125.
        marks = [
            mark
            for mark in ".,"
            if any(table.cells[own].str.contains(mark, regex=False).any() for own in numeric)
        ]
        if len(marks) == 1:
            table = replace(table, reading=Options.model_validate({"decimal": marks[0]}))
    read: dict[str, object] = {}
    for own in table.names:
        name = spelling.get(plain(own), own)
        try:
            read[name] = _numbers(table, own) if own in numeric else _unguarded(table.cells[own])
        except InputError:
            if name in columns:
                raise
            read[name] = _unguarded(table.cells[own])
    return pd.DataFrame(read).reset_index(drop=True)


def _find_table(path: Path, columns: Sequence[str]) -> Table:
    tables = read_tables(path, Options(), header_has=columns, may_be_empty=True)
    absent = [[name for name in columns if plain(name) not in map(plain, t.names)] for t in tables]
    if absent.count([]) > 1:
        raise InputError(f"{path}: it holds several tables with these columns. Keep one.")
    table, lacking = min(zip(tables, absent, strict=True), key=lambda pair: len(pair[1]))
    if lacking:
        raise InputError(
            f"{table.source}: there is no column {quoted(lacking)}. The header must have "
            f"{', '.join(columns)}, once each."
        )
    return table


def _numbers(table: Table, name: str) -> np.ndarray:
    text = table.cells[name]
    try:
        values = read_numbers(table, name, text.index, Notes())
    except UnclearNumberError as error:
        raise InputError(f"{error.cause} It must be a number, like 1500 or 1234.5.") from None
    if values.isna().any():
        line = values.isna().idxmax()
        raise InputError(
            f"{table.source}, line {line}: {name} is '{text[line]}'. It must be a number."
        )
    return _whole_if_written_so(values.to_numpy(float), text)


def _whole_if_written_so(values: np.ndarray, text: pd.Series) -> np.ndarray:
    is_whole = text.head(100).str.fullmatch(r"-?\d+").all() and (values % 1 == 0).all()
    return values.astype(int) if is_whole and (np.abs(values) < 2**53).all() else values


def _unguarded(text: pd.Series) -> pd.Series:
    guarded = text[text.str.startswith("'")].unique()
    return text.replace({cell: unguard(cell) for cell in guarded}) if len(guarded) else text
