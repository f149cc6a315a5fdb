import re

import numpy as np
import pytest

from faultrec.records import read_record, summarise, text_rows
from tests.comtrade_writer import Analog, write_record
from tests.records.support import (
    ROW_BYTES,
    TRIP,
    VOLTAGE,
    assert_refused,
    assert_same,
    assert_warned,
    change_data,
    edit,
    set_line,
)

KINDS = ["ASCII", "BINARY", "BINARY32", "FLOAT32"]


@pytest.mark.parametrize("kind", KINDS)
def test_missing_value_markers(write, kind):
    voltage = VOLTAGE.copy()
    voltage[[3, 50]] = np.nan
    record = read_record(write(voltage=voltage, kind=kind))
    np.testing.assert_allclose(record.analog[0].values(), voltage, atol=0.01)
    assert_warned(record, "missing in VA (2)")
    assert summarise(record)["analog"][0]["max_abs"] == pytest.approx(100, abs=0.01)


def test_a_channel_that_is_all_missing_has_no_peak(write):
    assert summarise(read_record(write(voltage=VOLTAGE * np.nan)))["analog"][0]["max_abs"] is None


def counts(folder, values, declared_max=None, **form):
    path = write_record(folder, "r", 1000, [Analog("V", "V", np.array(values, float), scale=1)], **form)
    return read_record(edit(path, ",99998", f",{declared_max}") if declared_max else path).analog[0].values()


@pytest.mark.parametrize(
    ("values", "declared_max", "missing"),
    [
        pytest.param([5, 999_999, 999_900], 999_900, [1], id="the 1991 marker"),
        pytest.param([5, 99_999, 500_000], 999_900, [], id="a wider range passes through the marker"),
        pytest.param([92_000, 99_999, 92_000], 99_999, [], id="a true peak at full scale"),
        pytest.param([20_000, 99_999, 21_000], 99_999, [1], id="a marker inside the declared range"),
    ],
)
def test_nines_in_text_data(tmp_path, values, declared_max, missing):
    assert np.flatnonzero(np.isnan(counts(tmp_path, values, declared_max, kind="ASCII"))).tolist() == missing


def test_minus_one_is_a_value_in_1991_binary_data(tmp_path):
    assert counts(tmp_path, [1, -1, -2], revision="1991").tolist() == [1, -1, -2]


def test_the_largest_float_and_infinity_are_missing(tmp_path):
    values = counts(tmp_path, [1, -3.4028234e38, np.inf], kind="FLOAT32")
    assert np.isnan(values).tolist() == [False, True, True]


def test_empty_fields_are_missing(write):
    path = write(kind="ASCII")
    set_line(path.with_suffix(".dat"), 2, "2,1000,,0,")
    record = read_record(path)
    assert np.flatnonzero(np.isnan(record.analog[0].values())).tolist() == [1]
    assert_warned(record, "digital state(s) are missing", "missing in VA (1)")


def test_values_may_be_changed_by_the_caller(write):
    channel = read_record(write()).analog[0]
    channel.values()[:] = 0
    assert channel.values()[0] == pytest.approx(100, abs=0.01)


