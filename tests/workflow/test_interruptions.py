import json
import os
import shlex
import signal

import pandas as pd
import pytest

TABLES = ("units.csv", "regions.csv", "links.csv")


def kill_when(study, sign, *words):
    process = study.start("run", *words, "--verbose", start_new_session=True)
    seen = any(sign in line for line in process.stdout)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    assert seen


@pytest.mark.slow
@pytest.mark.xdist_group("workflow")
def test_the_plan_is_the_same_after_kills_on_one_core_with_other_test_day_actuals(built, fresh):
    history = pd.read_csv(fresh.folder / "history.csv")
    is_test = pd.to_datetime(history["time"]).dt.day >= 26
    history.loc[is_test, ["north_load", "city_load", "wind"]] *= 1.7
    history.to_csv(fresh.folder / "history.csv", index=False, float_format="%.2f")
    run = fresh.target("plans/base/summary.json"), "--cores", 1

    kill_when(fresh, "training fold 2", *run)
    history_made = (fresh.results / "work" / "history.nc").stat().st_mtime_ns
    kill_when(fresh, "Solving 2 days", *run)
    assert not (fresh.results / "plans" / "base" / "summary.json").exists()
    assert "rule train" not in fresh.tiestore("run", *run, "--verbose")

    assert (fresh.results / "work" / "history.nc").stat().st_mtime_ns == history_made
    for path in ("cases/base-days.csv", *(f"plans/base/{table}" for table in TABLES)):
        assert (fresh.results / path).read_bytes() == (built.results / path).read_bytes(), path
    forecasts = "work/forecasts.nc"
    assert (fresh.results / forecasts).read_bytes() != (built.results / forecasts).read_bytes()
    # It goes on in this test, because it needs a study of its own and training one is slow.
    check_that_a_plan_cut_short_is_named_and_retried(fresh, run)


def check_that_a_plan_cut_short_is_named_and_retried(study, run):
    def summary():
        return json.loads((study.folder / run[0]).read_bytes())

    hurried = ("run", *run, "--config", "retry_time_limit_s=0.001", "--force")
    assert "Cut short by the time limit:\n  base" in study.tiestore(*hurried)
    text = study.tiestore("run", *run)
    assert "up to date" in text
    text = study.tiestore(*shlex.split(text.splitlines()[-1])[1:])
    assert "1 of 1 jobs done" in text
    assert "Cut short" not in text
    proven = summary()
    assert (proven["status"], proven["time_limit_s"]) == ("optimal", 1200)
    study.tiestore(*hurried)
    assert (summary()["status"], summary()["objective"]) == ("optimal", proven["objective"])


@pytest.mark.parametrize(
    ("override", "message"),
    [
        (
            "scenarios={a: {links.+dc.max_mv: [1, 2]}}",
            "scenarios.a: links.+dc.max_mv: links[0] has",
        ),
        ("solver={options: {presolv: off}}", "no option 'presolv'"),
        ("retry_time_limit_s=soon", "give a number of seconds"),
        ("studies={scalability: {sending_bus: 9}}", "sending_bus"),
    ],
)
def test_a_bad_config_stops_before_any_job(fresh, override, message):
    assert message in fresh.tiestore("run", "--config", override, code=2)
    assert not (fresh.folder / "results").exists()


@pytest.mark.slow
def test_results_that_cannot_be_written_are_refused_before_any_job(fresh):
    results = fresh.folder / "results"
    if os.geteuid():
        results.mkdir(mode=0o555)
    else:
        # Permissions do not stop root, but a link to a disk that is gone does.
        results.symlink_to("unmounted")
    text = fresh.tiestore("run", fresh.target("work/history.nc"), code=2)
    assert text.startswith("error: results cannot be written to")


@pytest.mark.xdist_group("workflow")
def test_an_infeasible_study_still_gets_its_pages_and_fails_with_the_reason(built):
    changes = (
        "regions={city: {thermal: [], storage: null}}",
        "economics={lost_load_cost_per_mwh: null}",
        "designs=null",
    )
    words = [word for change in changes for word in ("--config", change)]
    with built.restored():
        text = built.tiestore("run", "plan", "sizing", *words, "--cores", 1, code=1)
        pages = [(built.results / f"{name}.html").read_text("utf-8") for name in ("plan", "sizing")]
    assert "MW of load cannot be served" in text
    assert text.count("What might help") == 2
    assert "error: there is no plan" in text
    assert f"Failed: require_plan. Its log: {built.target('logs/require_plan.log')}" in text
    assert "Failed: require_sizing" in text
    assert "There is no plan" in pages[0]
    assert "There is no recommendation" in pages[1]
