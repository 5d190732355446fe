"""Every solver that is offered, on programs whose answers are known without a solver."""

import itertools
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array
from systems import one_region, unit

from tiestore import InputError, solve_case
from tiestore.schema.system import Solver
from tiestore.solve.backends import highs, other_solvers
from tiestore.solve.backends.engine import check_solver
from tiestore.solve.backends.outcome import Effort, Stop
from tiestore.solve.backends.through_linopy import LinopySolver
from tiestore.solve.program import Program

INF = np.inf
OTHERS = ("scip", "gurobi", "cplex", "cbc", "glpk")
every_solver = pytest.mark.parametrize("name", ["highs", *OTHERS])
other_solver = pytest.mark.parametrize("name", OTHERS)


def settings(name, **options):
    if name != "highs" and not other_solvers.ADAPTERS[name].installed() and "CI" not in os.environ:
        pytest.skip(f"{name} is not installed")
    return Solver(name=name, options=options)


def solve(name, program, seconds=60, options=None, **effort):
    chosen = settings(name, **options or {})
    check_solver(chosen)
    backend = highs if name == "highs" else other_solvers
    return backend.solve_milp(program, Effort(**effort), chosen, seconds)


@pytest.fixture(autouse=True)
def no_output_and_no_files(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    yield
    assert capfd.readouterr() == ("", "")
    assert not list(tmp_path.iterdir())


def program(cost, lower, upper, integer, rows, row_lower, row_upper):
    cost, lower, upper, rows, row_lower, row_upper = (
        np.array(each, float) for each in (cost, lower, upper, rows, row_lower, row_upper)
    )
    return Program(
        cost, lower, upper, np.array(integer, bool), csr_array(rows), row_lower, row_upper
    )


def knapsack(seed=0, sign=1):
    """A cover (or with sign −1, a packing) of 12 items, and its optimum by enumeration."""
    random = np.random.default_rng(seed)
    weights = sign * random.integers(10, 99, (3, 12))
    cost, need = 1e4 * (weights.mean(0) + random.normal(0, 3, 12)), weights.sum(1) / 2
    choices = np.array(list(itertools.product((0, 1), repeat=12)))
    best = (choices @ cost)[(choices @ weights.T >= need).all(1)].min()
    return program(cost, [0] * 12, [1] * 12, [1] * 12, weights, need, [INF] * 3), best


def market_split(slack):
    """Cornuéjols and Dawande's problem, which takes years. With slack, any choice is a plan."""
    weights = np.random.default_rng(1).integers(0, 100, (8, 60))
    rows, half = np.hstack([weights, np.eye(8), -np.eye(8)]), weights.sum(1) // 2
    is_item = np.arange(76) < 60
    upper = np.where(is_item, 1, INF if slack else 0)
    return program(np.where(is_item, 0.01, 1), [0] * 76, upper, is_item, rows, half, half)


@every_solver
def test_optimal_with_every_kind_of_row_and_bound(name):
    # x is whole and at most 3, y = x − 10.25, −8 ≤ z + x ≤ 2, v is whole and at least 2.5.
    rows = [[-1, 1, 0, 0, 0], [1, 0, 1, 0, 0], [1, 1, 1, 0, 0], [0, 0, 0, 0, 2], [0] * 5]
    mixed = program(
        [-3, 1, -1, 2, 1],
        [-5, -INF, -INF, 1 / 3, 0],
        [3.5, INF, -0.5, 1 / 3, INF],
        [1, 0, 0, 0, 1],
        rows,
        [-10.25, -8, -INF, 5, -INF],
        [-10.25, 2, INF, INF, 1],
    )
    outcome = solve(name, mixed)
    assert outcome.stop == Stop.OPTIMAL
    assert outcome.solution == pytest.approx([3, -7.25, -1, 1 / 3, 3], abs=1e-10)
    assert (outcome.objective, outcome.bound) == pytest.approx((-12.25 + 2 / 3,) * 2)


@every_solver
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("gap", [{}, {"relative_gap": 0.2}, {"absolute_gap": 3e5}])
def test_the_bound_is_true_and_within_the_gap(name, sign, gap):
    for seed in range(3):
        problem, best = knapsack(seed, sign)
        outcome = solve(name, problem, **gap)
        assert outcome.stop == Stop.OPTIMAL
        assert outcome.bound - 1e-3 <= best <= outcome.objective + 1e-3
        assert Effort(**gap).is_met_by(outcome)


@every_solver
@pytest.mark.parametrize("total", [3, 50], ids=["only in whole numbers", "even relaxed"])
def test_infeasible(name, total):
    outcome = solve(name, program([1, 1], [0, 0], [5, 5], [1, 1], [[2, 4]], [total], [total]))
    assert (outcome.stop, outcome.bound, outcome.solution) == (Stop.INFEASIBLE, INF, None)


@every_solver
def test_a_time_limit_keeps_the_plan_and_the_bound(name):
    problem = market_split(slack=True)
    # A busy machine may need longer for its first plan.
    for seconds in (0.3, 2, 10):
        outcome = solve(name, problem, seconds)
        if outcome.solution is not None and outcome.bound > 0:
            break
    assert outcome.stop == Stop.TIME
    assert problem.admits(outcome.solution, 1e-5)
    assert outcome.objective == pytest.approx(problem.cost @ outcome.solution)
    assert 0 < outcome.bound < 1 < outcome.objective


@every_solver
@pytest.mark.parametrize("seconds", [1e-4, 0.2])
def test_a_time_limit_without_a_plan_is_not_infeasible(name, seconds):
    outcome = solve(name, market_split(slack=False), seconds)
    assert (outcome.stop, outcome.solution, outcome.objective) == (Stop.TIME, None, INF)
    assert outcome.bound < 1


@every_solver
def test_a_node_limit(name):
    outcome = solve(name, market_split(slack=True), max_nodes=5)
    assert outcome.stop == Stop.NODE_LIMIT
    assert 0 < outcome.bound < 1 < outcome.objective


@other_solver
@pytest.mark.parametrize("gap", [0, 0.2])
def test_a_cutoff_caps_the_bound_and_hides_nothing_under_it(name, gap):
    problem, best = knapsack()
    under = solve(name, problem, cutoff=best - 100, relative_gap=gap)
    assert under.stop == Stop.OPTIMAL
    assert under.bound == best - 100 or Effort(gap).is_met_by(under)
    assert under.bound <= best - 100
    over = solve(name, problem, cutoff=best + 100, relative_gap=gap)
    assert over.bound <= best + 1e-3
    assert Effort(gap).is_met_by(over)


@pytest.mark.parametrize("name", ["scip", "gurobi", "cplex"])
def test_a_start_is_used(name):
    problem, start = market_split(slack=False), np.zeros(76)
    start[:60:2] = 1
    planted = replace(problem, row_lower=problem.matrix @ start, row_upper=problem.matrix @ start)
    assert solve(name, planted, start=start, max_nodes=1).solution == pytest.approx(start)


@pytest.mark.parametrize("name", ["gurobi", "cplex"])
def test_a_model_too_large_for_the_licence_is_refused_in_the_solvers_words(name):
    ones = np.ones(3000)
    outcome = solve(name, program(ones, 0 * ones, ones, ones, [ones], [7], [INF]))
    if outcome.objective == pytest.approx(7):
        pytest.skip("this is a full licence")
    assert (outcome.stop, outcome.bound) == (Stop.REFUSED, -INF)
    assert "limit" in outcome.detail


@pytest.mark.parametrize(
    ("name", "option", "misspelt", "good", "bad"),
    [
        ("highs", "random_seed", "random_sead", 3, ["soon"]),
        ("scip", "presolving/maxrounds", "presolving/maxround", 0, ["soon", -7, 1.5]),
        ("gurobi", "MIPFocus", "MIPFokus", 1, ["soon", 17, 1.5]),
        ("cplex", "emphasis.mip", "emphasis.mipp", 1, ["soon", 17, 1.5]),
        ("cbc", "cutsOnOff", "cutsOnOf_x", False, ["soon", 17, ""]),
        ("cbc", "passCuts", "passKuts", -5, ["soon", 1.5]),
        ("cbc", "integerTolerance", "integerTollerance", 1e-7, [7]),
        ("glpk", "cuts", "cutz", True, ["soon", 17]),
    ],
)
def test_a_misspelt_option_or_bad_value_is_named(name, option, misspelt, good, bad):
    problem, best = knapsack()
    assert solve(name, problem, options={option: good}).objective == pytest.approx(best)
    with pytest.raises(InputError, match=f"no option '{misspelt}'. Did you mean '{option}'"):
        check_solver(settings(name, **{misspelt: good}))
    for value in bad:
        with pytest.raises(InputError, match=f"options.{option}: .* refuses the value"):
            check_solver(settings(name, **{option: value}))


@pytest.mark.parametrize(
    ("name", "key", "spellings"),
    [
        ("scip", "gap", "limits/gap limits/absgap limits/primal"),
        ("scip", "time_limit_s", "limits/time limits/softtime"),
        ("scip", "threads", "lp/threads"),
        ("gurobi", "gap", "MIPGap mipgap MIP_Gap MIPGapAbs cutoff BestObjStop"),
        ("gurobi", "time_limit_s", "TimeLimit time_limit"),
        ("gurobi", "threads", "THREADS"),
        ("cplex", "gap", "mip.tolerances.mipgap parameters.mip.tolerances.uppercutoff"),
        ("cplex", "gap", "mip.tolerances.relobjdifference"),
        ("cplex", "time_limit_s", "timelimit"),
        ("cplex", "threads", "threads"),
        ("cbc", "gap", "ratioGap ratio RATIOG -ratio allow cuto inc"),
        ("cbc", "time_limit_s", "sec Seconds timeM"),
        ("cbc", "threads", "thread"),
        ("glpk", "gap", "mipgap --mipgap"),
        ("glpk", "time_limit_s", "tmlim"),
    ],
)
def test_no_spelling_overrides_tiestores_own_limits(name, key, spellings):
    for option in spellings.split():
        with pytest.raises(InputError, match=f"options.{option}: set solver.{key} instead"):
            check_solver(settings(name, **{option: 1000}))


@other_solver
def test_a_shorter_time_limit_among_the_options_caps_each_call(name):
    options = {other_solvers.ADAPTERS[name].TIME_OPTION: 0.001}
    assert solve(name, market_split(slack=False), INF, options).stop == Stop.TIME


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("scip", {"limits/nodes": 2}),
        ("gurobi", {"nodelimit": 2}),
        ("cplex", {"mip.limits.nodes": 2}),
        ("cbc", {"maxN": 2}),
    ],
)
def test_options_reach_the_solver(name, options):
    assert solve(name, market_split(slack=False), options=options).stop == Stop.NODE_LIMIT


