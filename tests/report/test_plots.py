"""What the plots show, read back from the figures."""

import dataclasses
import io
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.path import Path as Outline
from matplotlib.text import Text
from PIL import Image

import faultrec
from faultrec.location.model import Location, Profiles
from faultrec.report.plots.catalogue import plots_of
from faultrec.report.plots.raster import as_png
from faultrec.report.plots.style import DPI, plot_style
from faultrec.report.selection import choice_sentence
from tests.cli.support import LINE, assert_refused, run, trip_after, write_fault
from tests.comtrade_writer import write_record

OF_A_FAULT = ["waveforms", "location", "timeline", "impedance", "distance", "phase-selection", "direction"]
AS_BUILT = """[line]
sections = [
    {kind = "cable", length_km = 20, r1_ohm = 0.2, x1_ohm = 2, r0_ohm = 0.6, x0_ohm = 6, b1_us = 1, b0_us = 1},
    {length_km = 80, r1_ohm = 4.8, x1_ohm = 48, r0_ohm = 14.4, x0_ohm = 144},
]
taps = [{name = "Wind $farm$", at_km = 90, length_km = 6, r1_ohm = 0.3, x1_ohm = 3, r0_ohm = 1, x0_ohm = 9}]
capacitors = [{at_km = 100, x_ohm = 12}]
"""


@pytest.fixture(scope="module")
def mid_line(tmp_path_factory):
    """AG, solid, half-way along a line of 5 + j50 Ω."""
    return faultrec.analyze(write_fault(tmp_path_factory.mktemp("in"), digital=trip_after(0.03)))


def drawn(analysis, name):
    figure = Figure()
    with plot_style():
        next(plot for plot in plots_of(analysis) if plot.name == name).draw(figure)
    return figure


def texts(artist):
    return [text.get_text().replace("\n", " ") for text in artist.findobj(Text) if text.get_text()]


def panel(figure, label, title=""):
    return next(each for each in figure.axes if label in each.get_ylabel() and title in each.get_title("left"))


def steady_line(axes):
    line = max(axes.lines, key=lambda line: line.get_linewidth())
    return line.get_ydata()[np.isfinite(line.get_ydata())]


def uprights(axes):
    return [line.get_xdata()[0] for line in axes.lines if list(line.get_ydata()) == [0, 1]]


def levels(axes):
    return [line.get_ydata()[0] for line in axes.lines if list(line.get_xdata()) == [0, 1]]


def with_fault(analysis, **changes):
    return dataclasses.replace(analysis, faults=(dataclasses.replace(analysis.faults[0], **changes),))


def rewritten(analysis, folder, change, time=1600, digital=None):
    """The record again, after `change` has been at its (6, samples) values."""
    values = change(np.array([channel.values() for channel in analysis.record.analog]))
    analog = [(channel.id, channel.unit, row) for channel, row in zip(analysis.record.analog, values, strict=True)]
    (folder / "faultrec.toml").write_text(LINE)
    return faultrec.analyze(write_record(folder, "r", time, analog, digital))


def test_a_fault_gets_every_plot(mid_line):
    assert [plot.name for plot in plots_of(mid_line)] == OF_A_FAULT


def test_waveforms_show_only_the_digital_channels_that_changed_and_when(mid_line):
    figure = drawn(mid_line, "waveforms")
    assert "TRIP" in texts(figure) and "SPARE" not in texts(figure)
    bar = figure.axes[2].collections[1].get_paths()[0].vertices[:, 0]
    assert (bar.min(), bar.max()) == pytest.approx((30, 150), abs=1.5)
    assert [axes.get_ylabel() for axes in figure.axes[:2]] == ["kV", "kA"]


def test_a_long_list_of_digital_channels_keeps_the_trip_and_says_that_it_is_cut(tmp_path):
    early = {f"X{n}": np.arange(640) > 120 for n in range(40)}
    poles = dict.fromkeys(("TPA", "TPB", "TPC", "TRIP"), trip_after(0.03)["TRIP"])
    shown = texts(drawn(faultrec.analyze(write_fault(tmp_path, digital=early | poles)), "waveforms"))
    assert set(poles) <= set(shown)
    assert any("32 of 44" in text for text in shown)


