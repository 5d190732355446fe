import json
from pathlib import Path

import numpy as np
import pytest
from histories import history, random_history, undivided_optimum
from systems import battery, link, one_region, sized, unit, with_solver

from tiestore import InputError, load_case, load_plan, size_case, verify_plan
from tiestore.cli import main
from tiestore.sizing.benders import tuning
from tiestore.sizing.foresight import cost_at

WEEK = 168
HOUR = np.arange(2 * WEEK)
# 30 MW over the unit's 100 for an hour on every day, and 20 MW more on one day of the fourteen.
PEAKS = np.where(HOUR % 24 == 18, 130, 50) + 20 * (HOUR == 18)
A_YEAR = 8760 / len(HOUR)


def peaky(storage=None, **sections):
    region = {"thermal": [unit()], "storage": storage or battery(energy_cost_per_mwh=10_000)}
    return history({"a": region}, {"a": PEAKS}, **sections)


def solved(case):
    plan = size_case(case)
    assert plan.status == "optimal"
    return plan.summary


@pytest.mark.parametrize(
    ("sections", "modules", "lost_mwh"),
    [
        ({}, 5, 0),
        # A module costs 100,000, and the last two save 10 MWh in a fortnight: 260.7 MWh a year.
        ({"economics": {"lost_load_cost_per_mwh": 400}}, 5, 0),
        ({"economics": {"lost_load_cost_per_mwh": 380}}, 3, 20),
        ({"reliability": {"max_lost_share": 10 / PEAKS.sum()}}, 4, 10),
        (
            {
                "economics": {"lost_load_cost_per_mwh": 380},
                "reliability": {"max_lost_share": 15 / PEAKS.sum()},
            },
            4,
            10,
        ),
    ],
)
def test_lost_load_is_priced_capped_or_forbidden(sections, modules, lost_mwh):
    price = sections.get("economics", {}).get("lost_load_cost_per_mwh", 0)
    summary = solved(peaky(**sections))
    cost = modules * 100_000 + A_YEAR * (10 * (PEAKS.sum() - lost_mwh) + price * lost_mwh)
    assert summary["storage"]["a"]["modules"] == modules
    assert summary["lost_mwh_per_year"] == pytest.approx(A_YEAR * lost_mwh, abs=0.5)
    assert summary["objective"] == pytest.approx(cost, rel=2e-5)
    assert summary["bound"] <= cost * (1 + 1e-9)


@pytest.mark.parametrize("first_hour", [0, 100, 6 * WEEK + 50])
def test_energy_crosses_blocks_to_last_through_a_lull_of_weeks(first_hour):
    wind = np.roll(np.where(np.arange(8 * WEEK) < 3 * WEEK, 0, 25), first_hour)
    offer = battery(module_mwh=100, max_modules=200, duration_h=50, round_trip_efficiency=0.81)
    case = history(
        {"a": {"storage": offer}},
        {"a": np.full(8 * WEEK, 10)},
        columns={"renewable_mw": {"a": wind}},
    )
    summary = solved(case)
    # Three weeks of 10 MW, through an efficiency of 0.9, take 5,600 MWh.
    assert summary["storage"]["a"]["modules"] == 56
    assert summary["continuous_bound"] <= 560_000 * (1 + 1e-9)
    assert summary["objective"] == pytest.approx(560_000)


def test_storage_may_fill_during_a_gap_in_history():
    load = {"a": np.where((HOUR == 99) | (HOUR == 100), 140, 50)}
    regions = {"a": {"thermal": [unit()], "storage": battery(energy_cost_per_mwh=10_000)}}
    assert solved(history(regions, load))["storage"]["a"]["modules"] == 8
    summary = solved(history(regions, load, hours=HOUR + 48 * (HOUR >= 100)))
    assert summary["storage"]["a"]["modules"] == 4
    assert "1 gap" in " ".join(summary["notes"])


def test_free_duration_sizes_power_apart():
    offer = battery(duration_h=[0.5, 10], power_cost_per_mw=100)
    load = np.where((HOUR >= 200) & (HOUR < 204), 125, 50)
    size = solved(history({"a": {"thermal": [unit()], "storage": offer}}, {"a": load}))["storage"]
    assert (size["a"]["energy_mwh"], size["a"]["power_mw"]) == pytest.approx((100, 25), abs=0.2)


def test_units_rival_storage():
    def built(cost_per_mw):
        peaker = unit("peaker", count=0, max_mw=25)
        peaker["candidate"] = {"max_units": 4, "cost_per_mw": cost_per_mw}
        region = {"thermal": [unit(), peaker], "storage": battery(energy_cost_per_mwh=10_000)}
        summary = solved(history({"a": region}, {"a": PEAKS}))
        return summary["added"]["units"]["a"]["peaker"], summary["storage"]["a"]["modules"]

    assert built(9_000) == (2, 0)
    assert built(11_000) == (0, 5)


