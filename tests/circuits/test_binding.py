"""Settings together with the real choice of a circuit."""

import numpy as np
from pytest import approx

from faultrec.circuits import choose_circuit
from faultrec.circuits.binding import load_settings
from faultrec.records.model import AnalogChannel, Record

TIME_S = np.arange(400) / 2000
STATION = """
[[lines]]
name = "Harbour"
z1_ohm_secondary = 5
z1_deg = 80
[[lines.ends]]
station = "Eastfield"
circuit = "Harbour 1"
channels = { voltages = ["VA", "VB", "VC"], currents = ["IA", "IB", "IC"], ct_ratio = 200, vt_ratio = 2000 }
"""


def three_phases(letter, unit, peak):
    return tuple(
        AnalogChannel(letter + phase, unit, lambda n=n: peak * np.cos(2 * np.pi * (50 * TIME_S - n / 3)))
        for n, phase in enumerate("ABC")
    )


def test_a_circuits_own_ratios_scale_both_its_samples_and_its_line(tmp_path):
    (tmp_path / "faultrec.toml").write_text(STATION)
    analog = three_phases("V", "V", 90) + three_phases("I", "A", 2)
    record = Record(str(tmp_path / "r.cfg"), TIME_S, analog, station="Eastfield", frequency_hz=50)
    catalogue = load_settings(record)
    settings = catalogue.for_circuit(choose_circuit(record, catalogue.wiring, catalogue.groups))
    assert settings.wiring != catalogue.wiring
    circuit = choose_circuit(record, settings.wiring, catalogue.groups)
    assert circuit.name == "Harbour 1" and circuit.primary and circuit.currents.values.max() == approx(400)
    assert abs(settings.line.z1_ohm) == approx(50)
    assert catalogue.for_circuit(circuit) == settings
