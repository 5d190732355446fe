"""Solve a day that needs deep regulation, one count of deep hours at a time.

Once ``selected`` is integer, a solver's presolve removes the daily totals of deep hours as
redundant, and with them the only branching that moves the bound. So the totals are branched on
here: the relaxation proposes a pair of totals, and the exact program is solved for that pair.
"""

import heapq
from dataclasses import replace
from itertools import count

import numpy as np

from tiestore.solve.backends.engine import Engine
from tiestore.solve.backends.outcome import Effort, Outcome
from tiestore.solve.layout import Layout
from tiestore.solve.lazy import LAZY_VARIABLES
from tiestore.solve.program import Program

_MOST_PROPOSALS = 3


def solve_day(
    layout: Layout, columns: np.ndarray, program: Program, effort: Effort, engine: Engine
) -> Outcome:
    """``program`` holds one day; ``columns`` are its columns' places in ``layout``."""
    if layout.model.formulation.plain:
        return engine.solve(program, effort)
    totals = np.flatnonzero(np.isin(columns, layout.of("oil_hours", "deep_hours")))
    if not len(totals) or not program.integer[np.isin(columns, layout.of("selected"))].any():
        return engine.solve(program, effort)
    relaxed = program.relaxed(np.isin(columns, layout.of(*LAZY_VARIABLES)))
    best, closed_bound, order, proposals = Outcome(), np.inf, count(), 0
    # Each entry: bound, tie-breaker, whether it is due an exact solve, and the totals' ranges.
    queue = [(-np.inf, next(order), False, program.lower[totals], program.upper[totals])]
    while queue and queue[0][0] < effort.cutoff_after(best) and not engine.must_stop:
        bound, _, exact, lower, upper = heapq.heappop(queue)
        part = (program if exact else relaxed).bounded(totals, lower, upper)
        cutoff = effort.cutoff_after(best)
        if not exact and proposals == _MOST_PROPOSALS:
            # The relaxation keeps missing what matters here, so the solver takes over.
            outcome = engine.solve(program, replace(effort, cutoff=cutoff, light=False))
            best = min(best, outcome, key=lambda each: each.objective)
            return replace(best, bound=max(outcome.bound, min(closed_bound, bound)))
        if exact:
            # The relaxation's bound already holds, so any solution this near it ends the solve.
            target = bound + effort.allowance(bound)
            outcome = engine.solve(part, replace(effort, cutoff=cutoff, target=target, light=False))
            best = min(best, outcome, key=lambda each: each.objective)
        else:
            outcome = engine.solve(
                part, Effort(absolute_gap=effort.allowance(bound) / 10, cutoff=cutoff, light=True)
            )
        bound = max(bound, outcome.bound)
        if exact or outcome.solution is None:
            closed_bound = min(closed_bound, bound)
            continue
        point, proposals = outcome.solution[totals].round(), proposals + 1
        heapq.heappush(queue, (bound, next(order), True, point, point))
        for ranges in _around(point, lower, upper):
            heapq.heappush(queue, (bound, next(order), False, *ranges))
    return replace(best, bound=min([closed_bound, best.objective, *(entry[0] for entry in queue)]))


def _around(
    point: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> list[tuple[np.ndarray, np.ndarray]]:
    """Boxes that together hold every whole point from ``lower`` to ``upper`` except ``point``."""
    boxes = []
    for index, value in enumerate(point):
        for first, last in ((lower[index], value - 1), (value + 1, upper[index])):
            if first <= last:
                same = point[:index]
                boxes.append(
                    (np.r_[same, first, lower[index + 1 :]], np.r_[same, last, upper[index + 1 :]])
                )
    return boxes
