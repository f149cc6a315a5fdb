"""The currents and voltages before and during a fault, as the instruments gave them."""

import numpy as np

from faultrec.arrays import Floats, Phasors
from faultrec.circuits.model import Circuit
from faultrec.conclusion.terminal_data import TerminalFault
from faultrec.frozen import frozen
from faultrec.phrases import listed, three_figures
from faultrec.signals.fault_detection import FaultSpan
from faultrec.signals.phasors import WINDOW_CYCLES
from faultrec.signals.trajectory import Trajectory
from faultrec.signals.waveforms import Waveforms
from faultrec.symmetrical import between_phases, sequences

UNSTEADY = 1.5  # highest over lowest: more than a machine's current decays in a few cycles

Three = tuple[float, float, float]


@frozen(kw_only=True)
class Magnitudes:
    """RMS of the fundamental. Phases are A, B and C as the record labels them. None is what it does not measure."""

    current_a: Three
    voltage_v: Three | None  # to ground
    line_voltage_v: Three | None  # AB, BC and CA
    i1_a: float
    i2_a: float
    i0_a: float | None
    v1_v: float | None
    v2_v: float | None
    v0_v: float | None

    @property
    def residual_a(self) -> float | None:
        """3I0."""
        return None if self.i0_a is None else 3 * self.i0_a

    @property
    def residual_v(self) -> float | None:
        """3V0."""
        return None if self.v0_v is None else 3 * self.v0_v


@frozen(kw_only=True)
class Measured(Magnitudes):
    """In the fault's steady stage."""

    before: Magnitudes | None
    peak_a: float  # the largest sample of any phase, with its offset
    primary: bool  # False when a CT or VT ratio is unknown: the values are then as recorded
    doubts: tuple[str, ...] = ()  # why a value may be wrong, a sentence each

    @property
    def sag_pu(self) -> float | None:
        """The largest share of its voltage that a phase lost: to ground or, failing that, between phases."""
        now, was = self.voltage_v or self.line_voltage_v, self.before
        healthy = was and (was.voltage_v or was.line_voltage_v)
        if not (now and healthy and all(healthy)):
            return None
        return max(0.0, *(1 - during / before for during, before in zip(now, healthy, strict=True)))


def measure_magnitudes(fault: Trajectory, seen: TerminalFault, circuit: Circuit) -> Measured:
    waveforms, span, before = fault.waveforms, fault.span, fault.prefault
    return Measured(
        **vars(_magnitudes(seen.windows.v, seen.windows.i, waveforms)),
        before=_magnitudes(before.v[:, None], before.i[:, None], waveforms) if before else None,
        peak_a=float(np.abs(waveforms.currents[:, span.first : span.last + 1]).max()),
        primary=waveforms.primary,
        doubts=_doubts(fault, seen, circuit),
    )


def _magnitudes(v: Phasors, i: Phasors, waveforms: Waveforms) -> Magnitudes:
    """From phase phasors in order of rotation, (3, windows)."""
    labelled, has_v = _labelled_rows(waveforms), waveforms.has_voltages
    current_a, voltage_v, (bc, ca, ab), (i0, i1, i2), (v0, v1, v2) = _typical(
        i[labelled], v[labelled], between_phases(v[labelled]), sequences(i), sequences(v)
    )
    return Magnitudes(
        current_a=current_a,
        voltage_v=voltage_v if has_v and waveforms.has_v0 else None,
        line_voltage_v=(ab, bc, ca) if has_v else None,
        i1_a=i1,
        i2_a=i2,
        i0_a=i0 if waveforms.has_i0 else None,
        v1_v=v1 if has_v else None,
        v2_v=v2 if has_v else None,
        v0_v=v0 if has_v and waveforms.has_v0 else None,
    )


def _labelled_rows(waveforms: Waveforms) -> list[int]:
    return ["ABC".index(phase) for phase in waveforms.rotation]


def _typical(*sets: Phasors) -> list[Three]:
    """Each row's median size, which neither the first transient nor a current off the system's frequency moves."""
    sizes: Floats = np.sort(np.abs(sets))
    return [(first, second, third) for first, second, third in sizes[..., sizes.shape[-1] // 2].tolist()]


def _doubts(fault: Trajectory, seen: TerminalFault, circuit: Circuit) -> tuple[str, ...]:
    doubts, span = [], fault.span
    if saturation := seen.saturation:
        phases = listed(sorted(np.array([*fault.waveforms.rotation])[saturation.phases]))
        effect = "the RMS current includes what it lost" if saturation.restored else "the true current was higher"
        doubts.append(f"The CT of phase {phases} saturated, and {effect}.")
    if any(doubt.kind == "clipping" for doubt in circuit.doubts):
        doubts.append("The recorder clipped a channel, whose true value was higher.")
    if circuit.miswired:
        doubts.append("The wiring is in doubt, and so are these values.")
    if not fault.waveforms.has_i0:
        doubts.append("One phase's current is worked out from the other two, as if none went to ground.")
    if fault.prefault and _already_unbalanced(fault.prefault.i, seen.windows.i):
        doubts.append("The currents were already unbalanced before the fault, so those may be more than load.")
    if fault.waveforms.filtered:
        doubts.append("The samples are filtered or few, so the true peak may have been much higher.")
    largest_a = np.abs(fault.track.i[:, fault.steady]).max(axis=0)
    if shorter_than_a_window(span):
        doubts.append("The fault was shorter than a phasor window, so the RMS values understate it.")
    elif not saturation and largest_a.max() > UNSTEADY * largest_a.min():
        low, high = (three_figures(size, 2) for size in (largest_a.min(), largest_a.max()))
        doubts.append(f"The current was not steady: the largest phase's RMS ranged from {low} to {high} A.")
    return tuple(doubts)


def _already_unbalanced(before: Phasors, during: Phasors) -> bool:
    """As when a current to earth grows before it flashes over. Beside a far larger fault current, it is CT error."""
    i0, i1, _ = np.abs(sequences(before))
    return bool(3 * i0 > max(i1 / 2, np.abs(during).max() / 20))


def shorter_than_a_window(span: FaultSpan) -> bool:
    return span.end_s is not None and (span.end_s - span.inception_s) * span.frequency_hz < WINDOW_CYCLES
