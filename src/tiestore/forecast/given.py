"""Forecasts that came with the history, which take the GRU's place."""

import numpy as np
import xarray as xr

from tiestore.forecast.inputs import region_power_mw


def given_forecast_mw(history: xr.Dataset, region: str) -> np.ndarray:
    """By (day, hour, series), and NaN for a series that names none."""
    if "given_forecast_mw" not in history:
        return np.full(region_power_mw(history, region).shape, np.nan)
    given_mw = history["given_forecast_mw"].sel(region=region)
    return given_mw.transpose("day", "hour", "series").to_numpy()


def is_given(history: xr.Dataset, region: str) -> np.ndarray:
    """By series."""
    return ~np.isnan(given_forecast_mw(history, region)).all(axis=(0, 1))


def given_series(history: xr.Dataset, region: str) -> list[str]:
    return history["series"].to_numpy()[is_given(history, region)].tolist()


def forecast_source(history: xr.Dataset, region: str) -> str:
    """``gru``, ``given``, or ``given_and_gru`` if only some of the region's series name theirs.

    A region with no series has nothing to forecast, and counts as given.
    """
    given = is_given(history, region)
    is_present = region_power_mw(history, region)[~history["is_test"].to_numpy()].any(axis=(0, 1))
    if not (is_present & ~given).any():
        return "given"
    return "given_and_gru" if given.any() else "gru"
