"""The terminal's output. Each case sets the conclusion outright, so that only the wording is on trial."""

import io
from dataclasses import replace

import pytest
from rich.cells import cell_len

import faultrec
from faultrec.conclusion.model import BothEnds, Caution
from faultrec.location.model import ImpliedImpedance, Location
from faultrec.operation.model import Cause, Moment, Opening, Operation, Pole, RelayAnswer
from faultrec.report import facts, words
from faultrec.report.postmortem import draw_postmortem
from faultrec.report.screen import Screen
from faultrec.report.spelling import spelled
from faultrec.report.verdicts import draw_verdicts
from faultrec.signals.fault_detection import Disturbance
from tests.cli.support import write_fault

PLACE = Location(0.502, 0.488, 0.517, "one_ended", length_km=100.0)


@pytest.fixture(scope="module")
def analysis(tmp_path_factory):
    return faultrec.analyze(write_fault(tmp_path_factory.mktemp("text")))


def text_of(analysis, draw=draw_verdicts, width=80, encoding="utf-8"):
    stream = io.TextIOWrapper(io.BytesIO(), encoding=encoding, newline="\n")
    screen = Screen(stream, width)
    draw(screen, analysis)
    screen.write()
    return stream.buffer.getvalue().decode(encoding)


def with_fault(analysis, **changes):
    return replace(analysis, faults=(replace(analysis.faults[0], **changes),))


def with_span(fault, **changes):
    span = replace(fault.trajectory.span, **{"inception_s": 0.1, "end_s": 0.181, **changes})
    return replace(fault, trajectory=replace(fault.trajectory, span=span))


def flowed(text):
    return " ".join(text.split())


@pytest.mark.parametrize(
    ("direction", "on_line", "zone1", "location", "said"),
    [
        ("forward", True, True, PLACE, "forward, in zone 1 at 50.2 km (48.8 to 51.7)"),
        ("forward", True, False, PLACE, "forward, on the line beyond zone 1 at 50.2 km (48.8 to 51.7)"),
        ("forward", True, None, PLACE, "forward, on the line at 50.2 km (48.8 to 51.7), zone 1 undecided"),
        ("forward", None, None, PLACE, "forward, at 50.2 km (48.8 to 51.7), zone undecided"),
        ("forward", None, False, None, "forward, beyond zone 1, perhaps past the far bus"),
        ("forward", False, False, None, "forward, beyond the far bus"),
        ("forward", None, None, None, "forward, distance undecided"),
        ("reverse", False, False, None, "reverse, behind this terminal"),
        (None, False, False, None, "direction undecided, not on this line"),
        (None, None, None, None, "direction undecided"),
    ],
)
def test_sentence_claims_only_what_is_settled(analysis, direction, on_line, zone1, location, said):
    fault = replace(with_span(analysis.faults[0]), direction=direction, on_line=on_line, zone1=zone1, location=location)
    ending = "seen for" if on_line is False else "cleared after"
    assert words.conclusion_sentence(fault, analysis.settings) == f"AG fault, {said}, {ending} 81 ms"


@pytest.mark.parametrize(
    ("span", "ending"),
    [
        ({"end_s": None}, "still on when the record ends"),
        ({"evolves": True}, "evolved after 81 ms"),
        ({"onset": "unseen", "inception_s": 0.0}, "when the waveforms begin, cleared 181 ms into the record"),
    ],
)
def test_sentence_says_how_the_fault_ended(analysis, span, ending):
    assert words.conclusion_sentence(with_span(analysis.faults[0], **span), analysis.settings).endswith(ending)


def test_distance_in_the_unit_of_the_line(analysis):
    miles = replace(analysis.settings, line=replace(analysis.settings.line, shown_in="mi"))
    assert words.distance_words(PLACE, miles) == "31.2 mi (30.3 to 32.1)"
    assert words.distance_words(replace(PLACE, length_km=2.0), analysis.settings) == "1.004 km (0.976 to 1.034)"
    assert words.distance_words(replace(PLACE, length_km=None), miles) == "0.502 pu (0.488 to 0.517)"


@pytest.mark.parametrize(
    ("value", "unit", "said"),
    [(21.34, "Ω", "21.3 Ω"), (-0.2, "°", "0°"), (-68.7, "°", "−69°"), (0.6281, "", "0.628"), (3e9, "Ω", "3.0e+09 Ω")],
)
def test_values(value, unit, said):
    assert words.value_words(value, unit) == said


