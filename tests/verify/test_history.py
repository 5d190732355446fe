"""The verifier on a sizing's bound, and on a replay."""

import copy

import numpy as np
import pandas as pd
import pytest
from parts import PEAK, YEAR, alone, store
from systems import as_history, hours, unit

from tiestore import size_case, verify_plan
from tiestore.formats.case import Case
from tiestore.formats.hours_table import hours_dataset
from tiestore.results.plan import Plan

# Of the 30 MWh that the unit cannot give at the peak, storage gives 20 and 10 are lost.
CASE = as_history(
    alone(
        PEAK,
        thermal=[unit()],
        storage=store(max_modules=2),
        economics={"lost_load_cost_per_mwh": 1000},
    )
)


@pytest.fixture(scope="module")
def bound():
    return size_case(CASE)


@pytest.mark.parametrize(
    ("table", "column", "value", "words"),
    [
        ("units", "online", 0.5, "the output is above the highest"),
        ("units", "online", 2, "online"),
        ("regions", "lost_mw", 0, "supply and load differ"),
        ("regions", "energy_mwh", 15, "does not follow"),
        ("prices", "price_per_mwh", 5000, "not its marginal prices"),
    ],
)
def test_a_changed_hour_is_found(bound, table, column, value, words):
    plan = copy.deepcopy(bound)
    getattr(plan, table).loc[18, column] = value
    assert words in verify_plan(CASE, plan).describe()


def with_outages(bound, sampled_mwh, **claims):
    plan = copy.deepcopy(bound)
    plan.summary |= {"outages": {"beyond_dispatch_mwh_per_year": sampled_mwh}} | claims
    return plan


def test_load_lost_to_outages_counts_in_the_cost_and_in_the_cap(bound):
    claims = {"true_cost": bound.summary["true_cost"] + 1e5, "lost_mwh_per_year": 10 * YEAR + 100}
    plan = with_outages(bound, 100, **claims)
    verdict = verify_plan(CASE, plan)
    assert (verdict.ok, verdict.costs["outages"]) == (True, 1e5)
    capped = CASE.system.changed(reliability={"max_lost_share": 10.1 / PEAK.sum()})
    assert "max_lost_share" in verify_plan(Case(capped, CASE.days), plan).describe()


@pytest.mark.parametrize("stated", [-1, "none", None])
def test_a_sampled_loss_must_be_a_size(bound, stated):
    assert "beyond_dispatch" in verify_plan(CASE, with_outages(bound, stated)).describe()


def test_a_replay_pays_for_the_energy_that_it_starts_with_and_does_not_leave(bound):
    time = bound.regions[["time", "region"]]
    regions = time.assign(
        discharge_mw=hours(h18=20),
        energy_mwh=[20] * 18 + [0] * 6,
        lost_mw=hours(h18=10),
        **dict.fromkeys(("charge_mw", "curtailed_mw", "unsent_mw", "spilled_mw"), 0),
    )
    units = pd.DataFrame(time).assign(unit="gas-1", online=1, output_mw=PEAK.clip(max=100))
    summary = {"dispatch": "replay", "status": "feasible", "storage": bound.summary["storage"]}
    verdict = verify_plan(CASE, Plan(summary, units, regions))
    assert (verdict.ok, verdict.breaches_mwh) == (True, {"borrowed": 20 * YEAR})
    assert verdict.costs["breaches"] == 20 * YEAR * 1000


def test_a_deep_discharge_just_after_a_gap_ages_the_storage():
    ageing = {"calendar_stored": 0, "calendar_installed": 0, "segments": 2, "depth_exponent": 2}
    offer = store(module_mwh=32, max_modules=1, salvage_per_mwh=1000, ageing=ageing)
    times = np.datetime64("2024-01-01T00") + np.r_[0:12, 20:344]
    load_mw = np.where(np.arange(len(times)) == 12, 130.0, 100.0)[:, None]
    columns = {"load_mw": load_mw, "renewable_mw": 0 * load_mw}
    case = Case(
        alone(0, thermal=[unit()], storage=offer).system, hours_dataset(times, ["a"], columns)
    )
    summary = size_case(case).summary
    assert summary["storage"]["a"]["capacity_left_mwh"] < 32
    assert summary["objective"] == pytest.approx(summary["true_cost"], rel=1e-8)


def test_part_of_a_very_large_unit_is_written_with_enough_digits():
    large = unit(max_mw=7000, min_mw=10, fuel={"b": 10, "c": 1000})
    plan = size_case(as_history(alone(1000, thermal=[large])))
    assert plan.units["online"].tolist() == pytest.approx([1 / 7] * 24, abs=1e-9)
