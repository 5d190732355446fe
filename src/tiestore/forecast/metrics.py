"""Scores of prediction intervals. Arguments are arrays of one shape, in one unit."""

import numpy as np

CWC_STEEPNESS = 50


def picp(actual: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> float:
    """Share of the values that lie within their bounds, ends included."""
    return float(np.mean((lower <= actual) & (actual <= upper)))


def pinaw(actual: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> float:
    """Mean width over the range of the actual values; NaN if they never vary."""
    span = np.ptp(actual)
    return float(np.mean(upper - lower) / span) if span > 0 else float("nan")


def cwc(actual: np.ndarray, lower: np.ndarray, upper: np.ndarray, level: float) -> float:
    """PINAW·(1 + γ·exp(−50·(PICP − level))), where γ is 1 below the level and 0 otherwise."""
    shortfall = level - picp(actual, lower, upper)
    penalty = np.exp(CWC_STEEPNESS * shortfall) if shortfall > 0 else 0.0
    return float(pinaw(actual, lower, upper) * (1 + penalty))


def winkler(actual: np.ndarray, lower: np.ndarray, upper: np.ndarray, level: float) -> float:
    """Mean of the width plus 2/(1 − level) times the distance outside the bounds."""
    outside = np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0)
    return float(np.mean(upper - lower + 2 / (1 - level) * outside))
