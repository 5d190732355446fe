from typing import get_args

import numpy as np
import pytest
import xarray as xr
from forecast.synthetic import PERSISTENCE, SHOCK_MW, make_forecasts, with_errors
from scipy.stats import norm

from tiestore.errors import InputError
from tiestore.forecast.comparison import interval_scores
from tiestore.forecast.intervals import METHODS, check_support, error_bounds
from tiestore.forecast.intervals.conditions import hourly_conditions
from tiestore.formats.files import read_dataset, write_dataset
from tiestore.schema.forecast import IntervalMethod, Intervals

FORECASTS = make_forecasts()
DAYS = FORECASTS["day"].values
IS_TEST = FORECASTS["is_test"].values


def with_changed_errors(days, hours=slice(None)):
    error_mw = FORECASTS["error_mw"].copy()
    error_mw.values[:, days, hours] += 500
    return with_errors(FORECASTS, error_mw)


def test_every_method_in_the_schema_is_registered():
    assert set(METHODS) == set(get_args(IntervalMethod))


@pytest.mark.parametrize(
    ("lags", "deviation_mw"), [(2, SHOCK_MW), (0, SHOCK_MW / np.sqrt(1 - PERSISTENCE**2))]
)
def test_bounds_recover_a_known_process(lags, deviation_mw):
    forecasts = make_forecasts(200)
    test = forecasts.isel(day=forecasts["is_test"].values)
    bounds = error_bounds(forecasts, Intervals(lags=lags), [0.9], 0, test["day"])
    width_mw = float((bounds["upper_mw"] - bounds["lower_mw"]).mean())
    assert width_mw == pytest.approx(2 * norm.ppf(0.95) * deviation_mw, rel=0.08)
    covered = (bounds["lower_mw"] <= test["error_mw"]) & (test["error_mw"] <= bounds["upper_mw"])
    assert float(covered.mean()) == pytest.approx(0.9, abs=0.02 if lags else 0.05)


@pytest.mark.parametrize("method", METHODS)
def test_bounds_are_nested_and_ignore_what_else_is_asked(method):
    settings = Intervals(method=method)
    levels = [0.1, 0.5, *np.arange(81, 100) / 100]
    many = error_bounds(FORECASTS, settings, levels, 0, DAYS[[3, 4, 5]])
    assert (many["upper_mw"].diff("level") >= 0).all()
    assert (many["lower_mw"].diff("level") <= 0).all()
    assert (many["lower_mw"] <= many["upper_mw"]).all()
    one = error_bounds(FORECASTS, settings, [0.9], 0, DAYS[[4]])
    xr.testing.assert_identical(one, many.sel(level=[0.9], day=DAYS[[4]]))


@pytest.mark.parametrize("lags", [0, 2])
def test_test_days_change_no_training_bound(lags):
    assert DAYS[IS_TEST].min() < DAYS[~IS_TEST].max()
    before, after = (
        error_bounds(forecasts, Intervals(lags=lags), [0.9], 0, DAYS[~IS_TEST])
        for forecasts in (FORECASTS, with_changed_errors(IS_TEST))
    )
    xr.testing.assert_identical(before, after)


@pytest.mark.parametrize(("lags", "hours"), [(0, slice(None)), (2, slice(23, None))])
def test_a_days_own_errors_reach_its_bounds_only_as_lags(lags, hours):
    # Day 5 ends a run of its fold, so its last errors are lags of a day in the sample.
    before, after = (
        error_bounds(forecasts, Intervals(lags=lags), [0.9], 0, DAYS[[5]])
        for forecasts in (FORECASTS, with_changed_errors(5, hours))
    )
    xr.testing.assert_identical(before, after)


def test_no_lag_is_taken_across_a_gap():
    region = FORECASTS.drop_isel(day=[2]).isel(region=0)
    error_mw = region["error_mw"].values
    lags_mw = hourly_conditions(region, 2, np.ones(59, dtype=bool)).lags_mw.reshape(59, 24, 2)
    np.testing.assert_array_equal(lags_mw[1, 0], error_mw[0, [23, 22]])
    np.testing.assert_array_equal(lags_mw[2, :2], [[np.nan, np.nan], [error_mw[2, 0], np.nan]])


def test_the_hour_after_a_gap_gets_the_day_ahead_bound():
    # Day 25 is the first test day here, so neither bound has adapted yet.
    gapped = FORECASTS.drop_isel(day=[24])
    lagged, day_ahead = (
        error_bounds(gapped, Intervals(lags=lags), [0.9], 0, DAYS[[25]]).sel(hour=0)
        for lags in (2, 0)
    )
    xr.testing.assert_allclose(lagged, day_ahead, atol=1e-3)


def test_a_level_the_sample_cannot_support_is_refused():
    with pytest.raises(InputError, match=r"99% needs at least 200 hourly errors.* there are 20"):
        check_support(20, 0.99)
    check_support(20, 0.9)
    with pytest.raises(InputError, match="at least 200"):
        error_bounds(FORECASTS.isel(day=[23, 24]), Intervals(), [0.99], 0, DAYS[[24]])
    with pytest.raises(InputError, match=r"up to 0\.999"):
        error_bounds(FORECASTS, Intervals(), [1.0], 0)
    with pytest.raises(InputError, match="no forecast for 1999-01-01"):
        error_bounds(FORECASTS, Intervals(), [0.9], 0, ["1999-01-01"])


@pytest.mark.parametrize("method", METHODS)
def test_errors_that_are_all_zero_give_zero_bounds(method):
    bounds = error_bounds(make_forecasts(shock_mw=0), Intervals(method=method), [0.99], 0)
    assert not bounds.to_dataarray().any()


@pytest.mark.filterwarnings("error")
def test_one_error_among_zeros_gives_finite_bounds_without_warnings():
    spike = make_forecasts(shock_mw=0)
    spike["error_mw"][0, 10, 5] = 100
    spike = with_errors(spike, spike["error_mw"])
    bounds = error_bounds(spike, Intervals(), [0.9], 0, DAYS[[26]])
    assert (abs(bounds.to_dataarray()) < 10).all()


def test_errors_that_are_zero_at_night_give_narrow_bounds_at_night():
    solar = with_errors(FORECASTS, FORECASTS["error_mw"].where(FORECASTS["hour"] > 14, 0))
    bounds = error_bounds(solar, Intervals(), [0.9], 0, DAYS[IS_TEST])
    width_mw = (bounds["upper_mw"] - bounds["lower_mw"]).mean(["level", "region", "day"])
    assert width_mw[3:14].max() < 0.25 * width_mw[16:].min()


def test_comparison_scores_its_own_bounds(tmp_path):
    table, bounds = interval_scores(FORECASTS, Intervals(), 0.9, [0.8], 0)
    assert len(table) == 8
    at_90 = table[table["level"] == 0.9].set_index("method")
    error_mw = FORECASTS["error_mw"].isel(day=IS_TEST)
    inside = (bounds["lower_mw"] <= error_mw) & (error_mw <= bounds["upper_mw"])
    np.testing.assert_allclose(at_90["picp"], inside.mean(["region", "day", "hour"]))
    assert at_90.loc["conditional_kde", "pinaw"] < 0.6 * at_90.loc["kde", "pinaw"]
    assert at_90.loc["quantile_regression", "winkler_mw"] < at_90.loc["bootstrap", "winkler_mw"]
    write_dataset(tmp_path / "bounds.nc", bounds)
    xr.testing.assert_equal(read_dataset(tmp_path / "bounds.nc"), bounds)
