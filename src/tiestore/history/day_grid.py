"""Hours to days of 24 clock hours: gaps, seasons and the split into training and test days."""

from datetime import UTC, tzinfo

import numpy as np
import pandas as pd

from tiestore.errors import InputError
from tiestore.schema.history import History

MIN_SEASON_DAYS = 30
_MONTH_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


def on_clock(hourly: pd.Series, zone: tzinfo) -> pd.Series:
    """By local clock hour. The hour that autumn repeats is the mean of its two passes."""
    wall = pd.DatetimeIndex(hourly.index).tz_localize(UTC).tz_convert(zone).tz_localize(None)
    return hourly.groupby(wall.floor("h")).mean()


def clock_hours(first: pd.Timestamp, last: pd.Timestamp) -> pd.DatetimeIndex:
    end = last.normalize() + pd.Timedelta(hours=23)
    return pd.date_range(first.normalize(), end, freq="h", unit="s")


def skipped_hours(hours: pd.DatetimeIndex, zone: tzinfo) -> np.ndarray:
    """Which clock hours never happened, because of a change to summer time."""
    return hours.tz_localize(zone, ambiguous=np.ones(len(hours), bool), nonexistent="NaT").isna()


def in_long_gap(values: np.ndarray, is_skipped: np.ndarray, max_gap_h: int) -> np.ndarray:
    """Which hours are missing and cannot be filled. A skipped hour is no gap in the data."""
    is_missing = np.isnan(values)
    gap = np.cumsum(~is_missing)
    length_h = np.bincount(gap, weights=is_missing & ~is_skipped)
    is_at_edge = (gap == 0) | (gap == gap[-1])
    return is_missing & ((length_h[gap] > max_gap_h) | is_at_edge)


def fill_gaps(values: np.ndarray, is_test_hour: np.ndarray) -> np.ndarray:
    """Straight lines across gaps, except that no test day's value reaches any other day."""
    position = np.arange(len(values))
    is_known = ~np.isnan(values)
    before = np.maximum.accumulate(np.where(is_known, position, 0))
    after = np.minimum.accumulate(np.where(is_known, position, position[-1])[::-1])[::-1]
    filled = np.interp(position, position[is_known], values[is_known])
    filled = np.where(~is_test_hour & is_test_hour[after], values[before], filled)
    return np.where(~is_test_hour & is_test_hour[before], values[after], filled)


def season_of(days: pd.DatetimeIndex, settings: History) -> np.ndarray:
    """Each day's season; empty in a month that no season has."""
    names = {month: name for name, months in settings.seasons.items() for month in months}
    return np.array([names.get(month, "") for month in range(13)])[days.month]


def season_days(settings: History) -> np.ndarray:
    """Days of the year that each season stands for. Months left out are shared in proportion."""
    own = np.array(
        [sum(_MONTH_DAYS[month - 1] for month in months) for months in settings.seasons.values()]
    )
    return own * 365 / own.sum()


def mark_test_days(
    season: np.ndarray, is_usable: np.ndarray, settings: History, dropped_by: dict[str, np.ndarray]
) -> np.ndarray:
    """The last share of each season's usable days."""
    is_test = np.zeros(len(season), bool)
    shortfalls = []
    for name, months in settings.seasons.items():
        usable = np.flatnonzero(is_usable & (season == name))
        if len(usable) < MIN_SEASON_DAYS:
            lost = {key: int(days[season == name].sum()) for key, days in dropped_by.items()}
            worst = max(lost, key=lost.__getitem__)
            shortfalls.append(
                f"'{name}' (months {', '.join(map(str, months))}) has {len(usable)} usable days "
                f"and needs {MIN_SEASON_DAYS - len(usable)} more"
                + (f", after gaps in {worst} cost it {lost[worst]}" if lost[worst] else "")
            )
        else:
            is_test[usable[-max(1, round(len(usable) * settings.test_share)) :]] = True
    if shortfalls:
        raise InputError(
            f"history.seasons: each season needs {MIN_SEASON_DAYS} days that every series covers. "
            f"{'; '.join(shortfalls)}. Add history, raise history.max_gap_h, or merge or leave "
            "out seasons."
        )
    return is_test
