"""The relay's own answer: what tripped it and what it reported, set beside the conclusion."""

from collections.abc import Iterator

from faultrec.operation.digital_channels import signals_called
from faultrec.operation.episodes import TOGETHER_S, Bay, Episode
from faultrec.operation.finding import named
from faultrec.operation.model import RelayAnswer
from faultrec.phrases import listed, number

LOCATOR_ERROR_PU = 0.02  # what makers claim for a relay's locator


def relay_answer(bay: Bay, episode: Episode | None) -> RelayAnswer | None:
    report = bay.end.settings.relay_answer
    tripped_by = tuple(dict.fromkeys(_tripped_by(bay, episode))) if episode else ()
    differences = tuple(_differences(bay, episode)) if episode and episode.stages else ()
    if report is None:
        return RelayAnswer(tripped_by, differences=differences) if tripped_by or differences else None
    return RelayAnswer(
        tripped_by=tripped_by or report.trip_elements,
        targets=report.targets,
        type=report.fault_type,
        location_km=report.location_km,
        location_pu=report.location_pu,
        source=report.source,
        differences=differences,
    )


def _tripped_by(bay: Bay, episode: Episode) -> Iterator[str]:
    """The elements that had just operated, and still were, when the trip came."""
    if not (trip := episode.trip):
        return
    during = trip.time_s - TOGETHER_S, episode.decided_s
    in_equations = [s for s in signals_called(bay.end.record, bay.scheme.trip_elements) if s.rises_in(*during)]
    for signal in (*bay.relay.rose(*during, "element_trip", "zone1"), *in_equations, *episode.others):
        if signal.is_high(trip.time_s) or signal.is_high(episode.decided_s):
            yield " ".join(signal.id.split())


def _differences(bay: Bay, episode: Episode) -> Iterator[str]:
    fault, report = episode.fault, bay.end.settings.relay_answer
    if fault.on_line is False and (zone1 := bay.relay.rose(episode.start_s, episode.seen_until_s, "zone1")):
        yield f"Its zone 1 saw the fault ({named(zone1)}), which the waveforms put off the line."
    if report is None:
        return
    types = [stage.type for stage in episode.stages if stage.type]
    if report.fault_type and types and report.fault_type not in types:
        yield f"Its type, {report.fault_type}, differs from the {listed(dict.fromkeys(types))} found here."
    place, pu = fault.location, report.location_pu
    if pu is None:
        return
    if place and not place.low_pu - LOCATOR_ERROR_PU <= pu <= place.high_pu + LOCATOR_ERROR_PU:
        found = f"{number(place.low_pu, 2)} to {number(place.high_pu, 2)}"
        yield f"Its location, {number(pu, 2)} pu, lies outside the {found} found here."
    elif fault.on_line is False and 0 < pu < 1 - LOCATOR_ERROR_PU:
        yield f"Its location, {number(pu, 2)} pu, is on the line, and the waveforms put the fault off it."
