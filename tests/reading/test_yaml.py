"""Configs and cases as editors save them."""

import pytest

from tiestore.errors import InputError
from tiestore.schema.reading import read_yaml

LINES = ["region:", "  name: Genève", "  units:", "    - {size: 5, note: 'a\tb'}"]
CONTENT = {"region": {"name": "Genève", "units": [{"size": 5, "note": "a\tb"}]}}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_encodings(write, caplog, encoding):
    assert read_yaml(write(LINES, encoding=encoding, end="\r\n")) == CONTENT
    assert ("a guess" in caplog.text) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("plain", "typed"), [("  ", "\t"), (" ", "\xa0"), (": ", ":\t"), ("Genève", "“Genève”")]
)
def test_odd_spaces_and_quotes(write, plain, typed):
    assert read_yaml(write([line.replace(plain, typed) for line in LINES])) == CONTENT


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["a:", "  b:", "\tc: 1"], "line 3: indents mix"),
        (["a: 1", "a: 2"], "given twice"),
        (['file: "C:\\data\\x.csv"'], "Windows path"),
        (["file: *.csv"], "Put quotes"),
        (["a: 1", "---", "b: 2"], "several documents"),
        (["a: &a [*a]"], "anchor"),
        (["a: " + "[" * 2000], "not plain YAML"),
        (["a: !!int x"], "not plain YAML"),
        (["# nothing"], "key: value"),
        (["#" * 5_000_001], "limit of 5 MB"),
    ],
)
def test_faults_are_named(write, lines, words):
    with pytest.raises(InputError, match=words):
        read_yaml(write(lines))
