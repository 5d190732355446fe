"""A case's table of days, as people save it and as they get it wrong."""

import pytest
import xarray as xr

from tiestore.errors import InputError
from tiestore.formats.days_table import read_days, write_days

HEADER = "day,weight,hour,region,load_mw,renewable_mw,reserve_up_mw,reserve_down_mw"
REGIONS = ["north", "NA"]


def rows(weights=None):
    return [
        f"{day},{weight},{hour},{region},{1000 * n + hour}.5,20,3,4"
        for day, weight in (weights or {"01": 100, "NA": 265}).items()
        for n, region in enumerate(REGIONS)
        for hour in range(24)
    ]


def test_names_stay_text_and_values_keep_their_place(write, tmp_path):
    days = read_days(write([HEADER, *rows()]), REGIONS)
    assert days["weight"].to_series().to_dict() == {"01": 100, "NA": 265}
    assert days["region"].values.tolist() == ["NA", "north"]
    assert days["load_mw"].sel(day="01", hour=7, region="NA") == 1007.5
    days["load_mw"] = days["load_mw"] / 7
    write_days(tmp_path / "again.csv", days)
    xr.testing.assert_identical(read_days(tmp_path / "again.csv", REGIONS), days)


@pytest.mark.parametrize(
    ("lines", "encoding"),
    [
        ([HEADER, *rows()[::-1]], "utf-8-sig"),
        ([line.replace(",", ";").replace(".", ",") for line in [HEADER, *rows()]], "cp1252"),
        ([line.replace(",", "\t") for line in [HEADER.upper(), *rows()]], "utf-16"),
        (["My days", "", HEADER, ",,,,MW,MW,MW,MW", *rows(), "Total,1,2,,3,4,5,6"], "utf-8"),
        ([HEADER, *(row.replace("north", " North ") for row in rows())], "utf-8"),
    ],
)
def test_other_ways_of_saving(write, lines, encoding):
    expected = read_days(write([HEADER, *rows()]), REGIONS)
    xr.testing.assert_identical(read_days(write(lines, encoding=encoding), REGIONS), expected)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("", "day '01' has no hour 0 in region 'north'"),
        ("01,100,1,north,5,20,3,4", "lines 2 and 3"),
        ("01,100,24,north,5,20,3,4", "line 2: hour cannot be 24"),
        ("01,100,0,north,NaN,20,3,4", "line 2: load_mw has no value"),
        ("01,100,0,north,inf,20,3,4", "line 2: 'inf'"),
        ("01,100,0,north,5,-20,3,4", "renewable_mw cannot be -20"),
        ("01,100,0,north,5,20,-99,4", "reserve_up_mw cannot be -99"),
        ("01,0,0,north,5,20,3,4", "weight cannot be 0"),
        ("01,99,0,north,5,20,3,4", "same weight"),
        ("01,100,0,nroth,5,20,3,4", "Did you mean 'north'"),
        ("01,100,0,north,1,005,20,3,4", "more cells"),
    ],
)
def test_faults_are_named(write, row, words):
    with pytest.raises(InputError, match=words):
        read_days(write([HEADER, row, *rows()[1:]]), REGIONS)


def test_absent_columns_and_regions(write):
    with pytest.raises(InputError, match=r"no column 'load_mw'\. It has 'lod_mw'"):
        read_days(write([HEADER.replace("load", "lod"), *rows()]), REGIONS)
    with pytest.raises(InputError, match="region 'south'"):
        read_days(write([HEADER, *rows()]), [*REGIONS, "south"])


def test_too_many_days(write):
    with pytest.raises(InputError, match="limit of 1,000"):
        read_days(write([HEADER, *(f"{n},1,0,NA,1,1,1,1" for n in range(1001))]), REGIONS)


def test_weights_far_from_a_year_warn(write, caplog):
    read_days(write([HEADER, *rows()]), REGIONS)
    assert not caplog.text
    read_days(write([HEADER, *rows({"only": 1})]), REGIONS)
    assert "sum to 1 days" in caplog.text
