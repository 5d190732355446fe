"""The business case of systems whose cash flows can be written down by hand."""

import numpy as np
import pytest
from operated import history, told
from systems import battery, hours, link, one_region, sized, unit

from tiestore import TiestoreError, size_case, solve_case, verify_plan
from tiestore.finance.business_case import (
    against_the_same_baseline,
    cash_flow_table,
    with_business_case,
)
from tiestore.finance.levelised import levelised_cost
from tiestore.formats.case import Case
from tiestore.formats.hours_table import hours_dataset
from tiestore.results.plan import Plan
from tiestore.schema.finance import Financing
from tiestore.schema.sizing import Sizing
from tiestore.sizing.recommend.designs import replay_design
from tiestore.sizing.recommend.recommendation import recommend

TERMS = {"discount_rate": 0.1, "years": 10, "lost_load_cost_per_mwh": 1000}
WEIGHT = sum(1.1**-year for year in range(1, 11))
PEAKER = unit("peaker", 110)


def peaky(others=(PEAKER,), economics=TERMS, peaks=(20, 20), **offer):
    """Each day passes the cheap unit's 100 MW for an hour. A MWh of storage costs 100,000."""
    offer = battery(**{"energy_cost_per_mwh": 100_000} | offer)
    region = {"thermal": [unit(), *others], "storage": offer}
    load = [hours(50, h18=100 + mw) for mw in peaks]
    return history({"a": region}, {"a": load}, economics=economics)


def appraised(case, **settings):
    found = recommend(case, told(case), size_case(case), Sizing(confidence=[0.9], **settings))
    return with_business_case(case, found)


def words(found):
    return " ".join(repr(found).split())


@pytest.mark.parametrize("replays", [0, 14])
def test_storage_that_replaces_dear_fuel(replays):
    found = appraised(peaky(fixed_om_per_mwh=1500), replays=replays)
    worth, fuel = found.business_case, 20 * 100 * 365
    assert (found.sizes.storage_mwh, worth.capex) == (20, 2e6)
    assert worth.saving_by_cause == pytest.approx({"fuel": fuel, "storage_om": -30_000})
    assert worth.saving_per_year == pytest.approx(700_000)
    assert worth.npv == worth.without_lost_load.npv == pytest.approx(700_000 * WEIGHT - 2e6)
    assert sum(700_000 * (1 + worth.irr) ** -year for year in range(1, 11)) == pytest.approx(2e6)
    assert worth.payback_years == pytest.approx(2 / 0.7)
    assert worth.lcos_per_mwh == pytest.approx((2e6 / WEIGHT + 30_000) / 7300 + 10, rel=1e-3)
    assert worth.break_even_price_per_mwh == pytest.approx(700_000 * WEIGHT / 20)
    assert cash_flow_table(worth)["net"].tolist() == pytest.approx([-2e6, *[700_000] * 10])
    assert "for 2 million CNY. Against building none, it saves 700 thousand CNY" in words(found)


def test_storage_that_pays_only_by_the_value_of_lost_load():
    found = appraised(peaky(others=()))
    worth = found.business_case
    assert worth.saving_by_cause == pytest.approx({"lost_load": 7300e3, "fuel": -73e3})
    assert worth.without_lost_load.npv == pytest.approx(-2e6 - 73e3 * WEIGHT)
    assert worth.without_lost_load.irr is worth.without_lost_load.payback_years is None
    assert "only by the value put on lost load" in words(found)
    assert "no IRR exists; does not pay back in 10 years" in words(found)


@pytest.mark.parametrize("life", [3, 5, 10, 14])
@pytest.mark.parametrize("rate", [0, 0.1])
def test_npv_is_the_fall_in_yearly_cost_times_the_years_weights(life, rate):
    offer = {"cost_per_mw": 2e4, "max_units": 3, "life_years": 7, "fixed_om_share": 0.02}
    turbine = unit("turbine", 300, max_mw=10, count=0, candidate=offer)
    keys = {
        "life_years": life,
        "salvage_per_mwh": 30_000,
    }
    keys["ageing"] = {"segments": 2, "life_per_full_cycle": 1e-4}
    found = appraised(peaky([turbine], TERMS | {"discount_rate": rate}, **keys))
    worth, weights = found.business_case, (1 + rate) ** -np.arange(11.0)
    assert found.baseline.sizes.describe() == "a 0 MWh; a turbine 2 units"
    assert worth.other_capex < 0 < worth.capex
    assert worth.npv == pytest.approx((found.baseline.cost - found.cost) * weights[1:].sum())
    table = cash_flow_table(worth)
    assert table["net"] @ weights == pytest.approx(worth.npv)
    assert table["year"][table["purchases"] < 0].tolist() == list(range(0, 10, life))
    assert table["year"][table["salvage"] > 0].tolist() == list(range(life, 11, life))


