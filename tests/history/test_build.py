"""From a config and its files to days of 24 hours."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tiestore.errors import InputError
from tiestore.formats.files import read_dataset, write_dataset
from tiestore.history import named_series
from tiestore.history.build import build_history
from tiestore.history.sources import source_files
from tiestore.schema.history import History
from tiestore.schema.reading import validate

ALL_YEAR = {"year": list(range(1, 13))}
LOAD = {"file": "a.csv", "column": "load"}


def frame(start="2023-01-01", days=50, freq="h", zone="UTC"):
    end = pd.Timestamp(start) + pd.Timedelta(days=days)
    times = pd.date_range(start, end, freq=freq, tz=zone, inclusive="left", name="time")
    return pd.DataFrame({"load": 100.0 + np.arange(len(times))}, times)


def configure(region, **keys):
    content = {"timezone": "UTC", "seasons": ALL_YEAR, "regions": {"r": region}, **keys}
    return validate(History, content, "config.yaml")


@pytest.fixture
def build(tmp_path):
    def run(tables, region=None, **keys):
        for name, table in (tables if isinstance(tables, dict) else {"a.csv": tables}).items():
            table.to_csv(tmp_path / name)
        history, quality = build_history(configure(region or {"load": LOAD}, **keys), tmp_path)
        return history, quality.set_index("series")

    return run


def power(history, series="load"):
    return history["power_mw"].sel(series=series, region="r")


@pytest.mark.parametrize("covariates", [{}, {"温度": LOAD}])
def test_the_dataset_survives_its_file(build, tmp_path, covariates):
    regions = {"z": {"wind": LOAD, "covariates": covariates}, "a": {"load": LOAD}}
    history, _ = build(frame(), regions=regions)
    assert history["region"].values.tolist() == ["a", "z"]
    assert history["covariate_region"].values.tolist() == ["z"] * len(covariates)
    assert (history["power_mw"].sel(series="load", region="z") == 0).all()
    write_dataset(tmp_path / "history.nc", history)
    xr.testing.assert_identical(read_dataset(tmp_path / "history.nc"), history)


def test_a_leap_year_with_both_clock_changes(build):
    table = frame("2024-01-01", 366, zone="Europe/Berlin")
    seasons = {"wet": [11, 12, 1, 2], "dry": [3, 4, 5, 6, 7, 8, 9, 10]}
    history, quality = build(table, timezone="Europe/Berlin", seasons=seasons)
    assert history.sizes["day"] == 366
    assert history["season_days"].to_series().to_dict() == {"wet": 120, "dry": 245}
    assert quality.loc["load", ["hours_read", "hours_interpolated"]].tolist() == [8784, 0]
    for day, steps in (("2024-03-31", [0, 1, 1.5, 2, 3]), ("2024-10-27", [0, 1, 2.5, 4, 5])):
        values = power(history).sel(day=day).values
        assert (values[:5] - table.loc[day, "load"].iloc[0]).tolist() == steps
    tested = history["day"][history["is_test"]].to_index()
    assert tested.equals(
        pd.date_range("2024-09-13", "2024-10-31").append(pd.date_range("2024-12-08", "2024-12-31"))
    )


def test_days_are_cut_in_the_zone_of_the_study(build):
    history, _ = build(frame(), timezone="Asia/Shanghai")
    assert power(history).sel(day="2023-01-02", hour=0) == 116


def test_months_left_out_are_shared_among_the_seasons(build):
    history, _ = build(frame(days=130), seasons={"b": [3, 4], "a": 1})
    assert history.sizes["day"] == 92
    assert history["season_days"].values == pytest.approx([365 * 61 / 92, 365 * 31 / 92])


def test_short_gaps_are_filled_and_long_ones_drop_their_days(build):
    table = frame()
    table.iloc[30:33] = -99
    table.iloc[94:98] = np.nan
    history, quality = build(table)
    assert power(history).sel(day="2023-01-02").values.tolist() == list(range(124, 148))
    assert history["day"].dt.day.values[:5].tolist() == [1, 2, 3, 6, 7]
    counts = quality.loc["load", ["hours_read", "hours_interpolated", "days_dropped"]]
    assert counts.tolist() == [1193, 3, 2]


def test_files_of_different_years(build):
    region = {"load": LOAD, "wind": {"file": "b.csv", "column": "load"}}
    history, quality = build({"a.csv": frame(days=90), "b.csv": frame("2023-02-01", 90)}, region)
    assert history.sizes["day"] == 59
    assert (power(history) - power(history, "wind") == 31 * 24).all()
    assert "overlap only from 2023-02-01" in quality.loc["load", "warnings"]
    with pytest.raises(InputError, match=r"wind ends on 2021-02-19, before .* 2023-01-01"):
        build({"b.csv": frame("2021-01-01")}, region)


def test_too_little_history_says_how_much_is_needed(build):
    with pytest.raises(InputError, match=r"'feb' .* has 19 usable days and needs 11 more"):
        build(frame(), seasons={"jan": [1], "feb": [2]})


def test_no_training_day_depends_on_a_test_day(build):
    seasons = {"first": [1, 2], "second": [3, 4]}
    table = frame(days=120)
    table["load"] *= np.random.default_rng(0).uniform(0.5, 1, len(table))
    # Gaps at both borders of the first season's test days, 17 to 28 February.
    table.loc["2023-02-16 22:00":"2023-02-17 00:00"] = np.nan
    table.loc["2023-03-01 00:00":"2023-03-01 01:00"] = np.nan
    region = {
        "load": LOAD | {"peak_mw": 2000},
        "wind": LOAD | {"capacity_mw": 1500},
        "pv": LOAD | {"capacity_mw": 1000, "installed_mw": "estimate"},
        "covariates": {"weather": LOAD},
    }
    before, _ = build(table, region, seasons=seasons)
    table[before["is_test"].values.repeat(24)] *= 7
    after, _ = build(table, region, seasons=seasons)
    training = ~before["is_test"]
    xr.testing.assert_identical(after.sel(day=training), before.sel(day=training))
    assert power(after).sel(day=training).max() == pytest.approx(2000)
    assert power(after).max() > 2000


@pytest.mark.parametrize(
    ("name", "keys", "mw"),
    [
        ("load [kW]", {}, 0.5),
        ("load_gw", {}, 500_000),
        ("load (MWh)", {}, 2000),
        ("load W", {}, 500),
        ("load [kW]", {"unit": "mw"}, 500),
        ("load", {"unit": "p.u.", "capacity_mw": 3}, 1500),
        ("load", {"installed_mw": 2000, "capacity_mw": 100}, 25),
    ],
)
def test_units(build, name, keys, mw):
    table = pd.DataFrame({name: 500}, frame(days=30, freq="15min").index)
    history, _ = build(table, {"wind": LOAD | keys})
    assert power(history, "wind").values == pytest.approx(mw)


def test_energy_per_row_when_the_step_changes_midway(build):
    hourly, quarters = frame(days=20), frame("2023-01-21", 20, "15min")
    table = pd.concat([hourly.assign(load=400), quarters.assign(load=100).drop(quarters.index[9])])
    history, _ = build(table, {"load": LOAD | {"unit": "MWh"}})
    assert (power(history) == 400).all()


@pytest.mark.parametrize(
    ("installed", "tolerance"), [({"2021-01-01": 100, "2023-01-01": 400}, 1e-9), ("estimate", 0.06)]
)
def test_growth_is_taken_out(build, installed, tolerance):
    table = frame("2021-01-01", 730)
    size = np.linspace(100, 400, 731)[:-1].repeat(24)
    table["load"] = size * np.where(table.index.hour == 12, 1, -0.01)
    history, _ = build(table, {"pv": LOAD | {"installed_mw": installed, "capacity_mw": 50}})
    pv = power(history, "pv")
    assert pv.sel(hour=12, day=~history["is_test"]).values == pytest.approx(50, rel=tolerance)
    assert pv.min() == 0
    assert "installed_mw" in build(table, {"pv": LOAD})[1].loc["pv", "warnings"]


def test_stretches_are_joined_and_parts_summed(build):
    table = frame().assign(north=1.0, south=2.0)
    files = {"x1.csv": table[:700], "x2.csv": table[650:], "y.csv": frame().assign(load=5.0)}
    region = {
        "load": {"file": "x*.csv", "column": ["load", "*th"]},
        "wind": {"file": ["x1.csv", "x2.csv"], "column": "load", "shift_h": -1},
    }
    history, _ = build(files, region)
    assert (
        power(history).values.ravel().tolist()
        == list(range(103, 1303))[: history.sizes["day"] * 24]
    )
    assert power(history).sel(day="2023-01-30", hour=0) == 100 + 29 * 24 + 3
    assert power(history, "wind").sel(day="2023-01-01", hour=0) == 101
    both = {"file": ["a.csv", "y.csv"], "column": "load"}
    with pytest.raises(InputError, match="combine: sum"):
        build(frame(), {"load": both})
    assert power(build(frame(), {"load": both | {"combine": "sum"}})[0])[0, 0] == 105


def test_a_named_file_carries_its_overrides(build):
    table = frame().tz_localize(None)
    files = {"meter": {"path": "a.csv", "timezone": "UTC+2", "stamp": "end"}}
    history, _ = build(table, {"load": {"file": "meter", "column": "load"}}, files=files)
    assert power(history).sel(day="2023-01-02", hour=0) == 127


def test_a_row_for_each_day_needs_no_column(build):
    days = pd.DataFrame(np.arange(1200).reshape(50, 24), pd.date_range("2023-01-01", periods=50))
    history, _ = build(days.rename_axis("date"), {"load": {"file": "a.csv"}})
    assert (power(history).values == days.values).all()
    with pytest.raises(InputError, match="Add `column`, with one of 'load', 'wind'"):
        build(frame().assign(wind=1), {"load": {"file": "a.csv"}})


def test_a_unit_that_only_one_file_states(build):
    files = {"a1.csv": frame()[:600].add_suffix(" (kW)"), "a2.csv": frame()[600:]}
    history, quality = build(files, {"load": LOAD | {"file": "a?.csv"}})
    assert power(history).values.ravel() == pytest.approx(frame()["load"].values / 1000)
    assert "`unit`" in quality.loc["load", "warnings"]


def test_values_outside_the_valid_range_are_gaps(build):
    table = frame()
    table.iloc[30] = 1e6
    assert "valid_range" in build(table)[1].loc["load", "warnings"]
    history, _ = build(table, {"load": LOAD | {"valid_range": [None, 5000]}})
    assert (power(history).values.ravel() == frame()["load"].values).all()


def test_named_series(build, tmp_path):
    table = frame(freq="30min").assign(**{"river (kWh)": 500, "price (EUR/kWh)": -0.25, "x": 7})
    series = {name: {"file": "a.csv", "column": name} for name in ("river", "price", "x")}
    series["price"]["scale"] = 1000
    regions = {
        "r": {"load": LOAD, "series": series, "covariates": {"price": LOAD}},
        "a": {"load": LOAD, "series": {"x": series["x"] | {"unit": "GW"}}},
    }
    history, quality = build(table, regions=regions)
    write_dataset(tmp_path / "history.nc", history)
    named = named_series(read_dataset(tmp_path / "history.nc"))
    assert {values.dims for values in named.values()} == {("day", "hour", "region")}
    for name, by_region in {"river": [np.nan, 1], "price": [np.nan, -250], "x": [7000, 7]}.items():
        np.testing.assert_allclose(named[name], np.broadcast_to(by_region, (50, 24, 2)))
    assert history["covariate"].values.tolist() == ["r/price"]
    assert quality.loc["series.price", ["mean", "scale_factor"]].tolist() == [-250, 1000]
    assert named_series(build(table)[0]) == {}


def test_a_given_forecast_is_scaled_as_its_series(build):
    table = frame()
    ahead = (table * 1100).add_suffix(" (kW)")
    ahead.loc["2023-01-05"] = np.nan
    region = {
        "load": LOAD | {"peak_mw": 2000, "unit": "GW", "forecast": "ahead"},
        "wind": LOAD
        | {"capacity_mw": 9, "installed_mw": "estimate", "forecast": {"file": "b.csv"}},
        "pv": LOAD,
    }
    history, quality = build({"a.csv": table.assign(ahead=table * 0.9), "b.csv": ahead}, region)
    ratio = (history["given_forecast_mw"] / history["power_mw"]).sel(region="r")
    assert ratio.sel(series="load").values == pytest.approx(0.9)
    assert ratio.sel(series="wind").values == pytest.approx(1.1)
    assert ratio.sel(series="pv").isnull().all()
    assert (history.sizes["day"], quality.loc["wind.forecast", "days_dropped"]) == (49, 1)
    assert "given_forecast_mw" not in build(table)[0]


def test_a_forecast_in_other_rows_of_a_long_table(build):
    kinds = [("N", "actual", 1), ("N", "ahead", 3), ("S", "actual", 0), ("S", "ahead", 0)]
    table = pd.concat([(frame() * size).assign(zone=z, kind=k) for z, k, size in kinds])
    load = LOAD | {"where": {"zone": "N", "kind": "actual"}}
    history, quality = build(table, {"load": load | {"forecast": {"where": {"kind": "ahead"}}}})
    assert (history["given_forecast_mw"].sel(series="load") == 3 * power(history)).all()
    assert "`unit`" in quality.loc["load.forecast", "warnings"]
    with pytest.raises(InputError, match=r"load\.forecast: only one .* per unit"):
        build(table, {"load": load | {"forecast": {"column": "load", "unit": "pu"}}})


def test_warnings(build, caplog):
    table = frame()
    speed = np.convolve(np.random.default_rng(1).uniform(size=1205), np.ones(6), "valid")
    sun = np.maximum(0, -np.cos(table.index.hour / 12 * np.pi))
    table = table.assign(speed=speed, wind=speed**2, pv=sun)
    region = {name: {"file": "a.csv", "column": name} for name in ("load", "wind", "pv")}
    region["covariates"] = {"speed": {"file": "a.csv", "column": "speed"}}
    assert set(build(table, region)[1]["warnings"]) == {""}
    table = table.assign(wind=np.roll(speed**2, 24), pv=np.roll(sun, 8))
    table.iloc[100:130, 0] = 77
    warnings = build(table, region)[1]["warnings"]
    assert "stuck at 77 for 30 hours" in warnings["load"]
    assert "'speed' best 24 hours later" in warnings["wind"]
    assert "at night" in warnings["pv"]
    assert warnings["pv"] in caplog.text


@pytest.mark.parametrize(
    ("region", "keys", "words"),
    [
        ({}, {}, "at least one of"),
        ({"load": LOAD | {"peak": 1}}, {}, "Did you mean 'peak_mw'"),
        ({"load": LOAD | {"unit": "hp"}}, {}, "no unit 'hp'"),
        ({"pv": LOAD | {"peak_mw": 1, "capacity_mw": 1}}, {}, "Keep one"),
        ({"pv": LOAD | {"installed_mw": {"soon": 5}, "capacity_mw": 1}}, {}, "dates with"),
        ({"pv": LOAD | {"installed_mw": 5}}, {}, "needs capacity_mw"),
        ({"load": LOAD, "series": {"load_mw": LOAD}}, {}, "cannot be named 'load_mw'"),
        ({"load": LOAD, "series": {"x": LOAD | {"unit": "kWW"}}}, {}, "no unit 'kWW'"),
        ({"load": LOAD | {"forecast": {"unit": "kW"}}}, {}, "forecast: it needs a column"),
        ({"load": LOAD | {"valid_range": [5, 1]}}, {}, "lowest value comes first"),
        ({"load": LOAD}, {"seasons": {"a": [1], "b": [1]}}, "month 1 is in 'a'"),
        ({"load": LOAD}, {"timezone": "America/Chicgo"}, "America/Chicago"),
        ({"load": LOAD}, {"files": {"f": {"path": "a", "encoding": "zip"}}}, "no encoding"),
    ],
)
def test_impossible_settings(region, keys, words):
    with pytest.raises(InputError, match=words):
        configure(region, **keys)


def test_settings_survive_a_dump():
    pv = LOAD | {"installed_mw": {2020: 5, "2021-06": 9}, "capacity_mw": 1}
    pv |= {"forecast": "ahead", "unit": "10^4 kW", "valid_range": [0, None]}
    file = {"path": "a.csv", "separator": "tab", "start": 2019}
    settings = configure({"pv": pv, "series": {"price": LOAD}}, files={"f": file})
    assert History.model_validate(settings.model_dump(mode="json")) == settings


def test_source_files(tmp_path):
    for name in ("a.csv", "b[1].csv", "~$a.csv"):
        (tmp_path / name).touch()

    def found(file):
        return source_files(configure({"load": LOAD | {"file": file}}), tmp_path)

    assert [path.name for path in found(["*.csv", "b[1].csv"])] == ["a.csv", "b[1].csv"]
    assert found("package:tiestore.history/build.py")[0].read_text().startswith('"""Build')
    with pytest.raises(InputError, match=r"history\.regions\.r\.load\.file.*mean 'a\.csv'"):
        found("aa.csv")
    with pytest.raises(InputError, match="not installed"):
        found("package:no_such_package/a.csv")