def test_acb_rotation_keeps_the_records_own_labels(mid_line, tmp_path):
    analysis = rewritten(mid_line, tmp_path, lambda values: values[[1, 0, 2, 4, 3, 5]])
    assert (analysis.circuit.rotation, analysis.faults[0].type) == ("ACB", "BG")
    figure = drawn(analysis, "waveforms")
    faulted = max(figure.axes[1].lines, key=lambda line: np.nanmax(line.get_ydata()))
    key = {handle.get_label(): handle.get_color() for handle in figure.legends[0].legend_handles}
    assert faulted.get_color() == key["phase B"]
    assert sum(text.startswith("BG loop") for text in texts(drawn(analysis, "impedance"))) == 2


def test_a_gap_is_not_joined(mid_line, tmp_path):
    kept = np.r_[0:380, 420:640]
    analysis = rewritten(mid_line, tmp_path, lambda values: values[:, kept], time=kept / 1600)
    for line in drawn(analysis, "waveforms").axes[0].lines:
        steps_ms = np.diff(line.get_xdata())
        assert np.isnan(steps_ms).any() and np.nanmax(steps_ms) < 1


def test_thinning_a_fast_record_keeps_its_one_spike(mid_line, tmp_path):
    def faster(values):
        values = np.array([np.interp(np.arange(64000) / 100, np.arange(640), row) for row in values])
        values[2, 12345] = 400e3
        return values

    line = drawn(rewritten(mid_line, tmp_path, faster, time=160000), "waveforms").axes[0].lines[2]
    assert len(line.get_ydata()) < 4000
    assert line.get_ydata().max() == pytest.approx(400, rel=1e-3)


def test_each_of_two_faults_gets_its_plots_and_the_whole_record_shows_both(mid_line, tmp_path):
    analysis = rewritten(mid_line, tmp_path, lambda values: np.tile(values, 2))
    names = [plot.name for plot in plots_of(analysis)]
    assert names == ["record", *(f"fault{n}-{name}" for n in (1, 2) for name in OF_A_FAULT)]
    time_ms, peak_ka = drawn(analysis, "record").axes[1].lines[0].get_data()
    assert time_ms[peak_ka > 1] == pytest.approx([110, 130, 150, 170, 190, 510, 530, 550, 570, 590], abs=1.5)


def test_the_ratio_is_drawn_against_the_zones_with_its_decision_time(mid_line):
    ratio = panel(drawn(mid_line, "distance"), "D1/D2", "source_independent")
    assert steady_line(ratio) == pytest.approx(0.625, abs=0.01)
    assert levels(ratio)[:4] == pytest.approx([0, 1, 1.5, 2.5])
    assert uprights(ratio) == pytest.approx([0, 1000 * mid_line.faults[0].elements["source_independent"].time_s])


def test_the_wild_first_cycle_does_not_set_the_limits(mid_line):
    assert np.nanmax(np.abs(mid_line.faults[0].elements["source_independent"].trace.values["ratio"])) > 2
    low, high = panel(drawn(mid_line, "distance"), "D1/D2").get_ylim()
    assert -0.5 < low < 0 and 1.5 < high < 2


def test_every_alpha_says_which_it_is(mid_line):
    alphas = [text for text in texts(drawn(mid_line, "distance")) if "α" in text]
    assert sorted(text.split(" α")[0] for text in alphas) == ["deviation", "location"]


@pytest.mark.parametrize(
    ("name", "label", "start_deg", "width_deg"),
    [("phase-selection", "δ⁺", -210, 120), ("phase-selection", "δ⁰", -95, 120), ("direction", "φ0", -174.29, 180)],
)
def test_an_angle_lies_in_the_tinted_sector_of_its_verdict(mid_line, name, label, start_deg, width_deg):
    axes = panel(drawn(mid_line, name), label)
    (band,) = [each for each in axes.patches if each.get_clip_on() and each.get_facecolor()[3]]
    low, high = np.sort(band.get_patch_transform().transform(band.get_path().vertices)[:, 1])[[0, -1]]
    assert (low % 360, high - low) == pytest.approx((start_deg % 360, width_deg), abs=0.01)
    assert low < steady_line(axes).min() and steady_line(axes).max() < high


