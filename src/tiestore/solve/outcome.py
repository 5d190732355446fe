"""What is asked of one solver call, and what comes back."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Effort:
    """When to stop. Costs are in the case's currency."""

    relative_gap: float = 0.0
    absolute_gap: float = 0.0
    cutoff: float = np.inf
    """Solutions that cost this much or more are of no interest."""
    start: np.ndarray | None = None
    max_nodes: int | None = None
    """A limit on work that, unlike one on time, gives the same answer on every machine."""
    light: bool = False
    """Skip the heuristics and restarts that only pay on hard problems."""
    tuned: bool = True


@dataclass(frozen=True)
class Outcome:
    solution: np.ndarray | None = None
    objective: float = np.inf
    bound: float = -np.inf
    """No solution costs less. Infinite means proven infeasible."""

    @property
    def infeasible(self) -> bool:
        return self.bound == np.inf
