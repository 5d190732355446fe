"""Real days as the operator meets them: what was known the day before, and what happened."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import xarray as xr

from tiestore.forecast.net_load import renewable_mw
from tiestore.formats.case import Case
from tiestore.formats.hours_table import hours_dataset
from tiestore.model.refreshed import hourly_profiles
from tiestore.schema.system import System


@dataclass(frozen=True)
class RealDay:
    """By (hour, item), with the regions sorted."""

    load_mw: np.ndarray
    renewable_mw: np.ndarray
    profiles: dict[str, np.ndarray]
    """Those of ``hourly_profiles``."""


def replay_inputs(forecasts: xr.Dataset, day_ahead_bounds: xr.Dataset) -> xr.Dataset:
    """Everything a replay needs, for every day. The bounds must use no lagged errors."""
    bounds = day_ahead_bounds.squeeze("level", drop=True)
    inputs = xr.Dataset(
        {
            "reserve_up_mw": bounds["upper_mw"].clip(min=0),
            "reserve_down_mw": (-bounds["lower_mw"]).clip(min=0),
        }
    )
    for kind in ("forecast", "actual"):
        power = forecasts[f"{kind}_mw"]
        inputs[f"{kind}_load_mw"] = power.sel(series="load", drop=True)
        inputs[f"{kind}_renewable_mw"] = renewable_mw(power).clip(min=0)
    training = forecasts["error_mw"].isel(day=~forecasts["is_test"].values)
    hour_to_hour = xr.corr(training, training.shift(hour=1), ["day", "hour"])
    inputs["persistence"] = hour_to_hour.fillna(0).clip(0, 1)
    inputs["season_days"] = forecasts["season_days"]
    return inputs.sortby("region").transpose("day", "hour", "region", ...)


def peak_mw(inputs: xr.Dataset) -> float:
    return (
        max(float(abs(inputs[f"actual_{name}_mw"]).max()) for name in ("load", "renewable")) or 1.0
    )


def real_days(system: System, inputs: xr.Dataset) -> list[RealDay]:
    profiles = hourly_profiles(system, inputs)
    load_mw, renewable_mw = (inputs[f"actual_{name}_mw"].values for name in ("load", "renewable"))
    return [
        RealDay(
            load_mw[day],
            renewable_mw[day],
            {key: each.values[day] for key, each in profiles.items()},
        )
        for day in range(inputs.sizes["day"])
    ]


def history_of(system: System, inputs: xr.Dataset) -> Case:
    """What happened on these days, as a case of hours."""
    regions = inputs["region"].values.tolist()
    named = {name: name for name in system.series_needed}
    named |= {f"{name}_mw": f"actual_{name}_mw" for name in ("load", "renewable")}
    columns = {
        column: np.nan_to_num(inputs[name].values.reshape(-1, len(regions)))
        for column, name in named.items()
    }
    times = inputs["day"].values[:, None] + np.arange(24) * np.timedelta64(1, "h")
    return Case(system, hours_dataset(times.ravel(), regions, columns))


def consecutive_runs(dates: np.ndarray) -> list[np.ndarray]:
    """Positions in ``dates``, cut wherever a day is missing."""
    breaks = np.flatnonzero(np.diff(dates) != np.timedelta64(1, "D")) + 1
    ends = [0, *breaks, len(dates)]
    return [np.arange(first, last) for first, last in pairwise(ends) if last > first]


def test_batch(inputs: xr.Dataset, batch: int = 0, batches: int = 1) -> xr.Dataset:
    """One batch of the test days: whole runs, with the longest going to the emptiest batch."""
    test = inputs.isel(day=inputs["is_test"].values)
    members: list[list[int]] = [[] for _ in range(batches)]
    for run in sorted(consecutive_runs(test["day"].values), key=len, reverse=True):
        min(members, key=len).extend(run)
    return test.isel(day=np.sort(np.array(members[batch], int)))
