"""The operator. Every plan here has passed the verifier, or `operated` would have raised."""

from pathlib import Path

import numpy as np
import pytest
from operated import PRICED, alone, history, operated, sized, told, weather, with_hour_ahead
from systems import battery, hours, link, unit

from tiestore.formats.case import Case
from tiestore.simulate.built_system import BuiltSystem
from tiestore.simulate.guide import seasonal_guide
from tiestore.simulate.replay import Replay
from tiestore.simulate.settings import Policy, Settings
from tiestore.sizing.foresight import cost_at
from tiestore.sizing.recommend.history_case import dates_of, on_days

GRID = str(Path(__file__).parents[1] / "three_bus.m")


def test_a_known_peak_is_met_as_far_as_the_battery_goes():
    case = alone([unit()], [hours(50, h18=115), hours(50, h18=135)], battery())
    plan, log = operated(case, 2)
    assert log["energy_short"].reshape(2, 24).sum(axis=1) == pytest.approx([0, 15])
    burnt_mwh = 46 * 50 + 115 + 135 - 15
    assert plan.summary["replayed_cost"] == pytest.approx(
        2000 + (burnt_mwh * 10 + 15 * 5000) * 182.5
    )


@pytest.mark.parametrize("notice_h", [0, 1, 3, 7])
def test_a_surprise_is_answered_after_the_notice_and_no_sooner(notice_h):
    spare = unit("spare", 50, min_mw=10, start_cost=100, notice_h=notice_h)
    case = alone([unit(), spare], np.r_[[60] * 10, [150] * 14])
    inputs = with_hour_ahead(told(case, alone([], hours(60)), memory=1), case)
    _, log = operated(case, inputs=inputs)
    assert log["energy_short"][:, 0] == pytest.approx(
        [0] * 10 + [50] * notice_h + [0] * (14 - notice_h)
    )


def test_the_free_output_before_the_first_hour_draws_no_energy_from_storage():
    case = alone([unit(ramp_mw_per_h=10, must_run=True)], hours(40), battery())
    _, log = operated(case, 8)
    assert log["output"] == pytest.approx(np.full((24, 1), 40))


def test_a_unit_stays_on_over_midnight_for_the_morning():
    peaker = unit("peaker", 12, min_mw=10, start_cost=5000, fuel={"b": 12, "c": 100})
    day = np.r_[[60] * 4, [150] * 14, [60] * 6]
    plan, log = operated(alone([unit(), peaker], [day] * 3))
    assert plan.summary["starts_per_year"] == 0
    assert log["unit_online"][:66].all()
    cheap = peaker | {"start_cost": 100}
    plan, log = operated(alone([unit(), cheap], [day] * 3))
    assert log["unit_online"][4:, 1].tolist() == (np.tile(day, 3) > 100)[4:].tolist()


def test_reserve_keeps_a_unit_online_that_the_forecast_does_not_need():
    case = alone([unit(count=2, min_mw=10, min_down_h=4, fuel={"b": 10, "c": 50})], [hours(90)] * 2)
    online = [
        operated(case, inputs=told(case, spread_mw=mw))[1]["unit_online"][30].sum()
        for mw in (0, 40)
    ]
    assert online == [1, 2]


def test_curtailed_wind_counts_as_upward_reserve():
    case = alone([unit(min_mw=10, min_down_h=4)], [hours(50)] * 2, renewable=200)
    _, log = operated(case, inputs=told(case, spread_mw=40))
    assert not log["unit_online"][4:].any()
    assert not log["energy_short"].any()


@pytest.mark.parametrize(("drop_share", "lost_mw"), [(0, 50), (0.9, 0)])
def test_a_unit_stays_online_against_a_wind_that_is_known_to_drop(drop_share, lost_mw):
    kind = unit(count=2, min_mw=10, min_down_h=8, fuel={"b": 10, "c": 50})
    steady = alone([kind], [hours(200)] * 2, renewable=150)
    case = alone([kind], [hours(200)] * 2, renewable=[hours(150), hours(150, h6=50)])
    _, log = operated(case, inputs=told(case, steady, drop_share=drop_share))
    assert log["energy_short"].sum() == pytest.approx(lost_mw)


def test_few_units_go_deep_and_only_when_nothing_else_gives_way():
    fatigue = {"unit_cost": 1e6, "cycles_polynomial": [1000]}
    kind = unit(count=3, must_run=True, min_mw=40, deep_min_mw=20, fatigue=fatigue)
    _, log = operated(alone([kind], hours(130, h5=105), renewable=30))
    assert sorted(log["unit_mw"][5]) == pytest.approx([25, 40, 40])
    assert log["unit_mw"][6] == pytest.approx([40, 40, 40])
    assert log["curtailed"][5:7, 0] == pytest.approx([30, 20])


