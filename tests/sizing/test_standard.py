"""Sizing with outages. A unit that is out a tenth of the time carries a flat 80 MW."""

import numpy as np
import pytest
from histories import history
from operated import told
from systems import battery, sized, unit

from tiestore import assess_adequacy, load_plan, size_case, verify_plan
from tiestore.results.answer import Optimised
from tiestore.results.proof import Proof
from tiestore.schema.sizing import Sizing
from tiestore.simulate.settings import Policy
from tiestore.sizing import outages
from tiestore.sizing.outages import Outages
from tiestore.sizing.recommend.designs import on_the_same_terms
from tiestore.sizing.recommend.given_sizes import replay_sizes
from tiestore.sizing.recommend.recommendation import recommend
from tiestore.studies.sizing import answers_table

HOURS = 336
FAILS = {"rate": 0.1, "repair_h": 5}
FUEL = 80 * 10 * 8760


@pytest.fixture(autouse=True)
def few_samples(monkeypatch):
    monkeypatch.setattr(outages, "_FIRST_YEARS", 40)
    monkeypatch.setattr(outages, "_MOST_YEARS", 200)


def flat(spares=4, storage=None, load=80, **sections):
    spare = unit("spare", count=0, outage=FAILS)
    spare["candidate"] = {"max_units": spares, "cost_per_mw": 10_000}
    region = {"thermal": [unit(outage=FAILS), spare], "storage": storage}
    solver = {"gap": 1e-3}
    return history({"a": region}, {"a": np.broadcast_to(load, HOURS)}, solver=solver, **sections)


def lost_mwh(spares):
    return 80 * 8760 * 0.1 ** (1 + spares)


def spares_of(plan):
    return plan.summary["added"]["units"]["a"]["spare"]


@pytest.mark.parametrize(("price", "spares"), [(12, 0), (50, 1), (500, 2)])
def test_lost_load_is_priced(price, spares):
    # A spare costs a million. The first saves 63,072 MWh, and each later one a tenth of that.
    case = flat(economics={"lost_load_cost_per_mwh": price})
    plan = size_case(case)
    summary = plan.summary
    assert (plan.status, spares_of(plan)) == ("optimal", spares)
    error = summary["outages"]["eue_mwh_se"]
    assert summary["lost_mwh_per_year"] == pytest.approx(lost_mwh(spares), abs=4 * error)
    cost = FUEL + 1e6 * spares + price * summary["lost_mwh_per_year"]
    assert summary["objective"] == pytest.approx(cost, rel=1e-6)
    assert summary["true_cost"] == pytest.approx(cost, rel=1e-6)
    assert verify_plan(case, plan).ok


def test_the_cap_counts_outages():
    plan = size_case(flat(reliability={"max_lost_share": 0.003}))
    assert (plan.status, spares_of(plan)) == ("optimal", 2)
    assert plan.summary["outages"]["fresh"]["holds"]


def test_days_are_met_by_tightening_and_said_so(tmp_path):
    # With n units all out, a spell starts 0.1ⁿ·(1 − 0.8ⁿ)·8,760 times a year: 4.3 for n = 3.
    case = flat(reliability={"max_lole_days": 2})
    size_case(case, tmp_path)
    plan = load_plan(tmp_path)
    found = plan.summary["outages"]
    assert spares_of(plan) == 3
    assert found["lole_days"] <= 2 and found["fresh"]["holds"]
    assert found["bound_for_lole"] <= plan.summary["bound"]
    assert "the bound and gap hold for that cap" in " ".join(plan.summary["notes"])
    assert (
        assess_adequacy(case, plan=tmp_path, samples=2000, capacity_credit=False).summary[
            "lole_days"
        ]
        < 2
    )


@pytest.mark.parametrize(
    ("limits", "spares"),
    [({"max_lolh": 100}, 1), ({"max_lolh": 3}, 3), ({"max_lolh": 100, "max_lole_days": 9}, 2)],
)
def test_hours_are_met_with_the_fewest_units(limits, spares):
    """All n units are out for 8,760·0.1ⁿ hours a year."""
    case = flat(reliability=limits)
    plan = size_case(case)
    fresh = plan.summary["outages"]["fresh"]
    assert (plan.status, spares_of(plan), fresh["holds"]) == ("optimal", spares, True)
    assert fresh["lolh"] == pytest.approx(lost_mwh(spares) / 80, abs=4 * fresh["lolh_se"])
    judged = assess_adequacy(case, plan=plan, samples=5000, capacity_credit=False).risk.standard
    assert judged["max_lolh"].verdict == "met"


@pytest.mark.parametrize(("max_lolh", "modules"), [(0, 3), (30, 2), (60, 1), (80, 0)])
def test_hours_are_counted_with_nothing_failing(max_lolh, modules):
    """Three hours lack 10, 20 and 30 MW, and each stands for 26 a year. A module gives 10 MW."""
    load = np.full(HOURS, 50)
    load[[20, 120, 220]] = 110, 120, 130
    region = {"thermal": [unit()], "storage": battery(module_mwh=10, duration_h=1)}
    case = history({"a": region}, {"a": load}, reliability={"max_lolh": max_lolh})
    plan = size_case(case)
    assert plan.summary["storage"]["a"]["modules"] == modules
    assert plan.summary["outages"]["lolh"] == pytest.approx((3 - modules) * 8760 / HOURS)


