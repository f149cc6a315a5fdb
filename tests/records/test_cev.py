"""SEL's compressed events, as different relays, terminals and editors leave them."""

import json
import tempfile
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from faultrec.errors import InputError
from faultrec.records import find_records, read_record, summarise
from faultrec.records.limits import MAX_CHANNELS, MAX_TEXT_BYTES
from tests.cev_writer import CLOCK, line, write_cev
from tests.records.support import assert_refused, assert_warned, edit, set_line, zipped

SETTINGS = 'RID   =HARBOUR 1      TID   =EASTFIELD\nCTR   = 240      PTR   = 2000\nTR    = "M1P"'
FIRST_ROW = 8  # as a line of the file


def waves(per_cycle=4, cycles=10):
    """400 A and 100 kV, RMS; 3,000 A from the fifth cycle, with a trip in the sixth."""
    cycle = np.arange(per_cycle * cycles) / per_cycle
    wave = 2**0.5 * np.cos(2 * np.pi * cycle + 0.4)
    return {"IA": np.where(cycle < 4, 400, 3000) * wave, "VA(kV)": 100 * wave}, {"TRIP": cycle >= 5}


@pytest.fixture
def cev(tmp_path):
    def written(name="r.cev", per_cycle=4, analog=None, **form):
        usual, digital = waves(per_cycle)
        form = {"digital": digital, "settings": SETTINGS, "trigger": 4 * per_cycle} | form
        return write_cev(tmp_path / name, analog or usual, per_cycle=per_cycle, **form)

    return written


def assert_same(path, *warned, per_cycle=4):
    record, (analog, digital) = read_record(path), waves(per_cycle)
    assert [(channel.id, channel.unit) for channel in record.analog] == [("IA", "A"), ("VA", "kV")]
    np.testing.assert_allclose([channel.values() for channel in record.analog], list(analog.values()), atol=0.001)
    np.testing.assert_array_equal(record.digital[0].values(), digital["TRIP"])
    assert_warned(record, *warned)
    return record


def test_a_report_gives_peak_values_its_clock_and_its_settings(cev):
    record = assert_same(cev(frequency_hz=49.9, summary={"EVENT": "AG T", "LOCATION": 12.5, "CTR_IA": 240}))
    assert (record.station, record.frequency_hz, record.format) == ("EASTFIELD", 50, "SEL CEV")
    assert record.time_s[4] == pytest.approx(1 / 49.9)
    assert record.trigger_s == pytest.approx(4 / 49.9)
    assert record.start == datetime(2024, 3, 4, 10, 11, 12, 419840)
    assert record.side_files[".cev"].strip() == SETTINGS
    assert "EVENT = AG T\nLOCATION = 12.5\n" in record.side_files[".summary"]


def test_an_unused_bit_keeps_its_place(cev):
    on, off = np.ones(40), np.zeros(40)
    record = read_record(cev(digital=[("Z1G", on), *[("*", on)] * 8, ("52A", off), ("TRIP", on)]))
    assert [(c.id, c.values()[0]) for c in record.digital] == [("Z1G", True), ("52A", False), ("TRIP", True)]


def test_states_written_less_often_than_samples_are_held(cev):
    assert_same(cev(per_cycle=32, states_every=8), per_cycle=32)


def test_only_waveforms_are_multiplied(cev):
    names = ["IR", "IAW1", "VAB(V)", "VA_kV", "VDC", "FREQ", "IAWFM", "WDG(C)", "*"]
    record = read_record(cev(analog={name: np.ones(40) for name in names}, divisor=1))
    assert [(c.id, c.unit, round(c.values()[0], 2)) for c in record.analog] == [
        *[("IR", "A", 1.41), ("IAW1", "A", 1.41), ("VAB", "V", 1.41), ("VA", "kV", 1.41)],
        *[("VDC", "", 1), ("FREQ", "", 1), ("IAWFM", "", 1), ("WDG", "C", 1)],
    ]


@pytest.mark.parametrize(("size", "unit"), [(1, "kV"), (80, "V")])
def test_a_voltage_with_no_unit_is_judged_by_its_size(cev, size, unit):
    record = read_record(cev(analog={"VA": size * waves()[0]["VA(kV)"]}))
    assert record.analog[0].unit == unit
    assert_warned(record, f"VA no unit; {unit} is assumed")


