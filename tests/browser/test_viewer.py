"""The viewer, driven as a user would. The `page` fixture fails any test whose page reaches for the network."""

import re
from pathlib import Path

import numpy as np
import pytest

import faultrec
from faultrec.symmetrical import sequences
from tests.cli.support import run, write_fault
from tests.comtrade_writer import Analog, write_record

SAMPLES = Path(__file__).parents[2] / "sample_records" / "230kv"
MARKUP = "</script><img src=x onerror=alert(1)><!-- $$\\frac$$ {{ 7*7 }} 母线"


@pytest.fixture
def view(page, tmp_path):
    def opened(record, *options):
        assert run("view", record, *options, "--out", tmp_path / "v.html").exit_code == 0
        page.goto((tmp_path / "v.html").as_uri())
        page.wait_for_selector("body.ready")
        return page

    return opened


def settle(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")


def text_of(page, selector):
    settle(page)
    return page.inner_text(selector)


def numbers(text):
    """`−1.5 kV` is -1500."""
    found = re.findall(r"(?<![\w.])j?(−?\d[\d.]*)(?: ([kM])(?=[VAWv]))?", text)
    return [float(digits.replace("−", "-")) * {"": 1, "k": 1e3, "M": 1e6}[prefix] for digits, prefix in found]


def phasor(page, name):
    size, degrees = numbers(text_of(page, f"#phasor-{name}"))
    return size * np.exp(1j * np.radians(degrees))


def reading(page, name):
    """At cursor 1, at cursor 2, and the difference."""
    return numbers(text_of(page, f'.reading:has([title="{name}"])').removeprefix(name))


def put_cursor(page, time_ms, which=0):
    page.fill(f"#cursor{which}", str(time_ms))
    page.press(f"#cursor{which}", "Enter")


def shown_ms(page):
    settle(page)
    return page.evaluate("[chart.x_range.start, chart.x_range.end]")


def point(page, time_ms):
    box, (start, stop) = page.locator("#overlay").bounding_box(), shown_ms(page)
    return box["x"] + box["width"] * (time_ms - start) / (stop - start), box["y"] + 150


def drag(page, from_ms, to_ms):
    start, stop = point(page, from_ms), point(page, to_ms)
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*stop, steps=3)
    page.mouse.up()


def wave(time_s, rms, degrees, order=1):
    return np.sqrt(2) * rms * np.cos(2 * np.pi * 50 * order * time_s + np.radians(degrees))


def test_zoom_then_move_a_cursor_and_the_phasors_are_those_of_the_python_api(view):
    fault = faultrec.analyze(SAMPLES / "slow-trip.cfg").faults[0]
    page = view(SAMPLES / "slow-trip.cfg")
    drag(page, 10, 70)
    assert shown_ms(page) == pytest.approx([10, 70], abs=1.5)
    frame = page.evaluate("Bokeh.index.find_one(chart).frame.bbox.box")  # the cursors rely on this
    assert (frame["x"], frame["y"], frame["width"]) == (0, 26, page.locator("#overlay").bounding_box()["width"])

    instant = int(np.searchsorted(fault.time_s, 0.015))  # the window is still filling, so a sample's slip would show
    drag(page, float(page.input_value("#cursor0")), 1000 * fault.time_s[instant])
    page.select_option("#reference", label="the first sample")
    settle(page)
    assert float(page.input_value("#cursor0")) == pytest.approx(1000 * fault.time_s[instant], abs=0.001)
    for symbol, phases in (("V", fault.trajectory.track.v[:, instant]), ("I", fault.trajectory.track.i[:, instant])):
        shown = [phasor(page, symbol + which) for which in "ABC012"]
        assert shown == pytest.approx([*phases, *sequences(phases)], rel=2e-3)

    page.click("[data-tab=elements]")
    trace = fault.elements["mho"].trace
    assert numbers(text_of(page, "#element-mho span >> nth=1")) == pytest.approx([trace.values["x_ohm"][instant]], 1e-3)
    assert text_of(page, "#element-mho td >> nth=0").replace(" ", "") == trace.verdicts[instant]
    assert fault.schemes["converter_aware"].reason in page.inner_text("#schemes-table")
    page.click("#back")
    assert shown_ms(page)[1] > 400


def test_the_impedance_at_the_cursor_is_that_of_the_line_up_to_the_fault(view, tmp_path):
    page = view(write_fault(tmp_path))
    page.click("[data-tab=impedance]")
    assert numbers(text_of(page, "#loop-value")) == pytest.approx([2.5, 25], abs=0.3)
    assert page.evaluate("planeLayers.zones.source.data.ys.map((ys) => Math.max(...ys))") == [40, 60, 100]


def test_events_include_dropouts_and_a_click_moves_the_cursor(view, tmp_path):
    time_s = np.arange(640) / 1600
    page = view(write_fault(tmp_path, digital={"X1": (time_s >= 0.15) & (time_s < 0.375), "SPARE": time_s < 0}))
    zero_ms = 1000 * page.evaluate("data.zero_s")
    page.click("#event-table tr:has-text('↓ off')")
    settle(page)
    assert float(page.input_value("#cursor0")) + zero_ms == pytest.approx(375)
    assert shown_ms(page)[1] + zero_ms > 375
    assert reading(page, "X1")[0] == 0
    page.keyboard.press("ArrowLeft")
    assert reading(page, "X1")[0] == 1
    assert "SPARE" not in page.inner_text("#lanes")
    page.click("[data-tab=channels]")
    page.check("#channel-list label:has-text('SPARE') input")
    assert "SPARE" in text_of(page, "#lanes")


