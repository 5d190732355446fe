import numpy as np
import pytest
from systems import battery, cost_of, hours, one_region, unit

from tiestore import solve_case

PEAK = hours(50, h18=125)
FUEL = (23 * 50 + 125) * 10


def modules(case):
    return solve_case(case).modules["a"]


def test_storage_comes_in_whole_modules():
    assert cost_of(one_region([unit()], PEAK, battery())) == pytest.approx(FUEL + 3 * 1000)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"duration_h": 4}, 10),  # 25 MW at 2.5 MW a module
        ({"min_level": 0.5}, 5),  # 25 MWh at 5 usable MWh a module
        ({"round_trip_efficiency": 0.64}, 4),  # 25 / 0.8 = 31.25 MWh
        ({"min_modules": 7}, 7),
    ],
)
def test_each_limit_sets_the_size(keys, expected):
    assert modules(one_region([unit()], PEAK, battery(**keys))) == expected


def test_losses_are_bought_back():
    case = one_region([unit()], PEAK, battery(round_trip_efficiency=0.64))
    assert cost_of(case) == pytest.approx(FUEL + (25 / 0.64 - 25) * 10 + 4 * 1000)


def test_investment_is_an_annuity_of_energy_and_power_less_salvage():
    offer = battery(power_cost_per_mw=50, salvage_per_mwh=20)
    case = one_region([unit()], PEAK, offer, economics={"discount_rate": 0.1, "years": 2})
    annuity = 0.1 * 1.21 / 0.21
    summary = solve_case(case).summary
    assert summary["true_cost"] == pytest.approx(FUEL + annuity * 30 * (100 + 50 - 20))
    assert summary["objective"] == pytest.approx(summary["true_cost"])


@pytest.mark.parametrize(("window_h", "expected"), [(1, 1), (4, 4), (24, 24)])
@pytest.mark.parametrize("direction", ["up", "down"])
def test_reserve_must_last_the_conservatism_window(window_h, expected, direction):
    inflexible = unit(min_mw=100)
    case = one_region(
        [inflexible], 100, battery(), planning={"conservatism_h": window_h}, **{direction: 10}
    )
    assert modules(case) == expected


def test_the_window_does_not_wrap_past_midnight():
    case = one_region(
        [unit(min_mw=100)], 100, battery(), up=hours(h23=10, h0=10), planning={"conservatism_h": 4}
    )
    assert modules(case) == 1


@pytest.mark.parametrize("direction", ["up", "down"])
def test_reserve_needs_power_too(direction):
    case = one_region([unit(min_mw=100)], 100, battery(duration_h=5), **{direction: hours(h3=10)})
    assert modules(case) == 5


@pytest.mark.parametrize("formulation", ["fast", "plain"])
def test_a_high_curtailment_price_does_not_make_it_charge_and_discharge_at_once(formulation):
    # With no load it can never discharge, so it cannot burn any of the surplus.
    case = one_region(
        [],
        0,
        battery(min_modules=1, max_modules=1, round_trip_efficiency=0.64),
        renewable=5,
        economics={"curtailment_cost_per_mwh": 1000},
        solver={"formulation": formulation},
    )
    plan = solve_case(case)
    assert np.minimum(plan.regions["charge_mw"], plan.regions["discharge_mw"]).max() == 0
    assert plan.summary["costs"]["curtailment"] == pytest.approx(24 * 5 * 1000)


def test_one_day_of_365_costs_as_much_as_two_copies():
    one, two = (
        solve_case(one_region([unit()], PEAK, battery(ageing={}), weights=weights)).summary
        for weights in [(365,), (100, 265)]
    )
    assert one["true_cost"] == pytest.approx(two["true_cost"]) == 365 * FUEL + 3 * 1000
    assert sum(two["costs"].values()) == pytest.approx(two["true_cost"])


def test_a_size_at_max_modules_is_flagged():
    sizes = [
        solve_case(one_region([unit()], PEAK, battery(max_modules=most))).summary["storage"]["a"]
        for most in (3, 4)
    ]
    assert [size["at_max_modules"] for size in sizes] == [True, False]
