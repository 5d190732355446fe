"""Bounds on the net-load forecast error, always from errors of other days."""

import math
from collections.abc import Iterator

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from tiestore.errors import InputError
from tiestore.forecast.intervals import adaptation
from tiestore.forecast.intervals.conditional_kde import ConditionalKde
from tiestore.forecast.intervals.conditions import Conditions, Method, at_most, hourly_conditions
from tiestore.forecast.intervals.quantile_regression import QuantileRegression
from tiestore.forecast.intervals.unconditional import fit_bootstrap, fit_kde
from tiestore.schema.forecast import IntervalMethod, Intervals

METHODS: dict[IntervalMethod, Method] = {
    "conditional_kde": ConditionalKde,
    "kde": fit_kde,
    "quantile_regression": QuantileRegression,
    "bootstrap": fit_bootstrap,
}
ADAPTIVE_METHODS = {"conditional_kde", "quantile_regression"}

FOLDS = 5
FOLD_RUN_DAYS = 3
MAX_SAMPLE_HOURS = 30_000
HIGHEST_LEVEL = 0.999


def error_bounds(
    forecasts: xr.Dataset,
    settings: Intervals,
    levels: list[float],
    seed: int,
    days: ArrayLike | None = None,
) -> xr.Dataset:
    """``lower_mw`` and ``upper_mw`` by (level, region, day, hour), for ``days`` or for all.

    Test days are bounded by a fit to all training days. Training days fall into five folds, and
    each is bounded by a fit to the other four, without any test day's error. Each fit's bounds
    then adapt to how they held on its earlier days.
    """
    levels = list(dict.fromkeys(levels))
    _check_levels(levels)
    wanted = _day_numbers(forecasts, days)
    is_test = forecasts["is_test"].to_numpy()
    hours = forecasts.sizes["hour"]
    tails = (1 - np.array(levels)) / 2
    probabilities = np.concatenate([tails, 1 - tails])
    shape = (forecasts.sizes["region"], len(wanted), hours, len(probabilities))
    bounds_mw = np.empty(shape)
    with threadpool_limits(1):
        for index in range(shape[0]):
            region = forecasts.isel(region=index)
            for own, in_sample, visible in _splits(is_test, wanted):
                asked = own[wanted]
                fit = _Fit(region, in_sample, settings, seed)
                check_support(fit.errors, max(levels))
                bounds_mw[index, asked] = fit.bounds_mw(own, wanted[asked], visible, probabilities)
    lower_mw, upper_mw = np.split(np.moveaxis(bounds_mw, 3, 0), 2)
    dims = ("level", "region", "day", "hour")
    coords = {**forecasts["error_mw"].isel(day=wanted).coords, "level": levels}
    return xr.Dataset({"lower_mw": (dims, lower_mw), "upper_mw": (dims, upper_mw)}, coords)


def check_support(errors: int, level: float) -> None:
    """Refuse a level unless at least one of the errors is expected beyond each bound."""
    needed = math.ceil(round(2 / (1 - level), 6))
    if errors < needed:
        raise InputError(
            f"confidence: a level of {level * 100:g}% needs at least {needed} hourly errors to "
            f"learn from, and there are {errors}. Lower the level, or add history."
        )


def _check_levels(levels: list[float]) -> None:
    if not levels or not all(0 < level <= HIGHEST_LEVEL for level in levels):
        raise InputError(
            f"confidence: no sample of errors here supports {levels}. Give one or more levels "
            f"above 0 and up to {HIGHEST_LEVEL}."
        )


def _day_numbers(forecasts: xr.Dataset, days: ArrayLike | None) -> np.ndarray:
    if days is None:
        return np.arange(forecasts.sizes["day"])
    dates = np.atleast_1d(np.asarray(days)).astype("datetime64[D]")
    _, first = np.unique(dates, return_index=True)
    dates = dates[np.sort(first)]
    numbers = forecasts.indexes["day"].get_indexer(dates.astype(forecasts["day"].dtype))
    if (numbers < 0).any():
        raise InputError(
            f"days: there is no forecast for {dates[numbers < 0][0]}. Ask for days of the history."
        )
    return numbers