@pytest.mark.parametrize("block_bytes", [7, 2**17])
@pytest.mark.parametrize(
    "change",
    [
        pytest.param(lambda data: data.replace(b"\r\n", b"\r"), id="carriage returns"),
        pytest.param(lambda data: data.replace(b"\r\n", b"\r\r\n\n"), id="blank lines"),
        pytest.param(lambda data: data.replace(b"\r\n", b",\r\n"), id="comma after each row"),
        pytest.param(lambda data: data.replace(b",", b" ,  "), id="padded fields"),
        pytest.param(lambda data: data.replace(b",", b".0,"), id="decimals"),
        pytest.param(lambda data: data.replace(b",", b";"), id="semicolons"),
        pytest.param(lambda data: data.replace(b",", b"\t"), id="tabs"),
        pytest.param(lambda data: data.replace(b"-", "–".encode()), id="dashes for minus signs"),
        pytest.param(lambda data: re.sub(rb"-?\d+", lambda n: b"%+011d" % int(n[0]), data), id="signs and zeros"),
        pytest.param(lambda data: data.rstrip(), id="no last line end"),
        pytest.param(lambda data: data + b"\x1a\r\n\0\0", id="end-of-file padding"),
        pytest.param(lambda data: data + b",,,,\r\n,,,,", id="rows of bare commas"),
        pytest.param(lambda data: data.decode().encode("utf-8-sig"), id="byte-order mark"),
        pytest.param(lambda data: data.decode().encode("utf-16"), id="UTF-16"),
    ],
)
def test_loose_text_rows_mean_the_same(write, monkeypatch, change, block_bytes):
    monkeypatch.setattr(text_rows, "_BLOCK_BYTES", block_bytes)
    assert_same(change_data(write(kind="ASCII"), change))


@pytest.mark.parametrize(
    "row", ["90,89000,1,0", "90,89000,1,2,3,0", "90,89000,1,n/a,0", "90,89000,1,-,0", "9,9,1,2-,0"]
)
def test_a_bad_text_row_is_named(write, monkeypatch, row):
    monkeypatch.setattr(text_rows, "_BLOCK_BYTES", 500)
    path = write(kind="ASCII")
    set_line(path.with_suffix(".dat"), 90, row)
    assert_refused(path, "line 90 ")


def test_a_point_between_semicolons_may_mark_thousands(write):
    assert_refused(change_data(write(kind="ASCII"), lambda _: b"1;0;30.029;5;0\r\n"), "comma-separated")


@pytest.mark.parametrize("kind", KINDS)
def test_data_cut_inside_a_row(write, kind):
    path = change_data(write(kind=kind), lambda data: data[:-5])
    assert_same(path, "inside a row", "declares 100 samples but the data has 99", rows=slice(99))


def test_text_cut_inside_its_last_number(tmp_path):
    path = write_record(tmp_path, "r", 1000, [Analog("V", "V", np.full(9, 1234), scale=1)], kind="ASCII")
    record = read_record(change_data(path, lambda data: data[: data.index(b"\n6,") - 3]))
    assert record.analog[0].values().tolist() == [1234] * 4


@pytest.mark.parametrize("kind", ["ASCII", "BINARY"])
@pytest.mark.parametrize("declared", [80, 120, 2_000_000_000])
def test_more_or_fewer_rows_than_declared(write, kind, declared):
    assert_same(edit(write(kind=kind), "1000,100", f"1000,{declared}"), f"declares {declared:,} samples")


@pytest.mark.parametrize("padding", [b"\x1a" * 5, b"\x1a" * 40, b"\0" * 512, b"\r\n"])
def test_padding_after_binary_data_is_not_samples(write, padding):
    assert_same(change_data(write(), lambda data: data + padding))


@pytest.mark.parametrize("lost", range(1, ROW_BYTES))
def test_bytes_lost_from_binary_data_end_it(write, lost):
    at = 60 * ROW_BYTES + 9
    record = read_record(change_data(write(), lambda data: data[:at] + data[at + lost :]))
    assert len(record.time_s) == 60
    assert "damaged after sample 60" in record.warnings[0]


def test_a_byte_added_to_binary_data_ends_it(write):
    at = 60 * ROW_BYTES + 9
    path = change_data(write(), lambda data: data[:at] + b"\r" + data[at:])
    assert "damaged after sample 60" in read_record(path).warnings[0]


def renumbered(numbers):
    def change(data):
        rows = np.frombuffer(data, [("number", "<u4"), ("rest", f"V{ROW_BYTES - 4}")]).copy()
        rows["number"] = numbers
        return rows.tobytes()

    return change


@pytest.mark.parametrize("numbers", [0, np.arange(100), np.arange(100) * 4, np.arange(100) % 64])
def test_unusual_sample_numbers(write, numbers):
    assert_same(change_data(write(), renumbered(numbers)))


