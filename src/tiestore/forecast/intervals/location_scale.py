"""The error's conditional mean and scale, which the conditional KDE removes first."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tiestore.forecast.intervals.conditions import Conditions

HOUR_PRIOR_ERRORS = 30.0
"""An hour's own coefficients shrink to the shared ones with the weight of this many errors."""
FIRST_HOURS_PRIOR_ERRORS = 3.0
SHARED_PRIOR_ERRORS = 1.0
SCALE_PRIOR_ERRORS = 30.0
SCALE_STEPS = 6
LEAST_SCALE_SHARE = 0.01
LARGEST_SIZE_RATIO = 20.0
LOG_SIZE_SHORTFALL = 0.4
"""How far the mean log of a Gaussian error's size lies below the log of its mean size."""
NEGLIGIBLE_MW = 1e-3


class Standardiser:
    """Zero mean and unit variance. Columns that never vary go, and an unknown value is zero."""

    def __init__(self, values_mw: np.ndarray) -> None:
        mean_mw = _known_mean(values_mw)
        deviation_mw = np.sqrt(_known_mean(np.square(values_mw - mean_mw)))
        self.varies = deviation_mw > NEGLIGIBLE_MW
        self._mean_mw, self._deviation_mw = mean_mw[self.varies], deviation_mw[self.varies]

    def __call__(self, values_mw: np.ndarray) -> np.ndarray:
        return _or_zero((values_mw[:, self.varies] - self._mean_mw) / self._deviation_mw)


@dataclass(frozen=True)
class Regressors:
    """The regressors of the mean and of the log scale, one row per hour."""

    hour: np.ndarray
    mean: np.ndarray
    scale: np.ndarray

    def __getitem__(self, rows: np.ndarray) -> Regressors:
        return Regressors(self.hour[rows], self.mean[rows], self.scale[rows])


class Basis:
    """Turns conditions into terms, in units that a sample sets."""

    def __init__(self, sample: Conditions) -> None:
        self._usual_forecast_mw = np.abs(sample.forecast_mw).mean(axis=0) + NEGLIGIBLE_MW
        self._usual_move_mw = np.abs(_moves_mw(sample)).mean(axis=0) + NEGLIGIBLE_MW
        self._mean = Standardiser(self._mean_columns_mw(sample))
        sizes_mw = sample.sizes_mw()
        self._has_size = Standardiser(sizes_mw).varies
        self._usual_size_mw = _known_mean(sizes_mw)[self._has_size]
        self._usual_bends = _known_mean(self._bends(sample))

    def __call__(self, hours: Conditions) -> Regressors:
        mean = np.column_stack([np.ones(len(hours)), self._mean(self._mean_columns_mw(hours))])
        bends = _or_zero(self._bends(hours) - self._usual_bends)
        return Regressors(hours.hour, mean, np.column_stack([np.eye(24)[hours.hour], bends]))

    def _mean_columns_mw(self, hours: Conditions) -> np.ndarray:
        now_mw, before_mw = hours.forecast_mw[:, None], hours.lag_forecast_mw[:, :1]
        # An error grows and shrinks with its forecast, as PV's does at dawn and dusk.
        total_mw = np.abs(now_mw) + np.abs(before_mw) + 0.05 * self._usual_forecast_mw
        carried_mw = hours.lag_error_mw[:, :1] * (now_mw - before_mw) / total_mw
        # Large moves do not carry on in proportion to small ones.
        limit_mw = 2 * self._usual_move_mw
        saturated_mw = limit_mw * np.tanh(_moves_mw(hours) / limit_mw)
        return np.column_stack(
            [hours.signed_mw(), carried_mw.reshape(len(hours), -1), saturated_mw]
        )

    def _bends(self, hours: Conditions) -> np.ndarray:
        """Two for each condition let the scale rise and then fall, as it does with wind."""
        relative = hours.sizes_mw()[:, self._has_size] / self._usual_size_mw
        return np.column_stack([np.log(relative + 0.1), np.log(relative + 1)])


