"""How the source behind the relay acted: like machines, like a converter, or hardly at all."""

import numpy as np

from faultrec.conclusion.fault_type import BALANCED
from faultrec.conclusion.model import SourceKind, Terminal
from faultrec.conclusion.terminal_data import TerminalFault
from faultrec.phrases import three_figures
from faultrec.signals.measurement import Measurement
from faultrec.symmetrical import sequences

OFF_FREQUENCY_HZ = 1.0  # a machine's rotor cannot move this much in a few cycles
# Behind its transformer, a machine gives over three times its rating into a bolted fault; a converter, 1.1 to 1.5.
MACHINE_OVER_RATING = 2.5
WEAKEST_NETWORK = 2.0  # short-circuit current over load: no network delivers a load much nearer its limit
MACHINES_UNLIKE = 0.4  # within a few cycles, a generator's Z1 outgrows its Z2 by up to this
LARGEST_PLANT_A = 2000.0  # a converter plant on one line is seldom rated for more
BEYOND_A_CONVERTER = 12.0  # times the load: a converter would have had to be idling
TESTING_DIP, TESTING_CURRENT = 0.02, 0.5  # of the healthy voltage and of the load: less is within a control's dead band
SUPPRESSED_I2 = 0.15  # of I1: a converter that holds I2 at zero leaks less through its filter
TRANSFORMER_ONLY = 0.3  # ΔI1 over I0: an earthed transformer passes I0 with no source behind it
LOAD_RISE = 1.2  # a load of constant power draws this much more in a dip
MACHINE_Z1_DEG = (60, 100)  # machines behind lines and transformers, with room for the load's own change
PASSIVE_Z2_DEG = (15, 100)  # loads in parallel make Z2 more resistive
LOW_LOSS_DEG = (70, 95)  # a machine and its transformer alone
MIXED_Z1_DEG = (70, 105)  # a converter beside machines turns Z1 a little further


def describe_terminal(seen: TerminalFault, direction: str | None, series_capacitor: bool) -> Terminal:
    m = seen.measurement
    if not m.levels.healthy_v or m.prefault is None:
        return Terminal(
            None, f"The source cannot be judged without {'pre-fault data' if m.levels.healthy_v else 'voltages'}."
        )
    if not seen.shows_source:
        return Terminal(
            None, "The source cannot be judged without three closed poles, their currents, and just one fault."
        )
    if direction == "reverse":
        return Terminal(
            None,
            "The fault is behind the relay, so its current came from the far end and shows nothing of the source here.",
        )
    if direction is None:
        return Terminal(None, "The source cannot be judged until the fault's direction is known.")
    if abs(m.dv[1]) < TESTING_DIP * m.levels.healthy_v and abs(m.di[1]) < TESTING_CURRENT * m.load_a:
        return Terminal(None, "The fault was too slight to test the source.")

    _, i1, i2 = np.abs(sequences(m.i))
    over_load = float((i1 + i2) / m.load_a) if m.load_a > m.levels.clear_a else None
    unbalanced = abs(m.dv[2]) > BALANCED * abs(m.dv[1])
    passes_i2 = abs(m.di[2]) > SUPPRESSED_I2 * i1
    z1_ohm, z2_ohm = (complex(-m.dv[k] / (m.di[k] or 1e-9)) for k in (1, 2))
    frequency_hz = _current_frequency(seen)
    slipped = frequency_hz is not None and abs(frequency_hz - seen.frequency_hz) > OFF_FREQUENCY_HZ

    facts = [f"I1 + I2 of {over_load:.1f} × the load current" if over_load else "no load beforehand"]
    if unbalanced:
        facts.append(
            f"Z2 {three_figures(abs(z2_ohm))} Ω at {np.angle(z2_ohm, deg=True):.0f}°"
            if passes_i2
            else "almost no negative-sequence current"
        )
    if passes_i2 or not unbalanced:
        facts.append(f"Z1 {three_figures(abs(z1_ohm))} Ω at {np.angle(z1_ohm, deg=True):.0f}°")
    if frequency_hz:
        facts.append(f"current at {frequency_hz:.1f} Hz")

    kind, words = _classify_source(m, z1_ohm, z2_ohm if unbalanced else None, slipped)
    if series_capacitor and kind == "converter":
        kind, words = None, "A series capacitor hides the nature of this terminal's source"
    return Terminal(
        kind, f"{words}: {', '.join(facts)}.", over_load, z2_ohm if unbalanced and passes_i2 else None, frequency_hz
    )


