"""Tables that are not one header row and a dated row for each time."""

from datetime import datetime, time, timedelta

import openpyxl
import pytest

from tiestore.history.inspection import inspect_file
from tiestore.schema.history import Reading

HOUR = timedelta(hours=1)
START = datetime(2021, 1, 13)
HOURS = [START + n * HOUR for n in range(72)]
DAYS = HOURS[::24]


def value(at):
    """Tells each hour from the others."""
    return 100 + (at - START) // HOUR % 1000


def read(path, column=None, zone="UTC", where=None, **keys):
    found = inspect_file(path, column and [column], zone, Reading(**keys), where)
    (values,) = found.columns.values()
    return values.to_dict()


def expected(hours=HOURS):
    return {at: value(at) for at in hours}


def day_of(day, count):
    return ",".join(str(value(day + n * timedelta(days=1) / count)) for n in range(count))


def clock(minutes):
    return f"{minutes // 60}:{minutes % 60:02}"


@pytest.mark.parametrize(
    ("count", "label"),
    [
        (24, lambda n: n),
        (24, lambda n: n + 1.0),
        (24, lambda n: n + 1),
        (24, lambda n: f"HE{n + 1:02}"),
        (24, lambda n: f"{n}时"),
        (24, lambda n: f"{n + 1}点"),
        (24, lambda n: f"{n}-{n + 1}"),
        (24, lambda n: f"{n:02}:00-{(n + 1) % 24:02}:00"),
        (24, lambda n: f"{time(n):%I %p}"),
        (24, lambda n: f"load_h{n + 1} (MW)"),
        (48, lambda n: clock(30 * n + 30)),
        (48, lambda n: f"{n + 1}"),
        (96, lambda n: clock(15 * n)),
        (96, lambda n: clock((15 * n + 15) % 1440) + ":00"),
        (96, lambda n: f"T{(n + 1) // 4:02}{(n + 1) % 4 * 15:02}"),
        (96, lambda n: f"P{n + 1}"),
        (96, lambda n: f"第{n + 1}点"),
    ],
)
def test_the_times_of_a_row_for_each_day(write, count, label):
    header = ",".join(["YMD", *(str(label(n)) for n in range(count))])
    rows = [f"{day:%Y%m%d},{day_of(day, count)}" for day in DAYS]
    assert read(write([header, *rows])) == expected()


@pytest.mark.parametrize(
    ("title", "header", "form", "keys"),
    [
        ([], "日期", "%Y年%m月%d日", {}),
        ([], "", "%d.%m.%Y", {}),
        ([], "zone_id,year,month,day", "7,%Y,%m,%d", {}),
        ([], "日期,星期,最高温度", "%Y/%m/%d,%a,5.5", {}),
        (["2021年1月负荷"], "日", "%d日", {}),
        ([], "Month,Day", "%m,%d", {"start": "2021"}),
        ([], "Day", "%j", {"start": "2021-01-13"}),
        ([], "when", "%j of %Y", {"time": ["when"], "time_format": "%j of %Y"}),
    ],
)
def test_the_dates_of_a_row_for_each_day(write, title, header, form, keys):
    names = ",".join([header, *map(str, range(1, 25)), "Total"])
    rows = [f"{day:{form}},{day_of(day, 24)},9000" for day in DAYS]
    assert read(write([*title, names, *rows]), **keys) == expected()


def test_a_workbook_of_days_with_merged_dates_and_two_kinds_of_row(tmp_path, refusal, report):
    book = openpyxl.Workbook()
    book.active.append(["某省电网 单位：万千瓦"])
    book.active.append(["日期", "类型", *(timedelta(minutes=15 * n) for n in range(1, 97))])
    for day in DAYS:
        book.active.append([day, "预测", *[1] * 96])
        book.active.append([None, "实际", *map(int, day_of(day, 96).split(","))])
    book.save(path := tmp_path / "load.xlsx")
    assert "where: {类型: 预测}" in refusal(path)
    assert read(path, where={"类型": ["实际"]}) == expected()
    assert report(path, "--where", "类型=预测")["columns"]["value"]["mean_mw"] == 10


QUARTERS = ",".join(clock(15 * n) for n in range(1, 97))
NUMBERS = ",".join(map(str, range(1, 97)))


