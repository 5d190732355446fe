"""Formats, encodings, layouts and numbers."""

import gzip
import zipfile

import pandas as pd
import pytest

from tiestore.cli import main
from tiestore.reading import containers

TIMES = [f"2023-05-17 {hour:02}:00" for hour in range(4)]
ROWS = [f"{time},{value}" for time, value in zip(TIMES, [1, 2, 3, 6], strict=True)]
SUMMARY = {"hours": 4, "mean": 3, "max": 6}


def column_of(values, separator=";"):
    times = pd.date_range("2023-05-17", periods=len(values), freq="h")
    rows = [f"{time}{separator}{value}" for time, value in zip(times, values, strict=True)]
    return [f"time{separator}load", *rows]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((name, "Last é") for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        ("cp1252", "Größe (°C)"),
        ("gbk", "风电功率"),
        ("gbk", "時刻別需要"),
        ("cp932", "実績(万kW)"),
        ("cp950", "負載"),
        ("cp949", "전력"),
        ("cp1251", "Потребление мощности"),
    ],
)
def test_encodings(write, inspect, encoding, name):
    path = write([f"time,{name}", *ROWS], encoding=encoding)
    assert inspect(path)["columns"] == {name: SUMMARY}


def test_a_guessed_encoding_is_named_and_can_be_overridden(write, inspect):
    path = write(["time,Obciążenie", *ROWS], encoding="cp1250")
    assert "`encoding`" in inspect(path)["reading"][0]
    assert list(inspect(path, "--encoding", "cp1250")["columns"]) == ["Obciążenie"]


@pytest.mark.parametrize(
    "lines",
    [
        ["Report of 17 May", "Unit:,MW", "", "time,load", *ROWS],
        ["# made by a logger, version 2", "time,load", *ROWS, "# end"],
        ["time,load", ",MW", *ROWS],
        ["time,load", ROWS[0], "", ",", ROWS[1], "time,load", *ROWS[2:], "Total,12"],
        ["sep=|", "time|load", *(row.replace(",", "|") for row in ROWS)],
        ["time\tload\t", *(row.replace(",", "\t") + "\t" for row in ROWS)],
        ["time  load", *(row.replace(" ", "T").replace(",", "   ") for row in ROWS)],
        [",time,load", *(f"{n},{row}" for n, row in enumerate(ROWS))],
        ["time,load", *ROWS[::-1], ROWS[1]],
    ],
)
def test_layouts(write, inspect, lines):
    assert list(inspect(write(lines), "--column", "LOAD")["columns"].values()) == [SUMMARY]


def test_a_file_with_no_header_keeps_its_first_row(write, inspect):
    assert inspect(write(ROWS))["columns"] == {"column 2": SUMMARY}


@pytest.mark.parametrize("kind", ["parquet", "xlsx", "csv.gz", "csv.zip"])
def test_containers(tmp_path, inspect, kind):
    table = pd.DataFrame({"load": [1.125, 1.875, 3, 6, None]})
    table.index = pd.date_range("2023-05-17", periods=5, freq="h", name="time")
    path = tmp_path / f"table.{kind}"
    {"parquet": table.tz_localize("Asia/Tokyo").to_parquet, "xlsx": table.to_excel}.get(
        kind, table.to_csv
    )(path)
    assert inspect(path)["columns"] == {"load": SUMMARY}


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.234,5", "2.000"], [1234.5, 2000]),
        (["1,234.5", "2,000"], [1234.5, 2000]),
        (["1 234,5", "2\u202f000"], [1234.5, 2000]),
        (["1'234.5", "1,23,456.0"], [1234.5, 123456]),
        (["0,125", "1,250"], [0.125, 1.25]),
        (["−5", "(7)", "3-", "1.5E+2", "１２"], [-5, -7, -3, 150, 12]),
        (["4", "n/e", "-", "#N/A", "NaN", "-99", "-9999.0", "9999"], [4, 9999]),
        ([-99, *range(-60, -80, -1)], [-99, *range(-60, -80, -1)]),
        (["987", *(f"1.{n}" for n in range(100, 130))], [987, *range(1100, 1130)]),
    ],
)
def test_numbers(write, inspect, cells, values):
    expected = {"hours": len(values), "mean": sum(values) / len(values), "max": max(values)}
    assert inspect(write(column_of(cells)))["columns"]["load"] == pytest.approx(expected)


