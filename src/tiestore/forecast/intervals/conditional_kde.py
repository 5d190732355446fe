"""Conditional KDE: past errors count for more the nearer their conditions are to this hour's."""

from functools import partial
from itertools import pairwise

import numpy as np
from scipy.special import ndtr

from tiestore.forecast.intervals.conditions import BLOCK_FOLDS, Conditions, at_most, time_blocks
from tiestore.forecast.intervals.density import KernelDensity, normal_scores
from tiestore.forecast.intervals.location_scale import (
    Basis,
    LocationScale,
    Regressors,
    Standardiser,
)
from tiestore.schema.forecast import Intervals

PAPER_BANDWIDTH = 5.0
CANDIDATE_BANDWIDTHS = (0.6, 0.9, 1.4, 2.2, PAPER_BANDWIDTH)
SCORED_PROBABILITIES = np.array([0.025, 0.05, 0.1, 0.9, 0.95, 0.975])
# These caps fix the cost of one hour's bounds, so time is linear in the history's length.
MAX_CENTRES = 4000
MAX_SELECTION_HOURS = 1000
MAX_CALIBRATION_HOURS = 4000
BATCH_HOURS = 64
LEAST_LOG_WEIGHT = -60.0


def kernel_weights(log_weights: np.ndarray) -> np.ndarray:
    """Scale each row's largest weight to 1 in log space, so far from the sample none underflow."""
    log_weights -= log_weights.max(axis=1, keepdims=True)
    # The floor keeps float32 clear of subnormal numbers, which are very slow.
    return np.exp(np.maximum(log_weights, LEAST_LOG_WEIGHT, out=log_weights), out=log_weights)


def _held_out_residuals(
    terms: Regressors, error_mw: np.ndarray, lags: int, folds: np.ndarray
) -> np.ndarray:
    residuals = np.empty(len(error_mw))
    for fold in np.unique(folds):
        own = folds == fold
        trend = LocationScale(terms[~own], error_mw[~own], lags)
        residuals[own] = trend.residuals(terms[own], error_mw[own])
    return residuals


class ConditionalKde:
    """F(z | x) = Σ wᵢ·Φ((z − zᵢ)/h) / Σ wᵢ, with wᵢ = exp(−‖x − xᵢ‖² / 2b²).

    z is the error less its conditional mean, over its conditional scale. The zᵢ, the bandwidth b
    and the calibration all come from sample hours that are predicted without their own block of
    time, since neighbouring days are more alike than the sample and a new day will be.
    """

    def __init__(
        self, sample: Conditions, error_mw: np.ndarray, settings: Intervals, seed: int
    ) -> None:
        self.basis = Basis(sample)
        self._standardised = Standardiser(sample.trajectory_mw())
        terms, lags, blocks = self.basis(sample), sample.lags_mw.shape[1], time_blocks(len(sample))
        self.trend = LocationScale(terms, error_mw, lags)
        residuals = _held_out_residuals(terms, error_mw, lags, blocks % BLOCK_FOLDS)
        self.residuals = residuals
        centres = at_most(MAX_CENTRES, len(sample), seed)
        centres = centres[np.argsort(residuals[centres], kind="stable")]
        self._density = KernelDensity(residuals[centres])
        self._centre_blocks = blocks[centres]
        points = self.points(sample[centres])
        self._centres = np.vstack([points.T, -0.5 * np.square(points).sum(axis=1)])

        self.bandwidth = PAPER_BANDWIDTH
        if settings.bandwidth == "cross_validated":
            rows = at_most(MAX_SELECTION_HOURS, len(sample), seed)
            scale_mw = self.trend.scale_mw(terms[rows])
            held_out = sample[rows], blocks[rows], residuals[rows], scale_mw
            loss_mw = partial(self._pinball_mw, *held_out)
            self.bandwidth = min(CANDIDATE_BANDWIDTHS, key=loss_mw)
        rows = at_most(MAX_CALIBRATION_HOURS, len(sample), seed)
        cdf = self._held_out_cdf(sample[rows], blocks[rows], self.bandwidth)
        self._scores = np.sort(normal_scores(self._density.probabilities(cdf, residuals[rows])))

    def __call__(self, hours: Conditions, probabilities: np.ndarray) -> np.ndarray:
        # Ask for the probability below which the wanted share of held-out errors really fell.
        calibrated = ndtr(np.quantile(self._scores, probabilities, method="weibull"))
        # One day at a time, so that rounding does not depend on which other days are asked for.
        edges = [0, *(np.flatnonzero(np.diff(hours.day)) + 1), len(hours)]
        days = (hours[start:stop] for start, stop in pairwise(edges))
        return np.concatenate([self.uncalibrated_mw(day, calibrated) for day in days])

    def uncalibrated_mw(self, hours: Conditions, probabilities: np.ndarray) -> np.ndarray:
        weights = kernel_weights(self._log_weights(self.points(hours), self.bandwidth))
        residuals = self._density.quantiles(self._density.cdf(weights), probabilities)
        terms = self.basis(hours)
        return self.trend.mean_mw(terms)[:, None] + self.trend.scale_mw(terms)[:, None] * residuals

    def points(self, hours: Conditions) -> np.ndarray:
        """x: the standardised trajectory, and the hour on a circle of unit variance."""
        angle = 2 * np.pi * hours.hour / 24
        clock = np.sqrt(2) * np.column_stack([np.sin(angle), np.cos(angle)])
        return np.column_stack([self._standardised(hours.trajectory_mw()), clock]).astype(
            np.float32
        )

    def _log_weights(self, points: np.ndarray, bandwidth: float) -> np.ndarray:
        """−‖x − xᵢ‖² / 2b², less the term in ‖x‖², which is the same along a row."""
        padded = np.column_stack([points, np.ones(len(points), dtype=np.float32)])
        return (padded / bandwidth**2) @ self._centres

    def _held_out_cdf(self, hours: Conditions, blocks: np.ndarray, bandwidth: float) -> np.ndarray:
        points = self.points(hours)
        parts = []
        for start in range(0, len(hours), BATCH_HOURS):
            batch = slice(start, start + BATCH_HOURS)
            log_weights = self._log_weights(points[batch], bandwidth)
            log_weights[blocks[batch, None] == self._centre_blocks] = np.finfo(np.float32).min / 2
            parts.append(self._density.cdf(kernel_weights(log_weights)))
        return np.concatenate(parts)

    def _pinball_mw(
        self,
        hours: Conditions,
        blocks: np.ndarray,
        residuals: np.ndarray,
        scale_mw: np.ndarray,
        bandwidth: float,
    ) -> float:
        cdf = self._held_out_cdf(hours, blocks, bandwidth)
        miss = residuals[:, None] - self._density.quantiles(cdf, SCORED_PROBABILITIES)
        loss = miss * (SCORED_PROBABILITIES - (miss < 0))
        return float(np.mean(loss * scale_mw[:, None]))