def test_the_locus_settles_on_the_line_and_the_zones_have_their_reach(mid_line):
    mho, quadrilateral = drawn(mid_line, "impedance").axes
    for axes in (mho, quadrilateral):
        (settled,) = [line.get_xydata()[0] for line in axes.lines if line.get_marker() == "o"]
        assert settled == pytest.approx((2.5, 25), abs=0.3)
        for zone, reach in zip(axes.patches, (0.8, 1.2, 2.0), strict=True):
            ends = np.outer([reach - 0.01, reach + 0.01], (5, 50))
            assert Outline(zone.get_xy()).contains_points(ends).tolist() == [True, False]
    blinder = Outline(quadrilateral.patches[0].get_xy()).contains_points([(61.5, 20), (62.5, 20), (30, -9), (-10, 20)])
    assert blinder.tolist() == [True, False, False, False]


def test_the_timeline_has_every_element_and_marks_disagreement(mid_line):
    shown = texts(drawn(with_fault(mid_line, agreements={"mho": False}), "timeline"))
    assert set(mid_line.faults[0].elements) <= set(shown)
    assert [text[:8] for text in shown if text.startswith("!")] == ["! zone 1"]


def test_two_ends_add_the_profiles_and_a_line_in_miles_is_shown_in_miles(mid_line):
    place = np.linspace(0, 1, 101)
    profiles = Profiles(2, place, 10e3 + 20e3 * place, 30e3 - 30e3 * place)
    location = Location(0.4, 0.39, 0.41, "two_ended", None, 160.9344, place, np.exp(-((place - 0.4) ** 2)), profiles)
    line = dataclasses.replace(mid_line.settings.line, shown_in="mi")
    analysis = dataclasses.replace(mid_line, settings=dataclasses.replace(mid_line.settings, line=line))
    figure = drawn(with_fault(analysis, location=location), "location")
    assert "From both ends: 40.0 mi (39.0 to 41.0)" in texts(figure)
    assert uprights(figure.axes[0]) == [0.4, 0, 0.8, 1]
    assert [each.get_ydata()[40] for each in panel(figure, "|V2| (kV)").lines[-2:]] == pytest.approx([18, 18])
    assert "this bus" not in texts(figure.axes[1])
    axis = figure.axes[2].xaxis
    labels = axis.get_major_formatter().format_ticks(axis.get_majorticklocs())
    assert dict(zip(labels, axis.get_majorticklocs(), strict=True))["60"] == pytest.approx(0.6)
    assert axis.get_label_text() == "mi from this end"


def test_the_location_shows_the_line_as_built_and_the_reach_where_its_ohms_end(tmp_path):
    figure = drawn(faultrec.analyze(write_fault(tmp_path, place=0.6, settings=AS_BUILT)), "location")
    route = figure.axes[0]
    (cable,) = [line for line in route.lines if line.get_linewidth() == 6]
    assert list(cable.get_xdata()) == pytest.approx([0, 0.2])
    labels = {each.get_text(): each.xy[0] for each in route.texts}
    assert labels == pytest.approx({"6 km to Wind $farm$": 0.9, "12 Ω capacitor": 1.0})
    assert uprights(route)[1:] == pytest.approx([0, 0.2 + 0.8 * 38 / 48, 1])  # 40 Ω of 2 + 48


def test_the_timeline_sets_the_schemes_beside_the_real_relay(mid_line):
    axes = drawn(mid_line, "timeline").axes[0]
    rows = {each.get_text(): each.xy[1] for each in axes.texts if hasattr(each, "xy")}
    corners = [each.get_paths()[0].vertices for each in axes.collections]
    starts_ms = {round(each[:4, 1].mean(), 3): each[:, 0].min() for each in corners}
    expected = {"the real relay": 30, **{name: 1000 * each.time_s for name, each in mid_line.faults[0].schemes.items()}}
    assert {name: starts_ms[round(rows[name], 3)] for name in expected} == pytest.approx(expected, abs=1.5)


