"""Boosted quantile regression on the conditional KDE's conditions, calibrated on held-out time."""

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.special import ndtri
from sklearn.ensemble import HistGradientBoostingRegressor

from tiestore.forecast.intervals.conditions import BLOCK_FOLDS, Conditions, time_blocks
from tiestore.forecast.intervals.location_scale import NEGLIGIBLE_MW, Standardiser
from tiestore.schema.forecast import Intervals

# A fixed set, so that one level's bounds do not depend on which others are asked for.
FITTED_PROBABILITIES = np.array([0.025, 0.1, 0.9, 0.975])
FITTED_SCORES = ndtri(FITTED_PROBABILITIES)
LEAST_GAP_SHARE = 0.05


def boosted_trees(probability: float, seed: int) -> HistGradientBoostingRegressor:
    return HistGradientBoostingRegressor(
        loss="quantile",
        quantile=probability,
        max_iter=120,
        max_leaf_nodes=12,
        min_samples_leaf=40,
        max_bins=63,
        early_stopping=False,
        random_state=seed,
    )


def last_error_mw(hours: Conditions) -> np.ndarray:
    """Zero without lags. Trees learn the change from it far better than the error itself."""
    return hours.lags_mw[:, :1].sum(axis=1)


class QuantileRegression:
    """Quantiles are sorted so that they never cross, and interpolated in normal scores.

    The trees see three blocks of time in four. For a wanted probability, they are read at the
    score below which that share of the other blocks' errors fell.
    """

    def __init__(
        self, sample: Conditions, error_mw: np.ndarray, settings: Intervals, seed: int
    ) -> None:
        held_out = time_blocks(len(sample)) % BLOCK_FOLDS == 1
        self._standardised = Standardiser(sample.table())
        table, change_mw = self._standardised(sample.table()), error_mw - last_error_mw(sample)
        self._models = [
            boosted_trees(probability, seed).fit(table[~held_out], change_mw[~held_out])
            for probability in FITTED_PROBABILITIES
        ]
        self._least_gap_mw = LEAST_GAP_SHARE * np.abs(change_mw).mean() + NEGLIGIBLE_MW
        self._scores = _scores(self._fitted_mw(sample[held_out]), error_mw[held_out])

    def __call__(self, hours: Conditions, probabilities: np.ndarray) -> np.ndarray:
        line = make_interp_spline(FITTED_SCORES, self._fitted_mw(hours), k=1)
        return line(np.quantile(self._scores, probabilities, method="weibull")).T

    def _fitted_mw(self, hours: Conditions) -> np.ndarray:
        """By (fitted probability, row). They are kept apart, so that every error has a score."""
        table = self._standardised(hours.table())
        change_mw = np.sort([model.predict(table) for model in self._models], axis=0)
        return last_error_mw(hours) + change_mw + self._least_gap_mw * FITTED_SCORES[:, None]


def _scores(fitted_mw: np.ndarray, error_mw: np.ndarray) -> np.ndarray:
    """The normal score at which each row's line through its quantiles meets its error."""
    rows = np.arange(len(error_mw))
    segment = (fitted_mw[1:-1] <= error_mw).sum(axis=0)
    low_mw, high_mw = fitted_mw[segment, rows], fitted_mw[segment + 1, rows]
    share = (error_mw - low_mw) / (high_mw - low_mw)
    return FITTED_SCORES[segment] + share * np.diff(FITTED_SCORES)[segment]
