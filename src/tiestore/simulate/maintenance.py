"""When each unit is known to be out. A kind's last units are the ones that go."""

import numpy as np

NEVER = 1e9


class Maintenance:
    """Times are hours of the history, by unit."""

    def __init__(self, is_available: np.ndarray, min_up_h: np.ndarray) -> None:
        """``is_available`` is by (hour, unit). After its last hour, every unit is."""
        self.is_needed = not is_available.all()
        if self.is_needed:
            is_available = np.pad(is_available, [(0, 1), (0, 0)], constant_values=True)
            self._out_at = _next(~is_available)
            self._fits_at = _next(self._out_at - np.arange(len(is_available))[:, None] >= min_up_h)

    def stop_at(self, times: np.ndarray) -> np.ndarray:
        """The first hour from these on in which it is out."""
        return self._read(self._out_at, times) if self.is_needed else np.full(len(times), NEVER)

    def start_at(self, times: np.ndarray) -> np.ndarray:
        """The first hour from these on in which it can start and stay for its minimum time."""
        return np.maximum(self._read(self._fits_at, times), times) if self.is_needed else times

    def _read(self, table: np.ndarray, times: np.ndarray) -> np.ndarray:
        return table[times.clip(0, len(table) - 1).astype(int), np.arange(len(times))]


def _next(is_true: np.ndarray) -> np.ndarray:
    hours = np.where(is_true, np.arange(len(is_true))[:, None], NEVER)
    return np.minimum.accumulate(hours[::-1])[::-1]