def test_ratios_count_only_for_secondary_values(cev):
    ratios = {"CTR_IA": 240, "PTR_VA": 2000}
    primary, secondary = (read_record(cev(summary={"PRIM_VAL": flag, **ratios})).analog for flag in ("YES", "NO"))
    assert [(c.is_secondary, c.primary) for c in primary] == [(False, None)] * 2
    assert [(c.is_secondary, c.primary, c.secondary) for c in secondary] == [(True, 240, 1), (True, 2000, 1)]


def test_the_summary_shows_whether_a_raw_report_is_divided_by_the_root_of_two(cev):
    assert_same(cev(per_cycle=16, summary={"IA": 3000}), per_cycle=16)
    assert_same(cev(per_cycle=16, summary={"IA(A)": 3000}, divisor=1), "not multiplied by √2", per_cycle=16)


@pytest.mark.parametrize("per_cycle", [4, 8, 16])
def test_with_no_summary_the_waves_give_the_rate_and_the_settings_the_frequency(cev, per_cycle):
    path = cev(per_cycle=per_cycle, summary=None, identity=None, settings="NFREQ = 50")
    record = assert_same(path, "those of 50 Hz", per_cycle=per_cycle)
    assert record.time_s[per_cycle] == pytest.approx(0.02)


def test_with_no_summary_and_no_wave_the_rate_is_unknown(cev):
    noise = np.random.default_rng(0).normal(size=400)
    assert_refused(cev(analog={"IA": noise}, digital=None, summary=None), "how many samples a cycle")


def test_states_with_no_names_or_no_values_are_left_out(cev):
    for digital, warning in (("RLY_BITS", "does not name its digital"), ("TRIP" + " X" * 20, "Too few lines")):
        record = read_record(cev(digital={digital: np.ones(40)}))
        assert not record.digital
        assert_warned(record, warning)


def test_an_old_clock_has_two_digits_for_the_year(cev):
    assert read_record(cev(clock=CLOCK | {"YEAR": 98}, trigger=0)).start == datetime(1998, 3, 4, 10, 11, 12, 500000)
    assert assert_same(cev(clock=CLOCK | {"MONTH": 0}), "date and time").start is None


@pytest.mark.parametrize(
    "change",
    [
        lambda text: b"=>>CEV 1\r\r\n\x02" + text.replace(b"\r\n", b"\r") + b"\x03\r\n=>>",
        lambda text: text.replace(b"\r\n", b"\n") + b"\x1a" * 90,
        lambda text: text.replace(b"\r\n", b"\r\r\n"),
        lambda text: text.decode().encode("utf-16"),
        lambda text: text.decode().encode("utf-8-sig"),
        lambda text: text + b"\0\x9f\xff\n\x81binary\n",
    ],
    ids=["terminal", "padded", "doubled returns", "utf-16", "notepad", "binary trailer"],
)
def test_what_carried_the_file_changes_nothing(cev, change):
    path = cev()
    path.write_bytes(change(path.read_bytes()))
    assert assert_same(path).side_files[".cev"].strip() == SETTINGS


def test_a_line_that_fails_its_checksum_is_missing_and_keeps_its_place(cev):
    record = read_record(set_line(cev(), FIRST_ROW + 2, '9999,99.9, ,"00","0732"'))
    assert np.flatnonzero(np.isnan(record.analog[0].values())).tolist() == [2]
    assert len(record.time_s) == 40
    assert_warned(record, "1 line(s) of samples are damaged")


def test_a_value_too_large_to_print_is_missing(cev):
    record = read_record(cev(analog={"IA": np.where(np.arange(40) == 7, np.nan, 1)}))
    assert np.isnan(record.analog[0].values()[7])
    assert_warned(record, "missing in IA (1)")


def test_an_edited_report_is_read_without_its_checksums(cev):
    assert_same(edit(cev(), ", ,", ",,"), "checksums")


def test_only_the_first_of_two_reports_is_read(cev):
    path = cev()
    path.write_bytes(path.read_bytes() * 2)
    assert_same(path, "more than one report")


