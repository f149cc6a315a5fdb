"""What the voltages and the poles show as a fault ends. None of it depends on which way round the CTs are."""

import numpy as np

from faultrec.arrays import Floats
from faultrec.operation.episodes import Bay, Episode
from faultrec.operation.relay import CONTACT_LAG_S

LIVE = 0.8  # of the healthy voltage
DEAD = 0.25  # an open phase picks up as much as a fifth from its neighbours
PLAIN_SAG = 0.05  # a shallower one is lost in the change that opening a loaded line makes
SAG_KEPT = 0.75  # of its depth; a fault ahead that the far end still feeds through a mesh leaves far less
FAR_END_S = 0.6  # by then the far end's zone 2 has opened too
OTHERS_CLEAR_S = 0.25  # by then a fault elsewhere is gone, even through a failed breaker


def cleared_by_others(bay: Bay, episode: Episode) -> bool:
    """The fault went while all three poles here went on conducting."""
    if episode.cleared_s is None or episode.cleared_s + 2 * bay.cycle_s > min(bay.last_s, episode.stop_s):
        return False
    still_closed = all(time_s > episode.cleared_s + bay.cycle_s for time_s in episode.stopped_s.values())
    return still_closed and bay.breaker.conducting(episode.cleared_s + bay.cycle_s / 2) == "ABC"


def stayed_in_service(bay: Bay, episode: Episode) -> bool:
    """The fault went, no pole here opened, and the voltage, where recorded, came back."""
    if episode.cleared_s is None or episode.stopped_s or not cleared_by_others(bay, episode):
        return False
    last_s = min(episode.cleared_s + 4 * bay.cycle_s, episode.stop_s, bay.last_s)
    levels = _levels(bay, "ABC", last_s - 1.5 * bay.cycle_s, last_s)
    return not bay.end.detection.waveforms.has_voltages or bool(levels.size and levels.min() >= LIVE)


def may_have_stayed_closed(bay: Bay, episode: Episode) -> bool:
    """A line with no load carries no current after a fault, whoever cleared it, so that alone shows no opening."""
    if episode.trip or not episode.timed or not episode.stopped_s or episode.fault.on_line:
        return False
    stopped_s = max(episode.stopped_s.values())
    if bay.relay.contacts_changed(episode.start_s, stopped_s + CONTACT_LAG_S, closing=False):
        return False
    went_dead = (_levels(bay, "ABC", stopped_s + bay.cycle_s, stopped_s + 4 * bay.cycle_s) < LIVE).any()
    return not (went_dead or bay.breaker.conducting(max(episode.start_s - 1.5 * bay.cycle_s, 0)))


def line_went_dead(bay: Bay, episode: Episode) -> bool:
    """After the faulted poles opened, their voltage went and stayed away: nothing held the line up from the far end."""
    if episode.opened_s is None:
        return False
    opened_s, opened = max(episode.stopped_s.values()), "".join(episode.stopped_s)
    until_s = _open_until_s(bay, episode, opened_s + FAR_END_S)
    if _left_the_grid(bay, episode, opened, opened_s + bay.cycle_s, until_s):
        return True
    levels = _levels(bay, opened, opened_s + bay.cycle_s, until_s - bay.cycle_s / 2)
    if not levels.size or (levels[:, 1:].min(axis=0) >= LIVE).any():
        return False
    # A fault that is still on holds its own phases down, so they must stay down for longer than it could.
    has_healthy = bool(episode.phases) and not set(opened) <= set(episode.phases)
    long_enough = has_healthy or levels.shape[1] * bay.cycle_s > OTHERS_CLEAR_S
    return bool(long_enough and (levels.max(axis=0)[-2:] < DEAD).any())


def _left_the_grid(bay: Bay, episode: Episode, phases: str, start_s: float, stop_s: float) -> bool:
    """A line with shunt reactors rings for seconds after both ends open, but at a frequency of its own."""
    step_s = bay.end.detection.waveforms.step_s
    count = round(OTHERS_CLEAR_S / step_s)
    volts = _volts(bay, phases, start_s, stop_s)[:, :count]
    if volts.shape[1] < count:
        return False
    turns = np.exp(-2j * np.pi * episode.fault.trajectory.span.frequency_hz * step_s * np.arange(count))
    return bool(np.sqrt(2) * np.abs(volts @ turns).max() / count < DEAD)


