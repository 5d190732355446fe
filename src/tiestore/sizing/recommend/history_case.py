"""A study's whole history as a case of hours."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from tiestore.errors import InputError
from tiestore.formats.case import Case
from tiestore.formats.hours_table import hours_dataset
from tiestore.history.named import named_series
from tiestore.schema.system import System

_DECIMALS = 6


def history_case(
    system: System, history: xr.Dataset, capacities_mw: Mapping[str, Mapping[str, float | None]]
) -> Case:
    """``capacities_mw`` holds, by region, the planned capacity behind its wind and its PV."""
    regions = sorted(system.regions)
    history = history.sel(region=regions)

    def by_hour(values: xr.DataArray) -> np.ndarray:
        hourly = values.transpose("day", "hour", "region").values.reshape(-1, len(regions))
        return hourly.round(_DECIMALS)

    columns = {
        f"{name}_mw": by_hour(history["power_mw"].sel(series=name))
        for name in ("load", "wind", "pv")
    }
    columns["renewable_mw"] = (columns["wind_mw"] + columns["pv_mw"]).round(_DECIMALS)
    named = named_series(history)
    for name, users in system.series_needed.items():
        values = by_hour(named[name]) if name in named else columns["load_mw"] * np.nan
        for region in users:
            if np.isnan(values[:, regions.index(region)]).any():
                raise InputError(
                    f"regions.{region}: a key names the series '{name}', which "
                    f"history.regions.{region} lacks. Add it there."
                )
        columns[name] = np.nan_to_num(values)
    times = history["day"].values[:, None] + history["hour"].values * np.timedelta64(1, "h")
    case = Case(
        _with_installed(system.system(), capacities_mw),
        hours_dataset(times.ravel(), regions, columns),
    )
    if problem := case.series_problem():
        raise InputError(problem)
    for year, stage in case.stage_cases().items():
        if problem := stage.series_problem():
            raise InputError(f"horizon.stages.{year}: {problem}")
    return case


def _with_installed(
    system: System, capacities_mw: Mapping[str, Mapping[str, float | None]]
) -> System:
    regions = {}
    for name, region in system.regions.items():
        offers = {}
        for series, offer in region.candidates.offered.items():
            if series not in capacities_mw[name]:
                raise InputError(
                    f"regions.{name}.candidates.{series}: history.regions.{name} has no {series} "
                    "to scale. Add the series, or remove the candidate."
                )
            if not (installed_mw := offer.installed_mw or capacities_mw[name][series]):
                raise InputError(
                    f"regions.{name}.candidates.{series}: the capacity behind the series is not "
                    f"known. Give history.regions.{name}.{series}.capacity_mw, or installed_mw."
                )
            offers[series] = offer.model_copy(update={"installed_mw": installed_mw})
        candidates = region.candidates.model_copy(update=offers)
        regions[name] = region.model_copy(update={"candidates": candidates})
    return system.model_copy(update={"regions": regions})


def dates_of(case: Case) -> np.ndarray:
    """Of a study's history, which holds whole days."""
    return case.days["time"].values[::24].astype("datetime64[D]")


def on_days(case: Case, dates: np.ndarray) -> Case:
    """The part of a study's history that lies on these dates."""
    is_kept = np.isin(dates_of(case), dates.astype("datetime64[D]")).repeat(24)
    hours = case.days.isel(hour=is_kept).drop_vars("weight").transpose("day", "hour", "region")
    columns = {str(name): values.values[0] for name, values in hours.items()}
    regions = list(hours["region"].values)
    return Case(case.system, hours_dataset(hours["time"].values, regions, columns))
