"""Small made-up files in the shapes that publishers export, read to the right instants."""

import zipfile
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from tiestore.history.inspection import inspect_file

HOUR = timedelta(hours=1)
BERLIN, CHICAGO = ZoneInfo("Europe/Berlin"), ZoneInfo("America/Chicago")
CHANGES_EU = [datetime(2022, 3, 26, tzinfo=BERLIN), datetime(2022, 10, 29, tzinfo=BERLIN)]
CHANGES_US = [datetime(2022, 3, 12, tzinfo=CHICAGO), datetime(2022, 11, 5, tzinfo=CHICAGO)]


def hours_from(start, count=71):
    """Each true hour's start on the local clock, with a value that tells it from the others."""
    first = start.astimezone(UTC)
    return [((first + n * HOUR).astimezone(start.tzinfo), 1000 + n) for n in range(count)]


def later(time, step=HOUR):
    return (time.astimezone(UTC) + step).astimezone(time.tzinfo)


def assert_read(path, column, hours, zone=None):
    (found,) = inspect_file(path, [column], zone).columns.values()
    expected = {time.astimezone(UTC).replace(tzinfo=None): value for time, value in hours}
    assert found.to_dict() == pytest.approx(expected)


def assert_counted(report, hours):
    values = [value for _, value in hours]
    expected = {"hours": len(values), "mean": sum(values) / len(values), "max": max(values)}
    assert list(report["columns"].values()) == [pytest.approx(expected)]


@pytest.mark.parametrize("start", CHANGES_EU)
@pytest.mark.parametrize("zone", [None, "Europe/Helsinki"])
def test_entsoe_intervals_in_central_european_time(write, start, zone):
    hours = hours_from(start)
    lines = ['"Area","MTU","Marine  - Actual [MW]","Wind Onshore  - Actual [MW]"']
    for time, value in hours:
        span = f"{time:%d.%m.%Y %H:%M} - {time + HOUR:%d.%m.%Y %H:%M} (CET/CEST)"
        lines.append(f'"BZN|XX","{span}","n/e","{value}"')
        if f"{time:%m%d%H}" == "032701":
            lines.append('"BZN|XX","27.03.2022 02:00 - 27.03.2022 03:00 (CET/CEST)","",""')
    assert_read(write(lines), "onshore wind", hours, zone)


@pytest.mark.parametrize("start", CHANGES_EU)
def test_entsoe_quarter_hours_that_name_the_zone_only_at_a_change(write, start):
    def show(time):
        is_near = time.day in (27, 30) and time.hour in (1, 2, 3)
        return f"{time:%d/%m/%Y %H:%M:%S}" + (f" ({time:%Z})" if is_near else "")

    hours, quarter = hours_from(start), HOUR / 4
    lines = ["MTU (CET/CEST),Area,Actual Total Load (MW)"]
    for time, value in hours:
        for n, swing in enumerate([-3, -1, 1, 3]):
            ends = [show(later(time, k * quarter)) for k in (n, n + 1)]
            lines.append(f"{' - '.join(ends)},BZN|XX,{value + swing}")
    assert_read(write(lines), "actual", hours)


def hour_ending(time):
    return f"{time:%m/%d/%Y} {time.hour + 1:02}:00" + (" DST" if time.fold else "")


@pytest.mark.parametrize("start", [*CHANGES_US, datetime(2024, 2, 28, tzinfo=CHICAGO)])
def test_ercot_hour_ending_workbook_in_a_zip(tmp_path, inspect, start):
    hours = hours_from(start)
    book = openpyxl.Workbook()
    book.active.append(["Hour Ending", "FWEST", "WEST"])
    for time, value in hours:
        book.active.append([hour_ending(time), 1.234, value])
    book.create_sheet("Notes").append(["Made up"])
    book.save(tmp_path / "load.xlsx")
    with zipfile.ZipFile(tmp_path / "load.zip", "w") as archive:
        archive.write(tmp_path / "load.xlsx", "load.xlsx")
    assert_read(tmp_path / "load.zip", "west", hours, "America/Chicago")
    assert_counted(inspect(tmp_path / "load.xlsx", "--column", "WEST"), hours)
    assert inspect(tmp_path / "load.xlsx")["columns"]["FWEST"]["max"] == 1.234


