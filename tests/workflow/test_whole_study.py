import json
import re
from html.parser import HTMLParser

import pandas as pd
import pytest

from tiestore import load_case, load_plan, verify_plan
from tiestore.report.catalogue import PLAN_FIGURES, STUDIES

pytestmark = pytest.mark.xdist_group("workflow")
NORTH = "=Nord <b>&$x$/{é}"


def test_every_rule_runs(built):
    text = "".join(file.read_text() for file in (built.code / "workflow" / "rules").iterdir())
    rules = set(re.findall(r"^(?:rule|use rule \w+ as) (\w+)", text, re.MULTILINE))
    assert rules <= set(re.findall(r"\(Rule: (\w+)\)", built.snakemake_log))


def test_the_terminal_is_brief(built):
    lines = built.output.splitlines()
    assert len(lines) < 45
    assert any(re.match(r"\d+ of \d+ jobs done after .* left", line) for line in lines)
    warnings = [line for line in lines if line.startswith("warning")]
    assert len(warnings) == len(set(warnings))
    assert "jobid" not in built.output


def test_no_job_raises_a_python_warning(built):
    for log in (built.results / "logs").rglob("*.log"):
        assert not re.search(r"\wWarning\b", log.read_text(encoding="utf-8")), log


def test_finished_jobs_leave_no_threads_behind(built):
    assert 0 < built.snakemake_threads < built.snakemake_log.count("Finished jobid") / 3


def test_with_nothing_to_do_the_answer_is_shown_again(built):
    text = built.tiestore("run", "plan")
    assert text.startswith("Everything is up to date.")
    assert "proven within" in text
    assert "Building DAG" in built.tiestore("run", "plan", "--verbose")


def test_the_terminal_shows_sizes_cost_gap_and_files(built):
    for part in (
        f"{NORTH} ",
        "MWh",
        "fuel",
        "proven within",
        "tiny étude/plans/base",
        "report.html",
    ):
        assert part in built.output


def test_every_plan_verifies_against_its_saved_case(built):
    for folder in (built.results / "plans").iterdir():
        case = load_case(built.results / "cases" / f"{folder.name}.yaml")
        assert verify_plan(case, load_plan(folder)).ok, folder.name


def test_cost_does_not_fall_with_confidence_conservatism_or_less_sharing(built):
    for name, step in (("confidence", 1), ("conservatism", 1), ("sharing", -1)):
        table = pd.read_csv(built.results / "tables" / f"{name}.csv")[::step]
        assert (table["bound"].to_numpy()[:-1] <= table["objective"].to_numpy()[1:]).all()


def test_the_report_is_self_contained_and_shows_names_as_text(built):
    class Page(HTMLParser):
        def __init__(self):
            super().__init__()
            self.addresses, self.text = [], ""

        def handle_starttag(self, tag, attributes):
            self.addresses += [value for name, value in attributes if name in ("src", "href")]

        def handle_data(self, data):
            self.text += data

    page, html = Page(), (built.results / "report.html").read_text(encoding="utf-8")
    page.feed(html)
    assert "Nord <b>" not in html
    assert NORTH in page.text
    assert not re.search(r"\b(nan|None|inf)\b", page.text)
    figures = [address for address in page.addresses if not address.startswith("#")]
    assert all(address.startswith("data:image/png") for address in figures)
    assert len(figures) == len(PLAN_FIGURES) + sum(len(study.figures) for study in STUDIES.values())
    assert page.text.index("Real days served") < page.text.index("Dispatch")


def test_snakemakes_own_report_builds(built):
    built.tiestore("run", "--report", "snakemake.html")
    assert "confidence.png" in (built.folder / "snakemake.html").read_text(encoding="utf-8")


def test_jobs_log_the_threads_that_they_were_granted(built):
    logs = built.results / "logs"
    assert "Granted 2 thread" in (logs / "recommend.log").read_text()
    assert "with highs on 1 thread" in (logs / "solve" / "base.log").read_text()
    assert "on 1 thread" in (logs / "train" / "city.log").read_text()


def test_replay_of_named_sizes_agrees_with_the_study(built):
    sized = pd.read_csv(built.results / "tables" / "reliability.csv").iloc[0]
    sizes = [f"{region}={sized[f'storage_mwh[{region}]']}" for region in (NORTH, "city")]
    text = built.tiestore("replay", *sizes, "--out", "named", "--cores", 1)
    scores = json.loads((built.folder / "named" / "scores.json").read_text())
    assert scores["days_served"] == pytest.approx(sized["days_served"])
    assert scores["realised_cost"] == pytest.approx(sized["realised_cost"], rel=1e-3)
    assert "perfect foresight" in text
