"""The scalability study's forecasts: the two ends of the first link, enlarged."""

import xarray as xr

from tiestore.forecast.errors import join_regions


def enlarge_forecasts(
    forecasts: xr.Dataset, sending: str, receiving: str, peaks_mw: dict[str, float]
) -> xr.Dataset:
    """Scale each series to its peak; the receiving end's wind and PV grow with its load."""
    training = forecasts["actual_mw"].isel(day=~forecasts["is_test"].values)
    highest = training.max(["day", "hour"])
    wanted = {"load": peaks_mw["sending"], "wind": peaks_mw["wind"], "pv": peaks_mw["pv"]}
    wanted_mw = xr.DataArray(list(wanted.values()), {"series": list(wanted)})
    factors = {
        sending: wanted_mw / highest.sel(region=sending, drop=True),
        receiving: peaks_mw["receiving"] / highest.sel(region=receiving, series="load", drop=True),
    }
    regions = []
    for region, factor in factors.items():
        own = forecasts.drop_vars("error_mw").sel(region=[region])
        finite = factor.where(factor < float("inf"), 0.0)
        regions.append(
            own.assign({name: own[name] * finite for name in ("forecast_mw", "actual_mw")})
        )
    return join_regions(regions)
