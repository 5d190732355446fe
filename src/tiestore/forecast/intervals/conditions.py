"""What an interval method knows about an hour, and the form that every method takes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import xarray as xr

from tiestore.forecast.inputs import days_before, past_week_mean
from tiestore.forecast.net_load import NET_LOAD_SIGNS
from tiestore.schema.forecast import Intervals

SIGNS = np.array(list(NET_LOAD_SIGNS.values()))
BLOCKS = 16
BLOCK_FOLDS = 4


@dataclass(frozen=True)
class Conditions:
    """One row per hour. An axis of series runs over load, wind and PV."""

    day: np.ndarray
    """Days since 1970."""
    hour: np.ndarray
    forecast_mw: np.ndarray
    ramp_mw: np.ndarray
    """Each forecast's change from the hour before, within the day."""
    hints_mw: np.ndarray
    """What else is known at midnight about the error's sign; NaN where it is not."""
    spreads_mw: np.ndarray
    """The same about its size."""
    lag_error_mw: np.ndarray
    """By (row, lag, series): the errors 1, 2, … hours earlier; NaN from the first unknown on."""
    lag_forecast_mw: np.ndarray

    def __len__(self) -> int:
        return len(self.day)

    def __getitem__(self, rows: np.ndarray | slice) -> Conditions:
        return Conditions(**{name: values[rows] for name, values in vars(self).items()})

    @property
    def lags_mw(self) -> np.ndarray:
        """The net load's errors by (row, lag)."""
        return (self.lag_error_mw * SIGNS).sum(axis=2)

    @property
    def known_lags(self) -> np.ndarray:
        return np.isfinite(self.lags_mw).sum(axis=1)

    def with_lags(self, count: int) -> Conditions:
        return replace(
            self,
            lag_error_mw=self.lag_error_mw[:, :count],
            lag_forecast_mw=self.lag_forecast_mw[:, :count],
        )

    def trajectory_mw(self) -> np.ndarray:
        """The forecasts, the net load's ramp, its last error, and the steps between its lags."""
        ramp_mw = (self.ramp_mw * SIGNS).sum(axis=1)
        return np.column_stack([self.forecast_mw, ramp_mw, _last_and_steps(self.lags_mw)])

    def actual_steps_mw(self) -> np.ndarray:
        """Each series' latest measured change; no columns with fewer than two lags."""
        actual_mw = (self.lag_forecast_mw + self.lag_error_mw)[:, :2]
        return -np.diff(actual_mw, axis=1).reshape(len(self), -1)

    def signed_mw(self) -> np.ndarray:
        """The conditions that may move the error's mean."""
        return np.column_stack([self._by_series_mw(), self.hints_mw])

    def sizes_mw(self) -> np.ndarray:
        """The conditions that may move its scale."""
        return np.abs(np.column_stack([self._by_series_mw(), self._of_size_only_mw()]))

    def table(self) -> np.ndarray:
        """All the conditions side by side, for a general-purpose regressor."""
        net_mw = self.trajectory_mw()[:, len(SIGNS) :]
        return np.column_stack([self.signed_mw(), self._of_size_only_mw(), net_mw, self.hour])

    def _of_size_only_mw(self) -> np.ndarray:
        last_actual_mw = (self.lag_forecast_mw + self.lag_error_mw)[:, :1].reshape(len(self), -1)
        return np.column_stack([last_actual_mw, self.actual_steps_mw(), self.spreads_mw])

    def _by_series_mw(self) -> np.ndarray:
        # With a lag, the ramp is known across midnight too, where a new forecast takes over.
        has_lag = self.lag_forecast_mw.shape[1] > 0
        ramp_mw = self.forecast_mw - self.lag_forecast_mw[:, 0] if has_lag else self.ramp_mw
        return np.column_stack([self.forecast_mw, ramp_mw, _last_and_steps(self.lag_error_mw)])


Quantiles = Callable[[Conditions, np.ndarray], np.ndarray]
"""(conditions, probabilities) → error in MW by (row, probability), rising with probability."""
Method = Callable[[Conditions, np.ndarray, Intervals, int], Quantiles]
"""(conditions, their errors in MW, settings, seed) → the fitted quantile function."""