@pytest.mark.parametrize("start", CHANGES_US)
def test_hour_ending_by_the_clock_after_the_change(write, start):
    hours = hours_from(start)
    lines = [f"{later(time):%Y-%m-%d %H:%M},{value}" for time, value in hours]
    assert_read(write(["Hour_End,COAST", *lines]), "coast", hours, "America/Chicago")


@pytest.mark.parametrize("start", CHANGES_US)
def test_ercot_date_and_hour_ending_in_two_columns(write, start):
    hours = hours_from(start)
    lines = [f"{t:%m/%d/%Y},{t.hour + 1:02}:00,{value},{'NY'[t.fold]}" for t, value in hours]
    path = write(["OperDay,HourEnding,COAST,DSTFlag", *lines])
    assert_read(path, "coast", hours, "America/Chicago")


@pytest.mark.parametrize("start", CHANGES_EU)
@pytest.mark.parametrize(
    ("header", "form", "marks"),
    [
        ("Datum von;Datum bis", "{0:%d.%m.%Y %H:%M};{1:%d.%m.%Y %H:%M}", ".,"),
        ("Datum;Anfang;Ende", "{0:%d.%m.%Y;%H:%M};{1:%H:%M}", ".,"),
        ("Start date;End date", "{0:%b %d, %Y %I:%M %p};{1:%b %d, %Y %I:%M %p}", ",."),
        ("Date;Start;End", "{0:%b %d, %Y;%I:%M %p};{1:%I:%M %p}", ",."),
    ],
)
def test_smard(write, inspect, start, header, form, marks):
    hours = [(time, value + 0.25) for time, value in hours_from(start)]
    lines = [f"{header};Gesamt (Netzlast) [MWh];Residuallast [MWh]"]
    for time, value in hours:
        number = f"{value:,.2f}".translate(str.maketrans(",.", marks))
        lines.append(f"{form.format(time, time + HOUR)};{number};-")
    path = write(lines, encoding="utf-8-sig", end="\r\n")
    assert_read(path, "Gesamt", hours, "Europe/Berlin")
    assert_counted(inspect(path, "--column", "gesamt"), hours)


@pytest.mark.parametrize("zone", [None, "America/Chicago"])
def test_nsrdb_keeps_the_standard_time_of_its_metadata(write, zone):
    hours = hours_from(datetime(2016, 2, 28, tzinfo=ZoneInfo("Etc/GMT+6")), 400)
    hours = [(time, value) for time, value in hours if time.day != 29]
    lines = [
        "Source,Location ID,Latitude,Longitude,Time Zone,Elevation,Local Time Zone,GHI Units",
        "NSRDB,1,30.5,-99.5,-6,500,-6,w/m2",
        "Year,Month,Day,Hour,Minute,Clearsky GHI,GHI",
        *(f"{t.year},{t.month},{t.day},{t.hour},30,5,{value}" for t, value in hours),
    ]
    assert_read(write(lines), "GHI", hours, zone)


def test_open_meteo_with_an_offset_and_daily_sums_below(write):
    hours = hours_from(datetime(2023, 7, 1, tzinfo=BERLIN))
    lines = [
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation",
        "50.1,8.7,100.0,7200,Europe/Berlin,GMT+2",
        "",
        "time,temperature_2m (°C),rain (mm)",
        *(f"{time:%Y-%m-%dT%H:%M},{value},0.00" for time, value in hours),
        "",
        "time,temperature_2m_max (°C)",
        *(f"2023-07-0{day},30.5" for day in (1, 2, 3)),
    ]
    assert_read(write(lines), "temperature", hours)


