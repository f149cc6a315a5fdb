import pytest

from faultrec.records import decode_text, read_record
from tests.records.support import assert_refused, assert_same, edit

RUSSIAN, CHINESE = "Подстанция Северная, отключение выключателя", "东田变电站 线路保护动作"


@pytest.mark.parametrize(
    ("station", "encoding", "guessed"),
    [
        (CHINESE, "utf-8", False),
        (CHINESE, "utf-8-sig", False),
        (RUSSIAN, "utf-16", False),
        (RUSSIAN, "utf-16-le", False),
        (CHINESE, "utf-16-be", False),
        (RUSSIAN, "utf-32", False),
        (CHINESE, "gbk", True),
        (RUSSIAN, "cp1251", True),
        (RUSSIAN, "cp866", True),
        ("Subestação São João", "cp1252", True),
        ("Łódź Północ prąd", "cp1250", True),
        ("東京変電所 送電線の電流", "cp932", True),
    ],
)
def test_the_encoding_is_found(write, station, encoding, guessed):
    path = write(station=station, encoding=encoding)
    assert assert_same(path).station == station
    assert decode_text(path.read_bytes()).guessed == guessed


def test_one_letter_is_too_little_to_guess_from_unless_the_encoding_is_named(write):
    path = edit(write(), "IA", "Iв".encode("cp1251"))
    assert_same(path, "guessed")
    assert assert_same(path, encoding="cp1251").analog[1].id == "Iв"


def test_a_byte_order_mark_outranks_the_named_encoding():
    assert decode_text("é".encode("utf-8-sig"), "cp1251") == ("é", "utf-8", False)


@pytest.mark.parametrize(
    ("encoding", "cause"), [("klingon", "not a known"), ("hex", "not a known"), ("ascii", "not in")]
)
def test_a_named_encoding_that_does_not_work(write, encoding, cause):
    assert_refused(write(station=RUSSIAN), cause, encoding=encoding)


@pytest.mark.parametrize("encoding", ["gbk", "utf-8"])
def test_a_name_cut_inside_a_character_spoils_only_itself(write, encoding):
    path = edit(write(station=CHINESE, encoding=encoding), "VA", "母线电压".encode(encoding)[:-1])
    record = assert_same(path)
    assert (record.station, record.analog[0].id, record.analog[0].phase) == (CHINESE, "母线电\ufffd", "A")


def test_a_side_file_in_another_encoding_than_its_header(write):
    path = write(station=RUSSIAN, encoding="cp866")
    path.with_suffix(".hdr").write_bytes(RUSSIAN.encode("cp1251"))
    assert read_record(path).side_files == {".hdr": RUSSIAN}


def test_a_side_file_with_few_words_follows_its_header(write):
    path = write(station=RUSSIAN, encoding="cp1251", side_files={".hdr": "Iв"})
    assert read_record(path).side_files == {".hdr": "Iв"}


def test_xml_that_misstates_its_encoding(write):
    xml = f'<?xml version="1.0" encoding="UTF-8"?><Line name="{CHINESE}"/>'
    assert read_record(write(encoding="gbk", side_files={".dmf": xml})).side_files == {".dmf": xml}
