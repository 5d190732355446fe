"""What must hold of a sizing on any system, against the undivided LP and the exact MILP."""

import numpy as np
import pytest
from histories import (
    burning_history,
    exact_optimum,
    meshed_history,
    random_history,
    undivided_optimum,
)
from trading import with_trade

from tiestore import size_case, verify_plan
from tiestore.formats.case import Case
from tiestore.sizing.benders import tuning

pytestmark = pytest.mark.slow
AGEING = {"segments": 2, "life_per_full_cycle": 0.002}


def with_modules(case, count, **more):
    """``count`` gives each offer's fixed number of modules."""

    def fixed(_, offer):
        modules = count()
        changes = {"min_modules": modules, "max_modules": modules, **more}
        return type(offer).model_validate(offer.model_dump() | changes)

    return Case(case.system.with_storage(fixed), case.days)


def assert_brackets_the_undivided_optimum(case):
    optimum, plan = undivided_optimum(case), size_case(case)
    if optimum is None:
        assert plan.status == "infeasible" and plan.summary["shortfalls"]
        return
    summary = plan.summary
    if not plan.solved:
        # The undivided LP may get by only by burning energy.
        assert exact_optimum(case) is None
        return
    assert summary["bound"] <= optimum + 1e-4 * abs(optimum)
    assert optimum - 1e-6 * abs(optimum) <= summary["objective"]
    assert plan.status == "optimal" or summary["stopped_by"] == "relaxation"
    assert verify_plan(case, plan).ok


@pytest.mark.parametrize("seed", range(200, 210))
def test_fixed_and_zero_sizes_with_ageing(seed, monkeypatch):
    monkeypatch.setattr(tuning, "BLOCK_HOURS", 48)
    random = np.random.default_rng(seed)
    case = with_modules(random_history(seed), lambda: int(random.choice([0, 0, 3])), ageing=AGEING)
    assert_brackets_the_undivided_optimum(case)


@pytest.mark.parametrize("seed", range(200, 216))
def test_sales_and_availability(seed, monkeypatch):
    monkeypatch.setattr(tuning, "BLOCK_HOURS", 36)
    case = with_trade(random_history(seed), seed, loadless=seed % 4 == 0)
    assert_brackets_the_undivided_optimum(case)


@pytest.mark.parametrize("seed", range(3))
def test_meshes(seed, monkeypatch):
    monkeypatch.setattr(tuning, "BLOCK_HOURS", 48)
    ageing = {"ageing": AGEING} if seed % 2 else {}
    assert_brackets_the_undivided_optimum(meshed_history(seed, 3 + seed, days=4, **ageing))


@pytest.mark.parametrize("seed", range(200, 212))
def test_where_burning_would_pay_the_answer_is_near_the_exact_one(seed):
    """A price on curtailment, a rule on it and negative prices take turns."""
    case = burning_history(seed)
    exact, plan = exact_optimum(case), size_case(case)
    if exact is None:
        assert not plan.solved
        return
    assert plan.summary["bound"] <= exact + 1e-6 * abs(exact)
    assert plan.summary["objective"] <= exact + 0.005 * abs(exact)
    assert verify_plan(case, plan).ok


@pytest.mark.parametrize("seed", [201, 203, 204, 206])
def test_a_history_too_long_for_the_milp_is_never_dearer_than_building_nothing(seed):
    case = burning_history(seed, hours=480)
    nothing = size_case(with_modules(case, lambda: 0)).summary["objective"]
    assert size_case(case).summary["objective"] <= nothing + 1e-6 * abs(nothing)
