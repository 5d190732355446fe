"""The operator with sales, obligations and outages that are known in advance."""

import numpy as np
import pytest
from operated import PRICED, history, operated, told, weather
from systems import battery, hours, link, unit

from tiestore.formats.case import Case

DAYS = 14
NOTHING = np.zeros((DAYS, 24))
DEAR = unit("gas", 100, max_mw=100)


def first_day(case):
    return case.days["time"].values[0].astype("datetime64[D]")


def out(case, first_h, last_h, **keys):
    start = first_day(case)
    first, last = (f"{start + np.timedelta64(each, 'h')}:00" for each in (first_h, last_h))
    return {"first": first, "last": last, **keys}


def promising(wind, **terms):
    """The contract pays less than the spot market, so only its obligation is served."""
    sales = [
        {"name": "contract", "max_mw": 20, "price_per_mwh": 10, "obligations": terms},
        {"name": "spot", "max_mw": 500, "price_per_mwh": 50},
    ]
    return history({"a": {"sales": sales}}, {"a": NOTHING}, {"a": wind})


@pytest.mark.parametrize("per", ["day", "week", "year"])
@pytest.mark.parametrize("penalty", [None, 200])
def test_an_obligation_is_met_with_little_to_spare(per, penalty):
    case = promising(weather(DAYS, 1, 40, 12), share=0.5, per=per, penalty_per_mwh=penalty)
    plan, _ = operated(case)
    (promised,) = plan.evaluation.sales[0].obligations
    assert all(0.5 - 1e-6 <= each.share_met < 0.56 for each in promised.periods)
    assert plan.operation.meets_rules and plan.evaluation.is_for_profit


def test_a_penalty_that_is_cheaper_than_serving_is_paid():
    plan, _ = operated(promising(NOTHING + 40, share=0.5, per="week", penalty_per_mwh=30))
    assert plan.evaluation.costs["penalties"] == pytest.approx(10 * 8760 * 30)


def test_a_lull_that_was_not_foreseen_is_made_up_later_in_its_period():
    forecast = promising(NOTHING + 40, share=0.6, penalty_per_mwh=200)
    wind = NOTHING + 40 * (np.arange(DAYS)[:, None] // 2 != 1)
    case = promising(wind, share=0.6, penalty_per_mwh=200)
    plan, _ = operated(case, inputs=told(case, forecast))
    assert plan.evaluation.sales[0].obligations[0].short_mwh == 0


def test_load_comes_before_a_sale_that_pays_more_than_lost_load_costs():
    region = {"thermal": [unit()], "sales": {"max_mw": 50, "price_per_mwh": 9000}}
    _, log = operated(history({"a": region}, {"a": NOTHING + hours(80, h18=120)}, **PRICED))
    assert log["energy_short"].sum() == pytest.approx(DAYS * 20)
    assert -log["supplied"].sum() == pytest.approx(DAYS * 23 * 20)


def test_a_warranty_is_never_overdrawn_and_is_kept_for_the_dearest_hours():
    prices = hours(10, h8=60, h19=200).tolist()
    store = battery(max_modules=0, existing_mwh=10, existing_mw=10, max_cycles_per_year=365)
    region = {"storage": store, "sales": {"max_mw": 100, "price_per_mwh": prices}}
    _, log = operated(history({"a": region}, {"a": NOTHING}, {"a": NOTHING + 20}))
    by_clock = log["discharge"].reshape(DAYS, 24).sum(axis=0)
    assert by_clock.sum() <= DAYS * 10 + 1e-6
    assert by_clock[19] > 0.85 * DAYS * 10


@pytest.mark.parametrize("must_run", [False, True])
def test_a_slow_unit_comes_down_in_time_for_its_outage_and_returns(must_run):
    slow = {"count": 2, "max_mw": 40, "min_mw": 10, "ramp_mw_per_h": 10, "must_run": must_run}
    coal = unit("coal", min_up_h=6, min_down_h=6, notice_h=2, **slow)
    plain = history({"a": {"thermal": [coal, DEAR]}}, {"a": NOTHING + 70}, **PRICED)
    outages = [out(plain, 0, 3), out(plain, 50, 50), out(plain, 100, 130, count=2)]
    case = plain.with_changes({"regions.a.thermal.coal.dated_outages": outages})
    _, log = operated(case)
    online = log["unit_online"][:, :2].sum(axis=1)
    assert online[[0, 50, 100, 130, 99, 140]].tolist() == [1, 1, 0, 0, 2, 2]
    assert not log["energy_short"].any()


def test_a_stepped_link_ramps_down_before_its_poles_go_out():
    tie = link(min_mw=40, max_mw=80, ramp_mw_per_h=10, blocks=[[8, 11]], poles=2)
    regions = {"a": {"thermal": [unit()]}, "b": {"thermal": [DEAR]}}
    plain = history(regions, {"b": NOTHING + 80}, links=[tie], **PRICED)
    case = plain.with_changes({"links.dc.dated_outages": [out(plain, 34, 34, count=2)]})
    _, log = operated(case)
    assert log["flow"][28:39, 0] == pytest.approx([40, 30, 20, 10, 0, 0, 0, 0, 10, 20, 30])


def test_scaled_forecasts_run_as_those_of_a_larger_system():
    def system(load, wind, **scales):
        region = {
            "thermal": [unit("coal", min_mw=20, count=2), DEAR],
            "storage": battery(),
            **scales,
        }
        return history({"a": region}, {"a": load}, {"a": wind}, **PRICED)

    load, wind, guess = (
        weather(4, seed, *of) for seed, of in enumerate([(60, 9), (20, 9), (20, 9)])
    )
    small, large = system(load, wind), system(2 * load, 2 * wind)
    scaled = Case(system(load, wind, load_scale=2, renewable_scale=2).system, small.days)
    _, as_large = operated(large, 3, told(large, system(2 * load, 2 * guess), 10.0))
    _, as_scaled = operated(scaled, 3, told(small, system(load, guess), 5.0))
    assert as_scaled["output"] == pytest.approx(as_large["output"], abs=1e-4)
