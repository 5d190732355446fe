"""What is asked of one solver call, and what comes back."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from tiestore.solve.tolerances import SAME_COST


class Stop(StrEnum):
    """Why a solver call ended."""

    OPTIMAL = "optimal"
    """It did what was asked: it met the gap or the target, or nothing lies under the cutoff."""
    INFEASIBLE = "infeasible"
    TIME = "time"
    NODE_LIMIT = "node_limit"
    """Or another limit on work: iterations, solutions found, memory."""
    NUMERICAL = "numerical"
    REFUSED = "refused"
    """The solver would not take the model, or has no licence for it."""
    MAYBE_UNBOUNDED = "maybe_unbounded"
    """The solver said "infeasible or unbounded". The engine settles which."""


@dataclass(frozen=True)
class Effort:
    """When to stop. Costs are in the case's currency."""

    relative_gap: float = 0.0
    absolute_gap: float = 0.0
    cutoff: float = np.inf
    """Solutions that cost this much or more are of no interest."""
    target: float = -np.inf
    """A solution that costs this little ends the search."""
    max_nodes: int | None = None
    """A limit on work that, unlike one on time, gives the same answer on every machine."""
    light: bool = False
    """Skip the heuristics and restarts that only pay on hard problems."""
    tuned: bool = True
    start: np.ndarray | None = field(default=None, compare=False)
    """A feasible solution to start from; a solver may ignore it."""

    def allowance(self, cost: float) -> float:
        """The gap allowed around ``cost``, in currency."""
        return max(self.absolute_gap, self.relative_gap * abs(cost) if np.isfinite(cost) else 0.0)

    def is_met_by(self, outcome: Outcome) -> bool:
        slack = self.allowance(outcome.objective) + 10 * SAME_COST * abs(outcome.objective)
        return outcome.solution is not None and outcome.objective - outcome.bound <= slack

    def cutoff_after(self, best: Outcome) -> float:
        """A bound that reaches this shows that ``best`` cannot be beaten by more than the gap."""
        if best.solution is None:
            return self.cutoff
        margin = self.allowance(best.objective) + SAME_COST * abs(best.objective)
        return min(self.cutoff, best.objective - margin)


@dataclass(frozen=True)
class Outcome:
    solution: np.ndarray | None = None
    objective: float = np.inf
    bound: float = -np.inf
    """No solution costs less. Infinite means proven infeasible."""
    stop: Stop = Stop.OPTIMAL
    detail: str = ""
    """The solver's own words, where it failed."""

    @property
    def infeasible(self) -> bool:
        return self.bound == np.inf
