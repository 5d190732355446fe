import json
import re
from html import unescape
from html.parser import HTMLParser

import pandas as pd
import pytest

from tiestore import load_case, load_plan, verify_plan
from tiestore.formats.files import read_csv, read_json

pytestmark = pytest.mark.xdist_group("workflow")
NORTH = "=Nord <b>&$x$/{é}"
_KINDS = (("tables", "csv"), ("figures", "png"), ("figures", "pdf"))


def test_every_rule_runs(built):
    """But for a horizon's, which `test_stages` runs."""
    files = (built.code / "workflow" / "rules").iterdir()
    text = "".join(file.read_text() for file in files if file.name != "stages.smk")
    rules = set(re.findall(r"^(?:rule|use rule \w+ as) (\w+)", text, re.MULTILINE))
    assert rules - set(re.findall(r"\(Rule: (\w+)\)", built.snakemake_log)) == set()


def test_the_terminal_is_brief(built):
    lines = built.output.splitlines()
    assert len([line for line in lines if not re.match(r"\d+ of \d+ jobs", line)]) < 75
    assert any(re.match(r"\d+ of \d+ jobs done after \d+ (s|min) \| \w", line) for line in lines)
    warnings = [line for line in lines if line.startswith("warning")]
    assert len(warnings) == len(set(warnings))
    assert built.output.count("less than a year") == 1
    assert "jobid" not in built.output


def test_no_job_raises_a_python_warning(built):
    for log in (built.results / "logs").rglob("*.log"):
        assert not re.search(r"\wWarning\b", log.read_text(encoding="utf-8")), log


def test_finished_jobs_leave_no_threads_behind(built):
    assert 0 < built.snakemake_threads < built.snakemake_log.count("Finished jobid") / 3


def test_with_nothing_to_do_the_answer_is_shown_again(built):
    text = built.tiestore("run", "plan", "sizing")
    assert text.startswith("Everything is up to date.")
    assert len(text.splitlines()) < 60
    assert "Recommendation" in text
    assert re.search(r"history\nBuild [\d,]+ MWh of storage at [\d,]+ MW, for ", text)
    assert text.count("LOLE") == 1 + text.count("The design") == 2
    text = built.tiestore("run", "plan", "--verbose")
    for part in ("Building DAG", "fuel", "proven within", "real days", "tiny étude/plans/base"):
        assert part in text


def test_the_terminal_shows_sizes_cost_gap_and_files(built):
    for part in (
        f"{NORTH} ",
        "MWh",
        "Bound",
        "LOLE",
        "<i>price x0.2",
        "tiny étude/sizing",
        "report.html",
    ):
        assert part in built.output
    assert "Cut short" not in built.output


def test_every_released_target_and_path_is_there(built):
    text = built.tiestore("run", "all", "plan", "two_area", "scalability", "reliability", "-n")
    assert "total" not in text
    studies = "forecasts intervals sharing robustness confidence segments conservatism"
    studies += " reserve_duration scalability replay reliability findings data_quality"
    paths = [f"{kind}/{name}.{end}" for name in studies.split() for kind, end in _KINDS]
    paths += ["plan.html", "cases/base.yaml", "cases/base-days.csv", "models/city.safetensors"]
    assert [path for path in paths if not (built.results / path).is_file()] == []


def test_scenarios_are_compared_and_an_infeasible_one_says_so(built):
    table = read_csv(built.results / "tables" / "scenarios.csv").set_index("scenario_name")
    study, cheap, same, overgrown = (row for _, row in table.iterrows())
    assert (
        study["cost"]
        == same["cost"]
        == read_json(built.results / "sizing/summary.json")["replayed_cost"]
    )
    assert cheap["bound"] < study["bound"]
    assert cheap["storage_mwh"] > study["storage_mwh"]
    assert cheap["eue_mwh"] < study["eue_mwh"]
    case = load_case(built.results / cheap["folder"] / "cases" / "history.yaml")
    assert {each.storage.energy_cost_per_mwh for each in case.system.regions.values()} == {2e5}
    assert verify_plan(case, load_plan(built.results / cheap["folder"] / "sizing")).ok
    assert overgrown["status"] == "infeasible"
    assert "cannot be served" in overgrown["note"]
    assert [file.stem for file in built.results.glob("work/shared/*/models/*")] == ["city"]


