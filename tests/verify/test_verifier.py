import copy
import subprocess
import sys

import pytest
from systems import battery, hours, link, make_case, unit

from tiestore import solve_case, verify_plan
from tiestore.formats.case import Case
from tiestore.schema.system import System


@pytest.fixture(scope="module")
def solved():
    """Every kind of decision is in use: a start, storage, curtailment and shared reserve."""
    cycling = unit(min_mw=20, ramp_mw_per_h=30, start_ramp_mw=60, fuel={"b": 20, "c": 50})
    case = make_case(
        {
            "a": {"thermal": [unit(max_mw=300, ramp_mw_per_h=100)]},
            "b": {"thermal": [cycling], "storage": battery(min_modules=2, max_modules=2)},
        },
        load={"a": 50, "b": hours(60, h17=140, h18=170, h19=140)},
        renewable={"a": hours(h3=400)},
        up={"b": hours(h8=30)},
        down={"b": hours(h9=30)},
        links=[link(ramp_mw_per_h=60)],
    )
    return case, solve_case(case)


def test_a_solved_plan_passes_in_any_row_order(solved):
    case, plan = copy.deepcopy(solved)
    plan.units = plan.units.iloc[::-1]
    verdict = verify_plan(case, plan)
    assert verdict.ok
    assert verdict.true_cost == pytest.approx(plan.summary["objective"])


@pytest.mark.parametrize(
    ("table", "row", "column", "value", "message"),
    [
        ("units", "region == 'b' and hour == 18", "online", 0.4, "online is not 0 or 1"),
        ("units", "region == 'b' and hour == 18", "output_mw", 101, "above the highest output"),
        ("units", "region == 'b' and hour == 18", "reserve_down_mw", 60, "below the lowest output"),
        ("units", "region == 'b' and hour == 17", "reserve_up_mw", 45, "upward ramp is too steep"),
        (
            "units",
            "region == 'b' and hour == 19",
            "reserve_up_mw",
            45,
            "downward ramp is too steep",
        ),
        ("units", "region == 'a' and hour == 5", "reserve_up_mw", -1, "a reserve is negative"),
        ("units", "region == 'a' and hour == 5", "output_mw", 1, "supply and load differ"),
        (
            "regions",
            "region == 'b' and hour == 18",
            "charge_mw",
            1,
            "charges and discharges at once",
        ),
        (
            "regions",
            "region == 'b' and hour == 18",
            "discharge_mw",
            21,
            "power is above its rating",
        ),
        (
            "regions",
            "region == 'b' and hour == 18",
            "storage_reserve_up_mw",
            15,
            "upward reserve is above",
        ),
        (
            "regions",
            "region == 'b' and hour == 5",
            "storage_reserve_down_mw",
            45,
            "downward reserve is above",
        ),
        ("regions", "region == 'b' and hour == 5", "energy_mwh", 3, "does not follow"),
        ("regions", "region == 'b' and hour < 4", "storage_reserve_up_mw", 6, "under the floor"),
        (
            "regions",
            "region == 'b' and hour < 4",
            "storage_reserve_down_mw",
            6,
            "over the capacity",
        ),
        (
            "regions",
            "region == 'a' and hour == 5",
            "curtailed_mw",
            1,
            "above the renewable forecast",
        ),
        ("links", "hour == 8", "shared_up_mw", 0, "upward reserve is short"),
        ("links", "hour == 9", "shared_down_mw", 0, "downward reserve is short"),
        ("links", "hour == 8", "shared_up_mw", 70, "can go above max_mw"),
        ("links", "hour == 8", "shared_down_mw", 90, "can go below min_mw"),
        ("links", "hour == 16", "flow_mw", 5, "the ramp is too steep"),
    ],
)
def test_a_changed_schedule_is_caught(solved, table, row, column, value, message):
    case, plan = copy.deepcopy(solved)
    rows = getattr(plan, table)
    rows[column] = rows[column].astype(float).mask(rows.eval(row), value)
    assert message in "\n".join(verify_plan(case, plan).violations)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda it: it["regions"]["b"]["thermal"][0].update(min_up_h=4), "shorter than min_up_h"),
        (
            lambda it: it["regions"]["b"]["thermal"][0].update(min_down_h=22),
            "shorter than min_down_h",
        ),
        (
            lambda it: it["regions"]["b"]["thermal"][0].update(count=2),
            "no row for region b, unit gas-2",
        ),
        (lambda it: it["regions"]["b"]["thermal"][0].update(start_cost=99), "true_cost is"),
        (
            lambda it: it["regions"]["b"]["storage"].update(min_modules=0, max_modules=1),
            "no whole number",
        ),
        (lambda it: it["regions"]["b"]["storage"].update(ageing={}), "over the capacity"),
        (lambda it: it["links"][0].update(annual_energy_mwh=1), "not the contracted"),
        (lambda it: it["planning"].update(sharing="none"), "though sharing is none"),
    ],
)
def test_a_plan_for_another_case_is_caught(solved, change, message):
    case, plan = solved
    content = case.system.model_dump()
    change(content)
    assert message in verify_plan(Case(System(**content), case.days), plan).describe()


def test_a_bound_above_the_objective_is_caught(solved):
    case, plan = copy.deepcopy(solved)
    plan.summary["bound"] *= 1.01
    assert "do not agree" in verify_plan(case, plan).describe()


def test_the_verifier_imports_nothing_of_the_model():
    code = "import sys, tiestore.verify; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not [name for name in modules if name.startswith(("tiestore.model", "tiestore.solve"))]
