"""The series that the system refers to by name."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import numpy as np
    import xarray as xr


def named_series(history: xr.Dataset) -> dict[str, xr.DataArray]:
    """Each of them by (day, hour, region), with NaN for a region that lacks it."""
    if "named_value" not in history:
        return {}
    values = history["named_value"].transpose("named", "day", "hour", "region")
    names = map(str, values["named"].values)
    return {name: values.sel(named=name, drop=True).rename(name) for name in names}


def with_named_series(
    days: xr.Dataset, history: xr.Dataset, dates: np.ndarray | None = None
) -> xr.Dataset:
    """``days`` with each series as it really was, and 0 in a region that lacks it.

    ``dates`` say which real days they are, unless ``day`` holds dates itself.
    """
    when = {"day": days["day"].values if dates is None else dates, "region": days["region"].values}
    return days.assign(
        {
            name: (values.dims, values.sel(when).fillna(0).values)
            for name, values in named_series(history).items()
        }
    )
