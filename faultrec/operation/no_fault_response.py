"""Judge a record, or a trip, with no fault in it."""

from collections.abc import Sequence
from math import inf, isnan

import numpy as np

from faultrec.conclusion.no_fault import IN_ZONE_2, NOT_RULED_OUT, doubt_of_no_fault, starts_in_zone2
from faultrec.operation.breaker_failure import judge_interruption
from faultrec.operation.digital_channels import unread_signals
from faultrec.operation.episodes import ONE_TRIP_S, Bay, Episode, pulsed_with
from faultrec.operation.finding import (
    EARLIER_RECORD,
    FAR_RECORD,
    OTHER_RECORD,
    TRIP_CHANNEL,
    WHOLE_RECORD,
    Finding,
    named,
    undetermined,
)
from faultrec.operation.model import Opening
from faultrec.operation.relay import Trip
from faultrec.operation.vocabulary import UNKNOWN
from faultrec.signals.fault_criteria import INRUSH_SECOND_HARMONIC, SAG
from faultrec.signals.fault_detection import Disturbance
from faultrec.signals.phasors import measure_frequency, track_phasors
from faultrec.symmetrical import sequences

SWELL = 1.1  # the usual definition of a voltage swell, and the lowest usual overvoltage setting
VOLTAGE_UNBALANCE = 0.03  # networks are held under 2%
CURRENT_UNBALANCE = 0.1  # of I1: an untransposed line gives less, and sensitive earth-fault elements start here
FREQUENCY_OFF = 0.01  # load shedding starts at about this
INRUSH_DIP = 0.75  # energising a transformer from a weak source seldom takes a fifth off the voltage
LASTING_S = 3.0  # inrush and swings go on for seconds
ZONES = ("zone1", "zone2", "zone3", "zone4")
FAULT_LAG_DEG = 50  # a load lags by less, and a fault by about the line's angle
SETTINGS = "The relay's event log and settings, to show which function tripped."


def judge_quiet_record(bay: Bay, openings: Sequence[Opening]) -> Finding:
    """No fault and no trip."""
    if sign := _standing_fault(bay, bay.last_s):
        return undetermined(f"No fault begins in this record, but {sign}.", EARLIER_RECORD)
    if doubt := doubt_of_no_fault(bay.end):
        return undetermined(NOT_RULED_OUT.format(doubt), FAR_RECORD)
    if bay.relay.outputs:
        though = ", though the breaker opened" * bool(openings)
        return Finding("correct_restraint", f"No fault was found, and the relay gave no trip{though}.")
    kinds = {item.kind for item in bay.end.detection.disturbances}
    if openings or kinds & {"breaker_opening", "open_pole"}:
        when = "in a power swing" if "power_swing" in kinds else "with no fault"
        return undetermined(f"A breaker opened {when}, and no trip channel shows why.", TRIP_CHANNEL)
    long_enough = bay.last_s > bay.scheme.breaker_failure_s
    if long_enough and bay.breaker.conducting(bay.last_s - 1.5 * bay.cycle_s) == "ABC":
        return Finding("correct_restraint", "No fault was found, and the line carried current to the record's end.")
    return undetermined("No fault was found, and the record has no usable trip channel.", TRIP_CHANNEL)


def judge_lone_trip(bay: Bay, episode: Episode, trip: Trip) -> Finding:
    if episode.others:
        summary = f"The relay tripped with no fault found, on the word of another function ({named(episode.others)})."
        return undetermined(summary, OTHER_RECORD)
    if (missing_s := bay.missing_s(trip.time_s - 3 * bay.cycle_s, trip.time_s)) is not None:
        return undetermined(f"The relay tripped just after samples went missing, at {missing_s:.3f} s.", WHOLE_RECORD)
    before_s = max(trip.time_s - bay.cycle_s, 0)
    if isnan(bay.breaker.current_a(before_s)["A"]):
        return undetermined("The relay tripped at a time for which the record lacks the phase currents.", WHOLE_RECORD)
    if not bay.breaker.conducting(before_s):
        return undetermined("The relay tripped with no current in the line, as in a test.", SETTINGS)
    if failure := judge_interruption(bay, episode, trip):
        return failure
    if sign := _standing_fault(bay, trip.time_s):
        return undetermined(f"The relay tripped with no fault beginning in this record, but {sign}.", EARLIER_RECORD)
    vt_failure = failed_vt(bay, trip)
    if reason := (None if vt_failure else _abnormality(bay, trip)) or _unseen_reason(bay, episode, trip):
        far = [] if bay.has_far_record else [FAR_RECORD]
        return undetermined(f"The relay tripped with no fault found, but {reason}.", SETTINGS, *far)
    if vt_failure:
        summary = "The relay tripped on the loss of a VT's voltage, with no fault."
        shown = "The VTs show a voltage lost.", "The CTs show no change in the currents, which any fault would make."
    elif disturbance_before(bay, trip, "inrush"):
        summary = "The relay tripped on inrush current, with no fault."
        shown = "The VTs show no dip that a fault would make.", "The CTs show the second harmonic of inrush."
    else:
        summary = "The relay tripped with no fault on the system."
        shown = "The VTs show normal, balanced voltages before the trip.", "The CTs show balanced currents."
    return Finding("unnecessary_trip", summary, witnesses=shown)


