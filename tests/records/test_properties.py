"""Random records read back as written, agree with the `comtrade` package, and fail cleanly when damaged."""

import json
import tempfile
from datetime import datetime
from pathlib import Path

import comtrade
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from faultrec.errors import InputError
from faultrec.records import read_record, summarise
from faultrec.records.integers import parse_integers
from tests.comtrade_writer import Analog, write_record
from tests.records.support import CURRENT, TRIP, VOLTAGE, zipped

KINDS = ["ASCII", "BINARY", "BINARY32", "FLOAT32"]
seeded = settings(derandomize=True, deadline=None, database=None, max_examples=200)
forms = st.fixed_dictionaries(
    {
        "kind": st.sampled_from(KINDS),
        "revision": st.sampled_from(["1991", "1999", "2001", "2013"]),
        "newline": st.sampled_from(["\n", "\r\n"]),
        "single_file": st.booleans(),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig"]),
        "start": st.datetimes(datetime(1980, 1, 1), datetime(2060, 1, 1)),
    }
)
names = st.text("abcIUV 0123:_-/()éЖ电", max_size=12).map(str.strip)


@seeded
@given(
    form=forms,
    ids=st.lists(names, min_size=1, max_size=5),
    digital_count=st.integers(0, 40),
    sections=st.lists(st.tuples(st.sampled_from([50, 960, 1200.5, 15360]), st.integers(1, 40)), min_size=1, max_size=3),
    stamps_only=st.booleans(),
    in_zip=st.booleans(),
    seed=st.integers(0, 99),
)
def test_a_record_in_any_form_reads_back(form, ids, digital_count, sections, stamps_only, in_zip, seed):
    rng = np.random.default_rng(seed)
    rates, lengths = zip(*sections, strict=True)
    steps_s = np.repeat(1 / np.array(rates), lengths)
    time_s = np.cumsum(steps_s) - steps_s[0]
    analog = [Analog(name, "V", rng.uniform(-100, 100, len(time_s)), offset=rng.uniform(-9, 9)) for name in ids]
    digital = [(f"D{n}", rng.random(len(time_s)) > 0.5) for n in range(digital_count)]
    time = time_s if stamps_only else list(zip(rates, np.cumsum(lengths).tolist(), strict=True))
    with tempfile.TemporaryDirectory() as folder:
        path = write_record(folder, "r", time, analog, digital, **form)
        members = {file.name: file for file in Path(folder).iterdir()}
        record = read_record(zipped(Path(folder, "r.zip"), members) if in_zip else path)
    assert (record.warnings, record.start) == ((), form["start"])
    np.testing.assert_allclose(record.time_s, time_s, atol=1e-6)
    for read, written in zip(record.analog, analog, strict=True):
        assert read.id == written.id
        np.testing.assert_allclose(read.values(), written.values, atol=0.003)
        assert read.max_abs == np.abs(read.values()).max()
    assert [(c.id, c.values().tolist()) for c in record.digital] == [(name, v.tolist()) for name, v in digital]


@pytest.mark.parametrize("kind", KINDS)
def test_samples_agree_with_the_comtrade_package(tmp_path, kind):
    rng = np.random.default_rng(1)
    analog = [Analog(f"V{n}", "V", rng.normal(size=50), offset=n) for n in range(3)]
    digital = {f"D{n}": rng.random(50) > 0.5 for n in range(21)}
    path = write_record(tmp_path, "r", 1200, analog, digital, kind=kind, revision="2013")
    ours, theirs = read_record(path), comtrade.load(str(path), use_double_precision=True)
    np.testing.assert_allclose(ours.time_s, theirs.time)
    np.testing.assert_allclose([channel.values() for channel in ours.analog], theirs.analog)
    np.testing.assert_array_equal([channel.values() for channel in ours.digital], theirs.status)


@seeded
@given(st.lists(st.lists(st.integers(-(10**15) + 1, 10**15 - 1), min_size=3, max_size=3), min_size=1))
def test_the_fast_parser_reads_integers_exactly(rows):
    text = "".join(",".join(map(str, row)) + "\n" for row in rows)
    assert parse_integers(text.encode(), 3).tolist() == rows


@seeded
@given(st.lists(st.sampled_from(["1", "23", "-", ",", ",", "\n", ".", "e", "/", "!", "\t", "9" * 16]), max_size=9))
def test_the_fast_parser_takes_nothing_that_python_would_read_otherwise(pieces):
    text = "7," + "".join(pieces) + "\n"
    if (table := parse_integers(text.encode(), 2)) is not None:
        rows = [[int(field) if field else np.nan for field in line.split(",")] for line in text.splitlines()]
        np.testing.assert_array_equal(table, rows)


SPLINTERS = [b"", b",", b"\n", b"-", b"0", b".", b"e99", b"nan", b"\0", b"\xff\xff\xff\xff", b"\x1a", b"9" * 20]


@settings(seeded, max_examples=500)
@given(
    form=forms,
    time=st.sampled_from([1000, [(1000, 50), (100, 100)], np.arange(100) / 1000]),
    damage=st.lists(st.tuples(st.booleans(), st.integers(0, 400), st.integers(0, 6), st.sampled_from(SPLINTERS))),
)
def test_damage_gives_a_usable_record_or_a_clear_error(form, time, damage):
    with tempfile.TemporaryDirectory() as folder:
        path = write_record(folder, "r", time, [("V", "V", VOLTAGE), ("I", "A", CURRENT)], {"T": TRIP}, **form)
        for in_data, at, length, splinter in damage:
            file = sorted(Path(folder).iterdir())[-in_data]
            content = file.read_bytes()
            file.write_bytes(content[:at] + splinter + content[at + length :])
        try:
            record = read_record(path)
        except InputError as error:
            assert str(error).startswith(str(path))
            return
    json.dumps(summarise(record), allow_nan=False)
    assert record.time_s[0] == 0
    assert (np.diff(record.time_s) > 0).all()
    assert all(len(channel.values()) == len(record.time_s) for channel in (*record.analog, *record.digital))
