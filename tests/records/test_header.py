from datetime import datetime

import pytest

from faultrec.records import read_record
from faultrec.records.cfg import read_start
from tests.comtrade_writer import Analog, write_record
from tests.records.support import VOLTAGE, assert_refused, assert_same, assert_warned, edit, set_line

START_LINE, TRIGGER_LINE = 9, 10


def test_every_field_of_a_channel_is_kept(tmp_path):
    channel = Analog(" Bus  VA ", "V", VOLTAGE, "A", "Bay 1", 250, 2000, 1, "s", scale=-0.5, offset=10)
    path = edit(write_record(tmp_path, "r", 1000, [channel], trigger_s=0.04), "\n1, Bus", "\n7, Bus")
    record = read_record(path)
    (read,) = record.analog
    assert (read.number, read.id, read.unit, read.phase, read.circuit) == (7, "Bus  VA", "V", "A", "Bay 1")
    assert (read.primary, read.secondary, read.is_secondary) == (2000, 1, True)
    assert read.skew_s == pytest.approx(250e-6)
    assert (record.station, record.recorder, record.format) == ("Eastfield", "Relay 1", "COMTRADE 1999 BINARY")
    assert (record.frequency_hz, record.trigger_s, record.path) == (50, 0.04, str(path))


def test_the_1991_revision_has_no_ratios(write):
    channel = assert_same(write(revision="1991")).analog[0]
    assert (channel.primary, channel.secondary, channel.is_secondary) == (None, None, False)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        pytest.param("\r\n", "\n", id="line feeds"),
        pytest.param("\r\n", "\r", id="carriage returns"),
        pytest.param("\r\n", "\r\r\n", id="doubled carriage returns"),
        pytest.param("\r\n", "\r\n\r\n", id="blank lines"),
        pytest.param("\r\n", ",,,\r\n", id="commas added by a spreadsheet"),
        pytest.param(",", " , ", id="padded fields"),
        pytest.param("1999", "1999\x1d", id="control character after the revision"),
        pytest.param("VA", '"VA"', id="quoted name"),
        pytest.param("BINARY", "binary", id="lower-case kind"),
        pytest.param("BINARY\r\n1.0\r\n", "BINARY", id="no multiplier"),
        pytest.param("BINARY\r\n1.0\r\n", "BINARY\r\n1\x1a\x1a\0", id="end-of-file padding"),
        pytest.param("0.0,0.0,-32767,32767", ",,–32767.0,3.2767D4", id="empty and oddly spelt numbers"),
        pytest.param(",-32767,32767,1.0,1.0,P", "", id="no limits"),
        pytest.param("TRIP,,,0", "TRIP,,,", id="empty normal state"),
        pytest.param("3,2A,1D", "3A,2a,1d", id="letters in the counts"),
        pytest.param("1000,100", "1000.000,100.0", id="decimal sample count"),
        pytest.param("1000,100", "1000,0", id="no sample count"),
    ],
)
def test_loose_spelling_means_the_same(write, old, new):
    record = assert_same(edit(write(), old, new))
    assert [channel.id for channel in (*record.analog, *record.digital)] == ["VA", "IA", "TRIP"]
    assert record.start == datetime(2024, 3, 4, 10, 11, 12)


def test_comma_in_the_station_name(write):
    record = assert_same(write(station="Eastfield, Bay 4"))
    assert (record.station, record.recorder) == ("Eastfield, Bay 4", "Relay 1")


def test_blank_first_line(write):
    assert read_record(set_line(write(revision="1991"), 1, "")).station == ""


@pytest.mark.parametrize("revision", ["1991", "1999"])
def test_comma_in_a_channel_name(write, revision):
    record = assert_same(edit(write(revision=revision), ",VA,", ",Line 1, VA,"), "out of place")
    assert (record.analog[0].id, record.analog[0].phase, record.analog[0].unit) == ("Line 1, VA", "A", "kV")


@pytest.mark.parametrize("fields", [",A,,,kV", ",A,kV"])
def test_field_too_many_or_too_few_before_the_unit(write, fields):
    channel = assert_same(edit(write(), ",A,,kV", fields), "out of place").analog[0]
    assert (channel.id, channel.phase, channel.unit) == ("VA", "A", "kV")


def test_unknown_side_flag(write):
    assert not assert_same(edit(write(), ",P\r", ",X\r"), "primary").analog[0].is_secondary


@pytest.mark.parametrize("revision", ["1991", "1999"])
@pytest.mark.parametrize("lowest", ["-32767", "0"])
def test_decimal_comma_is_not_read_as_a_scale_of_zero(write, revision, lowest):
    path = edit(edit(write(revision=revision), "kV,0.", "kV,0,"), "-32767", lowest)
    assert_refused(path, "line 3")


@pytest.mark.parametrize(("text", "warned"), [("", []), ("0", []), ("fifty", ["frequency"])])
def test_no_line_frequency(write, text, warned):
    assert assert_same(set_line(write(), 6, text), *warned).frequency_hz is None


