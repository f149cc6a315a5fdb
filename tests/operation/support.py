"""Records made of steady stretches, judged under a stated conclusion so that only the judging is under test."""

import numpy as np

from faultrec.conclusion.model import Terminal
from faultrec.elements import ELEMENTS, replay_elements
from faultrec.elements.schemes import replay_schemes
from faultrec.end import open_end
from faultrec.location.model import Location
from faultrec.operation import judge_operation
from faultrec.records import read_record
from faultrec.result import Fault
from faultrec.settings import Overrides
from tests.comtrade_writer import Analog, write_record

RATE_HZ, INCEPTION_S = 2000, 0.1
TURNS = np.exp(-2j * np.pi / 3 * np.arange(3))
VOLTS, LOAD = 127e3 * TURNS, 400 * np.exp(-0.3j) * TURNS
LINE = "[line]\nr1_ohm = 4\nx1_ohm = 40\nr0_ohm = 12\nx0_ohm = 120\n"

HEALTHY = VOLTS, LOAD
FAULT = VOLTS * [0.5, 1, 1], np.array([2000 * np.exp(-1.45j), LOAD[1], LOAD[2]])  # A to ground
REVERSE_FAULT = FAULT[0], FAULT[1] * [-1, 1, 1]
TWO_PHASE_FAULT = VOLTS * [0.5, 0.5, 1], np.array([*(2000 * np.exp(-1.45j) * TURNS[:2]), LOAD[2]])
OPEN = 0 * VOLTS, 0 * LOAD
BUS_LIVE = VOLTS, 0 * LOAD  # the breaker is open, and the VTs are on the bus
BUS_FAULTED = FAULT[0], 0 * LOAD
A_OPEN = VOLTS * [0, 1, 1], LOAD * [0, 1, 1]

ZONE1 = {"direction": "forward", "on_line": True, "zone1": True}
LINE_END = {"direction": "forward", "on_line": True, "zone1": False}
ON_LINE = {"direction": "forward", "on_line": True, "zone1": None}
NEAR_FAR_BUS = {"direction": "forward", "on_line": None, "zone1": False}
AHEAD = {"direction": "forward", "on_line": None, "zone1": None}
BEYOND = {"direction": "forward", "on_line": False, "zone1": False}
BEHIND = {"direction": "reverse", "on_line": False, "zone1": False}


def terminal(kind):
    return {"terminal": Terminal(kind, "")}


def resistance(ohm):
    return {"location": Location(0.5, 0.45, 0.55, "one_ended", ohm)}


def waves(stretches, time_s, part):
    """`stretches` maps times from inception to (voltages, currents); the record begins healthy."""
    phasors = np.repeat(HEALTHY[part][:, None], len(time_s), axis=1)
    for start_s, state in stretches.items():
        phasors[:, time_s >= INCEPTION_S + start_s - 1e-9] = state[part][:, None]
    return np.sqrt(2) * (phasors * np.exp(2j * np.pi * 50 * time_s)).real


def judge(
    folder,
    stretches,
    digital,
    *concluded,
    settings="",
    length_s=0.8,
    far=None,
    extra_a=None,
    extra_v=None,
    bays=("",),
    line=LINE,
    side_files=None,
):
    """`digital` maps each id to the times from inception at which it changes. Later bays carry only load."""
    time_s = np.arange(round((INCEPTION_S + length_s) * RATE_HZ)) / RATE_HZ
    noise = np.random.default_rng(0).normal(size=(3, len(time_s)))
    volts = waves(stretches, time_s, 0) + 30 * noise + (extra_v(time_s - INCEPTION_S) if extra_v else 0)
    analog = [Analog(f"V{phase}", "V", row) for phase, row in zip("ABC", volts, strict=True)]
    for bay in bays:
        amperes = waves(stretches if bay == bays[0] else {}, time_s, 1) + noise
        amperes += extra_a(time_s - INCEPTION_S) if extra_a else 0
        analog += [Analog(f"{bay} I{phase}".strip(), "A", row) for phase, row in zip("ABC", amperes, strict=True)]
    states = {
        name: np.searchsorted(changes_s, time_s - INCEPTION_S + 1e-9) % 2 == 1 for name, changes_s in digital.items()
    }
    path = write_record(folder, "r", RATE_HZ, analog, states, side_files=side_files)
    (folder / "faultrec.toml").write_text(line + settings, encoding="utf-8")
    end = open_end(read_record(str(path)), None, Overrides())
    assert len(end.trajectories) == len(concluded)
    return judge_operation(end, [_fault(end, *pair) for pair in zip(end.trajectories, concluded, strict=True)], far)


def _fault(end, trajectory, concluded):
    fields = {"type": "AG", "location": None, **terminal("synchronous"), **concluded}
    agreements = dict.fromkeys((element.name for element in ELEMENTS), True) | fields.pop("agreements", {})
    elements = replay_elements(trajectory, end.settings)
    replayed = {"elements": elements, "schemes": replay_schemes(trajectory, elements, end.settings)}
    return Fault(**fields, **replayed, agreements=agreements, disagreements={}, trajectory=trajectory)


def trip_at(folder, after_s, *concluded, digital=None, fault=FAULT, **options):
    """A fault, a trip and an opening 50 ms later. A fault off the line goes on for another 40 ms."""
    stretches = {0: fault, after_s + 0.05: BUS_LIVE}
    if concluded[0]["on_line"] is False:
        stretches = {0: fault, after_s + 0.05: BUS_FAULTED, after_s + 0.09: BUS_LIVE}
    return judge(folder, stretches, {"TRIP": [after_s, after_s + 0.1], **(digital or {})}, *concluded, **options)


def hole(start_s, stop_s):
    """Missing samples in phase B's current, for `extra_a`."""
    return lambda time_s: np.where(np.outer([0, 1, 0], (time_s >= start_s) & (time_s < stop_s)), np.nan, 0)


def causes(operation):
    return [cause.kind for cause in operation.causes]