def test_a_long_faults_close_up_is_broken_to_show_its_start_its_trip_and_its_clearing(mid_line, tmp_path):
    def longer(values):
        return np.hstack([values[:, :288], np.tile(values[:, 256:288], 100), values[:, 288:]])

    analysis = rewritten(mid_line, tmp_path, longer, digital={"TRIP": np.arange(3840) >= 3440})
    figure = drawn(analysis, "waveforms")
    start, end = (axes.get_xlim() for axes in figure.axes[:2])
    assert start == pytest.approx((-60, 100), abs=2) and end == pytest.approx((1990, 2200), abs=5)
    assert figure.axes[2].get_ylim() == figure.axes[3].get_ylim()
    assert {"relay trips", "fault ends"} <= set(texts(figure))


def test_of_many_faults_those_that_matter_are_drawn_and_the_rest_on_request(mid_line, tmp_path):
    def repeated(values):
        values = np.tile(values, 8)
        values[3:, 640 * 6 : 640 * 7] *= 1.2
        return values

    analysis = rewritten(mid_line, tmp_path, repeated)
    drawn_faults = {plot.fault for plot in plots_of(analysis)} - {None}
    assert len(analysis.faults) == 8 and len(drawn_faults) == 5 and {6, analysis.operation.fault_index} <= drawn_faults
    refused = run("analyze", analysis.record.path, "--plot-faults", "2,7-999999999")
    assert_refused(refused, "no fault 999999999", "has 8")
    assert run("analyze", analysis.record.path, "--plot-faults", "3-2").exit_code == 2
    done = run("analyze", analysis.record.path, "--plots", tmp_path / "out", "--plot-faults", "8")
    assert {path.name.split("-")[0] for path in (tmp_path / "out").iterdir()} == {"record.png", "fault8"}
    assert "--plot-faults" not in done.stderr
    assert "Of 8 faults, only" in choice_sentence(analysis)


def test_lettering_is_as_wide_as_matplotlibs_own():
    with plot_style():
        figure = Figure((4, 1), DPI)
        figure.text(0.05, 0.5, "φ2 = 108.5 Ω, Линия", size=12)
        ours = np.asarray(Image.open(io.BytesIO(as_png(figure))).convert("L"))
        figure.savefig(file := io.BytesIO(), format="png")
    theirs = np.asarray(Image.open(file).convert("L"))
    assert np.ptp(np.nonzero(ours < 128), axis=1) == pytest.approx(np.ptp(np.nonzero(theirs < 128), axis=1), abs=3)
    assert (255.0 - ours).sum() == pytest.approx((255.0 - theirs).sum(), rel=0.1)


@pytest.mark.parametrize(
    ("lacks", "reason"), [({"settings": None}, "needs line data"), ({"voltages": False}, "needs volt")]
)
def test_with_less_input_each_plot_shows_what_it_can_or_why_not(tmp_path, lacks, reason):
    analysis = faultrec.analyze(write_fault(tmp_path, **lacks))
    figures = {name: drawn(analysis, name) for name in OF_A_FAULT}
    for name in ("impedance", "distance", "timeline"):
        assert any(reason in text for text in texts(figures[name]))
    assert steady_line(panel(figures["phase-selection"], "∠I2 − ∠I0")) == pytest.approx(0, abs=2)
    assert all(axes.lines or axes.collections for figure in figures.values() for axes in figure.axes)
    assert len(figures["waveforms"].axes) == 1 + lacks.get("voltages", True)


def test_a_quantity_that_the_fault_never_gave_has_a_note_and_no_panel():
    analysis = faultrec.analyze(Path(__file__).parents[2] / "sample_records/solar-farm/overreach.cfg")
    figure = drawn(analysis, "direction")
    assert not any("zero_sequence" in axes.get_title("left") for axes in figure.axes)
    assert any(text.startswith("Nothing to draw for zero_sequence") for text in texts(figure))


def test_with_no_fault_the_waveforms_say_so(tmp_path):
    analysis = faultrec.analyze(write_fault(tmp_path, place=None))
    assert [plot.name for plot in plots_of(analysis)] == ["waveforms"]
    assert any(text.startswith("No fault") for text in texts(drawn(analysis, "waveforms")))