def _splits(
    is_test: np.ndarray, wanted: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """For each fit needed: the days that it bounds, its sample, and the days lags come from."""
    is_training = ~is_test
    folds = np.where(is_test, -1, (np.cumsum(is_training) - 1) // FOLD_RUN_DAYS % FOLDS)
    for fold in np.unique(folds[wanted]):
        visible = np.ones_like(is_test) if fold < 0 else is_training
        yield folds == fold, is_training & (folds != fold), visible


class _Fit:
    """One region's method, fitted to the days ``in_sample``."""

    def __init__(
        self, region: xr.Dataset, in_sample: np.ndarray, settings: Intervals, seed: int
    ) -> None:
        self._region, self._settings, self._seed = region, settings, seed
        self._error_mw = region["error_mw"].transpose("day", "hour").to_numpy()
        rows = np.repeat(in_sample, region.sizes["hour"])
        self._sample = hourly_conditions(region, settings.lags, in_sample)[rows]
        self._sample_error_mw = self._error_mw[in_sample].ravel()
        self.errors = int((self._sample.known_lags == settings.lags).sum())

    def bounds_mw(
        self, own: np.ndarray, wanted: np.ndarray, visible: np.ndarray, probabilities: np.ndarray
    ) -> np.ndarray:
        """By (wanted day, hour, probability), adapted along the fit's ``own`` days."""
        lags, hours = self._settings.lags, self._region.sizes["hour"]
        days = np.flatnonzero(own[: wanted.max() + 1])
        rows = (days[:, None] * hours + np.arange(hours)).ravel()
        queries = hourly_conditions(self._region, lags, visible)[rows]
        known_lags = queries.known_lags
        watched = len(adaptation.WATCHED_PROBABILITIES)
        probabilities = np.concatenate([adaptation.WATCHED_PROBABILITIES, probabilities])
        found_mw = np.full((len(queries), len(probabilities)), np.nan)
        # Hours just after a gap know fewer lags, and get a fit of their own that uses no more.
        has_all_lags = known_lags == lags
        is_needed = has_all_lags | np.isin(days, wanted).repeat(hours)
        for count in np.unique(known_lags[is_needed]):
            asked = is_needed & (known_lags == count)
            found_mw[asked] = self._quantiles_mw(queries[asked].with_lags(count), probabilities)
        watched_mw, bounds_mw = np.split(found_mw.reshape(len(days), hours, -1), [watched], axis=2)
        if self._settings.method in ADAPTIVE_METHODS:
            stretch = adaptation.daily_stretch(
                queries.day[::hours],
                np.where(has_all_lags.reshape(-1, hours, 1), watched_mw, np.nan),
                self._error_mw[days],
                adaptation.HOUR_AHEAD_GAIN if lags else adaptation.DAY_AHEAD_GAIN,
            )
            median_mw = watched_mw[:, :, :1]
            bounds_mw = median_mw + stretch[:, None, None] * (bounds_mw - median_mw)
        return bounds_mw[np.searchsorted(days, wanted)]

    def _quantiles_mw(self, queries: Conditions, probabilities: np.ndarray) -> np.ndarray:
        lags = queries.lags_mw.shape[1]
        rows = np.flatnonzero(self._sample.known_lags >= lags)
        rows = rows[at_most(MAX_SAMPLE_HOURS, len(rows), self._seed)]
        sample, error_mw = self._sample[rows].with_lags(lags), self._sample_error_mw[rows]
        if np.ptp(error_mw) == 0:
            return np.full((len(queries), len(probabilities)), error_mw[0])
        fit = METHODS[self._settings.method]
        return fit(sample, error_mw, self._settings, self._seed)(queries, probabilities)
