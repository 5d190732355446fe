"""What an interval method knows about an hour, and the form that every method takes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import xarray as xr

from tiestore.forecast.net_load import net_load_mw
from tiestore.schema.forecast import Intervals


@dataclass(frozen=True)
class Conditions:
    """One row per hour."""

    day: np.ndarray
    """Days since 1970."""
    hour: np.ndarray
    forecast_mw: np.ndarray
    """Columns: load, wind, PV, and the net load's change from the hour before within the day."""
    lags_mw: np.ndarray
    """Columns: the errors 1, 2, … hours earlier; NaN from the first unknown one onwards."""

    def __len__(self) -> int:
        return len(self.day)

    def __getitem__(self, rows: np.ndarray | slice) -> Conditions:
        return Conditions(
            self.day[rows], self.hour[rows], self.forecast_mw[rows], self.lags_mw[rows]
        )

    @property
    def known_lags(self) -> np.ndarray:
        return np.isfinite(self.lags_mw).sum(axis=1)

    def with_lags(self, count: int) -> Conditions:
        return replace(self, lags_mw=self.lags_mw[:, :count])

    def values_mw(self) -> np.ndarray:
        """The forecasts, the last error, and the steps between lags (less collinear than lags)."""
        steps_mw = -np.diff(self.lags_mw, axis=1)
        return np.column_stack([self.forecast_mw, self.lags_mw[:, :1], steps_mw])


Quantiles = Callable[[Conditions, np.ndarray], np.ndarray]
"""(conditions, probabilities) → error in MW by (row, probability), rising with probability."""
Method = Callable[[Conditions, np.ndarray, Intervals, int], Quantiles]
"""(conditions, their errors in MW, settings, seed) → the fitted quantile function."""


def hourly_conditions(region: xr.Dataset, lags: int, visible: np.ndarray) -> Conditions:
    """Every hour of one region's forecasts, with lags from the ``visible`` days only."""
    region = region.transpose("day", "hour", ...)
    days = region["day"].to_numpy().astype("datetime64[D]").astype(np.int64)
    hours = region["hour"].to_numpy().astype(np.int64)
    day, hour = np.repeat(days, len(hours)), np.tile(hours, len(days))
    net_mw = net_load_mw(region["forecast_mw"]).to_numpy()
    ramp_mw = np.diff(net_mw, axis=1, prepend=net_mw[:, :1])
    series_mw = region["forecast_mw"].to_numpy().reshape(len(day), -1)

    clock = pd.Index(day * 24 + hour)
    error_mw = np.where(visible[:, None], region["error_mw"].to_numpy(), np.nan).ravel()
    lags_mw = np.empty((len(day), lags))
    unbroken = np.ones(len(day), dtype=bool)
    for lag in range(lags):
        source = clock.get_indexer(clock - lag - 1)
        unbroken &= (source >= 0) & np.isfinite(error_mw[source])
        lags_mw[:, lag] = np.where(unbroken, error_mw[source], np.nan)
    return Conditions(day, hour, np.column_stack([series_mw, ramp_mw.ravel()]), lags_mw)


def at_most(limit: int, total: int, seed: int) -> np.ndarray:
    """The numbers of all ``total`` rows, or of ``limit`` of them drawn at random; sorted."""
    return np.sort(np.random.default_rng(seed).permutation(total)[:limit])
