"""Methods that give the same bounds in every hour."""

import numpy as np

from tiestore.forecast.intervals.conditions import Conditions, Quantiles
from tiestore.forecast.intervals.density import KernelDensity
from tiestore.schema.forecast import Intervals

RESAMPLES = 200


def fit_kde(sample: Conditions, error_mw: np.ndarray, settings: Intervals, seed: int) -> Quantiles:
    """Quantiles of a Gaussian KDE of all errors, with Silverman's bandwidth."""
    density = KernelDensity(np.sort(error_mw))
    cdf = density.cdf(np.ones((1, len(error_mw))))
    return lambda hours, probabilities: density.quantiles(cdf, probabilities).repeat(len(hours), 0)


def fit_bootstrap(
    sample: Conditions, error_mw: np.ndarray, settings: Intervals, seed: int
) -> Quantiles:
    """The mean, over resamples with replacement, of the errors' empirical quantiles."""
    random = np.random.default_rng(seed)
    total_mw = np.zeros(len(error_mw))
    for _ in range(RESAMPLES):
        total_mw += np.sort(random.choice(error_mw, len(error_mw)))
    # A quantile is linear in the order statistics, so their means serve every probability.
    ranked_mw = total_mw / RESAMPLES
    return lambda hours, probabilities: np.tile(
        np.quantile(ranked_mw, probabilities), (len(hours), 1)
    )
