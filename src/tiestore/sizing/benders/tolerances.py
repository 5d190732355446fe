"""How close is close enough, in money. No cost that the decisions leave untouched counts."""

from dataclasses import dataclass, replace

import numpy as np

from tiestore.sizing.benders import tuning
from tiestore.sizing.benders.timeline import Timeline
from tiestore.solve.tolerances import BLOCK_SHARE, BOUND_NOISE


@dataclass(frozen=True)
class Tolerances:
    """Each method takes a solution of the timeline, and what it costs."""

    timeline: Timeline
    gap: float
    size_gap: float
    precision: float = 1.0
    """Scales how closely the master and the blocks must agree."""
    least_built: float = 0.0
    """For given sizes: the yearly cost of those that they are compared with."""

    def built(self, solution: np.ndarray) -> float:
        """The yearly cost of what is built, or of one module if that is more."""
        timeline = self.timeline
        cost = timeline.plain_cost[timeline.sizes] @ solution[timeline.sizes]
        return max(float(cost), timeline.module_cost, self.least_built)

    def at_stake(self, solution: np.ndarray, cost: float) -> float:
        """The cost that decisions touch. Where gains cancel it, that of what is built."""
        return max(abs(cost - self.timeline.untouched_cost), self.built(solution))

    def of_schedule(self, solution: np.ndarray, cost: float) -> float:
        return self.gap * self.at_stake(solution, cost)

    def of_sizes(self, solution: np.ndarray, cost: float) -> float:
        """What other sizes may save. Where building costs nothing, only the gap applies."""
        if not (built := self.built(solution)):
            return self.of_schedule(solution, cost)
        return max(self.size_gap * built, BOUND_NOISE * self.at_stake(solution, cost))

    def of_blocks(self, solution: np.ndarray, cost: float) -> float:
        """For the master and the blocks to agree at integer sizes."""
        return self._within_gap(solution, cost, tuning.SIZE_SHARE * self.of_sizes(solution, cost))

    def of_relaxed_sizes(self, solution: np.ndarray, cost: float) -> float:
        rounding = tuning.MODULE_SHARE * self.timeline.module_cost
        return max(self.of_blocks(solution, cost), self._within_gap(solution, cost, rounding))

    def of_first_pass(self, solution: np.ndarray, cost: float) -> float:
        rough = tuning.ROUGH * self.of_sizes(solution, cost)
        return max(rough, BLOCK_SHARE * self.of_schedule(solution, cost))

    def finer(self) -> "Tolerances":
        return replace(self, precision=self.precision / tuning.FINER)

    def _within_gap(self, solution: np.ndarray, cost: float, wanted: float) -> float:
        return self.precision * min(wanted, BLOCK_SHARE * self.of_schedule(solution, cost))
