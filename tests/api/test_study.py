"""A unit of 100 MW meets a load of 50, but for one hour a day of 130. Forecasts are exact."""

import subprocess
import sys
import time

import numpy as np
import pandas as pd
import psutil
import pytest
from processes import survivors
from systems import battery, hours, unit

import tiestore
from tiestore import InputError, Study

pytestmark = pytest.mark.xdist_group("study")
DAYS = 35
LOAD = np.tile(hours(50, h18=130), DAYS)
HOURS = pd.DataFrame(
    {"load_mw": LOAD, "load_forecast_mw": LOAD},
    pd.date_range("2023-03-01", periods=24 * DAYS, freq="h"),
)
OFFER = battery(duration_h=[1, 4], energy_cost_per_mwh=1000, power_cost_per_mw=500)
CONFIG = {
    "regions": {"a": {"thermal": [unit(outage={"rate": 0.01, "repair_h": 1})], "storage": OFFER}},
    "economics": {"discount_rate": 0, "years": 1, "lost_load_cost_per_mwh": 1000},
    "reliability": {"size_with_outages": False},
    "sizing": {"replays": 1, "confidence": [0.9]},
    "adequacy": {"samples": 200, "capacity_credit": False},
    "designs": {"<slow>": {"storage": {"a": {"energy_mwh": 40, "power_mw": 10}}}},
}
FUEL = 10 * 365 * (23 * 50 + 130)


@pytest.fixture(scope="module")
def study():
    return Study.from_frames(CONFIG, hours=HOURS)


def test_the_recommendation_covers_the_peak_and_only_its_bound_is_proven(study):
    found = study.recommend()
    assert (found.sizes.storage_mwh, found.sizes.storage_mw) == pytest.approx((30, 30))
    assert found.cost == pytest.approx(FUEL + 30 * 1500, rel=1e-3)
    assert found.bound.proof.status == "optimal"
    assert found.plan.proof is None
    assert not any(hasattr(found, name) for name in ("status", "gap", "objective"))
    assert tiestore.verify_plan(study.case, found.plan).ok


def test_a_design_is_run_at_its_own_mw_beside_the_recommendation(study):
    found = study.recommend()
    ours, slow = found.comparison.to_dict("records")
    assert (slow["design"], slow["storage_mw"]) == ("<slow>", 10)
    assert slow["lost_mwh_per_year"] == pytest.approx(20 * 365)
    extra = 20 * 365 * (1000 - 10) + 40_000 + 5_000 - 45_000
    assert slow["extra_cost"] == pytest.approx(extra, rel=1e-3)
    assert slow["lole_days"] == pytest.approx(365)
    assert 0 < ours["lole_days_se"] < ours["lole_days"] < 100
    assert tiestore.verify_plan(study.case, found.designs["<slow>"]).ok
    assert "40 MWh at 10 MW" in repr(found)
    assert "&lt;slow&gt;" in found._repr_html_()
    assert "<slow>" not in found._repr_html_()


def test_a_proposal_from_python_takes_the_place_of_the_configs_designs(study):
    found = study.recommend({"large": {"storage": {"a": {"energy_mwh": 60, "power_mw": 30}}}})
    assert found.plan is study.recommend().plan
    assert found.comparison["extra_cost"].tolist() == pytest.approx([0, 30_000], abs=500)
    assert list(found.designs) == ["large"]
    with pytest.raises(InputError, match="'bound' is the name of an answer"):
        study.recommend({"bound": found})
    with pytest.raises(InputError, match=r"designs\.odd.*modules of 10"):
        study.recommend({"odd": {"storage": {"a": {"energy_mwh": 15, "power_mw": 10}}}})


def test_given_sizes_are_simulated_and_assessed_with_no_sizing(monkeypatch):
    monkeypatch.setattr("tiestore.api.study.size_history", None)
    study = Study.from_frames(CONFIG, hours=HOURS)
    plan = study.simulate({"storage": {"a": {"energy_mwh": 20, "power_mw": 20}}}, confidence=80)
    assert plan.operation.confidence == 0.8
    assert plan.evaluation.lost_mwh_per_year == pytest.approx(10 * 365)
    assessment = study.assess(plan)
    assert assessment.risk.lole_days.value == pytest.approx(365)
    assert "LOLE 365" in repr(assessment)
    assert "LOLE 365" in assessment._repr_html_()
    assert assessment.figure().axes


def test_a_changed_study_shares_the_forecasts_that_it_leaves_alone(study):
    cheap = study.with_changes({"economics.lost_load_cost_per_mwh": 12})
    grown = study.with_changes({"history.regions.a.load.scale": 1.1})
    assert cheap.forecasts is study.forecasts
    assert cheap.size().sizes.storage_mwh == 0
    assert grown.size().sizes.storage_mw == pytest.approx(43, rel=0.01)
    with pytest.raises(InputError, match="shift_h says how to read a file"):
        study.with_changes({"history.regions.a.load.shift_h": 1}).size()