def test_the_cap_does_not_pass_over_sizes_that_meet_the_hours():
    """Nine hours lack 5 MW and one lacks 45. One module ends the nine, and leaves 35 MWh."""
    load = np.full(HOURS, 50)
    load[20:260:24] = [105] * 9 + [145]
    region = {"thermal": [unit()], "storage": battery(module_mwh=10, duration_h=1)}
    plan = size_case(history({"a": region}, {"a": load}, reliability={"max_lolh": 60}))
    assert plan.summary["storage"]["a"]["modules"] == 1


@pytest.mark.parametrize(("max_lolh", "missed_mwh"), [(80, 0), (60, 10), (30, 30)])
def test_a_replay_misses_by_the_energy_of_its_hours_over_the_limit(max_lolh, missed_mwh):
    """One day lacks 10, 20 and 30 MW, in hours that each stand for 26 a year."""
    load = np.full(HOURS, 50)
    load[[40, 41, 42]] = 110, 120, 130
    case = history({"a": {"thermal": [unit()]}}, {"a": load}, reliability={"max_lolh": max_lolh})
    missed = replay_sizes(case, told(case), sized(case), Policy(0.9)).summary["missed_mwh"]
    assert missed.get("reliability.max_lolh", 0) == pytest.approx(missed_mwh * 8760 / HOURS)


@pytest.mark.parametrize("reliability", [{}, {"max_lole_days": 0.1}, {"max_lolh": 3}])
def test_missing_firm_mw_are_named(reliability):
    plan = size_case(flat(spares=1, reliability=reliability))
    (shortfall,) = plan.summary["shortfalls"]
    assert plan.status == "infeasible"
    assert (shortfall["region"], shortfall["mw"]) == ("a", pytest.approx(80, rel=0.01))
    assert shortfall["key"] == f"reliability.{next(iter(reliability), 'max_lost_share')}"


def at_most(spares):
    def budget(model):
        model.add_constraints(model.expressions["investment"] <= spares * 1e6, name="budget")

    return budget


def test_a_budget_holds_against_the_price_of_outages():
    case = flat(economics={"lost_load_cost_per_mwh": 500})
    plan = size_case(case, extra_functionality=at_most(1.5))
    assert (plan.status, spares_of(plan)) == ("optimal", 1)


@pytest.mark.parametrize("spares", [0.5, 1.99])
def test_a_budget_that_cannot_meet_the_standard_is_named(spares):
    case = flat(reliability={"max_lost_share": 0.003})
    plan = size_case(case, extra_functionality=at_most(spares))
    (shortfall,) = plan.summary["shortfalls"]
    assert (plan.status, shortfall["key"]) == ("infeasible", "budget")


def recommended_and_with_no_spare(case):
    found = recommend(case, told(case), size_case(case), Sizing(confidence=[0.9]))
    bare = Optimised(proof=Proof(status="optimal"), sizes=sized(case))
    return found.plan, on_the_same_terms(case, told(case), bare, found.answer), found.replays


def test_each_replay_counts_the_outages_of_its_own_sizes():
    case = flat(economics={"lost_load_cost_per_mwh": 50})
    *plans, replays = recommended_and_with_no_spare(case)
    answers = answers_table(plans[0].answer, plans[1].answer, {})
    for spares, plan, row in zip((1, 0), plans, answers.itertuples(), strict=True):
        error = plan.summary["outages"]["eue_mwh_se"]
        assert row.lost_mwh_per_year == pytest.approx(lost_mwh(spares), abs=4 * error)
        cost = FUEL + 1e6 * spares + 50 * row.lost_mwh_per_year
        assert (row.cost, plan.summary["replayed_cost"]) == pytest.approx((cost, cost))
    # A second spare costs more than all the load that is lost, so it is not tried.
    assert replays["lost_mwh_per_year"].tolist() == pytest.approx([lost_mwh(1)], rel=0.15)


@pytest.mark.parametrize(
    "standard", [{"max_lole_days": 2}, {"max_lolh": 3}, {"max_lost_share": 0.003}]
)
def test_sizes_that_fail_the_standard_only_through_outages_miss_it(standard):
    plan, bare, _ = recommended_and_with_no_spare(flat(reliability=standard))
    assert plan.summary["meets_rules"] and bare.summary["lost_mwh_per_year"] == 0
    assert bare.summary["missed_rules"] == [f"reliability.{key}" for key in standard]


def test_a_key_leaves_outages_out():
    reliability = {"max_lole_days": 0.1, "size_with_outages": False}
    plan = size_case(flat(reliability=reliability))
    assert (spares_of(plan), plan.summary["objective"]) == (0, pytest.approx(FUEL))
    assert "leave out outages and max_lole_days" in " ".join(plan.summary["notes"])


@pytest.mark.parametrize("peak_mw", [90, 130])
def test_storage_is_the_best_of_all_sizes(peak_mw):
    """At 130 MW, load is lost with nothing out too, and must not count twice."""
    load = np.where(np.arange(HOURS) % 24 == 18, peak_mw, 30)
    offer = battery(module_mwh=40, duration_h=4, max_modules=12, energy_cost_per_mwh=30_000)
    case = flat(0, offer, load, economics={"lost_load_cost_per_mwh": 400})
    summary = size_case(case).summary
    sampled = Outages(case)
    sampled.draw(summary["outages"]["samples"])
    (offer,) = case.system.regions["a"].technologies
    costs = []
    for modules in range(13):
        point = sampled.sample.point(sized(case, modules))
        lost = sampled.sample.cut(point).value
        served = load.mean() * 8760 - lost * (peak_mw > 100)
        costs.append(1.2e6 * modules + 400 * lost + 10 * served)
    assert 0 < np.argmin(costs) < 12
    assert summary["bound"] <= min(costs) * (1 + 1e-9)
    assert summary["objective"] == pytest.approx(min(costs), rel=1e-3)