class LocationScale:
    """The mean is linear in its terms, hour by hour; the scale is log-linear in its own."""

    def __init__(self, terms: Regressors, error_mw: np.ndarray, lags: int) -> None:
        penalty = SCALE_PRIOR_ERRORS * np.eye(terms.scale.shape[1])
        inverse_information = np.linalg.inv(terms.scale.T @ terms.scale + penalty)
        weights = np.ones(len(error_mw))
        # The second pass trusts calm hours more, and wild values less.
        for _ in range(2):
            self._fit_mean(terms, error_mw, weights, lags)
            size_mw = np.abs(error_mw - self.mean_mw(terms))
            self._fit_scale(terms.scale, size_mw, inverse_information)
            scale_mw = self.scale_mw(terms)
            weights = 1 / (scale_mw * np.maximum(size_mw, scale_mw))
            weights /= weights.mean()

    def residuals(self, terms: Regressors, error_mw: np.ndarray) -> np.ndarray:
        return (error_mw - self.mean_mw(terms)) / self.scale_mw(terms)

    def mean_mw(self, terms: Regressors) -> np.ndarray:
        own_mw = np.einsum("ij,ij->i", terms.mean, self._coefficients_mw[terms.hour])
        return self._offset_mw + own_mw

    def scale_mw(self, terms: Regressors) -> np.ndarray:
        return self._usual_scale_mw * np.exp(terms.scale @ self._scale_coefficients)

    def _fit_mean(
        self, terms: Regressors, error_mw: np.ndarray, weights: np.ndarray, lags: int
    ) -> None:
        """Weighted ridge regression: shared coefficients, then each hour's departure from them."""
        self._offset_mw = np.average(error_mw, weights=weights)
        rows = np.column_stack([terms.mean, error_mw - self._offset_mw]) * np.sqrt(weights)[:, None]
        products = np.array([own.T @ own for own in (rows[terms.hour == h] for h in range(24))])
        gram, moment = products[:, :-1, :-1], products[:, :-1, -1:]
        identity = np.eye(gram.shape[1])
        # The first hours' lags are errors of yesterday's forecast, and follow another law.
        is_usual = np.arange(24) >= min(lags, 2)
        shared_mw = np.linalg.solve(
            gram[is_usual].sum(axis=0) + SHARED_PRIOR_ERRORS * identity,
            moment[is_usual].sum(axis=0),
        )
        prior = np.where(is_usual, HOUR_PRIOR_ERRORS, FIRST_HOURS_PRIOR_ERRORS)[:, None, None]
        own_mw = np.linalg.solve(gram + prior * identity, moment - gram @ shared_mw)
        self._coefficients_mw = (shared_mw + own_mw)[:, :, 0]

    def _fit_scale(self, design: np.ndarray, size_mw: np.ndarray, inverse: np.ndarray) -> None:
        """Gamma regression by Fisher scoring, whose matrix is the same at every step."""
        size_mw = size_mw + LEAST_SCALE_SHARE * size_mw.mean() + NEGLIGIBLE_MW
        self._usual_scale_mw = np.exp(np.log(size_mw).mean() + LOG_SIZE_SHORTFALL)
        relative = size_mw / self._usual_scale_mw
        coefficients = inverse @ (design.T @ (np.log(relative) + LOG_SIZE_SHORTFALL))
        for _ in range(SCALE_STEPS):
            # The cap keeps one wild value from throwing a step.
            ratio = np.minimum(relative * np.exp(-design @ coefficients), LARGEST_SIZE_RATIO)
            coefficients += inverse @ (design.T @ (ratio - 1) - SCALE_PRIOR_ERRORS * coefficients)
        self._scale_coefficients = coefficients


def _moves_mw(hours: Conditions) -> np.ndarray:
    last_error_mw = hours.lag_error_mw[:, :1].reshape(len(hours), -1)
    return np.column_stack([last_error_mw, hours.actual_steps_mw()])


def _or_zero(values: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(values), 0, values)


def _known_mean(values: np.ndarray) -> np.ndarray:
    return _or_zero(values).sum(axis=0) / np.maximum((~np.isnan(values)).sum(axis=0), 1)
