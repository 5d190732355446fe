"""Files with no time, no date, no year or a typical year."""

from datetime import date, datetime, timedelta

import pytest

from tiestore.errors import InputError
from tiestore.history.inspection import inspect_file
from tiestore.schema.history import Reading
from tiestore.schema.reading import validate

HOUR = timedelta(hours=1)


def hours(start, count=72):
    return [start + n * HOUR for n in range(count)]


def read(path, column="load", zone="UTC", **keys):
    found = inspect_file(path, [column], zone, Reading(**keys))
    (values,) = found.columns.values()
    return values.to_dict(), " ".join(found.notes.warnings)


def numbered(times):
    return {at: 500 + n for n, at in enumerate(times)}


@pytest.mark.parametrize("start", [datetime(2019, 12, 30), datetime(2019, 2, 27)])
@pytest.mark.parametrize(
    ("header", "show"),
    [
        ("", lambda n, t: ""),
        ("Voll,Time_Index,", lambda n, t: f"{'' if n else 50000},{n + 1},"),
        (",", lambda n, t: f"{n},"),
        ("hour,", lambda n, t: f"{n + 1},"),
        ("step,", lambda n, t: f"t{n:04},"),
        ("hour,", lambda n, t: f"{t.hour + 1},"),
        ("time,", lambda n, t: f"{t:%H:%M},"),
        ("day,hour,", lambda n, t: f"{n // 24 + 1},{t.hour},"),
        ("Month,Day,Hour,", lambda n, t: f"{t.month},{t.day},{t.hour},"),
        ("Date/Time,", lambda n, t: f" {t:%m/%d}  {t.hour + 1:02}:00:00,"),
        ("Time stamp,", lambda n, t: f'"{t:%b} {t.day}, {t:%I:%M %p}",'),
        ("Zeit,", lambda n, t: f"{t:%d.%m. %H:%M},"),
        ("time,", lambda n, t: f"{t.month}/{t.day} {t.hour}:00,"),
        ("月日,時刻,", lambda n, t: f"{t.month}月{t.day}日,{t.hour}時,"),
    ],
)
def test_start_supplies_what_is_missing(write, refusal, start, header, show):
    times = hours(start)
    path = write([f"{header}load", *(f"{show(n, t)}{500 + n}" for n, t in enumerate(times))])
    assert "`start`" in refusal(path)
    assert read(path, start=f"{start:%F}") == (numbered(times), "")


def test_counted_rows_run_through_a_clock_change_and_keep_their_gaps(write):
    values = numbered(hours(datetime(2021, 3, 26, 23)))
    lost = list(values)[5]
    with_counter = [f"{value - 499},{value}" for at, value in values.items() if at != lost]
    alone = ["" if at == lost else str(value) for at, value in values.items()]
    del values[lost]
    for lines in (["t,load", *with_counter], ["load", *alone]):
        assert read(write(lines), zone="Europe/Berlin", start="2021-03-27") == (values, "")


def test_a_year_of_half_hours_asks_for_its_step(write):
    path = write(["load", *["1", "3"] * 8760])
    assert "`step_min: 30`" in read(path, start="2019")[1]
    values, _ = read(path, start="2019", step_min=30)
    assert values == dict.fromkeys(hours(datetime(2019, 1, 1), 8760), 2)


def test_an_undated_long_table_is_not_one_series(write):
    rows = [f"{zone},{n}" for zone in "AB" for n in range(48)]
    assert "`where`" in read(write(["zone,load", *rows]), start="2019")[1]


def test_a_typical_year_is_put_in_one_year(write):
    times = hours(datetime(2005, 1, 31), 24) + hours(datetime(2011, 2, 1), 24)
    path = write(["time,load", *(f"{at},{value}" for at, value in numbered(times).items())])
    assert read(path, start="2019-01-01") == (numbered(hours(datetime(2019, 1, 31), 48)), "")
    values, warnings = read(path)
    assert values == numbered(hours(datetime(2005, 1, 31), 48))
    assert "`start`" in warnings


def test_real_dates_are_not_moved(write):
    times = hours(datetime(2005, 1, 31), 24)
    path = write(["time,load", *(f"{at},{value}" for at, value in numbered(times).items())])
    values, warnings = read(path, start="2019-01-01")
    assert values == numbered(times)
    assert "`start` is not used" in warnings


def test_a_leap_day_needs_a_leap_year(write, refusal):
    rows = [f"{t.month},{t.day},{t.hour},5" for t in hours(datetime(2020, 2, 28))]
    path = write(["month,day,hour,load", *rows])
    assert "line 26: 2019 has no 29 February" in refusal(path, "--start", "2019-01-01")


def test_epw(write):
    site = "LOCATION,Town,-,X,made up,0,30.0,75.0,5.5,10"
    lines = [site, "DESIGN CONDITIONS,0", "DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31"]
    for at, value in numbered(hours(datetime(1999, 7, 1), 24)).items():
        fields = [at.year, at.month, at.day, at.hour + 1, 0, "?9", 20 if at.hour else 99.9]
        lines.append(",".join(map(str, [*fields, *[1] * 6, value, *[2] * 21])))
    path = write(lines, "town.epw")
    sun = numbered(hours(datetime(2019, 6, 30, 18, 30), 24))
    for name in ("ghi", "global horizontal"):
        assert read(path, name, "Asia/Kolkata", start="2019-01-01") == (sun, "")
    assert list(read(path, "dry bulb", "Asia/Kolkata")[0].values()) == [20] * 23


def test_srw(write, refusal):
    lines = ["1,town,XX,land,2012,35,-100,900,1,8760", "made up", "Temperature,Speed,Speed"]
    lines += ["C,m/s,m/s", "80,80,100", *(f"5,1,{n}" for n in range(24))]
    path = write(lines, "site.srw")
    assert list(read(path, "speed 100", start="2012")[0].values()) == list(range(24))
    assert "'Speed at 80m (m/s)'" in refusal(path, "--start", "2012", "--column", "speed")


def test_pvwatts_keeps_standard_time(write):
    lines = ["PVWatts: Hourly PV Performance Data", "DC System Size (kW):,4", ""]
    lines += ["Month,Day,Hour,load", *(f"7,1,{n},{500 + n}" for n in range(24)), "Totals,,,9"]
    values, _ = read(write(lines), zone="America/Denver", start="2019")
    assert values == numbered(hours(datetime(2019, 7, 1, 7), 24))


def test_how_start_may_be_written():
    for given in (date(2019, 1, 1), 2019, "2019/1/1", "20190101", "2019-01-01T00:00"):
        assert validate(Reading, {"start": given}, "f").first_time == datetime(2019, 1, 1)
    for given in ("soon", "01/02/2019", "2019-02-30", "2019-01-01T00:00Z"):
        with pytest.raises(InputError, match="like 2019-01-01"):
            validate(Reading, {"start": given}, "f")
