"""What the plots show, read back from the figures."""

import dataclasses

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.path import Path as Outline
from matplotlib.text import Text

import faultrec
from faultrec.location.model import Location, Profiles
from faultrec.report.plots.catalogue import plots_of
from faultrec.report.plots.style import plot_style
from tests.cli.support import LINE, trip_after, write_fault
from tests.comtrade_writer import write_record

OF_A_FAULT = ["waveforms", "location", "timeline", "impedance", "distance", "phase-selection", "direction"]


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
    figure.draw_without_rendering()
    assert figure.axes[0].child_axes[0].get_xlim() == pytest.approx(100 * np.array(figure.axes[0].get_xlim()))


@pytest.mark.parametrize(
    ("lacks", "reason"), [({"settings": None}, "needs line data"), ({"voltages": False}, "needs volt")]
)
def test_with_less_input_each_plot_shows_what_it_can_or_why_not(tmp_path, lacks, reason):
    analysis = faultrec.analyze(write_fault(tmp_path, **lacks))
    figures = {name: drawn(analysis, name) for name in OF_A_FAULT}
    for name in ("impedance", "distance", "timeline"):
        assert any(reason in text for text in texts(figures[name]))
    assert steady_line(panel(figures["phase-selection"], "∠I2 − ∠I0")) == pytest.approx(0, abs=2)
    assert len(figures["waveforms"].axes) == 1 + lacks.get("voltages", True)


def test_with_no_fault_the_waveforms_say_so(tmp_path):
    analysis = faultrec.analyze(write_fault(tmp_path, place=None))
    assert [plot.name for plot in plots_of(analysis)] == ["waveforms"]
    assert any(text.startswith("No fault") for text in texts(drawn(analysis, "waveforms")))
