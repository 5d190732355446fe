"""A column for each day, with a row for each time of day."""

from dataclasses import replace

from tiestore.reading.dates import date_in
from tiestore.reading.shapes.unfolding import VALUE, stacked, unfolded
from tiestore.reading.table import Table
from tiestore.reading.time_columns import time_columns


def from_day_columns(table: Table) -> Table | None:
    """The table with a row for each time; None if it has another shape."""
    days = {name: day for name in table.names if (day := date_in(name))}
    if len(days) < max(2, len(table.names) / 2):
        return None
    found = time_columns(replace(table, cells=table.cells.drop(columns=list(days))))
    if found.day or not found.of_day:
        return None
    table.notes.tell("a column for each day")
    date, value = table.free_name("date"), table.free_name(VALUE)
    values = {value: stacked(table.cells[list(days)])}
    long = unfolded(table, list(days), {date: list(days.values())}, values)
    by_day = (long.cells.index % len(days)).argsort(kind="stable")
    long = long.with_time(long.cells.iloc[by_day], [date, *found.of_day])
    return replace(long, titles={value: " ".join(table.remarks[:5])})
