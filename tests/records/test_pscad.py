import numpy as np
import pytest

from faultrec.records import read_record, record_files
from tests.records.support import TIME_S, VOLTAGE, assert_refused, assert_warned, edit, set_line, zipped

CHANNELS = np.outer(VOLTAGE, np.arange(1, 13))


@pytest.fixture
def run(tmp_path):
    lines = [f' PGB({n}) Output  Desc="V:{n}"  Group="Main"  Max=2.0  Min=-2.0  Units="kV"\n' for n in range(1, 13)]
    (tmp_path / "run.inf").write_text("".join(lines))
    for name, columns in (("run_01.out", CHANNELS[:, :10]), ("run_02.out", CHANNELS[:, 10:])):
        np.savetxt(tmp_path / name, np.column_stack([TIME_S + 0.5, columns]), "%20.8E", header="A run", comments="")
    return tmp_path / "run.inf"


def assert_read(path, *warned, count=100):
    record = read_record(path)
    np.testing.assert_allclose(record.time_s, TIME_S[:count], atol=1e-9)
    np.testing.assert_allclose(np.transpose([c.values() for c in record.analog]), CHANNELS[:count], atol=1e-5)
    assert_warned(record, *warned)
    return record


def test_channels_span_the_output_files(run):
    record = assert_read(run)
    last = record.analog[-1]
    assert (last.id, last.unit, last.circuit, last.number) == ("V:12", "kV", "Main", 12)
    assert (record.frequency_hz, record.start, record.side_files) == (None, None, {})
    assert [file.name for file in record_files(run)] == ["run.inf", "run_01.out", "run_02.out"]


def test_opened_by_an_output_file_or_zipped(run, tmp_path):
    assert_read(tmp_path / "run_02.out")
    assert_read(zipped(tmp_path / "run.zip", {file.name: file for file in record_files(run)}))


def test_no_line_of_description(run, tmp_path):
    set_line(tmp_path / "run_01.out", 1, None)
    assert_read(run)


def test_a_file_left_from_an_earlier_run_is_ignored(run, tmp_path):
    (tmp_path / "run_03.out").write_text("\n0 1\n")
    assert_read(run)


def test_a_run_stopped_inside_a_row(run, tmp_path):
    output = tmp_path / "run_02.out"
    output.write_bytes(output.read_bytes()[:-6])
    assert_read(run, "inside a row", "differ in length", count=99)


def test_fortran_drops_the_e_of_a_long_exponent(run, tmp_path):
    set_line(tmp_path / "run_02.out", 2, "0.5 0.25-101 NaN")
    record = read_record(run)
    assert record.analog[10].values()[0] == 0.25e-101
    assert_warned(record, "missing in V:12 (1)")


def test_a_missing_output_file(run, tmp_path):
    (tmp_path / "run_02.out").unlink()
    assert_refused(run, "run_02.out is missing")


def test_files_that_do_not_belong_together(run, tmp_path):
    edit(tmp_path / "run_02.out", "5.01000000E-01", "5.01500000E-01")
    assert_refused(run, "different times")
    assert_refused(set_line(run, 12, None), "lists 11 PSCAD channels")


def test_a_row_that_is_not_numbers(run, tmp_path):
    set_line(tmp_path / "run_02.out", 9, "0.507 ***** 1")
    assert_refused(run, "run_02.out is not a table of numbers")
