"""Train one GRU on all seasons, then a copy of it on each season."""

import copy
import logging
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn

from tiestore.errors import InputError
from tiestore.forecast.training.network import DayAheadGru, one_thread
from tiestore.schema.forecast import Forecast

logger = logging.getLogger(__name__)

BATCH_DAYS = 32
CHECK_ITERATIONS = 20
WEIGHT_DECAY = 0.1
AVERAGE_DECAY = 0.97
LEAST_GAIN = 0.002


@dataclass(frozen=True)
class TrainingPass:
    rate_share: float
    patience_checks: int


ALL_SEASONS = TrainingPass(rate_share=1.0, patience_checks=6)
ONE_SEASON = TrainingPass(rate_share=0.2, patience_checks=2)


def fit_seasons(
    inputs: np.ndarray,
    actual_mw: np.ndarray,
    seasons: np.ndarray,
    is_validation: np.ndarray,
    settings: Forecast,
    seed: int,
) -> dict[str, DayAheadGru]:
    """A model for each season, from these days and no others."""
    features, target_mw = torch.from_numpy(inputs).double(), torch.from_numpy(actual_mw).double()
    with one_thread(), torch.random.fork_rng(devices=[]):
        torch.manual_seed(seed)
        shared = DayAheadGru(inputs.shape[2], settings.hidden_units)
        shared.fit_scalers(features, target_mw)
        shared = _descend(shared, features, target_mw, is_validation, settings, ALL_SEASONS)
        models = {}
        for season in np.unique(seasons):
            own = seasons == season
            models[str(season)] = _descend(
                shared, features[own], target_mw[own], is_validation[own], settings, ONE_SEASON
            )
    return models


def _loss_mw(forecast_mw: Tensor, actual_mw: Tensor) -> Tensor:
    """Absolute error of the net load, which sets reserves, plus that of each series."""
    error_mw = actual_mw - forecast_mw
    load, wind, pv = error_mw.unbind(dim=2)
    return (load - wind - pv).abs().mean() + error_mw.abs().sum(dim=2).mean()


def _descend(
    start: DayAheadGru,
    inputs: Tensor,
    actual_mw: Tensor,
    is_validation: np.ndarray,
    settings: Forecast,
    stage: TrainingPass,
) -> DayAheadGru:
    """The weights with the least validation loss, which may be those of ``start``."""

    def validation_loss_mw(model: torch.nn.Module) -> float:
        with torch.no_grad():
            return float(_loss_mw(model(inputs[is_validation]), actual_mw[is_validation]))

    model = copy.deepcopy(start)
    # A running average of the weights removes the jitter of a fixed, large learning rate.
    average = AveragedModel(model, multi_avg_fn=get_ema_multi_avg_fn(AVERAGE_DECAY))
    optimiser = torch.optim.AdamW(
        model.parameters(),
        lr=settings.learning_rate * stage.rate_share,
        weight_decay=WEIGHT_DECAY,
        fused=True,
    )
    pool = torch.from_numpy(np.flatnonzero(~is_validation))
    unit_mw = float(start.output_span_mw.sum()) or 1.0
    best, best_loss_mw, idle_checks = copy.deepcopy(start), validation_loss_mw(start), 0
    for iteration in range(1, settings.max_iterations + 1):
        batch = pool[torch.randperm(len(pool))[:BATCH_DAYS]]
        optimiser.zero_grad()
        (_loss_mw(model(inputs[batch]), actual_mw[batch]) / unit_mw).backward()
        optimiser.step()
        average.update_parameters(model)
        if iteration % CHECK_ITERATIONS and iteration < settings.max_iterations:
            continue
        loss_mw = validation_loss_mw(average)
        if not np.isfinite(loss_mw):
            raise InputError(
                f"forecast.learning_rate: training diverged at {settings.learning_rate}. Lower "
                "it, and check the history for absurdly large values."
            )
        idle_checks = 0 if loss_mw < best_loss_mw * (1 - LEAST_GAIN) else idle_checks + 1
        if loss_mw < best_loss_mw:
            best.load_state_dict(average.module.state_dict())
            best_loss_mw = loss_mw
        if idle_checks >= stage.patience_checks:
            break
    logger.debug("Stopped after %d iterations at a loss of %.1f MW", iteration, best_loss_mw)
    return best
