"""What a day-ahead forecast may know: covariates, the calendar and the days before."""

import numpy as np
import pandas as pd
import xarray as xr

WEEK_DAYS = 7


def region_power_mw(history: xr.Dataset, region: str) -> np.ndarray:
    """The region's actuals by (day, hour, series)."""
    return history["power_mw"].sel(region=region).transpose("day", "hour", "series").to_numpy()


def region_covariates(history: xr.Dataset, region: str) -> list[str]:
    if "covariate_value" not in history:
        return []
    is_local = history["covariate_region"].to_numpy() == region
    return [str(name) for name in history["covariate"].to_numpy()[is_local]]


def forecast_inputs(history: xr.Dataset, region: str, visible: np.ndarray) -> np.ndarray:
    """Inputs by (day, hour, input). A lag is NaN unless its day exists and is ``visible``."""
    days = pd.DatetimeIndex(history["day"].to_numpy())
    power_mw = region_power_mw(history, region)
    yesterday_mw = days_before(power_mw, days, visible, 1)
    columns = [
        yesterday_mw,
        yesterday_mw[:, -1:],
        past_week_mean(power_mw, days, visible),
        np.isnan(yesterday_mw[:, :1, :1]),
        *_calendar(days, history["hour"].to_numpy()),
    ]
    if names := region_covariates(history, region):
        covariates = history["covariate_value"].sel(covariate=names)
        today = covariates.transpose("day", "hour", "covariate").to_numpy()
        yesterday = days_before(today, days, visible, 1)
        next_hour = np.concatenate([today[:, 1:], today[:, -1:]], axis=1)
        columns += [today, next_hour, today.mean(axis=1, keepdims=True), yesterday]
    full = [np.broadcast_to(part, (*power_mw.shape[:2], part.shape[2])) for part in columns]
    return np.concatenate(full, axis=2, dtype=np.float32)


def days_before(
    values: np.ndarray, days: pd.DatetimeIndex, visible: np.ndarray, count: int
) -> np.ndarray:
    """Each day's values from ``count`` calendar days earlier, or NaN."""
    source = days.get_indexer(days - pd.Timedelta(days=count))
    earlier = values[source].astype(float)
    earlier[(source < 0) | ~visible[source]] = np.nan
    return earlier


def past_week_mean(values: np.ndarray, days: pd.DatetimeIndex, visible: np.ndarray) -> np.ndarray:
    """The mean over the ``visible`` ones of the seven days before, or NaN."""
    total, known = np.zeros(values.shape), np.zeros(values.shape)
    for count in range(1, WEEK_DAYS + 1):
        earlier = days_before(values, days, visible, count)
        total += np.nan_to_num(earlier)
        known += ~np.isnan(earlier)
    return total / np.where(known > 0, known, np.nan)


def _calendar(days: pd.DatetimeIndex, hours: np.ndarray) -> list[np.ndarray]:
    hour_angle = 2 * np.pi * hours / 24
    year_angle = 2 * np.pi * days.day_of_year.to_numpy() / 365.25
    # Load changes from the day before on Saturday, Sunday and Monday.
    weekdays = [days.day_of_week == weekday for weekday in (5, 6, 0)]
    return [
        np.column_stack([np.sin(hour_angle), np.cos(hour_angle)])[None],
        np.column_stack([np.sin(year_angle), np.cos(year_angle), *weekdays])[:, None],
    ]
