import errno
from pathlib import Path

import pandas as pd
import pytest
from systems import one_region, unit

from tiestore import InputError, TiestoreError, load_plan, solve_case
from tiestore.formats.files import read_csv, write_csv, write_text


@pytest.fixture
def disk_fills_at(monkeypatch):
    def arrange(name):
        write = Path.write_text

        def half(path, text, **keys):
            if name not in path.name:
                return write(path, text, **keys)
            write(path, text[: len(text) // 2], **keys)
            raise OSError(errno.ENOSPC, "No space left on device")

        monkeypatch.setattr(Path, "write_text", half)

    return arrange


def test_a_full_disk_leaves_the_old_file_and_no_half_of_the_new(tmp_path, disk_fills_at):
    write_text(tmp_path / "result.txt", "old")
    disk_fills_at("result")
    with pytest.raises(TiestoreError, match=r"result\.txt: cannot write \(No space left"):
        write_text(tmp_path / "result.txt", "new and longer")
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"result.txt": "old"}


def test_a_plan_that_was_cut_short_does_not_open(tmp_path, disk_fills_at):
    solve_case(one_region([unit()], 50), tmp_path)
    disk_fills_at("regions")
    with pytest.raises(TiestoreError):
        solve_case(one_region([unit()], 60), tmp_path)
    with pytest.raises(InputError, match=r"summary\.json"):
        load_plan(tmp_path)


def test_names_stay_text_in_a_spreadsheet_and_come_back_unchanged(tmp_path):
    names = ["=1+1", "@x", "-1", "'=quoted", "'tis", "01", "NA"]
    write_csv(tmp_path / "table.csv", pd.DataFrame({"region": names, "mw": -1.5}))
    cells = (tmp_path / "table.csv").read_text().split()[1:]
    assert cells[:3] == ["'=1+1,-1.5", "'@x,-1.5", "'-1,-1.5"]
    assert read_csv(tmp_path / "table.csv")["region"].tolist() == names
