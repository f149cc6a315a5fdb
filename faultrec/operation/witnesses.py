"""An accusation about a fault needs agreement between things that cannot fail together.

The conclusion from one end rests on one set of CTs and VTs, their polarity and the line data. Something that does
not rest on those must bear it out, and nothing may contradict it.
"""

from collections.abc import Iterator

import numpy as np

from faultrec.operation import aftermath
from faultrec.operation import protection_zones as at
from faultrec.operation.episodes import Bay, Episode
from faultrec.operation.finding import ms, named
from faultrec.operation.model import Cause
from faultrec.operation.protection_zones import ON_LINE, Place

AT_TERMINAL = 0.1  # of the line's reactance
RESISTIVE_DEG = 30  # a loop with any length of line in it lags by more, unless the fault's resistance swamps it
GRID_DEG = (55, 95)  # lines and machines; a converter at this end also shows many ohms, but at any angle
WHOLE_LINE = 0.9  # of its reactance, to allow for errors in the data and the instruments


def witnesses(bay: Bay, episode: Episode, places: list[Place]) -> list[str]:
    """What puts the fault in these places: the conclusion, and then whatever bears it out."""
    where = at.where(places)
    if episode.fault.both_ends:
        found = [f"The two ends' records, with separate instruments, put the fault {where}."]
    else:
        found = [f"This end's voltages and currents put the fault {where}."]
    return [*found, *(_on_line if places[0] in ON_LINE else _off_line)(bay, episode, places)]


def _on_line(bay: Bay, episode: Episode, places: list[Place]) -> Iterator[str]:
    fault = episode.fault
    if seen := bay.relay.rose(fault.inception_s, episode.seen_until_s, "zone1", "zone2", "differential"):
        yield f"The relay's own elements saw it ({named(seen)})."
    if aftermath.line_went_dead(bay, episode):
        yield "The line then went dead from both ends."
    if (lasted_s := episode.seen_until_s - fault.inception_s) > aftermath.OTHERS_CLEAR_S:
        yield f"Nothing else cleared it in {ms(lasted_s)}, as its own protection would have cleared a fault elsewhere."
    elif aftermath.ended_with_opening(bay, episode):
        yield "It ended when this breaker opened."


def _off_line(bay: Bay, episode: Episode, places: list[Place]) -> Iterator[str]:
    reverse = bay.relay.rose(episode.start_s, episode.decided_s, "reverse")
    if reverse and places == ["behind"]:
        yield f"The relay's own directional elements saw it behind ({named(reverse)})."
    if aftermath.cleared_by_others(bay, episode):
        yield "It ended while this breaker was still closed, so something else cleared it."
    elif aftermath.outlasted_opening(bay, episode):
        yield "The sag outlasted this breaker's opening, and ended when something else cleared the fault."
    elif places == ["behind"] and _is_bus_fault(bay, episode):
        yield "Whatever the CTs' polarity, it lay at this terminal, and was fed through at least the line's impedance."
    if (reversal_s := at.reversal_before_trip_s(bay, episode)) and aftermath.sag_eased(bay, episode, reversal_s):
        yield "The direction turned round as the sag eased, which no fault on this line can cause."
    answer = bay.end.settings.relay_answer
    if places == ["beyond"] and answer and answer.location_pu is not None and answer.location_pu > 1:
        yield f"The relay's own locator puts it past the far bus ({answer.source})."


