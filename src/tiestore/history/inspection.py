"""How one file is read, and what its columns hold."""

from dataclasses import dataclass, field
from datetime import tzinfo
from pathlib import Path

import pandas as pd

from tiestore.errors import InputError
from tiestore.history.series import Files, SeriesReader, number_columns
from tiestore.history.units import in_mw, settle_units
from tiestore.reading.notes import Notes
from tiestore.reading.options import parse_zone
from tiestore.reading.table import Table, best_tables, quoted
from tiestore.schema.history import Power, Reading


@dataclass
class Inspection:
    columns: dict[str, pd.Series]
    """Hourly means before gap filling, in the file's units, by the hour's start in UTC."""
    notes: Notes
    zone: tzinfo | None
    """The zone asked for, else the file's own."""
    units: dict[str, str] = field(default_factory=dict)
    """The unit that each column is taken to be in."""
    mean_mw: dict[str, float | None] = field(default_factory=dict)
    """As a study would use it before scaling; None for what is no power or energy."""


def inspect_file(
    path: Path,
    columns: list[str] | None = None,
    timezone: str | None = None,
    reading: Reading | None = None,
    where: dict[str, list[str]] | None = None,
    unit: str | None = None,
    valid_range: list[float | None] | None = None,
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
        series = Power(
            file=[str(path)], column=[name], where=where or {}, unit=unit, valid_range=valid_range
        )
        try:
            _add_column(result, name, reader, series, [(path, reading)])
        except InputError as error:
            if columns:
                raise
            errors.append(error)
            result.notes.warn(str(error))
    if errors and not result.columns:
        raise errors[0]
    if not result.columns:
        raise InputError(
            f"{path}: found no numbers beside the time in {quoted(tables[0].names)}. Name a "
            "column to see why, or set `separator`."
        )
    return result


def _add_column(
    result: Inspection, name: str, reader: SeriesReader, series: Power, files: Files
) -> None:
    notes = Notes()
    columns = reader.columns(series, files, notes)
    is_other = not series.unit and all(
        column.unit and not column.unit.size_mw for column in columns
    )
    if not is_other:
        columns = settle_units(columns, series, None, notes)
    power = reader.combined([in_mw(column, notes) for column in columns], series, notes)
    is_power = not (power.hourly.empty or is_other or power.is_per_unit)
    result.columns[name] = reader.combined(columns, series, Notes()).hourly
    result.units[name] = ", ".join(unit.name for unit in power.units)
    result.mean_mw[name] = float(power.hourly.mean()) if is_power else None
    result.notes.extend(notes)
    result.zone = result.zone or power.file_zone


def _number_columns(tables: list[Table]) -> list[str]:
    names, errors = [], []
    for table in tables:
        try:
            names += number_columns(table)
        except InputError as error:
            errors.append(error)
    if errors and not names:
        raise errors[0]
    return names
