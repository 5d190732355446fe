"""The best plan and the best bound so far."""

from dataclasses import dataclass, field

import numpy as np

from tiestore.solve.layout import Layout
from tiestore.solve.tolerances import ROUNDING, relative_gap
from tiestore.typical_days.certify.schedules import exact_objective


@dataclass
class Incumbent:
    layout: Layout | None = None
    """The unit-by-unit model that ``solution`` belongs to."""
    solution: np.ndarray | None = None
    objective: float = np.inf
    bound: float = -np.inf
    rounds: int = 0
    size: dict[str, int] = field(default_factory=dict)
    """Of the last model that gave a bound."""

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)

    @property
    def infeasible(self) -> bool:
        return self.bound == np.inf

    def within(self, gap: float) -> bool:
        return self.gap <= gap + ROUNDING

    def offer(self, layout: Layout, solution: np.ndarray) -> bool:
        """True if it is the best so far."""
        objective = exact_objective(layout, solution)
        if is_best := objective < self.objective:
            self.layout, self.solution, self.objective = layout, solution, objective
        return is_best

    def offer_tie(self, layout: Layout, solution: np.ndarray, gap: float) -> None:
        """Take a plan that a tie rule prefers, unless it would cost the proof."""
        objective = exact_objective(layout, solution)
        if relative_gap(objective, self.bound) <= max(gap, self.gap) and self.bound > -np.inf:
            self.layout, self.solution, self.objective = layout, solution, objective

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    def begin_round(self, layout: Layout, integer: np.ndarray) -> None:
        rows, columns = layout.program.matrix.shape
        self.size = {"variables": columns, "constraints": rows, "integers": int(integer.sum())}
        self.rounds += 1

    def describe(self) -> str:
        cost = "no plan yet" if self.solution is None else f"best cost {self.objective:.6g}"
        bound = f"bound {self.bound:.6g}" if np.isfinite(self.bound) else "no bound yet"
        return ", ".join([cost, bound] + [f"gap {self.gap:.3%}"] * bool(np.isfinite(self.gap)))