def test_a_cut_file_says_where_it_ends(cev):
    path = cev()
    whole = path.read_bytes()
    path.write_bytes(whole[: whole.index(b"PTR") + 10])
    assert "CTR" not in assert_same(path, "cut short inside the settings").side_files[".cev"]
    path.write_bytes(whole[: whole.index(b">") + 3])
    assert read_record(path).cut_short == "the report declares 40 samples but has 16"
    for end, cause in ((whole.index(b"TRIP") + 20, "cut short"), (60, "cut short"), (0, "empty")):
        path.write_bytes(whole[:end])
        assert_refused(path, cause)


@pytest.mark.parametrize("name", ["r.eve", "r.cev"])
def test_a_printed_report_is_named(tmp_path, name):
    (tmp_path / name).write_text("FEEDER 1   Date: 07/12/99   Time: 09:28:31.721\nFID=SEL-351-R100\n")
    assert_refused(tmp_path / name, "printed event report")


def test_reports_are_found_in_folders_and_zips_but_not_beside_their_comtrade(cev, write, tmp_path):
    cev("a.CEV"), cev("C4_10021.TXT"), cev("both.cev"), write("both")
    assert_same(zipped(tmp_path / "z.zip", {"x.cev": cev("capture.txt")}))
    assert_same(tmp_path / "capture.txt")
    found = [Path(path).relative_to(tmp_path).as_posix() for path in find_records([tmp_path])]
    assert found == ["C4_10021.TXT", "a.CEV", "both.cfg", "z.zip/x.cev"]


def test_limits(cev):
    assert_refused(cev(digital={" ".join(["X"] * MAX_CHANNELS): np.ones(40)}), "over the limit")
    path = cev(settings=None)
    path.write_bytes(path.read_bytes() + b"x\n" * 100 + line(1, 2, " ", '"00"').encode())
    assert_refused(path, "only 41 of the report's 141 lines")
    with path.open("ab") as stream:
        stream.truncate(MAX_TEXT_BYTES + 2**20)
    assert_refused(path, "over the limit")


@given(
    per_cycle=st.sampled_from([4, 8, 16, 32]),
    currents=st.integers(1, 6),
    bits=st.integers(0, 70),
    rows=st.integers(1, 50),
    newline=st.sampled_from(["\n", "\r", "\r\n"]),
    text=st.none() | st.just(SETTINGS),
    seed=st.integers(0, 99),
)
def test_any_report_reads_back(per_cycle, currents, bits, rows, newline, text, seed):
    rng = np.random.default_rng(seed)
    analog = {f"IAW{n}": rng.uniform(-1e4, 1e4, rows) for n in range(currents)}
    digital = {f"D{n}": rng.random(rows) > 0.5 for n in range(bits)}
    form = {"per_cycle": per_cycle, "trigger": seed % rows, "newline": newline, "settings": text}
    with tempfile.TemporaryDirectory() as folder:
        record = read_record(write_cev(Path(folder, "r.cev"), analog, digital, **form))
    assert record.warnings == ()
    assert record.trigger_s == pytest.approx(seed % rows / per_cycle / 50)
    np.testing.assert_allclose([channel.values() for channel in record.analog], list(analog.values()), atol=0.001)
    assert {c.id: c.values().tolist() for c in record.digital} == {name: v.tolist() for name, v in digital.items()}


SPLINTERS = [b"", b",", b"\n", b'"', b"-", b"0", b"e999", b"nan", b"\0", b"\xff\xfe", b">", b"$", b"9" * 20]


@settings(max_examples=300)
@given(
    checked=st.booleans(),
    damage=st.lists(st.tuples(st.integers(0, 900), st.integers(0, 6), st.sampled_from(SPLINTERS))),
)
def test_damage_gives_a_usable_record_or_a_clear_error(checked, damage):
    with tempfile.TemporaryDirectory() as folder:
        path = write_cev(Path(folder, "r.cev"), *waves(cycles=4), summary={"IA": 400}, settings=SETTINGS)
        content = path.read_bytes() if checked else path.read_bytes().replace(b", ,", b",,")
        for at, length, splinter in damage:
            content = content[:at] + splinter + content[at + length :]
        path.write_bytes(content)
        try:
            record = read_record(path)
        except InputError as error:
            assert str(error).startswith(str(path))
            return
    json.dumps(summarise(record), allow_nan=False)
    assert (np.diff(record.time_s) > 0).all()
    assert all(len(channel.values()) == len(record.time_s) for channel in (*record.analog, *record.digital))
