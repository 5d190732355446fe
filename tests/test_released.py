"""What each format version stored must keep opening. The samples never change."""

import json
from pathlib import Path

import pytest

import tiestore
from tiestore.forecast.training.model_file import RegionModel
from tiestore.results.assessment import Assessment
from tiestore.schema.config import load_config


@pytest.fixture(
    params=sorted((Path(__file__).parent / "released").iterdir()), ids=lambda path: path.name
)
def folder(request):
    return request.param


def test_cases_and_plans(folder):
    case, plan = tiestore.load_case(folder / "case.yaml"), tiestore.load_plan(folder / "plan")
    verdict = tiestore.verify_plan(case, plan)
    assert (verdict.ok, plan.modules) == (True, {"a": 3})
    assert verdict.true_cost == pytest.approx(15750)


def test_configs(folder):
    config, _ = load_config([], folder / "config.yaml")
    assert config.regions["city"].storage.module_mwh == 40


def test_trained_models(folder):
    model = RegionModel.load(folder / "city.safetensors")
    assert (model.region, sorted(model.by_season)) == ("city", ["dry", "wet"])


@pytest.mark.parametrize(
    ("name", "cost"), [("sizing/bound", 14_739_692.55), ("sizing", 16_708_541.18)]
)
def test_sizings_and_recommendations(folder, name, cost):
    case, plan = tiestore.load_case(folder / "history.yaml"), tiestore.load_plan(folder / name)
    verdict = tiestore.verify_plan(case, plan)
    assert (verdict.ok, plan.modules) == (True, {"base": 30, "city": 6})
    assert verdict.true_cost == pytest.approx(cost)


def test_a_stored_recommendation_is_assessed_as_it_was(folder):
    case = tiestore.load_case(folder / "history.yaml")
    found = tiestore.assess_adequacy(case, plan=folder / "sizing", samples=200).summary
    stored = json.loads((folder / "adequacy" / "adequacy.json").read_text())
    assert found.keys() >= stored.keys() - {"format_version"}
    assert (found["storage"], found["added"]) == (stored["storage"], stored["added"])
    assert found["regions"]["city"] == pytest.approx(stored["regions"]["city"])


@pytest.mark.parametrize("name", ["plan", "sizing/bound", "sizing"])
def test_the_typed_answer_holds_every_stored_field(folder, name):
    plan = tiestore.load_plan(folder / name)
    assert plan.answer.stored() | {"format_version": 1} == plan.summary


def test_assessments(folder):
    risk = Assessment.load(folder / "adequacy").risk
    assert risk.regions["city"].lole_days == (0.9125, 0.9125, None)
    assert risk.capacity_credit.links["dc"].target == "city"
