import numpy as np
import pytest
from systems import cost_of, hours, one_region, unit, with_solver

from tiestore import solve_case

PEAKER = unit("peaker", 100)


@pytest.fixture(params=["fast", "plain"])
def cost(request):
    return lambda case: cost_of(with_solver(case, formulation=request.param))


def test_output_stops_at_max_mw(cost):
    assert cost(one_region([unit(), PEAKER], 120)) == pytest.approx(24 * (100 * 10 + 20 * 100))


def test_a_unit_cannot_run_under_its_lowest_output(cost):
    assert cost(one_region([unit(min_mw=50), PEAKER], 20)) == pytest.approx(24 * 20 * 100)


def test_a_start_costs_and_a_unit_online_pays_its_no_load_cost(cost):
    kind = unit(min_mw=10, start_cost=700, fuel={"b": 10, "c": 30})
    assert cost(one_region([kind], hours(h5=50, h6=50))) == pytest.approx(700 + 2 * (500 + 30))


def test_ramps_leave_a_spike_to_the_peaker(cost):
    case = one_region([unit(ramp_mw_per_h=10), PEAKER], hours(50, h12=90))
    assert cost(case) == pytest.approx((24 * 50 + 10) * 10 + 30 * 100)


def test_ramps_wrap_round_midnight(cost):
    case = one_region([unit(ramp_mw_per_h=10), PEAKER], hours(50, h0=90))
    assert cost(case) == pytest.approx((24 * 50 + 10) * 10 + 30 * 100)


def test_reserve_takes_up_ramp(cost):
    # The cheap unit is the only one that can go down, and 4 MW of that leaves it 6 MW of ramp.
    case = one_region([unit(ramp_mw_per_h=10), PEAKER], hours(50, h12=90), down=hours(4, h12=0))
    assert cost(case) == pytest.approx((24 * 50 + 6) * 10 + 34 * 100)


def test_upward_reserve_needs_headroom_on_a_unit_online(cost):
    spare = unit("spare", fuel={"b": 50, "c": 7})
    assert cost(one_region([unit(), spare], 95, up=10)) == pytest.approx(24 * (950 + 7))


def test_downward_reserve_needs_footroom_and_curtailment_is_none(cost):
    case = one_region([unit(min_mw=20)], 80, renewable=80, down=15)
    assert cost(case) == pytest.approx(24 * 35 * 10)


def test_the_first_and_last_hour_stay_under_start_ramp_mw(cost):
    kind = unit(min_mw=20, start_ramp_mw=30)
    case = one_region([kind, PEAKER], hours(h5=80, h6=80, h7=80))
    assert cost(case) == pytest.approx((30 + 80 + 30) * 10 + 2 * 50 * 100)


@pytest.mark.parametrize("direction", ["up", "down"])
def test_a_regime_has_its_own_ramp(cost, direction):
    # Hour 12 is regular, where one direction is slow; the deep regime's ramp does not apply.
    kind = unit(min_mw=20, deep_min_mw=10, ramps={"regular": {f"{direction}_mw_per_h": 5}})
    case = one_region([kind, PEAKER], hours(50, h12=90))
    assert cost(case) == pytest.approx((24 * 50 + 5) * 10 + 35 * 100)


@pytest.mark.parametrize(("min_up_h", "hours_online"), [(1, 1), (4, 4), (30, 24)])
def test_minimum_up_time_wraps_past_the_last_hour(cost, min_up_h, hours_online):
    kind = unit(min_up_h=min_up_h, fuel={"b": 10, "c": 100})
    assert cost(one_region([kind], hours(h23=50))) == pytest.approx(500 + 100 * hours_online)


def test_a_30_hour_minimum_may_also_mean_off_all_day():
    plan = solve_case(
        one_region([unit(min_up_h=30, fuel={"b": 10, "c": 1000}), PEAKER], hours(h23=50))
    )
    assert not plan.units.query("unit == 'gas-1'")["online"].any()


@pytest.mark.parametrize(("min_down_h", "hours_online"), [(2, 22), (3, 24)])
def test_minimum_down_time_keeps_a_unit_on_through_a_short_lull(cost, min_down_h, hours_online):
    kind = unit(min_down_h=min_down_h, fuel={"b": 10, "c": 100})
    case = one_region([kind], hours(50, h23=0, h0=0))
    assert cost(case) == pytest.approx(22 * 500 + 100 * hours_online)


DEEP = unit(
    min_mw=50,
    deep_min_mw=30,
    oil_min_mw=10,
    fatigue={"impact": 2, "unit_cost": 6000, "cycles_polynomial": [1, 20]},
    oil={"price_per_t": 100, "t_per_mwh": 0.1, "t_per_h": 1},
)


@pytest.mark.parametrize(
    ("load", "expected"),
    [
        (50, {"fuel": 500}),
        (40, {"fuel": 400, "deep_regulation": 80, "fatigue": 100}),
        (20, {"fuel": 200, "deep_regulation": 120, "fatigue": 150, "oil": 300}),
    ],
)
def test_each_regime_has_its_cost(load, expected):
    summary = solve_case(one_region([DEEP], load, planning={"segments": 40})).summary
    paid = {kind: cost / 24 for kind, cost in summary["costs"].items() if cost}
    assert paid == pytest.approx(expected)
    assert summary["objective"] == pytest.approx(summary["true_cost"], rel=1e-3)


def test_the_cost_curve_is_not_made_convex(cost):
    # At 40 MW the unit costs 580 an hour. A chord from off to 50 MW would put it at 400, under
    # the peaker's 520.
    case = one_region([DEEP, unit("peaker", 13)], 40)
    assert cost(case) == pytest.approx(24 * 40 * 13)


def test_identical_units_share_a_convex_cost_evenly():
    kind = unit(count=2, fuel={"a": 1, "b": 0})
    plan = solve_case(one_region([kind], 100, planning={"segments": 20}))
    assert np.allclose(plan.units["output_mw"], 50)
