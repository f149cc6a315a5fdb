"""The HTML report as a file. What a browser makes of it is tested in tests/browser."""

import hashlib
from pathlib import Path

import pytest

import faultrec
from faultrec.errors import InputError
from faultrec.report.html import write_report
from tests.cli.support import LINE, contents, write_fault


@pytest.fixture
def quiet(tmp_path):
    return faultrec.analyze(write_fault(tmp_path / "in", place=None))


def sha256(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


def test_the_same_inputs_give_the_same_bytes(quiet, tmp_path):
    write_report(quiet, tmp_path / "a.html")
    write_report(faultrec.analyze(quiet.record.path), tmp_path / "new" / "b.html")
    assert (tmp_path / "a.html").read_bytes() == (tmp_path / "new" / "b.html").read_bytes()


@pytest.mark.parametrize("named", [False, True])
def test_it_has_the_checksum_of_each_file_that_was_read_and_no_other(quiet, tmp_path, named):
    far = write_fault(tmp_path / "far", "n", place=None, station="Harbour", settings=LINE + "# far", kind="ASCII")
    (tmp_path / "named.toml").write_text(LINE + "# named")
    analysis = faultrec.analyze(quiet.record.path, settings=tmp_path / "named.toml" if named else None, remote=far)
    inputs = list(contents(tmp_path))
    write_report(analysis, tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    unused = [path.name for path in inputs if sha256(path) not in page]
    assert unused == (["faultrec.toml"] * 2 if named else ["named.toml"])


def test_a_what_if_says_so_on_the_first_page(quiet, tmp_path):
    write_report(faultrec.analyze(quiet.record.path, set={"zones.reach1_pu": 0.7}), tmp_path / "r.html")
    first_page = (tmp_path / "r.html").read_text(encoding="utf-8").partition("</section>")[0]
    assert "what-if" in first_page and "0.7" in first_page


def test_a_failed_write_keeps_the_old_report_and_leaves_nothing_behind(quiet, tmp_path, monkeypatch):
    def disk_fills(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (tmp_path / "r.html").write_text("old")
    before = contents(tmp_path)
    monkeypatch.setattr(Path, "write_bytes", disk_fills)
    with pytest.raises(InputError, match=r"r\.html: cannot be written: No space"):
        write_report(quiet, tmp_path / "r.html")
    assert contents(tmp_path) == before
