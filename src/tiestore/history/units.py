"""Which unit each column of a series is in, and its values in MW."""

from dataclasses import dataclass, replace
from datetime import tzinfo

import pandas as pd

from tiestore.errors import InputError
from tiestore.reading.hourly import rows_per_hour
from tiestore.reading.notes import Notes
from tiestore.reading.units import MW, PER_UNIT, Unit, parse_unit
from tiestore.schema.history import NamedSeries, Power, Renewable


@dataclass
class Column:
    """One table's share of a series."""

    part: tuple[object, ...]
    """Columns of the same part are joined in time, and the parts are summed."""
    source: str
    name: str
    values: pd.Series
    """By instant in UTC."""
    unit: Unit | None
    zone: tzinfo | None


def settle_units(
    columns: list[Column], series: Power | NamedSeries, usual: Unit | None, notes: Notes
) -> list[Column]:
    """The config's unit; else the column's own; else that of the series' other files."""
    if series.unit:
        given = parse_unit(series.unit) or Unit(series.unit)
        return [replace(column, unit=given) for column in columns]
    stated = {column.unit for column in columns if column.unit}
    settled = []
    for column in columns:
        unit = column.unit
        if not unit and stated:
            unit = next(iter(stated)) if len(stated) == 1 else None
            notes.warn(
                f"Only some of its files or columns state a unit, and '{column.name}' is taken to "
                f"be in {(unit or usual or MW).name}; `unit` settles it."
            )
        if isinstance(series, Power):
            unit = _of_power(column, unit, series, usual, notes)
        settled.append(replace(column, unit=unit))
    return settled


def _of_power(
    column: Column, unit: Unit | None, series: Power, usual: Unit | None, notes: Notes
) -> Unit:
    if unit and (unit.size_mw or unit == PER_UNIT):
        return unit
    if "万" in column.name:
        raise InputError(
            f"{column.source}: '{column.name}' counts in ten thousands, but not of what. Set "
            "`unit` to 万kW or 万kWh."
        )
    if unit and not (series.peak_mw or (isinstance(series, Renewable) and series.capacity_mw)):
        notes.warn(
            f"'{column.name}' is in {unit.name}, which is no power, and is used as MW. Check "
            "`column`, or scale it with `peak_mw`."
        )
    notes.tell(f"{(usual or MW).name} (assumed; `unit` settles it)")
    return usual or MW


def in_mw(column: Column, notes: Notes) -> Column:
    """As it is, unless it is a power or an energy."""
    if not (column.unit and column.unit.size_mw):
        return column
    values = column.values * column.unit.size_mw
    if column.unit.is_energy:
        notes.tell("energy per row turned into power")
        values *= rows_per_hour(pd.DatetimeIndex(values.index))
    return replace(column, values=values)
