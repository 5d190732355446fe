"""What remarks, publishers and a series' other files say of zones, interval ends and dates."""

import zipfile
from datetime import UTC, datetime, timedelta
from itertools import groupby
from zoneinfo import ZoneInfo

import pytest

from tiestore.history.inspection import inspect_file

HOUR = timedelta(hours=1)
NEW_YORK = ZoneInfo("America/New_York")


def hours(start, count=48):
    return [start + n * HOUR for n in range(count)]


def rows(times, form="%F %H:%M"):
    return [f"{at:{form}},{n}" for n, at in enumerate(times)]


def read(path, zone="UTC"):
    found = inspect_file(path, ["load"], zone)
    return list(found.columns["load"].index), " ".join(found.notes.warnings)


@pytest.fixture
def archive(tmp_path):
    def pack(files):
        with zipfile.ZipFile(tmp_path / "series.zip", "w") as packed:
            for number, lines in enumerate(files):
                packed.writestr(f"{number:02}.csv", "\n".join(lines))
        return tmp_path / "series.zip"

    return pack


def by_month(times, form="%F %H:%M"):
    return [["time,load", *rows(own, form)] for _, own in groupby(times, lambda at: at.month)]


def test_monthly_files_in_standard_time(archive):
    times = hours(datetime(2021, 1, 1), 8760)
    found, warnings = read(archive(by_month(times)), "America/New_York")
    assert found == [at + 5 * HOUR for at in times]
    assert "standard time" in warnings


def test_monthly_files_on_the_clock_outvote_one_stray_row(archive):
    times = hours(datetime(2021, 3, 1, 5), 6100)
    files = by_month([at.replace(tzinfo=UTC).astimezone(NEW_YORK) for at in times])
    files[0].append("2021-03-14 02:00,5")
    found, warnings = read(archive(files), "America/New_York")
    assert found == times
    assert "1 values are left out, first at 2021-03-14 02:00" in warnings


@pytest.mark.parametrize("form", ["%d/%m/%Y %H:%M", "%m/%d/%y %H:%M"])
def test_one_file_settles_the_date_order_of_all(archive, form):
    times = hours(datetime(2021, 2, 11), 72)
    files = [["time,load", *rows(times[n : n + 24], form)] for n in (0, 24, 48)]
    assert read(archive(files)) == (times, "")


def test_files_that_differ_in_date_order_keep_their_own(archive):
    times = hours(datetime(2021, 2, 13))
    forms = {0: "%d/%m/%Y %H:%M", 24: "%m/%d/%Y %H:%M"}
    found, warnings = read(
        archive([["time,load", *rows(times[n : n + 24], f)] for n, f in forms.items()])
    )
    assert found == times
    assert "`date_order`" in warnings


def test_a_header_may_spell_the_date_order(write):
    times = hours(datetime(2021, 2, 3), 24)
    assert read(write(["Time (MM/DD/YYYY),load", *rows(times, "%m/%d/%Y %H:%M")])) == (times, "")


@pytest.mark.parametrize(("remark", "ahead_h"), [("# Time zone: UTC+3", 3), ("# Hour ending", 1)])
def test_one_file_speaks_for_the_others(archive, remark, ahead_h):
    times = hours(datetime(2021, 1, 31))
    files = by_month(times)
    files[1].insert(0, remark)
    assert read(archive(files))[0] == [at - ahead_h * HOUR for at in times]


def test_a_part_of_a_day_follows_the_whole_days(archive):
    times = hours(datetime(2021, 1, 13), 30)
    ends = [at + n * HOUR / 2 for at in times for n in (1, 2)]
    assert read(archive([["time,load", *rows(own)] for own in (ends[:48], ends[48:])])) == (
        times,
        "",
    )
    files = [["date,hour,load", *rows(own, "%F,%H")] for own in (times[5:24], times[24:])]
    assert read(archive(files))[0] == times[5:]


