"""Boosted quantile regression, on the same conditions as the conditional KDE."""

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.special import ndtri
from sklearn.ensemble import HistGradientBoostingRegressor

from tiestore.forecast.intervals.conditions import Conditions, Quantiles
from tiestore.schema.forecast import Intervals

# A fixed set, so that one level's bounds do not depend on which others are asked for.
FITTED_PROBABILITIES = np.array([0.005, 0.025, 0.05, 0.15, 0.85, 0.95, 0.975, 0.995])


def fit_quantile_regression(
    sample: Conditions, error_mw: np.ndarray, settings: Intervals, seed: int
) -> Quantiles:
    """Quantiles are sorted so that they never cross, and interpolated in normal scores."""
    models = [
        HistGradientBoostingRegressor(
            loss="quantile",
            quantile=probability,
            max_iter=120,
            max_leaf_nodes=12,
            min_samples_leaf=40,
            early_stopping=False,
            random_state=seed,
        ).fit(_features(sample), error_mw)
        for probability in FITTED_PROBABILITIES
    ]

    def quantiles(hours: Conditions, probabilities: np.ndarray) -> np.ndarray:
        fitted_mw = np.sort([model.predict(_features(hours)) for model in models], axis=0)
        line = make_interp_spline(ndtri(FITTED_PROBABILITIES), fitted_mw, k=1)
        return line(ndtri(probabilities)).T

    return quantiles


def _features(hours: Conditions) -> np.ndarray:
    return np.column_stack([hours.values_mw(), hours.hour])
