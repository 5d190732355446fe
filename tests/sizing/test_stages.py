"""Sizing over a horizon, against hand-computed cases and whole MILPs."""

import numpy as np
import pytest
from histories import random_history, undivided_optimum
from horizons import (
    case_of_terms,
    drawn_horizon,
    drawn_terms,
    evening_peak,
    staged,
    textbook_present_value,
)
from systems import unit

from tiestore import assess_adequacy, load_case, load_plan, size_case, verify_plan
from tiestore.formats.case import Case
from tiestore.sizing.benders import tuning

GROWN = {"regions.a.load_scale": 1.25}
PRICE = "regions.a.storage.energy_cost_per_mwh"


def bought(plan, kind="storage"):
    table = plan.build_schedule.query("kind == @kind")
    return dict(zip(table["year"], table["count"], strict=True))


def fuel(scale):
    """A year's, with all of it from the cheap unit."""
    return 365 * 10 * scale * (23 * 50 + 120)


def test_growth_is_met_when_it_comes_and_at_that_days_price():
    plan = size_case(evening_peak(10, {0: {}, 5: GROWN | {PRICE: 50_000}}))
    assert bought(plan) == {0: 2, 5: 3}
    first, second = fuel(1) + 20 * 10_000, fuel(1.25) + 20 * 10_000 + 30 * 5_000
    assert [each.cost for each in plan.stages.values()] == pytest.approx([first, second])
    assert plan.summary["objective"] == pytest.approx((first + second) / 2)
    assert plan.summary["present_value"] == pytest.approx(5 * (first + second))
    assert (plan.sizes.storage_mwh, plan.stages[5].sizes.storage_mwh) == (20, 50)
    # All 50 MWh at once cost 500,000 a year, against a mean of 275,000.
    once = {"cost": plan.cost + 225_000, "saving": 225_000, "storage_mwh": 50}
    assert plan.summary["built_once"] == pytest.approx(once)
    assert "staging saves 225 thousand CNY a year" in repr(plan)


def test_each_years_cost_is_discounted_from_its_end():
    plan = size_case(evening_peak(3, {0: {}, 1: GROWN}, economics={"discount_rate": 0.1}))
    first, second = (each.cost for each in plan.stages.values())
    value = first / 1.1 + second / 1.1**2 + second / 1.1**3
    assert plan.summary["present_value"] == pytest.approx(value)
    assert plan.cost == pytest.approx(value / (1 / 1.1 + 1 / 1.1**2 + 1 / 1.1**3))


@pytest.mark.parametrize(("second", "schedule"), [(9, {0: 2}), (10, {0: 2, 10: 2})])
def test_a_vintage_stands_in_every_stage_that_starts_before_its_life_ends(second, schedule):
    plan = size_case(evening_peak(15, {0: {}, second: {}}))
    assert bought(plan) == schedule
    assert plan.cost == pytest.approx(fuel(1) + 200_000)
    assert ("A stage from 10 would retire it" in " ".join(plan.summary["notes"])) == (second == 9)


def test_faded_storage_is_topped_up():
    """Half is left after 5 years, and a quarter after 10."""
    case = evening_peak(10, {0: {}, 5: {}}, others=(), retention={5: 0.5, 10: 0.25})
    plan = size_case(case)
    assert bought(plan) == {0: 4, 5: 2}
    left = [each.sizes.storage["a", "battery"].capacity_left_mwh for each in plan.stages.values()]
    assert left == pytest.approx([20, 10 + 10])
    assert plan.summary["vintages"][0]["left_mwh"][:6] == pytest.approx([36, 32, 28, 24, 20, 18])
    assert plan.summary["built_once"]["storage_mwh"] == 80


def test_max_modules_limits_what_stands_and_the_diagnosis_names_the_stage():
    assert bought(size_case(evening_peak(10, {0: {}, 5: GROWN}, max_modules=3))) == {0: 2, 5: 1}
    plan = size_case(evening_peak(10, {0: {}, 5: GROWN}, others=(), max_modules=3))
    assert plan.status == "infeasible"
    assert {each["stage"] for each in plan.summary["shortfalls"]} == {5}
    assert "horizon.stages.5, region a" in repr(plan)


def test_a_vintage_keeps_its_own_duration():
    """The later modules give 2.5 MW each, so 30 MW more take 12 of them."""
    later = GROWN | {"regions.a.storage.duration_h": 4, PRICE: 10_000}
    plan = size_case(evening_peak(10, {0: {}, 5: later}))
    assert bought(plan) == {0: 2, 5: 12}
    assert plan.stages[5].sizes.storage_mw == pytest.approx(50)


def test_building_once_may_be_unable_to_meet_the_rules():
    later = GROWN | {"regions.a.storage.max_modules": 9}
    plan = size_case(evening_peak(10, {0: {}, 5: later}, others=(), max_modules=2))
    assert bought(plan) == {0: 2, 5: 3}
    assert plan.summary["built_once"]["cost"] is None


def test_a_custom_constraint_holds_on_what_stands_in_each_stage():
    def at_most_three(model):
        model.add_constraints(model["modules"].sum() <= 3, name="site")

    case = evening_peak(10, {0: {}, 5: GROWN})
    assert bought(size_case(case, extra_functionality=at_most_three)) == {0: 2, 5: 1}