@pytest.mark.parametrize(
    ("line", "text", "cause"),
    [
        (2, "port = 502", "not a COMTRADE header"),
        (2, "2,1A,1D", "does not describe a digital channel"),
        (2, "2,2A,0D", "where the line frequency should"),
        (2, "4,2A,2D", "line 6"),
        (2, "900,900A,0D", "ends too soon"),
        (2, "2000000000,2000000000A,0D", "over the limit"),
        (4, None, "does not describe an analog channel"),
        (3, "1,VA,A,,kV,nan,0,0,-1,1,1,1,P", "line 3"),
        (3, "1,VA,A,,kV,1e308,0,0,-1,1,1,1,P", "line 3"),
        (7, "2000000000", "sampling rate"),
        (8, "-1000,100", "line 8"),
        (11, "HEX", "kind of data"),
    ],
)
def test_a_header_that_cannot_be_trusted_is_refused(write, line, text, cause):
    assert_refused(set_line(write(), line, text), cause)


def dated(write, revision, start, trigger=None):
    return read_record(set_line(set_line(write(revision=revision), START_LINE, start), TRIGGER_LINE, trigger or start))


@pytest.mark.parametrize(
    ("revision", "text", "expected"),
    [
        ("1999", "04/03/2024,10:11:12.5", "2024-03-04 10:11:12.500"),
        ("1991", "04/03/24,10:11:12.5", "2024-04-03 10:11:12.500"),
        ("1991", "12/31/95,10:11:12", "1995-12-31 10:11:12"),
        ("1991", "26/06/2012,10:11:12", "2012-06-26 10:11:12"),
        ("1999", "06/26/2012,10:11:12", "2012-06-26 10:11:12"),
        ("1999", "4/3/2024, 1:2:3", "2024-03-04 01:02:03"),
        ("1999", "04.03.2024,10:11:12,25", "2024-03-04 10:11:12.250"),
        ("1999", "2024-03-04,10:11:12", "2024-03-04 10:11:12"),
        ("1999", "04/03/2024,1:11:12 PM", "2024-03-04 13:11:12"),
        ("1999", "31/12/2016,23:59:60.0", "2017-01-01 00:00:00"),
        ("2013", "04/03/2024,10:11:12.000001900", "2024-03-04 10:11:12.000002"),
    ],
)
def test_dates_with_one_reading(write, revision, text, expected):
    record = dated(write, revision, text)
    assert record.start == datetime.fromisoformat(expected)
    assert_warned(record)


@pytest.mark.parametrize(("revision", "date", "month"), [("1991", "04/03/2024", 4), ("1999", "04/03/24", 3)])
def test_a_date_outside_its_revisions_form_is_ambiguous(write, revision, date, month):
    record = dated(write, revision, f"{date},10:11:12")
    assert record.start.month == month
    assert_warned(record, "assumed")


def test_a_trigger_after_midnight_shows_which_is_the_day(write):
    record = dated(write, "1999", "03/04/2024,23:59:59.99", "03/05/2024,00:00:00.01")
    assert (record.start.month, record.trigger_s) == (3, 0.02)


@pytest.mark.parametrize("text", ["09/44/2025,15:44:15", "04/03/2024,10:11:12581309.0", "00/00/0000,00:00:00", ","])
def test_an_impossible_date_is_left_unknown(write, text):
    record = dated(write, "1999", text)
    assert (record.start, record.trigger_s) == (None, None)
    assert_warned(record, "date and time")


def test_a_trigger_outside_the_record_is_unknown(write):
    assert dated(write, "1999", "22/02/2010,21:41:29", "01/01/1970,00:00:00").trigger_s is None


@pytest.mark.parametrize(
    ("code", "hours"),
    [("0", 0), ("+5h45", 5.75), ("-3h30", -3.5), ("-4", -4), ("+0530", 5.5), ("NA", None), ("99", None)],
)
def test_the_time_code_gives_the_offset_from_utc_and_leaves_the_start(write, code, hours):
    record = assert_same(write(revision="2013", time_code=code))
    assert record.utc_offset_s == (hours and 3600 * hours)
    assert record.start.hour == 10
    assert read_record(write()).utc_offset_s is None


@pytest.mark.parametrize(("separator", "point"), [(";", "."), (";", ","), ("\t", ",")])
def test_a_header_saved_by_a_spreadsheet(write, separator, point):
    assert assert_same(edit(edit(write(), ",", separator), ".", point)).start == datetime(2024, 3, 4, 10, 11, 12)


def test_decimal_commas_among_commas_are_named(write):
    assert_refused(edit(write(), ".", ","), "decimal commas")


@pytest.mark.parametrize("revision", ["1991", "1999", "2013"])
def test_the_start_can_be_read_alone(write, revision):
    path = write(revision=revision)
    assert read_start(path.read_text()) == read_record(path).start is not None
