import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.stats import binomtest
from systems import battery, hours, one_region, random_case, sized, unit

from tiestore.errors import VerificationError
from tiestore.simulate.built_system import BuiltSystem
from tiestore.simulate.guide import seasonal_guide
from tiestore.simulate.replay import Replay
from tiestore.simulate.settings import DAY_AHEAD
from tiestore.studies.held_out import days as replay_days
from tiestore.studies.held_out.record import replay
from tiestore.studies.held_out.scores import replay_scores, share_interval


def inputs_of(forecast, actual=None, dates=None, reserve=0.0, is_test=False):
    """Load by (day, hour), or by (day, hour, region); no wind or PV."""
    forecast = np.atleast_3d(np.array(forecast, float))
    actual = forecast if actual is None else np.atleast_3d(np.array(actual, float))
    count, _, regions = forecast.shape
    dims, zero = ("day", "hour", "region"), 0 * forecast
    return xr.Dataset(
        {
            "forecast_load_mw": (dims, forecast),
            "actual_load_mw": (dims, actual),
            "forecast_renewable_mw": (dims, zero),
            "actual_renewable_mw": (dims, zero),
            "reserve_up_mw": (dims, zero + reserve),
            "reserve_down_mw": (dims, zero),
            "persistence": ("region", [0.9] * regions),
            "season_days": ("season_name", [365.0]),
        },
        {
            "day": pd.to_datetime(dates) if dates else pd.date_range("2024-01-01", periods=count),
            "region": ["a", "b"][:regions],
            "season_name": ["all"],
            "season": ("day", ["all"] * count),
            "is_test": ("day", np.broadcast_to(is_test, count)),
        },
    )


def replayed(thermal, modules, *arguments, **keys):
    case = one_region(thermal, 0, battery())
    return replay(case.system, sized(case, modules), inputs_of(*arguments, **keys))


def lost_by_day(record):
    return record["lost_mw"].sum(["hour", "region"]).values.tolist()


def test_a_known_peak_is_met_as_far_as_the_battery_goes():
    record = replayed([unit()], 2, [hours(50, h18=115), hours(50, h18=135)])
    assert lost_by_day(record) == pytest.approx([0, 15])
    scores = replay_scores(record)
    assert (scores["days_served"], scores["hours_served"]) == pytest.approx((1 / 2, 47 / 48))
    assert (
        scores["lost_mwh_per_year"]
        == scores["foresight_lost_mwh_per_year"]
        == pytest.approx(15 * 365 / 2)
    )


def test_realised_cost_is_storage_plus_the_fuel_burnt():
    scores = replay_scores(replayed([unit()], 2, [hours(50)]))
    assert scores["realised_cost"] == pytest.approx(2000 + 365 * 24 * 50 * 10)


def test_a_surprise_meets_the_ramp_where_foresight_would_not():
    actual = [np.r_[[40] * 12, [70] * 12]]
    slow, spare = unit(ramp_mw_per_h=10), unit("spare", 50, min_mw=20, start_cost=100)
    record = replayed([slow, spare], 0, [hours(40)], actual)
    assert record["lost_mw"].values[0, 11:15, 0] == pytest.approx([0, 20, 10, 0])
    assert record["foresight_lost_mwh"].item() == 0


def test_each_day_begins_with_storage_half_full():
    load = [hours(50), hours(50, h0=115)]
    for dates in (None, ["2024-01-01", "2024-01-03"]):
        assert lost_by_day(replayed([unit()], 2, load, dates=dates)) == pytest.approx([0, 5])


def test_no_unit_starts_that_the_day_before_did_not_order():
    spare = unit("spare", 50, min_mw=20, start_cost=100, notice_h=0, fuel={"b": 50, "c": 10})
    surprise = [np.r_[[40] * 12, [120] * 12], hours(120)]
    record = replayed([unit(), spare], 0, [hours(40), hours(120)], surprise)
    assert lost_by_day(record) == pytest.approx([12 * 20, 0])


@pytest.mark.parametrize(("conservatism_h", "lost_mwh"), [(1, 4 * 10 - 20), (24, 0)])
def test_reserve_is_held_by_the_plans_own_rule(conservatism_h, lost_mwh):
    """Storage that must sustain its reserve for one hour only lets the second unit stop."""
    spare = unit("spare", 50, min_mw=5, fuel={"b": 50, "c": 10})
    case = one_region([unit(), spare], 0, battery(), planning={"conservatism_h": conservatism_h})
    actual = [np.r_[[100] * 20, [110] * 4], hours(50)]
    inputs = inputs_of([hours(100), hours(50)], actual, reserve=10)
    assert lost_by_day(replay(case.system, sized(case, 4), inputs))[0] == pytest.approx(lost_mwh)