def test_pv_and_link_grow_together():
    sun = np.where((HOUR % 24 >= 6) & (HOUR % 24 < 18), 10, 0)
    pv = {"cost_per_mw": 1000, "max_mw": 500, "installed_mw": 20}
    case = history(
        {"a": {"candidates": {"pv": pv}}, "b": {"thermal": [unit()]}},
        {"b": np.full(len(HOUR), 45)},
        columns={"pv_mw": {"a": sun}},
        links=[link(max_mw=20, loss=0.1, candidate={"cost_per_mw": 3000, "max_mw": 100})],
    )
    summary = solved(case)
    # 50 MW must be sent for 45 to arrive, and a MW of PV gives half a MW.
    assert summary["added"]["pv_mw"]["a"] == pytest.approx(80, abs=0.05)
    assert summary["added"]["link_mw"]["dc"] == pytest.approx(30, abs=0.05)
    assert summary["objective"] == pytest.approx(80_000 + 90_000 + 45 * 10 * 4380, rel=2e-5)


@pytest.mark.parametrize(
    ("sections", "kind"),
    [({}, "energy_short"), ({"reliability": {"max_lost_share": 1e-5}}, "lost_load_over")],
)
def test_what_no_size_can_reach_is_named(sections, kind):
    plan = size_case(peaky(battery(max_modules=3), **sections))
    (shortfall,) = plan.summary["shortfalls"]
    assert (plan.status, shortfall["kind"]) == ("infeasible", kind)
    if sections:
        assert shortfall["key"] == "reliability.max_lost_share"
    else:
        assert (shortfall["time"], shortfall["mw"]) == ("2021-01-01 18:00", pytest.approx(20))


@pytest.mark.parametrize(
    ("block_hours", "seed"),
    [(48, seed) for seed in (0, 1, 2, 4, 5, 6, 9, 21, 23)]
    # One block, with a store that ages and is barely worth building.
    + [(WEEK, seed) for seed in (5, 33, 35)],
)
def test_blocks_bracket_the_undivided_optimum(block_hours, seed, monkeypatch):
    monkeypatch.setattr(tuning, "BLOCK_HOURS", block_hours)
    case = random_history(seed)
    optimum, plan = undivided_optimum(case), size_case(case)
    if optimum is None:
        assert plan.status == "infeasible" and plan.summary["shortfalls"]
        return
    summary = plan.summary
    assert summary["bound"] <= optimum * (1 + 1e-4)
    assert optimum * (1 - 1e-6) <= summary["objective"]
    assert plan.status == "optimal"


def test_a_full_line_calls_for_storage_behind_it():
    def modules(**network):
        region = {
            "thermal": [unit(max_mw=200, bus=1)],
            "storage": battery(bus=3),
            "network": {"file": str(Path(__file__).parents[1] / "three_bus.m"), **network},
        }
        return solved(history({"a": region}, {"a": PEAKS}))["storage"]["a"]["modules"]

    assert modules() == 0
    # Two thirds of the flow take this line, so 120 MW get through to the peak of 150.
    assert modules(ratings_mw={"1-3": 80}) == 3


def test_cores_change_nothing(monkeypatch):
    monkeypatch.setattr(tuning, "BLOCK_HOURS", 10)
    case = peaky(economics={"lost_load_cost_per_mwh": 380})
    one, three = (size_case(with_solver(case, threads=threads)) for threads in (1, 3))
    assert one.summary["bound"] == three.summary["bound"]
    assert one.regions.equals(three.regions)


def test_no_time_is_said_plainly():
    summary = size_case(with_solver(peaky(), time_limit_s=1e-6)).summary
    assert (summary["status"], summary["stopped_by"]) == ("no_solution", "time")


def test_given_sizes_cost_what_they_lose():
    case = peaky(economics={"lost_load_cost_per_mwh": 380})
    choices = [sized(case, modules) for modules in (0, 6)]
    none, ample = cost_at(case, choices)
    lost_mwh = 14 * 30 + 20
    assert none.lost_mwh_per_year == pytest.approx(A_YEAR * lost_mwh)
    assert none.cost == pytest.approx(A_YEAR * (10 * PEAKS.sum() + 370 * lost_mwh), rel=1e-5)
    assert ample.cost == pytest.approx(600_000 + A_YEAR * 10 * PEAKS.sum(), rel=1e-5)


def test_the_command_writes_a_result_that_verifies(tmp_path, capsys):
    peaky(economics={"lost_load_cost_per_mwh": 380}).save(tmp_path / "case.yaml")
    assert main(["size", str(tmp_path / "case.yaml"), "--out", str(tmp_path / "out")]) == 0
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert summary["costs"]["lost_load"] == pytest.approx(380 * 20 * A_YEAR, rel=1e-4)
    case, plan = load_case(tmp_path / "case.yaml"), load_plan(tmp_path / "out")
    assert verify_plan(case, plan).ok
    assert plan.prices["price_per_mwh"][18] == pytest.approx(380, rel=1e-4)
    plan.regions.loc[18, "lost_mw"] = 0.0
    assert not verify_plan(case, plan).ok


def test_typical_days_are_refused():
    with pytest.raises(InputError, match="table of `hours`"):
        size_case(one_region([unit()], 50))
