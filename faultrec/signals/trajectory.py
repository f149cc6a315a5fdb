"""One fault's phasors over time: estimated once, and shared by the elements and the conclusion."""

from functools import cached_property

import numpy as np

from faultrec.arrays import Flags, Floats, Indices, Phasors
from faultrec.frozen import frozen
from faultrec.signals.fault_detection import FaultSpan
from faultrec.signals.phasors import State, Track, track_phasors, window_length
from faultrec.signals.waveforms import Waveforms
from faultrec.symmetrical import sequences

PROCESSING_STEP_S = 0.001  # how often a relay runs its elements
LONGEST_REPLAY_S = 1.5  # past the usual zone-3 delay
SETTLING_CYCLES = 6  # by then a main protection has acted, and remembered phasors have drifted


@frozen(eq=False)
class Trajectory:
    """From inception to the fault's end. Each instant's phasors use only the samples up to it."""

    waveforms: Waveforms
    span: FaultSpan
    track: Track

    @property
    def prefault(self) -> State | None:
        return self.span.prefault

    @cached_property
    def time_s(self) -> Floats:
        """From inception."""
        return self.track.time_s - self.span.inception_s

    @cached_property
    def v(self) -> Phasors:
        """V0, V1 and V2, referred to phase A."""
        return sequences(self.track.v)

    @cached_property
    def i(self) -> Phasors:
        """I0, I1 and I2, referred to phase A."""
        return sequences(self.track.i)

    @cached_property
    def dv(self) -> Phasors:
        """Fault less pre-fault; NaN when there is no pre-fault data."""
        return self.v - (sequences(self.prefault.v)[:, None] if self.prefault else np.nan)

    @cached_property
    def di(self) -> Phasors:
        return self.i - (sequences(self.prefault.i)[:, None] if self.prefault else np.nan)

    @cached_property
    def steady(self) -> Flags:
        """The windows that lie wholly in the fault's first stage."""
        ends, span = self.track.ends, self.span
        last = min(span.last_steady, span.first + self.waveforms.cycles(SETTLING_CYCLES))
        whole = ends >= min(span.first + window_length(self.waveforms) - 1, ends[-1])
        return np.asarray(whole & (ends <= max(last, ends[whole][0])))

    def waves(self, phasors: Phasors, samples: Indices) -> Floats:
        """Steady phasors as waveforms at these samples."""
        carrier = np.sqrt(2) * np.exp(2j * np.pi * self.span.frequency_hz * self.waveforms.time_s[samples])
        return np.asarray((phasors[..., None] * carrier).real)

    def changes(self, samples: Indices) -> tuple[Floats, Floats]:
        """The voltages and the currents at these samples, less the pre-fault sinusoids carried forward."""
        assert self.prefault
        volts, amperes = self.waves(np.array([self.prefault.v, self.prefault.i]), samples)
        return self.waveforms.voltages[:, samples] - volts, self.waveforms.currents[:, samples] - amperes


def follow(waveforms: Waveforms, span: FaultSpan) -> Trajectory:
    stride = max(1, round(PROCESSING_STEP_S / waveforms.step_s))
    last = min(span.last, span.first + round(LONGEST_REPLAY_S / waveforms.step_s))
    ends = np.arange(span.first, last + 1, stride)
    return Trajectory(waveforms, span, track_phasors(waveforms, ends, span.frequency_hz))
