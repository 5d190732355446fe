"""Tables that Tiestore wrote, as it wrote them and as spreadsheets save them again."""

import numpy as np
import pandas as pd
import pytest

from tiestore.errors import InputError
from tiestore.formats.files import write_csv
from tiestore.formats.saved_table import read_saved_table

COLUMNS, NAMES = ["day", "hour", "unit", "output_mw"], ["day", "unit"]
LABELS = ["01", "NA", "#1", "=1+1", "'-x", "a,b;c", "风电", "2024-01-01"]
TABLE = pd.DataFrame(
    {
        "day": LABELS,
        "hour": range(8),
        "unit": LABELS[::-1],
        "output_mw": np.random.default_rng(0).normal(size=8) * 10.0 ** np.arange(-5, 3),
    }
)


@pytest.mark.parametrize("rows", [8, 1, 0])
@pytest.mark.parametrize(
    "saved",
    [
        None,
        {"encoding": "utf-8-sig", "lineterminator": "\r\n"},
        {"sep": ";", "decimal": ","},
        {"sep": "\t", "encoding": "utf-16"},
    ],
)
def test_no_name_or_digit_changes(tmp_path, saved, rows):
    path = tmp_path / "units.csv"
    write_csv(path, TABLE[:rows])
    if saved:
        guarded = pd.read_csv(path, dtype=str, na_filter=False)
        guarded.assign(output_mw=TABLE["output_mw"][:rows]).to_csv(path, index=False, **saved)
    assert read_saved_table(path, COLUMNS, NAMES).to_dict("list") == TABLE[:rows].to_dict("list")


def test_three_decimals_after_a_comma_and_a_further_column(write):
    path = write(["Day;hour;unit;output_mw;remark", "a;0;u;1,125;fine", ";;;;"])
    table = read_saved_table(path, COLUMNS, NAMES)
    assert table.to_numpy().tolist() == [["a", 0, "u", 1.125, "fine"]]
    assert table["hour"].dtype == int


@pytest.mark.parametrize("cell", ["", "nan", "inf", "much"])
def test_a_bad_number_names_its_line(write, cell):
    path = write([",".join(COLUMNS), "a,0,u,1", "", f"a,1,u,{cell}"])
    with pytest.raises(InputError, match=r"export\.csv, line 4: .*must be a number"):
        read_saved_table(path, COLUMNS, NAMES)


def test_a_lost_column_or_file_is_named(write, tmp_path):
    with pytest.raises(InputError, match="no column 'output_mw'"):
        read_saved_table(write(["day,hour,unit", "a,0,u"]), COLUMNS, NAMES)
    with pytest.raises(InputError, match=r"none\.csv: cannot be read"):
        read_saved_table(tmp_path / "none.csv", COLUMNS, NAMES)
