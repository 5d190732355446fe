"""The fast solvers against linopy's own solve of the undivided model, under drawn rules."""

import pytest
from drawn_systems import drawn_case, drawn_scales
from histories import random_history
from linopy_rules import drawn_rules, linopy_optimum, solved

from tiestore import size_case, solve_case
from tiestore.sizing.benders import tuning


def seeds(quick, count):
    return [n if n in quick else pytest.param(n, marks=pytest.mark.slow) for n in range(count)]


def check_against_linopy(case, seed, solve):
    if (free := solved(case)) is None:
        assert solve(case).status == "infeasible"
        return
    rules = drawn_rules(seed, free)
    case = case.with_functionality(rules)
    optimum, answer = linopy_optimum(case), solve(case).optimised
    if optimum is None:
        assert answer.proof.status == "infeasible"
        assert {each.key for each in answer.shortfalls if each.kind == "custom_missed"} & {
            *rules.names
        }
        return
    assert answer.proof.status == "optimal"
    # On hours, both models' cost curves lie up to a tenth of the gap under the true one.
    assert answer.proof.bound <= optimum + 1.2e-4 * abs(optimum)
    assert answer.proof.objective == pytest.approx(optimum, rel=1.2e-3)


@pytest.mark.parametrize("seed", seeds({1}, 7))
def test_a_sizing_with_custom_rules_is_linopys_optimum(seed, monkeypatch):
    # Blocks that end in mid-day, so that rules on a day or on 100 hours cross them.
    monkeypatch.setattr(tuning, "BLOCK_HOURS", 40)
    check_against_linopy(random_history(seed, days=5), seed, size_case)


@pytest.mark.parametrize("seed", seeds({1}, 5))
def test_a_plan_with_custom_rules_is_linopys_optimum(seed):
    check_against_linopy(drawn_case(seed, *drawn_scales(seed)), seed, solve_case)
