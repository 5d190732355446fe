"""``Case.to_linopy`` is the model that Tiestore solves, under names that a user knows."""

import subprocess
import sys

import highspy
import numpy as np
import pandas as pd
import pytest
from drawn_systems import drawn_case
from histories import history, random_history
from linopy_rules import linopy_optimum
from systems import battery, link, make_case, unit

from tiestore import size_case, solve_case
from tiestore.cli import main
from tiestore.formats.case import Case
from tiestore.formats.hours_table import hours_dataset

SLOW = pytest.mark.slow


def two_regions(**sections):
    """The city needs 20 MWh from storage once a day."""
    regions = {"base": {"thermal": [unit("燃气 A-1")]}, "city": {"storage": battery(module_mwh=10)}}
    load = np.tile(np.where(np.arange(24) == 18, 120, 50), 2)
    tie = link(**{"from": "base", "to": "city"})
    return history(regions, {"city": load}, links=[tie], **sections)


# Undivided, some drawn systems take minutes.
@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=SLOW) for n in (2, 3, 4, 6))])
def test_the_model_of_days_solves_to_the_plans_cost(seed):
    case = drawn_case(seed)
    plan, optimum = solve_case(case), linopy_optimum(case)
    assert plan.solved == (optimum is not None)
    if plan.solved:
        assert plan.summary["objective"] == pytest.approx(optimum, rel=1.1e-3)


@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=SLOW) for n in range(1, 8))])
def test_the_model_of_hours_solves_to_the_sizings_cost(seed):
    case = random_history(seed, days=3)
    plan, optimum = size_case(case), linopy_optimum(case)
    assert plan.solved == (optimum is not None)
    if plan.solved:
        assert plan.summary["objective"] == pytest.approx(optimum, rel=1.1e-3)


def test_variables_are_labelled_masked_and_in_mw():
    model = two_regions().to_linopy()
    assert not {"energy_short", "energy_surplus", "export_short"} & set(model.variables)
    assert list(model.integers) == ["added_units", "modules"]
    assert model.variables["output"].dims == ("time", "region", "unit")
    assert (model.variables["energy"].labels.sel(region="base") == -1).all()
    assert float(model.parameters["weight"].sum()) == 8760
    model.solve("highs", output_flag=False)
    discharge = model.variables["discharge"].sel(region="city", technology="battery")
    assert float(discharge.solution.sel(time="2021-01-02 18:00")) == pytest.approx(20)
    made_mwh = model.variables["output"].sum("time").solution.sel(region="base").sum()
    assert float(made_mwh) == pytest.approx(2 * (23 * 50 + 120))


def test_a_row_with_no_variable_still_counts():
    case = make_case({"a": {"thermal": [unit()]}, "b": {}}, {"a": 50}, up={"b": 5})
    assert linopy_optimum(case) is None


def test_the_hour_that_a_clock_repeats_has_a_label_of_its_own():
    case = two_regions()
    times = np.datetime64("2021-10-31T00") + np.r_[0:2, 1:47]
    columns = {name: case.days[name].values[0] for name in ("load_mw", "renewable_mw")}
    days = hours_dataset(times, ["base", "city"], columns, np.r_[3600, 3600, [0] * 46])
    labels = Case(case.system, days).to_linopy().variables["flow"].indexes["time"]
    assert labels.is_unique
    assert list(labels.hour) == list(pd.DatetimeIndex(times).hour)


def test_outages_are_named_as_left_out_and_lose_no_load_for_free(caplog):
    case = two_regions(reliability={"max_lole_days": 0.1})
    assert linopy_optimum(case) == pytest.approx(linopy_optimum(two_regions()))
    assert "leaves out sampled outages (max_lole_days)" in caplog.text


@pytest.mark.parametrize(("command", "suffix"), [("solve", "lp"), ("size", "mps")])
def test_the_model_of_hours_is_written_for_another_solver(command, suffix, tmp_path):
    case, file = two_regions(), tmp_path / f"model.{suffix}"
    case.save(tmp_path / "case.yaml")
    assert main([command, str(tmp_path / "case.yaml"), "--write-model", str(file)]) == 0
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(file))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(size_case(case).summary["objective"])


def test_a_case_without_a_function_never_imports_linopy(tmp_path):
    two_regions().save(tmp_path / "case.yaml")
    code = (
        "import sys, tiestore; case = tiestore.load_case(sys.argv[1]);"
        "assert tiestore.verify_plan(case, tiestore.size_case(case)).ok;"
        "assert 'linopy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code, tmp_path / "case.yaml"], check=True)
