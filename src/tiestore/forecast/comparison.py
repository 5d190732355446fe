"""Compare the interval methods on the test days."""

import logging

import pandas as pd
import xarray as xr

from tiestore.errors import InputError
from tiestore.forecast.intervals import METHODS, error_bounds
from tiestore.forecast.metrics import cwc, picp, pinaw, winkler
from tiestore.forecast.net_load import net_load_mw
from tiestore.schema.forecast import Intervals

logger = logging.getLogger(__name__)

COLUMNS = ["region", "method", "level", "picp", "pinaw", "cwc", "winkler_mw"]


def interval_scores(
    forecasts: xr.Dataset, settings: Intervals, confidence: float, levels: list[float], seed: int
) -> tuple[pd.DataFrame, xr.Dataset]:
    """Every method's scores at every level, and its test-day bounds at ``confidence``."""
    test = forecasts.isel(day=forecasts["is_test"].to_numpy())
    if not test.sizes["day"]:
        raise InputError("history: it has no test days to score intervals on. Set some aside.")
    all_levels = sorted({confidence, *levels})
    forecast_mw, actual_mw = net_load_mw(test["forecast_mw"]), net_load_mw(test["actual_mw"])
    rows, at_confidence = [], []
    for method in METHODS:
        logger.info("Scoring %s intervals", method)
        chosen = settings.model_copy(update={"method": method})
        bounds = error_bounds(forecasts, chosen, all_levels, seed, days=test["day"])
        at_confidence.append(bounds.sel(level=confidence).expand_dims(method=[method]))
        # Scores are of the net load's interval, so PINAW is a share of the net load's range.
        net = (bounds + forecast_mw).assign(actual_mw=actual_mw).transpose(..., "day", "hour")
        for region in test["region"].to_numpy().tolist():
            for level in all_levels:
                own = net.sel(region=region, level=level)
                band = own["actual_mw"].values, own["lower_mw"].values, own["upper_mw"].values
                scores = picp(*band), pinaw(*band), cwc(*band, level), winkler(*band, level)
                rows.append((region, method, level, *scores))
    table = pd.DataFrame(rows, columns=COLUMNS)
    table = table.sort_values("region", kind="stable", ignore_index=True)
    return table, xr.concat(at_confidence, "method", coords="minimal", compat="equals")