def test_no_fault_says_what_it_looks_like(analysis):
    seen = (Disturbance("inrush", 0.12), *(Disturbance("switching", time_s) for time_s in range(1, 7)))
    assert (
        "No fault in this record. What it shows looks like transformer inrush at 120 ms; "
        "switching or a change of load at 1.000 s, 2.000 s, 3.000 s and 3 more times."
    ) in flowed(text_of(replace(analysis, faults=(), disturbances=seen)))


@pytest.mark.parametrize("draw", [draw_verdicts, draw_postmortem])
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "cp437", "ascii"])
@pytest.mark.parametrize("width", [80, 120])
def test_lines_fit(analysis, draw, encoding, width):
    analysis = replace(analysis, record=replace(analysis.record, station="变电站" * 30))
    for line in text_of(analysis, draw, width, encoding).splitlines():
        assert cell_len(line) <= width
        assert line == line.rstrip()


def test_each_element_has_one_row(analysis):
    rows = [line[2:].split() for line in text_of(analysis, width=120).splitlines()]
    for name, result in analysis.faults[0].elements.items():
        (row,) = [" ".join(row) for row in rows if row[:1] == [name]]
        assert row.startswith(f"{name} {words.verdict_words(result.verdict)}")
        assert result.time_s is None or f" {1000 * result.time_s:.0f} ms " in row


def test_disagreement_is_marked_and_explained_once(analysis):
    why = dict.fromkeys(("mho", "quadrilateral"), "The infeed lengthens the loop.")
    text = text_of(with_fault(analysis, disagreements=why, agreements=dict.fromkeys(why, False)))
    assert [line.split()[1] for line in text.splitlines() if line.startswith("! ")][:2] == list(why)
    assert "mho, quadrilateral: The infeed lengthens the loop." in text


def test_passing_pickup_is_shown(analysis):
    elements = dict(analysis.faults[0].elements)
    elements["mho"] = replace(elements["mho"], verdict="zone2", zone1_pickup_s=0.012)
    assert "zone-1 pickup at 12 ms, then dropped" in text_of(with_fault(analysis, elements=elements))


def test_a_long_reason_is_given_once(tmp_path):
    analysis = faultrec.analyze(write_fault(tmp_path, settings=None))
    text = flowed(text_of(replace(with_fault(analysis, unsettled=()), warnings=())))
    assert text.count(analysis.faults[0].elements["mho"].reason) == 1
    assert "quadrilateral not applicable same as for source_independent" in text


def test_doubts_come_before_the_table(analysis):
    both = BothEnds(-0.0123, z1=ImpliedImpedance(5 + 50j, 0.021))
    doubts = {"unsettled": ("Give Z0.",), "cautions": (Caution("tap", "It has a tap."),), "reversal_s": 0.04}
    above = flowed(text_of(with_fault(analysis, both_ends=both, **doubts))).partition("element verdict")[0]
    for said in ("Give Z0.", "It has a tap.", "round after 40 ms", "12.3 ms behind", "Z1 = 5.00 + j50.0 Ω (±2.1%)"):
        assert said in above


def test_several_faults_are_all_answered_first(analysis):
    second = replace(with_span(analysis.faults[0], inception_s=0.3, end_s=None), type="ABG")
    text = text_of(replace(analysis, faults=(with_span(analysis.faults[0]), second)))
    assert text.index("Fault 1, at 100 ms: AG") < text.index("Fault 2, at 300 ms: ABG") < text.index("voltage_angles")
    assert text.count("element  ") == 2


def test_settings_name_their_source(analysis):
    text = flowed(text_of(analysis, width=120))
    assert "faultrec.toml: z1 5 + j50 ohm primary" in text
    assert "reach1 0.8 pu;" in text.partition("Defaults")[2]


def test_postmortem_in_order(analysis):
    operation = Operation(
        "slow_trip",
        "It waited.",
        fault_index=0,
        evidence=("TRIP rose late.",),
        causes=(Cause("reach", "Zone 1 is short."),),
        right_elements=("pure_fault",),
        prc004_suggestion="Slow Trip - During Fault",
        timeline=(Moment(0.45, "relay", "TRIP rose"),),
    )
    analysis = replace(analysis, operation=operation, faults=(with_span(analysis.faults[0]),))
    text = flowed(text_of(analysis, draw_postmortem))
    said = ("Outcome: slow trip", "AG fault", "TRIP rose late.", "Zone 1 is short.", "been right pure_fault")
    said += ("suggestion", "Slow Trip - During Fault", "350.0 ms relay TRIP rose")
    places = [text.index(each) for each in said]
    assert places == sorted(places)


@pytest.mark.parametrize("draw", [draw_verdicts, draw_postmortem])
def test_record_text_stays_text(analysis, draw):
    record = replace(analysis.record, station="[/red]:smile:\x1b[2J\u202eA\nB")
    assert text_of(replace(analysis, record=record), draw).startswith(r"[/red]:smile:\x1b[2J\u202eA B")


