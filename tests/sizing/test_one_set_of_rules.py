"""A replay is held to the bound's rules, and is never an answer under it."""

from dataclasses import replace

import numpy as np
import pytest
from operated import history, told
from scripted import judged, script
from systems import battery, hours, unit

from tiestore import VerificationError
from tiestore.report.designs import design_lines
from tiestore.report.notebook import answer_html
from tiestore.report.recommendation import describe_recommendation, describe_replay
from tiestore.results.plan import Plan
from tiestore.schema.sizing import Sizing
from tiestore.sizing.bound import size_history
from tiestore.sizing.recommend import under_bound
from tiestore.sizing.recommend.recommendation import recommend
from tiestore.studies.designs import designs_table
from tiestore.verify import verify

YEAR = 365
CLAIM = "no operator meets the rules for less"


def steady(price=None, load=50, storage=None, **keys):
    """1,200 MWh a day, at 10 each."""
    region = {"thermal": [unit(**keys)], "storage": storage}
    return history({"a": region}, {"a": load}, economics={"lost_load_cost_per_mwh": price})


def breaching(kind, mwh):
    if kind == "borrowed":
        drawn = hours(h5=mwh)
        return {"modules": 1, "first_mwh": mwh, "discharge": drawn, "unit_mw": 50 - drawn}
    name, sign = {"spilled": ("energy_surplus", 1), "unsent": ("export_short", -1)}[kind]
    return {name: hours(h5=mwh), "unit_mw": 50 + sign * hours(h5=mwh)}


@pytest.mark.parametrize("kind", ["borrowed", "spilled", "unsent"])
@pytest.mark.parametrize(
    ("price", "mwh", "meets"),
    [(None, 0.01, False), (99, 1.1, True), (99, 1.3, False)],
)
def test_a_breach_is_a_missed_rule_unless_small_and_paid_for(monkeypatch, kind, price, mwh, meets):
    case = steady(price, storage=battery())
    plan = judged(monkeypatch, case, 12_000 * YEAR, **breaching(kind, mwh))
    assert (plan.operation.meets_rules, plan.operation.missed_rules) == (meets, [kind])
    assert plan.evaluation.costs.get("breaches", 0) == pytest.approx((price or 0) * mwh * YEAR)
    assert verify(case, plan).ok


def test_rounding_is_no_breach(monkeypatch):
    plan = judged(monkeypatch, steady(), **breaching("spilled", 1e-4))
    assert (plan.operation.meets_rules, plan.operation.missed_rules) == (True, [])


def test_no_tolerance_buys_a_cost_under_the_bound(monkeypatch):
    # Leaving a MWh unsent costs 1, and saves 10.
    plan = judged(monkeypatch, steady(1), 12_000 * YEAR, **breaching("unsent", 1))
    assert plan.cost == pytest.approx((12_000 - 9) * YEAR)
    assert (plan.operation.meets_rules, plan.operation.missed_mwh) == (False, {"unsent": YEAR})
    for shown in (describe_replay(plan.answer), answer_html(plan.answer)):
        assert "UNDER" in shown and "as it misses a rule" in shown
        assert CLAIM not in shown and "beat" not in shown


def test_a_breach_shows_for_the_recommendation_a_design_and_the_papers_plan(monkeypatch):
    case = steady(99, storage=battery())
    clean, small, large = (
        judged(monkeypatch, case, 12_000 * YEAR, **columns).answer
        for columns in ({"unit_mw": hours(50)}, breaching("borrowed", 1), breaching("spilled", 2))
    )
    assert CLAIM in describe_recommendation(clean)
    assert "365 MWh a year was in storage at the start" in describe_recommendation(small)
    assert "365 MWh borrowed a year), by too little to count" in answer_html(small, None, True)
    assert "730 MWh spilled" in describe_recommendation(clean, paper=large)
    lines = design_lines(designs_table(clean, {"one": small, "two": large}, {}), "")
    misses = [line for line in lines if "Misses" in line]
    assert "365 MWh borrowed" in misses[0] and misses[1].endswith("730 MWh spilled a year)")


def test_a_design_that_misses_a_rule_is_hollow_in_the_legend_too(monkeypatch):
    case = steady(99)
    designs = {
        name: judged(monkeypatch, case, **breaching("spilled", mwh))
        for name, mwh in (("missing", 2), ("nearly", 1))
    }
    found = recommend(case, told(case), size_history(case), Sizing(replays=1))
    (legend,) = replace(found, designs=designs).figure("sizing_cost").legends
    entries = zip(legend.get_texts(), legend.legend_handles, strict=True)
    hollow = [text.get_text() for text, line in entries if line.get_markerfacecolor() == "white"]
    assert hollow == ["missing"]


def test_a_free_first_start_may_take_a_short_replay_under_the_bound(monkeypatch):
    load = np.r_[[100] * 12, [0] * 12]
    case = steady(load=load, min_mw=100, start_cost=5000)
    bound = size_history(case).proof.bound
    assert bound == pytest.approx(17_000 * YEAR)
    plan = judged(monkeypatch, case, bound, unit_mw=load)
    operation = plan.operation
    assert operation.meets_rules and operation.replayed_gap == pytest.approx(-5 / 17)
    assert operation.open_ended_bound == pytest.approx(12_000 * YEAR) == plan.cost
    shown = describe_replay(plan.answer)
    assert "29.4% UNDER it, on easier terms" in shown and CLAIM not in shown


def test_so_may_energy_that_is_left_in_storage(monkeypatch):
    region = {"thermal": [unit()], "storage": battery(min_modules=1, max_modules=1, duration_h=5)}
    wind = {"a": np.r_[[50] * 19, [52] * 5]}
    case = history({"a": region}, {"a": 50}, wind, economics={"curtailment_cost_per_mwh": 7})
    bound = size_history(case).proof.bound
    assert bound == pytest.approx(1000 + 70 * YEAR)
    plan = judged(monkeypatch, case, bound, 1, charge=wind["a"] - 50)
    assert plan.operation.open_ended_bound == pytest.approx(1000) == plan.cost


def test_a_wrong_bound_is_an_error_that_keeps_what_was_computed(monkeypatch, tmp_path):
    # A faulty model: it pays 11 a MWh, where the verifier knows that it is 10.
    case, wrong = steady(), size_history(steady(fuel={"b": 11}))
    monkeypatch.setattr(under_bound, "size_history", lambda *_, **__: wrong)
    script(monkeypatch, lambda *_: {"unit_mw": hours(50)})
    with (
        pytest.raises(VerificationError, match=r"4,380,000 a year, under the bound.*is kept in"),
        under_bound.kept_if_under_bound(tmp_path),
    ):
        recommend(case, told(case), wrong, Sizing())
    assert not (tmp_path / "summary.json").exists()
    assert Plan.load(tmp_path / "under-bound").cost == 12_000 * YEAR
    assert (tmp_path / "under-bound" / "replays.csv").exists()
    with pytest.raises(VerificationError, match="fault in Tiestore"):
        judged(monkeypatch, case, wrong.proof.bound, unit_mw=hours(50))
