"""The recommendation over a horizon, and its cash flows, written down by hand."""

from dataclasses import replace

import numpy as np
import pytest
from horizons import case_of_terms, drawn_terms, evening_peak, staged
from operated import history, told
from systems import battery, hours, unit

from tiestore import size_case, verify_plan
from tiestore.finance.business_case import (
    against_the_same_baseline,
    cash_flow_table,
    with_business_case,
)
from tiestore.finance.owner import owners_view
from tiestore.formats.case import Case
from tiestore.results.designs import design_sizes
from tiestore.schema.designs import Design
from tiestore.schema.finance import Financing
from tiestore.schema.sizing import Sizing
from tiestore.sizing.recommend import under_bound
from tiestore.sizing.recommend.designs import replay_design
from tiestore.sizing.recommend.recommendation import recommend
from tiestore.sizing.recommend.staged import recommend_stages
from tiestore.sizing.recommend.under_bound import UnderBoundError
from tiestore.studies.stages import stage_tables

GROWN = {"regions.a.load_scale": 1.25, "regions.a.storage.energy_cost_per_mwh": 50_000}
PRICED = {"lost_load_cost_per_mwh": 1000}
SAVED = 100 * 365
"""A year, by each MWh that is needed."""


def appraised(case, replays=3):
    bound, settings = size_case(case), Sizing(confidence=[0.9], replays=replays)
    find = recommend_stages if replays else recommend
    return with_business_case(case, find(case, told(case), bound, settings, 1))


@pytest.fixture(scope="module")
def growing():
    return appraised(evening_peak(10, {0: {}, 5: GROWN}, economics=PRICED))


def test_the_cash_flows_follow_the_stages(growing):
    flows = cash_flow_table(worth := growing.business_case)
    assert flows["purchases"].tolist() == [-2e6, 0, 0, 0, 0, -1.5e6, 0, 0, 0, 0, 0]
    assert flows["saving"].tolist() == pytest.approx([0, *[20 * SAVED] * 5, *[50 * SAVED] * 5])
    assert flows["residual_value"].tolist() == pytest.approx([*[0] * 10, 0.75e6])
    assert (worth.capex, worth.years) == (2e6, 10)
    assert worth.npv == pytest.approx(350 * SAVED - 2.75e6)
    assert worth.break_even_price_per_mwh == pytest.approx(1e5 * 350 * SAVED / 2.75e6)
    words = " ".join(repr(growing).split())
    assert "20 MW in 0, for 2 million CNY. Plan on 30 MWh in 5." in words
    assert verify_plan(growing.bound.case, growing.plan).ok


def test_the_owner_writes_off_each_vintage_from_its_own_year(growing):
    table = owners_view(growing.answer, Financing(finance={"debt_share": 0.5})).table
    assert table["loan"].sum() == 1e6
    assert table["depreciation"].tolist() == pytest.approx([0, *[2e5] * 5, *[3.5e5] * 4, 1.1e6])


@pytest.mark.parametrize(("seed", "replays"), [(0, 0), (1, 0), (3, 1)])
def test_the_npv_is_the_fall_in_present_value(seed, replays):
    found = appraised(case_of_terms(drawn_terms(seed)), replays)
    own, bare = (each.summary["present_value"] for each in (found.plan, found.baseline))
    assert found.business_case.npv == pytest.approx(bare - own, abs=1e-6 * own)
    assert found.cost >= found.bound.proof.bound * (1 - 1e-7) or found.operation.open_ended_bound


def test_each_stage_is_replayed_at_its_own_faded_capacity():
    case = evening_peak(10, {0: {}, 5: {}}, economics=PRICED, retention={5: 0.5, 10: 0.25})
    ours = appraised(case, 1).answer
    design = design_sizes(Design(storage={"a": {"energy_mwh": 20}}), case.system, "designs")
    plan = against_the_same_baseline(case, replay_design(case, told(case), design, ours), ours)
    assert [it.regions["energy_mwh"].max() for it in plan.stages.values()] == pytest.approx([10, 5])
    saved = cash_flow_table(plan.answer.business_case)["saving"][[1, 10]]
    assert saved.tolist() == pytest.approx([10 * SAVED, 5 * SAVED])
    assert stage_tables(plan.answer)["stages"]["capacity_left_mwh"].tolist() == [10, 5]


@pytest.mark.parametrize(
    ("stages", "schedule"),
    [(None, {0: 30, 10: 30}), ({5: {"storage": {"a": {"energy_mwh": 10}}}}, {0: 30, 5: 10})],
)
def test_a_design_is_bought_again_unless_it_has_stages(stages, schedule):
    case = evening_peak(15, {0: {}, 5: {}, 10: {}}, economics=PRICED)
    design = Design(storage={"a": {"energy_mwh": 30}}, stages=stages)
    sizes = design_sizes(design, case.system, "designs")
    table = replay_design(case, told(case), sizes, size_case(case).answer).build_schedule
    assert dict(zip(table["year"], table["energy_mwh"], strict=True)) == schedule


