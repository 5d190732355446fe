"""The date on which a report or forecast was made is not the date of its data."""

import pytest

HOURS = ["time,load", *(f"{hour}:00,{100 + hour}" for hour in range(24))]
DAY = "2024-07-15 00:00"


@pytest.mark.parametrize(
    "titles",
    [
        ["Date of Reporting:,16-Jul-2024", "Data for 15-Jul-2024"],
        ["Issued 14/07/2024 for 15/07/2024"],
        ["Mercado,Fecha Emisión :14/07/2024 - 13:10,,15/07/2024,Precio"],
        ["Opgesteld 14-07-2024 13:10,15-07-2024"],
        ["Published,Delivery day", "2024-07-14,2024-07-15"],
        ["Validated on 2024-07-16", "Public load and emissions 2024-07-15"],
        ["Generation report 2024-07-15 (printed 2024-07-20)"],
        ["发布日期：2024年7月14日,运行日期：2024年7月15日"],
    ],
)
def test_a_title_with_both_dates(counted, titles):
    assert counted([*titles, *HOURS]) == (DAY, "")


@pytest.mark.parametrize(
    ("titles", "name"),
    [
        (["Report date:,16-Jul-2024"], "demand_2024_07_15.csv"),
        (["16-Jul-2024", "Yesterday's demand"], "20240715.csv"),
        (["2024-07-16 (issue date)"], "2024-07-15.csv"),
        (["As of 2024-07-15"], "export.csv"),
        (["Demand 2024-07-15"], "2024-07-16.csv"),
    ],
)
def test_a_doubtful_date_warns_until_it_is_set(counted, titles, name):
    first, warnings = counted([*titles, *HOURS], name=name)
    assert first == DAY
    assert "`start`" in warnings
    assert counted([*titles, *HOURS], name=name, start="2024-07-15") == (DAY, "")


@pytest.mark.parametrize(
    "titles", [["Released on:,16-Jul-2024"], ["Report date 16-Jul-2024", "For the previous day"]]
)
def test_a_date_of_issue_alone_is_refused(write, refusal, titles):
    assert "16-Jul-2024, is that of its issue" in refusal(write([*titles, *HOURS]))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("ISSUE_DATE,TARGET_DATE,PERIOD", "2024-07-14,2024-07-15,{number}"),
        ("forecast_date,delivery_date,hour", "2024-07-14,2024-07-15,{number}"),
        ("PublishTime,Date,Hour", "2024-07-14 09:30,2024-07-15,{number}"),
        ("run_date,run_hour,date,hour", "2024-07-14,6,2024-07-15,{number}"),
        ("issue date,issue time,date,hour", "2024-07-14,09:30,2024-07-15,{number}"),
        ("created,year,month,day,hour", "2024-07-14,2024,7,15,{number}"),
        ("issued_utc,time", "2024-07-14 {hour}:00,2024-07-15 {hour}:00"),
        ("forecast_time,valid_time", "2024-07-14 {hour}:00,2024-07-15 {hour}:00"),
        ("laadittu,date,hour", "2024-07-14 0{half}:30,2024-07-15,{number}"),
    ],
)
def test_columns_of_issue_are_passed_over(counted, header, row):
    rows = [f"{row.format(hour=n, number=n + 1, half=n // 12)},{100 + n}" for n in range(24)]
    assert counted([f"{header},load", *rows]) == (DAY, "")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("day a,day b,hour", "2024-07-15,2024-07-16,{hour}"),
        ("time a,time b", "2024-07-15 {hour}:00,2024-07-16 {hour}:00"),
        ("issue_time,lead", "2024-07-15 {hour}:00,24"),
    ],
)
def test_doubtful_columns_name_the_key(counted, header, row):
    first, warnings = counted(
        [f"{header},load", *(f"{row.format(hour=n)},{100 + n}" for n in range(24))]
    )
    assert first == DAY
    assert "`time` settles it" in warnings
