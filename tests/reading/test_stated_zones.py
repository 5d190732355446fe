"""Whose zone a file states, its publisher's zone, and weather that states none."""

import pandas as pd
import pytest

from tiestore.history.inspection import inspect_file
from tiestore.schema.history import Reading

DAY = [f"2021-07-01 {hour:02}:00,{100 + hour}" for hour in range(24)]
UTC_DAY, TOKYO_DAY = "2021-07-01 00:00", "2021-06-30 15:00"


@pytest.mark.parametrize(
    ("remarks", "first"),
    [
        (["Site Timezone,-6,Data Timezone,0"], UTC_DAY),
        (["Site Timezone,0,Data Timezone,-6"], "2021-07-01 06:00"),
        (["Local Time Zone,Time Zone,Elevation", "-6,0,300"], UTC_DAY),
        (["# Station time zone: America/Denver", "# Timestamps are in UTC"], UTC_DAY),
        (["# site_tz=Asia/Tokyo; data_tz=UTC+2"], "2021-06-30 22:00"),
        (["Plant time zone,Asia/Tokyo,Logger time zone,UTC"], UTC_DAY),
        (["Local time is UTC+9, but all times below are UTC"], UTC_DAY),
        (["Offset from UTC (min):,-180"], "2021-07-01 03:00"),
        (["Time zone offset,-05:00"], "2021-07-01 05:00"),
        (["utc_offset_seconds,timezone", "3600,Europe/Berlin"], "2021-06-30 23:00"),
    ],
)
def test_the_datas_zone_wins_over_the_sites(counted, remarks, first):
    assert counted([*remarks, "time,load", *DAY], zone="Asia/Tokyo") == (first, "")


@pytest.mark.parametrize(
    ("remarks", "first"),
    [
        (["Site Timezone,-6"], "2021-07-01 06:00"),
        (["Time zone: Europe/Berlin", "All timestamps in UTC"], UTC_DAY),
        (["Time zone: IST"], TOKYO_DAY),
    ],
)
def test_a_doubtful_zone_warns_until_it_is_set(counted, remarks, first):
    lines = [*remarks, "time,load", *DAY]
    found, warnings = counted(lines, zone="Asia/Tokyo")
    assert found == first
    assert "`timezone`" in warnings
    assert counted(lines, zone="Asia/Tokyo", timezone="UTC") == (UTC_DAY, "")


@pytest.mark.parametrize("header", ["valid_time,x,latitude,longitude", "time,t2m,lat,lon"])
def test_a_reanalysis_is_in_utc(counted, header):
    lines = [header, *(f"{row},35.5,139.5" for row in DAY)]
    assert counted(lines, header.split(",")[1], "Asia/Tokyo")[0] == UTC_DAY


@pytest.mark.parametrize(
    "name", ["GHI", "ws_100m", "Mast (m/s)", "AirTemp", "风速", "u100", "sknt"]
)
def test_weather_with_no_zone_warns_outside_utc(counted, name):
    lines = [f"time,{name}", *DAY]
    assert "names no zone" in counted(lines, name, "Asia/Tokyo")[1]
    assert "names no zone" in counted(lines, name, "Europe/London")[1]
    assert "names no zone" not in counted(lines, name, "UTC")[1]
    assert "names no zone" not in counted(lines, name, "Asia/Tokyo", timezone="UTC+9")[1]


def test_output_beside_one_column_of_weather_is_no_weather(counted):
    lines = ["time,wind,temperature", *(f"{row},20" for row in DAY)]
    assert counted(lines, "wind", "Asia/Tokyo") == (TOKYO_DAY, "")


@pytest.mark.parametrize(("name", "cell"), [("utc_offset", "-6"), ("site_tz", "America/Denver")])
def test_a_column_of_zones_warns(counted, name, cell):
    first, warnings = counted([f"time,load,{name}", *(f"{row},{cell}" for row in DAY)])
    assert first == "2021-07-01 06:00"
    assert "`timezone`" in warnings


def test_inspect_takes_the_files_own_zone(write, report):
    path = write(["Time zone: UTC+3", "time,load", *DAY])
    printed = report(path, "--timezone", "Asia/Tokyo", "--file-timezone", "UTC")
    assert printed["columns"]["load"]["first_hour"] == "2021-07-01T00:00Z"


@pytest.mark.parametrize(
    ("site", "comment", "first"),
    [
        ("Town,-,X,made up,0", "Irradiance Time Offset (h):-0.5", UTC_DAY),
        ("unknown,-,unknown,ECMWF/ERA,unknown", "", UTC_DAY),
        ("Town,-,X,made up,0", "measured", TOKYO_DAY),
    ],
)
def test_pvgis_leaves_its_epw_files_in_utc(counted, site, comment, first):
    lines = [f"LOCATION,{site},35.0,139.0,9,10", f"COMMENTS 2,{comment}", "DATA PERIODS,1,1,Data"]
    for hour in range(24):
        lines.append(",".join(map(str, [2021, 7, 1, hour + 1, 0, "?9", *[1] * 7, 100 + hour, 2])))
    found, warnings = counted(lines, "ghi", "Asia/Tokyo")
    assert found == first
    assert ("PVGIS" in warnings) == (first == UTC_DAY)


def srw(write, source, rows, start):
    lines = ["1,town,XX,land,2012,35,-100,900", source, "temp,pres,velocity,dir", "C,atm,m/s,deg"]
    lines += ["2,2,80,80", *(f"5,1,{row / 1000},90" for row in range(rows))]
    found = inspect_file(write(lines), ["speed"], "America/Chicago", Reading(start=start))
    return next(iter(found.columns.values())), " ".join(found.notes.warnings)


def test_the_wind_toolkits_srw_is_in_utc_with_no_leap_day(write):
    speed, warnings = srw(write, "WIND Toolkit data", 8760, "2012")
    year = pd.date_range("2012-01-01", "2012-12-31 23:00", freq="h")
    assert list(speed.index) == [at for at in year if (at.month, at.day) != (2, 29)]
    assert speed["2012-03-01 00:00"] == 59 * 24 / 1000
    assert "zone" not in warnings


def test_another_srw_names_no_zone_and_may_be_finer_than_hourly(write):
    speed, warnings = srw(write, "a mast", 2 * 8760, "2013")
    assert (len(speed), speed.index[0]) == (8760, pd.Timestamp("2013-01-01 06:00"))
    assert "names no zone" in warnings


def test_a_year_of_365_days_counted_through_a_leap_day_warns(counted):
    lines = ["load", *map(str, range(100, 8860))]
    assert "29 February" in counted(lines, hours=8760, start="2020")[1]
    assert counted(lines, hours=8760, start="2021")[1] == ""
