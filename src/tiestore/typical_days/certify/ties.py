"""Settle equal-cost splits of storage between regions: the most even one wins."""

import numpy as np

from tiestore.solve.backends.engine import Engine
from tiestore.solve.layout import Layout
from tiestore.solve.program import Program
from tiestore.solve.tolerances import SAME_COST, TIE_SHARE
from tiestore.typical_days.decomposition.day_lp import MonolithicLp, day_lp
from tiestore.typical_days.decomposition.days import Days


def even_out(layout: Layout, program: Program, solution: np.ndarray, engine: Engine) -> np.ndarray:
    """Move modules from the largest battery to the smallest for as long as the cost stays level.

    The commitment is held, and "level" means within a tenth of the requested gap. With it held,
    the cost is convex in the sizes, so bisection finds the last step that is still a tie.
    """
    modules = layout.of("modules")
    steps = _steps_to_even(layout, solution[modules].round())
    if not steps:
        return solution
    integers = np.setdiff1d(np.flatnonzero(program.integer), modules)
    held, days = (
        program.fixed(integers, solution[integers].round()),
        Days(layout, program),
    )
    # The plain formulation's result is the plan itself, so it needs the exact, whole LP.
    plain = layout.model.formulation.plain
    lp = MonolithicLp(held, days, engine) if plain else day_lp(layout, held, days, engine)
    cost = float(program.cost @ solution)
    limit = cost + (TIE_SHARE * engine.settings.gap + SAME_COST) * abs(cost)
    ties, not_a_tie, trial = -1, len(steps), len(steps) - 1
    while trial > ties:
        lp.bound_columns(modules, steps[trial], steps[trial])
        outcome = lp.solve(limit)
        if outcome.solution is not None and outcome.objective <= limit:
            ties, solution = trial, outcome.solution
        else:
            not_a_tie = trial
        # Mostly, either every step is a tie or none is.
        trial = 0 if ties < 0 < not_a_tie else (ties + not_a_tie) // 2
    return solution


def _steps_to_even(layout: Layout, sizes: np.ndarray) -> list[np.ndarray]:
    """One module at a time, within a technology; an odd one ends in the region that sorts first."""
    offers = [store.offer for store in layout.model.stores]
    steps: list[np.ndarray] = []
    for name in sorted({offer.name for offer in offers}):
        alike = [index for index, offer in enumerate(offers) if offer.name == name]
        while True:
            donors = [index for index in alike if sizes[index] > offers[index].min_modules]
            takers = [index for index in alike if sizes[index] < offers[index].max_modules]
            if not donors or not takers:
                break
            donor = max(donors, key=lambda index: (sizes[index], index))
            taker = min(takers, key=lambda index: (sizes[index], index))
            if (sizes[taker] + 1, taker) >= (sizes[donor], donor):
                break
            sizes = sizes.copy()
            sizes[donor] -= 1
            sizes[taker] += 1
            steps.append(sizes)
    return steps
