"""Why a misoperation may have happened, which elements would have avoided it, and how NERC would class it."""

from collections.abc import Iterator
from math import inf

from faultrec.elements.model import ElementResult
from faultrec.operation import protection_zones as at
from faultrec.operation.episodes import Bay, Episode
from faultrec.operation.finding import ms, named
from faultrec.operation.model import Cause, Outcome
from faultrec.operation.no_fault_response import disturbance_before, failed_vt
from faultrec.phrases import listed

NOTABLE_RESISTANCE = 0.1  # of the line's impedance: with infeed, enough to cross zone 1's usual margin
TRANSIENT_CYCLES = 3
PRC004 = {
    "failure_to_trip": "Failure to Trip – During Fault",
    "slow_trip": "Slow Trip – During Fault",
    "unnecessary_trip": "Unnecessary Trip – During Fault",
    "breaker_failure": "Failure to Trip – During Fault if the trip circuit or coil failed; none if the mechanism did",
}
# The slow trip's condition is from memory of the NERC Glossary, and was not checked against its text.
PRC004_NOTES = {
    "slow_trip": "As we recall the definition, it counts only if the delay made another element's protection operate, "
    "which one record cannot show. Check the NERC Glossary.",
    "failure_to_trip": "It counts only if the line's protection failed as a whole, and not if a second relay tripped.",
    "unnecessary_trip": "A trip caused by people testing or working on site does not count.",
}


def prc004_category(episode: Episode, outcome: Outcome) -> str | None:
    category = PRC004.get(outcome)
    return category.replace("During Fault", "Other Than Fault") if category and not episode.stages else category


def likely_causes(bay: Bay, episode: Episode, outcome: Outcome) -> tuple[Cause, ...]:
    if outcome == "breaker_failure":
        return tuple(_of_breaker_failure(bay, episode))
    if not episode.stages:
        return tuple(_of_lone_trip(bay, episode))
    particular = _of_overtrip if outcome == "unnecessary_trip" else _of_delay
    causes = [*particular(bay, episode), *_of_misreading(bay, episode)]
    return tuple(causes or _of_relay(episode))


def right_elements(bay: Bay, episode: Episode, outcome: Outcome) -> tuple[str, ...]:
    """The direction and distance elements that agree with the conclusion, and would not have tripped wrongly."""
    if not episode.stages or outcome == "breaker_failure":
        return ()
    fault = episode.fault
    return tuple(
        name
        for name, result in fault.elements.items()
        if fault.agreements.get(name)
        and (result.element.job != "phase selection" or _wrong_poles(episode))
        and not (outcome == "unnecessary_trip" and _would_trip(bay, episode, result))
    )


def _would_trip(bay: Bay, episode: Episode, result: ElementResult) -> bool:
    """For a fault off the line. Direction alone holds a relay back only when the fault is behind it."""
    fault = episode.fault
    if result.element.job == "distance":
        return result.verdict == "zone1" or result.zone1_pickup_s is not None
    if fault.direction != "reverse":
        return True
    return at.turned_s(fault, result) is not None and at.reversal_before_trip_s(bay, episode) is not None


def _wrong_poles(episode: Episode) -> bool:
    trip = episode.trip
    if not trip or not episode.fault.on_line:
        return False
    covered_s = trip.covering(episode.phases)
    return covered_s is None or covered_s > trip.time_s + 1 / episode.fault.trajectory.waveforms.nominal_hz


def _of_breaker_failure(bay: Bay, episode: Episode) -> Iterator[Cause]:
    if not episode.trip:
        return
    during = episode.trip.time_s, episode.trip.time_s + bay.scheme.breaker_failure_s
    if moved := [signal for _, signal in bay.relay.contacts_changed(*during, closing=False)]:
        explanation = (
            f"The breaker moved ({named(moved)}): either it failed to interrupt, a second breaker feeds "
            "these CTs, or the fault lay between the breaker and its CTs."
        )
        yield Cause("no_interruption", explanation)
    elif episode.stopped_s and min(episode.stopped_s.values()) < during[1]:
        yield Cause(
            "stuck_pole", "Other poles interrupted in time: suspect this pole's coil, mechanism or interrupter."
        )
    elif contacts := bay.relay.contacts:
        explanation = (
            f"The breaker did not move ({named(contacts)}): suspect the trip circuit, the coil or the mechanism."
        )
        yield Cause("stuck_breaker", explanation)


