"""How far the master may move from the last point. Unchecked, it would swing between extremes."""

import numpy as np

from tiestore.sizing.benders import tuning

Box = tuple[np.ndarray, np.ndarray]


class TrustRegion:
    """Each column's radius grows while it is used in one direction, and shrinks when it turns."""

    def __init__(self, columns: np.ndarray, radii: np.ndarray) -> None:
        self.columns, self.radii, self.least = columns, radii, tuning.LEAST_RADIUS * radii
        self.last_move = np.zeros(len(columns))

    def around(self, centre: np.ndarray, box: Box) -> Box:
        lower, upper, columns = box[0].copy(), box[1].copy(), self.columns
        here = centre[columns].clip(lower[columns], upper[columns])
        lower[columns] = np.maximum(lower[columns], here - self.radii)
        upper[columns] = np.minimum(upper[columns], here + self.radii)
        return lower, upper

    def widen(self) -> None:
        self.radii = self.radii * tuning.GROWTH

    def moved(self, centre: np.ndarray, point: np.ndarray, box: Box) -> None:
        move = (point - centre.clip(*box))[self.columns]
        is_used = np.abs(move) >= 0.999 * self.radii
        change = np.where(is_used, tuning.GROWTH, 1.0)
        change[move * self.last_move < 0] = tuning.SHRINKAGE
        self.radii = np.maximum(self.radii * change, self.least)
        self.last_move = np.where(move != 0, move, self.last_move)
