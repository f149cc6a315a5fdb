"""The report in a real browser. The `page` fixture fails any test whose page reaches for the network."""

import dataclasses
import re

import pytest

import faultrec
from faultrec.operation.model import Cause, Moment, Opening, Operation, Pole, ReachAdvice, RelayAnswer
from faultrec.report.html import write_report
from tests.cli.support import write_fault

MARKUP = "<img src=x onerror=alert(1)><b>bold</b> {{ 7*7 }} 母线"
OPERATION = Operation(
    "slow_trip",
    "The relay tripped late.",
    evidence=("TRIP rose after 300 ms.", MARKUP),
    causes=(Cause("infeed", "Fault resistance with infeed."),),
    right_elements=("pure_fault",),
    prc004_suggestion="Slow Trip – During Fault",
    timeline=(Moment(0.1, "system", "AG fault begins"), Moment(0.4, "relay", "Trip (\u202ePIRT\x07)")),
    fault_index=0,
    trip_s=0.13,
    openings=(Opening((Pole("A", 0.2, ((0.16, 0.17),)),), 0.13, 0),),
    relay_answer=RelayAnswer(tripped_by=("67G1T",)),
    reach_advice=(ReachAdvice("mho", "underreach", "zones.reach1_pu", "pu", 0.4, 0.55, None, 0.6),),
)


@pytest.fixture(scope="module")
def written(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    analysis = faultrec.analyze(write_fault(folder, station=MARKUP))
    fault = dataclasses.replace(
        analysis.faults[0], agreements={"mho": False}, disagreements={"mho": "It underreached."}
    )
    analysis = dataclasses.replace(analysis, faults=(fault,), operation=OPERATION, warnings=("W" * 300,))
    write_report(analysis, folder / "report.html")
    return folder / "report.html"


@pytest.fixture
def report(page, written):
    page.goto(written.as_uri())
    return page


def test_the_answer_comes_first(report):
    assert report.inner_text("#conclusion").startswith("AG fault, forward, in zone 1 at ")
    assert report.inner_text("#outcome.attention") == "Outcome: slow trip. The relay tripped late."
    assert report.locator("#outcome").bounding_box()["y"] < 400


def test_the_first_printed_page_stands_alone(report):
    report.emulate_media(media="print")
    report.set_viewport_size({"width": 688, "height": 900})
    assert report.locator("#summary").bounding_box()["height"] < 950  # Letter inside its margins
    assert report.evaluate("getComputedStyle(summary).breakAfter") == "page"
    for text in ("67G1T", "Pole A restruck", "95% interval", "W" * 300):
        assert text in report.inner_text("#headlines")
    amperes = report.locator("#summary .magnitudes tbody tr:nth-child(2) td").all_inner_texts()
    assert float(amperes[1]) == pytest.approx(2060, rel=0.02)  # 127 kV behind 6 + j62 Ω
    steps = report.locator("#short-timeline td:last-child").all_inner_texts()
    assert steps == ["AG fault begins", "The relay trips", "Pole A restrikes", "No current in pole A"]
    assert report.locator("#summary img").count() == 1


def test_the_schemes_come_before_the_elements(report):
    assert "would trip pole A" in report.inner_text("[data-scheme=converter_aware]")
    assert report.locator(".schemes").bounding_box()["y"] < report.locator(".elements").bounding_box()["y"]


def test_it_makes_the_case(report):
    protection = report.inner_text("#protection")
    for text in (
        "TRIP rose after 300 ms.",
        "Fault resistance with infeed.",
        "pure_fault",
        "reach1_pu=0.6",
        "Slow Trip – During Fault",
    ):
        assert text in protection
    assert "a suggestion" in report.inner_text("h3:has(+ #prc004)")
    times_ms = report.locator("#timeline td.number").all_inner_texts()
    assert [float(each.replace("−", "-")) for each in times_ms] == pytest.approx([0, 300], abs=1)
    assert re.search(r"line\.z1.*faultrec\.toml", report.inner_text("#settings"))
    assert faultrec.__version__ in report.inner_text("footer")


def test_the_table_has_twelve_elements_and_says_why_one_differs(report):
    assert report.locator("[data-element]").count() == 12
    assert re.fullmatch(r"(?s)\s*! mho.*It underreached\.\s*", report.inner_text("[data-element].attention"))


def test_every_plot_loads_and_the_file_is_small(report, written):
    assert report.eval_on_selector_all("img", "all => all.map(each => each.naturalWidth)") == [1170] * 7
    assert written.stat().st_size < 600_000


def test_a_records_text_stays_text(report):
    assert MARKUP in report.inner_text("h1") and MARKUP in report.title() and MARKUP in report.inner_text("#protection")
    assert report.locator("b, script, [onerror]").count() == 0
    assert "Trip (\\u202ePIRT\\x07)" in report.inner_text("#timeline")


def test_each_link_leads_to_a_section(report):
    targets = report.eval_on_selector_all("a", "all => all.map(each => each.getAttribute('href'))")
    assert [report.locator(target).count() for target in targets] == [1] * 5


@pytest.mark.parametrize(("media", "width"), [("screen", 390), ("print", 688)])  # a phone; A4 inside its margins
def test_nothing_runs_off_the_side(report, media, width):
    report.emulate_media(media=media)
    report.set_viewport_size({"width": width, "height": 900})
    assert report.evaluate("document.documentElement.scrollWidth") <= width


def test_it_prints_on_a_few_pages_with_every_plot(report):
    pdf = report.pdf(format="A4")
    assert 4 <= len(re.findall(rb"/Type /Page\b", pdf)) <= 7
    assert len(re.findall(rb"/Subtype /Image\s+/Width 1170", pdf)) == 7
