import base64
import io
import re
from html import unescape
from importlib import resources
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook
from systems import battery, hours, link, make_case, unit

from tiestore import solve_case
from tiestore.finance.business_case import cash_flow_table
from tiestore.formats.case import Case
from tiestore.formats.files import write_csv, write_json
from tiestore.formats.hours_table import hours_dataset
from tiestore.report import style
from tiestore.report.cells import to_cells
from tiestore.report.figures import scenario_ranges, scenarios
from tiestore.report.pages.blocks import to_blocks
from tiestore.report.pages.page import write_page
from tiestore.report.pages.results import PageSources
from tiestore.report.pages.workbook import workbook_bytes
from tiestore.report.pages.year_chart import hourly_flows, year_chart
from tiestore.report.sources import Sources
from tiestore.results.answer import read_answer
from tiestore.results.evaluation import SampledOutages
from tiestore.schema.config import load_config
from tiestore.schema.system import System
from tiestore.sizing.bound import size_history
from tiestore.studies.scenarios import Point, scenarios_table

ODD = "</script><b>&"
CONFIG, _ = load_config([], Path(__file__).parents[2] / "config" / "config.yaml")


def page_text(folder, config=CONFIG, **files):
    quality = {"region": ["a"], "series": ["load"], "reading": ["as MW"], "warnings": [""]}
    write_csv(folder / "data_quality.csv", pd.DataFrame(quality))
    files = {name: [file] for name, file in files.items()}
    results = PageSources(config, files | {"tables": [folder / "data_quality.csv"]})
    write_page(results, folder / "page.html", folder / "page.xlsx")
    html = (folder / "page.html").read_text(encoding="utf-8")
    assert ODD not in html
    words = re.sub(r"<(script|style).*?</\1>|<[^>]+>", " ", html, flags=re.DOTALL)
    return " ".join(unescape(words).split())


def test_the_plans_page_shows_all_that_the_plan_reports(tmp_path):
    # A tenth of 1,200 MWh must be hydro, which costs 20 a MWh more than gas.
    stores = [battery(name=ODD, min_modules=2, existing_mwh=5), battery(name="flow", min_modules=1)]
    hydro = {"max_mw": 50, "annual_energy_mwh": 1e4, "cost_per_mwh": 30}
    region = {"thermal": [unit()], "storage": stores, "hydro": hydro}
    case = make_case({"a": region | {"rules": {"min_renewable_share": 0.1}}}, {"a": hours(50)})
    case.save(tmp_path / "case.yaml")
    solve_case(case, tmp_path / "plan")
    config = CONFIG.model_copy(update={"data_credit": ODD})
    files = {"plan": tmp_path / "plan" / "summary.json", "plan_case": tmp_path / "case.yaml"}
    text = page_text(tmp_path, config, **files)
    for part in (
        f"a {ODD} 20 MWh 20 MW, beside 5 MWh that exist a flow 10 MWh 10 MW",
        "Cost a year 17.40 thousand CNY",
        "Renewable 10.0%",
        "fuel 10.8 62.1%",
        "min_renewable_share 10.0% 10.0% binds 20 2,400.0",
        "Highest price (CNY/MWh) a 12 12 12",
        f"data_credit: {ODD}",
    ):
        assert part in text
    costs = pd.read_excel(tmp_path / "page.xlsx", "plan costs", engine="calamine")
    assert costs["cost"].iloc[-1] == pytest.approx(17400)


@pytest.fixture(scope="module")
def sized():
    """Two days at each of two new years, with load lost only in the last."""
    days = np.array(["2020-12-29", "2020-12-31", "2022-01-01", "2022-01-02"], "datetime64[h]")
    times = (days[:, None] + np.arange(24)).ravel()
    load, wind = np.tile(hours(60, h18=100), 4), np.tile(hours(0, h3=500), 4)
    load[-6] = 400
    wind_offer = {"wind": {"cost_per_mw": 1, "max_mw": 250, "installed_mw": 500}}
    system = System(
        regions={
            ODD: {"thermal": [unit()], "candidates": wind_offer},
            "b": {"storage": battery(max_modules=3), "market": {"max_mw": 5, "cost_per_mwh": 1}},
        },
        links=[link(loss=0.1, max_mw=600) | {"from": ODD}],
        economics={"lost_load_cost_per_mwh": 1000},
    )
    wind[27] = 20
    columns = {"load_mw": np.c_[0 * load, load], "wind_mw": np.c_[wind, 0 * wind]}
    case = Case(system, hours_dataset(times, [ODD, "b"], columns))
    return case, size_history(case)


