"""Inputs that tempt a solver to claim too much, or to give up too soon."""

import logging
import re
import time
from dataclasses import replace

import numpy as np
import pytest
from drawn_systems import TRIANGLE, given_up
from systems import battery, hours, link, make_case, one_region, random_case, unit, with_solver

from tiestore import VerificationError, progress, solve_case, verify_plan
from tiestore.model.build import build_model
from tiestore.model.builder import Formulation
from tiestore.report.terminal import describe_plan
from tiestore.results.answer import read_answer
from tiestore.solve.backends import highs
from tiestore.solve.backends.engine import Engine
from tiestore.solve.backends.outcome import Effort, Outcome, Stop
from tiestore.solve.layout import Layout
from tiestore.typical_days.certify import rounds
from tiestore.typical_days.certify.rounding import rounded
from tiestore.typical_days.decomposition import day_lp

both_formulations = pytest.mark.parametrize("formulation", ["fast", "plain"])


def proven_cost(case):
    summary = solve_case(case).summary
    assert (summary["status"], summary["stopped_by"]) == ("optimal", "gap")
    assert summary["true_bound"] <= summary["true_cost"] * (1 + 1e-9)
    return summary["true_cost"]


@both_formulations
@pytest.mark.parametrize(
    ("mw", "money"), [(1, 1), (2e-5, 1), (400, 1), (1, 1e-9), (1, 1e8), (2e-5, 1e8), (400, 1e-9)]
)
def test_the_cost_follows_the_scale_and_the_currency(mw, money, formulation):
    """25 MW above the unit take three modules, and every MWh costs the same."""
    kind = unit(price=10 * money / mw, max_mw=100 * mw, min_mw=20 * mw, ramp_mw_per_h=100 * mw)
    offer = battery(module_mwh=10 * mw, energy_cost_per_mwh=100 * money / mw)
    case = one_region([kind], hours(50, h18=125) * mw, offer, solver={"formulation": formulation})
    assert proven_cost(case) == pytest.approx(((23 * 50 + 125) * 10 + 3000) * money, rel=1e-6)


@both_formulations
@pytest.mark.parametrize("key", ["ramp_mw_per_h", "start_ramp_mw", "max_mw"])
def test_a_huge_limit_on_a_unit_means_no_limit(key, formulation):
    case = one_region([unit(min_mw=10, **{key: 1e18})], 60, solver={"formulation": formulation})
    assert proven_cost(case) == pytest.approx(24 * 600)


@both_formulations
@pytest.mark.parametrize(
    "huge",
    [
        {"link": {"max_mw": 1e18, "min_mw": -1e18, "ramp_mw_per_h": 1e18}},
        {"market": {"max_mw": 1e18}},
        {"storage": {"max_modules": 10**5}},
    ],
    ids=["link", "market", "modules"],
)
def test_other_huge_limits_mean_no_limit(huge, formulation):
    market = {"max_mw": 500, "cost_per_mwh": hours(10, h18=500).tolist()} | huge.get("market", {})
    case = make_case(
        {"a": {"market": market}, "b": {"storage": battery(**huge.get("storage", {}))}},
        {"b": 20},
        links=[link(**huge.get("link", {}))],
        solver={"formulation": formulation},
    )
    assert proven_cost(case) == pytest.approx(24 * 200 + 2000)


def test_a_tie_break_does_not_cost_the_gap_beside_a_very_dear_unit():
    thermal = [unit(), *(unit(f"shed{index}", 1e7 + index) for index in range(3))]
    case = one_region(thermal, hours(50, h17=130, h18=130), battery(), solver={"gap": 1e-4})
    assert proven_cost(case) == pytest.approx((22 * 50 + 260) * 10 + 6000, rel=1e-4)


def test_a_unit_on_a_boundary_pays_for_the_regime_whose_ramp_it_uses():
    """Only the oil regime ramps fast, so arriving at 40 MW from 20 MW burns oil in that hour."""
    kind = unit(
        min_mw=60,
        deep_min_mw=40,
        oil_min_mw=20,
        ramp_mw_per_h=1,
        ramps={"oil": {"up_mw_per_h": 25, "down_mw_per_h": 25}},
        must_run=True,
        oil={"price_per_t": 1000, "t_per_h": 1},
    )
    case = one_region([kind], hours(20, h10=40, h11=40, h12=40), planning={"segments": 3})
    plan = solve_case(case)
    # Hour 10 rises and hour 12 is about to fall; only hour 11 goes without oil.
    assert plan.summary["costs"]["oil"] == pytest.approx(23 * 1000)
    assert verify_plan(case, plan).true_cost >= plan.summary["true_bound"]