def outlasted_opening(bay: Bay, episode: Episode) -> bool:
    """The sag stayed as deep when this breaker had opened, and ended later with the voltage restored.

    A fault on the line cannot do both: a bus VT recovers with the opening, and a line VT goes dead.
    """
    if episode.opened_s is None:
        return False
    first_s, opened_s = min(episode.stopped_s.values()), max(episode.stopped_s.values())
    during, after = _sag(bay, episode, first_s - bay.cycle_s), _sag(bay, episode, opened_s + bay.cycle_s / 8)
    # Any later, and a reclose from the far end may be what restored it.
    later = _levels(bay, "ABC", opened_s + bay.cycle_s, _open_until_s(bay, episode, opened_s + OTHERS_CLEAR_S))
    as_deep = SAG_KEPT * during < after < during + DEAD
    return bool(during > PLAIN_SAG and as_deep and (later.min(axis=0) >= LIVE).any())


def ended_with_opening(bay: Bay, episode: Episode) -> bool:
    """The sag went as soon as this breaker had opened."""
    if episode.opened_s is None:
        return False
    during = _sag(bay, episode, min(episode.stopped_s.values()) - bay.cycle_s)
    return during > PLAIN_SAG and _sag(bay, episode, episode.opened_s + bay.cycle_s) < (1 - SAG_KEPT) * during


def still_sagging(bay: Bay, episode: Episode, time_s: float) -> bool:
    return _sag(bay, episode, time_s) > PLAIN_SAG


def sag_eased(bay: Bay, episode: Episode, time_s: float) -> bool:
    """Whether the voltage rose about then, as when a breaker opens nearby. A second fault would lower it."""
    before = _sag(bay, episode, max(time_s - 2 * bay.cycle_s, episode.start_s + bay.cycle_s / 2))
    return _sag(bay, episode, time_s + bay.cycle_s / 4) < before - PLAIN_SAG


def _open_until_s(bay: Bay, episode: Episode, latest_s: float) -> float:
    opened_s = max(episode.stopped_s.values())
    closings_s = (bay.breaker.reclosed_s(pole, opened_s, episode.stop_s) for pole in episode.stopped_s)
    return min(latest_s, episode.stop_s, *filter(None, closings_s))


def _sag(bay: Bay, episode: Episode, time_s: float) -> float:
    """The faulted loop's loss of voltage, per unit, over the half cycle that starts then. NaN where not recorded."""
    waveforms, phases = bay.end.detection.waveforms, episode.phases or "ABC"
    volts = _volts(bay, phases, time_s, time_s + bay.cycle_s)[:, : waveforms.cycles(0.5)]
    if volts.shape[1] < waveforms.cycles(0.5):
        return np.nan
    if len(phases) == 2:
        volts = np.diff(volts, axis=0) / np.sqrt(3)
    return float(1 - np.sqrt((volts**2).mean(axis=1)).min())


def _levels(bay: Bay, phases: str, start_s: float, stop_s: float) -> Floats:
    """RMS per unit, (phases, whole cycles), without the steady voltage of a trapped charge."""
    volts, cycle = _volts(bay, phases, start_s, stop_s), bay.end.detection.waveforms.cycles(1)
    count = volts.shape[1] // cycle
    return np.asarray(volts[:, : count * cycle].reshape(len(phases), count, cycle).std(axis=2))


def _volts(bay: Bay, phases: str, start_s: float, stop_s: float) -> Floats:
    """In per unit of the healthy RMS, as far as the first missing sample."""
    waveforms, healthy_v = bay.end.detection.waveforms, bay.end.detection.levels.healthy_v
    first, stop = waveforms.time_s.searchsorted([start_s, stop_s])
    if not waveforms.has_voltages or first >= stop or waveforms.time_s[first] - start_s > bay.cycle_s:
        return np.empty((len(phases), 0))
    stop = first + np.logical_and.accumulate(waveforms.usable[first:stop]).sum()
    return waveforms.voltages[[waveforms.rotation.index(phase) for phase in phases], first:stop] / healthy_v