def test_listing_the_sources_does_not_import_pandas():
    code = "import sys, tiestore.history.sources; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_load_growth_multiplies_the_scaled_load_and_its_forecast(build):
    table, load = frame().assign(ahead=50.0), LOAD | {"peak_mw": 500, "forecast": "ahead"}
    before, after = (build(table, {"load": load | keys})[0] for keys in ({}, {"scale": 1.1}))
    for name in ("power_mw", "given_forecast_mw"):
        np.testing.assert_allclose(after[name], 1.1 * before[name])


def test_a_series_may_be_a_sum_and_difference_of_columns_from_several_files(build, tmp_path):
    whole = frame().assign(south=30.0, told=150.0, told_south=20.0)
    solar = frame().rename(columns={"load": "rooftop (kW)"}) * 0 + 2000
    load = LOAD | {
        "minus": "south",
        "plus": [{"file": "b.csv", "column": "rooftop"}],
        "forecast": {"column": "told", "minus": ["told_south"]},
    }
    history, _ = build({"a.csv": whole, "b.csv": solar}, {"load": load})
    assert np.ravel(power(history)) == pytest.approx(whole["load"].to_numpy() - 30 + 2)
    assert history["given_forecast_mw"].sel(series="load").values == pytest.approx(130)
    assert [each.name for each in source_files(configure({"load": load}), tmp_path)] == [
        "a.csv",
        "b.csv",
    ]


def test_a_column_to_take_off_that_is_missing_is_named(build):
    with pytest.raises(InputError, match=r"regions\.r\.load\.minus\[0\]: .*'north'"):
        build(frame(), {"load": LOAD | {"minus": "north"}})
