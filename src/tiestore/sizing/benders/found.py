"""What a search has found so far: its best schedule, and its bounds."""

from dataclasses import dataclass

import numpy as np

from tiestore.solve.tolerances import relative_gap


@dataclass(frozen=True)
class BestSchedule:
    solution: np.ndarray
    """In the timeline's columns."""
    cost: float
    hidden_cost: float
    """What it costs more on the exact curves."""
    relaxed_cost: float
    """Of its sizes, on the relaxation that chose them."""
    saving: float = np.inf
    """The most that other sizes save on that relaxation."""
    row_prices: np.ndarray | None = None
    """In the layout's rows."""
    priced_cost: float = -np.inf
    """The least that its sizes could cost, by the cuts that gave its prices."""


@dataclass
class Found:
    schedule: BestSchedule | None = None
    bound: float = -np.inf
    """For sizes that need not be integer."""
    integer_bound: float = -np.inf
    untightened_bound: float | None = None
    burnt: bool = False
    """Whether the answer that gave the bound gained by sending energy both ways."""

    @property
    def objective(self) -> float:
        return self.schedule.cost if self.schedule else np.inf

    @property
    def best_bound(self) -> float:
        return max(self.bound, self.integer_bound)

    def most_saving(self, schedule: BestSchedule) -> float:
        """By other sizes than this schedule's."""
        return max(min(schedule.saving, schedule.cost - self.best_bound), 0.0)

    def describe(self) -> str:
        cost = f"best cost {self.objective:.6g}" if self.schedule else "no plan yet"
        if self.bound == -np.inf or (self.bound < 0 and not self.schedule):
            return f"{cost}, no bound yet"
        gap = relative_gap(self.objective, self.best_bound)
        return f"{cost}, bound {self.best_bound:.6g}" + (f", gap {gap:.2%}" if gap < np.inf else "")
