"""A case's table of hours, as people save it and as they get it wrong."""

import pytest
import xarray as xr

from tiestore.errors import InputError
from tiestore.formats.hours_table import read_hours, write_hours

HEADER = "time,region,load_mw,renewable_mw"


@pytest.fixture
def read(tmp_path):
    def run(*lines, regions="a", series=None, encoding="utf-8"):
        (tmp_path / "hours.csv").write_text("\n".join(lines), encoding)
        return read_hours(tmp_path / "hours.csv", list(regions), series or {})

    return run


def test_rows_in_any_order_with_a_gap(read):
    hours = read(HEADER, *(f"2024-01-01 0{hour}:00,a,{hour},0" for hour in (5, 0, 1)))
    assert hours["load_mw"].values.ravel().tolist() == [0, 1, 5]
    assert hours["gap_h"].values.tolist() == [0, 0, 3]
    assert hours["weight"].item() == 8760 / 3


def test_a_spreadsheets_copy_with_wind_and_pv_apart(read):
    lines = ["Time;Region;Load (MW);Wind (MW);PV (MW)", "13.01.2024 23:00;A;1200,5;1,5;2"]
    hours = read(*lines, "14.01.2024 00:00;A;1300,25;0;4", encoding="utf-16")
    assert hours["stamp"].values.tolist() == ["2024-01-13 23:00", "2024-01-14 00:00"]
    assert hours["load_mw"].values.ravel().tolist() == [1200.5, 1300.25]
    assert hours["renewable_mw"].values.ravel().tolist() == [3.5, 4]


def test_the_hour_that_comes_twice_survives_the_file(read, tmp_path):
    times = ["01:00+02:00", "02:00+02:00", "02:00+01:00", "03:00+01:00"]
    hours = read(HEADER, *(f"2024-10-27T{time},a,{load},0" for load, time in enumerate(times)))
    assert hours["load_mw"].values.ravel().tolist() == [0, 1, 2, 3]
    assert not hours["gap_h"].any()
    write_hours(tmp_path / "again.csv", hours)
    xr.testing.assert_identical(read_hours(tmp_path / "again.csv", ["a"], {}), hours)


def test_a_series_is_needed_only_where_it_is_used(read):
    rows = [f"2024-01-01 0{hour}:00,{row}" for hour in (0, 1) for row in ("a,1,0,-5", "b,1,0,")]
    hours = read(f"{HEADER},spot", *rows, regions="ab", series={"spot": ["a"]})
    assert hours["spot"].values.ravel().tolist() == [-5, 0, -5, 0]
    with pytest.raises(InputError, match="line 3: spot has no value"):
        read(f"{HEADER},spot", *rows, regions="ab", series={"spot": ["b"]})


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("2024-01-01 01:00,a,1,0", "line 4: region 'a' already has 2024-01-01 01:00"),
        ("2024-01-01 01:30,a,1,0", "line 4: 2024-01-01 01:30 is not a whole number of hours"),
        ("2024-01-01 02:00,a,1,-2", "line 4: renewable_mw cannot be -2"),
        ("2024-01-01 02:00,a,,0", "line 4: load_mw has no value"),
        ("2024-01-01 02:00,,1,0", "line 4: region has no value"),
        ("2024-01-01 02:00,aa,1,0", "line 4: the case has no region 'aa'"),
        ("2024-02-30 02:00,a,1,0", "2024-02-30"),
    ],
)
def test_faults_are_named(read, row, words):
    with pytest.raises(InputError, match=words):
        read(HEADER, "2024-01-01 00:00,a,1,0", "2024-01-01 01:00,a,1,0", row)


def test_a_missing_column_is_not_blamed_on_a_good_one(read):
    with pytest.raises(InputError, match=r"no column 'region'\. The header"):
        read("time,load_mw,renewable_mw", "2024-01-01 00:00,1,0", "2024-01-01 01:00,1,0")


def at_hours(hours):
    return [f"2024-01-{1 + hour // 24:02} {hour % 24:02}:00,a,1,0" for hour in hours]


@pytest.mark.parametrize(
    ("hours", "words"),
    [
        (range(0, 96, 3), "line 3: rows are 3 hours apart"),
        (range(0, 48, 24), "line 3: rows are 24 hours apart"),
        ([*range(48), *range(48, 144, 6)], "line 51: rows are 6 hours apart"),
    ],
)
def test_steps_that_are_not_hours_are_refused(read, hours, words):
    with pytest.raises(InputError, match=words):
        read(HEADER, *at_hours(hours))


def test_hours_that_are_missing_here_and_there_are_gaps(read):
    hours = read(HEADER, *at_hours(set(range(96)) - {5, 7, 9, 30, 31, 60}))
    assert hours["gap_h"].sum() == 6
