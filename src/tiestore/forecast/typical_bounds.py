"""The typical days at one confidence level: a case's days, with the bounds behind them."""

import xarray as xr

from tiestore.forecast.intervals import error_bounds
from tiestore.forecast.typical_days import case_days
from tiestore.schema.forecast import Intervals


def typical_days_at(
    forecasts: xr.Dataset,
    selection: xr.Dataset,
    settings: Intervals,
    level: float | None,
    seed: int,
) -> xr.Dataset:
    """With no level, the forecast is taken as certain and no reserve is needed."""
    dates = selection["day"].values
    errors = forecasts["error_mw"].sel(day=dates)
    if level is None:
        zero = xr.zeros_like(errors).expand_dims(level=[0.0])
        bounds = xr.Dataset({"lower_mw": zero, "upper_mw": zero})
    else:
        bounds = error_bounds(forecasts, settings, [level], seed, dates)
    # Rounded like the reserve needs, so that no error drawn between them passes the reserve held.
    behind = (
        bounds.round(1).squeeze("level", drop=True).assign(error_mw=errors).drop_vars("is_test")
    )
    labelled = behind.assign_coords(day=selection["label"].values)
    days = case_days(forecasts, bounds, selection, level or 0.0)
    return days.merge(labelled, join="left", compat="equals").assign_attrs(level=level or 0.0)
