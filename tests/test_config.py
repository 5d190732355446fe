from pathlib import Path

import pytest

from tiestore import InputError
from tiestore.schema.config import load_config
from tiestore.schema.reference import reference
from tiestore.studies.variants import Variants

ROOT = Path(__file__).parents[1]
DEFAULT = ROOT / "config" / "config.yaml"


def changed(tmp_path, text):
    (tmp_path / "changes.yaml").write_text(text)
    return load_config([tmp_path / "changes.yaml"], DEFAULT)[0]


@pytest.mark.parametrize("typed", ["0.9", "90", "90%", "'90 %'", "9e-1"])
def test_confidence_is_read_as_meant(tmp_path, typed):
    assert changed(tmp_path, f"confidence: {typed}").confidence == 0.9


def test_a_file_of_changes_keeps_the_rest_and_reads_3e6(tmp_path):
    config = changed(tmp_path, "regions: {sending: {storage: {salvage_per_mwh: 3e6}}}")
    assert [region.storage.salvage_per_mwh for region in config.regions.values()] == [3e6, 3e5]


def test_a_whole_study_takes_nothing_from_the_default():
    config, base = load_config([ROOT / "tests" / "workflow" / "tiny.yaml"], DEFAULT)
    assert (len(config.regions), config.data_credit, base.name) == (2, "", "workflow")


@pytest.mark.parametrize("file", ["template.yaml", "examples/ercot.yaml"])
def test_the_shipped_configs_are_valid(file):
    assert list(load_config([ROOT / "config" / file], DEFAULT)[0].regions) == [
        "sending",
        "receiving",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("confidance: 90", "Did you mean 'confidence'"),
        ("confidence: 100", "confidence: must be less than or equal to 0.999"),
        ("name: ../elsewhere", "cannot be a folder's name"),
        ("name: plans", "Choose another"),
        ("regions: {third: {}}", "history.regions lacks 'third'"),
        ("links: [{name: x, from: sending, to: recieving, max_mw: 1}]", "Did you mean 'receiving'"),
        (
            "studies: {conservatism_h: [48]}",
            r"conservatism_h\[0\]: must be less than or equal to 24",
        ),
        ("regions: {sending: {storage: {salvage_per_mwh: 4e6}}}", "above the price"),
        (
            f"regions: {{{', '.join(f'r{n}: {{}}' for n in range(49))}}}",
            r"regions: has 51 entries, and the limit is 50\. Remove at least 1\.$",
        ),
        (f"name: {'x' * 61}", "name: has 61 characters, and the limit is 60"),
        (f"regions: {{{'x' * 101}: {{}}}}", "x…: this name has 101 characters"),
        ("sizing: {confidence: []}", "confidence: is empty, and needs at least 1 entry"),
        ("studies: {segments: 10}", "segments: expected a list in square brackets, not 10"),
        ("finance: {debt_share: 70}", "finance.debt_share: 70 is above 1"),
        ("finance: {debt_years: 20}", r"debt_years is beyond economics.years \(15\)"),
        ("existing_capital: [{name: x, cost: 1}]", r"capital\[0\]: give either its region or"),
        ("existing_capital: [{name: x, cost: 1, link: hvac}]", r"\[0\].link: .* mean 'hvdc'"),
        ("solver: {threads: 1.5}", "threads: expected a whole number, not 1.5"),
        ("solver: {options: {a: [1]}}", r"options\.a: expected true or false or .* text, not \[1"),
    ],
)
def test_impossible_values_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        changed(tmp_path, text)


def test_a_plan_that_several_studies_use_has_one_name(tmp_path):
    variants = Variants(changed(tmp_path, "planning: {conservatism_h: 4}"))
    shared = variants.confidence[0.9], variants.segments[10], variants.replay["4-hour"]
    assert shared == ("base", "base", "base")
    assert len(variants.by_name) == len({repr(each) for each in variants.by_name.values()}) == 32


def test_the_reference_is_that_of_the_schema():
    page = ROOT / "docs" / "reference" / "config.md"
    assert page.read_text(encoding="utf-8") == reference(), "run: make docs"