def test_the_charts_areas_add_up_to_the_load(sized):
    assert sized[1].summary["added"]["wind_mw"][ODD] > 0
    flows = hourly_flows(*sized)
    areas = ("thermal", "supply", "renewable", "link", "storage", "lost")
    assert all(np.abs(flows[name]).max() > 1 for name in areas)
    assert sum(flows[name] for name in areas) == pytest.approx(flows["load"], abs=1e-4)


def test_the_chart_keeps_hours_in_place_across_gaps_and_drops_quiet_years_first(sized):
    data = year_chart(*sized).data
    assert data["regions"] == ["All regions", ODD, "b"]
    assert [year["name"] for year in data["years"]] == ["2020", "2022"]
    load = data["years"][0]["views"][2]["load"]
    steps = np.frombuffer(base64.b64decode(load["steps"]), "<i2")
    assert (steps[24:48] == -32768).all()
    assert steps[48:] * load["step"] == pytest.approx(hours(60, h18=100), abs=0.01)
    small = year_chart(*sized, most_values=1)
    assert [year["name"] for year in small.data["years"]] == ["2022"]
    assert "Of 2 years" in small.caption


def test_the_first_screen_says_what_the_sizes_were_not_tried_against(sized, tmp_path):
    case, plan = sized
    case.save(tmp_path / "case.yaml")
    plan.save(tmp_path / "sizing")
    summary, outage = tmp_path / "sizing" / "summary.json", {"rate": 0.1, "repair_h": 9}
    files = {"sizing": summary, "bound": summary, "history_case": tmp_path / "case.yaml"}
    failing = System(regions={ODD: {"thermal": [unit(outage=outage)]}}).regions
    top = page_text(tmp_path, CONFIG.model_copy(update={"regions": failing}), **files)
    top = top.partition("Hour by hour")[0]
    wind_mw = plan.summary["added"]["wind_mw"][ODD]
    for part in (
        "Build 30 MWh of storage at 30 MW. Build b 30 MWh 30 MW",
        f"{ODD} wind {wind_mw:.0f} MW",
        "not replayed",
        "left out of sizing",
    ):
        assert part in top
    write_json(
        summary,
        plan.summary | {"outages": dict.fromkeys(SampledOutages.model_fields, 0) | {"fresh": None}},
    )
    assert "left out" not in page_text(
        tmp_path, CONFIG.model_copy(update={"regions": failing}), **files
    )


def test_a_workbook_holds_names_as_text_and_numbers_unrounded():
    table = pd.DataFrame({"=name": ["=1+1", "a\x07b", ""], "x": [1 / 3, np.nan, 2e9], "y": True})
    book = load_workbook(
        io.BytesIO(workbook_bytes(pd.DataFrame(), {"one": table}, {"one": "A table."}))
    )
    assert list(book["contents"].values) == [("sheet", "holds"), ("one", "A table.")]
    assert list(book["one"].values)[1:] == [
        ("=1+1", pytest.approx(1 / 3, rel=1e-15), True),
        ("a\ufffdb", None, True),
        (None, 2e9, True),
    ]
    assert {book["one"][cell].data_type for cell in ("A1", "A2")} == {"s"}


def test_the_cash_flow_sheet_follows_its_rate_when_recalculated(tmp_path):
    formulas, other = map(pytest.importorskip, ("formulas", "numpy_financial"))
    parts = {"purchases": [-900, 0, -300, 0, 0], "saving": [0, 400, 400, 400, 400.0]}
    table = cash_flow_table(None).reindex(range(5), fill_value=0.0).astype(float).assign(**parts)
    net, avoided = np.sum(list(parts.values()), axis=0), np.array([0, 50, 50, 50, 50])
    table = table.assign(year=range(5), net=net, avoided_lost_load=avoided)
    table["present_value"] = net / 1.05 ** table["year"]
    file = tmp_path / "book.xlsx"
    file.write_bytes(workbook_bytes(pd.DataFrame(), {"cash_flow": table}, {}, 0.05))

    def wanted(rate):
        return pytest.approx([other.npv(rate, net), other.npv(rate, net - avoided), other.irr(net)])

    kept = load_workbook(file, data_only=True)["cash_flow"]
    assert [kept[f"L{row}"].value for row in (3, 4, 5)] == wanted(0.05)
    book = load_workbook(file)
    assert book["cash_flow"]["K2"].value == "Discount rate"
    book["cash_flow"]["L2"] = 0.11
    book.save(file)
    cells = formulas.ExcelModel().loads(str(file)).finish().calculate()
    found = [cells[f"'[book.xlsx]CASH_FLOW'!L{row}"].value.item() for row in (3, 4, 5)]
    assert found == wanted(0.11)


