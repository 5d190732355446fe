"""Bounds on the net-load forecast error, always from errors of other days."""

import math
from collections.abc import Iterator

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from tiestore.errors import InputError
from tiestore.forecast.intervals.conditional_kde import ConditionalKde
from tiestore.forecast.intervals.conditions import Conditions, Method, at_most, hourly_conditions
from tiestore.forecast.intervals.quantile_regression import fit_quantile_regression
from tiestore.forecast.intervals.unconditional import fit_bootstrap, fit_kde
from tiestore.schema.forecast import IntervalMethod, Intervals

METHODS: dict[IntervalMethod, Method] = {
    "conditional_kde": ConditionalKde,
    "kde": fit_kde,
    "quantile_regression": fit_quantile_regression,
    "bootstrap": fit_bootstrap,
}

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
    each is bounded by a fit to the other four, without the test days' errors as lags.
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
        for asked, in_sample, visible in _splits(is_test, wanted):
            sample_rows = np.repeat(in_sample, hours)
            asked_rows = (wanted[asked, None] * hours + np.arange(hours)).ravel()
            for index in range(shape[0]):
                region = forecasts.isel(region=index)
                error_mw = region["error_mw"].transpose("day", "hour").to_numpy().ravel()
                sample = hourly_conditions(region, settings.lags, in_sample)[sample_rows]
                check_support(int((sample.known_lags == settings.lags).sum()), max(levels))
                queries = hourly_conditions(region, settings.lags, visible)[asked_rows]
                found_mw = _quantiles_mw(
                    sample, error_mw[sample_rows], queries, probabilities, settings, seed
                )
                bounds_mw[index, asked] = found_mw.reshape(-1, *shape[2:])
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
    """For each fit needed: which wanted days it bounds, its sample, and the days lags come from."""
    is_training = ~is_test
    folds = np.where(is_test, -1, (np.cumsum(is_training) - 1) // FOLD_RUN_DAYS % FOLDS)
    for fold in np.unique(folds[wanted]):
        visible = np.ones_like(is_test) if fold < 0 else is_training
        yield folds[wanted] == fold, is_training & (folds != fold), visible


def _quantiles_mw(
    sample: Conditions,
    error_mw: np.ndarray,
    queries: Conditions,
    probabilities: np.ndarray,
    settings: Intervals,
    seed: int,
) -> np.ndarray:
    """Hours just after a gap know fewer lags, and get a fit of their own that uses no more."""
    found_mw = np.empty((len(queries), len(probabilities)))
    known_lags = queries.known_lags
    for lags in np.unique(known_lags):
        rows = np.flatnonzero(sample.known_lags >= lags)
        rows = rows[at_most(MAX_SAMPLE_HOURS, len(rows), seed)]
        asked = known_lags == lags
        if np.ptp(error_mw[rows]) == 0:
            found_mw[asked] = error_mw[rows[0]]
            continue
        fit = METHODS[settings.method]
        quantiles = fit(sample[rows].with_lags(lags), error_mw[rows], settings, seed)
        found_mw[asked] = quantiles(queries[asked].with_lags(lags), probabilities)
    return found_mw
