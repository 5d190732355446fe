"""What a plan reports beside its sizes: approval figures, prices, and what each rule costs."""

import copy

import numpy as np
import pytest
from parts import CHEAP, DEAR, PARTS, YEAR, dam, greening, linked, plan_of, store, sunny
from systems import as_history, hours, link, make_case

from tiestore import size_case, solve_case, verify_plan
from tiestore.formats.case import Case


def answer(question, case):
    return solve_case(case) if question == "solve" else size_case(as_history(case))


@pytest.mark.parametrize("question", ["solve", "size"])
def test_approval_figures(question):
    # The link is always full. Of noon's 250 MWh it takes 100, storage takes 50, and 100 are spilt.
    base = {
        "thermal": [CHEAP | {"co2_t_per_mwh": 0.8}],
        "storage": store(2, max_modules=5, variable_om_per_mwh=1e-5),  # No idle cycles.
    }
    case = make_case(
        {"a": base, "b": {"market": {"max_mw": 500, "cost_per_mwh": 90, "co2_t_per_mwh": 0.5}}},
        {"b": 200},
        {"a": hours(h12=250)},
        weights=(YEAR,),
        links=[link(loss=0.05)],
        economics={"co2_price_per_t": 5},
    )
    summary = answer(question, case).summary
    approval, coal, bought = summary["approval"], 2250, 24 * 105
    expected = {
        "delivered_mwh": YEAR * 2280,
        "loss_mwh": YEAR * 120,
        "curtailed_share": 100 / 250,
        "renewable_share": 150 / (2400 + bought),
        "co2_t": YEAR * (0.8 * coal + 0.5 * bought),
        "cost_per_delivered_mwh": (coal * (10 + 0.8 * 5) + 50 * 2) / 2280,
    }
    assert {key: approval[key] for key in expected} == pytest.approx(expected)
    assert approval["links"]["dc"]["link_hours"] == pytest.approx(8760)
    assert approval["regions"]["a"]["renewable_share"] == pytest.approx(150 / 2400)
    assert approval["regions"]["a"]["storage_cycles"] == pytest.approx({"battery": YEAR})
    assert summary["costs"]["market"] == pytest.approx(YEAR * bought * 90)
    assert summary["costs"]["co2"] == pytest.approx(5 * expected["co2_t"])


@pytest.mark.parametrize("question", ["solve", "size"])
def test_prices_differ_by_the_loss_until_the_link_is_full(question):
    prices = answer(question, linked(hours(40, h18=120), loss=0.2)).prices
    by_region = {name: rows["price_per_mwh"].tolist() for name, rows in prices.groupby("region")}
    assert by_region["a"] == pytest.approx([10] * 24)
    assert by_region["b"] == pytest.approx(hours(10 / 0.8, h18=100))


def test_prices_are_per_mwh_on_days_of_any_weight_and_match_a_step_in_the_load():
    green = {"max_mw": 100, "cost_per_mwh": 30, "renewable": True}
    region = {"thermal": [CHEAP], "market": green, "rules": {"min_renewable_share": 0.25}}
    case = make_case({"a": region}, {"a": 50}, weights=(300, 65))
    plan, more = solve_case(case), Case(case.system, case.days.copy(deep=True))
    more.days["load_mw"][1, 7] += 1
    step = (solve_case(more).summary["objective"] - plan.summary["objective"]) / 65
    np.testing.assert_allclose([step, *plan.prices["price_per_mwh"]], 0.25 * 30 + 0.75 * 10)


def least(mwh_a_day):
    return linked(50, DEAR, CHEAP, min_annual_energy_mwh=mwh_a_day * YEAR, loss=0.2)


@pytest.mark.parametrize("question", ["solve", "size"])
@pytest.mark.parametrize(
    ("case", "tighter", "by_mwh", "dropped"),
    [
        (least(400), least(401), 1, least(0)),
        (dam(25), dam(24), 1, dam(1000)),
        (greening(min_renewable_share=0.25), greening(min_renewable_share=0.26), 12, greening()),
    ],
)
def test_a_rules_price_and_cost_match_finite_differences(question, case, tighter, by_mwh, dropped):
    summary, *others = (answer(question, each).summary for each in (case, tighter, dropped))
    dearer, cheaper = (each["true_cost"] - summary["true_cost"] for each in others)
    (rule,) = summary["rules"]
    assert rule["binding"]
    assert rule["price_per_mwh"] == pytest.approx(dearer / (YEAR * by_mwh), rel=1e-4)
    if question == "solve":
        assert rule["cost_per_year"] == pytest.approx(-cheaper, rel=1e-4)


def test_a_rule_that_is_met_by_building_storage_shows_what_that_costs():
    (rule,) = solve_case(PARTS["curtailment rule"].case).summary["rules"]
    assert rule["binding"]
    assert rule["cost_per_year"] == pytest.approx(YEAR * 40 * (100 - 10))


def test_a_rule_with_room_costs_nothing():
    (rule,) = solve_case(sunny(max_curtailed_share=0.9)).summary["rules"]
    assert (rule["binding"], rule["price_per_mwh"], rule["cost_per_year"]) == (False, 0, 0)
    assert rule["value"] == pytest.approx(100 / 150)


def test_the_verifier_refuses_an_approval_figure_that_was_improved():
    plan = copy.deepcopy(plan_of("curtailment rule"))
    plan.summary["approval"]["regions"]["a"]["curtailed_share"] = 0.39
    assert verify_plan(PARTS["curtailment rule"].case, plan).violations == [
        "summary.json: approval.regions.a.curtailed_share is not the schedule's 0.4"
    ]
