"""The paper's scenarios of forecast error."""

import numpy as np
import xarray as xr


def draw_errors(bounds: xr.Dataset, scenarios: int, seed: int) -> xr.DataArray:
    """Each hour on its own, uniformly between ``lower_mw`` and ``upper_mw``."""
    ordered = bounds.transpose("day", "hour", "region")
    lower, upper = ordered["lower_mw"], ordered["upper_mw"]
    share = np.random.default_rng(seed).uniform(size=(scenarios, *lower.shape))
    return xr.DataArray(share, dims=("scenario", *lower.dims)) * (upper - lower) + lower
