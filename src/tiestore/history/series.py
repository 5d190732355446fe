"""One series from its files: rows filtered, stretches joined and parts summed."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import tzinfo
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from tiestore.errors import InputError, suggest
from tiestore.reading.hourly import (
    Timeline,
    hourly_means,
    read_timeline,
    read_values,
    rows_per_hour,
)
from tiestore.reading.notes import Notes
from tiestore.reading.table import NoSuchColumnError, Table, best_tables, plain, quoted, read_tables
from tiestore.schema.history import UNITS, Power, Reading, Series

_MW_PER_UNIT = {"W": 1e-6, "kW": 1e-3, "MW": 1.0, "GW": 1e3, "pu": 1.0}
_CHINESE_UNITS = {"千瓦时": "kWh", "兆瓦时": "MWh", "千瓦": "kW", "兆瓦": "MW"}
Filter = tuple[tuple[str, str], ...]


@dataclass
class Measured:
    hourly: pd.Series
    """By the hour's start in UTC, without the missing hours; power is in MW or per unit."""
    is_per_unit: bool = False
    file_zone: tzinfo | None = None
    notes: Notes = field(default_factory=Notes)


class SeriesReader:
    """Reads series, and parses a file and its times only once however many series use it."""

    def __init__(self, zone: tzinfo | None) -> None:
        self.zone = zone
        self._tables: dict[tuple[Path, str], list[Table]] = {}
        self._timelines: dict[tuple[int, Filter], Timeline] = {}

    def tables(self, path: Path, reading: Reading) -> list[Table]:
        key = path, reading.model_dump_json()
        if key not in self._tables:
            self._tables[key] = read_tables(path, reading)
        return self._tables[key]

    def timeline(self, table: Table, where: Filter) -> Timeline:
        if (id(table), where) not in self._timelines:
            rows = _filtered_rows(table, where)
            self._timelines[id(table), where] = read_timeline(table, rows, self.zone)
        return self._timelines[id(table), where]

    def keep_only(self, paths: set[Path]) -> None:
        """Free the memory of files that no later series needs."""
        self._tables = {key: tables for key, tables in self._tables.items() if key[0] in paths}
        alive = {id(table) for tables in self._tables.values() for table in tables}
        self._timelines = {key: line for key, line in self._timelines.items() if key[0] in alive}

    def read(self, series: Series, files: list[tuple[Path, Reading]]) -> Measured:
        result = Measured(pd.Series())
        filters = [
            tuple(zip(series.where, row, strict=True)) for row in product(*series.where.values())
        ]
        stretches: dict[tuple, list[tuple[str, pd.Series]]] = defaultdict(list)
        absent: dict[tuple, InputError] = {}
        for path, reading in files:
            errors: list[InputError] = []
            tables = self.tables(path, reading)
            asked = [(table, name) for name in series.column for table in best_tables(tables, name)]
            for (table, wanted), where in product(asked, filters):
                try:
                    hourly = self._read_part(table, wanted, where, series, result)
                except NoSuchColumnError as error:
                    errors.append(error)
                    absent.setdefault((wanted, where), error)
                    continue
                owner = table.source if series.combine == "sum" else ""
                for name, column in hourly.items():
                    label = plain(str(name)) if "*" in wanted else ""
                    stretches[wanted, where, label, owner].append((table.source, column.dropna()))
            if len(errors) == len(asked) * len(filters):
                raise errors[0]
        for part, missed in absent.items():
            if not any(key[:2] == part for key in stretches):
                raise missed
        parts = [_join(pieces, result.notes) for pieces in stretches.values()]
        if len(parts) > 1:
            result.notes.tell(f"sum of {len(parts)} parts")
        result.hourly = pd.concat(parts, axis=1, sort=True).sum(axis=1, skipna=False).dropna()
        result.hourly.index += pd.Timedelta(hours=series.shift_h)
        return result

    def _read_part(
        self, table: Table, wanted: str, where: Filter, series: Series, result: Measured
    ) -> pd.DataFrame:
        names = table.find_all(wanted)
        if "*" in wanted or len(series.column) > 1:
            _check_counted_once(table, series.column)
        timeline = self.timeline(table, where)
        result.file_zone = timeline.zone
        notes = result.notes
        notes.extend(table.notes)
        notes.extend(timeline.notes)
        if plain(names[0]) != plain(wanted):
            notes.tell(f"'{wanted}' is {quoted(names, 4)}")
        values = read_values(table, timeline, names, notes)
        if not isinstance(series, Power):
            return hourly_means(values, self.zone or timeline.zone)
        for name in names:
            unit = series.unit or _unit_in(name, table, notes)
            result.is_per_unit |= unit == "pu"
            values[name] *= _MW_PER_UNIT[unit.removesuffix("h")]
            if unit.endswith("h"):
                notes.tell("energy per row turned into power")
                values[name] *= rows_per_hour(pd.DatetimeIndex(values.index))
        return hourly_means(values, self.zone)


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


def _filtered_rows(table: Table, where: Filter) -> pd.Index:
    keep = pd.Series(True, table.cells.index)
    for wanted, value in where:
        labels = table.cells[table.find(wanted)]
        present = list(labels[keep].unique())
        keep &= labels.isin([label for label in present if plain(label) == plain(value)])
        if not keep.any():
            raise NoSuchColumnError(
                f"{table.source}: no row has '{value}' in '{labels.name}', as `where` asks. "
                f"{suggest(value, present[:200])}"
            )
    return keep.index[keep]


def unit_in_name(name: str) -> str | None:
    for spelt, unit in _CHINESE_UNITS.items():
        if spelt in name:
            return unit
    # A lone W is a unit only in brackets: elsewhere it may be the west.
    pattern = r"(?<![a-z/])([kmg]wh?|p\.?u)(?![a-z/])|[(\[（](wh?)[)\]）]"
    spaced = re.sub(r"(?<=[a-z]{2})(?=[kMG]W)", " ", name).lower()
    found = re.findall(pattern, spaced)
    spelt = "".join(found[-1]).replace(".", "") if found else ""
    return next((unit for unit in UNITS if unit.lower() == spelt), None)


def _unit_in(name: str, table: Table, notes: Notes) -> str:
    if "万" in name:
        raise InputError(
            f"{table.source}: '{name}' counts in ten thousands. Set `unit: MW` with `peak_mw` or "
            "`capacity_mw`, or convert the column."
        )
    unit = unit_in_name(name)
    notes.tell(f"{unit}, as the header says" if unit else "MW (assumed; `unit` settles it)")
    return unit or "MW"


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
