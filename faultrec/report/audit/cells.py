"""The facts of an event, as the CSV's columns. Each is a promise to users' spreadsheets, so each is written out."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from faultrec.report.audit.line_facts import interruptions
from faultrec.report.operation_words import breaker_sentences

if TYPE_CHECKING:
    from faultrec.conclusion.magnitudes import Magnitudes
    from faultrec.conclusion.plant_response import PlantResponse
    from faultrec.operation.model import Operation
    from faultrec.result import Analysis, Fault

Cells = Iterator[tuple[str, Any]]

_RMS = (
    *("ia_a", "ib_a", "ic_a", "i1_a", "i2_a", "i0_a", "residual_a"),
    *("va_v", "vb_v", "vc_v", "v1_v", "v2_v", "v0_v", "residual_v"),
)
_PLANT = (
    *("v1_pu", "active_before_a", "active_a", "reactive_before_a", "reactive_a", "i2_a", "i2_angle_deg"),
    *("response_s", "ceased_s", "resumed_s", "recovery_s", "recovered"),
)

COLUMNS = (
    *("remotes", "duration_s", "low_km", "high_km", "branch", "section_kind", "from_tower", "to_tower"),
    *(*_RMS, "sag_pu", "peak_a", "primary", *(f"before_{name}" for name in _RMS)),
    *("relay_tripped_by", "relay_targets", "relay_type", "relay_location_km", "relay_location_pu", "relay_differs"),
    *("pole_a_s", "pole_b_s", "pole_c_s", "restrikes", "dead_time_s", "reclose", "breaker"),
    *(f"{name}_{what}" for name in ("conventional", "converter_aware") for what in ("trip", "time_s", "poles")),
    *("source", *(f"plant_{name}" for name in _PLANT)),
)


def fact_cells(analysis: Analysis) -> dict[str, Any]:
    """Those that are known. They are of the record's first fault, and of its breaker's first opening."""
    cells = [("remotes", "; ".join(analysis.remotes)), *_relay(analysis.operation), *_breaker(analysis.operation)]
    if analysis.faults:
        cells += _fault(analysis.faults[0])
    return {name: value.item() if hasattr(value, "item") else value for name, value in cells if value not in (None, "")}


def _fault(fault: Fault) -> Cells:
    yield from (("duration_s", fault.duration_s), ("source", fault.terminal.kind))
    if place := fault.location:
        yield from (("low_km", place.low_km), ("high_km", place.high_km))
        yield from (("branch", place.branch), ("section_kind", place.section_kind))
        yield from zip(("from_tower", "to_tower"), place.towers or (), strict=False)
    if measured := fault.measured:
        yield from _magnitudes(measured, "")
        yield from _magnitudes(measured.before, "before_") if measured.before else ()
        yield from (("sag_pu", measured.sag_pu), ("peak_a", measured.peak_a), ("primary", measured.primary))
    for name, scheme in fault.schemes.items():
        yield from ((f"{name}_trip", scheme.trip), (f"{name}_time_s", scheme.time_s), (f"{name}_poles", scheme.poles))
    yield from _plant(fault.plant) if fault.plant else ()


def _magnitudes(rms: Magnitudes, prefix: str) -> Cells:
    currents = (*rms.current_a, rms.i1_a, rms.i2_a, rms.i0_a, rms.residual_a)
    voltages = (*(rms.voltage_v or [None] * 3), rms.v1_v, rms.v2_v, rms.v0_v, rms.residual_v)
    return ((prefix + name, value) for name, value in zip(_RMS, currents + voltages, strict=True))


def _plant(plant: PlantResponse) -> Cells:
    return ((f"plant_{name}", getattr(plant, name)) for name in _PLANT)


def _relay(operation: Operation) -> Cells:
    if answer := operation.relay_answer:
        yield from (("relay_tripped_by", "; ".join(answer.tripped_by)), ("relay_targets", "; ".join(answer.targets)))
        yield from (("relay_location_km", answer.location_km), ("relay_location_pu", answer.location_pu))
        yield from (("relay_type", answer.type), ("relay_differs", " ".join(answer.differences)))


def _breaker(operation: Operation) -> Cells:
    if not operation.openings:
        return
    opening = operation.openings[0]
    yield from ((f"pole_{pole.phase.lower()}_s", pole.after_s) for pole in interruptions(opening))
    yield "restrikes", "".join(pole.phase for pole in opening.poles if pole.restrikes)
    yield from (("dead_time_s", opening.dead_time_s), ("reclose", opening.reclose))
    yield "breaker", " ".join(breaker_sentences(operation))
