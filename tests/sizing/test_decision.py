"""The sizes' own tolerance, the room to deviate, and what a sizing says when it is not proven."""

import sys

import numpy as np
import pytest
from histories import burning_history, history, meshed_history, random_history
from systems import battery, unit, with_solver

from tiestore import size_case
from tiestore.sizing.notes import advice
from tiestore.sizing.searches import time_limit_s
from tiestore.solve.backends.highs import WarmLp
from tiestore.solve.backends.outcome import Outcome, Stop

HOUR = np.arange(2 * 168)
A_YEAR = 8760 / len(HOUR)
# The peaks rise by 10 MW a day, so the n-th module of 10 MWh is used on 15 − n days.
LOAD = np.where(HOUR % 24 == 18, 110 + 10 * (HOUR // 24), 20)
MODULE_COST, VOLL = 100_000, 68


def stepped(levy=0.0):
    """``levy`` is a year's cost of a fixed MW, which serves one more of load."""
    region = {
        "thermal": [unit()],
        "storage": battery(energy_cost_per_mwh=10_000, max_modules=30),
        "fixed": {"name": "levy", "mw": 1, "cost_per_mwh": levy / 8760},
    }
    sections = {"economics": {"lost_load_cost_per_mwh": VOLL}, "solver": {"gap": 1e-3}}
    return history({"a": region}, {"a": LOAD + 1}, **sections)


def by_hand(modules):
    lost_mwh = (LOAD - 100 - 10 * modules).clip(min=0).sum()
    return modules * MODULE_COST + A_YEAR * (10 * LOAD.sum() + (VOLL - 10) * lost_mwh)


COSTS = np.array([by_hand(modules) for modules in range(31)])
BEST = int(COSTS.argmin())


@pytest.mark.parametrize("levy", [0, 1e10, -1e10, -COSTS.min()])
def test_a_cost_that_no_decision_touches_changes_no_size(levy):
    summary = size_case(stepped(levy)).summary
    assert (summary["status"], summary["storage"]["a"]["modules"]) == ("optimal", BEST)
    assert summary["objective"] - levy == pytest.approx(COSTS.min(), rel=1e-3)
    decision = summary["decision"]
    assert decision["built_cost"] == pytest.approx(BEST * MODULE_COST)
    assert decision["most_saving"] <= 0.01 * decision["built_cost"]


def test_the_room_to_deviate_is_that_of_all_sizes_tried_by_hand():
    room = size_case(stepped()).summary["decision"]["room"]
    within = 10 * np.flatnonzero(COSTS - COSTS.min() <= 0.05 * BEST * MODULE_COST)
    assert len(within) > 2
    expected = {"least": within[0], "chosen": 10 * BEST, "most": within[-1]}
    assert room["energy_mwh"] == room["energy_mwh_by_region"]["a"] == pytest.approx(expected)


def test_with_ageing_the_room_is_that_of_fixed_sizes_within_a_module():
    hour = np.arange(4 * 168)

    def sized(**offer):
        store = battery(energy_cost_per_mwh=7000, module_mwh=5, max_modules=200, ageing={}) | offer
        region = {"thermal": [unit()], "storage": store}
        economics = {"lost_load_cost_per_mwh": VOLL}
        load = np.where(hour % 24 == 18, 100 + 10 * 1.12 ** (hour // 24), 20)
        return size_case(history({"a": region}, {"a": load}, economics=economics)).summary

    found = sized()
    room = found["decision"]["room"]
    least, _, most = (round(each / 5) for each in room["energy_mwh"].values())
    is_within = [
        sized(min_modules=count, max_modules=count)["objective"]
        <= found["objective"] + room["extra_cost"]
        for count in (least - 1, least + 1, most, most + 1)
    ]
    assert is_within == [False, True, True, False]


def test_the_time_limit_grows_with_the_work_unless_it_is_set():
    few, many = (meshed_history(0, regions, days=73) for regions in (2, 20))
    assert (time_limit_s(few), time_limit_s(many)) == (300, 600 * 0.2 * 10**2)
    assert time_limit_s(with_solver(many, time_limit_s=7)) == 7


@pytest.mark.parametrize(
    ("seed", "cause"),
    [(0, "curtailment_cost_per_mwh"), (1, "max_curtailed_share"), (2, "negative prices")],
)
def test_advice_names_only_the_cause_that_is_set(seed, cause):
    said = advice(burning_history(seed), "relaxation")
    causes = ("curtailment_cost", "max_curtailed", "min_renewable", "negative prices")
    assert cause in said
    assert sum(each in said for each in causes) == 1


def test_advice_with_no_plan_does_not_speak_of_sizes_that_were_fitted():
    said = advice(burning_history(1), "relaxation", has_plan=False)
    assert "max_curtailed_share" in said and "max_modules" in said and "fitted" not in said


def test_an_old_basis_that_falsely_shows_the_master_infeasible_proves_nothing(monkeypatch):
    case, solve, lies = random_history(3), WarmLp._solved, []
    honest = size_case(case).proof

    def solve_or_lie(lp, *seconds):
        is_master = sys._getframe(1).f_code.co_name == "solve_confirmed"
        if is_master and lp.basis.valid and len(lies) < 5:
            lies.append(lp)
            return Outcome(bound=np.inf, stop=Stop.INFEASIBLE)
        return solve(lp, *seconds)

    monkeypatch.setattr(WarmLp, "_solved", solve_or_lie)
    proof = size_case(case).proof
    assert lies and proof.status == "optimal"
    assert proof.bound <= honest.objective and honest.bound <= proof.objective


def test_a_master_that_stalls_on_its_old_basis_starts_afresh(monkeypatch):
    case, solve, stalls = random_history(3), WarmLp._solved, []
    honest = size_case(case).proof

    def with_no_step(lp, *seconds):
        if sys._getframe(1).f_code.co_name != "solve_confirmed":
            return solve(lp, *seconds)
        lp._highs.setOptionValue("simplex_iteration_limit", 0)
        stalls.append((outcome := solve(lp, *seconds)).stop)
        return outcome

    monkeypatch.setattr(WarmLp, "_solved", with_no_step)
    proof = size_case(case).proof
    assert Stop.NODE_LIMIT in stalls and proof.status == "optimal"
    assert proof.bound <= honest.objective and honest.bound <= proof.objective


def test_an_hour_that_buys_to_charge_beside_a_surplus_has_the_markets_price():
    sun = np.sin((HOUR % 24 - 6) * np.pi / 12).clip(min=0) * (90 + HOUR // 24 * 5)
    prices = [20 + hour if 8 <= hour <= 16 else 200 + hour for hour in range(24)]
    offer = battery(module_mwh=100, duration_h=5, round_trip_efficiency=0.8, max_modules=7)
    region = {"market": {"max_mw": 500, "cost_per_mwh": prices}, "storage": offer}
    case = history(
        {"a": region},
        {"a": 50 + 0 * sun},
        columns={"renewable_mw": {"a": sun}},
        economics={"curtailment_cost_per_mwh": 45},
    )
    plan = size_case(case)
    buys = (plan.supplies["output_mw"] > 1).to_numpy()
    assert (buys & (sun > 50)).any()
    found = plan.prices["price_per_mwh"].to_numpy()
    assert found[buys] == pytest.approx(np.resize(prices, len(HOUR))[buys])
