import numpy as np
import pytest
from operated import history, told
from systems import battery, hours, sized, unit

from tiestore.formats.case import Case
from tiestore.formats.hours_table import hours_dataset
from tiestore.report.recommendation import describe_recommendation
from tiestore.results.answer import Optimised
from tiestore.results.plan import Plan
from tiestore.results.proof import Proof
from tiestore.schema.sizing import Sizing
from tiestore.simulate.settings import Policy
from tiestore.sizing.bound import size_history
from tiestore.sizing.recommend.designs import on_the_same_terms
from tiestore.sizing.recommend.moves import Moves
from tiestore.sizing.recommend.recommendation import recommend
from tiestore.sizing.recommend.targets import days_served, size_for_targets
from tiestore.sizing.recommend.trials import trials_of
from tiestore.sizing.recommend.years import year_spans
from tiestore.studies.sizing import curve_table, years_table
from tiestore.verify import verify

ONE_LEVEL = Sizing(confidence=[0.9])
PRICED = {"economics": {"lost_load_cost_per_mwh": 1000}}


def peaky(peaks, offer=None, **sections):
    """A day for each peak, which passes the unit's 100 MW by that much for an hour."""
    region = {"thermal": [unit()], "storage": offer or battery()}
    return history({"a": region}, {"a": [hours(50, h18=100 + mw) for mw in peaks]}, **sections)


def surprised(most=30, **sections):
    """Foresight ramps up for the step in time. The operator is 30, 20 and 10 MW behind."""
    region = {
        "thermal": [unit(ramp_mw_per_h=10, must_run=True)],
        "storage": battery(max_modules=most),
    }
    load = np.r_[[40] * 6, [80] * 6, 70, 60, 50, [40] * 9]
    case = history({"a": region}, {"a": load}, **sections)
    return case, told(case, history({"a": region}, {"a": 40}), spread_mw=30, memory=1)


def recommended(*arguments):
    found = recommend(*arguments)
    return found.plan, found.replays


def modules(plan):
    return plan.summary["storage"]["a"]["modules"]


def test_with_true_forecasts_the_bound_is_recommended_and_reached(tmp_path):
    case = peaky([20, 40], **PRICED)
    plan, replays = recommended(case, told(case), size_history(case), ONE_LEVEL)
    assert modules(plan) == 4
    assert plan.summary["replayed_cost"] == pytest.approx(plan.summary["bound"], rel=1e-5)
    assert replays["cost"].min() == pytest.approx(replays.query("is_recommended")["cost"].item())
    plan.save(tmp_path)
    assert verify(case, Plan.load(tmp_path)).ok
    assert "2 days of weather are very thin" in describe_recommendation(plan.answer, None, tmp_path)

    small = Optimised(proof=Proof(status="optimal"), sizes=sized(case, 1))
    beside = on_the_same_terms(case, told(case), small, plan.answer)
    assert beside.summary["lost_mwh_per_year"] == pytest.approx((10 + 30) * 365 / 2)


@pytest.mark.parametrize("sections", [PRICED, {}, {"reliability": {"max_lost_share": 0.001}}])
def test_a_surprise_needs_more_storage_than_foresight_does(sections):
    case, inputs = surprised(**sections)
    bound = size_history(case)
    plan, _ = recommended(case, inputs, bound, ONE_LEVEL)
    assert modules(bound) < modules(plan)
    assert plan.summary["meets_rules"] and plan.summary["lost_mwh_per_year"] == 0
    assert plan.summary["replayed_cost"] > plan.summary["bound"]


def test_it_says_so_when_no_size_meets_the_cap(tmp_path):
    case, inputs = surprised(3, reliability={"max_lost_share": 0.001})
    plan, _ = recommended(case, inputs, size_history(case), ONE_LEVEL)
    assert (modules(plan), plan.summary["missed_rules"]) == (3, ["reliability.max_lost_share"])
    assert describe_recommendation(plan.answer, None, tmp_path).startswith("NO SIZE")


def test_no_replays_and_no_bound_each_leave_the_bound_as_it_is(tmp_path):
    case = peaky([20], **PRICED)
    plan, replays = recommended(case, None, size_history(case), Sizing(replays=0))
    assert (plan.kind, modules(plan), plan.summary["replayed_cost"], len(replays)) == (
        "bound",
        2,
        None,
        0,
    )
    case = peaky([500])
    plan, _ = recommended(case, told(case), size_history(case), ONE_LEVEL)
    assert "no recommendation.\nStatus  infeasible" in describe_recommendation(
        plan.answer, None, tmp_path
    )


