"""The analysed circuit's phasors over the whole record, at the pace at which the elements run."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from faultrec.result import Analysis
from faultrec.signals.phasors import Track, track_phasors
from faultrec.signals.trajectory import PROCESSING_STEP_S
from faultrec.signals.waveforms import Waveforms


class Stretch(NamedTuple):
    track: Track
    fault_index: int | None  # of the fault whose elements were replayed at just these instants


def phasor_history(analysis: Analysis, waveforms: Waveforms) -> Iterator[Stretch]:
    """In order of time. Angles are against the frequency measured before the latest fault, or before the first."""
    stride, first = max(1, round(PROCESSING_STEP_S / waveforms.step_s)), 0
    frequency_hz = analysis.faults[0].trajectory.span.frequency_hz if analysis.faults else waveforms.nominal_hz
    for index, fault in enumerate(analysis.faults):
        span, track = fault.trajectory.span, fault.trajectory.track
        yield Stretch(track_phasors(waveforms, np.arange(first, span.first, stride), frequency_hz), None)
        yield Stretch(track, index)
        first, frequency_hz = int(track.ends[-1]) + stride, span.frequency_hz
    yield Stretch(track_phasors(waveforms, np.arange(first, len(waveforms.time_s), stride), frequency_hz), None)