@pytest.mark.parametrize("rate", [1000, 25600, "uneven"])
def test_only_voltages_with_rms_secondary_values_and_harmonics(view, tmp_path, rate):
    uneven = np.concatenate([np.arange(200) / 2000, 0.1 + np.arange(100) / 1000])
    time_s = uneven if rate == "uneven" else np.arange(0.2 * rate) / rate
    analog = [
        Analog(f"V{phase}", "V", wave(at_s, 60, -120 * n) + wave(at_s, 6, 0, 5), "", "", 200 * n, 110e3, 110, "S")
        for n, (phase, at_s) in enumerate(zip("ABC", time_s + 200e-6 * np.arange(3)[:, None], strict=True))
    ]
    page = view(write_record(tmp_path, "r", time_s if rate == "uneven" else rate, analog))
    put_cursor(page, 100, 1)
    put_cursor(page, 110)
    assert "Not analysed" in page.inner_text("header")
    assert phasor(page, "VB") == pytest.approx(60e3 * np.exp(-2j * np.pi / 3), rel=1e-3)
    assert reading(page, "VA") == pytest.approx(np.sqrt(2) * 66e3 * np.array([-1, 1, 2]), rel=1e-3)
    page.select_option("#form", "rms")
    page.select_option("#side", "secondary")
    assert reading(page, "VA")[0] == pytest.approx(np.hypot(60, 6), rel=2e-3)
    page.click("[data-tab=harmonics]")
    assert numbers(text_of(page, "#harmonics-table tr:has-text('Harmonic 5')")) == [5, 10, 10, 10]


def test_a_relays_filtered_report_has_the_phasors_of_the_python_api(view, tmp_path):
    record = faultrec.read(write_fault(tmp_path))
    cosine = np.cos(2 * np.pi * np.arange(32) / 32) / 16
    analog = [(each.id, each.unit, np.convolve(each.values(), cosine, "valid")[::8]) for each in record.analog]
    path = write_record(tmp_path, "filtered", 200, analog)
    trajectory = faultrec.analyze(path).faults[0].trajectory
    page = view(path)
    page.select_option("#reference", label="the first sample")
    instant = np.abs(trajectory.track.time_s - 0.115).argmin()  # the filter has settled, and a whole window has not
    put_cursor(page, 1000 * (0.115 - page.evaluate("data.zero_s")))
    assert phasor(page, "IA") == pytest.approx(trajectory.track.i[0, instant], rel=5e-3)
    assert "filtered" in page.inner_text("#phasor-note")


def test_the_far_end_is_aligned_so_that_a_healthy_phase_has_little_differential_current(view):
    page = view(SAMPLES / "slow-trip.cfg", "--remote", SAMPLES / "slow-trip-far-end.cfg")
    page.select_option("#currents", label="Differential current")
    assert abs(phasor(page, "IA")) < 70 and abs(phasor(page, "IC")) > 3000  # the line's charging current is 45 A
    page.click("[data-tab=ends]")
    page.fill("#ends input", "2")
    page.press("#ends input", "Enter")
    assert abs(phasor(page, "IA")) > 300


def test_three_ends_are_aligned_so_that_only_the_faulted_phases_have_differential_current(view):
    local, *others = sorted(SAMPLES.with_name("tapped-wind-farm").glob("*.cfg"))
    page = view(local, *(word for path in others for word in ("--remote", path)))
    page.select_option("#currents", label="Differential current")
    amperes = {phase: abs(phasor(page, f"I{phase}")) for phase in "ABC"}
    faulted = "".join(phase for phase in "ABC" if amperes[phase] > 0.02 * max(amperes.values()))
    assert set(faulted) == set(page.evaluate("data.faults[0].type")) - {"G"} != set("ABC")
    assert "aligned" not in page.inner_text("#lanes")


def test_a_long_record_is_thinned_without_hiding_a_spike_a_pulse_or_a_gap(view, tmp_path):
    time_s = np.arange(400_000) / 4000
    values = wave(time_s, 100, 0)
    values[123_457], values[300_000:320_000] = 1000, np.nan
    page = view(write_record(tmp_path, "r", 4000, [("X", "A", values)], {"PULSE": np.arange(400_000) == 200_001}))
    bands = page.evaluate("layers.bands.source.data")
    (xs, later_xs), ys = bands["xs"], np.array(bands["ys"][0])
    assert len(xs) < 2000 and (max(xs), min(later_xs)) == pytest.approx((75_000, 80_000), abs=300)
    assert xs[ys.argmin()] == pytest.approx(123_457 / 4, abs=300)
    assert np.ptp(ys) / np.ptp(ys[ys > ys.min()]) == pytest.approx(1141.4 / 282.8, rel=0.01)
    assert page.evaluate("layers.bars.source.data.left") == [50_000.25]
    page.mouse.move(*point(page, 30_000))
    page.mouse.wheel(0, -1000)
    page.wait_for_function("chart.x_range.end < 50000")


def test_a_records_text_stays_text(view, tmp_path):
    time_s = np.arange(400) / 1000
    analog, digital = [(MARKUP, MARKUP, wave(time_s, 1, 0))], {MARKUP + "\u202e": time_s > 0.1}
    page = view(write_record(tmp_path, "r", 1000, analog, digital, station=MARKUP))
    for tab in ("impedance", "elements", "harmonics", "warnings", "channels"):
        page.click(f"[data-tab={tab}]")
    for where in ("h1", "#lanes", "#event-table", "#channel-list", "#harmonics-table"):
        assert MARKUP in text_of(page, where)
    assert page.locator("img, [onerror]").count() == 0
    assert "\\u202e" in page.inner_text("#channel-list")


def test_a_record_of_only_digital_channels(view, tmp_path):
    page = view(write_record(tmp_path, "r", 1000, [], {"TRIP": np.arange(100) >= 40}))
    assert text_of(page, "#event-table").split() == ["40.0", "↑", "on", "TRIP"]
