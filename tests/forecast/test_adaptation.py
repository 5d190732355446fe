"""Bounds follow how earlier bounds held, and never look ahead."""

import numpy as np
import pytest
import xarray as xr
from forecast.synthetic import make_forecasts, with_errors
from scipy.stats import norm

from tiestore.forecast.intervals import adaptation, error_bounds
from tiestore.forecast.intervals.adaptation import WATCHED_PROBABILITIES, daily_stretch
from tiestore.forecast.intervals.conditions import hourly_conditions
from tiestore.forecast.intervals.quantile_regression import QuantileRegression
from tiestore.schema.forecast import Intervals

FORECASTS = make_forecasts()


def standard_normal_quantiles(days):
    return np.tile(norm.ppf(WATCHED_PROBABILITIES), (days, 24, 1))


def coverage(forecasts, bounds):
    error_mw = forecasts["error_mw"].sel(day=bounds["day"])
    return float(((bounds["lower_mw"] <= error_mw) & (error_mw <= bounds["upper_mw"])).mean())


def test_stretch_by_hand():
    # The watched levels promise a mean of 0.35/3 misses. Day 0 has all, and day 30 none.
    watched = standard_normal_quantiles(4)
    watched[2] = np.nan
    error = np.array([[9.0], [0], [9], [9]]).repeat(24, axis=1)
    first = 0.6 * (1 - 0.35 / 3) / 2
    second = (first - 0.6 * 0.35 / 3) / 4
    found = daily_stretch(np.array([0, 30, 90, 120]), watched, error, gain=0.6)
    np.testing.assert_allclose(np.log(found), [0, first, second, second / 2])


@pytest.mark.parametrize("deviation", [0.6, 1, 1.5])
def test_stretch_nears_the_true_scale(deviation):
    error = np.random.default_rng(0).normal(0, deviation, (400, 24))
    found = daily_stretch(np.arange(400), standard_normal_quantiles(400), error, gain=0.8)
    assert found[50:].mean() == pytest.approx(deviation, rel=0.1)


@pytest.mark.parametrize("method", ["conditional_kde", "quantile_regression"])
def test_coverage_recovers_when_errors_triple(method, monkeypatch):
    calm = make_forecasts(50)
    calm = calm.assign_coords(is_test=("day", np.arange(100) >= 50))
    forecasts = with_errors(calm, calm["error_mw"] * (1 + 2 * calm["is_test"]))
    request = forecasts, Intervals(method=method), [0.9], 0, forecasts["day"][60:]
    assert coverage(forecasts, error_bounds(*request)) == pytest.approx(0.9, abs=0.04)
    monkeypatch.setattr(adaptation, "HOUR_AHEAD_GAIN", 0)
    assert coverage(forecasts, error_bounds(*request)) < 0.8


@pytest.mark.parametrize(
    ("method", "lags"), [("conditional_kde", 0), ("conditional_kde", 2), ("quantile_regression", 2)]
)
@pytest.mark.parametrize("days", [[24, 25, 26, 27, 28, 29, 54, 55], [3, 4, 5, 18, 19, 20, 39, 40]])
def test_no_later_error_outside_the_sample_changes_a_bound(method, lags, days):
    """Along the test days, and along one fold of training days."""
    error_mw = FORECASTS["error_mw"].copy()
    error_mw.values[:, days[4], 10:] += 500
    error_mw.values[:, days[5:]] -= 500
    dates = FORECASTS["day"].values[days]
    before, after = (
        error_bounds(forecasts, Intervals(method=method, lags=lags), [0.9], 0, dates)
        for forecasts in (FORECASTS, with_errors(FORECASTS, error_mw))
    )
    is_changed = (before["upper_mw"] != after["upper_mw"]).values.ravel()
    assert np.flatnonzero(is_changed)[0] == 4 * 24 + (11 if lags else 24)
    xr.testing.assert_identical(before.isel(day=slice(4)), after.isel(day=slice(4)))


@pytest.mark.slow
def test_quantile_regression_holds_its_levels_before_any_adaptation():
    region = make_forecasts(200).isel(region=0)
    hours = hourly_conditions(region, 2, np.ones(400, dtype=bool))
    error_mw = region["error_mw"].values.ravel()
    quantiles = QuantileRegression(hours[2:3000], error_mw[2:3000], Intervals(), 0)
    probabilities = np.array([0.01, 0.05, 0.5, 0.95, 0.99])
    below = error_mw[3000:, None] < quantiles(hours[3000:], probabilities)
    # Three standard errors of a share among the 750 hours that calibrate it.
    allowed = 3 * np.sqrt(probabilities * (1 - probabilities) / 750)
    np.testing.assert_array_less(np.abs(below.mean(axis=0) - probabilities), allowed)
