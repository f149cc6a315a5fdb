"""From records, analysed as far as they can be, to an oscillogram."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from faultrec import api
from faultrec.circuits.binding import Catalogue, load_settings
from faultrec.circuits.model import Circuit
from faultrec.conclusion.common_scale import on_one_scale
from faultrec.end import End, circuit_and_settings, detected, open_end
from faultrec.errors import InputError
from faultrec.oscillography.channels import group_channels
from faultrec.oscillography.model import Alignment, Oscillogram, RecordedEnd
from faultrec.records import Record, read_record
from faultrec.result import Analysis
from faultrec.settings import Overrides, Settings

# Over all the ends. At these a page is 110 to 220 MB, which a browser still opens.
MAX_ANALOG_SAMPLES = 40_000_000
MAX_DIGITAL_SAMPLES = 2_000_000_000
MAX_CHANNELS = 10_000


def of_analysis(analysis: Analysis, settings: Path | None = None) -> Oscillogram:
    """The other ends are read again, with `settings` or else the nearest to each."""
    remotes = [read_record(path) for path in analysis.remotes]
    _check_size([analysis.record, *remotes])
    return _oscillogram(analysis.record, remotes, analysis, settings, Overrides(), [])


def of_records(record: Record, remotes: Sequence[Record], settings: Path | None, **options: Any) -> Oscillogram:
    """`options` are those of `faultrec.analyze`. What stops the analysis is only a warning here."""
    _check_size([record, *remotes])
    analysis, problems = None, []
    for others in (remotes, []) if remotes else ([],):
        try:
            analysis = api.analyze(record, remote=others, settings=settings, **options)
            break
        except InputError as error:
            problems.append(f"{'Analysed without the other ends' if others else 'Not analysed'}: {error}")
    warnings = problems if analysis else problems[-1:]
    z1, z0, length, circuit = map(options.get, ("z1", "z0", "length", "circuit"))
    overrides = Overrides(z1, z0, length, circuit, tuple(options.get("set", ())))
    return _oscillogram(record, remotes, analysis, settings, overrides, warnings)


def _check_size(records: Sequence[Record]) -> None:
    sizes = (
        # A time takes the room of two samples.
        ("analog samples", sum(len(each.time_s) * max(len(each.analog), 2) for each in records), MAX_ANALOG_SAMPLES),
        ("digital samples", sum(len(each.time_s) * len(each.digital) for each in records), MAX_DIGITAL_SAMPLES),
        ("channels", sum(len(each.analog) + len(each.digital) for each in records), MAX_CHANNELS),
    )
    for what, count, limit in sizes:
        if count > limit:
            raise InputError(f"{records[0].path}: {count:,} {what} in all are over the viewer's limit of {limit:,}")


def _oscillogram(
    record: Record,
    remotes: Sequence[Record],
    analysis: Analysis | None,
    settings: Path | None,
    overrides: Overrides,
    warnings: list[str],
) -> Oscillogram:
    if analysis:
        filtered = any(fault.trajectory.waveforms.filtered for fault in analysis.faults[:1])
        ends = [replace(_end(record, analysis.circuit, analysis.settings), filtered=filtered)]
    else:
        ends = [_end(record, *_circuit(record, settings, overrides))]
    opened = _opened(remotes, analysis, settings, overrides.for_other_end())
    for remote in remotes:
        if far := opened.get(remote.path):
            end = replace(_end(remote, far.circuit, far.settings), filtered=far.detection.waveforms.filtered)
        else:
            end = _end(remote, *_circuit(remote, settings, overrides.for_other_end()))
        shift_s, alignment = _shift(record, remote, analysis, any(each.settings.line for each in (*ends, end)))
        ends.append(replace(end, shift_s=shift_s, alignment=alignment))
    return Oscillogram(tuple(ends), analysis, (*warnings, *(analysis or record).warnings))


def _opened(
    remotes: Sequence[Record], analysis: Analysis | None, settings: Path | None, overrides: Overrides
) -> dict[str, End]:
    """By path: those that can be analysed, with the circuit and the scale that the analysis takes."""
    ends = []
    for remote in remotes:
        with suppress(InputError):
            ends.append(open_end(remote, settings, overrides))
    if analysis and ends:
        ends = on_one_scale([detected(analysis.record, analysis.circuit, analysis.settings), *ends])[1:]
    return {end.record.path: end for end in ends}


def _circuit(record: Record, settings: Path | None, overrides: Overrides) -> tuple[Circuit | None, Settings]:
    """By the settings if they can be used, else by the record's own files, else none."""
    with suppress(InputError):
        return circuit_and_settings(record, load_settings(record, settings, overrides))
    with suppress(InputError):
        return circuit_and_settings(record, Catalogue(record, None))
    return None, Settings()


def _end(record: Record, circuit: Circuit | None, settings: Settings) -> RecordedEnd:
    return RecordedEnd(record, *group_channels(record, circuit, settings.wiring), circuit, settings)


def _shift(record: Record, remote: Record, analysis: Analysis | None, line_known: bool) -> tuple[float, Alignment]:
    if record.start and remote.start:
        by_clock_s = (remote.start - record.start).total_seconds()
        for fault in analysis.faults if analysis else ():
            if fault.both_ends and remote.path in fault.both_ends.clock_offsets_s:
                return by_clock_s - fault.both_ends.clock_offsets_s[remote.path], "phase" if line_known else "inception"
        if -remote.time_s[-1] < by_clock_s < record.time_s[-1]:
            return by_clock_s, "clock"
    return (record.trigger_s or 0.0) - (remote.trigger_s or 0.0), "trigger"
