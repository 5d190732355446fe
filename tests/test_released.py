"""What each format version stored must keep opening. The samples never change."""

from pathlib import Path

import pytest

import tiestore
from tiestore.forecast.training.model_file import RegionModel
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
