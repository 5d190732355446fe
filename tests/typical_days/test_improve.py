"""The local search that makes plans cheaper."""

from dataclasses import replace
from itertools import groupby, pairwise, product

import numpy as np
import pytest
from drawn_systems import drawn_case, drawn_scales
from systems import battery, hours, one_region, unit

from tiestore.formats.case import Case
from tiestore.model.build import build_model
from tiestore.model.builder import Formulation
from tiestore.results.answer import Optimised
from tiestore.results.proof import Proof
from tiestore.solve.backends.engine import Engine
from tiestore.solve.backends.outcome import Effort
from tiestore.solve.layout import Layout
from tiestore.solve.tables import to_plan
from tiestore.typical_days.certify import commitment_moves as moves
from tiestore.typical_days.certify.day_cost import DayCost, Setting
from tiestore.typical_days.certify.improve import Improver, in_proportion
from tiestore.typical_days.certify.result import Incumbent
from tiestore.typical_days.certify.rounds import Rounds
from tiestore.typical_days.decomposition.days import Days
from tiestore.verify import verify


def units_of(case):
    curve = Formulation(regular_tolerance=1e-9, deep_tolerance=1e-9)
    return Layout(build_model(case, curve)), Engine.start(case.system.solver)


def plan_with(units, engine, online, program=None):
    """The best plan in which each unit is on, or off, all the time."""
    columns = units.columns["online"].values
    held = (program or units.program).fixed(columns, np.broadcast_to(online, columns.shape))
    return engine.solve(held, Effort()).solution


def improved(units, engine, plan):
    return [plan, *Improver(units, plan, engine).better_plans(plan, engine)]


def first_and_last_cost(case, online):
    units, engine = units_of(case)
    plans = improved(units, engine, plan_with(units, engine, online))
    return units.program.cost @ plans[0], units.program.cost @ plans[-1]


def keeps_minimum_times(day, up_h, down_h):
    online = day > 0
    if online.all() or not online.any():
        return True
    from_a_change = np.roll(online, -np.argmax(online != np.roll(online, 1)))
    return all(len(list(run)) >= (up_h if on else down_h) for on, run in groupby(from_a_change))


@pytest.mark.parametrize(("up_h", "down_h"), [(1, 1), (4, 7), (20, 10), (30, 2)])
def test_the_moves_are_all_the_spans_that_keep_the_minimum_times(up_h, down_h):
    now = np.array([0] * 8 + [2] * 12 + [1] * 4, np.int8)
    expected = set()
    for first, length, state in product(range(24), range(1, 25), range(3)):
        painted, alone = now.copy(), 0 * now
        span = np.arange(first, first + length) % 24
        painted[span], alone[span] = state, 2
        expected |= {tuple(d) for d in (painted, alone) if keeps_minimum_times(d, up_h, down_h)}
    found = moves.moves_from(now.tobytes(), moves.UnitRules(2, 2, up_h, down_h, False))
    assert set(map(tuple, found.states)) == expected - {tuple(now)}


def test_a_unit_that_must_run_only_changes_its_stretch():
    now = np.full(24, 2, np.int8)
    found = moves.moves_from(now.tobytes(), moves.UnitRules(2, 2, 1, 1, True))
    assert set(found.states.ravel()) == {1, 2}


@pytest.mark.parametrize(
    ("sizes", "total", "expected"),
    [((6, 3, 1), 5, (3, 2, 0)), ((6, 3, 1), 12, (7, 4, 1)), ((0, 0), 3, (2, 1)), ((1,), -1, (0,))],
)
def test_sizes_keep_their_proportions(sizes, total, expected):
    assert tuple(in_proportion(np.array(sizes, float), total)) == expected


def test_a_days_cost_is_its_dispatch_and_the_storage_that_it_adds():
    """The 30 MW above the unit take three modules, of which one is there."""
    case = one_region([unit(fuel={"b": 10, "c": 7})], hours(50, h18=130), battery())
    units, engine = units_of(case)
    costs = DayCost(units, Days(units, units.program), 0, engine, 1e6)
    on = moves.decisions(np.ones((1, 24)), 1).ravel()
    for markup in (1, 10):
        expected = 10 * (24 * 50 + 80) + 24 * 7 + 2 * 1000 * markup
        assert costs.cost(on, Setting(np.ones(1), np.empty(0), markup), engine) == pytest.approx(
            expected
        )


@pytest.mark.parametrize("seed", range(8))
def test_cuts_lie_under_a_days_cost_and_touch_it_where_they_were_made(seed):
    units, engine = units_of(drawn_case(seed))
    program, random = units.program, np.random.default_rng(seed)
    days = Days(units, program)
    costs = DayCost(units, days, 0, engine, 1e7)
    tops = (units.model.stretch_regimes.values != "").sum(axis=1, keepdims=True)
    for trial in range(8):
        states = np.repeat(random.integers(0, tops + 1, (len(tops), 4)), 6, axis=1)
        point = moves.decisions(states, units.model.sizes["stretch"]).ravel()
        sizes, modules = 0 * program.cost, units.of("modules")
        sizes[modules] = random.uniform(program.lower[modules], program.upper[modules]).round()
        taken = random.uniform(0, 0.1, days.coupling.sum())
        setting = Setting(sizes[days.deciding], taken, (1, 10)[trial % 2])
        bound = costs.highest_cut(point, setting)[0] if trial else -np.inf
        cost = costs.cost(point, setting, engine)
        assert bound <= cost + 1e-6 * abs(cost)
        assert costs.highest_cut(point, setting)[0] == pytest.approx(cost, rel=1e-6)


