"""Each part of a real project, on typical days, over a history, and before the verifier."""

import pytest
from parts import PARTS, YEAR, alone, plan_of
from systems import as_history, battery, hours, link, make_case, unit, with_solver

from tiestore import size_case, solve_case, verify_plan


@pytest.mark.parametrize("name", PARTS)
def test_a_plan_costs_what_was_worked_out_by_hand(name):
    summary = plan_of(name).summary
    assert summary["status"] == "optimal"
    for key in ("objective", "bound", "true_cost"):
        assert summary[key] == pytest.approx(YEAR * PARTS[name].cost_a_day, rel=2e-6)


@pytest.mark.parametrize("name", PARTS)
def test_a_sizing_costs_the_same(name):
    summary, cost = size_case(as_history(PARTS[name].case)).summary, YEAR * PARTS[name].cost_a_day
    assert summary["true_cost"] == pytest.approx(cost, rel=1e-5)
    assert summary["bound"] <= cost + 1e-9 * abs(cost)


@pytest.mark.parametrize("name", [name for name, part in PARTS.items() if part.without])
def test_the_verifier_refuses_a_plan_that_ignores_the_part(name):
    case, _, without, complaint = PARTS[name]
    assert complaint in verify_plan(case, solve_case(without)).describe()


def backed_up(loss, need="up", **keys):
    """Region b takes 40 MW and needs 40 MW of reserve; what the link cannot bring, it stores."""
    return make_case(
        {"a": {"thermal": [unit(max_mw=500)]}, "b": {"storage": battery(max_modules=4)}},
        {"b": 40},
        links=[link(loss=loss, **keys)],
        planning={"conservatism_h": 1},
        **{need: {"b": 40}},
    )


@pytest.mark.parametrize("formulation", ["fast", "plain"])
@pytest.mark.parametrize(
    "keys", [{"max_mw": 75}, {"from": "b", "to": "a", "min_mw": -75, "max_mw": 75}]
)
def test_shared_reserve_suffers_the_loss_too(formulation, keys):
    # 50 MW are sent. Of the other 25, 20 arrive.
    plan = solve_case(with_solver(backed_up(0.2, **keys), formulation=formulation))
    assert plan.modules["b"] == 2


def test_the_verifier_counts_only_the_reserve_that_arrives():
    case = backed_up(0.2)
    plan = solve_case(case)
    assert plan.links["shared_up_mw"].tolist() == pytest.approx([50] * 24)
    plan.links["shared_up_mw"] = 40
    assert "b, day d00, hour 0: upward reserve is short, by 8" in verify_plan(case, plan).describe()


def test_reserve_that_turns_a_lossy_link_is_lost_the_other_way():
    # To shed 40 MW, b first stops taking its 20 (25 sent), then sends 20 back, of which 16 arrive.
    case = make_case(
        {"a": {"thermal": [unit(max_mw=500)]}, "b": {}},
        {"a": 100, "b": 20},
        down={"b": 40},
        links=[link(loss=0.2, min_mw=-100)],
    )
    plan = solve_case(case)
    assert plan.links["shared_down_mw"].tolist() == pytest.approx([25 + 20] * 24)
    assert plan.units["reserve_down_mw"].tolist() == pytest.approx([25 + 16] * 24)


def test_curtailment_is_downward_reserve_only_if_asked():
    def case(**planning):
        return alone(50, 50, 30, storage=battery(), planning={"conservatism_h": 1} | planning)

    plan = solve_case(case(curtailment_as_reserve=True))
    assert (plan.modules["a"], solve_case(case()).modules["a"]) == (0, 3)
    assert "more curtailment is held as reserve" in verify_plan(case(), plan).describe()


def test_wind_that_is_already_curtailed_is_no_reserve():
    planning = {"conservatism_h": 1, "curtailment_as_reserve": True}
    assert solve_case(alone(20, 50, 30, storage=battery(), planning=planning)).modules["a"] == 1


@pytest.mark.parametrize(
    ("supply", "modules"),
    [
        ({"market": {"max_mw": 70, "cost_per_mwh": 1}}, 1),
        ({"market": {"max_mw": 70, "cost_per_mwh": 1, "reserve": False}}, 3),
        ({"hydro": {"max_mw": 60, "annual_energy_mwh": 1200}}, 2),
        ({"fixed": {"name": "nuclear", "mw": 50}}, 3),
    ],
)
def test_a_supply_holds_reserve_within_its_room(supply, modules):
    regions, up = {"a": supply | {"storage": battery()}}, {"a": hours(30)}
    case = make_case(regions, {"a": 50}, up=up, planning={"conservatism_h": 1})
    assert solve_case(case).modules["a"] == modules


def test_each_technology_ages_by_its_own_life_and_existing_capacity_ages_too():
    ageing = {"calendar_stored": 0, "calendar_installed": 0.01, "life_per_full_cycle": 0}
    offers = [
        battery(name="old", existing_mwh=100, max_modules=0, life_years=10, ageing=ageing),
        battery(name="new", min_modules=10, max_modules=10, life_years=2, ageing=ageing),
    ]
    built = solve_case(alone(50, thermal=[unit()], storage=offers)).summary["storage"]["a"]
    for name, years in (("old", 10), ("new", 2)):
        left_mwh = 100 - (8760 * years / 720) ** 0.8
        assert built["technologies"][name]["capacity_left_mwh"] == pytest.approx(left_mwh)
