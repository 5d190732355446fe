"""A history as its system scales it. The table as given is kept, so a copy can scale it anew."""

import xarray as xr

from tiestore.schema.system import System

_GIVEN = {name: f"unscaled_{name}" for name in ("load_mw", "renewable_mw", "wind_mw", "pv_mw")}


def scaled(system: System, days: xr.Dataset) -> xr.Dataset:
    """``renewable_mw`` is then what exists. ``wind_mw`` and ``pv_mw`` stay those of a candidate's
    ``installed_mw``."""
    days = unscaled(days)
    if not any(region.is_scaled for region in system.regions.values()) or "time" not in days:
        return days
    regions = [system.regions[name] for name in days["region"].values]
    columns = {name: days[name] for name in _GIVEN if name in days}
    days = days.assign({_GIVEN[name]: values for name, values in columns.items()})
    for series in ("wind", "pv"):
        offers = (region.candidates.offered.get(series) for region in regions)
        more = xr.Variable("region", [each.existing_share - 1 if each else 0 for each in offers])
        more_mw = columns.get(f"{series}_mw", 0) * more
        columns["renewable_mw"] = (columns["renewable_mw"] + more_mw).clip(min=0)
    for name, values in columns.items():
        key = "load_scale" if name == "load_mw" else "renewable_scale"
        columns[name] = values * xr.Variable("region", [getattr(each, key) for each in regions])
    return days.assign(columns)


def unscaled(days: xr.Dataset) -> xr.Dataset:
    given = {name: days[kept] for name, kept in _GIVEN.items() if kept in days}
    return as_given(days.assign(given)) if given else days


def as_given(days: xr.Dataset) -> xr.Dataset:
    """The scaled hours, for a system that scales nothing."""
    return days.drop_vars(_GIVEN.values(), errors="ignore")
