"""The same study from Python, against what the workflow wrote."""

import pandas as pd
import pytest

from tiestore import load_study
from tiestore.formats.files import read_csv, write_csv

pytestmark = [pytest.mark.xdist_group("workflow"), pytest.mark.slow]
# They hold timings, or a folder that Python does not have.
_UNLIKE = r"seconds|memory|^folder$"


@pytest.fixture(scope="module")
def study(built):
    return load_study(built.folder / "config.yaml")


def comparable(table):
    if "ours" in table:
        table = table[~table["ours"].str.contains("seconds")]
    return table.drop(columns=table.filter(regex=_UNLIKE).columns)


def test_every_table_is_the_workflows(built, study, tmp_path):
    for file in sorted((built.results / "tables").iterdir()):
        write_csv(tmp_path / file.name, study.table(file.stem))
        ours, written = (comparable(read_csv(each)) for each in (tmp_path / file.name, file))
        pd.testing.assert_frame_equal(ours, written, check_dtype=False, rtol=1e-6, obj=file.stem)


def test_every_figure_is_drawn(built, study):
    for file in built.results.glob("figures/*.png"):
        assert study.figure(file.stem).axes, file.stem