@pytest.mark.parametrize(("later_scale", "first_mwh"), [(1.0, 20), (0.5, 0)])
def test_the_first_stages_find_is_followed_only_if_the_horizon_gains(later_scale, first_mwh):
    """The bound is that of a dearer battery, so the search finds one for the first stage."""
    stages = {0: {}, 1: {"regions.a.load_scale": later_scale}}
    case = evening_peak(10, stages, economics=PRICED)
    bound = size_case(evening_peak(10, stages, economics=PRICED, energy_cost_per_mwh=1e7))
    bound = bound.with_answer(bound.answer.changed(proof=bound.proof.changed(bound=0.0)))
    settings = Sizing(confidence=[0.9], least_saving=0)
    found = recommend_stages(case, told(case), replace(bound, case=case), settings, 1)
    assert found.replays.sort_values("cost")["storage_mwh"].iloc[0] == 20
    assert found.sizes.storage_mwh == first_mwh


def test_a_replay_that_wears_storage_faster_than_its_table_says_so():
    wear = {"calendar_stored": 0, "calendar_installed": 0, "life_per_full_cycle": 5e-4}
    idle_at_first = {0: {"regions.a.load_scale": 0.5}, 5: {}}
    for stages, warns in ((idle_at_first, True), ({0: {}}, False)):
        found = appraised(evening_peak(10, stages, economics=PRICED, ageing=wear), 1)
        assert any("faster than its table" in it for it in found.answer.notes) == warns


def test_a_horizon_that_replays_under_its_bound_is_no_answer(growing, monkeypatch):
    def too_high(plan):
        proof = plan.proof.changed(bound=2 * plan.proof.bound)
        return plan.with_answer(plan.answer.changed(proof=proof))

    monkeypatch.setattr(under_bound, "size_history", lambda *_, **__: too_high(growing.bound))
    case = growing.bound.case
    with pytest.raises(UnderBoundError, match="one of the two is wrong"):
        replay_design(
            case, told(case), growing.answer.staging.schedule, too_high(growing.bound).answer
        )


@pytest.mark.parametrize("name", ["build_schedule", "stages", "cash_flow", "sizing_year"])
def test_the_figures_draw(growing, name):
    assert growing.figure(name).axes


def test_the_schedules_figure_stacks_what_is_left_of_each_vintage():
    case = evening_peak(10, {0: {}, 5: {}}, others=(), retention={5: 0.5, 10: 0.25})
    older, newer = size_case(case).figure().axes[0].containers
    assert np.allclose([bar.get_height() for bar in older][4:], [20, 18, 16, 14, 12, 10])
    assert np.allclose([bar.get_y() + bar.get_height() for bar in newer], [36, 32, 28, 24, 20])


def test_a_baseline_that_cannot_keep_the_rules_still_keeps_up_with_the_load():
    """Without storage all the noon's PV is curtailed, and the evening needs two more units."""
    turbine = unit("turbine", 110, count=0, max_mw=10)
    turbine["candidate"] = {"max_units": 9, "cost_per_mw": 1e4}
    region = {"thermal": [unit(), turbine], "rules": {"max_curtailed_share": 0.1}}
    region["storage"] = battery(energy_cost_per_mwh=1e5)
    case = history(
        {"a": region},
        {"a": [hours(50, h18=120)] * 2},
        {"a": hours(h12=100)},
        economics={"years": 10, "discount_rate": 0} | PRICED,
    )
    baseline = appraised(staged(case, 10, {0: {}, 5: {}}), 1).baseline
    assert baseline.build_schedule[["name", "count"]].values.tolist() == [["turbine", 2]]
    assert list(baseline.operation.missed_mwh) == ["regions.a.rules.max_curtailed_share"]


def test_a_later_stage_that_misses_a_rule_is_run_more_carefully():
    """Only storage that is kept full meets a peak which no forecast saw, and none may be lost."""
    case = evening_peak(10, {0: {"regions.a.load_scale": 0.5}, 5: {}}, others=(), min_modules=2)
    calm = Case(
        case.system.without_horizon(), case.days.assign(load_mw=0 * case.days["load_mw"] + 50)
    )
    settings = Sizing(confidence=[0.9], replays=1)
    found = recommend_stages(case, told(case, calm), size_case(case), settings, 1)
    assert [it.operation.keeps_storage_full for it in found.stages.values()] == [False, True]
    assert found.operation.meets_rules
