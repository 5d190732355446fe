"""Test-day intervals against MAPIE's conformalised quantile regression (pip install ".[bench]").

Run: python benchmarks/intervals.py [--level 0.9] [--lags 2] results/work/forecasts.nc ...

Both sides learn from the same training errors and get the same conditions. MAPIE is run with
three regressors, each of the change from the last error, and the ratio is to the best of them.
"""

import argparse
import logging
import sys
import time
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from sklearn.linear_model import QuantileRegressor
from threadpoolctl import threadpool_limits

from tiestore.errors import InputError
from tiestore.forecast.intervals import error_bounds
from tiestore.forecast.intervals.conditions import (
    BLOCK_FOLDS,
    Conditions,
    at_most,
    hourly_conditions,
    time_blocks,
)
from tiestore.forecast.intervals.location_scale import Standardiser
from tiestore.forecast.intervals.quantile_regression import boosted_trees, last_error_mw
from tiestore.forecast.metrics import winkler
from tiestore.formats.files import read_dataset
from tiestore.schema.forecast import Intervals

# The linear program's time grows much faster than its rows.
MAX_LINEAR_HOURS = 5000


def trajectory_table(hours: Conditions) -> np.ndarray:
    return np.column_stack([hours.trajectory_mw(), hours.hour])


def own_bounds_mw(method: str, region: xr.Dataset, lags: int, level: float) -> np.ndarray:
    """By (side, test day, hour)."""
    days = region["day"][region["is_test"]]
    bounds = error_bounds(region, Intervals(method=method, lags=lags), [level], 0, days)
    return bounds.to_dataarray().to_numpy()[:, 0, 0]


def mapie_bounds_mw(
    is_linear: bool,
    table_of: Callable[[Conditions], np.ndarray],
    region: xr.Dataset,
    lags: int,
    level: float,
) -> np.ndarray:
    """Fitted on three blocks of training time in four, and conformalised on the rest."""
    from mapie.regression import ConformalizedQuantileRegressor

    region = region.isel(region=0).transpose("day", "hour", ...)
    is_test = region["is_test"].to_numpy()
    training = hourly_conditions(region, lags, ~is_test)
    rows = ~is_test.repeat(24) & (training.known_lags == lags)
    sample = training[rows]
    change_mw = region["error_mw"].to_numpy().ravel()[rows] - last_error_mw(sample)
    standardised = Standardiser(table_of(sample))
    table = standardised(table_of(sample))
    held_out = time_blocks(len(sample)) % BLOCK_FOLDS == 1
    fitted = np.flatnonzero(~held_out)
    regressor = boosted_trees(0.5, seed=0)
    if is_linear:
        regressor = QuantileRegressor(alpha=1e-4, solver="highs-ipm")
        fitted = fitted[at_most(MAX_LINEAR_HOURS, len(fitted), seed=0)]
    model = ConformalizedQuantileRegressor(regressor, confidence_level=level)
    model.fit(table[fitted], change_mw[fitted]).conformalize(table[held_out], change_mw[held_out])
    test = hourly_conditions(region, lags, np.ones_like(is_test))[is_test.repeat(24)]
    _, found_mw = model.predict_interval(standardised(table_of(test)))
    return (found_mw[:, :, 0].T + np.nan_to_num(last_error_mw(test))).reshape(2, -1, 24)


CONTENDERS = {
    "conditional KDE": partial(own_bounds_mw, "conditional_kde"),
    "quantile regression": partial(own_bounds_mw, "quantile_regression"),
    "MAPIE, trees": partial(mapie_bounds_mw, False, Conditions.table),
    "MAPIE, trees, trajectory only": partial(mapie_bounds_mw, False, trajectory_table),
    "MAPIE, linear": partial(mapie_bounds_mw, True, Conditions.table),
}


def compare(region: xr.Dataset, lags: int, level: float) -> pd.DataFrame:
    """Scores on the test days that follow no gap. Standard errors are over days."""
    test = region.isel(region=0, day=region["is_test"].to_numpy())
    kept = np.isin(test["day"] - np.timedelta64(1, "D"), region["day"])
    error_mw = test["error_mw"].transpose("day", "hour").to_numpy()[kept]
    rows, daily_mw = {}, pd.DataFrame()
    for name, bounds_mw in CONTENDERS.items():
        started = time.process_time()
        lower_mw, upper_mw = bounds_mw(region, lags, level)[:, kept]
        days = zip(error_mw, lower_mw, upper_mw, strict=True)
        daily_mw[name] = [winkler(*day, level) for day in days]
        covered = pd.Series(((lower_mw <= error_mw) & (error_mw <= upper_mw)).mean(axis=1))
        by_season = covered.groupby(test["season"].to_numpy()[kept]).mean()
        rows[name] = {
            "coverage": covered.mean(),
            "coverage_se": covered.sem(),
            "worst_season": by_season.idxmin(),
            "its_coverage": by_season.min(),
            "winkler_mw": daily_mw[name].mean(),
            "cpu_s": time.process_time() - started,
        }
    best_mw = daily_mw[daily_mw.filter(like="MAPIE").mean().idxmin()]
    ratio = daily_mw.mean() / best_mw.mean()
    ratio_se = (daily_mw - np.outer(best_mw, ratio)).sem() / best_mw.mean()
    return pd.DataFrame.from_dict(rows, "index").assign(to_best_mapie=ratio, ratio_se=ratio_se)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("forecasts", nargs="+", type=Path)
    parser.add_argument("--level", type=float, default=0.9)
    parser.add_argument("--lags", type=int, default=Intervals().lags)
    arguments = parser.parse_args()
    if not find_spec("mapie"):
        sys.exit('MAPIE is not installed. Run: pip install ".[bench]"')
    # MAPIE logs a line each time that two of its quantiles cross.
    logging.disable(logging.INFO)
    for path in arguments.forecasts:
        forecasts = read_dataset(path)
        for name in forecasts["region"].to_numpy():
            table = compare(forecasts.sel(region=[name]), arguments.lags, arguments.level)
            print(f"\n{path}: {name}\n{table.round(3).to_string()}", flush=True)


if __name__ == "__main__":
    try:
        with threadpool_limits(1):
            main()
    except InputError as error:
        sys.exit(str(error))