def hourly_conditions(region: xr.Dataset, lags: int, visible: np.ndarray) -> Conditions:
    """Every hour of one region's forecasts, with earlier errors from the ``visible`` days only."""
    region = region.sel(series=list(NET_LOAD_SIGNS)).transpose("day", "hour", "series", ...)
    dates = pd.DatetimeIndex(region["day"].to_numpy())
    days = dates.to_numpy().astype("datetime64[D]").astype(np.int64)
    hours = region["hour"].to_numpy().astype(np.int64)
    day, hour = np.repeat(days, len(hours)), np.tile(hours, len(days))
    forecast_mw = region["forecast_mw"].to_numpy()
    error_mw = region["actual_mw"].to_numpy() - forecast_mw
    hints_mw, spreads_mw = _known_at_midnight(forecast_mw, error_mw, dates, visible)

    def rows(values: np.ndarray) -> np.ndarray:
        return values.reshape(len(day), -1)

    clock = pd.Index(day * 24 + hour)
    earlier = (clock.to_numpy()[:, None] - np.arange(1, lags + 1)).ravel()
    source = clock.get_indexer(pd.Index(earlier)).reshape(len(day), lags)
    is_known = (source >= 0) & np.repeat(visible, len(hours))[source]
    unbroken = np.logical_and.accumulate(is_known, axis=1)[:, :, None]
    return Conditions(
        day,
        hour,
        rows(forecast_mw),
        rows(_steps(forecast_mw)),
        rows(hints_mw),
        rows(spreads_mw),
        np.where(unbroken, rows(error_mw)[source], np.nan),
        np.where(unbroken, rows(forecast_mw)[source], np.nan),
    )


def at_most(limit: int, total: int, seed: int) -> np.ndarray:
    """The numbers of all ``total`` rows, or of ``limit`` of them drawn at random; sorted."""
    return np.sort(np.random.default_rng(seed).permutation(total)[:limit])


def time_blocks(hours: int) -> np.ndarray:
    """Each sample hour's block of time. Every fourth block is held out at once."""
    return np.arange(hours, dtype=np.int32) * BLOCKS // hours


def _known_at_midnight(
    forecast_mw: np.ndarray, error_mw: np.ndarray, dates: pd.DatetimeIndex, visible: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Hints and spreads by (day, hour, column), from today's forecast and the week before."""

    def yesterday(values: np.ndarray) -> np.ndarray:
        return days_before(values, dates, visible, 1)

    def week(values: np.ndarray) -> np.ndarray:
        return past_week_mean(values, dates, visible)

    def all_day(values: np.ndarray) -> np.ndarray:
        return values.mean(axis=1, keepdims=True).repeat(values.shape[1], axis=1)

    actual_mw = forecast_mw + error_mw
    net_mw = (error_mw * SIGNS).sum(axis=2, keepdims=True)
    usual_mw = week(actual_mw)
    # How the forecast's shape departs from the past week's, into this hour and the one before.
    departure_mw = _steps(forecast_mw - usual_mw)
    hints = [
        np.roll(_steps(forecast_mw), -1, axis=1),
        forecast_mw - usual_mw,
        departure_mw,
        departure_mw - _steps(departure_mw),
        yesterday(net_mw),
        yesterday(_steps(net_mw)),
        week(net_mw),
        week(_steps(net_mw)),
        week(_steps(net_mw) - _steps(_steps(net_mw))),
    ]
    sizes_mw = np.abs(np.concatenate([net_mw, _steps(net_mw)], axis=2))
    padded_mw = np.pad(week(sizes_mw), [(0, 0), (1, 1), (0, 0)], mode="edge")
    spreads = [
        (padded_mw[:, :-2] + 2 * padded_mw[:, 1:-1] + padded_mw[:, 2:]) / 4,
        yesterday(all_day(sizes_mw)),
        week(all_day(sizes_mw)),
        all_day(np.abs(forecast_mw - all_day(forecast_mw))),
        forecast_mw - usual_mw,
    ]
    return np.concatenate(hints, axis=2), np.concatenate(spreads, axis=2)


def _steps(values: np.ndarray) -> np.ndarray:
    """By (day, hour, …): the change from the hour before, and zero in a day's first hour."""
    return np.diff(values, axis=1, prepend=values[:, :1])


def _last_and_steps(lagged: np.ndarray) -> np.ndarray:
    """The first lag and the steps between lags, which are less collinear than the lags."""
    parts = np.concatenate([lagged[:, :1], -np.diff(lagged, axis=1)], axis=1)
    return parts.reshape(len(lagged), -1)
