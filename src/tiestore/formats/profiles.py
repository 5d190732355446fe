"""Values by the hour, spread over a case's table."""

import numpy as np
import xarray as xr

from tiestore.schema.profiles import Profile


def clock_hours(days: xr.Dataset) -> np.ndarray:
    """The hour of the day, from 0 to 23, at each place along ``hour``."""
    if "time" in days.coords:
        return days["time"].values.astype("datetime64[h]").astype(int) % 24
    return days["hour"].values % 24


def hourly_profile(days: xr.Dataset, region: str, profile: Profile) -> np.ndarray:
    """By (day, hour)."""
    if isinstance(profile, str):
        return days[profile].sel(region=region).transpose("day", "hour").values
    values = np.array(profile)[clock_hours(days)] if isinstance(profile, list) else profile
    return np.broadcast_to(values, (days.sizes["day"], days.sizes["hour"]))
