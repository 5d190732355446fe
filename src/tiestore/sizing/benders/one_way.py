"""Where a solution does two things that exclude each other, and which of them to close.

A store or a lossy link burns energy by running both ways. A region may not lose load as it sells.
"""

import numpy as np

from tiestore.schema.sales import Sale
from tiestore.sizing.benders.timeline import Timeline
from tiestore.solve.tolerances import NO_POWER


class Directions:
    """Arrays are by (hour, store or link or sale), and hold the timeline's columns or −1."""

    def __init__(self, timeline: Timeline) -> None:
        model = timeline.layout.model
        of = {
            name: each.values[0] for name, each in timeline.layout.columns.items() if each.ndim > 2
        }
        # Within a network, a buyer may be where the load is not.
        sales = [
            (index, model.regions.index(name))
            for index, (name, each) in enumerate(model.supplies)
            if isinstance(each, Sale) and not model.system.regions[name].network
        ]
        sale, region = np.reshape(sales, (-1, 2)).T.astype(int)
        self.one, self.other, self.binary = (
            timeline.columns(np.hstack(each))
            for each in (
                (of["charge"], of["back_scheduled"], of["lost"][:, region]),
                (of["discharge"], of["flow"], of["supplied"][:, sale]),
                (of["charging"], of["reverse_scheduled"], np.full((timeline.hours, len(sale)), -1)),
            )
        )
        """Only a link has a binary, which is 1 where it flows back."""
        kind = np.repeat([0, 1, 2], [len(model.stores), len(model.links), len(sale)])
        self.is_store, self.is_link, self.sign = kind == 0, kind == 1, np.where(kind == 2, -1, 1)
        self.exists = (self.one >= 0) & (self.other >= 0)

    def burns(self, solution: np.ndarray, hours: np.ndarray | slice = slice(None)) -> bool:
        return bool((self.flows(solution, hours).min(axis=0) > NO_POWER).any())

    def flows(self, solution: np.ndarray, hours: np.ndarray | slice = slice(None)) -> np.ndarray:
        """By (way, hour, item): charge, reverse flow or lost load; then their opposites."""
        one, other = solution[self.one[hours]], solution[self.other[hours]]
        return np.array([one, other * self.sign + one * self.is_link]) * self.exists[hours]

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
            by_turns & self.is_store, np.diff(due, axis=0, prepend=0) > 0, flows[0] > flows[1]
        )
        return self._closing(both, keeps_one, hours)

    def all_closed(self, solution: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The same for every hour. An idle store may then charge, and an idle link flow forward."""
        one, other = self.flows(solution)
        return self._closing(self.exists, one + NO_POWER * np.where(self.is_store, 1, -1) > other)

    def _closing(
        self, where: np.ndarray, keeps_one: np.ndarray, hours: np.ndarray | slice = slice(None)
    ) -> tuple[np.ndarray, np.ndarray]:
        of_store = np.where(keeps_one, self.other[hours], self.one[hours])
        closed = np.where(self.is_link, self.binary[hours], of_store)
        # Several sales may close the same load.
        columns, first = np.unique(closed[where], return_index=True)
        return columns, (self.is_link & keeps_one)[where][first].astype(float)