def test_an_ambiguous_mark_names_its_key(write, inspect, refusal):
    path = write(column_of(["1.234", "2.500"]))
    assert "`decimal`" in refusal(path)
    assert inspect(path, "--decimal", ",")["columns"]["load"]["max"] == 2500
    assert inspect(path, "--decimal", ".")["columns"]["load"]["max"] == 2.5


def test_an_unknown_word_is_refused_until_listed(write, inspect, refusal):
    path = write(column_of(["offline", "5", "0", "7"]))
    assert "line 2: 'offline'" in refusal(path, "--column", "load")
    report = inspect(path, "--missing", "Offline", "--missing", "0")
    assert report["columns"]["load"] == {"hours": 2, "mean": 6, "max": 7}


def test_a_number_split_by_the_separator_is_refused(write, refusal):
    assert "line 3" in refusal(write(column_of(["900", "1,200", "950"], ",")))


def test_column_names(write, inspect, refusal):
    path = write(["time,Wind  North,Wind South,unit 10", *(row + ",0,0" for row in ROWS)])
    assert inspect(path, "--column", "windnorth")["columns"] == {"Wind  North": SUMMARY}
    assert "'Wind  North', 'Wind South'" in refusal(path, "--column", "wind")
    assert "Did you mean 'Wind South'" in refusal(path, "--column", "Wind Sooth")
    assert "no column" in refusal(path, "--column", "unit 1")


def test_a_long_table_asks_for_a_filter(write, inspect, refusal):
    path = write(["zone,time,load", *(f"A,{row}" for row in ROWS), *(f"B,{t},9" for t in TIMES)])
    assert "where: {zone: A}" in refusal(path)
    assert inspect(path, "--where", "Zone=a")["columns"] == {"load": SUMMARY}
    assert "no row has 'C'" in refusal(path, "--where", "zone=C")


@pytest.mark.parametrize(
    "content",
    [
        *(b"", b"\n\n", b"time,load\n", b"just words", b"a,b\n1,2\n", bytes(range(256))),
        *(b"PK\x03\x04 cut", b"PAR1 cut", b"\x1f\x8b cut", b"\xd0\xcf\x11\xe0 cut", b"\xff\xfea"),
        b'time,load\n2023-05-17 00:00,"1\n',
        b'{"time": ["2023-05-17 00:00"], "load": [1]}',
    ],
)
def test_broken_files_are_refused_by_name(tmp_path, refusal, content):
    (tmp_path / "broken.csv").write_bytes(content)
    assert "broken.csv" in refusal(tmp_path / "broken.csv")


def test_size_limits_hold_for_packed_files_too(tmp_path, monkeypatch, refusal):
    monkeypatch.setattr(containers, "MAX_FILE_MB", 1)
    content = b"0" * 1_000_001
    (tmp_path / "big.csv").write_bytes(content)
    (tmp_path / "big.gz").write_bytes(gzip.compress(content))
    with zipfile.ZipFile(tmp_path / "big.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("big.csv", content)
    for name in ("big.csv", "big.gz", "big.zip"):
        assert "limit of 1 MB" in refusal(tmp_path / name)


def test_the_plain_report_shows_the_reading_and_the_span(write, capsys):
    assert main(["inspect", str(write(["time,load", *ROWS])), "--timezone", "UTC+8"]) == 0
    printed = capsys.readouterr().out
    assert "separated by ','" in printed
    assert "2023-05-17 00:00 to 2023-05-17 03:00" in printed
