"""Where each hour of history lies: its weather year, day, month and time of day."""

import numpy as np
import xarray as xr

from tiestore.adequacy.arrays import Hours
from tiestore.formats.hours_table import HOURS_A_YEAR

REFILLING_GAP_H = 24
"""After a gap this long storage is full, as at the start. Over a shorter one it stands still."""
_MEAN_YEAR_H = 8766


def history_hours(days: xr.Dataset) -> Hours:
    time, gap_h = days["time"].values, np.rint(days["gap_h"].values).astype(np.int64)
    # No chain remembers its state for longer than a year.
    passed = np.cumsum(gap_h.clip(0, HOURS_A_YEAR) + 1) - 1
    year = _weather_years(time)
    return Hours(
        position=np.searchsorted(passed, np.arange(passed[-1] + 2)).astype(np.int64),
        refills=gap_h >= REFILLING_GAP_H,
        follows=gap_h == 0,
        year=year,
        day=time.astype("datetime64[D]").astype(np.int64),
        month=time.astype("datetime64[M]").astype(np.int64) % 12,
        clock=time.astype("datetime64[h]").astype(np.int64) % 24,
        year_weight=HOURS_A_YEAR / np.bincount(year),
    )


def _weather_years(time: np.ndarray) -> np.ndarray:
    """Twelve months at a time from the first. One under half there joins the year before it."""
    months = time.astype("datetime64[M]").astype(np.int64)
    year = np.maximum.accumulate((months - months[0]) // 12)
    is_whole = np.bincount(year) >= _MEAN_YEAR_H / 2
    return (np.cumsum(is_whole) - 1).clip(min=0)[year].astype(np.int64)
