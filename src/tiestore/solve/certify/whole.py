"""Finish a program whose commitment and sizes are fixed, so that it breaks no integrality."""

from dataclasses import replace

import numpy as np

from tiestore.solve.backends.engine import Engine
from tiestore.solve.backends.outcome import Effort, Outcome
from tiestore.solve.decomposition.days import Days
from tiestore.solve.layout import Layout
from tiestore.solve.lazy import broken_integrality, lazy_columns
from tiestore.solve.program import Program
from tiestore.solve.tolerances import WHOLE


def make_whole(
    layout: Layout, program: Program, effort: Effort, engine: Engine
) -> np.ndarray | None:
    """A solution that breaks no integrality: the LP's, with each day that does break some redone.

    A day is first redone with only the kinds of variable that it broke, and then with all. Should
    the days' decisions clash through the coupling rows, they are redone together.
    """
    column_day, days = layout.column_positions("day"), Days(layout, program)
    decisions: dict[int, tuple[np.ndarray, np.ndarray]] = {}
    done_in_full: set[int] = set()
    while True:
        decided = program
        for columns, values in decisions.values():
            decided = decided.fixed(columns, values)
        solution, prices = solve_lp(decided.relaxed(), days, engine)
        if solution is None:
            return _solve_whole(layout, program, effort, engine) if decisions else None
        broken = broken_integrality(layout, solution)
        fractional = decided.integer & (np.abs(solution - solution.round()) > WHOLE)
        broken_days = {day for _, day in broken} | set(column_day[fractional].tolist())
        if broken_days <= done_in_full:
            return solution
        held = program.fixed(np.flatnonzero(days.shared), solution[days.shared])
        held.integer[lazy_columns(layout, broken)] = True
        for day in sorted(broken_days - done_in_full):
            columns = days.columns[day]
            part = days.program(held, day, days.priced_costs(held, day, prices))
            if day in decisions:
                done_in_full.add(day)
                part = replace(part, integer=layout.program.integer[columns])
            redone = _redo(layout, part, columns, effort, engine)
            if redone is None:
                return None
            decisions[day] = columns[part.integer], redone[part.integer].round()


def _redo(
    layout: Layout, day: Program, columns: np.ndarray, effort: Effort, engine: Engine
) -> np.ndarray | None:
    """Directions alone are mostly settled by plain branching; regimes need the heuristics."""
    first = Outcome()
    if not day.integer[np.isin(columns, layout.of("selected"))].any():
        first = engine.solve(day, replace(effort, light=True))
        if first.infeasible or effort.is_met_by(first):
            return first.solution
    second = engine.solve(day, replace(effort, start=first.solution))
    return min(first, second, key=lambda each: each.objective).solution


def solve_lp(program: Program, days: Days, engine: Engine) -> tuple[np.ndarray | None, np.ndarray]:
    """The solution and row prices of an LP; day by day if nothing is left that joins the days."""
    if days.coupling.any() or (program.lower < program.upper)[days.deciding].any():
        lp = engine.warm_lp(program)
        return lp.solve(engine.seconds_left).solution, lp.row_prices()
    solution, prices = np.zeros(len(program.cost)), np.zeros(len(program.row_lower))
    for day, columns in enumerate(days.columns):
        lp = engine.warm_lp(days.program(program, day))
        part = lp.solve(engine.seconds_left).solution
        if part is None:
            return None, prices
        solution[columns], prices[days.rows(day)] = part, lp.row_prices()
    return solution, prices


def _solve_whole(
    layout: Layout, program: Program, effort: Effort, engine: Engine
) -> np.ndarray | None:
    integers = np.flatnonzero(layout.program.integer)
    solution = engine.solve(replace(program, integer=layout.program.integer), effort).solution
    if solution is None:
        return None
    # A solver's "integer" may be 1e-6 off, which times a large bound is a visible error.
    return engine.solve(program.fixed(integers, solution[integers].round()), effort).solution