def _of_lone_trip(bay: Bay, episode: Episode) -> Iterator[Cause]:
    if episode.trip and (failure := failed_vt(bay, episode.trip)):
        explanation = (
            f"A voltage went {ms(episode.trip.time_s - failure.time_s)} before the trip with no change in the "
            "currents, as when a VT fuse blows: check the fuses, and the relay's loss-of-potential blocking."
        )
        yield Cause("vt_failure", explanation)
    if episode.trip and (inrush := disturbance_before(bay, episode.trip, "inrush")):
        explanation = (
            f"Current rich in second harmonic, as a transformer or reactor draws when energised, began "
            f"{ms(episode.trip.time_s - inrush.time_s)} before the trip while the voltage stayed up."
        )
        yield Cause("inrush", explanation)


def _of_overtrip(bay: Bay, episode: Episode) -> Iterator[Cause]:
    if (reversal_s := at.reversal_before_trip_s(bay, episode)) is not None:
        fault = episode.fault
        what = "The relay's directional elements" if fault.reversal_s is None else "The fault current"
        explanation = (
            f"{what} had turned round by {ms(reversal_s - episode.start_s)}, as when a parallel path is "
            "cleared one end at a time."
        )
        reverse = {name: at.turned_s(fault, each) for name, each in fault.elements.items() if each.verdict == "reverse"}
        held = [name for name, turned_s in reverse.items() if turned_s is None]
        if held and (turned := [name for name in reverse if name not in held]):
            explanation += f" In the replay, {listed(turned)} turned forward, while {listed(held)} did not."
        if received := bay.relay.rose(episode.start_s, reversal_s, "pilot_receive"):
            explanation += f" The far end's signal ({named(received, 2)}) dated from before: check the reversal guard."
        yield Cause("current_reversal", explanation)


def _of_delay(bay: Bay, episode: Episode) -> Iterator[Cause]:
    fault, line = episode.fault, bay.end.settings.line
    if _wrong_poles(episode):
        yield Cause("phase_selection", f"The first trip left out a faulted pole of this {fault.type} fault.")
    during = episode.start_s, fault.inception_s + bay.scheme.prompt_trip_s
    listens = any(signal.role == "pilot_receive" for signal in bay.relay.signals)
    if listens and (sent := bay.relay.rose(*during, "pilot_send")) and not bay.relay.rose(*during, "pilot_receive"):
        explanation = (
            f"The relay sent a pilot signal ({named(sent, 2)}) but got none in time, which a permissive scheme needs."
        )
        yield Cause("pilot_channel", explanation)
    resistance_ohm = fault.location.resistance_ohm if fault.location else None
    short = [name for name in at.CONVENTIONAL_DISTANCE if fault.agreements.get(name) is False]
    if short and line and resistance_ohm and resistance_ohm > NOTABLE_RESISTANCE * abs(line.z1_ohm):
        explanation = (
            f"About {resistance_ohm:.0f} Ω of fault resistance, magnified by the far end's infeed, also misleads the "
            f"replayed {listed(short)}."
        )
        yield Cause("fault_resistance", explanation)


def _of_misreading(bay: Bay, episode: Episode) -> Iterator[Cause]:
    fault = episode.fault
    # A relay that picked up promptly in a forward zone was not held back by its directional elements.
    picked_up = bay.relay.rose(episode.start_s, fault.inception_s + bay.scheme.prompt_trip_s, "zone1", "zone2")
    jobs = ("distance",) if fault.on_line and picked_up else ("distance", "direction")
    misled = [
        name
        for name, result in fault.elements.items()
        if not result.element.published
        and result.element.job in jobs
        and (fault.agreements.get(name) is False or (result.zone1_pickup_s is not None and fault.on_line is False))
    ]
    if fault.terminal.kind == "converter" and misled:
        yield Cause(
            "converter", f"A converter fed the fault, and its current also misleads the replayed {listed(misled)}."
        )
    forward, waited_s = fault.direction == "forward", episode.trip.time_s - episode.start_s if episode.trip else inf
    fits = {
        # It dies within cycles, so it explains an overreach but no long wait.
        "cvt_transient": forward and fault.on_line is False and waited_s < TRANSIENT_CYCLES * bay.cycle_s,
        # These move a fault along the line, and do not turn it round.
        **dict.fromkeys(("tap", "parallel_line", "line_data"), forward),
    }
    yield from (Cause(caution.kind, caution.message) for caution in fault.cautions if fits.get(caution.kind, True))


def _of_relay(episode: Episode) -> Iterator[Cause]:
    """With nothing in the waveforms to blame."""
    fault = episode.fault
    if all(fault.agreements.get(name) for name in at.CONVENTIONAL_DISTANCE):
        explanation = (
            "Ordinary mho and quadrilateral elements, replayed on these waveforms, get this fault right: compare the "
            "relay's reaches, line data, polarity and logic with the settings used here."
        )
        yield Cause("relay_settings", explanation)
