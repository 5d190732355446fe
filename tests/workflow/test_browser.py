"""The built study's pages, as a reader meets them."""

import base64
import shutil
import subprocess
import time

import pandas as pd
import pytest
from browser import DESKTOP, PHONE, as_printed, chromium, visit

pytestmark = pytest.mark.xdist_group("workflow")
_RANGE = "return document.getElementById('year-chart').layout.xaxis.range"


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


def wait_for(browser, script, wanted):
    for _ in range(300):
        if wanted(found := browser.execute_script(script)):
            return found
        time.sleep(0.1)
    pytest.fail(f"{script} stayed at {found}")


@pytest.mark.parametrize("size", [DESKTOP, PHONE], ids=["desktop", "phone"])
@pytest.mark.parametrize("page", ["report", "plan", "scenarios"])
def test_a_page_fits_the_screen_needs_no_network_and_raises_no_error(built, browser, page, size):
    visit(browser, built.results / f"{page}.html", size)
    browser.execute_script("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert browser.get_log("browser") == []
    assert browser.execute_script("return document.documentElement.scrollWidth") <= size[0]
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []
    assert browser.execute_script("return [...document.images].every(each => each.naturalWidth)")
    if page == "report":
        first_screen = browser.execute_script(
            "return [...document.querySelectorAll('header .fact, header p')]"
            ".filter(each => each.getBoundingClientRect().bottom <= innerHeight)"
            ".map(each => each.innerText).join(' ')"
        )
        for part in ("MWh of storage", "Storage's price", "NPV", "Lost load", "LOLE", "EUE"):
            assert part in first_screen


def test_the_chart_zooms_to_hours_and_shows_the_figures_of_the_hour_pointed_at(built, browser):
    from selenium.webdriver import ActionChains
    from selenium.webdriver.support.select import Select

    visit(browser, built.results / "sizing.html", DESKTOP)
    Select(browser.find_element("id", "year-region")).select_by_visible_text("city")
    browser.execute_script("document.getElementById('year-chart').scrollIntoView()")
    whole = browser.execute_script(_RANGE)
    area = browser.find_element("css selector", "#year-chart .nsewdrag")
    drag = ActionChains(browser).move_to_element_with_offset(area, -400, 0).click_and_hold()
    drag.move_by_offset(30, 0).move_by_offset(30, 0).release().perform()
    first, last = pd.to_datetime(wait_for(browser, _RANGE, whole.__ne__), format="mixed")
    assert pd.Timedelta(days=3) < last - first < pd.Timedelta(days=10)

    ActionChains(browser).move_to_element(area).pause(0.2).move_by_offset(1, 0).perform()
    script = (
        "return [...document.querySelectorAll('.hoverlayer text')].map(each => each.textContent)"
    )
    when, *figures = wait_for(browser, script, lambda texts: texts and ":00" in texts[0])
    hours = pd.read_csv(built.results / "cases" / "history-hours.csv", parse_dates=["time"])
    load_mw = hours.set_index(["region", "time"]).loc[("city", pd.Timestamp(when)), "load_mw"]
    (shown,) = (each.split()[-2] for each in figures if each.startswith("load"))
    assert float(shown) == pytest.approx(load_mw, abs=0.51)

    browser.find_element("id", "year-all").click()
    wait_for(browser, _RANGE, whole.__eq__)
    assert browser.get_log("browser") == []


_CUT_OFF = """
const edge = document.body.getBoundingClientRect().right + 1;
const inside = (each) => each.closest("svg *, details:not([open]), nav") === null;
const cut = [...document.body.querySelectorAll("*")].filter(inside).filter((each) =>
  each.getBoundingClientRect().right > edge
  || (each.matches(".scroll, .fact, pre, td") && each.scrollWidth > each.clientWidth + 1));
return cut.map((each) => each.outerHTML.slice(0, 200));
"""
_SHOWN = """
const chart = document.getElementById('year-chart');
const load = chart.data.find((each) => each.name == 'load');
return [document.getElementById('year-region').value, load.y];
"""


@pytest.mark.parametrize("page", ["report", "plan", "scenarios"])
def test_nothing_is_cut_off_on_a_desktop_or_on_a4(built, browser, page):
    visit(browser, built.results / f"{page}.html", DESKTOP)
    browser.execute_script("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert browser.execute_script(_CUT_OFF) == []
    with as_printed(browser):
        assert browser.execute_script(_CUT_OFF) == []


def test_the_printed_page_has_the_whole_chart_and_every_column(built, browser, tmp_path):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not on PATH")
    visit(browser, built.results / "report.html", DESKTOP)
    script = "return [...document.querySelectorAll('{}')].map(each => each.textContent)"
    ticks = browser.execute_script(script.format(".xtick tspan, .xtick text:not(:has(tspan))"))
    cells = browser.execute_script(script.format("td.n"))
    a4 = {"paperWidth": 8.27, "paperHeight": 11.69}
    file = tmp_path / "page.pdf"
    file.write_bytes(base64.b64decode(browser.execute_cdp_cmd("Page.printToPDF", a4)["data"]))
    text = "".join(subprocess.check_output(["pdftotext", "-raw", file, "-"], text=True).split())
    assert len(ticks) > 2 and len(cells) > 500
    assert [each for each in ticks + cells if "".join(each.split()) not in text] == []


def test_after_back_the_region_box_and_the_chart_agree(built, browser):
    from selenium.webdriver.support.select import Select

    def choose(name):
        Select(browser.find_element("id", "year-region")).select_by_visible_text(name)
        return browser.execute_script(_SHOWN)

    visit(browser, built.results / "sizing.html", DESKTOP)
    views = [choose("All regions"), choose("city")]
    assert views[0][1] != views[1][1]
    browser.find_element("partial link text", "plan (on typical days)").click()
    assert "typical days" in browser.title
    browser.back()
    time.sleep(0.5)
    assert browser.execute_script(_SHOWN) in views


def test_the_worst_day_is_marked(built, browser):
    visit(browser, built.results / "sizing.html", DESKTOP)
    hours = pd.read_csv(built.results / "sizing" / "regions.csv")
    worst = hours.groupby(hours["time"].str[:10])["lost_mw"].sum().idxmax()
    assert browser.find_element("css selector", ".annotation-text").text == f"worst day: {worst}"


def test_on_a_phone_the_chart_lets_the_page_scroll_and_forgets_the_last_regions_figures(
    built, browser
):
    from selenium.webdriver.support.select import Select

    def touch(heights):
        """How far the page scrolls under a finger that passes these heights on the chart."""
        browser.execute_script("document.getElementById('year-chart').scrollIntoView()")
        before = browser.execute_script("return scrollY")
        first, *others = ([{"x": 200, "y": y}] for y in heights)
        for kind, points in [("Start", first), *(("Move", each) for each in others), ("End", [])]:
            event = {"type": f"touch{kind}", "touchPoints": points}
            browser.execute_cdp_cmd("Input.dispatchTouchEvent", event)
            time.sleep(0.02)
        time.sleep(0.5)
        return browser.execute_script("return scrollY") - before

    visit(browser, built.results / "sizing.html", PHONE)
    assert touch(range(300, 140, -10)) > 100
    touch([300])
    tooltip = "return document.querySelectorAll('.hoverlayer text').length"
    wait_for(browser, tooltip, bool)
    Select(browser.find_element("id", "year-region")).select_by_visible_text("city")
    assert browser.execute_script(tooltip) == 0
    whole = browser.execute_script(_RANGE)
    browser.execute_script("document.getElementById('year-later').click()")
    first, last = pd.to_datetime(wait_for(browser, _RANGE, whole.__ne__), format="mixed")
    assert last - first == pd.Timedelta(days=7)