def test_a_design_is_replayed_and_sampled_beside_the_recommendation(built):
    ours, offer = read_csv(built.results / "tables" / "designs.csv").to_dict("records")
    assert (offer["design"], offer["storage_mwh"]) == ("the <board>'s {offer}", 200)
    folder = next((built.results / "designs").iterdir())
    case, plan = load_case(built.results / "cases" / "history.yaml"), load_plan(folder)
    assert verify_plan(case, plan).true_cost == pytest.approx(offer["cost"])
    assert offer["extra_cost"] == pytest.approx(offer["cost"] - ours["cost"])
    assert offer["eue_mwh"] > ours["eue_mwh"] > ours["eue_mwh_se"] > 0
    assert f"The design '{offer['design']}'" in built.output
    assert "the &lt;board&gt;" in (built.results / "sizing.html").read_text(encoding="utf-8")


def test_the_workbook_holds_every_table(built):
    sheets = pd.read_excel(built.results / "report.xlsx", None, engine="calamine")
    for file in (built.results / "tables").iterdir():
        table, sheet = read_csv(file), sheets[file.stem]
        if file.stem == "cash_flow":
            sheet = sheet[list(table)]
        assert list(sheet) == list(table)
        numbers = list(table.select_dtypes("number"))
        assert sheet[numbers].to_numpy(float) == pytest.approx(
            table[numbers].to_numpy(float), nan_ok=True
        )
    assert NORTH in sheets["sizing storage"]["region"].tolist()


def test_the_workbook_opens_on_the_first_screens_figures(built):
    summary = read_json(built.results / "sizing" / "summary.json")
    worth = summary["business_case"]
    sheet = pd.read_excel(built.results / "sizing.xlsx", engine="calamine").set_index("figure")
    for figure, value, unit in (
        ("Storage's price", worth["capex"], "CNY"),
        ("NPV", worth["npv"], "CNY"),
        ("LCOS", worth["lcos_per_mwh"], "CNY/MWh"),
        ("Bound", summary["bound"], "CNY"),
        ("Lost load", summary["lost_mwh_per_year"], "MWh a year"),
    ):
        assert sheet.loc[figure, ["value", "unit"]].tolist() == [pytest.approx(value), unit]
    header = (built.results / "sizing.html").read_text(encoding="utf-8").partition("</header>")[0]
    labels = {unescape(label) for label in re.findall("<dt>(.*?)</dt>", header)}
    assert labels <= {figure.partition(", ")[0] for figure in sheet.index}


def test_the_plans_page_compares_its_replay_with_the_recommendations(built):
    paper, ours = (read_json(built.results / f"sizing/{it}summary.json") for it in ("paper/", ""))
    more = paper["replayed_cost"] / ours["replayed_cost"] - 1
    page = (built.results / "plan.html").read_text(encoding="utf-8")
    assert f"{abs(more):.1%} {'more' if more > 0 else 'less'} than the recommendation" in page
    assert "total" not in built.tiestore("run", "plan", "-n")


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
            self.text += data if self.lasttag not in ("script", "style") else ""

    page, html = Page(), (built.results / "report.html").read_text(encoding="utf-8")
    page.feed(html)
    assert "Nord <b>" not in html
    assert "<i>price" not in html
    assert NORTH in page.text
    assert not re.search(r"\b(nan|None|inf)\b", page.text)
    others = [address for address in page.addresses if not address.startswith(("#", "data:"))]
    assert others == [f"{name}.html" for name in ("sizing", "plan", "adequacy", "scenarios")]
    figures = [address for address in page.addresses if address.startswith("data:image/png")]
    assert len(figures) == len(list(built.results.glob("figures/*.png")))
    order = [page.text.index(part) for part in ("LOLE", "Real days served", "Holds")]
    assert order == sorted(order)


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
    assert re.search(r"MWh at [\d,.]+ MW\b", text)
    assert "only the test days" in text