def test_storage_earns_a_known_spread_in_prices():
    market = {"max_mw": 200, "cost_per_mwh": [10] * 12 + [50] * 12}
    plan, _ = operated(alone([], [hours(50)] * 3, battery(), market=market), 4)
    bought = 3 * (50 * 12 * (10 + 50) - 40 * (50 - 10))
    assert plan.summary["costs"]["market"] == pytest.approx(bought * 365 / 3, rel=1e-6)


def test_a_battery_that_ages_is_left_empty_until_it_is_needed():
    case = alone(
        [unit()], [hours(50), hours(50, h18=110)], battery(ageing={}, energy_cost_per_mwh=1e5)
    )
    case = Case(case.system.changed(economics={"years": 15}), case.days)
    (_, thrifty), (_, careful) = operated(case, 4), operated(case, 4, keeps_full=True)
    assert thrifty["energy"].mean() < careful["energy"].mean()
    assert thrifty["energy_short"].sum() == careful["energy_short"].sum() == 0


def test_what_a_peak_did_not_use_is_let_out_of_a_battery_that_ages():
    offer = battery(ageing={}, energy_cost_per_mwh=1e5)
    forecast = alone([unit()], [hours(50, h18=115), *[hours(50)] * 14], offer)
    case = alone([unit()], [hours(50)] * 15, offer)
    case = Case(case.system.changed(economics={"years": 15}), case.days)
    _, log = operated(case, 4, told(case, forecast))
    assert log["energy"][17, 0] >= 15 - 1e-6
    assert log["energy"][24 * 12, 0] == pytest.approx(0, abs=0.1)


def test_charging_is_not_put_off_beyond_the_schedule():
    case = alone([unit()], [hours(95, h18=130)] * 2, battery())
    _, log = operated(case, 8)
    assert (log["energy"] >= log["aim_mwh"] - 1e-6).all()
    assert not log["energy_short"].any()


def exporting(days, base=(), receiving=(), **terms):
    regions = {
        "a": {"thermal": [unit(price=20)], "storage": battery(), **dict(base)},
        "b": {"market": {"max_mw": 300, "cost_per_mwh": 30}, **dict(receiving)},
    }
    wind = {"a": weather(days, 1, 50, 30)}
    return history(regions, {"b": 200}, wind, links=[link(**terms)], **PRICED)


@pytest.mark.parametrize("mean_mw", [30, 70])
def test_a_contract_is_met_to_the_mwh_at_little_more_than_foresight_pays(mean_mw):
    case = exporting(30, annual_energy_mwh=8760 * mean_mw, loss=0.05, ramp_mw_per_h=30)
    plan, log = operated(case)
    assert log["flow"].mean() == pytest.approx(mean_mw, abs=1e-3)
    assert plan.summary["replayed_cost"] < 1.06 * cost_at(case, [sized(case)])[0].cost


@pytest.mark.parametrize(
    "terms",
    [
        {"base": {"thermal": [unit(price=45)]}, "min_annual_energy_mwh": 8760 * 70},
        {"base": {"rules": {"min_renewable_share": 0.7}}},
        {"receiving": {"hydro": {"max_mw": 80, "min_mw": 5, "annual_energy_mwh": 8760 * 20}}},
    ],
)
def test_a_yearly_rule_that_binds_is_met_with_little_to_spare(terms):
    plan, _ = operated(exporting(30, **terms))
    (rule,) = plan.summary["rules"]
    assert plan.summary["meets_rules"]
    assert rule["value"] == pytest.approx(rule["limit"], rel=0.05)


def test_a_limit_on_curtailment_makes_dear_storage_work():
    def curtailed(**rules):
        offer = battery(variable_om_per_mwh=25, round_trip_efficiency=0.8)
        case = alone([unit()], [hours(50)] * 20, offer, hours(20, h11=90, h12=90), rules=rules)
        return operated(case, 8)[0].summary["approval"]["curtailed_share"]

    assert curtailed() == pytest.approx(80 / 620, abs=0.01)
    assert 0.04 < curtailed(max_curtailed_share=0.06) <= 0.06


def test_a_rule_out_of_reach_is_owned_up_to_and_sheds_no_load():
    plan, _ = operated(
        alone([unit()], [hours(50)] * 9, renewable=10, rules={"min_renewable_share": 0.5})
    )
    assert plan.summary["missed_rules"] == ["regions.a.rules.min_renewable_share"]
    assert plan.summary["lost_mwh_per_year"] == 0


def test_a_line_holds_back_the_cheap_unit():
    network = {"file": GRID, "rating_scale": 0.5}
    case = alone([unit(bus=1), unit("near", 30, bus=3)], [hours(90)] * 2, network=network)
    plan, log = operated(case)
    # Two thirds of what bus 1 sends takes the line of 50 MW.
    assert log["unit_mw"] == pytest.approx(np.tile([75, 15], (48, 1)))
    assert not plan.summary["breaches_mwh"]