@pytest.mark.parametrize(
    ("remark", "is_end"),
    [
        ("Timestamps mark the end of each interval", True),
        ("Values are means of the preceding hour", True),
        ("Time convention:,period ending", True),
        ("时间为时段结束时刻", True),
        ("Zeitstempel = Ende des Messintervalls", True),
        ("Timestamps mark the start of the hour, not the end", False),
        ("Period end:,2021-01-15", False),
        ("End of period: 15.01.2021", False),
        ("Report for the period ending January 15", False),
        ("-END HEADER-", False),
    ],
)
def test_remarks_on_the_interval(write, remark, is_end):
    times = hours(datetime(2021, 1, 13, 5))
    assert read(write([remark, "time,load", *rows(times)]))[0][0] == times[0] - is_end * HOUR


def test_rows_from_one_to_midnight(write):
    times = hours(datetime(2021, 1, 13, 1))
    found, warnings = read(write(["time,load", *rows(times)]))
    assert found[0] == datetime(2021, 1, 13)
    assert "`stamp`" in warnings
    # With this offset they are whole days of UTC.
    found, _ = read(write(["time,load", *rows(times, "%F %H:%M+01:00")]))
    assert found[0] == datetime(2021, 1, 13)


@pytest.mark.parametrize("start", [datetime(2021, 3, 13, 12), datetime(2021, 11, 6, 12)])
@pytest.mark.parametrize("step", [HOUR, HOUR / 4])
def test_a_clock_change_shows_that_times_are_ends(write, start, step):
    times = hours(start)
    starts = [(at + n * step).replace(tzinfo=UTC) for at in times for n in range(HOUR // step)]
    ends = [at.astimezone(NEW_YORK).replace(tzinfo=None) + step for at in starts]
    found, warnings = read(write(["time,load", *rows(ends)]), "America/New_York")
    assert found == times
    assert "`stamp`" in warnings


def test_an_autumn_with_no_repeated_hour_is_doubted(write):
    path = write(["time,load", *rows(hours(datetime(2021, 11, 6), 72))])
    assert "`timezone`" in read(path, "America/New_York")[1]


@pytest.mark.parametrize(
    ("remarks", "ahead_h"),
    [
        (["# Time reference: Universal time (UT)"], 0),
        (["All times are GMT"], 0),
        (["# Units: time in UTC, local_time in Asia/Tokyo, load in kW"], 0),
        (["Radiation database:,PVGIS-SARAH2"], 0),
        (["时间均为北京时间"], 8),
        (["UTC offset: -3"], -3),
        (["Times in local standard time"], 1),
        (["NASA/POWER Hourly Data", "Dates: 07/01/2021 in LST", "Latitude 40 Longitude 94.7"], 6),
        (["NASA/POWER Hourly Data", "Dates: 07/01/2021 in UTC", "Latitude 40 Longitude 94.7"], 0),
        (["Date created: 2022-01-01 10:00 UTC"], 2),
        (["Local time, not UTC"], 2),
        (["Le temps est local"], 2),
    ],
)
def test_remarks_on_the_zone(write, remarks, ahead_h):
    times = hours(datetime(2021, 7, 1))
    found, _ = read(write([*remarks, "time,load", *rows(times)]), "Europe/Rome")
    assert found[0] == times[0] - ahead_h * HOUR


def test_pvgis_is_known_by_its_times_alone(write):
    times = hours(datetime(2021, 7, 1))
    assert read(write(["time,load", *rows(times, "%Y%m%d:%H10")]), "Europe/Rome")[0] == times


def test_tmy3(write):
    lines = ['1,"TOWN",CA,-8.0,34.3,-116.1,626', "Date (MM/DD/YYYY),Time (HH:MM),load"]
    lines += [f"07/01/1991,{n + 1:02}:00,{n}" for n in range(24)]
    assert read(write(lines))[0] == hours(datetime(1991, 7, 1, 8), 24)
