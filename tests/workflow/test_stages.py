"""A study with a horizon, as a user runs it."""

import json

import pandas as pd
import pytest

import tiestore

pytestmark = pytest.mark.xdist_group("workflow")
HORIZON = """
horizon:
  end: 2047
  stages:
    2027: {}
    2035: {regions.city.load_scale: 1.1, regions.*.storage.energy_cost_per_mwh: {times: 0.5}}
"""


def add_horizon(study, text=HORIZON):
    config = study.folder / "config.yaml"
    config.write_text(config.read_text(encoding="utf-8") + text, encoding="utf-8")


def test_each_stage_is_replayed_by_a_job_of_its_own_and_trains_nothing(fresh):
    add_horizon(fresh)
    words = fresh.tiestore("run", "sizing", "--dry-run", "--quiet", "rules").split()
    counts = {name: words[words.index(name) + 1] for name in ("replay_stage", "train", "bound")}
    assert counts == {"replay_stage": "6", "train": "2", "bound": "1"}
    assert not {"recommend", "sizing_curve"} & set(words)


def test_a_bad_stage_stops_the_run_before_any_job(fresh):
    add_horizon(
        fresh,
        HORIZON.replace("regions.city.load_scale", "economics.discount_rate").replace("1.1", "0.1"),
    )
    text = fresh.tiestore("run", "sizing", code=2)
    assert "horizon.stages.2035: economics.discount_rate: a stage cannot change this" in text
    assert not fresh.results.exists()


@pytest.mark.slow
def test_the_workflow_and_python_give_one_build_schedule(built):
    with built.restored():
        add_horizon(built)
        text = built.tiestore(
            "run", "sizing", built.target("tables/sizing_paper.csv"), "--cores", 2
        )
        paper = pd.read_csv(built.results / "tables/sizing_paper.csv").iloc[-1]
        summary = json.loads((built.results / "sizing/summary.json").read_text(encoding="utf-8"))
        stages = pd.read_csv(built.results / "tables/stages.csv")
        page = (built.results / "sizing.html").read_text(encoding="utf-8")
        built.tiestore("verify", built.target("cases/history.yaml"), built.target("sizing"))
        study = tiestore.load_study(built.folder)
        found = study.recommend({})
    assert "in 2027" in paper["sizes"] and paper["cost"] >= summary["bound"]
    assert "Build schedule" in text and "When to build" in page
    assert stages["year"].tolist() == [2027, 2035] and stages["lole_days_se"].gt(0).all()
    assert stages["weight"] @ stages["cost"] == pytest.approx(summary["replayed_cost"])
    assert summary["bound"] <= summary["replayed_cost"]
    assert found.build_schedule["energy_mwh"].tolist() == [
        it["energy_mwh"] for it in summary["vintages"]
    ]
    assert found.cost == pytest.approx(summary["replayed_cost"], rel=1e-3)
