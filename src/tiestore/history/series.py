"""One series from its files: rows filtered, stretches joined and parts summed."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from tiestore.errors import InputError
from tiestore.history.units import Column, in_mw, settle_units
from tiestore.reading.hourly import TimedColumns, by_instant, hourly_means
from tiestore.reading.layout import cell_kind
from tiestore.reading.long_tables import Filter, filtered_rows
from tiestore.reading.notes import Notes
from tiestore.reading.numbers import read_numbers, without_sentinels
from tiestore.reading.shapes.arrange import by_time
from tiestore.reading.stated_units import stated_unit
from tiestore.reading.stated_zones import is_utc
from tiestore.reading.table import NoSuchColumnError, Table, best_tables, plain, quoted, read_tables
from tiestore.reading.time_columns import find_time_columns
from tiestore.reading.timeline import RowTimes, read_timelines
from tiestore.reading.units import Unit
from tiestore.reading.weather import is_weather
from tiestore.reading.wild_values import warn_of_wild_values
from tiestore.reading.zones import Clock, skipped_rows
from tiestore.schema.history import NamedSeries, Power, Reading, Series

Files = list[tuple[Path, Reading]]


@dataclass
class Measured:
    hourly: pd.Series
    """By the hour's start in UTC, without the missing hours; power is in MW or per unit."""
    units: list[Unit] = field(default_factory=list)
    """The units that its columns were taken to be in."""
    file_zone: tzinfo | None = None
    notes: Notes = field(default_factory=Notes)

    @property
    def is_per_unit(self) -> bool:
        return any(unit.name == "pu" for unit in self.units)


class _Found(NamedTuple):
    table: Table
    wanted: str
    where: Filter
    names: list[str]


class SeriesReader:
    """Reads series, and parses a file and its times only once however many series use it."""

    def __init__(self, zone: tzinfo | None) -> None:
        self.zone = zone
        self._tables: dict[tuple[Path, str], list[Table]] = {}
        self._rows: dict[tuple[int, Filter], pd.Index] = {}
        self._timelines: dict[tuple[tuple[int, Filter], ...], list[RowTimes]] = {}

    def tables(self, path: Path, reading: Reading) -> list[Table]:
        key = path, reading.model_dump_json()
        if key not in self._tables:
            self._tables[key] = [by_time(table) for table in read_tables(path, reading)]
        return self._tables[key]

    def keep_only(self, paths: set[Path]) -> None:
        """Free the memory of files that no later series needs."""
        self._tables = {key: tables for key, tables in self._tables.items() if key[0] in paths}
        alive = {id(table) for tables in self._tables.values() for table in tables}
        self._rows = {key: rows for key, rows in self._rows.items() if key[0] in alive}
        self._timelines = {
            key: lines for key, lines in self._timelines.items() if all(k[0] in alive for k in key)
        }

    def read(self, series: Series, files: Files, usual: Unit | None = None) -> Measured:
        """``usual`` is the unit of a power whose files state none, if that is not MW."""
        notes = Notes()
        columns = self.columns(series, files, notes)
        if isinstance(series, Power | NamedSeries):
            columns = [
                in_mw(column, notes) for column in settle_units(columns, series, usual, notes)
            ]
        return self.combined(columns, series, notes)

    def columns(self, series: Series, files: Files, notes: Notes) -> list[Column]:
        """Each column that adds to ``series``, by instant and in the file's own numbers."""
        found = self._find(series, files)
        stretches = []
        for (table, wanted, _, names), timeline in zip(found, self._read_times(found), strict=True):
            notes.extend(table.notes)
            notes.extend(timeline.notes)
            names = [name for name in names if name not in timeline.columns] or names
            if wanted and plain(names[0]) != plain(wanted):
                notes.tell(f"'{wanted}' is {quoted(names, 4)}")
            rows = timeline.clock.stamps.wall.index
            table = _without_excuses(table, names, skipped_rows(timeline.clock))
            values = {name: _valid_numbers(table, name, rows, series, notes) for name in names}
            _warn_of_unzoned_weather(table, names, timeline.clock, notes)
            stretches.append(TimedColumns(table, timeline, pd.DataFrame(values)))
        # A unit that the config gives makes the file's word on it moot.
        unit_notes = (
            notes if isinstance(series, Power | NamedSeries) and not series.unit else Notes()
        )
        columns = []
        for own, stretch, frame in zip(found, stretches, by_instant(stretches, notes), strict=True):
            source, zone = own.table.source, stretch.timeline.clock.zone
            for name in stretch.values.columns:
                label = plain(name) if "*" in own.wanted else ""
                part = own.wanted, own.where, label, source if series.combine == "sum" else ""
                unit = stated_unit(own.table, name, stretch.values.index, unit_notes)
                columns.append(Column(part, source, name, frame[name], unit, zone))
        _check_values(columns, notes)
        return columns

    def combined(self, columns: list[Column], series: Series, notes: Notes) -> Measured:
        """Hourly means, with the stretches of each part joined and the parts summed."""
        stretches = defaultdict(list)
        for column in columns:
            hourly = hourly_means(column.values.to_frame(), self.zone or column.zone).iloc[:, 0]
            stretches[column.part].append((column.source, hourly.dropna()))
        parts = [_join(pieces, notes) for pieces in stretches.values()]
        if len(parts) > 1:
            notes.tell(f"sum of {len(parts)} parts")
        hourly = pd.concat(parts, axis=1, sort=True).sum(axis=1, skipna=False).dropna()
        hourly.index += pd.Timedelta(hours=series.shift_h)
        units = list(dict.fromkeys(column.unit for column in columns if column.unit))
        return Measured(hourly, units, columns[-1].zone, notes)

    def _find(self, series: Series, files: Files) -> list[_Found]:
        """Every table that has a wanted column and rows. Each file, and each name, needs one."""
        filters = [
            tuple(zip(series.where, row, strict=True)) for row in product(*series.where.values())
        ]
        found: list[_Found] = []
        absent: dict[tuple[str, Filter], InputError] = {}
        for path, reading in files:
            errors: list[InputError] = []
            tables = self.tables(path, reading)
            asked = [(t, name) for name in series.column or () for t in best_tables(tables, name)]
            asked = asked or [(table, "") for table in tables]
            for (table, wanted), where in product(asked, filters):
                try:
                    names = table.find_all(wanted) if wanted else _only_column(table, where)
                    if (id(table), where) not in self._rows:
                        self._rows[id(table), where] = filtered_rows(table, where)
                except NoSuchColumnError as error:
                    errors.append(error)
                    absent.setdefault((wanted, where), error)
                    continue
                if series.column and len(series.column) > 1:
                    _check_counted_once(table, series.column)
                found.append(_Found(table, wanted, where, names))
            if len(errors) == len(asked) * len(filters):
                raise errors[0]
        present = {(own.wanted, own.where) for own in found}
        for part, missed in absent.items():
            if part not in present:
                raise missed
        return found

    def _read_times(self, found: list[_Found]) -> list[RowTimes]:
        tables = {(id(own.table), own.where): own.table for own in found}
        if (key := tuple(tables)) not in self._timelines:
            parts = [(table, self._rows[own]) for own, table in tables.items()]
            self._timelines[key] = read_timelines(parts, self.zone)
        timelines = dict(zip(key, self._timelines[key], strict=True))
        return [timelines[id(own.table), own.where] for own in found]


