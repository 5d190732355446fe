"""Where a solution burns energy by sending it both ways at once, and which way to close."""

import numpy as np

from tiestore.sizing.benders.timeline import Timeline
from tiestore.solve.tolerances import NO_POWER


class Directions:
    """Arrays are by (hour, store or lossy link), and hold the timeline's columns or −1."""

    def __init__(self, timeline: Timeline) -> None:
        of = timeline.layout.columns
        self.one, self.other, self.binary = (
            timeline.columns(np.c_[of[store].values[0], of[link].values[0]])
            for store, link in (
                ("charge", "back_scheduled"),
                ("discharge", "flow"),
                ("charging", "reverse_scheduled"),
            )
        )
        """Where a link's binary is 1, it flows back. A store has none."""
        self.is_link = np.arange(self.one.shape[1]) >= of["charge"].shape[-1]
        self.exists = (self.one >= 0) & (self.other >= 0)

    def burns(self, solution: np.ndarray, hours: np.ndarray | slice = slice(None)) -> bool:
        return bool((self.flows(solution, hours).min(axis=0) > NO_POWER).any())

    def flows(self, solution: np.ndarray, hours: np.ndarray | slice = slice(None)) -> np.ndarray:
        """By (way, hour, store or link): charge or reverse flow, then discharge or forward flow."""
        one, other = solution[self.one[hours]], solution[self.other[hours]]
        return np.array([one, other + one * self.is_link]) * self.exists[hours]

    def to_close(
        self, solution: np.ndarray, by_turns: bool, hours: np.ndarray | slice = slice(None)
    ) -> tuple[np.ndarray, np.ndarray]:
        """The columns to fix, and their values, so that each hour that uses both ways keeps one.

        That is its main way. But a store can waste nearly as much ``by_turns``: each way then gets
        its share of the hours.
        """
        flows = self.flows(solution, hours)
        both = flows.min(axis=0) > NO_POWER
        due = np.cumsum(both * flows[0] / np.maximum(flows.sum(axis=0), NO_POWER), axis=0).round()
        keeps_one = np.where(
            by_turns & ~self.is_link, np.diff(due, axis=0, prepend=0) > 0, flows[0] > flows[1]
        )
        return self._closing(both, keeps_one, hours)

    def all_closed(self, solution: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The same for every hour. An idle store may then charge, and an idle link flow forward."""
        one, other = self.flows(solution)
        return self._closing(self.exists, one + NO_POWER * np.where(self.is_link, -1, 1) > other)

    def _closing(
        self, where: np.ndarray, keeps_one: np.ndarray, hours: np.ndarray | slice = slice(None)
    ) -> tuple[np.ndarray, np.ndarray]:
        of_store = np.where(keeps_one, self.other[hours], self.one[hours])
        closed = np.where(self.is_link, self.binary[hours], of_store)
        return closed[where], (self.is_link & keeps_one)[where].astype(float)
