"""What must hold on every system. ``TIESTORE_SEEDS=100:400 pytest …`` draws other ones."""

import os

import numpy as np
import pytest
from drawn_systems import drawn_case, drawn_scales, given_up
from systems import with_solver

from tiestore import solve_case
from tiestore.model.build import build_model
from tiestore.model.builder import Formulation
from tiestore.results.answer import Optimised
from tiestore.results.proof import Proof
from tiestore.solve.backends.engine import Engine
from tiestore.solve.layout import Layout
from tiestore.solve.tables import to_plan
from tiestore.typical_days import diagnosis
from tiestore.typical_days.certify.plain import solve_plain
from tiestore.typical_days.certify.result import Incumbent
from tiestore.typical_days.decomposition import day_lp
from tiestore.typical_days.decomposition.days import Days
from tiestore.verify import verify

SEEDS = range(*map(int, os.environ.get("TIESTORE_SEEDS", "0:15").split(":")))
GAP = 0.01
NOISE = 1e-5
# The plain formulation's plan and bound hold wherever it stops.
PLAIN = {
    "formulation": "plain",
    "gap": GAP / 2,
    "options": {"mip_max_nodes": 20, "mip_heuristic_effort": 0},
}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_drawn_system_gets_a_true_answer(seed, monkeypatch):
    """The two formulations get one system at two scales, so they share no rounding."""
    scales = [drawn_scales(seed), drawn_scales(seed + 1)]
    case, twin = (drawn_case(seed, *each) for each in scales)
    if seed % 2:
        monkeypatch.setattr(day_lp, "_MOST_MONOLITHIC_ROWS", 0)
    diagnosed, describe = [], diagnosis.shortfalls
    monkeypatch.setattr(diagnosis, "shortfalls", lambda *at: diagnosed.extend(at) or describe(*at))
    fast = solve_case(with_solver(case, gap=GAP)).summary
    plain, twin = Incumbent(), with_solver(twin, **PLAIN)
    solve_plain(twin, Engine.start(twin.system.solver), plain)

    if fast["status"] == "infeasible":
        assert plain.solution is None
        assert fast["shortfalls"]
        # The diagnosis's own schedule must pass as a plan, once what it names is given up.
        schedule = to_plan(*diagnosed, Optimised(proof=Proof(status="feasible")), None)
        verdict = verify(given_up(case, fast["shortfalls"]), schedule)
        assert verdict.ok, verdict.describe()
        return
    exchange = scales[1][1] / scales[0][1]
    noise = NOISE * exchange * sum(map(abs, fast["costs"].values()))
    assert fast["bound"] * exchange <= plain.objective + noise
    assert plain.bound <= fast["objective"] * exchange + noise
    if plain.solution is not None:
        for family, cost in accepted_costs(twin, plain):
            assert cost >= fast["true_bound"] * exchange - noise, family
    assert fast["status"] == "optimal"


def accepted_costs(case, result):
    """Of the plan, and of the cheaper ones that ignore a family of rows and yet pass as valid."""
    layout, program = result.layout, result.layout.program
    whole = np.flatnonzero(program.integer)
    lp = Engine.start(case.system.solver).warm_lp(
        program.fixed(whole, result.solution[whole].round())
    )
    verdict = verify(
        case, to_plan(layout, result.solution, Optimised(proof=Proof(status="feasible")), None)
    )
    assert verdict.ok, verdict.describe()
    yield "none", verdict.true_cost
    for family in layout.rows:
        rows = layout.rows_of(family)
        lp.bound_rows(rows, np.full(len(rows), -np.inf), np.full(len(rows), np.inf))
        cheat = lp.solve()
        lp.bound_rows(rows, program.row_lower[rows], program.row_upper[rows])
        if cheat.objective < result.objective - GAP * abs(result.objective):
            verdict = verify(
                case,
                to_plan(layout, cheat.solution, Optimised(proof=Proof(status="feasible")), None),
            )
            if verdict.ok:
                yield family, verdict.true_cost


@pytest.mark.parametrize("seed", SEEDS)
def test_the_lp_split_by_day_agrees_with_the_whole_one(seed):
    case = drawn_case(seed, *drawn_scales(seed))
    layout = Layout(build_model(case, Formulation(pooled=True)))
    program, engine = layout.program.relaxed(), Engine.start(case.system.solver)
    days = Days(layout, program)
    whole = day_lp.MonolithicLp(program, days, engine).solve()
    split = day_lp.SplitLp(layout, program, days, engine).solve()
    assert split.stop == whole.stop
    if not whole.infeasible:
        noise = NOISE * np.abs(program.cost) @ np.abs(whole.solution)
        assert split.bound == pytest.approx(whole.objective, abs=noise)
        assert program.cost @ split.solution == pytest.approx(whole.objective, abs=noise)
        # A day may count on less capacity than the master leaves it.
        rows = np.setdiff1d(np.arange(len(program.row_lower)), layout.rows_of("ageing_capacity"))
        kept = program.part(rows, np.arange(len(program.cost)))
        assert kept.admits(split.solution, 1e-4)