def test_big_endian_data_is_refused(write):
    assert_refused(change_data(write(), renumbered(np.arange(1, 101, dtype="<u4").byteswap())), "little-endian")


@pytest.mark.parametrize(("kind", "declared"), [("BINARY", "BINARY32"), ("FLOAT32", "BINARY")])
def test_binary_data_of_another_width_is_refused(write, kind, declared):
    assert_refused(edit(write(kind=kind), kind, declared), "does not fit the header")


@pytest.mark.parametrize(("kind", "declared"), [("ASCII", "BINARY"), ("BINARY", "ASCII")])
def test_text_declared_as_binary_and_the_reverse(write, kind, declared):
    assert_same(edit(write(kind=kind), kind, declared), f"it is {kind}")


@pytest.mark.parametrize("kind", ["ASCII", "BINARY"])
@pytest.mark.parametrize("content", [b"", b"\x1a" * 64, b"\0" * 64, b"\r\n"])
def test_no_samples(write, kind, content):
    assert_refused(change_data(write(kind=kind), lambda _: content), "no samples")


@pytest.mark.parametrize("kind", ["ASCII", "BINARY"])
def test_digital_channels_only(tmp_path, kind):
    record = read_record(write_record(tmp_path, "r", 1000, [], {"TRIP": TRIP}, kind=kind))
    np.testing.assert_array_equal(record.digital[0].values(), TRIP)
    assert_warned(record, "no analog")


def test_ten_thousand_channels(tmp_path):
    analog = [Analog(f"V{n}", "V", np.full(3, n), scale=1) for n in range(10_000)]
    assert read_record(write_record(tmp_path, "r", 1000, analog)).analog[-1].values().tolist() == [9999] * 3


def test_summary(write):
    assert summarise(read_record(write(kind="FLOAT32"))) == {
        "station": "Eastfield",
        "start": "2024-03-04T10:11:12.000000",
        "frequency_hz": 50,
        "samples": 100,
        "duration_s": 0.099,
        "analog": [{"id": "VA", "unit": "kV", "max_abs": 100}, {"id": "IA", "unit": "A", "max_abs": 400}],
        "digital": [{"id": "TRIP", "changes": 1}],
    }


@pytest.mark.parametrize("missing", [slice(40, 60), slice(0, 20), slice(80, 100), slice(41, 42)])
def test_0xffff_in_1991_binary_data_is_missing_where_the_wave_cannot_be_there(tmp_path, missing):
    wave = np.round(100 * VOLTAGE)
    wave[5], wave[missing] = -1, -1  # the first is a zero crossing
    expected = wave.copy()
    expected[missing] = np.nan
    np.testing.assert_array_equal(counts(tmp_path, wave, revision="1991"), expected)
    np.testing.assert_array_equal(counts(tmp_path, wave, revision="1999"), wave)


def test_a_current_interrupted_at_minus_one_is_not_missing(tmp_path):
    wave = np.where(np.arange(100) < 45, np.round(100 * VOLTAGE), -1)
    np.testing.assert_array_equal(counts(tmp_path, wave, revision="1991"), wave)


def test_unsigned_counts_are_read_as_the_header_declares_them(tmp_path):
    wave = np.round(300 * VOLTAGE) + 2**15
    path = write_record(tmp_path, "r", 1000, [Analog("V", "V", np.where(wave < 2**15, wave, wave - 2**16), scale=1)])
    record = read_record(edit(path, "-32767,32767", "0,65535"))
    np.testing.assert_array_equal(record.analog[0].values(), wave)
    assert_warned(record, "unsigned")


def test_a_lost_end_is_told_from_rows_lost_on_the_way(write):
    cut = read_record(change_data(write(), lambda data: data[: 30 * ROW_BYTES]))
    assert cut.cut_short == "the header declares 100 samples but the data has 30"
    assert (
        read_record(change_data(write(), lambda data: data[: 30 * ROW_BYTES] + data[40 * ROW_BYTES :])).cut_short
        is None
    )
