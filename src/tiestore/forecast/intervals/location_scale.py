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
NEGLIGIBLE_MW = 1e-3


class LocationScale:
    """The mean is linear in the conditions, hour by hour; the scale is log-linear in them."""

    def __init__(self, sample: Conditions, error_mw: np.ndarray) -> None:
        values_mw = sample.values_mw()
        self._scaler = StandardScaler().fit(values_mw)
        self._usual_size_mw = np.abs(values_mw).mean(axis=0) + NEGLIGIBLE_MW
        self._lags = sample.lags_mw.shape[1]
        self._fit_mean(sample, error_mw)
        size_mw = np.abs(error_mw - self.mean_mw(sample))
        size_mw += LEAST_SCALE_SHARE * size_mw.mean() + NEGLIGIBLE_MW
        # Newton's line search fails if it starts at the optimum, as it does for equal sizes.
        solver = "newton-cholesky" if np.ptp(size_mw) > NEGLIGIBLE_MW else "lbfgs"
        self._scale = GammaRegressor(alpha=SCALE_PRIOR_ERRORS / len(sample), solver=solver)
        self._scale.fit(self._scale_design(sample), size_mw)

    def residuals(self, hours: Conditions, error_mw: np.ndarray) -> np.ndarray:
        return (error_mw - self.mean_mw(hours)) / self.scale_mw(hours)

    def standardised(self, hours: Conditions) -> np.ndarray:
        return (hours.values_mw() - self._scaler.mean_) / self._scaler.scale_

    def mean_mw(self, hours: Conditions) -> np.ndarray:
        terms = self._mean_terms(hours)
        return self._offset_mw + (terms * self._coefficients_mw[hours.hour]).sum(axis=1)

    def scale_mw(self, hours: Conditions) -> np.ndarray:
        return np.exp(self._scale_design(hours) @ self._scale.coef_ + self._scale.intercept_)

    def _mean_terms(self, hours: Conditions) -> np.ndarray:
        return np.column_stack([np.ones(len(hours)), self.standardised(hours)])

    def _fit_mean(self, sample: Conditions, error_mw: np.ndarray) -> None:
        """Fit shared coefficients, then each hour's departure from them."""
        terms = self._mean_terms(sample)
        self._offset_mw = error_mw.mean()
        target_mw = error_mw - self._offset_mw
        # The first hours' lags are errors of yesterday's forecast, and follow another law.
        is_usual = sample.hour >= min(self._lags, 2)
        shared_mw = _ridge(terms[is_usual], target_mw[is_usual], SHARED_PRIOR_ERRORS)
        self._coefficients_mw = np.tile(shared_mw, (24, 1))
        residual_mw = target_mw - terms @ shared_mw
        for hour in np.unique(sample.hour):
            own = sample.hour == hour
            prior = HOUR_PRIOR_ERRORS if is_usual[own][0] else SHARED_PRIOR_ERRORS
            self._coefficients_mw[hour] += _ridge(terms[own], residual_mw[own], prior)

    def _scale_design(self, hours: Conditions) -> np.ndarray:
        relative = np.abs(hours.values_mw()) / self._usual_size_mw
        # Two bends for each condition let the scale rise and then fall, as it does with wind.
        return np.column_stack(
            [np.eye(24)[hours.hour], np.log(relative + 0.1), np.log(relative + 1)]
        )


def _ridge(terms: np.ndarray, target: np.ndarray, prior: float) -> np.ndarray:
    return np.linalg.solve(terms.T @ terms + prior * np.eye(terms.shape[1]), terms.T @ target)
