"""The page in headless Chromium."""

import importlib
import os
import re
import shutil

import pytest
from synthetic_runs import HOSTILE

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]


@pytest.fixture(scope="module")
def browser(tool):
    chromium = tool("chromium", "chromium-browser", "google-chrome")
    load = importlib.import_module if os.environ.get("CI") else pytest.importorskip
    with load("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a lone copy of a report's page, and fails the test on any error or request."""
    page, problems = browser.new_page(), []
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(error))
    page.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
    address = (tmp_path / "index.html").as_uri()
    page.on("request", lambda request: request.url == address or problems.append(request.url))

    def open_page(report, width=1200, unfold=True):
        shutil.copy(report / "index.html", tmp_path)
        page.set_viewport_size({"width": width, "height": 900})
        page.goto(address)
        if unfold:
            page.eval_on_selector_all("details", "all => all.forEach(d => d.open = true)")
            page.locator("figure").last.locator(".panels svg").first.wait_for()
        return page

    yield open_page
    page.close()
    assert problems == []


@pytest.mark.parametrize("width", [360, 1200])
@pytest.mark.parametrize("report", ["broad_report", "hostile_report", "paper_report"])
def test_every_chart_is_drawn_and_the_page_fits_the_screen(visit, request, report, width):
    page = visit(request.getfixturevalue(report), width)
    assert page.locator("figure:has(.panels .mark)").count() == page.locator("figure").count() > 0
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_every_link_leads_to_a_file(visit, paper_report):
    page = visit(paper_report)
    links = page.eval_on_selector_all("a", "links => links.map(a => a.getAttribute('href'))")
    assert len(links) > 50
    assert [link for link in links if not (paper_report / link).exists()] == []


def test_the_page_opens_with_the_summary_and_the_details_folded(visit, paper_report):
    page = visit(paper_report, unfold=False)
    box = page.locator("#table-which-solver").bounding_box()
    assert box["y"] + box["height"] < 900
    assert page.locator("table:visible").count() == 2
    page.get_by_text("Plots and tables: decompose").click()
    page.locator("#figure-versus-dense .panels .mark").first.wait_for()


def test_bit_mac_and_roof_are_defined_where_they_first_appear(visit, paper_report):
    page = visit(paper_report)
    first = page.locator("figure, table, p").filter(has_text=re.compile("roof|bit-MAC")).first
    assert "A bit-MAC is" in first.inner_text()
    assert "The roof is" in first.inner_text()


def test_a_column_sorts_by_value_with_missing_times_last(visit, broad_report):
    table = visit(broad_report).locator("#table-time-dense")
    orders = []
    for _ in range(2):
        table.get_by_role("button", name="n = 8192").click()
        orders.append(table.locator("td:first-child").all_text_contents())
    up, down = orders
    assert (up[0], up[-2:]) == ("tuned", ["flint", "galois"])
    assert (down[0], down[-2:]) == ("flint", ["tuned", "galois"])


def test_switching_a_solver_off_hides_it_everywhere_and_rescales(visit, broad_report):
    page = visit(broad_report)
    figure = page.locator("#figure-time-dense")
    lines, switch = page.locator("[data-solver=tuned]"), figure.locator("button").first
    before = lines.count()
    assert figure.get_by_text("10 µs").count() == 1
    switch.click()
    assert (lines.count(), switch.get_attribute("aria-pressed")) == (0, "false")
    assert figure.get_by_text("10 µs").count() == 0
    switch.click()
    assert lines.count() == before > 1


def test_each_solver_has_a_visible_mark_of_its_own(visit, broad_report):
    marks = visit(broad_report).locator("#figure-time-dense .legend .mark")
    script = "m => m.map(e => [e.getBBox().width, e.getAttribute('d') + e.getAttribute('fill')])"
    widths, looks = zip(*marks.evaluate_all(script), strict=True)
    assert 5 < min(widths) <= max(widths) < 13
    assert len(set(looks)) == len(looks) > 5


def test_a_chart_survives_having_every_solver_switched_off(visit, broad_report):
    figure = visit(broad_report).locator("#figure-time-by-ones")
    for switch in figure.locator("button").all():
        switch.click()
    assert figure.locator(".panels .mark").count() == 0


def test_pointing_at_a_mark_shows_its_value_and_interval(visit, broad_report):
    page = visit(broad_report)
    page.locator("#figure-time-dense [data-solver=tuned] .mark").last.hover()
    assert page.locator("#tip").inner_text().splitlines() == [
        "tuned",
        "dense 8192×8192",
        "34.2 ms (33.9 ms to 34.5 ms), 10 samples",
    ]


def test_names_stay_text_in_the_page(visit, hostile_report):
    page = visit(hostile_report)
    assert set(page.locator("#figure-time-dense button").all_text_contents()) == set(HOSTILE)
    assert set(page.locator("#table-time-dense td:first-child").all_text_contents()) == set(HOSTILE)
    assert page.locator("main script, main b").count() == 0
