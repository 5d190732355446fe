"""A demand that no size can meet gets a diagnosis that names its key."""

import pytest
from parts import CHEAP, NOON, YEAR, alone, linked, store
from systems import as_history, hours, link, make_case, unit

from tiestore import size_case, solve_case

CASES = {
    "regions.a.rules.max_curtailed_share is out of reach: 53.33%": alone(
        50, NOON, thermal=[CHEAP], storage=store(max_modules=2), rules={"max_curtailed_share": 0.1}
    ),
    "regions.a.rules.min_renewable_share is out of reach: the share comes to 12.50%": alone(
        50, NOON, thermal=[CHEAP], storage=store(), rules={"min_renewable_share": 0.5}
    ),
    "36,500 MWh a year less than links[0].min_annual_energy_mwh": linked(
        200, min_annual_energy_mwh=2500 * YEAR
    ),
    "7,300 MWh a year more than regions.a.hydro[0].annual_energy_mwh": alone(
        50, thermal=[CHEAP], hydro={"max_mw": 9, "min_mw": 5, "annual_energy_mwh": 100 * YEAR}
    ),
    "must_run": alone(hours(50, h3=10), thermal=[unit(min_mw=30, must_run=True)]),
    "fixed": alone(hours(50, h3=10), thermal=[CHEAP], fixed={"name": "nuclear", "mw": 30}),
    "market": alone(hours(50, h3=70), market={"max_mw": 60, "cost_per_mwh": 5}),
    "blocks": make_case(
        {"a": {"thermal": [CHEAP]}, "b": {}},
        {"b": hours(50, h3=10)},
        weights=(YEAR,),
        links=[link(blocks=[[0, 5]])],
    ),
}


@pytest.mark.parametrize("words", CASES)
@pytest.mark.parametrize("question", ["solve", "size"])
def test_the_diagnosis_names_the_key(words, question):
    case = CASES[words]
    plan = solve_case(case) if question == "solve" else size_case(as_history(case))
    assert plan.status == "infeasible"
    said = [f"{each['message']}; {each['remedy']}" for each in plan.summary["shortfalls"]]
    assert words in said[0]
