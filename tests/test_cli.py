import json

import pytest
from systems import battery, hours, one_region, random_case, unit

from tiestore import load_study
from tiestore.cli import main
from tiestore.cli.replay import parse_sizes


@pytest.fixture
def case_file(tmp_path):
    one_region([unit(min_mw=20)], hours(50, h18=125), battery()).save(tmp_path / "case.yaml")
    return tmp_path / "case.yaml"


def run(capsys, *words):
    code = main([str(word) for word in words])
    printed = capsys.readouterr()
    return code, printed.out + printed.err


def test_solve_then_verify(case_file, tmp_path, capsys):
    code, text = run(capsys, "solve", case_file, "--out", tmp_path / "plan")
    assert code == 0
    assert "30 MWh" in text
    assert "15,750" in text
    assert json.loads((tmp_path / "plan" / "summary.json").read_text())["format_version"] == 1
    assert run(capsys, "verify", case_file, tmp_path / "plan")[0] == 0

    units = tmp_path / "plan" / "units.csv"
    units.write_text(units.read_text().replace(",100.0,", ",110.0,"))
    code, text = run(capsys, "verify", case_file, tmp_path / "plan")
    assert (code, "above the highest output" in text) == (1, True)


def test_exit_codes_tell_infeasible_from_out_of_time(tmp_path, capsys):
    one_region([unit()], hours(50, h18=125)).save(tmp_path / "short.yaml")
    code, text = run(capsys, "solve", tmp_path / "short.yaml", "--out", tmp_path / "plan")
    assert (code, "hour 18: 25.0 MW" in text) == (3, True)
    random_case(0, solver={"time_limit_s": 1e-3}).save(tmp_path / "rushed.yaml")
    assert run(capsys, "solve", tmp_path / "rushed.yaml", "--out", tmp_path / "plan")[0] == 4


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("min_up_h", "min_upp_h", "thermal[0]: unknown key 'min_upp_h'. Did you mean 'min_up_h'?"),
        ("start_ramp_mw: null", "start_ramp_mw: 5", "start_ramp_mw (5) is below min_mw (20)"),
        ("max_mw: 100.0", "max_mw: -1", "max_mw: must be greater than 0"),
        ("max_mw: 100.0", "max_mw: 100 MW", "'100 MW' is not a number"),
        ("max_mw: 100.0", "max_mw: .nan", "not a number"),
        ("min_level: 0.0", "min_level: 10", "min_level: 10 is above 1, and this is a share"),
        ("sharing: deliverable", "sharing: all", "'deliverable', 'none' or 'unlimited'"),
        ("count: 1", "count: 1e9", "over the limit of 20,000 unit-days"),
        ("case-days.csv", "missing.csv", "missing.csv"),
        ("format_version: 1", "format_version: 99", "Upgrade Tiestore"),
    ],
)
def test_bad_input_is_named_and_an_earlier_plan_is_kept(
    case_file, tmp_path, capsys, old, new, message
):
    (tmp_path / "summary.json").write_text("earlier")
    case_file.write_text(case_file.read_text().replace(old, new))
    code, text = run(capsys, "solve", case_file, "--out", tmp_path)
    assert (code, message in text) == (2, True), text
    assert (tmp_path / "summary.json").read_text() == "earlier"


def test_an_output_folder_that_is_a_file_is_refused_before_solving(case_file, capsys):
    code, text = run(capsys, "solve", case_file, "--out", case_file)
    assert (code, "not a writable folder" in text) == (2, True)


def test_the_staged_example_is_the_export_base_with_a_horizon(tmp_path, capsys):
    for name in ("export-base", "export-base-staged"):
        assert run(capsys, "init", tmp_path / name, "--example", name)[0] == 0
    plain, staged = (
        load_study(tmp_path / it).config for it in ("export-base", "export-base-staged")
    )
    assert staged.project_years == 25 and staged.without_horizon() == plain


def test_init_never_overwrites(tmp_path, capsys):
    assert run(capsys, "init", tmp_path / "new")[0] == 0
    assert run(capsys, "init", tmp_path / "new")[0] == 2


@pytest.mark.parametrize(
    ("size", "message"),
    [
        ("sendng=100", "Did you mean 'sending'"),
        ("sending=150", "modules of 100 MWh"),
        ("sending", "REGION=MWH"),
        ("sending=100/50/2", "REGION=MWH/MW"),
        ("sending=100/500", "duration_h"),
    ],
)
def test_replay_checks_the_sizes_first(size, message, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code, text = run(capsys, "replay", size)
    assert (code, message in text) == (2, True)


@pytest.mark.parametrize(
    ("word", "power_mw"), [("a=40", 40), ("a=40/16", 16), ("a=16MW/40MWh", 16), ("a=40 mwh/10", 10)]
)
def test_replay_takes_mw_and_says_when_it_chose_them(word, power_mw):
    system = one_region([unit()], hours(50), battery(duration_h=[1, 4])).system
    sizes, notes = parse_sizes([word], system)
    assert (sizes.storage_mwh, sizes.storage_mw) == (40, power_mw)
    assert bool(notes) == (word == "a=40")
