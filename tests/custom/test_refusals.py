"""What a function gets wrong, and what a question cannot honour, is said in plain words."""

import subprocess
import sys

import numpy as np
import pytest
from histories import history
from systems import battery, make_case, unit

from tiestore import load_case, size_case
from tiestore.adequacy.notes import assessment_notes
from tiestore.adequacy.system import OutageSystem
from tiestore.cli import main
from tiestore.errors import InputError
from tiestore.studies.sizing import years_table
from tiestore.typical_days.planning import plan_for_study

REGIONS = {"a": {"thermal": [unit()], "storage": battery(max_modules=3, min_modules=0)}}
DAY, HOURS = make_case(REGIONS, {"a": 50}), history(REGIONS, {"a": np.full(24, 50)})


def edit_in_place(model):
    model.constraints["balance_power"].rhs.values[:] = 0


def lower_a_bound(model):
    model.variables["modules"].upper.values[:] = 1


def add_a_square(model):
    model.objective += (model.variables["output"] * model.variables["output"]).sum()


def maximise(model):
    model.objective.sense = "max"


def add_an_endless_gain(model):
    model.objective -= 1 * model.add_variables(lower=0, name="gain")


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (edit_in_place, "changes the constraint 'balance_power'"),
        (lower_a_bound, "changes the variable 'modules'"),
        (lambda m: m.remove_constraints("storage_top"), "removes the constraint 'storage_top'"),
        (add_a_square, "quadratic"),
        (maximise, "sense"),
        (lambda m: m.add_objective(m["charge"].sum(), overwrite=True), "replaces the objective"),
        (lambda m: m.add_variables(binary=True, name="z"), "adds 'z' as binary"),
        (lambda m: m.add_constraints(m["capacity"] >= 1, name="c"), "uses 'capacity' in 'c'"),
        (add_an_endless_gain, "'gain' with no upper bound"),
        (lambda m: m["modules"] <= 1, "returns a constraint without adding it"),
        (lambda: None, r"Let it take \(model\) or \(model, case\)"),
        (lambda m: m["output"].sum("time"), r"test_refusals.py, line \d+: .* `day` and `hour`"),
        (7, "give a function of the model or a .py file"),
    ],
)
def test_what_cannot_be_honoured_is_refused(function, words):
    with pytest.raises(InputError, match=words):
        DAY.with_functionality(function)


def test_a_function_gets_the_case_if_it_asks_and_runs_once_a_case():
    seen = []
    case = HOURS.with_functionality(lambda model, case: seen.append(case.is_history))
    assert "added no constraint and no cost" in size_case(case).answer.notes[0]
    case.with_changes({"solver.gap": 0.01}).to_linopy(lambda model, cap=5: seen.append(cap))
    assert seen == [True, True, 5]


def saved(folder, code):
    (folder / "rules.py").write_text(code)
    HOURS.save(file := folder / "case.yaml")
    file.write_text(file.read_text() + "extra_functionality: rules.py\n")
    return str(file)


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("def extra_functionality(model):\n    model['otput']\n", "rules.py, line 2: KeyError"),
        ("\n\ndef extra_functionality(model)\n", "rules.py, line 3: SyntaxError"),
        ("import sys\nsys.exit()\n", "rules.py, line 2: SystemExit"),
        ("def rules(model): pass\n", "rules.py has no function extra_functionality"),
    ],
)
def test_a_mistake_in_the_file_gives_its_line(code, words, tmp_path, capsys):
    assert main(["size", saved(tmp_path, code), "--out", str(tmp_path / "out")]) == 2
    assert words in capsys.readouterr().err


@pytest.mark.slow
def test_a_case_file_names_a_file_that_size_and_verify_both_run(tmp_path, capsys):
    code = "def extra_functionality(m):\n    m.add_constraints(m['modules'] >= 2, name='two')\n"
    case, out = saved(tmp_path, code), str(tmp_path / "out")
    subprocess.run([sys.executable, "-m", "tiestore", "size", case, "--out", out], check=True)
    load_case(case).save(copy := tmp_path / "elsewhere" / "case.yaml")
    assert main(["verify", str(copy), out]) == 0
    (tmp_path / "rules.py").write_text(code.replace("2", "3"))
    assert main(["verify", str(copy), out]) == 1
    assert "custom constraint two, region a, technology battery" in capsys.readouterr().err


def test_a_function_cannot_be_saved_and_is_not_dropped(tmp_path):
    with pytest.raises(InputError, match="cannot hold a function"):
        DAY.with_functionality(lambda model: None).save(tmp_path / "case.yaml")


@pytest.mark.slow
def test_questions_that_leave_it_out_say_so():
    from tiestore.export.network import to_pypsa

    case = HOURS.with_functionality(lambda m: m.add_constraints(m["output"].sum("time") <= 1e9))
    assert "extra_functionality" in assessment_notes(OutageSystem(case), False)[0]
    assert any("extra_functionality" in line for line in to_pypsa(case).network.meta["left_out"])
    paper = plan_for_study(type(case)(case.system, DAY.days))
    assert paper.solved
    assert "leaves out extra_functionality, which fails on typical days" in paper.answer.notes[0]


def test_years_are_not_compared_if_the_function_needs_them_all(monkeypatch):
    def on_a_date(model):
        model.add_constraints(model["output"].sel(time="2021-01-01 12:00") <= 99)

    case = history(REGIONS, {"a": np.full(48, 50)}).with_functionality(on_a_date)
    spans = np.array([["2021-01-01"], ["2021-01-02"]], "datetime64[D]")
    monkeypatch.setattr("tiestore.studies.sizing.year_spans", lambda case: list(spans))
    table = years_table(case, size_case(case), by_year=True)
    assert "own_cost" not in table
    assert "test_refusals.py, line" in table["note"][0]
