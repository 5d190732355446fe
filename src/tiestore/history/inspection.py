"""How one file is read, and what its columns hold."""

from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path

import pandas as pd

from tiestore.errors import InputError
from tiestore.history.series import SeriesReader
from tiestore.reading.layout import cell_kind
from tiestore.reading.notes import Notes
from tiestore.reading.options import parse_zone
from tiestore.reading.table import Table, best_tables, quoted
from tiestore.reading.time_columns import find_time_columns
from tiestore.schema.history import Reading, Series


@dataclass
class Inspection:
    columns: dict[str, pd.Series]
    """Hourly means before gap filling, in the file's units, by the hour's start in UTC."""
    notes: Notes
    zone: tzinfo | None
    """The zone asked for, else the file's own."""


def inspect_file(
    path: Path,
    columns: list[str] | None = None,
    timezone: str | None = None,
    reading: Reading | None = None,
    where: dict[str, list[str]] | None = None,
) -> Inspection:
    """Read ``columns``, or every column of numbers, as a study in ``timezone`` would."""
    reading = reading or Reading()
    reader = SeriesReader(parse_zone(timezone) if timezone else None)
    tables = reader.tables(path, reading)
    names = [
        name for wanted in columns or () for name in best_tables(tables, wanted)[0].find_all(wanted)
    ]
    result = Inspection({}, Notes(), reader.zone)
    errors = []
    for name in dict.fromkeys(names or _number_columns(tables)):
        series = Series(file=[str(path)], column=[name], where=where or {})
        try:
            measured = reader.read(series, [(path, reading)])
        except InputError as error:
            if columns:
                raise
            errors.append(error)
            result.notes.warn(str(error))
            continue
        result.columns[name] = measured.hourly
        result.notes.extend(measured.notes)
        result.zone = result.zone or measured.file_zone
    if errors and not result.columns:
        raise errors[0]
    if not result.columns:
        raise InputError(
            f"{path}: found no numbers beside the time in {quoted(tables[0].names)}. Name a "
            "column to see why, or set `separator`."
        )
    return result


def _number_columns(tables: list[Table]) -> list[str]:
    names, errors = [], []
    for table in tables:
        try:
            time_names = find_time_columns(table)
        except InputError as error:
            errors.append(error)
            continue
        for name in table.names:
            kinds = [cell_kind(cell) for cell in table.cells[name].drop_duplicates().head(20)]
            if name not in time_names and "number" in kinds and "time" not in kinds:
                names.append(name)
    if errors and not names:
        raise errors[0]
    return names