@pytest.mark.parametrize(
    ("header", "mw"),
    [
        (["日期,有功功率(万kW)", f",{QUARTERS}"], 1355),
        ([f"日期,{NUMBERS}", f",{QUARTERS}"], 135.5),
        ([f"日期,{QUARTERS}", f",{NUMBERS}"], 135.5),
        ([], 135.5),
    ],
)
def test_rows_of_days_under_two_header_rows_or_none(write, report, header, mw):
    path = write([*header, *(f"{day:%F},{day_of(day, 96)}" for day in DAYS)])
    assert read(path) == expected()
    assert [column["mean_mw"] for column in report(path)["columns"].values()] == [mw]


@pytest.mark.parametrize("name", ["", "snapshot"])
def test_columns_named_by_number(write, name):
    for times, keys in ((HOURS, {}), (range(72), {"start": "2021-01-13"})):
        rows = [f"{shown},1,{value(at)},1" for shown, at in zip(times, HOURS, strict=True)]
        assert read(write([f"{name},1,2,3", *rows]), "2", **keys) == expected()


def test_days_of_23_and_25_columns(write):
    lengths = {"2021-03-27": 24, "2021-03-28": 23, "2021-10-31": 25, "2021-11-01": 24}
    rows = [",".join([day, *map(str, range(count))]) for day, count in lengths.items()]
    values = read(write([",".join(["date", *map(str, range(1, 26))]), *rows]), zone="Europe/Berlin")
    assert list(values.values()) == [n for count in lengths.values() for n in range(count)]
    assert values[datetime(2021, 3, 28, 21)] == 22
    assert values[datetime(2021, 10, 31, 22)] == 24


def test_a_day_with_both_midnights_and_a_bad_cell(write, refusal):
    header = ",".join(["date", *(f"{n}:00" for n in range(25))])
    rows = [f"{day:%F},{day_of(day, 24)},{value(day + 24 * HOUR)}" for day in DAYS]
    assert read(write([header, *rows])) == expected()
    assert "line 3: 'oops'" in refusal(write([header, rows[0], rows[1].replace("130", "oops")]))


def test_24_plants_are_not_a_day(write):
    names = ",".join(f"plant {n}" for n in range(1, 25))
    rows = [f"{at:%F},{at.hour}" + f",{value(at)}" * 24 for at in HOURS]
    assert read(write([f"date,hour,{names}", *rows]), "plant 7") == expected()
    rows = [f"{n}" + f",{value(at)}" * 24 for n, at in enumerate(HOURS)]
    assert read(write([f"t,{names}", *rows]), "plant 7", start="2021-01-13") == expected()


@pytest.mark.parametrize("label", [lambda n: f"{n}:00", lambda n: n + 1])
def test_a_column_for_each_day(write, label):
    rows = [",".join([str(label(n)), *(str(value(d + n * HOUR)) for d in DAYS)]) for n in range(24)]
    assert read(write([",".join(["时刻", *(f"{day:%F}" for day in DAYS)]), *rows])) == expected()


@pytest.mark.parametrize(
    ("header", "column"),
    [
        (["date,time,North,,South,", ",,load,wind,load,wind"], "south wind"),
        ([",,North,,South,", "date,time,load,wind,load,wind"], "south wind"),
        ([",,North,,South,", "date,time,load,wind,load,wind"], "wind #2"),
        ([",,North,,,South", "date,time,a,b,c,d"], "south"),
        (["date,time,load,supply,,", ",,,wind,,", ",,,cut,possible,used"], "used"),
        (["date,time,a,b,c,wind", "yyyy-mm-dd,hh:mm,°C,m/s,MW,MW"], "wind"),
        (["date,time,a,b,wind cut,wind", ",,,,,MW"], "wind"),
        (["TOA5,site,CR1000,1,x,y", "date,time,a,b,c,d", "TS,TS,m/s,%,kW,kW", ",,Avg,,,Avg"], "d"),
        (["bus,,N,N,S,S", "carrier,,load,wind,load,wind", "date,time,,,,"], "S wind"),
        (["date,time,a,b,c,wind", "date,time,x,y,z,MWh"], "wind"),
        ([",,,,,太陽光", "date,time,a,b,c,実績"], "太陽光実績"),
        (["日期,时间,一,二,三,风电", "date,time,a,b,c,d"], "风电"),
    ],
)
def test_headers_of_several_rows(write, header, column):
    rows = [f"{at:%F,%H:%M},1,2,3,{value(at)}" for at in HOURS]
    assert read(write([*header, *rows]), column) == expected()


def blocks(heading, row, header=None, after=()):
    lines = []
    for day in DAYS:
        lines += [*(f"{day:{line}}" for line in heading), *([header] if header else [])]
        lines += [f"{row(at)},{value(at)}" for at in HOURS if at.day == day.day]
        lines += after
    return lines


