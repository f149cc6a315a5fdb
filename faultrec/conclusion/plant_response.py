"""What a converter plant did during a fault and after it. These are measurements, and judge no grid code."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from faultrec.arrays import Flags, Floats, Indices, Phasors, runs
from faultrec.conclusion.magnitudes import shorter_than_a_window
from faultrec.conclusion.model import Conclusion
from faultrec.conclusion.source_type import describe_terminal
from faultrec.conclusion.terminal_data import TerminalFault
from faultrec.frozen import frozen
from faultrec.settings.model import Settings
from faultrec.signals.delivery import Delivery, follow_delivery
from faultrec.signals.phasors import State
from faultrec.signals.trajectory import SETTLING_CYCLES, Trajectory
from faultrec.symmetrical import sequences

GIVES_AN_ANGLE_PU = 0.1  # under this, V1 is mostly arc voltage and VT error
LEAST_UNBALANCE = 0.03  # of V2 over the pre-fault V1, or I2 over I1: under this it is standing unbalance and error
SAME_SAG_PU = 0.2  # a plant's own response seldom moves the voltage further; a breaker elsewhere does
SETTLED = 0.05  # of I1: half the band within which a response is usually called settled
LEAST_RESPONSE = 0.1  # a change of reactive current under this share of I1 is too small to time
COMPLETE = 0.9  # of a step, as grid codes time a response and a recovery; also where a healthy voltage begins
CEASED = 0.15  # of the earlier I1: a blocked plant's filters and cables still pass a few per cent of its rating
OPEN = 0.02  # of the earlier current: what an open pole shows, in noise and a CT's subsidence
FASTEST_BREAKER_CYCLES = 1.5  # no relay and breaker together interrupt sooner
SHORTEST_DEAD_TIME_S = 0.2  # no breaker recloses sooner, as the arc's path must deionise
RAMP_SHOWS_S = 0.2  # after a fault, a plant may pause this long before its power starts to return
RECOVERY_S = 1.0  # plants are built to be back within about this time
LONGEST_WATCH_S = 30.0  # later changes are the wind's and the sun's


@frozen(kw_only=True)
class PlantResponse:
    """Currents are RMS and positive out of the plant. Reactive current is positive when it raises the voltage."""

    at_far_end: bool  # the fault is behind the relay, and the plant fed it through the line
    v1_pu: float  # in the fault, over the pre-fault V1
    v2_pu: float
    active_before_a: float  # the parts of I1, against V1
    reactive_before_a: float
    active_a: float | None  # None when too little voltage is left to give an angle, or the fault was too brief
    reactive_a: float | None
    settled: bool  # False when those two were still moving, so that they are only means
    i2_a: float
    i2_angle_deg: float | None  # by which I2 leads V2: near 90° for a machine
    response_s: float | None  # from inception until the reactive current had made 90% of its change
    ceased_s: float | None  # from inception until it stopped giving current, if it did
    resumed_s: float | None  # from inception until it gave current again
    power_before_w: float
    power_after_w: float | None = None  # at the end of `watched_s`
    watched_s: float | None = None  # how long the record shows a healthy voltage after the fault, with the line closed
    recovery_s: float | None = None  # from the voltage's return until the power was back to 90%, and stayed there
    recovered: bool | None = None  # None when the record ends too soon to say


class Watch(NamedTuple):
    """How far a plant may be followed, in seconds from the first sample. Infinite where there is no such event."""

    next_fault_s: float
    trip_s: float  # of this line's breaker
    shows_trips: bool  # whether the record has a channel for them


def measure_plant(
    fault: Trajectory, seen: TerminalFault, conclusion: Conclusion, settings: Settings, watch: Watch
) -> PlantResponse | None:
    """None unless a converter plant fed the fault through this relay."""
    m, at_far_end = seen.measurement, conclusion.direction == "reverse"
    if fault.prefault is None or not m.levels.healthy_v or conclusion.direction is None:
        return None
    outward = -1 if at_far_end else 1
    v1, i1 = sequences(fault.prefault.v)[1], outward * sequences(fault.prefault.i)[1]
    before_a = complex(_against(v1, i1))
    generating = before_a.real > max(abs(before_a.imag), 5 * m.levels.least_a)
    if at_far_end:
        converter = generating and _far_source_is_converter(seen, settings)
    else:
        converter = conclusion.terminal.kind == "converter" or _is_stated_converter(settings)
    if not converter and (not generating or conclusion.terminal.kind == "synchronous"):
        return None

    until_s = min(watch.next_fault_s, fault.span.inception_s + LONGEST_WATCH_S)
    delivery = follow_delivery(fault, until_s)
    closed = _line_closed(delivery, fault, conclusion, watch, abs(i1), m.levels.least_a)
    ceased_s, resumed_s = _cessation(delivery, closed, abs(i1)) if generating else (None, None)
    # Only power electronics can stop a current sooner than a breaker, so that marks a plant too.
    if not converter and (ceased_s is None or not _before_any_breaker(ceased_s, fault)):
        return None

    whole = not shorter_than_a_window(fault.span)  # else every window mixes the fault with the load
    if ceased_s is None and not whole:
        return None

    late = _late_windows(fault, abs(v1))
    v, i = fault.v[:, late], outward * fault.i[:, late]
    (_, v1_pu, v2_pu), (_, i1_a, i2_a) = np.abs(v).mean(axis=1) / abs(v1), np.abs(i).mean(axis=1)
    parts_a, scale_a, has_angle = _against(v[1], i[1]), max(i1_a, abs(i1)), whole and v1_pu >= GIVES_AN_ANGLE_PU
    during_a, settled = complex(parts_a.mean()), bool(parts_a.std() <= SETTLED * scale_a)
    unbalanced = whole and min(v2_pu, i2_a / scale_a) > LEAST_UNBALANCE
    timed = has_angle and settled and ceased_s is None and fault.span.onset == "sudden"
    response = PlantResponse(
        at_far_end=at_far_end,
        v1_pu=float(v1_pu),
        v2_pu=float(v2_pu),
        active_before_a=before_a.real,
        reactive_before_a=before_a.imag,
        active_a=during_a.real if has_angle else None,
        reactive_a=during_a.imag if has_angle else None,
        settled=settled,
        i2_a=float(i2_a),
        i2_angle_deg=float(np.angle(np.vdot(v[2], i[2]), deg=True)) if unbalanced else None,
        response_s=_response_s(delivery, outward, before_a, during_a, fault.time_s[late[0]]) if timed else None,
        ceased_s=ceased_s,
        resumed_s=resumed_s,
        power_before_w=float(3 * abs(v1) * before_a.real),
    )
    return _with_recovery(response, delivery, closed, fault, abs(v1)) if generating else response


def _against(v1: Phasors, i1: Phasors) -> Phasors:
    """Active current as the real part, and the reactive current that raises the voltage as the imaginary part."""
    return np.asarray(i1.conj() * np.exp(1j * np.angle(v1)))


def _late_windows(fault: Trajectory, healthy_v: float) -> Indices:
    """The last third of the windows for which the first sag lasts. A late response may end the steady stage itself."""
    steady, cycles = np.flatnonzero(fault.steady), fault.time_s * fault.span.frequency_hz
    later = cycles > cycles[steady[-1]]
    moved = np.abs(np.abs(fault.v[1:]) - np.abs(fault.v[1:, steady[-1:]])).max(axis=0) > SAME_SAG_PU * healthy_v
    # The windows of the cycle before a change, or before the end, already hold some of it.
    until = min(SETTLING_CYCLES, cycles[later & moved].min(initial=cycles[-1]) - 1)
    windows = np.flatnonzero(fault.steady | later & (cycles <= until))
    return windows[2 * len(windows) // 3 :]


def _is_stated_converter(settings: Settings) -> bool:
    line = settings.line
    taps = line.layout.taps if line and line.layout else ()
    return any(line and tap.name == line.end.tap and tap.kind == "converter" for tap in taps)


def _far_source_is_converter(seen: TerminalFault, settings: Settings) -> bool:
    """Seen from the line, the far source is behind this relay, and a fault behind the relay is ahead."""
    if settings.far_source.kind:
        return settings.far_source.kind == "converter"
    m = seen.measurement
    turned = replace(m, i=-m.i, prefault=State(m.before.v, -m.before.i))
    compensated = bool(settings.line and settings.line.series_capacitor)
    return describe_terminal(replace(seen, measurement=turned), "forward", compensated).kind == "converter"


def _before_any_breaker(time_s: float, fault: Trajectory) -> bool:
    return time_s * fault.span.frequency_hz < FASTEST_BREAKER_CYCLES


def _line_closed(
    delivery: Delivery, fault: Trajectory, conclusion: Conclusion, watch: Watch, before_a: float, least_a: float
) -> Flags:
    """Until the relay tripped, or until a pole's current stopped as it would if a breaker at either end opened.

    Only when the fault lies elsewhere, and the trip channel stays low, is such a stop laid on the plant. No channel
    here shows the far end's trip, and after it the line still draws its charging current, but no power.
    """
    time_s, half_cycle_s = delivery.time_s, 0.5 / fault.span.frequency_hz
    # After a trip the breaker still takes a cycle or more, of which the windows need half.
    openings_s = [watch.trip_s - fault.span.inception_s + half_cycle_s]
    if conclusion.on_line and fault.span.end_s is not None:
        openings_s.append(fault.span.end_s - fault.span.inception_s - half_cycle_s)
    if conclusion.direction == "reverse":
        currents_a = [*delivery.phases_a, np.abs(_against(delivery.v1, delivery.i1).real)]
    else:
        currents_a = [] if conclusion.on_line is False and watch.shows_trips else [*delivery.phases_a]
    for current_a in currents_a:
        for start, stop in runs(current_a < max(OPEN * before_a, 2 * least_a)).tolist():
            stopped_s = time_s[start] - half_cycle_s
            stays = stop == len(time_s) or time_s[stop] - stopped_s > SHORTEST_DEAD_TIME_S
            if stays and not _before_any_breaker(stopped_s, fault):
                openings_s.append(stopped_s - half_cycle_s)
    return np.asarray(time_s < min(openings_s))


def _cessation(delivery: Delivery, closed: Flags, before_a: float) -> tuple[float | None, float | None]:
    """When it ceased, and when it resumed. A centred window is halfway through a step when the step happens."""
    size_a = np.abs(delivery.i1)
    stopped = np.flatnonzero(closed & (size_a < CEASED * before_a))
    if not len(stopped):
        return None, None
    first = stopped[0]
    giving = size_a >= before_a / 2
    earlier, later = np.flatnonzero(giving[:first]), first + np.flatnonzero(giving[first:] & closed[first:])
    return (
        float(delivery.time_s[earlier[-1] + 1 if len(earlier) else 0]),
        float(delivery.time_s[later[0]]) if len(later) else None,
    )


def _response_s(delivery: Delivery, outward: int, before_a: complex, during_a: complex, by_s: float) -> float | None:
    change_a = during_a.imag - before_a.imag
    if abs(change_a) < LEAST_RESPONSE * max(abs(before_a), abs(during_a)):
        return None
    made = (_against(delivery.v1, outward * delivery.i1).imag - before_a.imag) / change_a
    return _holds_from_s((made >= COMPLETE)[delivery.time_s <= by_s], delivery.time_s)


def _holds_from_s(holds: Flags, time_s: Floats) -> float | None:
    """From when it holds to the end."""
    return float(time_s[runs(holds)[-1][0]]) if len(holds) and holds[-1] else None


def _with_recovery(
    response: PlantResponse, delivery: Delivery, closed: Flags, fault: Trajectory, healthy_v: float
) -> PlantResponse:
    if fault.span.end_s is None:
        return response
    cycle_s, ended_s = 1 / fault.span.frequency_hz, fault.span.end_s - fault.span.inception_s
    healthy = runs(closed & (delivery.time_s >= ended_s) & (np.abs(delivery.v1) >= COMPLETE * healthy_v))
    if not len(healthy):
        return response
    after = slice(*healthy[0])
    time_s = delivery.time_s[after] - delivery.time_s[after][0]
    if time_s[-1] < cycle_s:
        return response
    outward = -1 if response.at_far_end else 1
    power_w = 3 * outward * (delivery.v1[after] * delivery.i1[after].conj()).real
    share = power_w / response.power_before_w
    recovery_s = _holds_from_s(share >= COMPLETE, time_s)
    return replace(
        response,
        power_after_w=float(power_w[-1]),
        watched_s=float(time_s[-1]),
        recovery_s=recovery_s,
        recovered=True if recovery_s is not None else False if _will_not_recover(time_s, share) else None,
    )


def _will_not_recover(time_s: Floats, share: Floats) -> bool:
    """Whether the power would still be short after the usual time, even if its latest ramp went on."""
    if time_s[-1] < RAMP_SHOWS_S:
        return False
    half = len(time_s) // 2
    ramp = max((share[-1] - share[half]) / (time_s[-1] - time_s[half]), 0)
    return bool(share[-1] + ramp * max(RECOVERY_S - time_s[-1], 0) < COMPLETE)
