"""Days whose hours or periods are numbered instead of timed."""

import pandas as pd

from tiestore.errors import InputError
from tiestore.reading.notes import Notes
from tiestore.reading.stamps import Stamps, whole_numbers
from tiestore.reading.table import Table

_DAY_S = 86400


def numbered(
    dates: pd.Series, of_day: list[pd.Series], is_hour: bool, table: Table, notes: Notes
) -> Stamps:
    """Dates with numbered hours or periods, and perhaps minutes or quarters within each hour."""
    number = whole_numbers(of_day[0]).astype(float).where(dates.notna())
    name = str(of_day[0].name)
    if number.isna().all():
        return Stamps(dates + pd.to_timedelta(number, unit="s"))
    is_hour |= len(of_day) > 1
    if is_hour and number.median() >= 100 and (number.dropna() % 100 < 60).all():
        seconds = number // 100 * 3600 + number % 100 * 60
        marks = "end" if seconds.max() == _DAY_S and seconds.min() > 0 else None
        return Stamps(dates + pd.to_timedelta(seconds, unit="s"), marks=marks)
    first = min(number.min(), 1)
    lengths = number.groupby(dates).transform("max") + 1 - first
    usual = 24 if is_hour and lengths.median() <= 25 else _periods_per_day(lengths, name, table)
    number = number.where(number - first < usual * 25 / 24)
    seconds = (number - first) * _DAY_S / usual
    if first == 1:
        notes.tell(f"'{name}' numbers the day's {usual} intervals from 1")
    if len(of_day) > 1:
        within = whole_numbers(of_day[1]).astype(float).where(dates.notna())
        if within.min() == 1 and within.max() in (2, 4, 6, 12):
            seconds += (within - 1) * 3600 / within.max()
        else:
            # Minutes that run up to 60 are the ends of their intervals.
            lead = within.min() if within.max() == 60 else 0
            seconds += (within.where(within <= 60) - lead) * 60
    is_odd_day = (lengths - usual).abs() == usual / 24
    return Stamps(
        dates + pd.to_timedelta(seconds, unit="s"),
        marks="numbered" if first == 1 else None,
        midnight=dates.where(is_odd_day) if is_odd_day.any() else None,
        shift_if_from_zero=pd.Timedelta(days=1) / usual
        if first == 1 and number.max() < usual
        else None,
    )


def _periods_per_day(lengths: pd.Series, name: str, table: Table) -> int:
    usual = int(lengths.mode().max()) if lengths.notna().any() else 24
    # A file of one day may be of a day on which the clocks change.
    if lengths.count() >= usual:
        usual = {hours * n: 24 * n for n in (1, 2, 4, 12) for hours in (23, 25)}.get(usual, usual)
    if usual % 24 or 1440 % usual:
        raise InputError(
            f"{table.source}: '{name}' counts {usual} periods a day, which do not divide into "
            "hours. Name the time's columns under `time`."
        )
    return usual