def test_printable_keeps_every_alphabet():
    assert words.printable("Estação\u3000变电站 ПС\udc81\x9b") == r"Estação 变电站 ПС\udc81\x9b"


@pytest.mark.parametrize(
    ("text", "encoding", "said"),
    [
        ("δ⁺ −18° δ⁰", "ascii", "delta+ -18 deg delta0"),
        ("δ⁺ −18° δ⁰", "cp1252", "delta+ -18° delta0"),
        ("∠ΔV1−∠(ΔI1·Z1)", "ascii", "arg(dV1)-arg(dI1*Z1)"),
        ("51.6∠80° Ω ±2%", "ascii", "51.6 at 80 deg ohm +/-2%"),
        ("Estação · 变…", "ascii", r"Estacao | \u53d8..."),
        ("Estação · α", "utf-8", "Estação · α"),
    ],
)
def test_symbols_are_spelled_out(text, encoding, said):
    assert spelled(text, encoding) == said


@pytest.mark.parametrize(
    ("operation", "said"),
    [
        ({"trip_s": 0.13, "relay_answer": RelayAnswer(("67G1T",))}, "tripped after 30 ms, by 67G1T"),
        ({"openings": (Opening((Pole("B", 0.16),), None, 0),)}, "no trip signal recorded; pole B open after 60 ms"),
        (
            {"fault_index": None, "openings": (Opening(tuple(Pole(phase, 0.16) for phase in "ABC"), 0.12, 0),)},
            "tripped after 20 ms; three poles open after 60 ms",
        ),
        (
            {"trip_s": 0.13, "openings": (Opening((Pole("B", 0.16),), 0.13, 0, untimed="AC"),)},
            "tripped after 30 ms; pole B open after 60 ms; no clear interruption in poles A and C",
        ),
        ({"outcome": "correct_restraint", "channels": ("TRIP",)}, "did not trip"),
        ({"outcome": "correct_restraint"}, "no trip signal recorded, and no breaker opening seen"),
    ],
)
def test_the_real_relay_stands_above_the_schemes(analysis, operation, said):
    operation = replace(Operation("undetermined", "", fault_index=0), **operation)
    text = flowed(text_of(replace(analysis, faults=(with_span(analysis.faults[0]),), operation=operation)))
    assert f"the real relay {said} conventional would trip pole A after" in text


def test_a_what_if_says_so_under_the_answer(analysis):
    assert facts.what_if(analysis) is None
    lines = text_of(faultrec.analyze(analysis.record, set={"zones.reach1_pu": 0.3}), width=120).splitlines()
    assert "beyond zone 1" in lines[2]
    assert lines[3] == "This is a what-if, with zones.reach1 = 0.3 pu."


@pytest.mark.parametrize(("offset_s", "said"), [(-0.0003, "0.3 ms behind"), (10800.02, "3 h 0.020 s ahead of")])
def test_the_clocks_offset_is_in_units_that_show_a_time_zone(analysis, offset_s, said):
    assert f"The far clock is {said} this one." in text_of(with_fault(analysis, both_ends=BothEnds(offset_s)))


def test_the_patrol_the_assumption_and_every_other_end_are_named(analysis):
    location = replace(PLACE, towers=("T41", "T47"), assumed="no tap", resistance_ohm=0.001)
    whole = replace(with_fault(analysis, location=location), remote="n.cfg", remotes=("n.cfg", "t.cfg"))
    text = flowed(text_of(whole))
    assert "one-ended, assuming no tap; 95% interval 0.488 to 0.517. Fault resistance too small to measure." in text
    assert "Patrol From T41 to T47." in text
    assert "Far end n.cfg Other end t.cfg" in text


def test_three_ends_name_each_clock(analysis):
    ends = BothEnds(0.0, clock_offsets_s={"a/n.cfg": 0.0, "a/t.cfg": -0.25})
    text = flowed(text_of(with_fault(analysis, both_ends=ends, location=replace(PLACE, method="two_ended"))))
    assert "0.502 pu from here, three-ended;" in text
    assert "All ends The clock of n.cfg agrees with this one. The clock of t.cfg is 250.0 ms behind this one." in text


def test_a_fault_off_a_double_circuit_may_be_on_the_other_one(analysis):
    settings = replace(analysis.settings, line=replace(analysis.settings.line, parallel_line=True))
    fault = replace(analysis.faults[0], on_line=False, zone1=False, location=None)
    assert "forward, beyond the far bus or on the parallel circuit," in words.conclusion_sentence(fault, settings)
