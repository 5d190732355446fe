import pytest
from systems import battery, cost_of, hours, link, make_case, unit, with_solver

from tiestore import solve_case

REGIONS = {"a": {"thermal": [unit(max_mw=500)]}, "b": {"thermal": [unit(price=100, max_mw=500)]}}


def cost(load, **keys):
    return cost_of(make_case(REGIONS, {"b": load}, links=[link(**keys)]))


def test_flow_stops_at_max_mw():
    assert cost(120) == pytest.approx(24 * (100 * 10 + 20 * 100))


def test_a_negative_min_mw_allows_the_reverse_direction():
    assert cost(120, **{"from": "b", "to": "a", "min_mw": -30}) == pytest.approx(24 * (300 + 9000))


def test_the_ramp_wraps_round_midnight():
    assert cost(hours(50, h0=90), ramp_mw_per_h=10) == pytest.approx((24 * 50 + 10) * 10 + 3000)


def test_contracted_energy_is_met_over_the_weighted_days():
    case = make_case(REGIONS, {"b": 80}, weights=(2, 3), links=[link(annual_energy_mwh=6000)])
    assert cost_of(case) == pytest.approx(6000 * 10 + (5 * 24 * 80 - 6000) * 100)


@pytest.mark.parametrize("formulation", ["fast", "plain"])
@pytest.mark.parametrize(
    ("sharing", "direction", "limits", "expected"),
    [
        ("none", "up", {}, 4),
        ("deliverable", "up", {}, 0),
        ("deliverable", "up", {"max_mw": 70}, 2),
        ("deliverable", "up", {"ramp_mw_per_h": 10}, 3),
        ("deliverable", "down", {"min_mw": 40}, 3),
        ("unlimited", "up", {"max_mw": 70}, 0),
    ],
)
def test_shared_reserve_needs_room_on_the_link(formulation, sharing, direction, limits, expected):
    # Region b takes 50 MW and needs 40 MW of reserve; what the link cannot bring, it stores.
    case = make_case(
        {"a": REGIONS["a"], "b": {"storage": battery(max_modules=4)}},
        {"b": 50},
        links=[link(**limits)],
        planning={"sharing": sharing, "conservatism_h": 1},
        **{direction: {"b": 40}},
    )
    assert solve_case(with_solver(case, formulation=formulation)).modules["b"] == expected


@pytest.mark.parametrize(
    ("direction", "limits"), [("up", {"min_mw": 40}), ("down", {"max_mw": 60})]
)
def test_reserve_shared_against_the_flow_needs_the_other_room(direction, limits):
    fixed, flexible = unit(min_mw=50, max_mw=50), unit(price=1000, max_mw=500)
    case = make_case(
        {"a": {"thermal": [fixed], "storage": battery()}, "b": {"thermal": [flexible]}},
        {"b": 150},
        links=[link(**limits)],
        planning={"conservatism_h": 1},
        **{direction: {"a": 40}},
    )
    assert solve_case(case).modules["a"] == 3


def test_power_and_reserve_pass_through_a_middle_region():
    regions = {"a": REGIONS["a"], "m": {}, "b": {}}
    links = [link(name="one", to="m"), link(name="two", **{"from": "m"})]
    plan = solve_case(make_case(regions, {"b": 50}, up={"b": 20}, links=links))
    assert plan.summary["true_cost"] == pytest.approx(24 * 500)
    assert plan.links["shared_up_mw"].unique().tolist() == [20]