def test_a_wide_table_keeps_every_cell_and_its_first_column_in_each_block():
    table = pd.DataFrame({"name": list("abcde")} | {f"column{n}": 1000 + n for n in range(30)})
    blocks = to_blocks(table, "EUR")
    assert len(blocks) > 1 and {block.rows[4][0] for block in blocks} == {"e"}
    cells = [cell for block in blocks for cell in block.rows[0][1:]]
    assert cells == [f"{1000 + n:,}" for n in range(30)]


def test_storage_and_lost_load_have_the_figures_colours_in_the_chart():
    script = (resources.files("tiestore.report.pages") / "templates" / "year_chart.js").read_text(
        "utf-8"
    )
    assert f'["storage", "{style.STORAGE}"]' in script
    assert f'["lost load", "{style.LOST_LOAD}"]' in script


def test_a_scenario_with_foresight_is_compared_with_the_studys_own_foresight():
    sized = {"status": "optimal", "storage": {}, "lost_mwh_per_year": 3}
    outages = dict.fromkeys(SampledOutages.model_fields, 0) | {"fresh": None}
    outages["added_lost_mwh_per_year"] = 4
    replayed = {"dispatch": "replay", "objective": 100, "replayed_cost": 110, "outages": outages}
    answers = [read_answer(sized | each) for each in (replayed, {"objective": 99})]
    table = scenarios_table([Point(name, "", "", "", "") for name in "ab"], answers, [], [])
    assert table["cost_change"].tolist() == pytest.approx([0, -0.01])
    assert table["compared_with"].tolist() == ["forecasts", "foresight"]
    assert table["lost_mwh_per_year"].tolist() == [7, 3]


def test_cells_suit_any_scale_and_carry_their_errors():
    table = pd.DataFrame(
        {"cost": [1234.0, 99], "lolh": [0.5, 0], "lolh_se": [0.0123, 0], "lolh_upper": [None, 0.1]}
    )
    cells = to_cells(table, "EUR")
    assert cells.headings == ["Cost (EUR/yr)", "LOLH (h/yr)"]
    assert cells.rows == [["1,234.0", "0.5 ± 0.012"], ["99.0", "below 0.1"]]
    assert to_cells(1e6 * table[["cost"]], "EUR").headings == ["Cost (million EUR/yr)"]


def test_the_tornado_ranks_by_swing_and_counts_what_has_no_answer(tmp_path):
    costs = {
        ("", ""): 100,
        ("small", ""): 103,
        ("01", "0.50"): 90,
        ("01", "2"): 120,
        ("01", "3"): 0,
    }
    points, answers = [], []
    for (group, point), cost in costs.items():
        storage = {"a": {"modules": 1, "energy_mwh": cost, "power_mw": 1}}
        solved = {"dispatch": "replay", "status": "optimal", "replayed_cost": cost}
        short = {"kind": "energy_short", "mw": 9, "message": "9 MW short", "remedy": ""}
        failed = {"status": "infeasible", "shortfalls": [short]}
        answers.append(read_answer(solved | {"storage": storage} if cost else failed))
        points.append(Point(f"{group} {point}", group, point, "1" * bool(point), "", ""))
    table = scenarios_table(points, answers, [], ["a"])
    assert table["cost_change"].tolist()[:4] == pytest.approx([0, 0.03, -0.1, 0.2])
    assert table["note"].iloc[-1] == "no size meets every rule; 9 MW short"
    write_csv(tmp_path / "table.csv", table)
    sources = Sources({"table": [tmp_path / "table.csv"]}, "EUR")

    axes = scenarios.draw(sources).axes[0]
    assert [each.get_text() for each in axes.get_yticklabels()] == [
        "01\n(1 with no answer)",
        "small",
    ]
    assert [(bar.get_x(), bar.get_width()) for bar in axes.patches] == [
        (100, -10),
        (100, 20),
        (100, 3),
    ]
    assert [each.get_text() for each in axes.texts] == ["0.50", "2", ""]
    line = scenario_ranges.draw(sources).axes[0].lines[0]
    assert line.get_xydata()[:3].tolist() == [[0.5, 90], [1, 100], [2, 120]]
