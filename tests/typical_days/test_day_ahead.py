import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.stats import binomtest
from systems import battery, hours, one_region, random_case, sized, unit

from tiestore.typical_days.day_ahead import days as replay_days
from tiestore.typical_days.day_ahead.record import replay
from tiestore.typical_days.day_ahead.scheduling import DayAheadOperator
from tiestore.typical_days.day_ahead.scores import replay_scores, share_interval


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
    # The day also half fills the battery, which starts empty.
    assert scores["realised_cost"] == pytest.approx(2000 + 365 * (24 * 50 + 10) * 10)


def test_a_surprise_meets_the_ramp_where_foresight_would_not():
    actual = [np.r_[[40] * 12, [70] * 12]]
    slow, spare = unit(ramp_mw_per_h=10), unit("spare", 50, min_mw=20, start_cost=100)
    record = replayed([slow, spare], 0, [hours(40)], actual)
    assert record["lost_mw"].values[0, 11:15, 0] == pytest.approx([0, 20, 10, 0])
    assert record["foresight_lost_mwh"].item() == 0


def test_energy_carries_over_midnight_but_not_over_a_gap():
    load = [hours(50), hours(50, h0=110)]
    assert lost_by_day(replayed([unit()], 2, load)) == pytest.approx([0, 0])
    assert lost_by_day(
        replayed([unit()], 2, load, dates=["2024-01-01", "2024-01-03"])
    ) == pytest.approx([0, 10])


def test_a_unit_that_stopped_before_midnight_stays_off_its_minimum_time():
    kind = unit(min_mw=40, min_down_h=5)
    record = replayed([kind], 0, [hours(50, h22=0, h23=0), hours(50)])
    assert lost_by_day(record) == pytest.approx([0, 3 * 50])


@pytest.fixture(scope="module")
def noisy():
    case = random_case(1, days=3)
    forecast = case.days["load_mw"].values - case.days["renewable_mw"].values.clip(max=30)
    actual = (forecast + np.random.default_rng(0).normal(0, 25, forecast.shape)).clip(min=0)
    fleet = sized(case, [2, 1]).with_capacity({("a", "battery"): 50, ("b", "battery"): 25})

    def run(actual):
        operator = DayAheadOperator(case.system, fleet, np.array([0.9, 0.9]), 200)
        days = operator.run(
            replay_days.real_days(case.system, inputs_of(forecast, actual, reserve=10))
        )
        return {name: np.concatenate([day[name] for day in days]) for name in days[0]}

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
    stored = np.array([6, 3]) + np.cumsum(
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