@pytest.mark.slow
def test_a_standard_holds_in_every_stage():
    """A tenth of the hours lose load with one unit, a hundredth with two, and so on."""
    failing = {"outage": {"rate": 0.1, "repair_h": 5}}
    spare = unit("spare", 20, count=1, max_mw=200, **failing)
    spare["candidate"] = {"max_units": 5, "cost_per_mw": 1000}
    stages = {0: {"reliability.max_lolh": 200}, 5: {"reliability.max_lolh": 20}}
    case = evening_peak(10, stages, max_modules=0).with_changes({"horizon": None})
    region = case.system.regions["a"].model_dump() | {"thermal": [spare]}
    case = Case(
        type(case.system)(**case.system.model_dump() | {"regions": {"a": region}}), case.days
    )
    case = staged(case, 10, stages)
    plan = size_case(case)
    assert bought(plan, "units") == {0: 1, 5: 1}
    for year, exact in ((0, 87.6), (5, 8.76)):
        risk = assess_adequacy(case, plan=plan, stage=year, capacity_credit=False).risk
        assert abs(risk.lolh.value - exact) < 4 * risk.lolh.standard_error
        assert plan.stages[year].evaluation.outages.holds


def test_ageing_becomes_a_table_from_a_first_pass():
    """One full cycle a day, each of which takes 0.01% of the capacity."""
    wear = {"calendar_stored": 0, "calendar_installed": 0, "life_per_full_cycle": 5e-4}
    wear |= {"depth_exponent": 1}
    plan = size_case(evening_peak(10, {0: {}, 5: {}}, others=(), ageing=wear))
    # The first pass needs 30 MWh, of which 20 are cycled.
    yearly = 365 * 5e-4 * 0.2 * 20 / 30
    (table,) = plan.answer.staging.fade_tables
    assert table.retention == pytest.approx({age: 1 - yearly * age for age in range(1, 11)})
    assert "The bound holds for these tables" in repr(plan)


def test_with_no_horizon_retention_is_that_of_its_life():
    offer = {"retention": {5: 0.8, 15: 0.2}, "existing_mwh": 5, "salvage_per_mwh": 40_000}
    plan = size_case(evening_peak(None, None, others=(), **offer))
    assert plan.sizes.storage["a", "battery"].capacity_left_mwh == pytest.approx(5 + 30 * 0.5)
    assert plan.cost == pytest.approx(fuel(1) + 30 * (100_000 - 0.5 * 40_000) / 10)


@pytest.mark.parametrize("seed", range(3))
def test_one_stage_equals_no_horizon(seed):
    table = {"retention": {1: 0.9, 5: 0.7}, "ageing": None}
    case = random_history(seed)
    system = case.system.with_storage(
        lambda _, it: it.model_copy(update=table) if it.ageing else it
    )
    case = Case(system.changed(economics={"years": 3, "discount_rate": 0.05}), case.days)
    plain, single = size_case(case), size_case(staged(case, 2033, {2030: {}}))
    assert single.status == plain.status
    if plain.solved:
        assert single.proof.bound <= plain.proof.objective * (1 + 1e-9)
        assert plain.proof.bound <= single.proof.objective * (1 + 1e-9)
        assert single.cost == pytest.approx(plain.cost, rel=1e-3)


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(n, marks=pytest.mark.slow) for n in range(4, 12))]
)
def test_drawn_horizons_agree_with_a_textbook_milp(seed, monkeypatch):
    monkeypatch.setattr(tuning, "BLOCK_HOURS", 36)
    terms = drawn_terms(seed)
    case = case_of_terms(terms)
    plan, value = size_case(case), textbook_present_value(terms)
    assert plan.status == "optimal"
    assert plan.summary["present_value"] == pytest.approx(value, rel=2e-5)
    assert plan.proof.bound / plan.cost * plan.summary["present_value"] <= value * (1 + 1e-6)
    assert verify_plan(case, plan).ok


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(n, marks=pytest.mark.slow) for n in range(2, 6))]
)
def test_the_decomposition_brackets_the_undivided_optimum(seed, monkeypatch):
    monkeypatch.setattr(tuning, "BLOCK_HOURS", 48)
    case = drawn_horizon(seed, days=4)
    plan, optimum = size_case(case), undivided_optimum(case)
    assert plan.solved == (optimum is not None) or plan.proof.stopped_by == "relaxation"
    if plan.solved:
        assert plan.proof.continuous_bound <= optimum * (1 + 2e-5)
        assert optimum <= plan.proof.objective * (1 + 2e-5)
        assert plan.status == "optimal" or plan.proof.stopped_by == "relaxation"


def test_a_staged_case_and_its_plan_are_stored_whole(tmp_path):
    case = evening_peak(10, {0: {}, 5: GROWN}, retention={10: 0.9})
    case.save(tmp_path / "case.yaml")
    plan, again = size_case(case, tmp_path / "plan"), load_case(tmp_path / "case.yaml")
    stored = load_plan(tmp_path / "plan", again)
    assert verify_plan(again, stored).true_cost == pytest.approx(plan.cost)
    for year, stage in stored.stages.items():
        assert np.allclose(stage.regions["energy_mwh"], plan.stages[year].regions["energy_mwh"])
        assert verify_plan(stage.case, stage).ok
