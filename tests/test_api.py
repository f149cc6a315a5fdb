import pytest

import faultrec
from tests.network import Z0, Z1, Network, Recorder


def test_the_public_names():
    assert dir(faultrec) == ["Analysis", "Fault", "InputError", "Record", "__version__", "analyze", "read"]
    assert all(getattr(faultrec, name) for name in faultrec.__all__)


def test_a_notebook_reads_a_record_and_gets_the_trajectories(tmp_path):
    record = faultrec.read(Recorder().write(tmp_path, Network("BG", 0.4), line=None))
    assert [channel.id for channel in record.analog] == ["VA", "VB", "VC", "IA", "IB", "IC"]
    (fault,) = faultrec.analyze(record, z1=Z1, z0=Z0, length=100).faults
    assert (fault.type, fault.location.km) == ("BG", pytest.approx(40, abs=0.3))
    ratio = fault.elements["source_independent"].trace.values["ratio"]
    assert ratio[fault.time_s.searchsorted(0.05)] == pytest.approx(0.5, abs=1e-3)


def test_a_missing_file_is_an_input_error(tmp_path):
    with pytest.raises(faultrec.InputError, match=r"absent\.cfg"):
        faultrec.analyze(tmp_path / "absent.cfg")
