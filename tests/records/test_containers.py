import os
import zipfile

import pytest

from faultrec.errors import InputError
from faultrec.records import comtrade_pair, find_records, read_record, reading, record_files
from tests.records.support import assert_refused, assert_same, edit, zipped


def pair(path, stem):
    return {f"{stem}.cfg": path, f"{stem}.dat": path.with_suffix(".dat")}


@pytest.mark.parametrize("names", [("r.cfg", "r.dat"), ("r.CFG", "r.dat"), ("r.cfg", "R.DAT"), ("Ab.Cfg", "aB.dAT")])
@pytest.mark.parametrize("opened", [0, 1])
def test_either_file_in_any_letter_case(write, tmp_path, names, opened):
    paths = [old.rename(tmp_path / name) for old, name in zip(pair(write("x"), "x").values(), names, strict=True)]
    assert all(map(os.path.samefile, assert_same(paths[opened]).files, paths))
    assert list(find_records([tmp_path])) == [str(paths[0])]


def test_the_folder_is_not_listed_for_an_ordinary_record(write, monkeypatch):
    path = write()
    monkeypatch.delattr(os, "listdir")
    monkeypatch.delattr(os, "scandir")
    assert_same(path)


@pytest.mark.parametrize(("removed", "opened"), [(".dat", ".cfg"), (".cfg", ".dat")])
def test_half_a_pair(write, removed, opened):
    path = write()
    path.with_suffix(removed).unlink()
    assert_refused(path.with_suffix(opened), f"r{removed}")


def test_what_is_not_a_record(tmp_path):
    (tmp_path / "notes.txt").touch()
    (tmp_path / "r.inf").write_text("[Public Record_Information]")
    assert_refused(tmp_path, "folder")
    assert_refused(tmp_path / "absent.cfg", "no such file")
    assert_refused("a\0b.cfg", "no such file")
    assert_refused(tmp_path / "notes.txt", "not a record")
    assert_refused(tmp_path / "r.inf", "not a record")
    with pytest.raises(InputError, match="path is empty"):
        read_record("")


def test_a_name_without_its_suffix_is_completed_in_the_message(write):
    path = write()
    assert_refused(path.with_suffix(""), f"did you mean {path}?")


@pytest.mark.parametrize("content", [b"", b"\r\n", bytes(512)])
def test_an_empty_header_is_called_so(write, content):
    path = write()
    path.write_bytes(content)
    assert_refused(path, "header is empty")


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_not_waited_for(tmp_path):
    os.mkfifo(tmp_path / "r.cfg")
    assert_refused(tmp_path / "r.cfg", "not an ordinary file")


def test_side_files(write, tmp_path):
    texts = {suffix: f"text of {suffix}" for suffix in (".hdr", ".inf", ".dmf", ".xml", ".rio")}
    path = write(side_files=texts)
    path.with_suffix(".rio").rename(path.with_suffix(".RIO"))
    record = assert_same(path)
    assert record.side_files == texts
    assert record.files == record_files(path)
    assert len(record.files) == len(list(tmp_path.iterdir())) == 7


def test_an_oversized_side_file_is_left_out(write, monkeypatch):
    monkeypatch.setattr(reading, "MAX_TEXT_BYTES", 1000)
    assert assert_same(write(side_files={".xml": "x" * 1001}), "r.xml is left out").side_files == {}


def test_oversized_data_is_refused_packed_or_not(write, tmp_path, monkeypatch):
    monkeypatch.setattr(comtrade_pair, "MAX_DATA_BYTES", 1000)
    assert_refused(write(), "over the limit")
    assert_refused(zipped(tmp_path / "r.zip", pair(write(), "r")), "over the limit")


@pytest.mark.parametrize("kind", ["ASCII", "BINARY", "FLOAT32"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "gbk"])
def test_single_file(write, kind, encoding):
    text = "东田变电站线路保护动作"
    path = write(kind=kind, single_file=True, station=text, encoding=encoding, side_files={".hdr": text, ".inf": ""})
    record = assert_same(path)
    assert (record.station, record.side_files) == (text, {".hdr": text + "\r\n"})


def test_single_file_in_utf_16(write):
    path = write(kind="ASCII", single_file=True)
    path.write_bytes(path.read_bytes().decode().encode("utf-16"))
    assert_same(path)


@pytest.mark.parametrize(
    ("old", "new"),
    [("--- file type:", "-- File Type "), (" BINARY: 1400", ""), (": 1400", ": 99"), (": 1400", ": 9999")],
)
def test_single_file_with_loose_separators(write, old, new):
    assert_same(edit(write(single_file=True), old, new))


