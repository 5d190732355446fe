"""Headers and side rows that look like data, and data that looks like a header."""

import pytest

START = {"start": "2030-01-01"}
DAY = "2030-01-01 00:00"


@pytest.mark.parametrize(
    "top",
    [[",2,5,7,5_110kV"], ["snapshot,2,5,7,north"], ["Load by bus", ",2,5,7,9"], [",a,5,7,9"]],
)
def test_buses_named_by_number(counted, top):
    rows = [f"{n},1.5,{100 + n},3.5,4.5" for n in range(24)]
    assert counted([*top, *rows], "5", **START) == (DAY, "")


def test_a_header_of_numbers_alone_warns(counted):
    lines = ["7,3,1,2", *(f"0.5,{100 + n}.0,3.5,4.5" for n in range(24))]
    assert "`header_row`" in counted(lines, "3", **START)[1]
    assert counted(lines, "3", header_row=1, **START) == (DAY, "")


def test_a_number_is_a_place_only_without_a_header(counted, write, refusal):
    rows = [f"{n},{100 + n},{7 + n}" for n in range(24)]
    assert "no column '1'" in refusal(write([",2,5", *rows]), "--column", "1", "--start", "2030")
    assert "`header_row`" in counted(rows, "2", **START)[1]
    assert counted(rows, "2", header_row=0, **START) == (DAY, "")


def test_row_zero_of_a_genx_fuel_table(counted):
    rows = [f"{n + 1},{100 + n}" for n in range(24)]
    assert counted(["Time_Index,load", "0,105", *rows], **START) == (DAY, "")
    from_zero = [f"{n},{100 + n}" for n in range(24)]
    assert counted(["Time_Index,load", *from_zero], **START) == (DAY, "")


@pytest.mark.parametrize("side", [["1,900"], ["1,0.05", "1,900"]])
def test_rows_beyond_whole_days_that_stand_apart_are_left_out(counted, side):
    lines = ["x,load", *side, *(f"1,{100 + n}" for n in range(24))]
    first, warnings = counted(lines, **START)
    assert first == DAY
    assert "`data_row`" in warnings
    assert counted(lines, data_row=len(side) + 2, **START) == (DAY, "")


def test_a_row_beyond_whole_days_that_fits_in_is_kept(counted):
    lines = ["hour,load", *(f"{n},{100 + n}" for n in range(25))]
    assert "`data_row: 3`" in counted(lines, hours=25, **START)[1]
    assert counted(lines, hours=25, data_row=2, **START) == (DAY, "")


@pytest.mark.parametrize(
    ("day", "zone", "skipped", "first"),
    [
        ("2021-03-14", "America/Los_Angeles", 3, "2021-03-14 08:00"),
        ("2021-03-14", "America/Havana", 1, "2021-03-14 05:00"),
    ],
)
def test_words_in_the_hour_that_spring_skips(counted, write, refusal, day, zone, skipped, first):
    rows = [f"{n},{99 + n - (n > skipped)},5,6" for n in range(1, 25)]
    rows[skipped - 1] = f"{skipped}" + ',"No such hour,\nsorry"' * 3
    lines = [day, "Hour,load,wind,sun", *rows]
    assert counted(lines, zone=zone, hours=23) == (first, "")
    assert f"line {skipped + 2}: 'No such" in refusal(write(lines), "--column", "load")


@pytest.mark.parametrize(
    "form", [",{0:02} - {2:02}", ",{0}–{1}", ",{0:02}00-{1:02}00", " {0:02}-{2:02}", ",{0}h-{1}h"]
)
@pytest.mark.parametrize(
    ("day", "hours", "first"),
    [
        ("26-03-2023", [0, 1, *range(3, 24)], "2023-03-25 23:00"),
        ("29-10-2023", [0, 1, 2, *range(2, 24)], "2023-10-28 22:00"),
    ],
)
def test_hours_as_ranges(counted, form, day, hours, first):
    rows = [f"{day}{form.format(h, h + 1, (h + 1) % 24)},{100 + n}" for n, h in enumerate(hours)]
    header = "Date,Hours,load" if form.startswith(",") else "Time,load"
    assert counted([header, *rows], zone="Europe/Oslo", hours=len(hours)) == (first, "")


def test_unreadable_hours_are_not_taken_for_a_long_table(write, refusal):
    rows = [f"2023-03-0{day},slot {chr(97 + n)},{day + n}" for day in (1, 2) for n in range(24)]
    message = refusal(write(["date,slot,load", *rows]))
    assert "`time`" in message
    assert "`where" not in message


def by_series(corner, times, per_hour=1):
    values = [str(100 + n // per_hour) for n in range(len(times))]
    return [
        ";".join([corner, *map(str, times)]),
        ";".join(["price", *["5,5"] * len(times)]),
        ";".join(["load (MW)", *values]),
    ]


@pytest.mark.parametrize("per_hour", [1, 4])
@pytest.mark.parametrize(
    ("day", "hours", "first"),
    [
        ("17/04/2023", 24, "2023-04-16 22:00"),
        ("26/03/2023", 23, "2023-03-25 23:00"),
        ("29/10/2023", 25, "2023-10-28 22:00"),
    ],
)
def test_a_row_for_each_series(counted, day, hours, first, per_hour):
    times = range(1, hours * per_hour + 1)
    for lines in ([day, *by_series("", times, per_hour)], by_series(day, times, per_hour)):
        assert counted(lines, zone="Europe/Madrid", hours=hours) == (first, "")


def test_series_in_rows_under_other_times(counted, write, refusal):
    for times in ([f"{n}:00" for n in range(24)], [f"HE{n + 1:02}" for n in range(24)]):
        assert counted(by_series("name", times), **START) == (DAY, "")
    lines = by_series("name", [f"2030-01-0{1 + n // 24} {n % 24}:00" for n in range(48)])
    assert counted(lines, hours=48) == (DAY, "")
    lines[2] = lines[2].replace("105", "oops")
    assert "line 3: 'oops'" in refusal(write(lines), "--column", "load")


def test_series_in_rows_over_several_days(counted):
    assert counted(by_series("", range(1, 169)), hours=168, **START) == (DAY, "")
    assert counted(by_series("", range(1, 49)), hours=48, step_min=60, **START) == (DAY, "")
    assert "`step_min`" in counted(by_series("", range(1, 49), 2), **START)[1]


def test_a_series_named_in_a_column_points_to_where(write, refusal):
    rows = [f"2030-01-01 {n}:00,{zone},{n}" for n in range(24) for zone in ("North", "South")]
    assert "`where: {zone: South}`" in refusal(write(["time,zone,mw", *rows]), "--column", "South")


@pytest.mark.parametrize("stem", ["t", "winter_"])
def test_named_hours_beside_24_buses_are_not_series(counted, stem):
    rows = [f"{stem}{n + 1}," + ",".join([f"{100 + n}"] * 24) for n in range(24)]
    assert counted(["t," + ",".join(map(str, range(1, 25))), *rows], "7", **START) == (DAY, "")
