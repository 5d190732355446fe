"""Custom constraints and costs on systems that can be worked out by hand."""

import re
from pathlib import Path

import numpy as np
import pytest
from histories import history
from systems import battery, hours, make_case, unit

from tiestore import size_case, solve_case, verify_plan
from tiestore.report.pages.details import detail_parts
from tiestore.report.terminal import describe_plan
from tiestore.results.investments import Kind
from tiestore.sizing.foresight import cost_at

HOW_TO = Path(__file__).parents[2] / "docs/how-to/custom-constraints.md"


def documented(name):
    (code,) = re.findall(rf"```python\n(def {name}\(.*?)```", HOW_TO.read_text(), re.S)
    exec(code, names := {})
    return names[name]


def province(kind):
    """4,000 MW all year, from coal at 20 a MWh and 1 t, or gas at 50 and none."""
    big = {"max_mw": 5000, "ramp_mw_per_h": 5000}
    thermal = [unit("coal", 20, co2_t_per_mwh=1, **big), unit("gas", 50, **big)]
    regions = {"a": {"thermal": thermal, "storage": battery(module_mwh=100)}}
    if kind == "days":
        return make_case(regions, {"a": 4000}, weights=(265, 100)), solve_case
    return history(regions, {"a": np.full(48, 4000)}), size_case


def windy():
    """A MW of wind costs 20,000 and saves 4,380 MWh at 20, so all 4,000 on offer would be built."""
    wind = {"cost_per_mw": 20_000, "max_mw": 4000, "installed_mw": 6000}
    region = {
        "thermal": [unit("coal", 20, max_mw=9000)],
        "storage": battery(module_mwh=100),
        "candidates": {"wind": wind},
    }
    return history({"a": region}, {"a": np.full(48, 8000)}, columns={"wind_mw": {"a": 3000}})


@pytest.mark.parametrize("kind", ["days", "hours"])
def test_the_documented_co2_cap_moves_the_rest_to_gas(kind):
    case, solve = province(kind)
    plan = solve(case, extra_functionality=documented("co2_cap"))
    assert plan.evaluation.approval.co2_t == pytest.approx(20e6, rel=1e-4)
    assert plan.cost == pytest.approx(20e6 * 20 + (4000 * 8760 - 20e6) * 50, rel=1e-4)
    assert plan.summary["custom_constraints"][0]["status"] == "binding"
    assert re.search(r"co2_cap .* against at most 20,000,000: binding", describe_plan(plan.answer))
    (table,) = (part for part in detail_parts("plan", plan.answer) if "custom" in part.name)
    assert table.rows[["rule", "state"]].values.tolist() == [["co2_cap", "binding"]]


def test_the_documented_budget_limits_the_wind():
    case = windy().with_changes(
        {"regions.a.candidates.wind.cost_per_mw": 1e6, "economics.years": 50}
    )
    plan = size_case(case, extra_functionality=documented("budget"))
    assert plan.sizes.standing(Kind.WIND).power_mw == pytest.approx(2000, rel=1e-4)


def test_the_documented_storage_share_counts_the_wind_that_is_added():
    case = windy().with_functionality(documented("storage_share"))
    plan = size_case(case)
    assert plan.sizes.standing(Kind.WIND).power_mw == pytest.approx(4000, rel=1e-4)
    assert plan.sizes.storage_mw == 0.15 * 10_000
    unruled = size_case(windy()).sizes
    assert [each.meets_rules for each in cost_at(case, [plan.sizes, unruled])] == [True, False]


def test_a_rule_on_one_of_two_identical_units_holds_for_that_unit():
    def overhaul(model):
        model.add_constraints(model.variables["online"].sel(unit="gas-1") == 0, name="overhaul")

    thermal = [unit(count=2, min_mw=20), unit("oil", 30)]
    plan = solve_case(
        make_case({"a": {"thermal": thermal}}, {"a": 150}), extra_functionality=overhaul
    )
    made = plan.units.groupby("unit")["output_mw"].mean()
    assert made.to_dict() == pytest.approx({"gas-1": 0, "gas-2": 100, "oil-1": 50})


def test_a_peak_charge_is_its_own_cost_line_and_buys_storage():
    def peak_charge(model):
        peak = model.add_variables(lower=0, name="peak")
        model.add_constraints(model.variables["output"].sum("unit") <= peak, name="peak")
        model.objective += 200 * peak + 7 * model.variables["one"]

    # A module shaves 10 MW, worth 2,000, for 1,000. Three leave 1.25 MW more in every hour.
    case = make_case({"a": {"thermal": [unit()], "storage": battery()}}, {"a": hours(50, h18=80)})
    plan = solve_case(case, extra_functionality=peak_charge)
    assert plan.modules == {"a": 3}
    assert plan.evaluation.costs["custom"] == pytest.approx(200 * 51.25 + 7)
    assert plan.cost == pytest.approx(3000 + 10 * (24 * 50 + 30) + 200 * 51.25 + 7)
    assert "true_cost is" in verify_plan(case, plan).describe()
    assert verify_plan(case, plan, extra_functionality=peak_charge).ok


@pytest.mark.parametrize("kind", ["days", "hours"])
def test_the_verifier_finds_a_plan_that_breaks_a_custom_rule(kind):
    case, solve = province(kind)
    verdict = verify_plan(case, solve(case), extra_functionality=documented("co2_cap"))
    assert verdict.violations == [
        "custom constraint co2_cap: it comes to 35,040,000, and must be <= 20,000,000"
    ]


@pytest.mark.parametrize("kind", ["days", "hours"])
def test_rules_that_cannot_be_met_are_named(kind):
    def impossible(model):
        model.add_constraints(model.variables["output"].sum("unit") <= 9000, name="harmless")
        model.add_constraints(model.expressions["built_mwh"].sum() == 250, name="half_a_module")

    case, solve = province(kind)
    (shortfall,) = solve(case, extra_functionality=impossible).optimised.shortfalls
    assert shortfall.message == "the custom constraint 'half_a_module' is missed by 50"


def test_a_rule_with_no_variable_is_named_as_not_applied():
    def more_wind(model):
        model.add_constraints(model.variables["added_wind"] >= 100, name="wind")

    answer = solve_case(province("days")[0], extra_functionality=more_wind).answer
    assert answer.evaluation.custom_constraints[0].status == "not_applied"
    assert "'wind' has no variable in this case at region a" in answer.notes[0]
