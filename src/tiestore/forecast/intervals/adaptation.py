"""Widen or narrow each day's bounds by how the bounds of the days before it held."""

import numpy as np

WATCHED_LEVELS = np.array([0.8, 0.9, 0.95])
WATCHED_PROBABILITIES = np.concatenate([[0.5], (1 - WATCHED_LEVELS) / 2, (1 + WATCHED_LEVELS) / 2])
"""Fixed, so that no level's bounds depend on which others are asked for."""
HOUR_AHEAD_GAIN = 0.8
DAY_AHEAD_GAIN = 0.2
HALF_LIFE_DAYS = 30.0


def daily_stretch(
    days: np.ndarray, watched_mw: np.ndarray, error_mw: np.ndarray, gain: float
) -> np.ndarray:
    """The factor on each day's distances from the median, from earlier days alone.

    ``days`` are rising day numbers, and ``watched_mw`` the quantiles at ``WATCHED_PROBABILITIES``
    by (day, hour, probability), NaN in hours to pass over. After each day, the factor's log moves
    by ``gain`` times the share of misses less the share promised, and it fades with time.
    """
    lower_mw, upper_mw = np.split(watched_mw[:, :, 1:] - watched_mw[:, :, :1], 2, axis=2)
    off_mw = error_mw[:, :, None] - watched_mw[:, :, :1]
    is_watched = ~np.isnan(off_mw)
    fading = 0.5 ** (np.diff(days) / HALF_LIFE_DAYS)
    stretch = np.ones(len(days))
    for day, kept in enumerate(fading):
        factor = stretch[day]
        missed = (off_mw[day] < factor * lower_mw[day]) | (off_mw[day] > factor * upper_mw[day])
        excess = np.mean((missed - (1 - WATCHED_LEVELS)) * is_watched[day])
        stretch[day + 1] = np.exp(kept * (np.log(factor) + gain * excess))
    return stretch
