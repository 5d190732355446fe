import json

import pytest

from tiestore.cli import main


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
