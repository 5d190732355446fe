"""Net load: what is left for the units, the storage and the links to serve."""

import xarray as xr

NET_LOAD_SIGNS = {"load": 1.0, "wind": -1.0, "pv": -1.0}


def renewable_mw(power_mw: xr.DataArray) -> xr.DataArray:
    return power_mw.sel(series="wind", drop=True) + power_mw.sel(series="pv", drop=True)


def net_load_mw(power_mw: xr.DataArray) -> xr.DataArray:
    return power_mw.sel(series="load", drop=True) - renewable_mw(power_mw)
