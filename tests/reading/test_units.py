"""Units, wherever a file states them, and values that cannot be."""

import re

import numpy as np
import pandas as pd
import pytest

from tiestore.cli import main
from tiestore.reading.notes import Notes
from tiestore.reading.wild_values import warn_of_wild_values

# Half-hourly, so that an energy is told from a power.
ROWS = [f"{time},3,500" for time in pd.date_range("2023-05-17", periods=4, freq="30min")]


@pytest.mark.parametrize(
    ("name", "unit", "mw"),
    [
        ("负荷(万千瓦)", "万kW", 5000),
        ("负荷/万kW", "万kW", 5000),
        ("需要(万ｋＷｈ)", "万kWh", 10_000),
        ("电量（亿千瓦时）", "亿kWh", 1e8),
        ("实绩(千kW)", "千kW", 500),
        ("load (10⁴ kW)", "10000 kW", 5000),
        ("load [×10MW]", "10 MW", 5000),
        ("功率/kW", "kW", 0.5),
        ("电量(kW·h)", "kWh", 1),
        ("power_W", "W", 0.0005),
        ("load in megawatt-hours", "MWh", 1000),
        ("load (MWh/h)", "MW", 500),
        ("2 MW turbine (kW)", "kW", 0.5),
        ("load W", "MW", 500),
        ("output (kW/kWp)", "pu", None),
        ("GHI (W/m²)", "W/m2", None),
        ("Price [EUR/MWh]", "EUR/MWh", None),
        ("电价(元/MWh)", "元/MWh", None),
    ],
)
def test_in_the_name(write, report, name, unit, mw):
    column = report(write([f"time,other,{name}", *ROWS]))["columns"][name]
    assert (column["unit"], column["mean"], column["mean_mw"]) == (unit, 500, pytest.approx(mw))


@pytest.mark.parametrize(
    ("above", "mw"),
    [
        (["単位[万kWh]"], 10_000),
        (["某电网负荷,,单位：万千瓦"], 5000),
        (["Unit:,kW"], 0.5),
        (["Unit: 10 MW"], 5000),
        (["Einheit: kWh", "Anlage: 20 MW"], 1),
        (["# All values are in W"], 0.0005),
        (["Hourly report 2023 (GW)"], 500_000),
        (["# Units: time in UTC, wind in GW, load in kW"], 0.5),
        (["# wind in GW and load in kW"], 0.5),
        (['# {"units": {"wind": "GW", "load": "kW"}}'], 0.5),
        (["load: metered demand (kW)", "wind: speed (m/s)"], 0.5),
        (["unit,GW,kW"], 0.5),
        ([",GW,kW"], 0.5),
        (["# wind in kW"], 500),
        (["System size (kW):,5"], 500),
        (["Peak (kW): 5"], 500),
        (["A farm of 2000 kW turbines"], 500),
        (["Prices in EUR/kWh"], 500),
    ],
)
def test_above_the_header(write, report, above, mw):
    path = write([*above, "time,wind,load", *ROWS])
    assert report(path, "--column", "load")["columns"]["load"]["mean_mw"] == pytest.approx(mw)


@pytest.mark.parametrize(
    "lines",
    [
        ["time,wind,load", ",,kW", *ROWS],
        ["time,wind,load", "-,[m/s],[kW]", *ROWS],
        ["time,wind,load", *ROWS, "", "load: mean power (kW)"],
        ["time,wind,load,Unit", *(row + ",kW" for row in ROWS)],
        ["time,Plant (kW),", ",wind,load", *ROWS],
    ],
)
def test_elsewhere(write, report, lines):
    (column,) = report(write(lines), "--column", "load")["columns"].values()
    assert column["mean_mw"] == pytest.approx(0.5)


def test_a_unit_for_another_column_only(write, report):
    path = write(["# wind in kW", "time,wind,load", *ROWS])
    assert "no unit for 'load'" in report(path, "--column", "load")["warnings"][0]


def test_two_units_for_no_column_in_particular(write, report):
    path = write(["Output (kW)", "Totals (MWh)", "time,wind,load", *ROWS])
    assert "`unit` settles it" in report(path)["warnings"][0]
    settled = report(path, "--unit", "万千瓦")
    assert (settled["columns"]["load"]["mean_mw"], settled["warnings"]) == (5000, [])


def test_the_text_shows_what_the_json_does(write, report, capsys):
    path = write(["time,wind,load (kWh)", *ROWS])
    assert main(["inspect", str(path), "--timezone", "UTC+8"]) == 0
    assert re.search(r"500 +kWh +1 +2023-05-16T16:00Z .* load", capsys.readouterr().out)
    column = report(path, "--timezone", "UTC+8")["columns"]["load (kWh)"]
    assert column["first_hour"] == "2023-05-16T16:00Z"


@pytest.mark.parametrize(
    ("name", "wild"),
    [("air (°C)", [-3276.8, -3270.1]), ("air (°C)", [150.5] * 60), ("x", [32767, 65535, -800])],
)
def test_the_advice_drops_just_the_wild_values(write, report, name, wild):
    values = [*wild, *np.linspace(-5, 25, 40)]
    times = pd.date_range("2023-05-17", periods=len(values), freq="h")
    path = write([f"time,{name}", *(f"{t},{v}" for t, v in zip(times, values, strict=True))])
    (warning,) = report(path)["warnings"]
    assert f"'{name}' has wild values, {min(wild):g}" in warning
    cleaned = report(path, "--valid-range", *re.search(r"\[(\S+), (\S+)\]", warning).groups())
    assert (cleaned["columns"][name]["hours"], cleaned["warnings"]) == (40, [])


def test_ordinary_series_are_not_wild():
    random, notes = np.random.default_rng(0), Notes()
    for values in (
        random.lognormal(size=9000) * (random.random(9000) < 0.05),
        np.r_[random.normal(1000, 1, 9000), np.zeros(500)],
        random.normal(0, 300, 9000),
        random.weibull(2, 9000) ** 3,
        random.integers(0, 2, 9000).astype(float),
    ):
        warn_of_wild_values(values, "x", None, notes)
    assert notes.warnings == []
