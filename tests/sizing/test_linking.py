"""Histories whose load steps on the very cuts between blocks, faster than the unit can ramp."""

import numpy as np
import pytest
from histories import history, stepped_history, undivided_optimum
from systems import battery, unit, with_solver

from tiestore import load_plan, size_case, verify_plan
from tiestore.sizing import dispatch
from tiestore.sizing.benders import tuning
from tiestore.sizing.benders.repair import Repair
from tiestore.sizing.benders.search import BendersSearch


@pytest.fixture(autouse=True)
def cuts_on_the_steps(monkeypatch):
    monkeypatch.setattr(tuning, "BLOCK_HOURS", 72)


def worn_by_its_steps():
    """The blocks see no step, and so leave no fade for the storage that must follow each."""
    hour = np.arange(288)
    ageing = {"segments": 2, "life_per_full_cycle": 0.004}
    offer = battery(energy_cost_per_mwh=10_000, ageing=ageing)
    return history(
        {"a": {"thermal": [unit(ramp_mw_per_h=5)], "storage": offer}},
        {"a": 50 + 20 * (hour // 72 % 2) + 60 * (hour == 100)},
        economics={"lost_load_cost_per_mwh": 20_000},
        solver={"gap": 1e-3},
    )


def assert_brackets_the_optimum(case, summary):
    optimum = undivided_optimum(case)
    assert summary["bound"] <= optimum * (1 + 1e-6)
    assert optimum * (1 - 1e-6) <= summary["objective"]


def test_joining_blocks_takes_fade_before_it_loses_load(monkeypatch):
    lost, join = [], Repair.join_blocks

    def watched(repair):
        is_joined = join(repair)
        lost.append(
            repair.solution[repair.timeline.of("lost")].sum() * repair.timeline.layout.unit_mw
        )
        return is_joined

    monkeypatch.setattr(Repair, "join_blocks", watched)
    size_case(worn_by_its_steps())
    assert lost[0] < 1


def test_fade_that_only_the_cuts_cause_is_sized_for():
    case = worn_by_its_steps()
    plan = size_case(case)
    assert plan.status == "optimal"
    assert_brackets_the_optimum(case, plan.summary)


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(10, id="the plan comes before its proof"),
        pytest.param(17, id="merged blocks start with an unbounded master"),
        pytest.param(72, id="rounding leaves energy in a store of no size"),
    ],
)
def test_steps_end_proven_and_priced(seed):
    case = stepped_history(seed)
    plan = size_case(case)
    assert plan.status == "optimal" and len(plan.prices) == 288
    assert_brackets_the_optimum(case, plan.summary)


def test_a_bound_that_burns_a_ramps_surplus_says_so(monkeypatch):
    monkeypatch.setattr(tuning, "MOST_EXACT_BINARIES", 0)
    case = stepped_history(0)
    summary = size_case(case).summary
    assert (summary["status"], summary["stopped_by"]) == ("feasible", "relaxation")
    assert "neither lowered nor sent away" in summary["advice"]
    assert_brackets_the_optimum(case, summary)


def test_a_search_that_is_cut_short_keeps_its_plan_but_no_wrong_prices(monkeypatch, tmp_path):
    offer, prices = BendersSearch.offer, dispatch.hourly_prices

    def last_offer(self, *given, **known):
        offer(self, *given, **known)
        self.searcher.deadline = self.engine.deadline = 0

    monkeypatch.setattr(BendersSearch, "offer", last_offer)
    monkeypatch.setattr(dispatch, "hourly_prices", lambda *given: prices(*given) + 1e6)
    case = with_solver(stepped_history(10), gap=1e-6)
    size_case(case, tmp_path)
    plan = load_plan(tmp_path)
    assert (plan.status, plan.summary["stopped_by"]) == ("feasible", "time")
    assert "gap_base" not in plan.summary
    assert plan.prices.empty and "prices settled" in plan.summary["notes"][-1]
    assert verify_plan(case, plan).ok
