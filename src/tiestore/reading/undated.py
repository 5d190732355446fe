"""Times for rows that have no date, counted on from `start`."""

import numpy as np
import pandas as pd

from tiestore.errors import InputError
from tiestore.reading.layout import cell_kind, has_number
from tiestore.reading.notes import Notes
from tiestore.reading.stamps import Stamps, whole_numbers
from tiestore.reading.table import Table, quoted

MAX_SIDE_ROWS = 3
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
    start = start_of(table)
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
    steps = _without_side_rows(table, steps, counter, notes)
    rows = steps.index
    step_min = table.reading.step_min or _step_min(steps, table, notes)
    notes.tell(f"rows counted from `start`, {step_min} minutes apart (`step_min` settles it)")
    warn_of_labels(table, rows, notes)
    wall = start + pd.to_timedelta(steps * step_min * 60, unit="s")
    wall = _around_leap_days(wall, (steps.max() + 1) * step_min / 60, table, notes)
    return Stamps(wall, marks="counted", midnight=pd.Series(start, rows))


def _step_min(steps: pd.Series, table: Table, notes: Notes) -> int:
    for per_hour in (2, 4, 6, 12):
        if (steps.max() + 1) / per_hour in _HOURS_OF_YEARS:
            # The format that has no leap day also holds exactly one year.
            if table.lacks_leap_day:
                return 60 // per_hour
            notes.warn(
                f"Its rows are read as {per_hour} years of hours. If they are one year, set "
                f"`step_min: {60 // per_hour}`."
            )
    return 60


def _without_side_rows(
    table: Table, steps: pd.Series, counter: str | None, notes: Notes
) -> pd.Series:
    """A few rows more than whole days may be heights, ratings or the like under the header."""
    known = steps.dropna()
    if table.reading.data_row or known.empty:
        return steps
    days, extra = divmod(int(known.max()) + 1, 24)
    is_from_zero = counter is not None and table.cells.at[known.idxmin(), counter] == "0"
    # GenX counts hours from 1, and keeps each fuel's CO2 content in a row 0.
    is_fuel_table = (
        is_from_zero and counter == "Time_Index" and (extra == 1 or "None" in table.names)
    )
    if not is_fuel_table and not (days and 0 < extra <= MAX_SIDE_ROWS):
        return steps
    is_side = known < (1 if is_fuel_table else extra)
    if is_side.all():
        return steps
    line = table.line(known[~is_side].idxmin())
    if is_fuel_table:
        notes.tell("row 0 left out, as GenX keeps CO2 contents there (`data_row` settles it)")
    elif _stand_apart(table.cells.loc[known.index].drop(columns=counter or []), is_side):
        notes.warn(
            f"The rows above line {line} are left out, as they are unlike the rest, which make "
            "whole days; `data_row` settles it."
        )
    else:
        notes.warn(
            f"Its rows are {extra} more than whole days. If the data begins only on line {line}, "
            f"set `data_row: {line}`; `data_row: {table.line(known.idxmin())}` keeps them all."
        )
        return steps
    return steps.drop(known.index[is_side]) - known[~is_side].min()


def _stand_apart(cells: pd.DataFrame, is_side: pd.Series) -> bool:
    """Whether each of these rows has a number further from its column than that is wide."""
    numbers = cells.iloc[:, :60].apply(
        lambda column: pd.to_numeric(column.str.replace(",", "."), errors="coerce")
    )
    side, low, high = numbers[is_side], numbers[~is_side].min(), numbers[~is_side].max()
    is_far = ((side < 2 * low - high) | (side > 2 * high - low)) & (high > low)
    return bool(is_far.any(axis=1).all())


def _around_leap_days(wall: pd.Series, span_h: float, table: Table, notes: Notes) -> pd.Series:
    """Years of 365 days have no row for 29 February."""
    is_leap_day = (wall.dt.month == 2) & (wall.dt.day == 29)
    if not is_leap_day.any() or span_h % 8784 == 0:
        return wall
    if table.lacks_leap_day:
        notes.tell("29 February is a gap, as the format has none")
        return wall.mask(wall >= wall[is_leap_day].min().normalize(), wall + pd.Timedelta(days=1))
    if span_h % 8760 == 0:
        notes.warn(
            "Its years have 365 days, but its rows are counted through a 29 February. If it has "
            "none, the dates after it are a day early; a `start` in another year settles it."
        )
    return wall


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