def number_columns(table: Table) -> list[str]:
    """The columns of numbers beside the time."""
    if table.value_names:
        return table.value_names
    time_names, names = find_time_columns(table), []
    for name in table.names:
        kinds = [cell_kind(cell) for cell in table.cells[name].drop_duplicates().head(20)]
        if name not in time_names and "number" in kinds and "time" not in kinds:
            names.append(name)
    return names


def _only_column(table: Table, where: Filter) -> list[str]:
    keys = [table.find(name) for name, _ in where]
    names = [name for name in number_columns(table) if name not in keys]
    if len(names) != 1:
        raise InputError(
            f"{table.source}: it has {len(names)} columns of numbers. Add `column`, with one of "
            f"{quoted(names or table.names, 30)}."
        )
    return names


def _without_excuses(table: Table, names: list[str], skipped: pd.Index) -> Table:
    """In an hour that the clocks skipped, any words mean that there is no value."""
    cells = table.cells.copy(deep=False)
    for name in names:
        if worded := [row for row in skipped if cell_kind(cells.at[row, name]) == "text"]:
            cells.loc[worded, name] = ""
    return replace(table, cells=cells)


def _warn_of_unzoned_weather(table: Table, names: list[str], clock: Clock, notes: Notes) -> None:
    if not (clock.is_zone_assumed and clock.zone) or is_utc(clock.zone):
        return
    described = [" ".join([name, *table.above.get(name, ())]) for name in names]
    # One column of temperatures beside a load does not make a file of weather.
    if any(map(is_weather, described)) or sum(map(is_weather, table.names)) > 1:
        notes.warn(
            f"The file holds weather and names no zone, so its times are read in {clock.zone}. "
            "Weather is often in UTC; the file's `timezone` settles it."
        )


def _valid_numbers(
    table: Table, name: str, rows: pd.Index, series: Series, notes: Notes
) -> pd.Series:
    values = without_sentinels(read_numbers(table, name, rows, notes), table, notes)
    low, high = series.valid_range or (None, None)
    is_outside = (values < (-np.inf if low is None else low)) | (
        values > (np.inf if high is None else high)
    )
    if is_outside.any():
        notes.tell(f"{is_outside.sum():,} values outside `valid_range` taken as missing")
    return values.mask(is_outside)


def _check_values(columns: list[Column], notes: Notes) -> None:
    alike = defaultdict(list)
    for column in columns:
        alike[column.part, column.name, column.unit].append(column.values.to_numpy(float))
    for (_, name, unit), values in alike.items():
        warn_of_wild_values(np.concatenate(values), name, unit, notes)


def _check_counted_once(table: Table, wanted: list[str]) -> None:
    seen: set[str] = set()
    for entry in wanted:
        try:
            names = set(table.find_all(entry))
        except NoSuchColumnError:
            continue
        if twice := names & seen:
            raise InputError(f"{table.source}: `column` names '{min(twice)}' twice. Keep one.")
        seen |= names


def _join(pieces: list[tuple[str, pd.Series]], notes: Notes) -> pd.Series:
    """Stretches of one series may overlap, as exports do, if they mostly agree there."""
    if len(pieces) == 1:
        return pieces[0][1]
    stacked = pd.concat([values for _, values in pieces])
    groups = stacked.groupby(level=0)
    lowest, highest = groups.min(), groups.max()
    clashes = lowest.index[~np.isclose(lowest, highest, rtol=1e-3)]
    if len(clashes):
        first, second = [source for source, values in pieces if clashes[0] in values.index][:2]
        clash = (
            f"{first} and {second} give different values for {clashes[0]} UTC "
            f"({len(clashes):,} hours differ in all)"
        )
        if len(clashes) > len(lowest) / 20:
            raise InputError(
                f"{clash}. Set `combine: sum` to add them up, or choose one with `file` or `sheet`."
            )
        notes.warn(f"{clash}; their mean is used.")
    notes.tell(f"{len(pieces)} tables joined")
    return groups.mean()