def contract(mean_mw, price):
    regions = {"a": {"thermal": [unit(price=price)]}, "b": {"thermal": [unit(max_mw=200)]}}
    contracted = link(max_mw=150, annual_energy_mwh=mean_mw * 24 * 6)
    return make_case(regions, {"b": 140}, weights=(1, 2, 3), links=[contracted])


@pytest.mark.parametrize("price", [11, 1e6])
def test_the_split_lp_meets_a_contract_however_dear(price, monkeypatch):
    monkeypatch.setattr(day_lp, "_MOST_MONOLITHIC_ROWS", 0)
    assert proven_cost(contract(70, price)) == pytest.approx(144 * 70 * (price + 10))


@pytest.mark.parametrize("mean_mw", [100.5, 130])
def test_the_split_lp_finds_a_contract_out_of_reach(mean_mw, monkeypatch):
    monkeypatch.setattr(day_lp, "_MOST_MONOLITHIC_ROWS", 0)
    (shortfall,) = solve_case(contract(mean_mw, 11)).summary["shortfalls"]
    assert (shortfall["kind"], shortfall["mw"]) == ("contract_short", pytest.approx(mean_mw - 100))


def test_every_cause_is_named_and_none_can_be_spared():
    network = {"file": TRIANGLE, "renewable_bus": 3}
    region = {"thermal": [unit(bus=1, max_mw=240)], "network": network}
    case = make_case({"a": region}, {"a": hours(90, h6=270)}, down={"a": hours(h2=100)})
    shortfalls = solve_case(case).summary["shortfalls"]
    assert {each["kind"]: each["mw"] for each in shortfalls} == pytest.approx(
        {"energy_short": 30, "line_overload": 60, "reserve_down_short": 10}
    )
    assert solve_case(given_up(case, shortfalls)).status == "optimal"
    for spared in shortfalls:
        others = [each for each in shortfalls if each is not spared]
        assert solve_case(given_up(case, others)).status == "infeasible"


def hard_case(**solver):
    return with_solver(random_case(2, days=1, planning={"segments": 3}), **solver)


@both_formulations
@pytest.mark.parametrize(
    ("stop", "cause", "remedy"),
    [
        (Stop.TIME, "the time ran out", "Raise solver.time_limit_s"),
        (Stop.NODE_LIMIT, "a limit on its work", "remove the limit on nodes"),
        (Stop.NUMERICAL, "numerical trouble", "many powers of ten"),
        (Stop.REFUSED, "refused the model", "check the solver's licence"),
    ],
)
def test_each_reason_to_stop_has_its_message_and_remedy(
    stop, cause, remedy, formulation, monkeypatch, tmp_path
):
    failure = Outcome(stop=stop, detail="its own words")
    monkeypatch.setattr(highs, "solve_milp", lambda *_: failure)
    summary = solve_case(hard_case(formulation=formulation)).summary
    assert (summary["status"], summary["stopped_by"]) == ("no_solution", stop.value)
    text = describe_plan(read_answer(summary), tmp_path)
    assert cause in text and remedy in text
    assert ("its own words" in text) == (stop != Stop.TIME)


def test_a_node_limit_among_the_options_is_named_as_the_reason():
    summary = solve_case(hard_case(formulation="plain", options={"mip_max_nodes": 0})).summary
    assert summary["stopped_by"] == "node_limit"


@both_formulations
def test_a_model_that_highs_will_not_load_is_a_refusal(formulation):
    offer = battery(module_mwh=1e17, energy_cost_per_mwh=1e-15)
    case = one_region([unit()], hours(50, h18=125), offer, solver={"formulation": formulation})
    summary = solve_case(case).summary
    assert (summary["status"], summary["stopped_by"]) == ("no_solution", "refused")


