"""Join the regions' forecasts and add their errors."""

import xarray as xr

from tiestore.forecast.net_load import net_load_mw


def join_regions(regions: list[xr.Dataset]) -> xr.Dataset:
    """All regions, sorted, on their common days, with ``error_mw``: actual − forecast net load."""
    joined = xr.concat(
        regions, "region", data_vars="minimal", coords="minimal", compat="equals", join="inner"
    ).sortby(["region", "day"])
    error_mw = net_load_mw(joined["actual_mw"]) - net_load_mw(joined["forecast_mw"])
    return joined.assign(error_mw=error_mw.transpose("region", "day", "hour"))