def test_chinese_quarter_hours_with_a_gap_and_an_empty_tail(write, inspect):
    lines = ["采样时间,有功负荷（kw）"]
    for n in range(4 * 30):
        time = datetime(2019, 5, 1) + n * HOUR / 4
        value = "" if 8 <= n < 18 or n >= 96 else n
        lines.append(f"{time.year}/{time.month}/{time.day} {time.hour}:{time:%M},{value}")
    report = inspect(write(lines, encoding="gbk"), "--column", "负荷")
    means = [1.5, 5.5, 18.5, *(4 * hour + 1.5 for hour in range(5, 24))]
    assert list(report["columns"]) == ["有功负荷（kw）"]
    assert_counted(report, list(enumerate(means)))


@pytest.mark.parametrize("day", [(3, 26), (10, 29)])
def test_settlement_periods_count_on_through_a_clock_change(write, day):
    hours = hours_from(datetime(2022, *day, tzinfo=ZoneInfo("Europe/London")), 96)
    lines, periods = ["SETTLEMENT_DATE,SETTLEMENT_PERIOD,ND"], {}
    for time, value in hours:
        for swing in (-1, 1):
            periods[time.day] = periods.get(time.day, 0) + 1
            lines.append(f"{time:%d-%b-%Y},{periods[time.day]},{value + swing}")
    assert_read(write(lines), "ND", hours, "Europe/London")


def test_of_several_times_the_one_in_utc_is_used(write):
    hours = hours_from(CHANGES_US[1])
    form = "%m/%d/%Y %I:%M:%S %p"
    lines = ["BA,Data Date,Local Time at End of Hour,UTC Time at End of Hour,Demand (MW)"]
    for time, value in hours:
        end = later(time)
        lines.append(f'X,{time:%m/%d/%Y},{end:{form}},{end.astimezone(UTC):{form}},"{value:,}"')
    assert_read(write(lines), "demand", hours)


def test_a_zip_of_daily_long_tables(tmp_path):
    hours = hours_from(datetime(2022, 11, 5, tzinfo=ZoneInfo("America/New_York")), 73)
    with zipfile.ZipFile(tmp_path / "month.zip", "w") as archive:
        for day in (5, 6, 7):
            lines = ["Time Stamp,Time Zone,Name,Load"] + [
                f"{time:%Y-%m-%d %H:%M:%S,%Z},{name},{load}"
                for time, value in hours
                if time.day == day
                for name, load in (("EAST", 400), ("WEST", value - 400), ("NORTH", 9))
            ]
            archive.writestr(f"{day}.csv", "\n".join(lines))
    found = inspect_file(tmp_path / "month.zip", ["load"], where={"name": ["east", "west"]})
    assert found.columns["Load"].tolist() == [value for _, value in hours]
    assert found.columns["Load"].index[0] == datetime(2022, 11, 5, 4)


def test_hour_ending_that_skips_two_in_spring_and_repeats_it_in_autumn(write):
    hours = hours_from(CHANGES_US[0]) + hours_from(CHANGES_US[1])
    lines = [f"{hour_ending(time)},{value}" for time, value in hours]
    lines = [line.replace("03/13/2022 02:00", "03/13/2022 03:00") for line in lines]
    assert_read(write(["Hour Ending,COAST", *lines]), "coast", hours, "America/Chicago")


def test_a_long_file_with_a_preamble_and_a_wordy_footer(write):
    hours = hours_from(datetime(2020, 1, 1, tzinfo=UTC), 500)
    lines = [
        *("Latitude (degrees):\t45.000", "Slope: 0 deg.", "", "time,P,T2m"),
        *(f"{time:%Y%m%d:%H}10,{value},1.5" for time, value in hours),
        *("", "P: power (W)", "Free to copy, share, adapt, print, sell, or keep, with credit"),
    ]
    assert_read(write(lines), "P", hours)
