import re

import pytest

from tests.audit.support import audit, write_end, write_events

HOSTILE = "<img src=x onerror=alert(1)></td>{{ 1 }}"


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    home = tmp_path_factory.mktemp("audit")
    write_events(home / "events", 3)
    write_end(home / "events/z", "stuck #1", "m", day=9, stuck=True, station=HOSTILE)
    (home / "events/lonely.dat").touch()
    audit(home / "events", "--out", home / "out", status=1)
    return (home / "out/index.html").as_uri()


def column(page, number):
    cells = page.locator(f"#records tbody tr:visible td:nth-child({number})").all_inner_texts()
    return [cell.split("\n")[0] for cell in cells]


def test_attention_comes_first_and_text_stays_text(page, index):
    page.goto(index)
    assert column(page, 1) == ["breaker failure", "error", *["correct trip"] * 3]
    assert column(page, 3)[0] == HOSTILE
    assert page.locator("img").count() == 0
    assert any(HOSTILE in title for title in page.locator(".trips h4").all_inner_texts())


def test_sorting_both_ways_keeps_empty_cells_last(page, index):
    page.goto(index)
    times = sorted(filter(None, column(page, 2)))
    page.get_by_role("button", name="Time").click()
    assert column(page, 2) == [*times, ""]
    page.get_by_role("button", name="Time").press("Enter")
    assert column(page, 2) == [*reversed(times), ""]
    page.get_by_role("button", name="Outcome").click()
    assert column(page, 1)[:3] == ["breaker failure", "error", "correct trip"]


def test_filters_combine(page, index):
    page.goto(index)
    page.get_by_label("Search").fill("EASTFIELD 2024-03-05")
    assert column(page, 3) == ["Eastfield"]
    assert page.locator("#count").inner_text() == "1 of 5 shown"
    page.get_by_label("Search").fill("")
    page.get_by_label("need attention").check()
    assert column(page, 1) == ["breaker failure", "error"]
    page.locator("#line").select_option("Harbour 1")
    assert column(page, 1) == ["breaker failure"]
    page.locator("#outcome").select_option("correct trip")
    assert column(page, 1) == []


def test_a_flagged_event_links_to_its_report(page, index):
    page.goto(index)
    page.get_by_role("link", name="report", exact=True).click()
    page.wait_for_url("**/reports/*.html")
    assert "breaker failure" in page.inner_text("body").lower()


def test_a_fault_on_the_route_leads_to_its_event_though_a_filter_hides_it(page, index):
    page.goto(index)
    page.get_by_label("need attention").check()
    page.locator(".faults", has_text="from Eastfield").locator("circle").first.click()
    assert "25.0 km" in page.locator("#records tr:target:visible").inner_text()


def test_a_narrow_window_scrolls_only_the_tables(page, index):
    page.set_viewport_size({"width": 400, "height": 800})
    page.goto(index)
    assert page.evaluate("document.documentElement.scrollWidth") <= 400


def test_it_prints_across_the_page_with_no_time_cut_in_two(page, index):
    page.goto(index)
    width, height = map(
        float, re.search(rb"/MediaBox \[0 0 (\S+) (\S+)\]", page.pdf(prefer_css_page_size=True)).groups()
    )
    assert width > height
    page.emulate_media(media="print")
    lines = "cell => { const all = new Range(); all.selectNodeContents(cell); return all.getClientRects().length }"
    assert page.locator("#records td:nth-child(2)").first.evaluate(lines) <= 2  # the date, then the time