@both_formulations
@pytest.mark.parametrize("factor", [1.001, np.inf])
def test_a_bound_above_a_plan_is_an_error(factor, formulation, monkeypatch, tmp_path):
    raise_bound = rounds.Incumbent.raise_bound
    monkeypatch.setattr(
        rounds.Incumbent, "raise_bound", lambda result, bound: raise_bound(result, bound * factor)
    )
    case = one_region([unit(min_mw=5)], 50, solver={"formulation": formulation})
    with pytest.raises(VerificationError, match="yet a plan costs 12000"):
        solve_case(case, tmp_path / "plan")
    assert not (tmp_path / "plan").exists()


def test_progress_lines_show_the_best_cost_the_bound_and_the_gap(caplog, monkeypatch):
    caplog.set_level(logging.INFO, "tiestore")
    monkeypatch.setattr(progress, "_HEARTBEAT_SECONDS", 0.01)
    run = rounds.Rounds.run

    def lingering(self):
        run(self)
        seen = len(caplog.records)
        while len(caplog.records) < seen + 2:
            time.sleep(0.01)

    monkeypatch.setattr(rounds.Rounds, "run", lingering)
    summary = solve_case(hard_case(gap=0.02)).summary
    assert caplog.text.index("First plan: best cost") < caplog.text.index("Round 1: best cost")
    beats = re.findall(r"s of at most 300: best cost (\S+), bound (\S+), gap (\S+)%", caplog.text)
    expected = [summary["objective"], summary["bound"], 100 * summary["gap"]]
    assert list(map(float, beats[-1])) == pytest.approx(expected, rel=1e-5, abs=1e-3)


def test_options_reach_every_call_to_highs(monkeypatch):
    seeds, run = [], highs.highspy.Highs.run

    def watched(instance):
        seeds.append(instance.getOptions().random_seed)
        return run(instance)

    monkeypatch.setattr(highs.highspy.Highs, "run", watched)
    solver = {"options": {"random_seed": 7}, "gap": 0.02}
    assert solve_case(hard_case(**solver)).solved
    assert solve_case(with_solver(contract(130, 11), **solver)).summary["shortfalls"]
    assert set(seeds) == {7}


def test_the_first_plan_stands_when_the_search_gets_no_time(monkeypatch):
    first_plan = rounds.Rounds._first_plan

    def then_no_time(self):
        first_plan(self)
        self.engine.deadline = 0

    monkeypatch.setattr(rounds.Rounds, "_first_plan", then_no_time)
    summary = solve_case(hard_case()).summary
    assert (summary["status"], summary["stopped_by"]) == ("feasible", "time")


def test_a_search_that_pauses_improves_the_plan_and_then_proves_it(monkeypatch, caplog):
    """The LP runs a tenth of the big unit, and rounding starts it. The peaker alone is cheaper."""
    caplog.set_level(logging.INFO, "tiestore")
    at_once = replace(rounds.STAGES[0], pause=0)
    monkeypatch.setattr(rounds, "STAGES", [at_once, rounds.STAGES[-1]])
    thermal = [unit("big", min_mw=5, fuel={"b": 10, "c": 500}), unit("peaker", 30)]
    assert proven_cost(one_region(thermal, 10, weights=(1, 1))) == pytest.approx(48 * 300)
    steps = re.findall(r"(First plan|Improved|Round 1): best cost (\d+)", caplog.text)
    assert steps[0] == ("First plan", "28800")
    assert steps[-2:] == [("Improved", "14400"), ("Round 1", "14400")]


def test_rounding_gives_whole_regimes_near_the_best():
    """Two units share 130 MW. A mix of regimes looks cheaper than any that they can really run."""
    kind = unit(count=2, min_mw=70, deep_min_mw=50, oil_min_mw=20, must_run=True)
    kind["oil"] = {"price_per_t": 100, "t_per_h": 1}
    case = one_region([kind], 130, planning={"segments": 3})
    program, engine = (
        Layout(build_model(case, Formulation(plain=True))).program,
        Engine.start(case.system.solver),
    )
    found, best = rounded(program, engine), engine.solve(program, Effort())
    assert program.admits(found.solution, 1e-6)
    assert found.bound < best.objective <= found.objective * (1 + 1e-9) <= 1.05 * best.objective
