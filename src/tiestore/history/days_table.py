"""A case's table of days."""

from pathlib import Path

import pandas as pd
import xarray as xr

from tiestore.files import write_csv

VALUE_COLUMNS = ["load_mw", "renewable_mw", "reserve_up_mw", "reserve_down_mw"]


def read_days(path: Path, regions: list[str]) -> xr.Dataset:
    """The four value columns by (day, hour, region), and ``weight`` by day; all sorted by name."""
    table = pd.read_csv(path, dtype={"day": str, "region": str})
    days = table.set_index(["day", "hour", "region"])[VALUE_COLUMNS].astype(float).to_xarray()
    days["weight"] = table.groupby("day")["weight"].first().astype(float).to_xarray()
    return days.sortby(["day", "hour"]).sel(region=sorted(regions))


def write_days(path: Path, days: xr.Dataset) -> None:
    table = days[["weight", *VALUE_COLUMNS]].to_dataframe(["day", "region", "hour"]).reset_index()
    write_csv(path, table[["day", "weight", "hour", "region", *VALUE_COLUMNS]])
