from dataclasses import replace

import highspy
import numpy as np
import pandas as pd
import pytest
from systems import battery, hours, link, make_case, one_region, random_case, unit, with_solver

from tiestore import InputError, VerificationError, solve_case
from tiestore.formats.case import Case
from tiestore.model.model_file import write_model
from tiestore.report.terminal import describe_plan
from tiestore.results.answer import read_answer
from tiestore.solve.backends.engine import Engine
from tiestore.typical_days import planning


def only_shortfall(case):
    summary = solve_case(case).summary
    assert (summary["status"], summary["storage"]) == ("infeasible", {})
    (shortfall,) = summary["shortfalls"]
    return shortfall


@pytest.mark.parametrize("formulation", ["fast", "plain"])
def test_load_beyond_all_supply_is_named_by_region_day_hour_and_mw(formulation):
    regions = {
        "a": {"thermal": [unit()]},
        "b": {"thermal": [unit()], "storage": battery(max_modules=2)},
    }
    load = {"a": 10, "b": [hours(50), hours(50, h18=300)]}
    case = make_case(
        regions, load, weights=(1, 1), links=[link()], solver={"formulation": formulation}
    )
    message = only_shortfall(case)["message"]
    assert message == "region b, day d01, hour 18: 90.0 MW of load cannot be served"


def test_missing_reserve_is_named():
    shortfall = only_shortfall(one_region([unit()], 80, up=hours(h7=35)))
    assert (shortfall["kind"], shortfall["hour"], shortfall["mw"]) == ("reserve_up_short", 7, 15)


def test_a_contract_beyond_the_link_is_named():
    regions = {"a": {"thermal": [unit(max_mw=500)]}, "b": {"thermal": [unit()]}}
    case = make_case(regions, {"b": 150}, weights=(1, 1), links=[link(annual_energy_mwh=48 * 120)])
    assert "link dc: the contracted energy is missed by 20.0 MW" in only_shortfall(case)["message"]


@pytest.mark.parametrize("solver", [{}, {"formulation": "plain"}, {"name": "scip"}])
def test_a_time_limit_with_no_solution_gives_no_sizes(solver, tmp_path):
    plan = solve_case(random_case(0, solver={"time_limit_s": 1e-3, **solver}), tmp_path)
    assert (plan.status, plan.summary["storage"]) == ("no_solution", {})
    assert "MWh" not in describe_plan(plan.answer, tmp_path)


@pytest.mark.parametrize("formulation", ["fast", "plain"])
def test_a_solver_that_stops_early_leaves_a_plan_with_its_true_gap(
    formulation, monkeypatch, tmp_path
):
    case = random_case(2, days=1, planning={"segments": 3}, solver={"formulation": formulation})
    solve = Engine.solve

    def stop_early(engine, program, effort):
        """Like a time limit, but the same on every machine."""
        outcome = solve(engine, program, replace(effort, relative_gap=0.2, cutoff=np.inf))
        return replace(outcome, bound=0.99 * outcome.bound)

    monkeypatch.setattr(Engine, "solve", stop_early)
    summary = solve_case(case).summary
    assert summary["status"] == "feasible"
    assert summary["gap"] == pytest.approx(1 - summary["bound"] / summary["objective"])
    assert f"NOT proven optimal: it may cost up to {summary['gap']:.3%}" in describe_plan(
        read_answer(summary), tmp_path
    )


@pytest.mark.parametrize(
    ("solver", "message"),
    [
        ({"options": {"presolv": "off"}}, "no option 'presolv'. Did you mean 'presolve'"),
        ({"options": {"random_seed": "soon"}}, "random_seed: HiGHS refuses the value"),
        ({"options": {"threads": 2}}, "set solver.threads instead"),
        ({"name": "gurobbi"}, "Did you mean 'gurobi'"),
        ({"name": "scip", "options": {"limits/gapp": 1}}, "scip has no option .limits/gapp"),
    ],
)
def test_a_wrong_solver_or_option_is_named(solver, message):
    with pytest.raises(InputError, match=message):
        solve_case(one_region([unit(min_mw=5)], 50, solver=solver))


def test_two_solves_in_one_process_may_use_different_threads(caplog):
    caplog.set_level("INFO", "tiestore")
    for threads in (1, 2, 1):
        plan = solve_case(one_region([unit(min_mw=5)], 50, solver={"threads": threads}))
        assert plan.summary["true_cost"] == pytest.approx(12000)
        assert f"on {threads} thread" in caplog.text


def test_the_order_of_rows_regions_and_units_changes_nothing(tmp_path):
    case = random_case(4, planning={"segments": 3}, solver={"gap": 0.005})
    content = case.system.model_dump()
    content["regions"]["b"]["thermal"].append(unit("peaker", 90))
    Case(type(case.system)(**content), case.days).save(tmp_path / "one.yaml")
    content["regions"]["b"]["thermal"].reverse()
    content["regions"] = dict(reversed(content["regions"].items()))
    Case(type(case.system)(**content), case.days).save(tmp_path / "two.yaml")
    rows = pd.read_csv(tmp_path / "two-days.csv").sample(frac=1, random_state=0)
    rows.to_csv(tmp_path / "two-days.csv", index=False)

    for name in ("one", "two"):
        solve_case(Case.load(tmp_path / f"{name}.yaml"), tmp_path / name)
    for table in ("units.csv", "regions.csv", "links.csv"):
        assert (tmp_path / "one" / table).read_text() == (tmp_path / "two" / table).read_text()


@pytest.mark.parametrize(
    ("price_in_b", "expected"), [(100, {"a": 3, "b": 2}), (90, {"a": 0, "b": 5})]
)
def test_equal_cost_splits_are_evened_out_and_others_are_not(price_in_b, expected):
    regions = {
        "a": {"thermal": [unit()], "storage": battery()},
        "b": {"storage": battery(energy_cost_per_mwh=price_in_b)},
    }
    case = make_case(regions, {"b": hours(50, h18=150)}, links=[link(max_mw=500)])
    assert solve_case(case).modules == expected


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_the_written_model_has_the_same_optimum(suffix, tmp_path):
    case = one_region([unit(min_mw=20)], hours(50, h18=125), battery())
    write_model(case, tmp_path / f"model.{suffix}")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / f"model.{suffix}"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx((23 * 50 + 125) * 10 + 3000)


def test_a_plan_that_fails_the_verifier_is_an_error_and_is_not_saved(monkeypatch, tmp_path):
    to_plan = planning.to_plan

    def faulty(*arguments):
        plan = to_plan(*arguments)
        plan.units["output_mw"] += 1
        return plan

    monkeypatch.setattr(planning, "to_plan", faulty)
    with pytest.raises(VerificationError, match="supply and load differ"):
        solve_case(with_solver(one_region([unit()], 50)), tmp_path / "plan")
    assert not (tmp_path / "plan").exists()
