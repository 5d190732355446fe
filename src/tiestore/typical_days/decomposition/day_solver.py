"""Solve single days, reusing an answer when a narrower range of sizes still holds it."""

from collections import deque

import numpy as np

from tiestore.solve.backends.engine import Engine
from tiestore.solve.backends.outcome import Effort, Outcome
from tiestore.solve.layout import Layout
from tiestore.solve.program import Program
from tiestore.solve.tolerances import FEASIBLE, SAME_COST
from tiestore.typical_days.decomposition.days import Days
from tiestore.typical_days.decomposition.deep_search import solve_day

_REMEMBERED = 8


class DaySolver:
    def __init__(self, layout: Layout, days: Days, engine: Engine) -> None:
        self.layout, self.days, self.engine = layout, days, engine
        self.known: list[deque[tuple[Program, Outcome]]] = [
            deque(maxlen=_REMEMBERED) for _ in range(days.count)
        ]

    def solve(self, day: int, program: Program, effort: Effort) -> Outcome:
        for wider, outcome in self.known[day]:
            if (
                outcome.solution is not None
                and effort.is_met_by(outcome)
                and _restricts(program, wider)
                and program.admits(outcome.solution, FEASIBLE)
            ):
                return outcome
        outcome = solve_day(self.layout, self.days.columns[day], program, effort, self.engine)
        self.known[day].append((program, outcome))
        return outcome


def _restricts(program: Program, wider: Program) -> bool:
    """Whether the two have the same costs, and ``program`` no looser limit."""
    return bool(
        np.allclose(program.cost, wider.cost, rtol=SAME_COST, atol=SAME_COST * wider.cost_scale)
        and (program.lower >= wider.lower).all()
        and (program.upper <= wider.upper).all()
        and (program.row_lower >= wider.row_lower).all()
        and (program.row_upper <= wider.row_upper).all()
    )
