"""Phasors and the elements' trajectories as CSV. No cell holds a record's own text, so none can be a formula."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from faultrec.arrays import Floats, Words, chunks
from faultrec.elements import ELEMENTS
from faultrec.oscillography.phasor_history import phasor_history
from faultrec.report.pages import write_whole
from faultrec.result import Analysis, Fault
from faultrec.signals.phasors import Track
from faultrec.signals.waveforms import Waveforms, even_waveforms
from faultrec.symmetrical import sequences

Column = Floats | Words | str  # a text stands for every row

_PHASOR_COLUMNS = [
    f"{symbol}{which}_{part}" for symbol, unit in ("vv", "ia") for which in "abc012" for part in (unit, "deg")
]
_ELEMENT_COLUMNS = [
    f"{element.name}.{key}" for element in ELEMENTS for key in ("verdict", *(each.key for each in element.quantities))
]
COLUMNS = ("time_s", "primary", "fault", "from_inception_s", *_PHASOR_COLUMNS, *_ELEMENT_COLUMNS)


def write_csv(analysis: Analysis, path: Path) -> None:
    faults = analysis.faults
    waveforms = faults[0].trajectory.waveforms if faults else even_waveforms(analysis.circuit, analysis.record.path)
    pieces = [f"{','.join(COLUMNS)}\r\n".encode()]
    for track, index in phasor_history(analysis, waveforms):
        fault = None if index is None else faults[index]
        columns: list[Column] = [
            np.char.mod("%.6f", track.time_s),
            "yes" if waveforms.primary else "no",
            "" if index is None else str(index + 1),
            np.char.mod("%.6f", fault.time_s) if fault else "",
            *_phasor_columns(track, waveforms),
            *(_element_columns(fault) if fault else [""] * len(_ELEMENT_COLUMNS)),
        ]
        pieces += [_rows(columns, rows) for rows in chunks(len(track.ends))]
    write_whole(path, b"".join(pieces))


def _phasor_columns(track: Track, waveforms: Waveforms) -> Iterator[Column]:
    """Under the record's own phase labels. What was not measured is left empty."""
    labelled = [0, 2, 1] if waveforms.rotation == "ACB" else [0, 1, 2]
    for phases, has_phases, has_zero in (
        (track.v, waveforms.has_voltages, waveforms.has_voltages and waveforms.has_v0),
        (track.i, waveforms.has_phase_currents, waveforms.has_i0),
    ):
        measured = [has_phases] * 3 + [has_zero] + [has_phases] * 2
        for row, known in zip([*phases[labelled], *sequences(phases)], measured, strict=True):
            yield from (np.abs(row), np.angle(row, deg=True)) if known else ("", "")


def _element_columns(fault: Fault) -> Iterator[Column]:
    for element in ELEMENTS:
        result = fault.elements[element.name]
        yield result.trace.verdicts if result.trace else result.verdict
        yield from (result.trace.values.get(each.key, "") if result.trace else "" for each in element.quantities)


def _rows(columns: list[Column], rows: slice) -> bytes:
    cells = [[each] * (rows.stop - rows.start) if isinstance(each, str) else _cells(each[rows]) for each in columns]
    return "".join(f"{','.join(row)}\r\n" for row in zip(*cells, strict=True)).encode()


def _cells(values: Floats | Words) -> list[str]:
    if values.dtype.kind == "U":
        return [str(each) for each in values.tolist()]
    return [f"{value:z.7g}" if known else "" for value, known in zip(values.tolist(), np.isfinite(values), strict=True)]
