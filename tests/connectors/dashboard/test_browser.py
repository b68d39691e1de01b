"""The pages in a real Chromium."""

import json
import os
import re
import shutil
import threading
from datetime import UTC, datetime
from functools import reduce
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest
from playwright.sync_api import sync_playwright

from beachmark.cli import main
from connectors.dashboard.server import Server
from connectors.settings.farm import load_farm
from flows.assessment.publish import publish
from pipeline.simulation.farm import SCOUR_M
from tests.connectors.dashboard import awkward, made_up

pytestmark = pytest.mark.browser

FLAGS = "disable-gpu disable-quic no-first-run disable-background-networking disable-component-update disable-sync"
PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}

FIGURES = """figures => figures.map(figure => ({
    id: figure.id,
    reason: figure.querySelector(".empty")?.textContent,
    caption: figure.querySelector("figcaption")?.textContent,
    marks: [...figure.querySelectorAll(".plot :is(.js-line, .point, .hm image)")].filter(mark => {
        const [own, plot] = [mark, mark.closest(".plot")].map(each => each.getBoundingClientRect());
        return own.width + own.height > 0 && own.bottom > plot.top && own.top < plot.bottom;
    }).length,
    units: figure.querySelectorAll(".xtitle, .ytitle, .annotation").length,
}))"""
NUMBERS = """numbers => numbers.map(number => {
    const row = number.closest("tr[data-weld]");
    return [row && [row.dataset.turbine, row.dataset.weld], number.dataset.status, number.value, number.innerHTML];
})"""


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("there is no chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=[f"--{flag}" for flag in FLAGS.split()])


@pytest.fixture
def visit(browser):
    """Opens a page. A console error, a dialog, or a request for anything beyond that page's folder fails the test."""
    faults, contexts = [], []

    def visit(url, now=None, **device):
        contexts.append(browser.new_context(**device))
        page, home = contexts[-1].new_page(), (url.removesuffix("index.html"), "data:", "blob:")
        page.set_default_timeout(120_000)
        page.on("console", lambda message: message.type in ("error", "warning") and faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url.startswith(home) or faults.append(request.url))
        if now:
            page.clock.set_fixed_time(now)
        page.goto(url)
        return drawn(page)

    yield visit
    for context in contexts:
        context.close()
    assert faults == []


def drawn(page):
    page.wait_for_selector("body[data-drawn]")
    return page


def follow(page, link):
    with page.expect_navigation():
        link.click()
    return drawn(page)


def command(*arguments):
    with pytest.raises(SystemExit) as ended:
        main([*map(str, arguments), "--no-prefect", "--workers", "1"])
    assert not ended.value.code


@pytest.fixture(scope="module")
def demo(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    command("demo", folder, "--end", "2025-08-17")
    return folder


@pytest.fixture(scope="module")
def odd(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("awkward")
    command("replay", awkward.write_farm(folder))
    return folder


@pytest.fixture(scope="module")
def table_url(tmp_path_factory):
    farm = made_up.write_farm(tmp_path_factory.mktemp("table"), ["T1", "T2", "T9", "T10"], placed=False)
    for turbine, life, warnings in (("T1", 100.0, []), ("T9", 20.0, ["gauge G210 is dead"]), ("T10", 9.0, [])):
        made_up.store(farm, turbine, [made_up.weld(turbine, life=life, warnings=warnings)])
    return publish(farm).as_uri()


def index_url(folder):
    return (folder / "dashboard" / "index.html").as_uri()


def check_figures(page):
    """Each is drawn and explained, or says why not. Gives the ids of those that are drawn."""
    figures = page.eval_on_selector_all("figure", FIGURES)
    for figure in figures:
        assert figure["reason"] or (figure["marks"] and figure["units"] and figure["caption"]), (page.url, figure)
    return {figure["id"] for figure in figures if figure["marks"]}


def check_numbers(page, entries, weld=None):
    numbers = page.eval_on_selector_all("[data-status]", NUMBERS)
    assert len(numbers) >= 4
    for row, key, value, shown in numbers:
        expected = reduce(dict.get, key.split("."), entries[tuple(row or weld)])
        if expected is None or isinstance(expected, str):
            assert (value, shown) == (expected or "", expected or "–")
        else:
            assert float(value) == expected
            assert reads_as(shown, expected), (key, shown, expected)


def reads_as(html, value):
    """Whether the text is the value to within its last digit, or a true bound on it."""
    text = re.sub(r"\s|mm", "", html.replace("&nbsp;", "").replace("−", "-").replace("&lt;10", "&lt;1×10"))
    bound, digits, exponent, percent = re.fullmatch(r"(≥|&lt;)?([-\d.]+)(?:×10<sup>(.+)</sup>)?(%)?", text).groups()
    unit = 10.0 ** int(exponent or 0) / (100 if percent else 1)
    if bound:
        return (value >= float(digits) * unit) == (bound == "≥")
    return abs(value / unit - float(digits)) <= (1 if percent else 0.5001) * 10 ** -len(digits.partition(".")[2])


def check_links(page):
    for url in page.eval_on_selector_all("a[href]", "links => links.map(link => link.href)"):
        target, place = Path(url2pathname(urlsplit(url).path)), urlsplit(url).fragment
        assert f'id="{place}"' in target.read_text() if place else target.is_file(), url


def status_entries(run, folder):
    return {(weld["turbine"], weld["weld"]): weld for weld in run("status", folder, "--json").json["welds"]}


def test_the_demos_pages_draw_every_plot_and_agree_with_the_status(visit, run, demo):
    entries, page, plots = status_entries(run, demo), visit(index_url(demo)), set()
    rows = page.eval_on_selector_all(
        ".welds tbody tr", "rows => rows.map(row => [row.dataset.turbine, row.dataset.weld])"
    )
    assert sorted(map(tuple, rows)) == sorted(entries)
    assert page.get_attribute("#as-of", "value") == run("status", demo, "--json").json["as_of"]
    assert check_figures(page) == {"map", "fleet"}
    check_numbers(page, entries)
    check_links(page)
    for turbine in dict(rows):
        follow(page, page.locator(f"tr[data-turbine='{turbine}'] a.turbine").first)
        assert check_figures(page) >= {"whole-life", "probability"}
        check_numbers(page, entries)
        check_links(page)
        for weld in [weld for own, weld in rows if own == turbine]:
            follow(page, page.locator(f"tr[data-weld='{weld}'] a.weld"))
            plots |= check_figures(page)
            check_numbers(page, entries, (turbine, weld))
            check_links(page)
            follow(page, page.locator(".masthead nav a").last)
        follow(page, page.locator("a.brand"))
    assert plots >= {
        *("ring", "whole-life", "probability", "importance", "crack-depth", "failure-diagram"),
        *("spectrum", "wind", "wind-rate", "wind-records", "calendar"),
        *("design", "months", "direction"),
    }


def test_the_demo_tells_its_story(visit, run, demo):
    status, entries = run("status", demo, "--json").json, status_entries(run, demo)
    life = {place: weld["remaining_life_years"]["reliability"] for place, weld in entries.items()}
    by_the_calendar = ("life_short", "inspection_overdue")
    doubts = [each for each in status["alerts"] if each["level"] != "note" and each["code"] not in by_the_calendar]
    assert life["T01", "Seabed"] < life["T01", "Tower"]
    assert [alert for alert in doubts if alert["turbine"] == "T01"] == []
    assert life["T01", "Seabed"] > 17  # what is left of the design life
    assert entries["T01", "Seabed"]["design"]["load_ratio"] < 1
    assert min(life, key=life.get) == ("T02", "Seabed")
    assert 1 < life["T02", "Seabed"] < life["T04", "Seabed"] - 2
    [alarm] = [alert for alert in doubts if alert["level"] == "alarm"]
    assert (alarm["code"], alarm["turbine"]) == ("frequency_change", "T03")
    assert float(re.search(r"([\d.]+) m of scour", alarm["text"])[1]) == pytest.approx(SCOUR_M, rel=0.2)
    page = visit(index_url(demo), **PHONE)
    assert page.locator("#notes h3").all_text_contents() == ["T01", "T02", "T03", "T04"]
    assert "earned by inspection" in page.locator("#notes li").last.inner_text()
    follow(page, page.locator("#notes .note a").nth(2))
    advice = page.locator("#advice").bounding_box()
    assert advice["y"] + advice["height"] < PHONE["viewport"]["height"]
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]


@pytest.mark.parametrize(
    ("life", "action", "reason"),
    [
        (0.0, "Inspect this weld now.", "is above its target"),
        (90.0, "No inspection for fatigue is needed", "years after the design life ends"),
    ],
)
def test_a_welds_page_opens_with_what_to_do_and_why(visit, tmp_path, life, action, reason):
    farm = made_up.write_farm(tmp_path, ["T1"], placed=False)
    made_up.store(farm, "T1", [made_up.weld("T1", life=life)])
    page = visit(publish(farm).as_uri())
    follow(page, page.locator("a.weld"))
    assert page.inner_text("#advice h2").startswith(action)
    assert reason in page.inner_text("#advice p")


def test_notes_stay_text(visit, tmp_path):
    path = made_up.write_farm(tmp_path, ["T1"], placed=False).path
    note = f"note = {json.dumps(awkward.MARKUP)}\n"
    path.write_text(note + path.read_text() + note)
    page = visit(publish(load_farm(path)).as_uri())
    assert page.locator(".lead, #notes p").all_text_contents() == [awkward.MARKUP] * 2
    assert follow(page, page.locator("#notes a")).text_content(".lead") == awkward.MARKUP


def test_the_served_map_leads_to_a_turbine(visit, demo):
    with Server(demo / "dashboard", "127.0.0.1", 0) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            page = visit(server.url)
            name, point = page.locator("#map .textpoint").first.text_content(), page.locator("#map .point").first
            with page.expect_navigation():
                point.click(force=True, delay=100)
            assert drawn(page).inner_text("h1") == f"Turbine {name}"
        finally:
            server.shutdown()


def test_awkward_welds_fit_a_phone_keep_their_names_and_say_what_they_lack(visit, run, odd):
    entries, page, reasons = status_entries(run, odd), visit(index_url(odd), **PHONE), {}
    assert awkward.SCRIPT in page.locator("#map .textpoint").all_text_contents()
    links = "links => links.map(link => [link.href, link.closest('tr').dataset.turbine, link.textContent])"
    for url, turbine, weld in page.eval_on_selector_all("a.weld", links):
        page.goto(url)
        check_figures(drawn(page))
        check_numbers(page, entries, (turbine, weld))
        assert page.text_content("h1").startswith(f"{turbine} · weld {weld} ")
        assert page.locator(".warnings li").count() == len(entries[turbine, weld]["alerts"])
        assert page.locator("img").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"], url
        reasons[turbine, weld] = " ".join(page.locator(".empty").all_text_contents())
    assert "SCADA" in reasons["NO-SCADA", "W1"]
    assert "no damage" in reasons["NO-DAMAGE", "W1"]
    assert "no gauges" in reasons["NO-GAUGES", "W1"]
    assert "no usable strain" in reasons["..", "W1"]
    assert "one spot" in reasons[awkward.SCRIPT, "=1+1"]


def test_markup_in_a_name_stays_text_in_the_plots(visit, odd):
    page = visit(index_url(odd))
    follow(page, page.get_by_role("link", name=awkward.SCRIPT, exact=True).first)
    assert page.inner_text("h1") == f"Turbine {awkward.SCRIPT}"
    assert page.locator("#whole-life .legend li").nth(1).text_content() == f"{awkward.MARKUP[:23]}…"
    page.locator("#whole-life .nsewdrag").hover()
    assert awkward.MARKUP[:23] in page.wait_for_selector("#whole-life .hoverlayer .legend").text_content()
    assert page.locator("img").count() == 0


def turbines(page):
    return page.locator(".welds tbody tr:visible a.turbine").all_text_contents()


def test_the_table_sorts_by_value_with_unknowns_last(visit, table_url):
    page = visit(table_url)
    assert turbines(page) == ["T10", "T9", "T1", "T2"]
    for column, order in (
        ("Weld", ["T1", "T2", "T9", "T10"]),
        ("Remaining life", ["T10", "T9", "T1", "T2"]),
        ("Remaining life", ["T1", "T9", "T10", "T2"]),
        ("Annual failure", ["T10", "T9", "T1", "T2"]),
    ):
        page.get_by_role("button", name=column).click()
        assert turbines(page) == order


def test_the_table_filters_and_sorts_on_a_phone(visit, table_url):
    page = visit(table_url, **PHONE)
    page.select_option("#order", label="Weld")
    assert turbines(page) == ["T1", "T2", "T9", "T10"]
    page.fill("#search", "g210")
    assert (turbines(page), page.inner_text("#shown")) == (["T9"], "1 of 4 welds shown")
    page.select_option("#show", label="Need attention")
    assert page.inner_text("#shown") == "No weld matches"
    page.fill("#search", "")
    assert turbines(page) == ["T10"]


def test_a_long_table_is_folded_on_screen_but_searched_and_printed_whole(visit, tmp_path):
    names = [f"T{number:02}" for number in range(1, 26)]
    page = visit(publish(made_up.write_farm(tmp_path, names, placed=False)).as_uri())
    assert turbines(page) == names[:20]
    page.emulate_media(media="print")
    assert turbines(page) == names
    page.emulate_media(media="screen")
    page.fill("#search", "T25")
    assert turbines(page) == ["T25"]
    page.fill("#search", "")
    page.get_by_role("button", name="Show all 25 welds").click()
    assert turbines(page) == names


@pytest.mark.parametrize(("day", "age", "is_old"), [(1, "6 hours ago", False), (6, "5 days ago", True)])
def test_a_page_that_is_no_longer_updated_shows_its_age(visit, table_url, day, age, is_old):
    chip = visit(table_url, now=datetime(2024, 3, day, 6, tzinfo=UTC)).locator(".heading .age")
    assert (chip.inner_text(), "old" in chip.get_attribute("class")) == (age, is_old)


def test_a_plot_can_be_saved_and_fills_its_box_on_paper(visit, table_url):
    page = visit(table_url)
    follow(page, page.locator("a.weld").first)
    page.locator("#whole-life .plot").hover()
    with page.expect_download() as download:
        page.locator("#whole-life [data-title='Save as PNG']").click()
    assert download.value.path().read_bytes().startswith(b"\x89PNG")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    widths = (
        "plots => plots.map(plot => [plot, plot.querySelector('svg')].map(each => each.getBoundingClientRect().width))"
    )
    boxes, plots = zip(*page.eval_on_selector_all(".plot", widths), strict=True)
    assert plots == pytest.approx(boxes, abs=1)