def test_a_schedule_that_breaks_a_rule_is_refused(monkeypatch):
    def too_high(*arguments):
        found = run(*arguments)
        found.log["unit_mw"][5] += 1
        return found

    run = Replay.run
    monkeypatch.setattr(Replay, "run", too_high)
    with pytest.raises(VerificationError, match="05:00: supply and load differ"):
        replayed([unit()], 2, [hours(50)])


def test_a_unit_that_stopped_before_midnight_stays_off_its_minimum_time():
    kind = unit(min_mw=40, min_down_h=5)
    record = replayed([kind], 0, [hours(50, h22=0, h23=0), hours(50)])
    assert lost_by_day(record) == pytest.approx([0, 3 * 50])


@pytest.fixture(scope="module")
def noisy():
    case = random_case(1, days=3)
    forecast = case.days["load_mw"].values - case.days["renewable_mw"].values.clip(max=30)
    actual = (forecast + np.random.default_rng(0).normal(0, 25, forecast.shape)).clip(min=0)
    sizes = sized(case, [2, 1]).with_capacity({("a", "battery"): 50, ("b", "battery"): 25})
    history = replay_days.history_of(case.system, inputs_of(forecast, actual))
    guide = seasonal_guide(BuiltSystem(history, sizes), DAY_AHEAD.settings)

    def run(actual):
        inputs = inputs_of(forecast, actual, reserve=10)
        own = replay_days.history_of(case.system, inputs)
        log = Replay.run(own, inputs, sizes, DAY_AHEAD, guide).log
        return log | {"output": log["unit_mw"], "online": log["unit_online"]}

    return case.system, actual, run


def test_changing_a_later_hour_changes_no_earlier_decision(noisy):
    _, actual, run = noisy
    changed = actual.copy()
    changed[1, 14:] += 60
    changed[2] *= 0.5
    before, after = run(actual), run(changed)
    for name in before:
        assert np.array_equal(before[name][: 24 + 14], after[name][: 24 + 14]), name
    assert not np.array_equal(before["output"][24 + 14], after["output"][24 + 14])


def test_a_replay_obeys_the_physics_across_days(noisy):
    system, actual, run = noisy
    done, efficiency = run(actual), 0.9**0.5
    supply = done["output"] @ [[1, 0], [1, 0], [0, 1]] + done["flow"] * [-1, 1]
    supply += done["discharge"] - done["charge"] + done["energy_short"] - done["energy_surplus"]
    assert supply == pytest.approx(actual.reshape(-1, 2), abs=1e-5)
    stored = np.array([28, 14]) + np.cumsum(
        done["charge"] * efficiency - done["discharge"] / efficiency, axis=0
    )
    assert done["energy"] == pytest.approx(stored, abs=1e-5)
    assert ((stored > np.array([6, 3]) - 1e-5) & (stored < np.array([50, 25]) + 1e-5)).all()
    assert np.minimum(done["charge"], done["discharge"]).max() < 1e-3
    assert np.abs(np.diff(done["flow"], axis=0)).max() <= 40 + 1e-5
    for index, region in enumerate("aab"):
        (kind,), online = system.regions[region].thermal, done["online"][:, index].round()
        limit = np.where(np.diff(online), kind.start_mw, kind.ramp_mw_per_h)
        assert (np.abs(np.diff(done["output"][:, index])) <= limit + 1e-5).all()
        changes = np.flatnonzero(np.diff(online)) + 1
        assert (
            np.diff(changes) >= np.where(online[changes[:-1]], kind.min_up_h, kind.min_down_h)
        ).all()


def test_days_far_apart_give_wilsons_interval():
    served, dates = (
        np.r_[np.ones(18), 0, 0],
        pd.date_range("2024-01-01", periods=20, freq="30D").values,
    )
    assert share_interval(served, dates) == pytest.approx(
        binomtest(18, 20).proportion_ci(method="wilson")
    )


def test_the_interval_covers_the_truth_when_bad_days_come_in_spells():
    random, dates = np.random.default_rng(0), pd.date_range("2024-01-01", periods=200).values
    ours = naive = 0
    for _ in range(200):
        served = (random.uniform(size=50) < 0.8).repeat(4)
        low, high = share_interval(served.astype(float), dates)
        ours += low <= 0.8 <= high
        low, high = binomtest(int(served.sum()), 200).proportion_ci(method="wilson")
        naive += low <= 0.8 <= high
    assert ours >= 180 > 160 > naive


def test_batches_hold_every_test_day_once_and_cut_no_run():
    dates = ["2024-01-01", "2024-01-02", "2024-01-03", "2024-02-01", "2024-03-01", "2024-03-02"]
    inputs = inputs_of([hours()] * 6, dates=dates, is_test=[False, *[True] * 5])
    batches = [
        replay_days.test_batch(inputs, batch, 2)["day"].dt.month.values.tolist() for batch in (0, 1)
    ]
    assert batches == [[1, 1, 2], [3, 3]]
