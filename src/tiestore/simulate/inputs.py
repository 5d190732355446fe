"""What the operator is told: forecasts, and bounds on their errors a day and an hour ahead."""

import logging

import numpy as np
import xarray as xr

from tiestore.errors import InputError
from tiestore.forecast.intervals import error_bounds
from tiestore.schema.forecast import Intervals

log = logging.getLogger(__name__)

MEMORY_H = 24
# Both ends of so narrow an interval are the median.
_MEDIAN = 1e-6


def operator_inputs(
    forecasts: xr.Dataset, settings: Intervals, levels: list[float], seed: int
) -> xr.Dataset:
    """``forecast_mw`` by series, and of the net load's error, a ``day`` and an ``hour`` ahead:

    ``median_mw``, and by level the distances ``above_mw`` and ``below_mw`` to its bounds.
    ``memory`` is the error's autocorrelation on the training days, by lag and region.
    ``drop_share`` is how much of its forecast a series may fall short by, at each level's bound.
    """
    levels = sorted(set(levels))
    parts = []
    for lags in (settings.lags or Intervals().lags, 0):
        own = settings.model_copy(update={"method": "conditional_kde", "lags": lags})
        bounds, levels = _supported_bounds(forecasts, own, levels, seed)
        median_mw = bounds["upper_mw"].sel(level=_MEDIAN, drop=True)
        bounds = bounds.sel(level=levels)
        distances = {
            "above_mw": (bounds["upper_mw"] - median_mw).clip(min=0),
            "below_mw": (median_mw - bounds["lower_mw"]).clip(min=0),
        }
        parts.append(xr.Dataset({"median_mw": median_mw, **distances}))
    inputs = xr.concat(parts, "ahead", data_vars="all", coords="minimal", join="inner")
    inputs = inputs.assign_coords(ahead=["hour", "day"])
    inputs["forecast_mw"], inputs["season_days"] = (
        forecasts[name] for name in ("forecast_mw", "season_days")
    )
    training = forecasts.isel(day=~forecasts["is_test"].values)
    inputs["memory"] = ("lag", "region"), _memory(training["error_mw"])
    errors_mw = training["actual_mw"] - training["forecast_mw"]
    by_series = errors_mw.transpose("region", "series", ...).values
    inputs["covariance"] = (
        ("region", "series", "other_series"),
        [np.cov(each.reshape(len(each), -1)) for each in by_series],
    )
    inputs["drop_share"] = xr.apply_ufunc(
        drop_shares,
        training["forecast_mw"],
        training["actual_mw"],
        kwargs={"levels": inputs["level"].values},
        input_core_dims=[["day", "hour"]] * 2,
        output_core_dims=[["level"]],
        vectorize=True,
    )
    return inputs.sortby("region")


def drop_shares(forecast_mw: np.ndarray, actual_mw: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """Each hour counts by its forecast, so that calm and dark hours do not decide."""
    counts = forecast_mw > 0
    if not counts.any():
        return np.zeros(len(levels))
    shares = (1 - actual_mw[counts] / forecast_mw[counts]).clip(0, 1)
    return np.quantile(shares, (1 + levels) / 2, weights=forecast_mw[counts], method="inverted_cdf")


def _supported_bounds(
    forecasts: xr.Dataset, settings: Intervals, levels: list[float], seed: int
) -> tuple[xr.Dataset, list[float]]:
    while True:
        try:
            return error_bounds(forecasts, settings, [_MEDIAN, *levels], seed), levels
        except InputError:
            if len(levels) == 1:
                raise
            *levels, dropped = levels
            log.warning(
                "warning: sizing.confidence: history is too short for %g%%, so it is not tried.",
                100 * dropped,
            )


def _memory(error_mw: xr.DataArray) -> np.ndarray:
    """It never grows with the lag, so that tomorrow's like hour does not count as remembered."""
    error_mw = error_mw - error_mw.mean("day")
    days = error_mw["day"].values
    every_day = np.arange(days[0], days[-1] + np.timedelta64(1, "D"), np.timedelta64(1, "D"))
    hourly = error_mw.reindex(day=every_day).transpose("day", "hour", "region").values
    hourly = hourly.reshape(-1, hourly.shape[-1])
    products = np.array(
        [np.nanmean(hourly[lag:] * hourly[: len(hourly) - lag], 0) for lag in range(MEMORY_H)]
    )
    memory = np.divide(products, products[0], out=np.zeros_like(products), where=products[0] > 0)
    return np.minimum.accumulate(memory.clip(0, 1))