@other_solver
@pytest.mark.parametrize("formulation", ["fast", "plain"])
def test_a_case_is_solved_or_found_infeasible(name, formulation):
    solver = {"name": settings(name).name, "formulation": formulation}
    plan = solve_case(one_region([unit(min_mw=5)], 50, solver=solver))
    assert (plan.status, plan.summary["true_cost"]) == ("optimal", pytest.approx(12000))
    assert solve_case(one_region([unit(min_mw=5)], 5000, solver=solver)).status == "infeasible"


def test_an_untested_solver_warns_once_and_claims_no_bound_of_its_own(monkeypatch, caplog, capfd):
    # SCIP stands in: linopy drives it, and passes on no bound from it.
    settings("scip")
    limits = ("limits/gap", "limits/absgap", "limits/time", "lp/threads")
    stand_in = LinopySolver("scip", *limits, quiet={"display/verblevel": 0})
    monkeypatch.setitem(other_solvers.ADAPTERS, "xpress", stand_in)
    problem, best = knapsack()
    for _ in range(2):
        outcome = solve("xpress", problem)
        assert (outcome.objective, outcome.bound) == (pytest.approx(best), -INF)
    assert caplog.text.count("'xpress' is untested") == 1
    with pytest.raises(InputError, match="limits/nodez"):
        check_solver(settings("xpress", **{"limits/nodez": 1}))
    capfd.readouterr()  # linopy lets SCIP speak as it reads the model.


def test_two_python_threads_solve_with_pools_of_changing_sizes():
    model, best = knapsack()
    with ThreadPoolExecutor(1) as first, ThreadPoolExecutor(1) as second:
        for caller, threads in [(first, 1), (second, 2), (first, 2), (second, 1)]:
            solved = caller.submit(highs.solve_milp, model, Effort(), Solver(threads=threads), 60)
            assert solved.result().objective == pytest.approx(best)


def test_a_warm_lp_outlives_the_pool_that_it_started_with():
    lp = highs.WarmLp(program([1], [0], [9], [0], [[1]], [2], [INF]), Solver(threads=1))
    assert lp.solve().objective == pytest.approx(2)
    highs.solve_milp(knapsack()[0], Effort(), Solver(threads=2), 60)
    lp.bound_rows(np.array([0]), np.array([5.0]), np.array([INF]))
    assert lp.solve().objective == pytest.approx(5)
