"""Train a region's GRUs and forecast every day out of sample.

Only this package imports torch, and only once there is a GRU to train or load.
"""

import logging
from pathlib import Path

import numpy as np
import xarray as xr

from tiestore.errors import InputError, suggest
from tiestore.forecast.given import forecast_source, given_series, is_given
from tiestore.forecast.inputs import forecast_inputs, region_covariates, region_power_mw
from tiestore.forecast.training.model_file import RegionModel
from tiestore.schema.forecast import Forecast

logger = logging.getLogger(__name__)

VALIDATION_RUN_DAYS = 2
VALIDATION_ONE_IN = 6
# Half of them may be held out, and the rest must exceed one run of validation days.
LEAST_TRAINING_DAYS = 2 * (VALIDATION_RUN_DAYS + 1)


def train_region(
    history: xr.Dataset, region: str, settings: Forecast, seed: int, model_path: Path | None = None
) -> xr.Dataset:
    """``forecast_mw`` and ``actual_mw`` by (series, region, day, hour); saves the final model.

    A training day's forecast comes from a model that never saw its block of days, as targets or
    as lags. A test day's comes from the final model, which saw all training days. A series
    that names its own forecast keeps it on every day.
    """
    regions = history["region"].to_numpy().tolist()
    if region not in regions:
        raise InputError(f"history: it has no region '{region}'. {suggest(region, regions)}")
    if forecast_source(history, region) == "given":
        logger.info("%s: no series lacks a forecast, so nothing is trained", region)
        model = RegionModel(region, [], {}, given_series(history, region))
        forecast_mw = model.predict_mw(history, np.ones(history.sizes["day"], dtype=bool))
    else:
        model, forecast_mw = _cross_fit(history, region, settings, seed)
    if model_path:
        model.save(model_path)

    actual = history["power_mw"].sel(region=[region]).transpose("series", "region", "day", "hour")
    forecast = actual.copy(data=forecast_mw.transpose(2, 0, 1)[:, None])
    return xr.Dataset(
        {"forecast_mw": forecast, "actual_mw": actual, "season_days": history["season_days"]}
    )


def _cross_fit(
    history: xr.Dataset, region: str, settings: Forecast, seed: int
) -> tuple[RegionModel, np.ndarray]:
    """The final model, and out-of-sample forecasts by (day, hour, series)."""
    is_test = history["is_test"].to_numpy()
    is_training = ~is_test
    blocks = _blocks(history["season"].to_numpy(), is_training, settings.folds)
    forecast_mw = np.empty(region_power_mw(history, region).shape)
    for fold in range(settings.folds):
        logger.info("%s: training fold %d of %d, on 1 thread", region, fold + 1, settings.folds)
        held_out = blocks == fold
        model = _fit(history, region, is_training & ~held_out, settings, seed)
        forecast_mw[held_out] = model.predict_mw(history, held_out, visible=is_training)
    logger.info("%s: training the final model on %d days", region, is_training.sum())
    model = _fit(history, region, is_training, settings, seed)
    forecast_mw[is_test] = model.predict_mw(history, is_test)
    return model, forecast_mw


def _blocks(seasons: np.ndarray, is_training: np.ndarray, folds: int) -> np.ndarray:
    """Each training day's fold: consecutive runs of its season's days. Test days get −1."""
    blocks = np.full(len(seasons), -1)
    needed = max(folds, LEAST_TRAINING_DAYS)
    for season in np.unique(seasons):
        own = np.flatnonzero((seasons == season) & is_training)
        if len(own) < needed:
            raise InputError(
                f"forecast.folds: season '{season}' has {len(own)} training days, and {folds} "
                f"folds need {needed}. Add history, or use fewer folds."
            )
        blocks[own] = np.arange(len(own)) * folds // len(own)
    return blocks


def _fit(
    history: xr.Dataset, region: str, seen: np.ndarray, settings: Forecast, seed: int
) -> RegionModel:
    from tiestore.forecast.training.fitting import fit_seasons

    seasons = history["season"].to_numpy()[seen]
    # The GRU spends nothing on a series that is always zero.
    target_mw = np.where(is_given(history, region), 0, region_power_mw(history, region)[seen])
    inputs = forecast_inputs(history, region, visible=seen)[seen]
    by_season = fit_seasons(inputs, target_mw, seasons, _validation_days(seasons), settings, seed)
    covariates = region_covariates(history, region)
    return RegionModel(region, covariates, by_season, given_series(history, region))


def _validation_days(seasons: np.ndarray) -> np.ndarray:
    """Short runs of days spread through each season, on which training is stopped."""
    is_validation = np.zeros(len(seasons), dtype=bool)
    for season in np.unique(seasons):
        own = np.flatnonzero(seasons == season)
        runs = np.arange(len(own)) // VALIDATION_RUN_DAYS
        is_validation[own] = runs % VALIDATION_ONE_IN == min(runs[-1], VALIDATION_ONE_IN // 2)
    return is_validation
