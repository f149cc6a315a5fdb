"""From records, analysed as far as they can be, to an oscillogram."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from faultrec import api
from faultrec.circuits.binding import Catalogue, load_settings
from faultrec.circuits.model import Circuit
from faultrec.end import circuit_and_settings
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
    return _oscillogram(analysis.record, remotes, analysis, settings, None, [])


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
    return _oscillogram(record, remotes, analysis, settings, options.get("circuit"), warnings)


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
    circuit: str | None,
    warnings: list[str],
) -> Oscillogram:
    chosen = (analysis.circuit, analysis.settings) if analysis else _circuit(record, settings, circuit)
    ends = [_end(record, *chosen)]
    for remote in remotes:
        shift_s, alignment = _shift(record, remote, analysis)
        ends.append(replace(_end(remote, *_circuit(remote, settings, None)), shift_s=shift_s, alignment=alignment))
    return Oscillogram(tuple(ends), analysis, (*warnings, *(analysis or record).warnings))


def _circuit(record: Record, settings: Path | None, name: str | None) -> tuple[Circuit | None, Settings]:
    """By the settings if they can be used, else by the record's own files, else none."""
    with suppress(InputError):
        return circuit_and_settings(record, load_settings(record, settings, Overrides(circuit=name)))
    with suppress(InputError):
        return circuit_and_settings(record, Catalogue(record, None))
    return None, Settings()


def _end(record: Record, circuit: Circuit | None, settings: Settings) -> RecordedEnd:
    return RecordedEnd(record, *group_channels(record, circuit, settings.wiring), circuit, settings)


def _shift(record: Record, remote: Record, analysis: Analysis | None) -> tuple[float, Alignment]:
    if record.start and remote.start:
        by_clock_s = (remote.start - record.start).total_seconds()
        for fault in analysis.faults if analysis and analysis.remote == remote.path else ():
            if fault.both_ends and fault.both_ends.clock_offset_s is not None:
                return (
                    by_clock_s - fault.both_ends.clock_offset_s,
                    "phase" if analysis and analysis.settings.line else "inception",
                )
        if -remote.time_s[-1] < by_clock_s < record.time_s[-1]:
            return by_clock_s, "clock"
    return (record.trigger_s or 0.0) - (remote.trigger_s or 0.0), "trigger"
