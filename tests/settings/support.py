"""Records and circuits that hold just what settings look at."""

import numpy as np

from faultrec.circuits.binding import load_settings
from faultrec.circuits.model import Circuit, Phases
from faultrec.records.model import AnalogChannel, DigitalChannel, Record
from faultrec.settings import Overrides

TIME_S = np.arange(4) / 1000
LINE = "[line]\nr1_ohm = 4\nx1_ohm = 40\n"


def analog(ids, unit, **more):
    return tuple(AnalogChannel(name, unit, lambda: np.zeros(4), **more) for name in ids)


def channels(ct=None, vt=None, is_secondary=False):
    """Voltages at positions 0 to 2, and two sets of currents at 3 to 5 and 6 to 8."""
    ct, vt = (dict(zip(("primary", "secondary"), r or (), strict=False), is_secondary=is_secondary) for r in (ct, vt))
    return analog(["VA", "VB", "VC"], "V", **vt) + analog(["IAW", "IBW", "ICW", "IAX", "IBX", "ICX"], "A", **ct)


def make_record(folder, digital=(), **fields):
    fields = {"analog": channels(), "station": "Eastfield", "recorder": "Relay 1", **fields}
    status = tuple(DigitalChannel(name, lambda: np.array([False, False, True, True])) for name in digital)
    return Record(path=str(folder / "r.cfg"), time_s=TIME_S, digital=status, **fields)


def make_circuit(record, currents=(3, 4, 5), name="Harbour", nominal_hz=50, **fields):
    def phases(positions):
        return Phases(ids=tuple(record.analog[n].id for n in positions), values=np.zeros((3, 4)), positions=positions)

    return Circuit(name, TIME_S, phases(currents), phases((0, 1, 2)), nominal_hz, **fields)


def settings_of(folder, toml=None, options=None, circuit=None, **record_fields):
    if toml is not None:
        (folder / "faultrec.toml").write_text(toml, encoding="utf-8")
    record = make_record(folder, **record_fields)
    catalogue = load_settings(record, overrides=Overrides(**(options or {})))
    return catalogue.for_circuit(make_circuit(record, **(circuit or {})))


def source_of(settings, key):
    return next(origin.source for origin in settings.origins if origin.key == key)


def warned(settings, words):
    return any(words in warning for warning in settings.warnings)
