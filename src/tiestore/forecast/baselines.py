"""Score the study's net-load forecasts against two simpler ones, on the test days."""

import numpy as np
import pandas as pd
import xarray as xr
from sklearn.ensemble import HistGradientBoostingRegressor
from threadpoolctl import threadpool_limits

from tiestore.errors import InputError
from tiestore.forecast.given import forecast_source
from tiestore.forecast.inputs import forecast_inputs
from tiestore.forecast.net_load import net_load_mw


def forecast_scores(history: xr.Dataset, forecasts: xr.Dataset, seed: int) -> pd.DataFrame:
    """MAE and RMSE by region, season (each, then ``all``) and method."""
    history = history.sel(day=forecasts["day"])
    is_test = history["is_test"].to_numpy()
    if not is_test.any():
        raise InputError("history: it has no test days to score forecasts on. Set some aside.")
    seasons = history["season"].to_numpy()[is_test]
    groups = [(season, seasons == season) for season in pd.unique(seasons)]
    groups.append(("all", np.ones(len(seasons), dtype=bool)))
    rows = []
    for region in forecasts["region"].to_numpy().tolist():
        own = forecasts.sel(region=region).transpose("day", "hour", ...)
        actual_mw = net_load_mw(own["actual_mw"]).to_numpy()
        predicted_mw = {
            forecast_source(history, region): net_load_mw(own["forecast_mw"]).to_numpy()[is_test],
            # After a gap, the latest day on record stands in for yesterday.
            "yesterday": np.roll(actual_mw, 1, axis=0)[is_test],
            "gradient_boosting": _boosted_mw(history, region, actual_mw, seed),
        }
        for season, chosen in groups:
            for method, forecast_mw in predicted_mw.items():
                error_mw = (actual_mw[is_test] - forecast_mw)[chosen]
                mae_mw, rmse_mw = np.abs(error_mw).mean(), np.sqrt(np.square(error_mw).mean())
                rows.append((region, season, method, mae_mw, rmse_mw, len(error_mw)))
    return pd.DataFrame(rows, columns=["region", "season", "method", "mae_mw", "rmse_mw", "days"])


def _boosted_mw(history: xr.Dataset, region: str, actual_mw: np.ndarray, seed: int) -> np.ndarray:
    """Test-day net load from boosted trees with the GRU's inputs, training days and loss."""
    is_test = history["is_test"].to_numpy()
    seen = np.concatenate(forecast_inputs(history, region, visible=~is_test)[~is_test])
    unseen = np.concatenate(forecast_inputs(history, region, np.ones_like(is_test))[is_test])
    ever_known = ~np.isnan(seen).all(axis=0)
    model = HistGradientBoostingRegressor(
        loss="absolute_error", max_iter=300, early_stopping=False, random_state=seed
    )
    with threadpool_limits(1):
        model.fit(seen[:, ever_known], actual_mw[~is_test].ravel())
        return model.predict(unseen[:, ever_known]).reshape(-1, actual_mw.shape[1])