def _is_bus_fault(bay: Bay, episode: Episode) -> bool:
    """With reversed CTs, a fault ahead would show some of the line's reactance, or a source nearer than the line."""
    fault, line = episode.fault, bay.end.settings.line
    r_ohm, x_ohm = (fault.elements["quadrilateral"].values.get(key) for key in ("r_ohm", "x_ohm"))
    if line is None or r_ohm is None or x_ohm is None or aftermath.ended_with_opening(bay, episode):
        return False
    at_terminal = -x_ohm < max(AT_TERMINAL * line.z1_ohm.imag, -r_ohm * np.tan(np.radians(RESISTIVE_DEG)))
    lines_ohm = {1: line.z1_ohm}
    if fault.type != "ABC":
        lines_ohm[2] = line.z1_ohm
    if (fault.type or "").endswith("G") and line.z0_ohm:
        lines_ohm[0] = line.z0_ohm
    trajectory = fault.trajectory
    dv, di = trajectory.dv[:, trajectory.steady], trajectory.di[:, trajectory.steady]
    if not np.isfinite(di).all():
        return False
    sources_ohm = (dv * di.conj()).sum(axis=1) / (np.abs(di) ** 2).sum(axis=1).clip(min=1e-12)
    return at_terminal and all(
        sources_ohm[n].imag > WHOLE_LINE * z_ohm.imag and GRID_DEG[0] < np.angle(sources_ohm[n], deg=True) < GRID_DEG[1]
        for n, z_ohm in lines_ohm.items()
    )


def doubt_of_place(bay: Bay, episode: Episode, places: list[Place]) -> Cause | None:
    """A reason to distrust the fault's place, on which an accusation would rest."""
    fault = episode.fault
    miswired, cautions = {"polarity", "phasing", "dead_channel", "unequal_channel", "no_voltages"}, {"wiring"}
    if not fault.both_ends:  # two ends place a fault whatever the line's ohms
        cautions.add("series_capacitor")  # it can turn one end's direction round too
        if places != ["behind"]:
            miswired.add("ratio")
            cautions.add("line_data")
    doubts = [Cause("wiring", doubt.message) for doubt in bay.end.circuit.doubts if doubt.kind in miswired]
    doubts += [Cause(caution.kind, caution.message) for caution in fault.cautions if caution.kind in cautions]
    if fault.trajectory.span.vt_failed:
        doubts.append(Cause("vt_failure", "A VT's voltage was lost before the fault, as when a fuse blows."))
    if doubts or fault.both_ends:
        return next(iter(doubts), None)
    return _seen_off_line(bay, episode) if places[0] in ON_LINE else _seen_on_line(bay, episode, places)


def _seen_off_line(bay: Bay, episode: Episode) -> Cause | None:
    during = episode.fault.inception_s, episode.seen_until_s
    reverse = bay.relay.rose(during[0], during[0] + bay.scheme.prompt_trip_s, "reverse")
    ahead = bay.relay.rose(*during, "forward", "zone1", "zone2")
    if reverse and not ahead and episode.fault.terminal.kind != "converter":  # which may fool a sound relay
        return Cause("wiring", f"The relay saw only a reverse fault ({named(reverse)}): the CTs may be reversed.")
    if aftermath.outlasted_opening(bay, episode):
        return Cause("wiring", "The sag outlasted this breaker's opening, as for a fault off the line.")
    return None


def _seen_on_line(bay: Bay, episode: Episode, places: list[Place]) -> Cause | None:
    fault, during = episode.fault, (episode.start_s, episode.decided_s)
    suspect = "wiring" if "behind" in places else "line_data"
    if unit := bay.relay.rose(*during, "differential"):
        return Cause(
            suspect, f"A differential element ({named(unit)}) put the fault on the line; this record does not."
        )
    if at.reversal_before_trip_s(bay, episode) is not None:
        return None
    if "beyond" in places and (received := bay.relay.rose(*during, "pilot_receive")):
        return Cause(suspect, f"The far end's signal ({named(received)}), if permissive, puts the fault on the line.")
    forward = bay.relay.rose(*during, "forward")
    fooled = fault.terminal.kind == "converter" or any(caution.kind == "ct_saturation" for caution in fault.cautions)
    if places == ["behind"] and forward and not fooled and not bay.relay.rose(*during, "reverse"):
        return Cause(suspect, f"The relay saw only a forward fault ({named(forward)}): the CTs may be reversed.")
    return None
