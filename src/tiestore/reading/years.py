"""Put dates with no year, or a typical year's months of many years, on one calendar."""

import pandas as pd

from tiestore.errors import InputError
from tiestore.reading.notes import Notes
from tiestore.reading.table import Table

LEAP_YEAR = 2000
"""Stands in for a missing year, as it has every date."""


def on_one_calendar(dates: pd.Series, has_year: bool, table: Table, notes: Notes) -> pd.Series:
    """``dates`` in the year of `start` where they need one, else as they are."""

    start, known = table.reading.first_time, dates.dropna()
    if known.empty:
        return dates
    if not has_year and not start:
        raise InputError(
            f"{table.source}: its dates have no year. Give the first row's date as `start`, such "
            "as 2019-01-01."
        )
    if has_year and not (start and table.is_typical_year) and not _is_typical(known):
        if start and start.date() != known.min().date():
            notes.warn("`start` is not used, because the file has dates of its own.")
        return dates
    year = start.year if start else known.iloc[0].year
    if start:
        notes.tell(f"dates put in {year}, as `start` says")
    else:
        notes.warn(
            f"Its months come from different years, as in a typical year, and are all put in "
            f"{year}; `start` settles it."
        )
    years = year + (known.dt.month.diff() < -6).cumsum().to_numpy()
    months = ((years - 1970) * 12 + known.dt.month.to_numpy() - 1).astype("datetime64[M]")
    moved = pd.Series(months.astype("datetime64[D]") + known.dt.day.to_numpy() - 1, known.index)
    moved = moved.astype("datetime64[s]")
    if start and (start.month, start.day) != (1, 1) and moved.iloc[0].date() != start.date():
        notes.warn(
            f"The file begins on {moved.iloc[0]:%Y-%m-%d}: only the year of `start` is used."
        )
    if (is_lost := moved.dt.day != known.dt.day).any():
        raise InputError(
            f"{table.source}, line {table.line(is_lost.idxmax())}: {moved[is_lost].iloc[0].year} "
            "has no 29 February. Choose a leap year for `start`, or remove that day."
        )
    return moved.reindex(dates.index)


def _is_typical(dates: pd.Series) -> bool:
    """Whether the year jumps, and only where one month follows on from the last."""
    days = dates.drop_duplicates()
    is_jump = days.diff().dt.days.abs() > 300
    follows_on = (days.dt.day == 1) & days.dt.day_of_year.diff().between(0, 2)
    return bool(is_jump.any() and follows_on[is_jump].all() and len(days) < 400)
