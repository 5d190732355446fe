"""Train a region's GRUs and forecast every day out of sample. Only this package imports torch."""

import logging
from pathlib import Path

import numpy as np
import xarray as xr

from tiestore.errors import InputError, suggest
from tiestore.forecast.inputs import forecast_inputs, region_covariates, region_power_mw
from tiestore.forecast.training.fitting import VALIDATION_RUN_DAYS, fit_seasons
from tiestore.forecast.training.model_file import RegionModel
from tiestore.schema.forecast import Forecast

logger = logging.getLogger(__name__)

# Half of them may be held out, and the rest must exceed one run of validation days.
LEAST_TRAINING_DAYS = 2 * (VALIDATION_RUN_DAYS + 1)


def train_region(
    history: xr.Dataset, region: str, settings: Forecast, seed: int, model_path: Path
) -> xr.Dataset:
    """``forecast_mw`` and ``actual_mw`` by (series, region, day, hour); saves the final model.

    A training day's forecast comes from a model that never saw its block of days, as targets or
    as lags. A test day's comes from the final model, which saw all training days.
    """
    regions = history["region"].to_numpy().tolist()
    if region not in regions:
        raise InputError(f"history: it has no region '{region}'. {suggest(region, regions)}")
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
    model.save(model_path)

    actual = history["power_mw"].sel(region=[region]).transpose("series", "region", "day", "hour")
    forecast = actual.copy(data=forecast_mw.transpose(2, 0, 1)[:, None])
    return xr.Dataset(
        {"forecast_mw": forecast, "actual_mw": actual, "season_days": history["season_days"]}
    )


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
    by_season = fit_seasons(
        forecast_inputs(history, region, visible=seen)[seen],
        region_power_mw(history, region)[seen],
        history["season"].to_numpy()[seen],
        settings,
        seed,
    )
    return RegionModel(region, region_covariates(history, region), by_season)
