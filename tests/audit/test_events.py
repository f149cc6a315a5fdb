"""The records of one event share an id and a row, and what needs attention is flagged."""

import re
import shutil
from collections import defaultdict
from pathlib import Path

import pytest

from faultrec.audit.events import event_ids
from tests.audit.support import SETTINGS, audit, outputs, phasors, results, sheet, write_end
from tests.audit.test_pairing import clue
from tests.cev_writer import CLOCK, cosine_filtered, write_cev
from tests.conclusion.test_plant_response import faulted, healthy
from tests.network import Network, Recorder
from tests.settings.relay_texts import SIEMENS_RIO

OUT = Path("out")


def grouped(ids):
    events = defaultdict(list)
    for path, event in ids:
        events[event].append(path)
    return sorted(map(sorted, events.values()))


def test_every_end_recorder_and_copy_of_an_event_has_its_id(events):
    write_end(events / "m", "spare", "m", place=0.25, offset_s=-200, recorder="Recorder")
    shutil.make_archive("events/backup", "zip", "events/n")
    (events / "lonely.dat").touch()
    found = results(events, "--out", OUT, status=1)
    ids = {path.removeprefix("events/").removesuffix(".cfg"): each["event"] for path, each in found.items()}
    assert ids.pop("lonely.dat") is None
    assert grouped(ids.items()) == [
        ["backup.zip/0", "m/2", "n/0"],
        ["backup.zip/1", "m/1", "n/1"],
        ["backup.zip/2", "m/0", "m/spare", "n/2"],
    ]
    assert [row["event"] or None for row in sheet(OUT / "results.csv")] == [each["event"] for each in found.values()]
    assert audit(events, status=1).stdout.startswith("3 events in 11 records; 3 analysed from more than one end")


def test_an_id_gives_the_time_and_outlasts_a_move(events):
    ids = [each["event"] for each in results(events).values()]
    assert re.fullmatch(r"20240304-101112-[0-9a-f]{6}", ids[0])
    assert [each["event"] for each in results(events.rename("moved")).values()] == ids


def test_two_recorders_at_one_end_are_one_event_with_no_far_end(events):
    write_end(events / "m", "spare", "m", place=0.25, offset_s=2, recorder="Recorder")
    write_end(events / "m", "coarse", "m", place=0.25, rate=800)
    assert audit(events / "m").stdout.startswith("3 events in 5 records")


@pytest.mark.parametrize(("live", "count"), [(0, "1 event"), (1, "2 events")])
def test_a_reclose_onto_the_fault_in_a_record_of_its_own_is_no_new_event(tmp_path, live, count):
    Recorder().write(tmp_path, Network(), "first")
    again = Recorder(clock_error_s=12, noise=0.001)
    waves = again.waves(Network())
    waves[1, :, again.time_s < again.inception_s] *= live
    again.write(tmp_path, waves, "again")
    assert audit(tmp_path).stdout.startswith(f"{count} in 2 records")


def test_a_relays_filtered_event_joins_its_raw_one(tmp_path):
    recorder = Recorder(rate_hz=1600, length_s=0.3)
    raw = recorder.write(tmp_path, Network(), station="SUB")
    far = recorder.far().write(tmp_path, Network())
    volts, amperes = (cosine_filtered(each, 32)[:, ::8] for each in recorder.waves(Network()))
    analog = {f"I{p}": it for p, it in zip("ABC", amperes, strict=True)}
    analog |= {f"V{p}(kV)": it / 1000 for p, it in zip("ABC", volts, strict=True)}
    clock = dict(zip(CLOCK, (3, 4, 2024, 10, 11, 12, 0), strict=True))
    cev = write_cev(tmp_path / "filtered.cev", analog, trigger=16, clock=clock)
    found = results(tmp_path)
    assert len({each["event"] for each in found.values()}) == 1
    assert [found[str(path)]["remote"] for path in (raw, cev, far)] == [str(far), str(far), str(raw)]


def test_ends_in_two_time_zones_pair_by_their_time_codes(events):
    write_end(events / "m", "0", "m", place=0.25, revision="2013")
    write_end(events / "n", "2", "n", place=0.25, offset_s=5.75 * 3600, revision="2013", time_code="+5h45")
    assert results(events)["events/m/0.cfg"]["remote"] == "events/n/2.cfg"


def bay(path, moment_s, line="L1", **more):
    return clue(path, moment_s, line, **{"phases": "A", "healthy_v": 130e3, "sagged_pu": 0.5, "samples": 9} | more)


@pytest.mark.parametrize(
    ("other", "together"),
    [
        (bay("m2", 0.01, "L2", recorder="next bay", fault_a=200), True),
        (bay("m2", 0.01, "L2", circuit="next bay", fault_a=200), True),
        (bay("m2", 0.01, "L2", recorder="next bay", phases="BC"), False),
        (bay("m2", 0.01, "L2", recorder="next bay", sagged_pu=0.9), False),
        (bay("m2", 3, "L2", recorder="next bay", fault_a=200), False),
        (bay("m2", 0.01), False),
        (bay("m2", 1, samples=5), False),
        (bay("m2", 15, closed_onto_fault=True), True),
        (bay("m2", -15, closed_onto_fault=True), False),
        (bay("m2", 600, closed_onto_fault=True), False),
        (bay("n", 0.01), True),
        (bay("n", 0.01, "L2"), False),
        (bay("n", 0.3, shows="nothing"), True),
        (bay("n", 60, shows="nothing"), False),
    ],
)
def test_what_the_clocks_alone_may_join(other, together):
    assert (len(grouped(event_ids([bay("m1", 0), other], {}))) == 1) == together


