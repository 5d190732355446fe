"""Dates given once: on a day's first row, in a heading above each day, or only in the title."""

import re
import unicodedata
from dataclasses import replace
from pathlib import Path

import pandas as pd

from tiestore.errors import InputError
from tiestore.reading.dates import date_in, possible_dates
from tiestore.reading.issue_dates import Subject, subject_of, title_dates
from tiestore.reading.stamps import whole_numbers
from tiestore.reading.table import Table
from tiestore.reading.time_columns import TimeColumns, time_columns


def with_dates_on_every_row(table: Table) -> Table:
    found = time_columns(table)
    if found.is_whole or not found.of_day:
        return table
    if not found.day:
        return _from_headings(table, found)
    return with_month_from_title(filled_down(table, found.day, found.of_day), found.day)


def filled_down(table: Table, day: list[str], others: list[str]) -> Table:
    """Blank dates, as merged cells leave them, on rows that have something in ``others``."""
    is_blank = table.cells[day] == ""
    # A date that is lost here and there is a fault, and is reported as one.
    sparse = [name for name in day if is_blank[name].mean() > 0.3]
    if not sparse:
        return table
    is_row = (table.cells[others] != "").any(axis=1)
    cells = table.cells.copy(deep=False)
    for name in sparse:
        carried = cells[name].mask(is_blank[name]).ffill().fillna("")
        cells[name] = carried.where(is_row, cells[name])
    table.notes.tell("each date holds for the rows below it")
    return replace(table, cells=cells)


def with_month_from_title(table: Table, day: list[str]) -> Table:
    """A monthly sheet numbers its days, and names the month above them."""
    if len(day) != 1 or table.reading.start:
        return table
    text = table.cells[day[0]]
    if whole_numbers(text).between(1, 31).fillna(False).mean() < 0.5:
        return table
    for title in [*_titles(table), _own_name(table)]:
        if month := re.search(r"(?<!\d)((?:19|20)\d\d) ?[-/.年] ?(\d\d?)(?![-/.\d])", title):
            table.notes.tell(f"the month is {month[1]}-{month[2]}, from the title")
            dates = (f"{month[1]}-{month[2]}-" + whole_numbers(text).astype("str")).fillna(text)
            return replace(table, cells=table.cells.assign(**{day[0]: dates}))
    return table


def _from_headings(table: Table, found: TimeColumns) -> Table:
    times = table.cells[found.of_day[0]]
    numbers = whole_numbers(times)
    if (numbers > 300).any() and not (numbers.dropna() % 100 < 60).all():
        return table  # The hours of a year, not of a day.
    untimed = table.cells[numbers.isna() & ~times.str.match(r"\D{0,3}\d{1,2}[:时時点]")]
    headings = pd.Series(
        [date_in(" ".join(row)) for row in untimed.to_numpy().tolist()], untimed.index, dtype="str"
    ).dropna()
    if headings.empty and table.reading.start:
        return table
    dates = headings.reindex(table.cells.index).ffill()
    if headings.empty or pd.isna(dates[~dates.index.isin(untimed.index)].head(1)).any():
        title = _title_date(table, is_one_of_many=not headings.empty)
        if headings.empty and not title:
            return table
        dates = dates.fillna(title or "")
    if not headings.empty:
        table.notes.tell("each day's date from its heading")
    name = table.free_name("date")
    cells = table.cells.assign(**{name: dates}).drop(headings.index)
    return table.with_time(cells, [name, *found.of_day])


def _titles(table: Table) -> list[str]:
    lines = (unicodedata.normalize("NFKC", " ".join(row)) for row in table.preamble)
    return [line for line in lines if subject_of(line) != Subject.ISSUE]


def _own_name(table: Table) -> str:
    """The name of the sheet or file, without its folders."""
    return Path(table.source.rpartition(", ")[2]).name


def _title_date(table: Table, is_one_of_many: bool) -> str | None:
    """The day that the title gives for the data; else the file's name; else a doubtful date."""
    found = title_dates(table.preamble)
    subject = min((date.subject for date in found), default=None)
    dates = list(dict.fromkeys(date.text for date in found if date.subject == subject))
    named = date_in(re.sub(r"(?<=\d)_(?=\d\d?(?!\d))", "-", _own_name(table)).replace("_", " "))
    if subject in (Subject.DATA, Subject.UNSAID):
        if is_one_of_many:
            return dates[-1]
        if others := [
            other
            for other in [*dates[1:], *[named] * (subject == Subject.UNSAID)]
            if other and not possible_dates(other) & possible_dates(dates[0])
        ]:
            table.notes.warn(
                f"The date is taken from the title, {dates[0]}, although the file also names "
                f"{others[0]}; `start` settles it."
            )
        table.notes.tell("the date from the title")
        return dates[0]
    if named:
        table.notes.warn("The date is taken from the file's or sheet's name; `start` settles it.")
        return named
    if subject == Subject.ISSUE and not is_one_of_many:
        raise InputError(
            f"{table.source}: its only date, {dates[0]}, is that of its issue. Give the day of its "
            "data as `start`, or put it in the file's name."
        )
    if subject == Subject.REPORT:
        table.notes.warn(
            f"The date is taken from the title, but {dates[0]} may be that of the report's issue; "
            "`start` settles it."
        )
        return dates[0]
    return None