def test_added_wind_and_units_are_run():
    more = {"wind": {"cost_per_mw": 1, "max_mw": 50, "installed_mw": 20}}
    case = alone(
        [unit(count=0, candidate={"cost_per_mw": 1, "max_units": 2})],
        hours(150),
        renewable=10,
        candidates=more,
    )
    case = Case(case.system, case.days.assign(wind_mw=case.days["renewable_mw"]))
    sizes = sized(case, units={"a": 2}, wind={"a": 40.0})
    log = Replay.run(case, told(case), sizes, Policy(0.9)).log
    assert log["unit_mw"] == pytest.approx(np.full((24, 2), 60))


def random_system(seed, days=4):
    """The actual history and its forecast, with most features and at a random scale."""
    random = np.random.default_rng(seed)
    mw = float(random.choice([1e-3, 1, 300]))

    def pick(*options):
        return options[random.integers(len(options))]

    def kind(name):
        return {
            "name": name,
            "count": pick(1, 2, 4),
            "max_mw": 60 * mw,
            "min_mw": 25 * mw,
            "deep_min_mw": pick(None, 20 * mw),
            "oil_min_mw": pick(None, 10 * mw),
            "ramp_mw_per_h": pick(8, 20, 90) * mw,
            "ramps": pick({}, {"deep": {"up_mw_per_h": 4 * mw, "down_mw_per_h": 3 * mw}}),
            "start_ramp_mw": pick(None, 60 * mw),
            "min_up_h": pick(0, 3, 30),
            "min_down_h": pick(1, 5, 14),
            "notice_h": pick(None, 0, 2),
            "must_run": pick(False, False, False, True),
            "start_cost": pick(0, 300, 9000) * mw,
            "fuel": {"a": 0.02 / mw, "b": pick(10, 25), "c": 100 * mw},
        }

    def offer(name):
        keys = {"min_level": 0.1, "round_trip_efficiency": 0.8, "ageing": pick(None, {})}
        return battery(name=name, module_mwh=20 * mw, duration_h=pick(1, [2, 6]), **keys)

    def region():
        return {
            "thermal": [kind(name) for name in pick("", "x", "xy")],
            "storage": [offer(name) for name in pick("", "p", "pq")],
            "fixed": pick([], {"name": "river", "mw": 10 * mw}),
            "market": pick([], {"max_mw": 50 * mw, "cost_per_mwh": [-5] * 6 + [40] * 18}),
        }

    names = pick("a", "ab", "abc")
    links = [
        link(name=end, to=end, max_mw=80 * mw, min_mw=pick(-80, 0, 10) * mw, loss=pick(0, 0.06))
        | {"ramp_mw_per_h": pick(None, 15 * mw), "blocks": pick([], [[22, 5], [9, 14]])}
        for end in names[1:]
    ]
    sections = {
        "links": links,
        "planning": {"sharing": pick("none", "deliverable", "unlimited")},
        "economics": {
            "lost_load_cost_per_mwh": pick(None, 2000),
            "curtailment_cost_per_mwh": pick(0, 300),
        },
    }
    regions = {name: region() for name in names}

    def series(offset, mean, swing):
        return {
            name: weather(days, 9 * seed + offset + at, mean, swing) * mw
            for at, name in enumerate(names)
        }

    load = series(0, 90, 25)
    actual, forecast = (
        history(regions, load, series(offset, 60, 50), **sections) for offset in (3, 6)
    )
    return actual, with_hour_ahead(told(actual, forecast, 15 * mw), actual)


@pytest.mark.parametrize("seed", range(10))
def test_any_system_is_run_within_every_limit_even_across_a_gap(seed):
    case, inputs = random_system(seed)
    plan, log = operated(on_days(case, np.delete(dates_of(case), 2)), 2, inputs)
    assert plan.summary["hours"] == len(log["energy"]) == 72


@pytest.mark.parametrize("seed", [1, 4])
def test_changing_later_hours_and_forecasts_changes_no_earlier_decision(seed):
    case, inputs = random_system(seed)
    changed, other = case.days.copy(deep=True), inputs.copy(deep=True)
    changed["load_mw"][:, 24 + 14 :] *= 0.7
    changed["renewable_mw"][:, 24 + 14 :] *= 0.4
    for name in ("forecast_mw", "above_mw"):
        other[name][{"day": slice(2, None)}] *= 1.3
    later = Case(case.system, changed)
    guide = seasonal_guide(BuiltSystem(case, sized(case, 2)), Settings())
    before, after = (
        Replay.run(each, with_hour_ahead(given, each), sized(case, 2), Policy(0.9), guide).log
        for each, given in ((case, inputs), (later, other))
    )
    assert np.array_equal(before.pop("first_mwh"), after["first_mwh"])
    for name in before:
        assert np.array_equal(before[name][: 24 + 14], after[name][: 24 + 14]), name
    assert any(not np.array_equal(before[name][24 + 14], after[name][24 + 14]) for name in before)
