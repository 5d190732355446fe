"""Bring any shape of table to one with a row for each time."""

from tiestore.reading.shapes.date_once import with_dates_on_every_row
from tiestore.reading.shapes.day_columns import from_day_columns
from tiestore.reading.shapes.day_rows import from_day_rows
from tiestore.reading.shapes.hour_ranges import with_clock_ranges
from tiestore.reading.shapes.series_rows import from_series_rows
from tiestore.reading.table import Table


def by_time(table: Table) -> Table:
    table = with_clock_ranges(table)
    unfolded = from_series_rows(table) or from_day_rows(table) or from_day_columns(table)
    return unfolded or with_dates_on_every_row(table)