def test_single_file_without_its_data_or_with_two_records(write):
    assert_refused(edit(write(single_file=True), "type: DAT", "type: XYZ"), "DAT")
    path = write(single_file=True)
    path.write_bytes(path.read_bytes() * 2)
    assert_refused(path, "more than one")


@pytest.mark.parametrize("name", ["r.zip", "R.ZIC"])
@pytest.mark.parametrize("kind", ["ASCII", "BINARY"])
def test_a_zip_of_one_record(write, tmp_path, name, kind):
    path = write(kind=kind)
    members = {"in/r.cfg": path, "in/R.DAT": path.with_suffix(".dat"), "in/r.hdr": b"note", "__MACOSX/._r.cfg": b""}
    record = assert_same(zipped(tmp_path / name, members))
    assert (record.side_files, record.files) == ({".hdr": "note"}, (tmp_path / name,))


def test_a_zip_of_many_says_how_to_choose(write, tmp_path):
    archive = zipped(tmp_path / "all.zip", pair(write(), "x/a") | {"b.cff": write(single_file=True)})
    assert_refused(archive, f"(b.cff, x/a.cfg); choose one, as in {archive}/b.cff")
    assert_refused(archive / "c.cfg", "holds no c.cfg")
    for name in ("b.cff", "x/a.cfg", "x/a.dat"):
        assert_same(archive / name)
        assert record_files(archive / name) == (archive,)


def test_a_zip_that_is_replaced_is_read_anew(write, tmp_path):
    for station in ("First", "The second"):
        assert read_record(zipped(tmp_path / "r.zip", pair(write(station=station), "r"))).station == station


def test_names_in_a_zip_cannot_lead_out_of_it(write, tmp_path):
    path = write(side_files={".hdr": "outside"})
    (tmp_path / "in").mkdir()
    archive = zipped(tmp_path / "in/r.zip", pair(path, "../../r"))
    before = sorted(tmp_path.rglob("*"))
    assert list(find_records([archive])) == [f"{archive}/r.cfg"]
    assert assert_same(archive).side_files == {}
    assert sorted(tmp_path.rglob("*")) == before


def test_zips_that_cannot_be_read(write, tmp_path):
    members = pair(write(), "r")
    (tmp_path / "junk.zip").write_bytes(b"junk")
    assert_refused(tmp_path / "junk.zip", "damaged")
    assert_refused(zipped(tmp_path / "none.zip", {"a.txt": b""}), "holds no record")
    assert_refused(zipped(tmp_path / "nested.zip", {"a.zip": b""}), "inside a zip")
    assert_refused(zipped(tmp_path / "bzip.zip", members, zipfile.ZIP_BZIP2), "Deflate")
    stored = zipped(tmp_path / "flipped.zip", members, zipfile.ZIP_STORED)
    assert_refused(edit(stored, (99_000).to_bytes(4, "little"), b"\0\0\0\0"), "damaged")
    stored.write_bytes(stored.read_bytes()[:900])
    assert_refused(stored, "cut short")


def test_a_zip_with_a_password(write, tmp_path):
    archive = zipped(tmp_path / "r.zip", pair(write(), "r"))
    content = bytearray(archive.read_bytes())
    content[content.index(b"PK\1\2") + 8] |= 1
    archive.write_bytes(content)
    assert_refused(archive, "password")


def test_finding_records(write, tmp_path):
    write("b", side_files={".inf": "[Public]", ".hdr": ""})
    write("a", single_file=True)
    zipped(tmp_path / "c.ZIC", pair(tmp_path / "b.cfg", "in/y") | pair(tmp_path / "b.cfg", "in/x"))
    zipped(tmp_path / "photos.zip", {"a.jpg": b""})
    (tmp_path / "sub").mkdir()
    for name, text in {
        "broken.zip": "",
        "lone.dat": "",
        "._b.cfg": "",
        "sub/run.inf": "PGB(1)",
        "sub/x.txt": "",
    }.items():
        (tmp_path / name).write_text(text)
    expected = ["a.cff", "b.cfg", "broken.zip", "c.ZIC/in/x.cfg", "c.ZIC/in/y.cfg", "lone.dat", "sub/run.inf"]
    given = [tmp_path / "absent", tmp_path / "photos.zip"]
    found = list(find_records([tmp_path, *given]))
    assert found == [*(f"{tmp_path}/{name}" for name in expected), *map(str, given)]
    assert record_files(given[0]) == (given[0],)


def test_links_that_loop_are_walked_once(write, tmp_path):
    path = write()
    (tmp_path / "again").symlink_to(tmp_path)
    (tmp_path / "itself").symlink_to(tmp_path / "itself")
    assert list(find_records([tmp_path])) == [str(path)]
