"""Time and memory of conditional-KDE bounds for every day of a made-up history, by its length.

Run: python benchmarks/kde_scaling.py [YEARS ...]
"""

import argparse
import resource
import sys
import time

import numpy as np
import pandas as pd
import xarray as xr
from scipy.signal import lfilter

from tiestore.forecast.intervals import error_bounds
from tiestore.schema.forecast import Intervals


def made_up_forecasts(years: int) -> xr.Dataset:
    """One region with persistent, heavy-tailed errors; the last fifth of the days are test days."""
    random, days = np.random.default_rng(0), 365 * years
    error_mw = lfilter([1], [1, -0.9], 50 * random.standard_t(4, days * 24)).reshape(1, days, 24)
    dims = ("series", "region", "day", "hour")
    forecast_mw = random.uniform(0, 1000, (3, *error_mw.shape))
    actual_mw = forecast_mw + np.multiply.outer([0.2, -0.5, -0.3], error_mw)
    return xr.Dataset(
        {
            "forecast_mw": (dims, forecast_mw),
            "actual_mw": (dims, actual_mw),
            "error_mw": (dims[1:], error_mw),
        },
        {
            "series": ["load", "wind", "pv"],
            "region": ["only"],
            "day": pd.date_range("1990-01-01", periods=days),
            "hour": np.arange(24),
            "is_test": ("day", np.arange(days) >= 0.8 * days),
        },
    )


def peak_memory_mb() -> float:
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * bytes_per_unit / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("years", nargs="*", type=int, default=[1, 3, 10, 30])
    lengths = sorted(parser.parse_args().years)
    print("years  cpu_s  length_ratio  time_ratio  peak_mb  coverage")
    first_seconds = None
    for years in lengths:
        forecasts = made_up_forecasts(years)
        started = time.process_time()
        bounds = error_bounds(forecasts, Intervals(), [0.9], seed=0)
        seconds = time.process_time() - started
        first_seconds = first_seconds or seconds
        error_mw = forecasts["error_mw"]
        covered = (bounds["lower_mw"] <= error_mw) & (error_mw <= bounds["upper_mw"])
        print(
            f"{years:5} {seconds:6.1f} {years / lengths[0]:13.1f} {seconds / first_seconds:11.1f} "
            f"{peak_memory_mb():8.0f} {float(covered.mean()):9.3f}"
        )


if __name__ == "__main__":
    main()
