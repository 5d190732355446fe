"""Bring any shape of table to one with a row for each time."""

from tiestore.reading.shapes.date_once import with_dates_on_every_row
from tiestore.reading.shapes.day_columns import from_day_columns
from tiestore.reading.shapes.day_rows import from_day_rows
from tiestore.reading.table import Table


def by_time(table: Table) -> Table:
    return from_day_rows(table) or from_day_columns(table) or with_dates_on_every_row(table)
