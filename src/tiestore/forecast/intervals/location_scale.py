"""The error's conditional mean and scale, which the conditional KDE removes first."""

import numpy as np
from sklearn.linear_model import GammaRegressor
from sklearn.preprocessing import StandardScaler

from tiestore.forecast.intervals.conditions import Conditions

HOUR_PRIOR_ERRORS = 30.0
"""An hour's own coefficients shrink to the shared ones with the weight of this many errors."""
SHARED_PRIOR_ERRORS = 1.0
SCALE_PRIOR_ERRORS = 10.0
LEAST_SCALE_SHARE = 0.01


class LocationScale:
    """The mean is linear in the conditions, hour by hour; the scale is log-linear in them."""

    def __init__(self, sample: Conditions, error_mw: np.ndarray) -> None:
        values_mw = sample.values_mw()
        self._scaler = StandardScaler().fit(values_mw)
        self._usual_size_mw = np.abs(values_mw).mean(axis=0) + 1e-6 * error_mw.std()
        self._lags = sample.lags_mw.shape[1]
        residual_mw = self._fit_mean(sample, error_mw)
        size_mw = np.abs(residual_mw) + LEAST_SCALE_SHARE * np.abs(residual_mw).mean()
        design = self._scale_design(sample)
        self._scale = GammaRegressor(
            alpha=SCALE_PRIOR_ERRORS / len(sample), solver="newton-cholesky"
        ).fit(design, size_mw)
        self.residuals = residual_mw / self._scale.predict(design)
        """The sample's leave-one-out residuals, over their scales."""

    def standardised(self, hours: Conditions) -> np.ndarray:
        return (hours.values_mw() - self._scaler.mean_) / self._scaler.scale_

    def mean_mw(self, hours: Conditions) -> np.ndarray:
        terms = self._mean_terms(hours)
        return self._offset_mw + (terms * self._coefficients_mw[hours.hour]).sum(axis=1)

    def scale_mw(self, hours: Conditions) -> np.ndarray:
        return np.exp(self._scale_design(hours) @ self._scale.coef_ + self._scale.intercept_)

    def _mean_terms(self, hours: Conditions) -> np.ndarray:
        return np.column_stack([np.ones(len(hours)), self.standardised(hours)])

    def _fit_mean(self, sample: Conditions, error_mw: np.ndarray) -> np.ndarray:
        """Fit shared coefficients, then each hour's own, and return leave-one-out residuals."""
        terms = self._mean_terms(sample)
        self._offset_mw = error_mw.mean()
        target_mw = error_mw - self._offset_mw
        # The first hours' lags are errors of yesterday's forecast, and follow another law.
        is_usual = sample.hour >= min(self._lags, 2)
        shared_mw, _ = _ridge(terms[is_usual], target_mw[is_usual], SHARED_PRIOR_ERRORS)
        self._coefficients_mw = np.tile(shared_mw, (24, 1))
        residual_mw = target_mw - terms @ shared_mw
        for hour in np.unique(sample.hour):
            own = sample.hour == hour
            prior = HOUR_PRIOR_ERRORS if is_usual[own][0] else SHARED_PRIOR_ERRORS
            change_mw, residual_mw[own] = _ridge(terms[own], residual_mw[own], prior)
            self._coefficients_mw[hour] += change_mw
        return residual_mw

    def _scale_design(self, hours: Conditions) -> np.ndarray:
        relative = np.abs(hours.values_mw()) / self._usual_size_mw
        # Two bends for each condition let the scale rise and then fall, as it does with wind.
        return np.column_stack(
            [np.eye(24)[hours.hour], np.log(relative + 0.1), np.log(relative + 1)]
        )


def _ridge(terms: np.ndarray, target: np.ndarray, prior: float) -> tuple[np.ndarray, np.ndarray]:
    """Coefficients, and leave-one-out residuals."""
    solved = np.linalg.solve(terms.T @ terms + prior * np.eye(terms.shape[1]), terms.T)
    coefficients = solved @ target
    leverage = (terms * solved.T).sum(axis=1)
    return coefficients, (target - terms @ coefficients) / (1 - leverage)
