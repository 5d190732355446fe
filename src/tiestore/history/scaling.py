"""Scale measured power to the planned system. Whatever is estimated comes from training days."""

import numpy as np
import pandas as pd

from tiestore.errors import InputError
from tiestore.reading.notes import Notes
from tiestore.schema.history import Power, Renewable

GROWTH_WINDOW_DAYS = 31


def scale_factors(
    values: np.ndarray,
    days: pd.DatetimeIndex,
    is_training: np.ndarray,
    series: Power,
    is_per_unit: bool,
    notes: Notes,
) -> np.ndarray:
    """What to multiply each day of ``values`` (day, hour) by."""
    capacity_mw = series.capacity_mw if isinstance(series, Renewable) else None
    installed = series.installed_mw if isinstance(series, Renewable) else None
    if not (series.peak_mw or capacity_mw):
        if is_per_unit:
            key = "capacity_mw" if isinstance(series, Renewable) else "peak_mw"
            raise InputError(f"per-unit values need a size. Add `{key}`.")
        return np.ones(len(days))
    peaks = values.max(axis=1)
    highest = peaks[is_training].max()
    if highest <= 0 and (series.peak_mw or installed in (None, "estimate")) and not is_per_unit:
        raise InputError("it is never above zero, so it cannot be scaled. Check `column`.")
    if is_per_unit:
        installed_mw = np.ones(len(days))
    elif installed == "estimate":
        installed_mw = _estimate_growth(peaks, days, is_training)
        notes.tell(
            f"installed capacity estimated: {installed_mw[0]:,.0f} to {installed_mw[-1]:,.0f} MW"
        )
    elif isinstance(installed, dict):
        dates, sizes = zip(*sorted(installed.items()), strict=True)
        installed_mw = np.interp(_day_numbers(days), _day_numbers(dates), sizes)
    else:
        installed_mw = np.full(len(days), installed or highest)
        if capacity_mw and not installed:
            notes.tell(
                f"{highest:,.6g} MW taken as installed (its peak; `installed_mw` settles it)"
            )
    top_share = (peaks / installed_mw)[is_training].max()
    if series.peak_mw:
        if top_share <= 0:
            raise InputError("it is never above zero, so it cannot be scaled. Check `column`.")
        return series.peak_mw / top_share / installed_mw
    if top_share > 1.1:
        notes.warn(
            f"Output reaches {top_share:.3g} times the installed capacity. Check `unit` and "
            "`installed_mw`."
        )
    return (capacity_mw or 1) / installed_mw


def _estimate_growth(
    peaks: np.ndarray, days: pd.DatetimeIndex, is_training: np.ndarray
) -> np.ndarray:
    """The highest output up to half a window ahead, as capacity seldom shrinks."""
    trained = pd.Series(peaks[is_training], days[is_training])
    envelope = trained.rolling(f"{GROWTH_WINDOW_DAYS}D", center=True).max().cummax()
    envelope = envelope[envelope > 0]
    return np.interp(_day_numbers(days), _day_numbers(envelope.index), envelope)


def _day_numbers(dates: object) -> np.ndarray:
    return np.asarray(dates, dtype="datetime64[D]").astype(float)