def failed_vt(bay: Bay, trip: Trip) -> Disturbance | None:
    """A fuse stays blown, so it explains a trip however long after."""
    return disturbance_before(bay, trip, "vt_failure", inf)


def disturbance_before(bay: Bay, trip: Trip, kind: str, within_s: float = LASTING_S) -> Disturbance | None:
    recent = (item for item in bay.end.detection.disturbances if 0 <= trip.time_s - item.time_s < within_s)
    return next((item for item in recent if item.kind == kind), None)


def _standing_fault(bay: Bay, until_s: float) -> str | None:
    """A sign of a three-phase fault from before the record, which with nothing to compare it to passes for load."""
    for signal in bay.relay.signals:
        if signal.role in ZONES and signal.starts_high and min(signal.falls_s, default=inf) > until_s:
            return f"{named([signal])} had picked up before it, as for a fault that was already there"
    return IN_ZONE_2 if starts_in_zone2(bay.end) else None


def _abnormality(bay: Bay, trip: Trip) -> str | None:
    """Anything in the waveforms just before the trip that some protection may rightly answer."""
    waveforms, levels = bay.end.detection.waveforms, bay.end.detection.levels
    if not waveforms.has_voltages:
        return "without voltages a fault cannot be ruled out"
    if disturbance_before(bay, trip, "power_swing"):
        return "the system was swinging, and the relay may be meant to split it"
    last = int(waveforms.time_s.searchsorted(trip.time_s)) - 1
    frequency_hz = measure_frequency(waveforms, last - waveforms.cycles(3), last) or waveforms.nominal_hz
    track = track_phasors(waveforms, np.array([last]), frequency_hz)
    if not track.ends.size:
        return "the record shows too little of the time before the trip"
    v, i = sequences(track.v[:, 0]), sequences(track.i[:, 0])
    (v0, v1, v2), (i0, i1, i2) = np.abs(v), np.abs(i)
    lowest, highest = np.abs(track.v).min() / levels.healthy_v, np.abs(track.v).max() / levels.healthy_v
    rich = track.i_second.max() > INRUSH_SECOND_HARMONIC * np.abs(track.i).max()
    if rich and disturbance_before(bay, trip, "inrush"):  # which unbalances everything, and is no reason to trip
        return "the voltage dipped further than inrush explains" if lowest < INRUSH_DIP else None
    lag_deg = np.angle(v[1] * i[1].conjugate(), deg=True)
    unplaced = not (bay.end.settings.line and bay.end.circuit.primary)  # else the impedance has been tested
    signs = {
        "the voltage was low": lowest < SAG,
        "the voltage was high": highest > SWELL,
        "the voltages were unbalanced, as in a slight fault": max(v0, v2) > VOLTAGE_UNBALANCE * v1,
        "the currents were unbalanced, as in a slight fault": max(3 * i0, i2) > CURRENT_UNBALANCE * i1 + levels.least_a,
        "the current lagged as in a three-phase fault": unplaced and FAULT_LAG_DEG < lag_deg < 90,
        f"the frequency was {frequency_hz:.1f} Hz": abs(frequency_hz / waveforms.nominal_hz - 1) > FREQUENCY_OFF,
    }
    return next((sign for sign, shown in signs.items() if shown), None)


def _unseen_reason(bay: Bay, episode: Episode, trip: Trip) -> str | None:
    """A reason for the trip that healthy waveforms would not show."""
    during = trip.time_s - ONE_TRIP_S, trip.time_s + bay.cycle_s
    by_distance = bay.relay.rose(*during, "zone1", "zone2", "zone3", "distance")
    inrush = disturbance_before(bay, trip, "inrush")
    # A station recorder's trip channel may be the breaker's coil, which an operator energises too.
    shows_operator = any("manual" in signal.tags for signal in bay.relay.signals)
    may_be_operator = bool(bay.end.circuit.others) and not shows_operator
    # With nothing in the waveforms to blame, the order may have come by a channel whose name is not understood.
    unknown = [] if inrush or failed_vt(bay, trip) else [*bay.relay.trips, *unread_signals(bay.end.record)]
    orders = [s for s in unknown if UNKNOWN in s.tags and s is not trip.signal and pulsed_with(s, trip)]
    signs = {
        "the far end's record shows one": bay.far_saw_fault and not bay.end.detection.faults,
        "an earlier fault may not have gone": episode.follows_line_fault,
        "a differential element operated, and it sees faults too slight to show here": not by_distance
        and bay.relay.rose(*during, "differential"),
        "an overcurrent element operated, perhaps on overload": not (by_distance or inrush)
        and bay.relay.rose(*during, "overcurrent"),
        "nothing shows that the breaker opened": not (by_distance or episode.stopped_s),
        "no channel shows whether protection or an operator gave the order": not (by_distance or inrush)
        and may_be_operator,
        f"{named(orders)}, whose meaning is not known, came with the trip": orders,
    }
    return next((sign for sign, shown in signs.items() if shown), None)