def test_more_cores_give_the_same_answer():
    case = peaky([20, 40], **PRICED)
    bound, few = size_history(case), Sizing(confidence=[0.9], replays=4)
    one, two = (recommend(case, told(case), bound, few, threads).replays for threads in (1, 2))
    assert len(one) >= 3 and one.equals(two)


def test_moves_keep_whole_modules_within_their_limits():
    offers = [
        battery(name="big", module_mwh=90, max_modules=2),
        battery(name="small", min_modules=1),
    ]
    case = peaky([0], offer=offers)
    origin = sized(case, [1, 9])
    moves = Moves(case, origin)
    totals = [moves.with_total(mwh).storage_mwh for mwh in (0, 230, 400, np.inf)]
    assert totals == [10, 230, 400, 480]
    assert [move.at(1).storage_mwh for move in moves.to_save(0)] == pytest.approx([180], abs=10)


def test_a_step_of_the_total_leaves_out_a_technology_that_is_not_built():
    case = peaky([0], offer=[battery(name="big", module_mwh=90), battery(name="small")])

    def stepped(modules):
        sizes = Moves(case, sized(case, [modules, 0])).total.at(1)
        return [size.count for size in sizes.storage.values()]

    assert (stepped(5), stepped(1)) == ([6, 0], [1, 2])


def test_the_least_storage_for_each_share_of_days():
    case = peaky([0, 45, 5, 25, 75], offer=battery(max_modules=7))
    with trials_of(case, told(case)) as trials:
        found = size_for_targets(trials, [0.2, 0.6, 1.0], Policy(0.9, keeps_full=True))
    assert [each.trial.sizes.storage["a", "battery"].count for each in found] == [0, 3, 7]
    assert [days_served(each.trial) for each in found] == [0.2, 0.6, 0.8]
    assert [each.is_reached for each in found] == [True, True, False]


def on_dates(case, dates):
    times = (
        np.array(dates, "datetime64[D]")[:, None] + np.arange(24).astype("timedelta64[h]")
    ).ravel()
    load = np.resize(case.days["load_mw"].values, (len(times), 1))
    return Case(
        case.system, hours_dataset(times, ["a"], {"load_mw": load, "renewable_mw": 0 * load})
    )


def test_years_run_from_the_first_day_and_a_stub_joins_the_last():
    dates = np.arange("2019-07-15", "2021-09-01", dtype="datetime64[D]")
    spans = year_spans(on_dates(peaky([0]), dates))
    assert [(str(each[0]), str(each[-1])) for each in spans] == [
        ("2019-07-15", "2020-07-14"),
        ("2020-07-15", "2021-08-31"),
    ]


def test_sizes_from_a_mild_year_fail_in_a_hard_one(monkeypatch):
    monkeypatch.setattr("tiestore.sizing.recommend.years._LEAST_DAYS", 1)
    case = on_dates(
        peaky([20, 50], battery(energy_cost_per_mwh=5000), **PRICED), ["2020-01-01", "2021-01-01"]
    )
    bound = size_history(case)
    table = years_table(case, bound, by_year=True)
    assert (table["own_mwh"].tolist(), table["without_mwh"].tolist()) == ([20, 50], [50, 20])
    assert table["without_lost_mwh"].tolist() == pytest.approx([0, 30 * 365], abs=0.01)
    curve = curve_table(case, bound.optimised)
    assert curve["storage_mwh"][curve["cost"].idxmin()] == 50


def test_with_no_storage_on_offer_an_unseen_ramp_calls_for_a_unit():
    quick = unit("quick", 20, count=0, candidate={"cost_per_mw": 10_000, "max_units": 3})
    region = {"thermal": [unit(ramp_mw_per_h=10, must_run=True), quick]}
    windy = {"a": np.r_[[60] * 12, [0] * 12]}
    case = history({"a": region}, {"a": 80}, windy, **PRICED)
    bound = size_history(case)
    plan, _ = recommended(
        case, told(case, history({"a": region}, {"a": 80}, {"a": 60})), bound, ONE_LEVEL
    )
    assert [each.summary["added"]["units"]["a"]["quick"] for each in (bound, plan)] == [0, 1]
