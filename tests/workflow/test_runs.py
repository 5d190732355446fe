"""Progress, the end of a run and retries, without starting Snakemake."""

import logging
import os

import pytest
from snakemake import cli
from snakemake_interface_logger_plugins.common import LogEvent

from tiestore.formats.files import write_json
from tiestore.results.plan import Plan
from tiestore.results.proof import Proof
from tiestore.runs.__main__ import keeps_output
from tiestore.runs.ending import answer, cut_short, retry_command
from tiestore.runs.kept_plans import best_so_far
from tiestore.runs.logger_plugin import LogHandler


def plan(objective, bound):
    gap = objective and (objective - bound) / objective
    status = "no_solution" if objective is None else "optimal" if gap <= 0.01 else "feasible"
    numbers = {"objective": objective, "bound": bound, "gap": gap, "requested_gap": 0.01}
    stopped_by = "gap" if status == "optimal" else "time"
    return Plan({"status": status, "stopped_by": stopped_by, **numbers})


@pytest.mark.parametrize(
    ("retry", "kept"),
    [
        ((None, None), (100, 90)),
        ((104, 80), (100, 90)),
        ((104, 95), (100, 95)),
        ((98, 80), (98, 90)),
        ((100.2, 99.5), (100, 99.5)),
        ((97, 96.5), (97, 96.5)),
    ],
)
def test_a_retry_keeps_the_cheaper_plan_and_the_higher_bound(tmp_path, retry, kept):
    best_so_far(plan(100, 90), tmp_path, "problem")
    summary = best_so_far(plan(*retry), tmp_path, "problem").summary
    assert plan(*kept).summary.items() <= summary.items()


def test_a_plan_for_another_problem_is_never_kept(tmp_path):
    best_so_far(plan(100, 90), tmp_path, "problem")
    assert best_so_far(plan(200, 80), tmp_path, "dearer").summary == plan(200, 80).summary


def test_only_plans_that_ran_out_of_time_are_named(tmp_path):
    summaries = {
        "late": plan(100, 90).summary | {"time_limit_s": 50},
        "proven": plan(100, 100).summary,
        "stuck": plan(100, 90).summary | {"stopped_by": "numerical"},
        "replayed": plan(100, 90).summary | {"dispatch": "replay"},
    }
    files = [tmp_path / name / "summary.json" for name in summaries]
    for file, summary in zip(files, summaries.values(), strict=True):
        write_json(file, summary)
    assert cut_short(files, ["tiestore", "run"], 10)[-1].split()[2:] == [
        *("--config", "retry_time_limit_s=200", "--forcerun", files[0].as_posix())
    ]
    assert cut_short(files[1:], ["tiestore", "run"], 10) == []
    assert Proof(status="no_solution").is_cut_short
    assert not Proof(status="infeasible").is_cut_short


@pytest.mark.parametrize(
    ("command", "retry"),
    [
        ("tiestore run plan -F --config a.yaml", "tiestore run plan --config a.yaml --config T R"),
        ("snakemake -R train x -c2 --config name=a", "snakemake -c2 --config T name=a R"),
        ("snakemake --config retry_time_limit_s=1 --forcerun y", "snakemake --config T R"),
        ("snakemake -c 1 -- plan", "snakemake -c 1 --config T R -- plan"),
    ],
)
def test_the_retry_command_forces_nothing_else(tmp_path, command, retry):
    retry = retry.replace("T", "retry_time_limit_s=9").replace("R", f"--forcerun {tmp_path}")
    assert retry_command(command.split(), [tmp_path], 9) == retry


@pytest.mark.parametrize(
    ("flags", "kept"),
    [
        *((flags, True) for flags in ("-n", "--dryrun", "--report", "--list", "--dag", "-p", "-q")),
        *((flags, False) for flags in ("plan -c2", "-F", "--executor slurm --jobs 3")),
    ],
)
def test_flags_that_ask_for_snakemakes_output_keep_it(tmp_path, monkeypatch, flags, kept):
    monkeypatch.chdir(tmp_path)
    assert keeps_output(cli.parse_args(flags.split())[1]) == kept


def test_a_failed_cluster_group_shows_each_message_once_and_every_log(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(logging.getLogger("tiestore"), "handlers", [])
    handler = LogHandler(None, None)

    def tell(event, **details):
        handler.handle(logging.makeLogRecord({"event": event, **details}))

    tell(LogEvent.RUN_INFO, stats={"solve": 3, "total": 3})
    jobs = [{"jobid": n, "rule_name": "solve", "log": [f"{n}.log"]} for n in range(3)]
    (tmp_path / "2.log").write_text("error: last week's")
    os.utime(tmp_path / "2.log", (1e9, 1e9))
    for job in jobs:
        tell(LogEvent.JOB_INFO, wildcards={"plan": f"p{job['jobid']}"}, **job)
    for name in ("0.log", "1.log"):
        (tmp_path / name).write_text("Granted\nwarning: odd [b]\nerror: disk full\nFree some.\n")
    tell(LogEvent.GROUP_ERROR, job_error_info=jobs, aux_logs=["slurm.log"])
    handler.close()
    text = capsys.readouterr().err
    assert text.count("warning: odd [b]") == text.count("error: disk full\nFree some.") == 1
    assert "was killed.\nFailed: solve p2. Its log: 2.log, slurm.log" in text
    assert "3 failed" in text


def test_a_sizing_with_no_sizes_has_the_last_word(tmp_path):
    solved = {"status": "optimal", "objective": 9, "bound": 9, "gap": 0, "storage": {}}
    write_json(tmp_path / "plans/base/summary.json", solved)
    write_json(tmp_path / "sizing/summary.json", {"status": "infeasible", "dispatch": "bound"})
    current = {*tmp_path.rglob("summary.json"), tmp_path / "report.html"}
    lines = answer(tmp_path, current, [], is_sizing=True)
    assert lines[-1].startswith("There is no recommendation.")
    assert "optimal" not in "".join(lines)
    assert "optimal" in answer(tmp_path, {tmp_path / "plans/base/summary.json"}, [], False)[0]
