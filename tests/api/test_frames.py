import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml
from histories import random_history
from systems import battery, hours, link, random_case, unit

import tiestore
from tiestore import Case, InputError

SYSTEM = {
    "regions": {"a": {}, "b": {"thermal": [unit()], "storage": battery()}},
    "links": [link()],
    "economics": {"discount_rate": 0, "years": 1},
}
TIME = pd.date_range("2024-10-26", periods=48, freq="h", name="time")
WIDE = pd.DataFrame(
    {("a", "wind_mw"): 5.0, ("b", "load_mw"): np.tile(hours(50, h18=125), 2)}, index=TIME
)
LONG = WIDE.stack(0).fillna(0).rename_axis(["time", "region"]).reset_index()


@pytest.mark.parametrize("draw", [random_case, random_history])
@pytest.mark.parametrize("seed", range(3))
def test_frames_give_the_case_that_their_files_give(tmp_path, draw, seed):
    draw(seed).save(tmp_path / "case.yaml")
    loaded = tiestore.load_case(tmp_path / "case.yaml")
    system = yaml.safe_load((tmp_path / "case.yaml").read_text())
    key = "hours" if loaded.is_history else "days"
    table = pd.read_csv(tmp_path / system[key]).sample(frac=1, random_state=seed)
    before = table.copy()
    case = Case.from_frames(system, **{key: table})
    assert case.system == loaded.system
    xr.testing.assert_allclose(case.days, loaded.days)
    pd.testing.assert_frame_equal(table, before)


@pytest.mark.parametrize(
    "frame",
    [
        LONG,
        LONG.set_index(["time", "region"]),
        LONG.set_index("time").rename_axis(None),
        LONG.astype({"time": str, "region": "category", "load_mw": "Int64"}),
        LONG.assign(time=LONG["time"].dt.tz_localize("Asia/Shanghai"), remark="dry"),
        LONG.assign(time=LONG["time"].dt.strftime("%Y-%m-%dT%H:%M+05:30")),
        WIDE,
        WIDE.swaplevel(axis=1),
    ],
)
def test_a_peak_20_mw_beyond_the_supply_takes_two_modules_in_any_shape(frame):
    plan = tiestore.size_case(Case.from_frames(SYSTEM, hours=frame))
    assert plan.sizes.storage_mwh == 20
    assert plan.cost == pytest.approx(2000 + 10 * 365 * (23 * 45 + 120))
    assert plan.regions["time"].iloc[0].startswith("2024-10-26 00:00")


def test_the_hour_that_autumn_repeats_is_kept_twice():
    time = pd.date_range("2024-10-26", periods=48, freq="h", tz="Europe/Berlin")
    system = {"regions": {"b": SYSTEM["regions"]["b"]}}
    case = Case.from_frames(system, hours=pd.DataFrame({"load_mw": 1, "pv_mw": 0}, time))
    assert not case.days["gap_h"].any()
    assert case.clock[25:29].tolist() == [1, 2, 2, 3]


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (LONG.rename(columns={"load_mw": "load"}), "no column 'load_mw'.*Did you mean 'load'"),
        (LONG.drop(columns="wind_mw"), "no column 'renewable_mw'"),
        (LONG.drop(index=7), "region 'b' has no row for 2024-10-26 03:00"),
        (pd.concat([LONG, LONG[:1]]), "row 96: region 'a' already has"),
        (LONG.replace(125, np.nan), "row 37: load_mw has no value"),
        (LONG.replace(125, np.inf), "row 37: load_mw is 'inf'"),
        (LONG.replace(125, "1,25"), "row 37: load_mw is '1,25'"),
        (LONG.assign(time=LONG["time"].dt.strftime("%d/%m/%Y %H:%M")), "row 0: time is '26/10"),
        (LONG.assign(time=range(96)), "row 0: time is '0'"),
        (LONG.assign(time=LONG["time"].mask(LONG.index == 3)), "row 3: time has no value"),
        (LONG.replace("b", "c"), "no region 'c'"),
        (WIDE.rename(columns={"a": "x", "b": "y"}), "a region and a series"),
        (LONG[:0], "not an empty one"),
        ("hours.csv", "not str"),
    ],
)
def test_a_bad_frame_is_refused_with_its_row(frame, message):
    with pytest.raises(InputError, match=f"^hours.*{message}"):
        Case.from_frames(SYSTEM, hours=frame)


def test_changes_take_a_scenarios_keys_and_leave_the_case_as_it_was():
    case = Case.from_frames(SYSTEM, hours=LONG)
    changed = case.with_changes(
        {"links.dc.max_mw": 0, "regions.*.storage.energy_cost_per_mwh": {"times": 3}}
    )
    plan = tiestore.size_case(changed)
    assert plan.evaluation.costs["storage"] == pytest.approx(30 * 300)
    assert case.system.links[0].max_mw == 100


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"links.dc.maximum": 1}, "Did you mean 'max_mw'"),
        ({"links.dc.max_mw": [1, 2]}, "this is a range"),
        ({"regions.b.storage.min_level": 2}, "min_level: 2 is above 1"),
        ({"regions.b.market": [{"max_mw": 5, "cost_per_mwh": "spot"}]}, "no series 'spot' for b"),
        ([("links.dc.max_mw", 1)], "expected keys"),
    ],
)
def test_a_bad_change_is_refused_by_its_key(changes, message):
    with pytest.raises(InputError, match=f"^changes: .*{message}"):
        Case.from_frames(SYSTEM, hours=LONG).with_changes(changes)
