"""A row for each series, with a column for each time."""

import re
from dataclasses import replace

import pandas as pd

from tiestore.reading.dates import date_in
from tiestore.reading.layout import cell_kind, has_number
from tiestore.reading.shapes.date_once import with_dates_on_every_row
from tiestore.reading.shapes.day_rows import day_groups, slot_name
from tiestore.reading.table import Table, distinct_names
from tiestore.reading.time_columns import time_columns

# Rows that are named so are hours or days.
_TIME_LABEL = re.compile(
    r"([thd]|he|hour|day|tag|(time)?step|period)[ _]?\d+|第?\d+[天日]"
    r"|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?",
    re.IGNORECASE,
)


def from_series_rows(table: Table) -> Table | None:
    """The table with a row for each time; None if it has another shape."""
    if not (times := _times(table)):
        return None
    rest = table.cells.drop(columns=list(times))
    labels = [name for name in rest if cell_kind(rest[name].iloc[0]) == "text"]
    if not labels or rest[labels[0]].str.fullmatch(_TIME_LABEL).mean() > 0.5:
        return None
    is_numbered = all(map(str.isdecimal, times))
    if is_numbered and len(rest) >= 24 and rest[labels[0]].str.contains(r"\d").all():
        return None  # Buses beside hours with names of their own.
    found = time_columns(replace(table, cells=rest))
    if found.day or found.of_day:
        return None
    rows = table.cells[has_number(table.cells[list(times)])]
    names = [" ".join(filter(None, row)) or "unnamed" for row in rows[labels].to_numpy().tolist()]
    if not names or len(set(names)) <= len(names) / 2:
        return None  # Days of a few series.
    time_name, *names = distinct_names([_time_name(table, list(times.values())), *names])
    cells = pd.DataFrame(rows[list(times)].to_numpy().T, columns=names, dtype="str")
    # A day of 24 hours leaves the column for a 25th empty.
    last = (cells != "").any(axis=1).to_numpy().nonzero()[0][-1]
    cells.insert(0, time_name, pd.Series(list(times.values()), dtype="str"))
    table.notes.tell("a row for each series")
    lines = dict(zip(names, rows.index, strict=True))
    # The header's corner may hold the date.
    corner = [name for name in rest if date_in(name)]
    turned = replace(
        table.with_time(cells.loc[: max(last, 22)], [time_name]),
        preamble=[*table.preamble, corner + [""] * (len(table.preamble[0]) - len(corner))]
        if table.preamble
        else [corner],
        column_lines={"": len(table.preamble) + 1} | lines,
        value_names=names,
    )
    # Counted steps are not those of one day.
    return turned if time_name == "step" else with_dates_on_every_row(turned)


def _time_name(table: Table, times: list[str]) -> str:
    """48 numbered columns are a day's half hours, unless `start` and `step_min` count them."""
    if (name := slot_name(times)) != "period":
        return name
    if table.reading.step_min or not day_groups(table, may_be_short=True):
        return "step"
    if table.reading.start:
        table.notes.warn(f"Its {len(times)} columns are read as one day; `step_min` settles it.")
    return name


def _times(table: Table) -> dict[str, str]:
    """The time that each column stands for."""
    if table.names[-1].startswith("column "):
        return {}
    groups = day_groups(table, may_be_short=True)
    stamps = [name for name in table.names if cell_kind(name) == "time" and ":" in name]
    if len(groups) == 1 and len(own := next(iter(groups.values()))) >= len(stamps):
        return own if not any(map(date_in, own)) else dict(zip(stamps, stamps, strict=True))
    numbers = [name for name in table.names if name.isdecimal()]
    is_count = numbers[:1] in (["0"], ["1"]) and int(numbers[-1]) - int(numbers[0]) < len(numbers)
    if is_count and len(numbers) % 24 == 0 and len(numbers) > len(table.cells):
        return dict(zip(numbers, numbers, strict=True))
    # A repeated name has been numbered.
    return {name: re.sub(r" #\d+$", "", name) for name in stamps} if len(stamps) >= 23 else {}
