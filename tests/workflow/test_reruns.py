"""Dry runs after one change each, on the study that is already built."""

import json
import os
import re
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest

from tiestore import load_case

pytestmark = [pytest.mark.xdist_group("workflow"), pytest.mark.slow]


@contextmanager
def edited(path, old, new):
    content, times = path.read_text(encoding="utf-8"), path.stat()
    assert old in content
    path.write_text(content.replace(old, new), encoding="utf-8")
    # As when a file is restored from a backup or an archive: the date gives nothing away.
    os.utime(path, ns=(times.st_atime_ns, times.st_mtime_ns))
    try:
        yield
    finally:
        path.write_text(content, encoding="utf-8")
        os.utime(path, ns=(times.st_atime_ns, times.st_mtime_ns))


def jobs(study, *words):
    """The number of jobs that each rule would run."""
    text = study.tiestore("run", *words, "--dry-run", "--quiet", "rules")
    counts = re.findall(r"^([a-z_]+) +(\d+)$", text, re.MULTILINE)
    return {rule: int(count) for rule, count in counts if rule not in ("total", "all")}


def test_a_second_run_does_nothing_even_if_the_inputs_were_touched(built):
    for name in ("history.csv", "three_bus.m"):
        (built.folder / name).touch()
    assert jobs(built, "all", "plan", "sizing", "adequacy", "scenarios") == {}


def test_a_copy_of_the_study_and_of_tiestore_with_other_dates_does_nothing(built, tmp_path):
    moved = type(built)(tmp_path / "deeper" / "renamed")
    skipped = shutil.ignore_patterns("checkout")
    shutil.copytree(built.folder, moved.folder, copy_function=shutil.copy, ignore=skipped)
    # Each later stage now looks older than what it was made from.
    for file in (*moved.results.glob("work/*.nc"), *moved.results.glob("cases/*")):
        file.touch()
    with moved.copied_code() as code:
        for file in (code / "scripts").iterdir():
            file.touch()
        assert jobs(moved, "all", "plan", "sizing", "adequacy", "scenarios") == {}
    # Without Snakemake's own records, a change is still seen.
    shutil.rmtree(moved.folder / ".snakemake")
    with edited(moved.folder / "three_bus.m", "\t200\t", "\t190\t"):
        assert jobs(moved)["solve"] == 2
    (moved.folder / "three_bus.m").unlink()
    assert load_case(moved.results / "cases" / "network.yaml").grids


def test_any_deleted_table_is_made_again(built):
    tables = {
        "plans/confidence-80/prices.csv": "solve",
        "sizing/paper/supplies.csv": "replay_paper",
        "scenarios/overgrown/sizing/bound/storage.csv": "bound",
        "scenarios/i-price-e4dd174c/x0.2/adequacy/recommendation/years.csv": "assess_adequacy",
    }
    with built.restored():
        for table in tables:
            (built.results / table).unlink()
        todo = jobs(built)
    assert [todo[rule] for rule in tables.values()] == [1, 1, 1, 2]


def test_a_plan_stored_by_an_earlier_release_serves_without_the_later_tables(fresh):
    shutil.copytree(
        Path(__file__).parents[1] / "released/format-1/plan", fresh.results / "plans/base"
    )
    assert jobs(fresh, fresh.target("plans/base/summary.json")) == {}


def test_a_battery_price_solves_again_and_trains_nothing(built):
    with edited(built.folder / "config.yaml", "1e6", "2e6"):
        todo = jobs(built)
    assert todo["solve"] == len(list((built.results / "plans").iterdir()))
    assert not {"history", "train", "reserve_needs", "intervals_table"} & set(todo)


