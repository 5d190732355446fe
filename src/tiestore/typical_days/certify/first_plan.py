"""A first answer with whole units, found by rounding an LP up, a few units at a time."""

from collections.abc import Callable

import numpy as np

from tiestore.solve.backends.engine import Engine
from tiestore.solve.backends.highs import WarmLp
from tiestore.solve.layout import Layout
from tiestore.solve.program import Program
from tiestore.solve.tolerances import FEASIBLE
from tiestore.typical_days.decomposition.day_lp import is_small
from tiestore.typical_days.decomposition.days import Days

# A day alone does not know how much the other days wear the storage.
_AGEING_MARGIN = 1.25


def dive(
    layout: Layout, engine: Engine, is_void: Callable[[np.ndarray], bool]
) -> np.ndarray | None:
    """Whole counts online and whole modules; None where rounding leads nowhere.

    ``is_void`` sees each LP's solution before it is rounded, and may call the dive off.
    """
    program, online, modules = layout.program, layout.columns["online"].values, layout.of("modules")
    if is_small(program) or layout.model.yearly_rules or layout.model.case.additions:
        lp = engine.warm_lp(program)
        relaxed = lp.solve(engine.seconds_left).solution
        if relaxed is None or is_void(relaxed):
            return None
        return _round_up(lp, program, online, modules, engine)

    # More storage never harms a day, so each day only adds to what the ones before it built.
    days, solution = Days(layout, program), np.zeros(len(program.cost))
    parts, lps = [], []
    for day, columns in enumerate(days.columns):
        share = np.where(days.shared[columns], 1 / days.count, 1.0)
        parts.append(days.program(program, day, program.cost[columns] * share))
        lps.append(engine.warm_lp(parts[day]))
        lps[day].start_near(lps[day - 1] if day else None)
        if (relaxed := lps[day].solve(engine.seconds_left).solution) is None:
            return None
        solution[columns] = relaxed
    if is_void(solution):
        return None
    growing = layout.of("modules", "free_power")
    solution[growing] = program.lower[growing]
    for day, (columns, part, lp) in enumerate(zip(days.columns, parts, lps, strict=True)):
        own_online, own_modules, own_sizes = (
            np.searchsorted(columns, each) for each in (online[[day]], modules, growing)
        )
        lp.bound_columns(own_sizes, solution[growing], program.upper[growing])
        part = part.bounded(own_sizes, solution[growing], program.upper[growing])
        found = _round_up(lp, part, own_online, own_modules, engine)
        if found is None:
            return None
        solution[columns] = found
    if len(layout.of("day_fade")):
        needed = np.maximum(solution[modules], 1)
        solution[modules] = np.minimum(
            np.ceil(solution[modules] * _AGEING_MARGIN), program.upper[modules]
        )
        free = layout.columns["free_power"].values >= 0
        solution[layout.of("free_power")] *= (solution[modules] / needed)[free]
    return solution


def _round_up(
    lp: WarmLp, program: Program, online: np.ndarray, modules: np.ndarray, engine: Engine
) -> np.ndarray | None:
    """``online`` holds columns by (day, hour, pool). Where rounding up fails, it rounds down."""
    solution = lp.solve(engine.seconds_left).solution
    while solution is not None and len(columns := _next_to_round(solution, online, modules)):
        floor = np.floor(solution[columns])
        for lower, upper in ((floor + 1, program.upper[columns]), (program.lower[columns], floor)):
            lp.bound_columns(columns, lower, upper)
            if (solution := lp.solve(engine.seconds_left).solution) is not None:
                program = program.bounded(columns, lower, upper)
                break
    return solution


def _next_to_round(solution: np.ndarray, online: np.ndarray, modules: np.ndarray) -> np.ndarray:
    """In each day, the fullest hours of the pools that are most in use; and last, the sizes."""
    fraction = solution - np.floor(solution + FEASIBLE)
    fraction[fraction < FEASIBLE] = 0
    part = fraction[online]
    if not part.any():
        return modules[fraction[modules] > 0]
    fullest, in_use = part.max(axis=1, keepdims=True), part.sum(axis=1, keepdims=True)
    leads = in_use >= 0.7 * in_use.max(axis=2, keepdims=True)
    return online[leads & (part > 0) & (part >= 0.5 * fullest)]
