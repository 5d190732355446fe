"""The series that the system refers to by name."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import xarray as xr


def named_series(history: xr.Dataset) -> dict[str, xr.DataArray]:
    """Each of them by (day, hour, region), with NaN for a region that lacks it."""
    if "named_value" not in history:
        return {}
    values = history["named_value"].transpose("named", "day", "hour", "region")
    names = map(str, values["named"].values)
    return {name: values.sel(named=name, drop=True).rename(name) for name in names}
