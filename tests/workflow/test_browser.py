"""The built study's pages, as a reader meets them."""

import time

import pandas as pd
import pytest
from browser import DESKTOP, PHONE, chromium, visit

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
        for part in ("city", "as replayed", "Bound", "LOLE", "EUE", "Link hours", "out of sizing"):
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
