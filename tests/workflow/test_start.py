from pathlib import Path

import yaml

import tiestore
from tiestore.cli import main
from tiestore.schema.config import load_config
from tiestore.schema.scenarios import expand_scenarios
from tiestore.studies.checks import check_config

ROOT = Path(__file__).parents[2]
DEFAULT = ROOT / "config" / "config.yaml"


def test_the_example_that_init_offers_finds_its_files_in_any_folder(tmp_path, capsys):
    assert main(["init", str(tmp_path / "plain")]) == 0
    offered = capsys.readouterr().out.splitlines()[-1].partition("tiestore ")[2]
    assert main(offered.replace("DIR", str(tmp_path / "base")).split()) == 0
    config, folder = load_config([tmp_path / "base" / "config.yaml"], DEFAULT)
    check_config(config, folder, has_large_case=False)
    assert (config.name, folder.name) == ("export-base", "base")


def test_the_templates_scenarios_work_once_uncommented(tmp_path):
    head, mark, tail = (ROOT / "config" / "template.yaml").read_text().partition("\nscenarios:")
    (tmp_path / "config.yaml").write_text(head + mark + tail.replace("\n  # ", "\n  "))
    config, _ = load_config([tmp_path / "config.yaml"], DEFAULT)
    assert len(expand_scenarios(config, "template")) == 3


def test_the_citation_names_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == tiestore.__version__
