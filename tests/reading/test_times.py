"""Ways of writing a time, and what is refused as unclear."""

from datetime import datetime, timedelta

import pytest

from tiestore.history.inspection import inspect_file
from tiestore.schema.history import Reading

START = datetime(2023, 1, 12)
HOURS = [START + timedelta(hours=n) for n in range(48)]


def read(path, zone="UTC", **overrides):
    found = inspect_file(path, ["load"], zone, Reading(**overrides))
    return found.columns["load"], " ".join(found.notes.warnings)


def table(header, show, times=HOURS):
    return [f"{header};load", *(f"{show(time)};{n}" for n, time in enumerate(times))]


@pytest.mark.parametrize(
    ("header", "form", "ahead_h"),
    [
        ("time", "%Y-%m-%dT%H:%M:%S.000Z", 0),
        ("time", "%Y-%m-%d %H:%M:%S+08:00", 8),
        ("time", "%Y-%m-%dT%H:%M-0600", -6),
        ("time", "%Y-%m-%dT%H", 0),
        ("time", "%Y-%m-%d %H:%M EST", -5),
        ("time (UTC+3)", "%d/%m/%Y %H:%M", 3),
        ("time", "%m/%d/%y %I:%M %p", 0),
        ("time", "%a, %d %b %Y %H:%M:%S GMT", 0),
        ("time", "%B %d, %Y %I %p", 0),
        ("time", "%d.%m.%Y %H.%M", 0),
        ("time", "%Y%m%d:%H10", 0),
        ("time", "%Y%m%d%H", 0),
        ("时间", "%Y年%m月%d日 %H:%M", 0),
        ("date;time", "%Y-%m-%d;%H:%M", 0),
        ("date;hour", "%Y%m%d;%H", 0),
        ("date;time", "%Y-%m-%d;%H%M", 0),
        ("YEAR;MO;DY;HR", "%Y;%m;%d;%H", 0),
        ("Day;Month;Year;Hour", "%d;%m;%Y;%H", 0),
    ],
)
def test_formats(write, header, form, ahead_h):
    values, _ = read(write(table(header, lambda time: time.strftime(form))))
    assert values.to_dict() == {t - timedelta(hours=ahead_h): n for n, t in enumerate(HOURS)}


@pytest.mark.parametrize(
    ("header", "show"),
    [
        ("date;HE", lambda t: f"{t:%Y-%m-%d};{t.hour + 1}"),
        ("time", lambda t: f"{t:%Y-%m-%d} {t.hour + 1}:00"),
        ("date;time", lambda t: f"{t:%Y-%m-%d};{t:%H}:00-{t.hour + 1:02}:00"),
        ("date;time", lambda t: f"{t:%Y-%m-%d};{t:%H}:00 - {t.hour + 1:02}:00"),
        ("interval_end", lambda t: t + timedelta(hours=1)),
        ("timestamp", lambda t: int((t - datetime(1970, 1, 1)).total_seconds())),
        ("date", lambda t: f"{(t - datetime(1899, 12, 30)) / timedelta(days=1):.6f}"),
    ],
)
def test_endings_and_counts(write, header, show):
    values, _ = read(write([*table(header, show), "Total" + ";1128" * (header.count(";") + 1)]))
    assert values.to_dict() == {time: n for n, time in enumerate(HOURS)}


@pytest.mark.parametrize("step", [1, 10, 30])
@pytest.mark.parametrize("stamp", ["start", "end"])
def test_steps_are_averaged_into_the_hour_they_belong_to(write, step, stamp):
    count = 60 // step
    times = [START + timedelta(minutes=step * (n + (stamp == "end"))) for n in range(2 * count)]
    values, _ = read(write(table("time", str, times)), stamp=stamp)
    assert values.to_dict() == {HOURS[0]: (count - 1) / 2, HOURS[1]: (3 * count - 1) / 2}


def test_date_order_is_never_guessed_silently(write, refusal):
    def lines(times):
        return table("time", lambda time: f"{time:%m/%d/%Y %H:%M}", times)

    early = [time - timedelta(days=9) for time in HOURS]
    values, warnings = read(write(lines(early)))
    assert values.index[0] == datetime(2023, 1, 3)
    assert "`date_order`" in warnings
    one_day = write(lines(early[:24]))
    assert "`date_order`" in refusal(one_day)
    assert read(one_day, date_order="day_first")[0].index[0] == datetime(2023, 3, 1)


def test_times_that_ignore_daylight_saving_lose_no_hour(write):
    times = [datetime(2023, 3, 11) + timedelta(hours=n) for n in range(72)]
    path = write(table("time", str, times))
    values, warnings = read(path, "America/Chicago")
    assert list(values.index) == [time + timedelta(hours=6) for time in times]
    assert "`timezone`" in warnings
    values, warnings = read(path, "America/Chicago", timezone="UTC")
    assert (list(values.index), warnings) == (times, "")


def test_a_repeated_hour_in_a_file_that_runs_backwards(write):
    clock = ["04", "03", "02", "02", "01", "00"]
    lines = [f"2022-10-30 {hour}:00;{5 - n}" for n, hour in enumerate(clock)]
    assert read(write(["time;load", *lines]), "Europe/Berlin")[0].tolist() == [0, 1, 2, 3, 4, 5]


def test_hours_are_cut_in_a_zone_with_a_half_hour_offset(write):
    times = [START + timedelta(minutes=30 * n) for n in range(1, 5)]
    values, _ = read(write(table("utc", str, times)), "Asia/Kolkata")
    assert values.to_dict() == {times[0]: 0.5, times[2]: 2.5}


def test_a_stated_format(write):
    path = write(table("when", lambda time: f"{time:%Hh on %j of %Y}"))
    values, _ = read(path, time=["when"], time_format="%Hh on %j of %Y")
    assert list(values.index) == HOURS


@pytest.mark.parametrize(
    ("stamp", "words"),
    [
        ("2023-02-29 05:00", "line 7"),
        ("2023-01-12 25:00", "line 7"),
        ("2023-01-12 05:75", "line 7"),
        ("2190-01-12 05:00", "100 years"),
    ],
)
def test_a_wrong_time_is_refused(write, refusal, stamp, words):
    lines = table("time", str)
    lines[6] = f"{stamp};5"
    assert words in refusal(write(lines))


def test_daily_values_and_unknown_zones_are_refused(write, refusal):
    path = write(table("date", lambda t: t.date(), [START + timedelta(days=n) for n in range(9)]))
    assert "24 hours apart" in refusal(path)
    assert "Europe/Berlin" in refusal(path, "--timezone", "Europe/Berln")
