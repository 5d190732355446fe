"""Times for rows that have no date, counted on from `start`."""

import numpy as np
import pandas as pd

from tiestore.errors import InputError
from tiestore.reading.layout import cell_kind, has_number
from tiestore.reading.notes import Notes
from tiestore.reading.stamps import Stamps, whole_numbers
from tiestore.reading.table import Table, quoted

_HOURS_OF_YEARS = (8760, 8784)


def start_of(table: Table) -> pd.Timestamp:
    if start := table.reading.first_time:
        return pd.Timestamp(start).as_unit("s")
    raise InputError(
        f"{table.source}: found no time with a date among the columns {quoted(table.names)}. If "
        "it has none, give the first row's date as `start`, such as 2019-01-01. Otherwise name "
        "the time's columns under `time`, and give `time_format` if it is an unusual one."
    )


def counted_rows(table: Table, counter: str | None, rows: pd.Index, notes: Notes) -> Stamps:
    """One step a row, or a step for each number of ``counter``. No clock change interrupts them."""
    start, step_min = start_of(table), table.reading.step_min or 60
    if counter:
        numbers = whole_numbers(table.cells[counter].loc[rows]).astype(float)
        strides = numbers.dropna().drop_duplicates().sort_values().diff().dropna()
        stride = strides.mode().min() if len(strides) else 1
        steps = (numbers - numbers.min()) / stride
        if stride != 1 and not table.reading.step_min:
            notes.warn(f"Each {stride:g} of '{counter}' is read as an hour; `step_min` settles it.")
    elif len(table.names) == 1 and rows[-1] - rows[0] < 1.5 * len(rows):
        # In a single column, a missing value is a blank line.
        steps = pd.Series(rows - rows[0], rows).where(_is_data(table, rows))
    else:
        is_data = _is_data(table, rows)
        steps = (is_data.cumsum() - 1).where(is_data)
    notes.tell(f"rows counted from `start`, {step_min} minutes apart (`step_min` settles it)")
    for per_hour in () if table.reading.step_min else (2, 4, 6, 12):
        if (steps.max() + 1) / per_hour in _HOURS_OF_YEARS:
            notes.warn(
                f"Its rows are read as {per_hour} years of hours. If they are one year, set "
                f"`step_min: {60 // per_hour}`."
            )
    warn_of_labels(table, rows, notes)
    wall = start + pd.to_timedelta(steps * step_min * 60, unit="s")
    return Stamps(wall, marks="counted", midnight=pd.Series(start, rows))


def _is_data(table: Table, rows: pd.Index) -> pd.Series:
    """All but the totals and footnotes at the end. A row of gaps still takes its hour."""
    is_data = pd.Series(True, rows)
    tail = table.cells.loc[rows[-50:]]
    is_labelled = cell_kind(table.cells.loc[rows[0]].iloc[0]) == "text"
    is_remark = ~has_number(tail) if is_labelled else tail.iloc[:, 0].map(cell_kind) == "text"
    is_data[tail.index[is_remark[::-1].cummin()[::-1]]] = False
    return is_data


def days_from_start(position: pd.Series, table: Table) -> pd.Series:
    """A new day each time that ``position``, the place within a day, falls back."""
    known = position.dropna()
    is_new = known.diff() < -(known.max() - known.min()) / 2
    days = is_new.cumsum().reindex(position.index)
    return start_of(table).normalize() + pd.to_timedelta(days, unit="D")


def numbered_days(number: pd.Series, table: Table) -> pd.Series:
    """Days numbered through a year, or through each month in turn."""
    known = number.dropna().astype(float)
    steps = known.diff().fillna(0)
    days = pd.Series(np.where(steps < 0, 1, steps).cumsum(), known.index).reindex(number.index)
    return start_of(table).normalize() + pd.to_timedelta(days, unit="D")


def warn_of_labels(table: Table, rows: pd.Index, notes: Notes) -> None:
    """With no dates to clash, a long table would pass for one long series."""
    for name in table.names[:60]:
        if cell_kind(table.cells.at[rows[0], name]) == "text":
            counts = table.cells[name].loc[rows].value_counts()
            if len(counts) > 1 and counts.nunique() == 1 and counts.iloc[0] >= 24:
                notes.warn(
                    f"The rows of {quoted(list(counts.index), 4)} in '{name}' are read as one "
                    "series. If they are several, choose one with `where`."
                )
