"""Dry runs after one change each, on the study that is already built."""

import os
import re
from contextlib import contextmanager

import pytest

pytestmark = pytest.mark.xdist_group("workflow")


@contextmanager
def edited(path, old, new):
    content, times = path.read_text(encoding="utf-8"), path.stat()
    assert old in content
    path.write_text(content.replace(old, new), encoding="utf-8")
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


def test_a_second_run_does_nothing(built):
    assert jobs(built, "all", "plan") == {}


def test_a_battery_price_solves_again_and_trains_nothing(built):
    with edited(built.folder / "config.yaml", "1e6", "2e6"):
        todo = jobs(built)
    assert todo["solve"] == len(list((built.results / "plans").iterdir()))
    assert not {"history", "train", "reserve_needs", "intervals_table"} & set(todo)


def test_a_new_confidence_level_adds_one_plan(built):
    with edited(built.folder / "config.yaml", "confidence: [80]", "confidence: [80, 85]"):
        todo = jobs(built)
    assert (todo["solve"], todo["reserve_needs"]) == (1, 1)
    assert not {"train", "monte_carlo", "replay_plan", "search_sizes"} & set(todo)


def test_a_data_file_trains_again(built):
    with edited(built.folder / "history.csv", "2023-01-01 00:00:00,", "2023-01-01 00:00:00,1"):
        assert jobs(built)["train"] == 2


def test_a_plot_label_redraws_that_figure_alone(built):
    with edited(built.code / "src/tiestore/report/figures/confidence.py", "level (%)", "(%)"):
        assert jobs(built) == {"figure": 1, "report_page": 1}


def test_a_model_change_solves_again_and_a_comment_does_not(built):
    module = built.code / "src/tiestore/model/storage.py"
    with edited(module, '"storage_power"', '"storage_rating"'):
        todo = jobs(built)
    assert "solve" in todo
    assert not {"train", "reserve_needs", "write_case"} & set(todo)
    with edited(module, "Storage: whole modules", "Batteries: whole modules"):
        assert jobs(built) == {}


def test_another_name_is_another_study_and_a_figure_builds_only_what_it_needs(built):
    todo = jobs(built, "results/other/figures/forecasts.pdf", "--config", "name=other")
    assert set(todo) == {"history", "train", "join_forecasts", "forecasts_table", "figure"}
