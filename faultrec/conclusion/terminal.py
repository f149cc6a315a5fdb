"""How the source behind the relay acted: like machines, like a converter, or hardly at all."""

import numpy as np

from faultrec.conclusion.fault_type import BALANCED
from faultrec.conclusion.model import Terminal
from faultrec.conclusion.sighting import FaultSighting
from faultrec.signals.sequence import sequences

OFF_FREQUENCY_HZ = 1.0  # a machine's rotor cannot move this much in a few cycles
# Behind its transformer, a machine gives over three times its rating into a bolted fault; a converter, 1.1 to 1.5.
MACHINE_OVER_RATING = 2.5
MACHINE_ANGLES_DEG = (15.0, 100.0)  # a passive network, with a margin for the instruments


def describe_terminal(seen: FaultSighting, direction: str | None) -> Terminal:
    m = seen.measurement
    if not m.levels.healthy_v or m.prefault is None:
        return Terminal(
            None, f"The source cannot be judged without {'pre-fault data' if m.levels.healthy_v else 'voltages'}."
        )
    if direction == "reverse":
        return Terminal(
            None,
            "The fault is behind the relay, so its current came from the far end and shows nothing of the source here.",
        )
    if abs(m.dv[1]) < 0.02 * m.levels.healthy_v and abs(m.di[1]) < 0.5 * m.load_a:
        return Terminal(None, "The fault was too slight to test the source.")

    i0, i1, i2 = np.abs(sequences(m.i))
    over_load = float((i1 + i2) / m.load_a) if m.load_a > 2 * m.levels.least_a else None
    unbalanced = abs(m.dv[2]) > BALANCED * abs(m.dv[1])
    passes_i2 = abs(m.di[2]) > 0.15 * i1
    z1_ohm, z2_ohm = (complex(-m.dv[k] / (m.di[k] or 1e-9)) for k in (1, 2))
    frequency_hz = _current_frequency(seen)
    slipped = frequency_hz is not None and abs(frequency_hz - seen.frequency_hz) > OFF_FREQUENCY_HZ

    facts = [f"{over_load:.1f} × the load current" if over_load else "no load beforehand"]
    if unbalanced:
        facts.append(
            f"Z2 {abs(z2_ohm):.3g} Ω at {np.angle(z2_ohm, deg=True):.0f}°"
            if passes_i2
            else "almost no negative-sequence current"
        )
    if passes_i2 or not unbalanced:
        facts.append(f"Z1 {abs(z1_ohm):.3g} Ω at {np.angle(z1_ohm, deg=True):.0f}°")
    if frequency_hz:
        facts.append(f"current at {frequency_hz:.1f} Hz")

    exporting = (m.before.v * m.before.i.conj()).real.sum() > 3 * m.levels.healthy_v * 2 * m.levels.least_a
    same_impedance = not unbalanced or abs(z1_ohm / z2_ohm - 1) < 0.25
    low, high = MACHINE_ANGLES_DEG if unbalanced else (60.0, 100.0)
    passive = same_impedance and low < np.angle(z1_ohm, deg=True) < high and not slipped
    strong = m.levels.healthy_v / abs(z1_ohm) > MACHINE_OVER_RATING * m.load_a
    if not exporting and (abs(m.di[1]) < 0.2 * i0 or (not strong and i1 < 1.2 * m.load_a + 3 * m.levels.least_a)):
        kind, words = "weak_infeed", "This terminal is a weak infeed"
    elif passive and strong:
        kind, words = "synchronous", "This terminal behaves like a synchronous source"
    elif _compensated(z1_ohm, z2_ohm, unbalanced, strong):
        kind, words = None, "This terminal's source is strong but not inductive, as behind a series capacitor"
    else:
        kind, words = "converter", "This terminal behaves like a converter"
    return Terminal(
        kind, f"{words}: {', '.join(facts)}.", over_load, z2_ohm if unbalanced and passes_i2 else None, frequency_hz
    )  # type: ignore[arg-type]


def _compensated(z1_ohm: complex, z2_ohm: complex, unbalanced: bool, strong: bool) -> bool:
    return bool(strong and unbalanced and abs(z1_ohm / z2_ohm - 1) < 0.5 and not 15 < np.angle(z2_ohm, deg=True) < 120)


def _current_frequency(seen: FaultSighting) -> float | None:
    """From how I1 turns over the later half of the windows, once a converter's own transient has passed."""
    time_s, i1 = seen.windows.time_s, sequences(seen.windows.i)[1]
    late = time_s >= time_s.mean()
    if np.ptp(time_s[late]) < 0.5 / seen.frequency_hz or np.abs(i1).min() < 5 * seen.measurement.levels.least_a:
        return None
    centred_s = time_s[late] - time_s[late].mean()
    return seen.frequency_hz + float(np.unwrap(np.angle(i1[late])) @ centred_s / (centred_s @ centred_s)) / (2 * np.pi)