@pytest.mark.parametrize(("module_cost", "online"), [(1000, (1, 1)), (4000, (1, 0))])
def test_storage_and_a_peaker_are_traded_either_way(module_cost, online):
    """The peak needs three modules, or the peaker for 9,000 a start or 400 an hour all day."""
    peaker = unit("peaker", fuel={"b": 10, "c": 400}, start_cost=9000)
    storage = battery(energy_cost_per_mwh=module_cost / 10)
    case = one_region([unit(), peaker], hours(50, h18=130), storage, weights=(0.5, 0.5))
    fuel, by_storage = 10 * (24 * 50 + 80), 3 * module_cost
    first, last = first_and_last_cost(case, online)
    assert first == pytest.approx(fuel + (9600 if online[1] else by_storage))
    assert last == pytest.approx(fuel + min(by_storage, 9400))


def test_one_unit_takes_over_from_another_where_neither_can_move_alone():
    thermal = [unit("a", 20, min_mw=60), unit("b", 10, min_mw=60, start_cost=1e5)]
    assert first_and_last_cost(one_region(thermal, 80), (1, 0)) == pytest.approx(
        (24 * 80 * 20, 24 * 80 * 10)
    )


def test_a_unit_runs_deep_through_a_trough_instead_of_stopping():
    coal = unit("coal", min_mw=60, deep_min_mw=30, start_cost=1e5)
    case = one_region([coal, unit("gas", 50)], hours(80, h3=40), planning={"segments": 2})
    units, engine = units_of(case)
    best = engine.solve(units.program, Effort())
    plans = improved(units, engine, plan_with(units, engine, (0, 1)))
    assert units.program.cost @ plans[-1] == pytest.approx(best.objective, rel=1e-6)
    assert units.values(plans[-1])["output"].values[0, 3, 0] == pytest.approx(40)


def test_a_row_that_the_search_does_not_know_is_kept():
    """An idle unit must be online for 30 hours of the two days, so only one may spare 18."""
    thermal = [unit(), unit("idle", 20, fuel={"b": 20, "c": 100})]
    units, engine = units_of(one_region(thermal, 50, weights=(1, 1)))
    hours_online = units.columns["online"].values[..., 1].reshape(1, -1)
    units.program = units.program.with_sums(hours_online, 30, np.inf)
    plans = improved(units, engine, plan_with(units, engine, 1))
    assert all(units.program.admits(plan, 1e-6) for plan in plans)
    assert units.program.cost @ plans[-1] == pytest.approx(48 * 500 + 30 * 100)


def test_a_users_own_variable_is_fitted_like_a_size():
    """The peaker's highest output costs 500 a MW, so three modules are cheaper than its 30 MW."""

    def peak_charge(model):
        peak = model.add_variables(lower=0, name="peak")
        model.add_constraints(model.variables["output"].sel(unit="peaker-1") <= peak, name="peak")
        model.objective += 500 * peak + 7 * model.variables["one"]

    thermal = [unit(), unit("peaker", fuel={"b": 10, "c": 5})]
    case = one_region(thermal, hours(50, h18=130), battery(), weights=(0.5, 0.5))
    units, engine = units_of(Case(case.system.with_functions(peak_charge), case.days))
    unbuilt = plan_with(units, engine, 1, units.program.fixed(units.of("modules"), 0))
    costs = [units.program.cost @ plan for plan in improved(units, engine, unbuilt)]
    fuel = 10 * (24 * 50 + 80) + 7
    assert (costs[0], costs[-1]) == pytest.approx((fuel + 24 * 5 + 500 * 30, fuel + 3000))


@pytest.mark.slow
def test_on_drawn_systems_every_plan_is_valid_and_cheaper_than_the_last():
    gains = 0
    for seed in range(8):
        case = drawn_case(seed, *drawn_scales(seed))
        result, engine = Incumbent(), Engine.start(case.system.solver)
        search = Rounds(case, engine, result)
        search.formulation = replace(search.formulation, lines=None)
        search._first_plan()
        if result.solution is None:
            continue
        units, plans = result.layout, improved(result.layout, engine, result.solution)
        for before, plan in pairwise(plans):
            assert units.program.cost @ plan < units.program.cost @ before
            answer = Optimised(proof=Proof(status="feasible"))
            verdict = verify(case, to_plan(units, plan, answer, None))
            assert verdict.ok, (seed, verdict.describe())
            gains += 1
    assert gains >= 3
