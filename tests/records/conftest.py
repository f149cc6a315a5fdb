import numpy as np
import pytest

from tests.comtrade_writer import write_record
from tests.records.support import CURRENT, RATE_HZ, TRIP, VOLTAGE


@pytest.fixture
def write(tmp_path):
    """Write the small two-channel record, in whatever form the keywords ask for."""

    def written(name="r", time=RATE_HZ, voltage=VOLTAGE, **form):
        analog = [("VA", "kV", np.asarray(voltage), "A"), ("IA", "A", CURRENT, "A")]
        return write_record(tmp_path, name, time, analog, {"TRIP": TRIP}, **form)

    return written
