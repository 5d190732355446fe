import json

import pandas as pd
import pytest

from tiestore.cli import main
from tiestore.history.inspection import inspect_file
from tiestore.schema.history import Reading


@pytest.fixture
def write(tmp_path):
    """Write lines of text to a file, and return its path."""

    def write_lines(lines, name="export.csv", encoding="utf-8", end="\n"):
        path = tmp_path / name
        path.write_bytes((end.join(lines) + end).encode(encoding))
        return path

    return write_lines


@pytest.fixture
def inspect(report):
    """What `tiestore inspect --json` prints, with each column's figures as written."""

    def run(path, *options):
        printed = report(path, *options)
        for name, column in printed["columns"].items():
            printed["columns"][name] = {key: column[key] for key in ("hours", "mean", "max")}
        return printed

    return run


@pytest.fixture
def report(capsys):
    """All that `tiestore inspect --json` prints."""

    def run(path, *options):
        code = main(["inspect", str(path), "--json", *options])
        printed = capsys.readouterr()
        assert code == 0, printed.err
        return json.loads(printed.out)

    return run


@pytest.fixture
def refusal(capsys):
    """The message with which `tiestore inspect` refuses a file."""

    def run(path, *options):
        assert main(["inspect", str(path), "--json", *options]) == 2
        printed = capsys.readouterr()
        assert printed.out == ""
        return printed.err

    return run


@pytest.fixture
def counted(write):
    """The first hour in UTC and the warnings of a file whose values count its hours from 100."""

    def run(lines, column="load", zone="UTC", hours=24, name="export.csv", **keys):
        found = inspect_file(write(lines, name), [column], zone, Reading(**keys))
        (values,) = found.columns.values()
        assert list(values) == [100 + hour for hour in range(hours)]
        assert list(values.index) == list(pd.date_range(values.index[0], periods=hours, freq="h"))
        return f"{values.index[0]:%F %H:%M}", " ".join(found.notes.warnings)

    return run
