"""Make the binaries of a small program whole, one at a time, with warm LPs."""

import numpy as np

from tiestore.solve.backends.engine import Engine
from tiestore.solve.backends.outcome import Outcome
from tiestore.solve.program import Program
from tiestore.solve.tolerances import FEASIBLE


def rounded(program: Program, engine: Engine) -> Outcome:
    """Each step tries the most broken binary both ways. The bound is the first LP's."""
    binaries = np.flatnonzero(program.integer & (program.upper - program.lower == 1))
    lp = engine.warm_lp(program)
    settled: list[int] = []
    outcome = first = lp.solve(engine.seconds_left)
    while outcome.solution is not None:
        whole, breach = nearest_whole(program, binaries, outcome.solution)
        breach[settled] = 0
        if not breach.any():
            solution = outcome.solution.copy()
            solution[binaries] = whole
            return Outcome(solution, outcome.objective, first.bound)
        pick = int(breach.argmax())
        settled.append(pick)
        column, tried = binaries[[pick]], []
        for value in (1 - whole[[pick]], whole[[pick]]):
            lp.bound_columns(column, value, value)
            tried.append(lp.solve(engine.seconds_left))
        outcome = tried[1]
        if tried[0].objective < outcome.objective:
            lp.bound_columns(column, 1 - value, 1 - value)
            outcome = tried[0]
    return Outcome(bound=first.bound, stop=outcome.stop)


def nearest_whole(
    program: Program, binaries: np.ndarray, solution: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each binary, the value that breaks its rows least if nothing else moves, and by what."""
    entries, activity = program.matrix[:, binaries].tocoo(), program.matrix @ solution
    now, breaches = solution[binaries], np.zeros((2, len(binaries)))
    for value in (0, 1):
        moved = activity[entries.row] + entries.data * (value - now[entries.col])
        missed = np.maximum(
            program.row_lower[entries.row] - moved, moved - program.row_upper[entries.row]
        )
        np.maximum.at(breaches[value], entries.col, missed)
    least = breaches.min(axis=0)
    return breaches.argmin(axis=0).astype(float), np.where(least > FEASIBLE, least, 0.0)
