"""A weighted Gaussian kernel density in one variable."""

import numpy as np
from scipy.special import ndtr, ndtri
from scipy.stats import iqr

NODES = 256
TAIL_BANDWIDTHS = 6
LEAST_PROBABILITY = 1e-12


def robust_spread(values: np.ndarray) -> float:
    """The lesser of the standard deviation and IQR/1.34, but never near zero for varied values."""
    deviation = float(values.std(ddof=1))
    return float(np.clip(iqr(values) / 1.34, deviation / 100, deviation)) or 1.0


def silverman_bandwidth(values: np.ndarray) -> float:
    return 0.9 * robust_spread(values) * len(values) ** -0.2


class KernelDensity:
    """F(x) = Σ wᵢ·Φ((x − vᵢ)/h) / Σ wᵢ, on a grid that is fine in the middle and wide in the tails.

    Values between two nodes are merged at their mean, so a row of weights costs one pass.
    """

    def __init__(self, sorted_values: np.ndarray) -> None:
        bandwidth = silverman_bandwidth(sorted_values)
        middle, spread = np.median(sorted_values), robust_spread(sorted_values)
        ends = sorted_values[[0, -1]] + np.array([-1, 1]) * TAIL_BANDWIDTHS * bandwidth
        first, last = np.arcsinh((ends - middle) / spread)
        self.nodes = middle + spread * np.sinh(np.linspace(first, last, NODES))
        bins = np.searchsorted(self.nodes, sorted_values)
        _, self._starts, sizes = np.unique(bins, return_index=True, return_counts=True)
        centres = np.add.reduceat(sorted_values, self._starts) / sizes
        self._kernel_cdf = ndtr((self.nodes - centres[:, None]) / bandwidth)

    def cdf(self, weights: np.ndarray) -> np.ndarray:
        """F at the nodes, for each row of weights on the sorted values."""
        merged = np.add.reduceat(weights, self._starts, axis=1).astype(float)
        cdf = merged @ self._kernel_cdf / merged.sum(axis=1, keepdims=True)
        return np.maximum.accumulate(cdf, axis=1)

    def quantiles(self, cdf: np.ndarray, probabilities: np.ndarray) -> np.ndarray:
        """By (row, probability). Interpolated in normal scores, where F is nearly straight."""
        wanted = np.clip(probabilities, LEAST_PROBABILITY, 1 - LEAST_PROBABILITY)
        above = np.clip((cdf[:, None, :] < wanted[:, None]).sum(axis=2), 1, NODES - 1)
        low, high = (normal_scores(np.take_along_axis(cdf, at, 1)) for at in (above - 1, above))
        share = (ndtri(wanted) - low) / np.where(high > low, high - low, np.inf)
        return self.nodes[above - 1] + share.clip(0, 1) * np.diff(self.nodes)[above - 1]

    def probabilities(self, cdf: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Each row's F at that row's value."""
        above = np.clip(np.searchsorted(self.nodes, values), 1, NODES - 1)
        low, high = (normal_scores(cdf[np.arange(len(cdf)), at]) for at in (above - 1, above))
        share = (values - self.nodes[above - 1]) / np.diff(self.nodes)[above - 1]
        return ndtr(low + share.clip(0, 1) * (high - low))


def normal_scores(probabilities: np.ndarray) -> np.ndarray:
    return ndtri(np.clip(probabilities, LEAST_PROBABILITY, 1 - LEAST_PROBABILITY))
