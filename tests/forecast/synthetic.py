"""Small made-up histories and forecasts, whose laws are known."""

import numpy as np
import pandas as pd
import xarray as xr
from scipy.signal import lfilter

from tiestore.forecast.errors import join_regions

SERIES = ["load", "wind", "pv"]
DIMS = ("series", "region", "day", "hour")
PERSISTENCE = 0.9
SHOCK_MW = 10.0


def calendar(days_per_season):
    """Two seasons in a row, so that the second's first training day follows a test day."""
    position = np.tile(np.arange(days_per_season), 2)
    coords = {
        "series": SERIES,
        "day": pd.date_range("2021-01-01", periods=2 * days_per_season),
        "hour": np.arange(24),
        "season": ("day", np.repeat(["wet", "dry"], days_per_season)),
        "is_test": ("day", position >= 0.8 * days_per_season),
        "season_name": ["wet", "dry"],
    }
    return xr.Dataset({"season_days": ("season_name", [165.0, 200.0])}, coords)


def persistent_noise(random, days):
    shocks = random.standard_normal(days * 24)
    return lfilter([1], [1, -PERSISTENCE], shocks).reshape(days, 24)


def make_history(days_per_season=30):
    """`west` has wind that follows its covariate, and PV; `east` has only load."""
    random, days = np.random.default_rng(0), 2 * days_per_season
    angle = np.arange(24) * np.pi / 12
    speed = persistent_noise(random, days)
    power_mw = np.zeros((3, 2, days, 24))
    for region in range(2):
        power_mw[0, region] = 1000 + 200 * np.sin(angle) + 5 * persistent_noise(random, days)
    power_mw[1, 0] = np.maximum(400 + 50 * speed + random.normal(0, 10, speed.shape), 0)
    power_mw[2, 0] = np.maximum(-300 * np.cos(angle).round(6), 0)
    return (
        calendar(days_per_season)
        .assign(power_mw=(DIMS, power_mw))
        .assign(covariate_value=(("covariate", "day", "hour"), speed[None]))
        .assign_coords(region=["west", "east"], covariate=["speed"])
        .assign_coords(covariate_region=("covariate", ["west"]))
    )


def make_forecasts(days_per_season=30, shock_mw=SHOCK_MW, regions=("west",)):
    """Errors are a Gaussian AR(1) process with shocks of ``shock_mw``."""
    random, days = np.random.default_rng(1), 2 * days_per_season
    parts = []
    for region in regions:
        forecast_mw = random.uniform(200, 900, (3, 1, days, 1)) + random.normal(0, 20, (days, 24))
        actual_mw = forecast_mw.copy()
        actual_mw[0, 0] += shock_mw * persistent_noise(random, days)
        values = {"forecast_mw": (DIMS, forecast_mw), "actual_mw": (DIMS, actual_mw)}
        parts.append(calendar(days_per_season).assign(values).assign_coords(region=[region]))
    joined = join_regions(parts)
    # Rounded as changed errors will be, so that unchanged hours keep every bit.
    return with_errors(joined, joined["error_mw"])


def with_errors(forecasts, error_mw):
    """The same forecasts, with the load moved so that the net load's errors are ``error_mw``."""
    actual_mw = forecasts["forecast_mw"] + error_mw * (forecasts["series"] == "load")
    return forecasts.assign(actual_mw=actual_mw, error_mw=error_mw)