def test_a_record_with_no_fault_does_not_tie_two_faults_together():
    clues = [bay("m1", 0), bay("n", 0.8, shows="nothing"), bay("m2", 2)]
    assert grouped(event_ids(clues, {})) == [["m1", "n"], ["m2"]]


def test_records_with_one_time_stamp_are_events_of_their_own():
    clues = [bay(f"m{n}", 0.1, recorder=str(n), start_s=0.0) for n in range(20)]
    assert len(grouped(event_ids(clues, {}))) == 20


def test_an_event_is_listed_once_with_what_each_end_did(events):
    write_end(events / "m", "0", "m", place=0.25, stuck=True)
    summary = " ".join(audit(events).stdout.split())
    assert "Need attention: 1 ! BREAKER FAILURE · Eastfield" in summary
    assert summary.count("ABC fault, forward") == 1
    assert "Harbour: correct trip." in summary


def test_an_opening_that_nothing_explains_is_flagged(events):
    write_end(events, "opened", "m", day=9, blind=True, trips=False)
    assert "! UNEXPLAINED OPENING · Eastfield" in audit(events, "--out", OUT, "--reports", "none").stdout
    flagged = [(row["record"], row["remarks"]) for row in sheet(OUT / "results.csv") if row["flagged"] == "yes"]
    assert flagged == [("events/opened.cfg", "unexplained opening")]


@pytest.mark.parametrize(
    ("during_a", "after", "remarks"),
    [(200 - 350j, 1.0, ""), (0, 1.0, "plant ceased"), (200 - 350j, 0.5, "plant did not recover")],
)
def test_a_plant_that_dropped_out_for_a_fault_elsewhere_is_flagged(tmp_path, during_a, after, remarks):
    recorder = Recorder(length_s=0.6, noise=0.001)
    stages = (0, healthy()), (0.08, faulted(400)), (0.092, faulted(during_a)), (0.2, healthy(after))
    record = recorder.write(tmp_path, recorder.stages(*stages))
    summary = audit(record, "--out", tmp_path / "out", "--reports", "none").stdout
    (row,) = sheet(tmp_path / "out/results.csv")
    assert (row["remarks"], row["flagged"]) == (remarks, "yes" if remarks else "no")
    assert (f"! {remarks.upper()}" in summary) == bool(remarks)
    assert float(row["plant_active_before_a"]) == pytest.approx(400, abs=3)


def test_the_sheet_has_the_facts_of_the_event(events):
    audit(events, "--out", OUT)
    row = sheet(OUT / "results.csv")[0]
    (healthy_v, fault_v), (load_a, fault_a) = (map(abs, pair) for pair in phasors("m", 0.25, 15))
    wanted = {"ib_a": fault_a, "i1_a": fault_a, "before_ic_a": load_a, "va_v": fault_v, "before_v1_v": healthy_v}
    wanted |= {"sag_pu": 1 - fault_v / healthy_v}
    assert {name: float(row[name]) for name in wanted} == pytest.approx(wanted, rel=0.01)
    assert [float(row[f"pole_{phase}_s"]) for phase in "abc"] == pytest.approx([0.06] * 3, abs=0.003)
    assert (row["conventional_trip"], row["conventional_poles"], row["remotes"]) == ("yes", "ABC", "events/n/2.cfg")
    assert float(row["low_km"]) < 25 < float(row["high_km"])


def test_one_relays_settings_at_several_stations_are_warned_of(events):
    Path("relay.rio").write_text(SIEMENS_RIO)
    assert "holds one relay's settings, and was used at 2 stations" in audit(events, "--settings", "relay.rio").stderr
    assert "one relay's" not in audit(events / "m", "--settings", "relay.rio").stderr


def test_a_report_and_a_viewer_for_every_event_on_request(tmp_path):
    for end in "mn":
        write_end(tmp_path, end, end)
    (tmp_path / "faultrec.toml").write_text(SETTINGS)
    out = tmp_path / "out"
    audit(tmp_path, "--out", out)
    assert not (out / "reports").exists()
    audit(tmp_path, "--out", out, "--reports", "all", "--viewers", "all")
    drawn, (near, far) = outputs(out), sheet(out / "results.csv")
    assert {name for name in drawn if name.startswith("reports/")} == {near["report"], near["viewer"]}
    assert far["report"] == far["viewer"] == ""
    assert all(f'href="{near[page]}"'.encode() in drawn["index.html"] for page in ("report", "viewer"))
    assert b"Harbour" in drawn[near["viewer"]]
    audit(tmp_path, "--out", out)
    assert outputs(out) == drawn
    write_end(tmp_path, "n", "n", offset_s=1)
    audit(tmp_path, "--out", out)
    assert not any((out / "reports").iterdir())
