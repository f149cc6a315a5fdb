"""Records made from phasors: load, then a fault from 0.1 s to 0.2 s."""

from dataclasses import replace

import numpy as np

from faultrec.circuits import choose_circuit
from faultrec.records.model import AnalogChannel, Record
from faultrec.settings.model import Wiring

ABC = np.exp(-2j * np.pi / 3 * np.arange(3))
TIME_S = np.arange(600) / 2000
VOLTS = 127e3
SOURCE_OHM = 20 * np.exp(1j * np.radians(80))
LOAD_A = 300 * np.exp(-0.2j)
FAULT_A = np.array([3000, 0, 0]) * np.exp(-1j * np.radians(75))


def waves(before, change=0, hz=50, time_s=TIME_S):
    faulted = (time_s >= 0.1) & (time_s < 0.2)
    phasors = np.asarray(before)[:, None] + np.multiply.outer(change * np.ones(3), faulted)
    return 2**0.5 * (phasors * np.exp(2j * np.pi * hz * time_s + 0.3j)).real


def volts(fault=FAULT_A, level=VOLTS, **options):
    return waves(level * ABC, -SOURCE_OHM * fault * level / VOLTS, **options)


def amperes(fault=FAULT_A, load=LOAD_A, **options):
    return waves(load * ABC, fault, **options)


def noise(size, seed=0):
    return np.random.default_rng(seed).normal(0, size, (3, len(TIME_S)))


def channels(ids, unit, rows, phases=None, **fields):
    """`ids` and `phases` are separated by commas."""
    ids = ids.split(",")
    phases = phases.split(",") if phases else [""] * len(ids)
    return [
        AnalogChannel(name, unit, row.copy, phase=phase, **fields)
        for name, phase, row in zip(ids, phases, rows, strict=True)
    ]


def record(*sets, time_s=TIME_S, **fields):
    analog = tuple(channel for channels in sets for channel in channels)
    return replace(Record("r.cfg", time_s, analog, frequency_hz=50.0), **fields)


def relay(v=None, i=None, **fields):
    v, i = volts() if v is None else v, amperes() if i is None else i
    return record(channels("VA,VB,VC", "V", v), channels("IA,IB,IC", "A", i), **fields)


def choose(record, groups=(), **wiring):
    return choose_circuit(record, Wiring(**wiring), groups)


def kinds(circuit):
    return [doubt.kind for doubt in circuit.doubts]


def warned(circuit, text):
    return any(text in warning for warning in circuit.warnings)
