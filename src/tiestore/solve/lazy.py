"""Integrality and line limits that are left out until a solution breaks them."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import xarray as xr

from tiestore.model.builder import Line
from tiestore.model.network import limited_lines, line_flows, ratings_mw
from tiestore.model.storage import batteries
from tiestore.solve.backends.engine import Engine
from tiestore.solve.backends.outcome import Effort
from tiestore.solve.decomposition.days import Days
from tiestore.solve.program import Layout, Program

LAZY_VARIABLES = ("selected", "charging", "layer_in_use")
Enforced = frozenset[tuple[str, int]]
"""Pairs of a lazy variable and a day on which it is integer."""

_FRACTIONAL = 1e-7
_TOLERANCE_MW = 1e-5
# A line this full is likely to be the next one over, and adding it now saves a round.
_NEARLY_FULL = 0.9


def lazy_columns(layout: Layout, pairs: Iterable[tuple[str, int]]) -> np.ndarray:
    parts = [layout.columns[name].values[day].ravel() for name, day in pairs]
    columns = np.concatenate([np.empty(0, int), *parts])
    return columns[columns >= 0]


def relaxation(layout: Layout, enforced: Enforced = frozenset()) -> Program:
    left_out = np.setdiff1d(layout.of(*LAZY_VARIABLES), lazy_columns(layout, enforced))
    return layout.program.relaxed(left_out)


def broken_integrality(layout: Layout, solution: np.ndarray) -> Enforced:
    """Where no whole values of the lazy variables fit the rest of ``solution``."""
    values = layout.values(solution)
    selected, held = values["selected"], values["layer_energy"]
    layer_mwh = values["modules"] * layout.model.by(
        "region",
        (
            each.module_mwh / (each.ageing.segments if each.ageing else 1)
            for each in batteries(layout.model)
        ),
    )
    next_not_full = layer_mwh - held.roll(layer=-1) > _TOLERANCE_MW
    broken = {
        "selected": abs(selected - selected.round()) > _FRACTIONAL,
        "charging": (values["charge"] > _TOLERANCE_MW) & (values["discharge"] > _TOLERANCE_MW),
        "layer_in_use": (layout.columns["layer_in_use"] >= 0)
        & (held > _TOLERANCE_MW)
        & next_not_full,
    }
    return frozenset(
        (name, int(day))
        for name, where in broken.items()
        for day in np.flatnonzero(where.any([dim for dim in where.dims if dim != "day"]).values)
    )


def make_whole(
    layout: Layout, program: Program, effort: Effort, engine: Engine
) -> np.ndarray | None:
    """A solution that breaks no integrality: the LP's, with each day that does break some redone.

    Days are redone one at a time. Should their decisions then clash through the coupling rows,
    they are redone together.
    """
    column_day = layout.column_positions("day")
    days, decided = Days(program, column_day), program
    redone_days: set[int] = set()
    while True:
        solution, prices = _solve_lp(decided.relaxed(), days, engine)
        if solution is None:
            clashed = decided is not program
            return _solve_whole(layout, program, effort, engine) if clashed else None
        fractional = decided.integer & (np.abs(solution - solution.round()) > _FRACTIONAL)
        broken_days = {day for _, day in broken_integrality(layout, solution)}
        broken_days |= set(column_day[fractional].tolist())
        broken_days -= redone_days
        redone_days |= broken_days
        if not broken_days:
            return solution
        held = decided.fixed(np.flatnonzero(days.shared), solution[days.shared])
        for day in sorted(broken_days):
            columns, integer = days.columns[day], layout.program.integer[days.columns[day]]
            costs = days.priced_costs(held, day, prices)
            part = replace(days.program(held, day, costs), integer=integer)
            redone = engine.solve(part, effort).solution
            if redone is None:
                return None
            decided = decided.fixed(columns[integer], redone[integer].round())


def _solve_lp(program: Program, days: Days, engine: Engine) -> tuple[np.ndarray | None, np.ndarray]:
    """The solution and row prices of an LP with fixed sizes; day by day if nothing couples them."""
    if days.coupling.any():
        lp = engine.warm_lp(program)
        return lp.solve(engine.seconds_left).solution, lp.row_prices()
    solution, prices = np.zeros(len(program.cost)), np.zeros(len(program.row_lower))
    for day, columns in enumerate(days.columns):
        part = engine.solve(days.program(program, day), Effort()).solution
        if part is None:
            return None, prices
        solution[columns] = part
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


def lines_to_add(layout: Layout, solution: np.ndarray) -> frozenset[Line]:
    """Nothing if every line holds; otherwise the missing lines that are over or nearly full."""
    model = layout.model
    missing = [line for line in limited_lines(model.case) if line not in model.lines]
    if not missing:
        return frozenset()
    flows = line_flows(model, missing, layout.values(solution))
    every_state = xr.Variable.concat([caused + given for caused, given in flows.values()], "state")
    peak_mw = abs(every_state).max(["state", "day", "hour"]).values
    rating_mw = ratings_mw(model, missing).values
    if (peak_mw <= rating_mw + _TOLERANCE_MW).all():
        return frozenset()
    return frozenset(missing[index] for index in np.flatnonzero(peak_mw > _NEARLY_FULL * rating_mw))
