"""The baseline: one MILP with every binary, under the solver's own defaults."""

import numpy as np

from tiestore.formats.case import Case
from tiestore.model.build import build_model
from tiestore.model.builder import Formulation
from tiestore.solve.backends.engine import Engine
from tiestore.solve.backends.outcome import Effort
from tiestore.solve.layout import Layout
from tiestore.typical_days.certify.result import Incumbent
from tiestore.typical_days.certify.schedules import nudged
from tiestore.typical_days.certify.ties import even_out


def solve_plain(case: Case, engine: Engine, result: Incumbent) -> None:
    layout = Layout(build_model(case, Formulation(plain=True)))
    program, gap = layout.program, engine.settings.gap
    result.begin_round(layout, program.integer)
    # Solvers differ in what they divide the gap by, so a little less is asked for.
    outcome = engine.solve(program, Effort(gap / (1 + gap), tuned=False))
    result.raise_bound(outcome.bound)
    if outcome.solution is None:
        return
    # These last LPs are short, and run even when the MILP has used all the time.
    engine = engine.with_at_least(max(engine.settings.limit_s, 10.0))
    integers = np.flatnonzero(program.integer)
    held = program.fixed(integers, outcome.solution[integers].round())
    exact = engine.solve(held, Effort()).solution
    solution = outcome.solution if exact is None else exact
    result.offer(layout, solution)
    tidy = engine.solve(nudged(layout, held, layout, solution, gap), Effort()).solution
    if tidy is not None:
        result.offer_tie(layout, tidy, gap)
        even = even_out(layout, program, tidy, engine)
        result.offer_tie(layout, even, gap)