def _classify_source(
    m: Measurement, z1_ohm: complex, z2_ohm: complex | None, slipped: bool
) -> tuple[SourceKind | None, str]:
    i0, i1, _ = np.abs(sequences(m.i))
    exporting = (m.before.v * m.before.i.conj()).real.sum() > 6 * m.levels.healthy_v * m.levels.least_a
    strength = m.levels.healthy_v / abs(z1_ohm) / (m.load_a + m.levels.least_a)  # short-circuit current over load
    if not exporting and (
        abs(m.di[1]) < TRANSFORMER_ONLY * i0
        or (strength < MACHINE_OVER_RATING and i1 < LOAD_RISE * m.load_a + 3 * m.levels.least_a)
    ):
        return "weak_infeed", "This terminal is a weak infeed"
    if z2_ohm is not None and abs(m.di[2]) < SUPPRESSED_I2 * min(abs(m.di[1]), i1):
        return "converter", "This terminal behaves like a converter"  # motors, loads and networks all pass I2
    if z2_ohm is None:
        unlike, inductive = 0.0, _within(z1_ohm, MACHINE_Z1_DEG)
    else:
        unlike, inductive = abs(z1_ohm - z2_ohm) / abs(z2_ohm), _within(z2_ohm, PASSIVE_Z2_DEG)
    if inductive and unlike < MACHINES_UNLIKE and strength > MACHINE_OVER_RATING and not slipped:
        if strength > BEYOND_A_CONVERTER or m.levels.healthy_v / abs(z1_ohm) > LARGEST_PLANT_A or not m.levels.primary:
            return "synchronous", "This terminal behaves like a synchronous source"
        # Machines and their transformers have little resistance; a weak network, or a grid-forming control, has more.
        if np.angle(z2_ohm or z1_ohm, deg=True) < LOW_LOSS_DEG[0] or np.angle(z1_ohm, deg=True) > LOW_LOSS_DEG[1]:
            return None, "This terminal is a weak source, more resistive than machines alone"
        return "synchronous", "This terminal behaves like a small synchronous source"
    if not exporting and m.load_a > m.levels.clear_a:
        return None, "This terminal was taking power, and motors and other loads may have shaped its current"
    if inductive and unlike < MACHINES_UNLIKE and (z2_ohm is not None or strength > WEAKEST_NETWORK) and not slipped:
        return None, "This terminal is a weak source, with the impedance of a network"
    if strength > BEYOND_A_CONVERTER and unlike < 2 * MACHINES_UNLIKE and (z2_ohm is not None or not slipped):
        return None, "This terminal is too strong for a converter alone, yet not like machines alone"
    if (
        inductive
        and _within(z1_ohm, MIXED_Z1_DEG)
        and unlike < 2.5 * MACHINES_UNLIKE
        and strength > MACHINE_OVER_RATING
    ):
        return None, "This terminal shows signs of both machines and converters"
    if abs(m.dv[1]) < TESTING_DIP * m.levels.healthy_v:
        return None, "This terminal's voltage moved too little to show its source"
    return "converter", "This terminal behaves like a converter"


def _within(z_ohm: complex, angles_deg: tuple[float, float]) -> bool:
    return bool(angles_deg[0] < np.angle(z_ohm, deg=True) < angles_deg[1])


def _current_frequency(seen: TerminalFault) -> float | None:
    """From how I1 turns over the later half of the windows, once a converter's own transient has passed."""
    time_s, i1 = seen.windows.time_s, sequences(seen.windows.i)[1]
    late = time_s >= time_s.mean()
    if np.ptp(time_s[late]) < 0.5 / seen.frequency_hz or np.abs(i1).min() < seen.measurement.levels.loaded_a:
        return None
    centred_s = time_s[late] - time_s[late].mean()
    return seen.frequency_hz + float(np.unwrap(np.angle(i1[late])) @ centred_s / (centred_s @ centred_s)) / (2 * np.pi)
