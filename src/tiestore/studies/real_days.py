"""Real days with the reserve needs that were known the day before."""

import xarray as xr

from tiestore.forecast.intervals import error_bounds
from tiestore.history.named import with_named_series
from tiestore.schema.forecast import Intervals
from tiestore.studies.held_out.days import replay_inputs


def real_day_inputs(
    forecasts: xr.Dataset, history: xr.Dataset, settings: Intervals, confidence: float, seed: int
) -> xr.Dataset:
    day_ahead = settings.model_copy(update={"lags": 0})
    bounds = error_bounds(forecasts, day_ahead, [confidence], seed)
    return with_named_series(replay_inputs(forecasts, bounds), history)