def test_a_baseline_that_cannot_meet_the_rules_says_what_it_misses():
    found = appraised(peaky(others=(), economics={"discount_rate": 0.1, "years": 10}))
    assert found.business_case.baseline.missed_mwh == pytest.approx({"lost load": 7300})
    assert "a year misses lost load by 7,300 MWh" in words(found)
    assert "the price of meeting the rules" in words(found)


def test_with_no_replay_and_no_feasible_baseline_there_is_no_business_case():
    found = appraised(peaky(others=(), economics={}), replays=0)
    assert found.business_case is None and "There is no business case" in words(found)


def test_a_baseline_that_fails_loses_no_recommendation(monkeypatch, caplog, tmp_path):
    def fail(*_):
        raise TiestoreError("no luck")

    monkeypatch.setattr("tiestore.sizing.recommend.baseline._baseline_sizes", fail)
    found = appraised(peaky())
    found.save(tmp_path)
    assert (found.sizes.storage_mwh, found.business_case) == (20, None)
    assert "no luck" in caplog.text and "There is no business case" in words(found)
    assert not Plan.load(tmp_path / "baseline").solved


def test_where_nothing_is_built_it_gives_the_price_at_which_storage_would_pay():
    found = appraised(peaky(energy_cost_per_mwh=400_000))
    worth = found.business_case
    assert (worth.capex, worth.npv, worth.irr, worth.payback_years) == (0, 0, None, None)
    assert worth.break_even_price_per_mwh == pytest.approx(100 * 365 * WEIGHT)
    assert "Build no new storage." in words(found)


def test_storage_that_must_be_built_is_measured_against_none_and_may_not_pay():
    found = appraised(peaky(energy_cost_per_mwh=400_000, min_modules=1))
    assert found.business_case.npv == pytest.approx(365_000 * WEIGHT - 4e6)
    assert "Building no storage is cheaper" in words(found)


def test_a_design_is_measured_against_the_recommendations_baseline():
    case = peaky()
    ours = appraised(case).answer
    plan = replay_design(case, told(case), sized(case, 1), ours)
    worth = against_the_same_baseline(case, plan, ours).answer.business_case
    assert (worth.capex, worth.saving_per_year) == pytest.approx((1e6, 365_000))


def test_each_year_of_weather_has_its_own_saving(monkeypatch):
    monkeypatch.setattr("tiestore.sizing.recommend.years._LEAST_DAYS", 1)
    case = peaky(peaks=(10, 20), fixed_om_per_mwh=100, energy_cost_per_mwh=1000)
    days = np.array(["2020-01-01", "2021-01-01"], "datetime64[h]")
    load = case.days["load_mw"].values[0]
    columns = {"load_mw": load, "renewable_mw": 0 * load}
    case = Case(case.system, hours_dataset((days[:, None] + np.arange(24)).ravel(), ["a"], columns))
    worth = appraised(case).business_case
    first, second = worth.saving_by_year.values()
    assert (first + second) / 2 == pytest.approx(worth.saving_per_year)
    # Up to a charge of 20 MWh at 10 may fall in either year.
    assert second - first == pytest.approx(10 * 100 * 365, abs=2.01 * 20 * 10 * 365)


def test_a_sizing_discounts_salvage_and_the_papers_plan_does_not(tmp_path):
    keys = {"min_modules": 1, "max_modules": 1, "salvage_per_mwh": 50_000}
    case = peaky(**keys)
    plan = size_case(case, tmp_path)
    assert plan.evaluation.costs["salvage"] == pytest.approx(-5e5 * 1.1**-10 / WEIGHT)
    assert plan.proof.objective == pytest.approx(plan.cost)
    days = one_region([unit()], 50, battery(energy_cost_per_mwh=1e5, **keys), economics=TERMS)
    assert solve_case(days).evaluation.costs["salvage"] == pytest.approx(-5e5 / WEIGHT)

    earlier = Plan.load(tmp_path)
    less = 5e5 * (1 - 1.1**-10) / WEIGHT
    del earlier.summary["discounts_salvage"], earlier.summary["approval"]
    assert not verify_plan(case, earlier).ok
    for key in ("true_cost", "objective", "bound"):
        earlier.summary[key] -= less
    assert verify_plan(case, earlier).ok


def test_the_levelised_cost_needs_the_capital_of_what_exists():
    regions = {"a": {"thermal": [unit()]}, "b": {}}
    case = history(regions, {"b": 45}, links=[link(loss=0.1)], economics=TERMS)
    answer = size_case(case).answer
    plant = {"name": "gas", "region": "a", "cost": 1e7, "fixed_om_share": 0.02}
    wire = {"name": "wire", "link": "dc", "cost": 2e7, "life_years": 1}

    def levelised(*capital):
        return levelised_cost(answer, case.system, Financing(existing_capital=capital))

    assert levelised() is levelised(wire) is None
    assert levelised(plant).unpriced_links == ["dc"]
    yearly = 50 * 10 * 8760 + 1e7 / WEIGHT + 2e5 + 2.2e7
    assert levelised(plant, wire) == (pytest.approx(yearly / (45 * 8760)), ["a"], [])
