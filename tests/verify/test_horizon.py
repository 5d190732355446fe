"""Each false claim about a horizon is found."""

import json
from dataclasses import replace

import pytest
from horizons import evening_peak

from tiestore import VerificationError, size_case, verify_plan
from tiestore.results import project, vintages

STAGES = {0: {}, 5: {"regions.a.load_scale": 1.25, "regions.a.storage.energy_cost_per_mwh": 5e4}}
TERMS = {"fixed_om_per_mwh": 500, "variable_om_per_mwh": 2, "salvage_per_mwh": 10_000}


def peak(**offer):
    return evening_peak(10, STAGES, economics={"discount_rate": 0.1}, **TERMS | offer)


@pytest.fixture(scope="module")
def plan():
    return size_case(peak(ageing={"segments": 1}))


@pytest.mark.parametrize(
    ("path", "change", "words"),
    [
        (["present_value"], 1.001, "present_value is not"),
        (["true_cost"], 0.999, "true_cost is"),
        (["bound"], 1.01, "costs only"),
        (["stages", 0, "weight"], 1.01, "stage 0: its weight"),
        (["stages", 1, "year"], 2, "it has the stages [0, 10]"),
        (["stages", 1, "summary", "true_cost"], 0.99, "stage 5: summary.json: true_cost"),
        (["vintages", 1, "price"], 0.9, "5 a battery is not on its stage's terms"),
        (["vintages", 1, "power_mw"], 2, "5 a battery is not on its stage's terms"),
        (["vintages", 0, "last_year"], 2, "0 a battery is not on its stage's terms"),
        (["vintages", 0, "left_mwh", 3], 1.1, "0 a battery is not on its stage's terms"),
        (["vintages", 1, "count"], 2, "stage 5: its size of a battery"),
        (["vintages", 1, "year"], 0, "twice or not on offer"),
        (["fade_tables", 0, "life_a_year"], 2, "fade table of a battery"),
    ],
)
def test_a_changed_figure_is_found(plan, path, change, words):
    node = summary = json.loads(json.dumps(plan.summary))
    assert verify_plan(plan.case, replace(plan, summary=summary)).ok
    for step in path[:-1]:
        node = node[step]
    node[path[-1]] *= change
    assert words in verify_plan(plan.case, replace(plan, summary=summary)).describe()


def test_a_later_stage_may_not_use_capacity_that_has_faded(plan):
    regions = plan.regions.assign(energy_mwh=lambda it: it["energy_mwh"] + 30 * (it["stage"] == 5))
    found = verify_plan(plan.case, replace(plan, regions=regions)).describe()
    assert "stage 5: a storage" in found and "over the capacity" in found
    assert "stage 0" not in found


@pytest.mark.parametrize(
    ("owner", "name", "fault", "words"),
    [
        (vintages.VintageOffer, "retention", lambda *_: 1.0, "capacity of a battery"),
        (vintages.VintageOffer, "upkeep", lambda *_: 0.0, "storage's O&M"),
        (vintages.VintageOffer, "salvage_credit", lambda *_: 0.0, "its capital"),
        (project, "_mean_storage", lambda offer, *_: offer, "its capital"),
    ],
)
def test_a_fault_in_the_sizings_own_arithmetic_is_found(monkeypatch, owner, name, fault, words):
    monkeypatch.setattr(owner, name, fault)
    with pytest.raises(VerificationError, match=words):
        size_case(peak(retention={10: 0.8}))
