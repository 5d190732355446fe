"""Finish a program whose commitment and sizes are fixed, so that it breaks no integrality."""

from dataclasses import replace

import numpy as np

from tiestore.solve.backends.engine import Engine
from tiestore.solve.backends.highs import WarmLp
from tiestore.solve.backends.outcome import Effort
from tiestore.solve.layout import Layout
from tiestore.solve.lazy import broken_integrality
from tiestore.solve.program import Program
from tiestore.solve.tolerances import INTEGRALITY
from tiestore.typical_days.certify.rounding import rounded
from tiestore.typical_days.decomposition.days import Days


def make_integer(
    layout: Layout, program: Program, effort: Effort, engine: Engine, quick: bool
) -> np.ndarray | None:
    """A solution that breaks no integrality: the LP's, with each day that does break some redone.

    Days are redone one at a time, by rounding; unless ``quick``, the solver then tries to beat
    that. Should their decisions clash through the coupling rows, they are redone together.
    """
    column_day = layout.column_positions("day")
    days, decided = Days(layout, program), program
    redone_days: set[int] = set()
    while True:
        solution, prices = solve_lp(decided.relaxed(), days, engine)
        if solution is None:
            clashed = decided is not program
            return _solve_monolithic(layout, program, effort, engine) if clashed else None
        fractional = decided.integer & (np.abs(solution - solution.round()) > INTEGRALITY)
        broken_days = {day for _, day in broken_integrality(layout, solution)}
        broken_days |= set(column_day[fractional].tolist())
        broken_days -= redone_days
        redone_days |= broken_days
        if not broken_days:
            return solution
        held = decided.fixed(np.flatnonzero(days.shared), solution[days.shared])
        # The days that need no work leave their part of the gap to the others.
        each = replace(effort, absolute_gap=effort.absolute_gap * days.count / len(redone_days))
        for day in sorted(broken_days):
            columns, integer = days.columns[day], layout.program.integer[days.columns[day]]
            costs = days.priced_costs(held, day, prices)
            part = replace(days.program(held, day, costs), integer=integer)
            redone = rounded(part, engine)
            if redone.solution is None or not (quick or each.is_met_by(redone)):
                solved = engine.solve(part, replace(each, start=redone.solution, light=quick))
                redone = min(redone, solved, key=lambda outcome: outcome.objective)
            if redone.solution is None:
                return None
            decided = decided.fixed(columns[integer], redone.solution[integer].round())


def solve_lp(program: Program, days: Days, engine: Engine) -> tuple[np.ndarray | None, np.ndarray]:
    """The solution and row prices of an LP; day by day if nothing is left that joins the days."""
    if days.coupling.any() or (program.lower < program.upper)[days.deciding].any():
        lp = engine.warm_lp(program)
        return lp.solve(engine.seconds_left).solution, lp.row_prices()
    solution, prices = np.zeros(len(program.cost)), np.zeros(len(program.row_lower))
    alike: dict[tuple[int, int], WarmLp] = {}
    for day, columns in enumerate(days.columns):
        own = days.program(program, day)
        lp = engine.warm_lp(own)
        if own.matrix.shape in alike:
            lp.start_from(alike[own.matrix.shape])
        alike[own.matrix.shape] = lp
        part = lp.solve(engine.seconds_left).solution
        if part is None:
            return None, prices
        solution[columns], prices[days.rows(day)] = part, lp.row_prices()
    return solution, prices


def _solve_monolithic(
    layout: Layout, program: Program, effort: Effort, engine: Engine
) -> np.ndarray | None:
    integers = np.flatnonzero(layout.program.integer)
    solution = engine.solve(replace(program, integer=layout.program.integer), effort).solution
    if solution is None:
        return None
    # A solver's "integer" may be 1e-6 off, which times a large bound is a visible error.
    return engine.solve(program.fixed(integers, solution[integers].round()), effort).solution