def test_custom_rules_reach_the_results_and_their_file_reruns_only_what_uses_it(built):
    rules, config = built.folder / "my rules.py", built.folder / "config.yaml"
    rules.write_text(
        "def extra_functionality(model):\n"
        "    model.add_constraints(model['flow'].sum('time') <= 1e9, name='sent')\n"
    )
    targets = [built.target(f"{name}/summary.json") for name in ("sizing", "plans/base")]
    with built.restored():
        config.write_bytes(config.read_bytes() + b"\nextra_functionality: my rules.py\n")
        built.tiestore("run", *targets)
        recommended, paper = (json.loads((built.folder / each).read_bytes()) for each in targets)
        assert recommended["custom_constraints"][0]["status"] == "met"
        assert "fails on typical days" in paper["notes"][-1]
        rules.touch()
        assert jobs(built, *targets) == {}
        with edited(rules, "flow", "flwo"):
            todo = jobs(built, *targets)
            assert "my-rules" in (text := built.tiestore("run", targets[0], code=1))
        assert ".py, line 2: KeyError" in text
    assert set(todo) == {"copy_file", "write_case", "solve", "history_case", "bound", "recommend"}


def test_a_new_design_is_replayed_and_nothing_is_sized_again(built):
    with edited(built.folder / "config.yaml", "designs:\n", "designs:\n  nothing: {}\n"):
        todo = jobs(built, "designs")
    assert todo == dict.fromkeys(
        ("replay_design", "assess_adequacy", "designs_table", "designs"), 1
    )


def test_a_new_confidence_level_adds_one_plan(built):
    with edited(built.folder / "config.yaml", "confidence: [80]", "confidence: [80, 85]"):
        todo = jobs(built)
    assert (todo["solve"], todo["reserve_needs"]) == (1, 1)
    assert not {"train", "monte_carlo", "replay_plan", "reliability_table"} & set(todo)


def test_new_scenarios_share_what_they_can_and_rerun_no_other(built):
    # The first shares the history and the GRU of `overgrown`, and the others share one new GRU.
    more = """scenarios:
  a: {history.regions.city.load.scale: 3}
  b: {history.regions.city.load.scale: 1.1, links.0.max_mw: [200, 400]}
"""
    with edited(built.folder / "config.yaml", "scenarios:\n", more):
        todo = jobs(built)
    once = ("history", "train", "join_forecasts", "operator_inputs", "scenarios_table")
    assert todo == {
        **dict.fromkeys((*once, "scenarios_page", "report_page", "require_report"), 1),
        **dict.fromkeys(("history_case", "bound", "recommend", "assess_adequacy"), 3),
        "figure": 2,
    }


def test_a_data_file_of_the_same_size_and_date_trains_again(built):
    with edited(built.folder / "history.csv", "01 00:00:00,9", "01 00:00:00,8"):
        assert jobs(built, "plan")["train"] == 2


def test_a_changed_grid_solves_again_even_after_its_case_was_written_alone(built):
    cases = [
        built.target(f"cases/{file.name}") for file in built.results.glob("cases/network*.yaml")
    ]
    with built.restored(), edited(built.folder / "three_bus.m", "\t200\t", "\t190\t"):
        built.tiestore("run", *cases)
        todo = jobs(built)
    assert todo["solve"] == len(cases) == 2
    assert not {"train", "write_large_case"} & set(todo)


def test_what_all_scripts_share_reruns_everything(built):
    with built.copied_code() as code, edited(code / "scripts" / "job.py", "Granted", "Given"):
        assert jobs(built, "plan")["history"] == 1


def test_a_plot_label_redraws_that_figure_alone_and_a_comment_does_nothing(built):
    with (
        built.copied_code() as code,
        edited(code / "src/tiestore/report/figures/confidence.py", "level (%)", "(%)"),
        edited(code / "src/tiestore/model/storage.py", '"""Storage', '"""Batteries'),
    ):
        assert jobs(built) == {"figure": 1, "report_page": 1, "require_report": 1}


def test_a_model_change_solves_again(built):
    with (
        built.copied_code() as code,
        edited(code / "src/tiestore/model/storage.py", '"storage_power"', '"storage_rating"'),
    ):
        todo = jobs(built)
    assert {"solve", "bound"} <= set(todo)
    assert not {"train", "reserve_needs", "write_case"} & set(todo)


def test_another_name_is_another_study_and_a_figure_builds_only_what_it_needs(built):
    todo = jobs(built, "results/other/figures/forecasts.pdf", "--config", "name=other")
    assert set(todo) == {"history", "train", "join_forecasts", "forecasts_table", "figure"}