@pytest.mark.parametrize(
    "lines",
    [
        ["date,time,load", *blocks([], lambda t: f"{'' if t.hour else t.date()},{t.hour}時")],
        [
            "年,月,日,时,load",
            *blocks([], lambda t: f"{',,' if t.hour else f'{t:%Y,%m,%d}'},{t:%H}"),
        ],
        ["date,time,load", *blocks(["%F,,"], lambda t: f",{t:%H:%M}")],
        ["time,load", *blocks(["%d.%m.%Y"], lambda t: f"{t:%H:%M}")],
        ["hour,load", *blocks(["Date:,%F"], lambda t: t.hour + 1)],
        ["day,hour,load", *blocks(['"%B %d, %Y",,'], lambda t: f"{t:%F},{t.hour + 1}")],
        blocks(["Report for %A %d %B %Y"], lambda t: t.hour + 1, "hour,load", [""]),
        blocks(["%Y年%m月%d日", ""], lambda t: f"{t:%H:%M}", "时间,load", [""]),
        ["date,time,load", *blocks([], lambda t: f"{t:%F},{t + HOUR:%H:%M}")],
        ["date,nr,load", *blocks([], lambda t: f"{t:%F},{t.hour + 1}")],
        ["time,load", *blocks([], lambda t: f"{t:%d %m %Y %H:%M}")],
        ["time,load", *blocks([], lambda t: f"{t:%Y %m %d %H}")],
        ["time,load", *blocks([], lambda t: f"{t:%Y. %m. %d. %H:%M}")],
        ["time,load", *blocks([], lambda t: f"{t:%Y年%m月%d日%H时}")],
        ["date,time,load", *blocks([], lambda t: f"{t:%Y %m %d,%H时%M分}")],
    ],
)
def test_where_the_date_stands(write, lines):
    assert read(write(lines), "load") == expected()


def test_a_daily_report_with_padding_tabs_and_a_second_table(write):
    def table(title, names):
        rows = [f"\t{at.hour + 1}\t\t5\t\t{value(at)}\t\t0" for at in HOURS[:24]]
        return [title, f"\tHour\t\t{names}\t\t", *rows, "\t\t\t"]

    lines = table("01/13/21\t\t\tRenewables (MW)", "GEOTHERMAL\tWIND TOTAL\tSOLAR")
    lines += table("\t\t\tAll production (MW)", "RENEWABLES\tNUCLEAR\t\tTHERMAL")
    assert read(write(lines), "wind") == read(write(lines), "nuclear") == expected(HOURS[:24])


def test_an_empty_column_is_not_taken_for_padding(write):
    rows = [f"{at}\t\t{value(at)}\t7" for at in HOURS]
    assert (
        read(write(["time\tempty\tload\t\tflag", *(row + "\t" for row in rows)]), "load")
        == expected()
    )


def test_the_date_of_an_export_is_not_that_of_its_rows(write, refusal):
    lines = ["Exported on 2024-05-06", "hour,load", *(f"{t.hour},{value(t)}" for t in HOURS[:24])]
    assert "`start`" in refusal(write(lines))
    assert read(write(lines, "load_20210113.csv")) == expected(HOURS[:24])


@pytest.mark.parametrize("mark", ["# ", ""])
@pytest.mark.parametrize("separator", [";", ",", "\t"])
def test_remarks_do_not_outvote_a_few_rows(write, mark, separator):
    remarks = [f"{mark}Note {n} is about a column, or two" for n in range(500 if mark else 40)]
    rows = [f"{at:%FT%H:%M}{separator}{value(at)}" for at in HOURS[:3]]
    assert read(write([*remarks, f"time{separator}load", *rows])) == expected(HOURS[:3])


def test_a_long_table_gets_a_filter_that_works(write, refusal):
    rows = [
        f"{at},{number},{area},{area} grid,{kind},MW,{value(at) + number},{number}.5"
        for at in HOURS
        for number, (area, kind) in enumerate([("NO", "a: b"), ("NO", "pv"), ("SE", "pv")])
    ]
    path = write(["time,row,area,operator,kind,unit,load,other", *rows])
    assert 'where: {area: "NO", kind: "a: b"}' in refusal(path, "--column", "load")
    assert 'where: {kind: "a: b"}' in refusal(path, "--column", "load", "--where", "area=NO")
    assert read(path, "load", where={"area": ["NO"], "kind": ["a: b"]}) == expected()