def test_results_draw_the_reports_figures(study, tmp_path):
    found = study.recommend()
    figure = found.figure()
    assert "<slow>" in [text.get_text() for text in figure.legends[0].get_texts()]
    assert figure._repr_png_()[0].startswith(b"\x89PNG")
    found.save(str(tmp_path))
    assert tiestore.load_plan(tmp_path, study.case).figure("sizing_worst_week").axes
    with pytest.raises(InputError, match=r"load_plan\(folder, case\)"):
        tiestore.load_plan(tmp_path).figure()
    with pytest.raises(InputError, match="Did you mean 'sizing_year'"):
        found.figure("sizing_years")


def test_a_study_with_no_answer_says_why_and_still_judges_its_design():
    config = CONFIG | {"economics": {}, "regions": {"a": {"thermal": [unit()], "storage": OFFER}}}
    found = Study.from_frames(config, hours=HOURS * 3).recommend()
    assert found.bound.status == "infeasible"
    assert "cannot be served" in repr(found)
    assert "cannot be served" in found._repr_html_()
    assert not found.designs["<slow>"].operation.meets_rules


@pytest.mark.parametrize(
    ("keys", "frame", "message"),
    [
        ({"history": {"files": {}}}, HOURS, "history.files describes files"),
        ({"designs": {"bound": {}}}, HOURS, "designs: 'bound' is the name of an answer"),
        ({}, HOURS[:240], "each season needs 30 days"),
        ({}, HOURS.resample("30min").ffill(), "not whole hours apart"),
        ({}, pd.concat([HOURS, HOURS[:1]]), "row 840: region 'a' already has"),
        ({}, HOURS.assign(wind_mw=1, renewable_mw=3), "renewable_mw is not wind_mw"),
    ],
)
def test_bad_input_is_named(keys, frame, message):
    with pytest.raises(InputError, match=message):
        Study.from_frames(CONFIG | keys, hours=frame).size()


def test_a_dearer_design_is_called_dearer_where_the_total_is_a_profit():
    region = CONFIG["regions"]["a"] | {"market": [{"max_mw": 50, "cost_per_mwh": -100}]}
    found = Study.from_frames(CONFIG | {"regions": {"a": region}}, hours=HOURS).recommend()
    ours, slow = found.comparison.to_dict("records")
    assert ours["cost"] < slow["cost"] < 0
    assert slow["cost_change"] == pytest.approx(slow["extra_cost"] / -ours["cost"])
    assert "more than the recommendation" in repr(found)


def test_a_custom_rule_holds_in_every_answer_and_in_changed_studies(study):
    def at_least(model, mw=50):
        model.add_constraints(model.expressions["built_mw"].sum() >= mw, name="least")

    ruled = study.with_functionality(at_least)
    found = ruled.recommend()
    assert ruled.forecasts is study.forecasts
    assert found.cost == pytest.approx(FUEL + 50 * 1500, rel=1e-3)
    assert found.bound.proof.bound == pytest.approx(found.cost, rel=2e-3)
    assert "custom constraint least" in found.comparison["missed"][1]
    assert ruled.plan().sizes.storage_mw == pytest.approx(50)
    assert ruled.with_changes({"economics.years": 2}).size().sizes.storage_mw == pytest.approx(50)
    assert study.size().sizes.storage_mw == pytest.approx(30)


def script(folder):
    """The command of a script with no main guard, which recommends on two cores."""
    HOURS.to_pickle(folder / "hours.pickle")
    config = CONFIG | {"sizing": {"replays": 3, "confidence": [0.9]}, "designs": {}}
    (folder / "script.py").write_text(f"""import pandas, tiestore
print("started")
hours = pandas.read_pickle("hours.pickle")
print(tiestore.Study.from_frames({config}, hours=hours, cores=2).recommend().sizes.storage_mwh)
""")
    return [sys.executable, "script.py"]


@pytest.mark.slow
def test_a_script_runs_once_on_two_cores_and_writes_nothing(tmp_path):
    printed = subprocess.check_output(script(tmp_path), cwd=tmp_path, text=True)
    assert printed.split() == ["started", "30.0"]
    assert sorted(file.name for file in tmp_path.iterdir()) == ["hours.pickle", "script.py"]


@pytest.mark.slow
def test_the_replays_workers_end_with_a_killed_script(tmp_path):
    with psutil.Popen(script(tmp_path), cwd=tmp_path) as run:
        while len([each for each in run.children() if "LokyProcess" in str(each.cmdline())]) < 2:
            assert run.poll() is None
            time.sleep(0.05)
        below = run.children(recursive=True)
        run.kill()
        assert survivors(below) == []
