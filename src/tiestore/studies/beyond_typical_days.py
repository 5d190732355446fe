"""How much of the history lies beyond the typical days that a plan was sized on."""

import pandas as pd
import xarray as xr

ALL_REGIONS = "all regions"


def beyond_table(days: xr.Dataset, history: xr.Dataset) -> pd.DataFrame:
    """Of net load, which is load less wind and PV. The first row is of the regions' sum."""
    power = history["power_mw"]
    renewable = power.sel(series=["wind", "pv"]).sum("series")
    real = xr.Dataset({"load_mw": power.sel(series="load", drop=True), "renewable_mw": renewable})
    typical, regions = days[["load_mw", "renewable_mw"]], days["region"].values.tolist()
    places = [(ALL_REGIONS, regions), *((name, [name]) for name in regions if len(regions) > 1)]
    rows = []
    for label, names in places:
        own, past = (each.sel(region=names).sum("region") for each in (typical, real))
        own_net, past_net = (each["load_mw"] - each["renewable_mw"] for each in (own, past))
        low, high = float(own_net.min()), float(own_net.max())
        own_wind_pv = float(own["renewable_mw"].weighted(days["weight"]).mean())
        past_wind_pv = float(past["renewable_mw"].mean())
        rows.append(
            {
                "region": label,
                "typical_lowest_mw": low,
                "typical_highest_mw": high,
                "history_lowest_mw": float(past_net.min()),
                "history_highest_mw": float(past_net.max()),
                "share_of_days_above": float((past_net > high).any("hour").mean()),
                "share_of_days_below": float((past_net < low).any("hour").mean()),
                "wind_and_pv_change": own_wind_pv / past_wind_pv - 1 if past_wind_pv else None,
            }
        )
    return pd.DataFrame(rows)
