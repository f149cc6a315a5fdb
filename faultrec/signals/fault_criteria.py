"""What a change in the phasors looks like: a fault, or something that only resembles one."""

from typing import Literal, NamedTuple

import numpy as np

from faultrec.arrays import Flags, Floats, Phasors, percentile
from faultrec.settings.model import Thresholds
from faultrec.signals.phasors import State, Track
from faultrec.signals.waveforms import runs
from faultrec.symmetrical import between_phases, sequences

DisturbanceKind = Literal[
    "fault", "leakage", "inrush", "breaker_opening", "open_pole", "energising", "switching", "start_up", "power_swing"
]

SAG = 0.9  # the usual definition of a voltage dip
DEAD = 0.5  # below this share of the healthy voltage, a phase that carries no current is switched off
OPEN = 0.1  # a pole that keeps less of its current than this has opened
INRUSH_SECOND_HARMONIC = 0.15  # the usual setting of a transformer relay's restraint


class Levels(NamedTuple):
    """The record's own scale."""

    healthy_v: float  # RMS to ground; 0 without voltages
    least_a: float  # a current under this is noise
    primary: bool = True

    @property
    def ct_rating_a(self) -> float:
        """A usual one."""
        return 1000.0 if self.primary else 1.0


def classify_step(before: State, after: Track, levels: Levels, thresholds: Thresholds) -> DisturbanceKind | None:
    """What happened at a step. `after` starts with the first window clear of it, and runs on for a cycle or two."""
    now = after.at(0)
    load_a = float(np.abs(before.i).max())
    moved_v = np.abs(now.v - before.v).max() > thresholds.start_voltage_pu * levels.healthy_v
    moved_i = np.abs(now.i - before.i).max() > thresholds.start_current_pu * load_a + levels.least_a
    if not (moved_v or moved_i):
        return None
    if _is_inrush(before, after, levels):
        return "inrush"

    conducting = np.abs(now.i) > np.maximum(levels.least_a, OPEN * np.abs(before.i))
    dead = (np.abs(before.v) < DEAD * levels.healthy_v).any()
    usual_v = np.full(3, levels.healthy_v) if dead else np.minimum(np.abs(before.v), levels.healthy_v)
    sagging = np.abs(now.v) < SAG * usual_v
    if dead:
        gained = np.abs(now.i) > 2 * np.abs(before.i) + 2 * levels.least_a
        if (sagging & gained).any():
            return "fault"
        return "energising" if (np.abs(now.v) > 2 * np.abs(before.v)).any() else None
    if _cut_off(before, now, usual_v):
        return "breaker_opening"
    if (sagging & conducting).any():
        return "fault"

    opened = _opened(before, now, levels)
    overcurrent = np.abs(now.i).max() > 2 * load_a + 2 * levels.least_a
    if opened.any() and not overcurrent:
        return "breaker_opening" if not conducting.any() or opened.all() else "open_pole"
    if not conducting.any() and (np.abs(now.v) < SAG * usual_v).all():
        return "breaker_opening"
    if _grew_unbalanced(before, after, levels, thresholds):
        return "fault"
    # A balanced change with no dip is a load, unless the current leapt and shook the voltage as no load does.
    if levels.healthy_v:
        leapt = overcurrent and np.abs(now.v - before.v).min() > 2 * thresholds.start_voltage_pu * levels.healthy_v
    else:
        leapt = overcurrent and load_a > levels.least_a
    return "fault" if leapt else "switching"


def plainly_faulted(track: Track, levels: Levels, has_v0: bool) -> Flags:
    """The windows that show a fault with nothing to compare them with."""
    v0, v1, v2 = np.abs(sequences(track.v))
    i0, i1, i2 = np.abs(sequences(track.i))
    size_a = np.abs(track.i)
    clean = (track.i_second.max(axis=0) < INRUSH_SECOND_HARMONIC * size_a.max(axis=0)) & (
        size_a.max(axis=0) > 3 * levels.least_a
    )
    closed = size_a > np.maximum(levels.least_a, 0.02 * size_a.max(axis=0))
    if not levels.healthy_v:
        return np.asarray(clean & closed.all(axis=0) & (i2 > 0.6 * i1))
    # Far beyond the 2% that grid codes allow; an unearthed system shows it in V0 alone.
    steady = track.v_misfit.max(axis=0) < 0.1 * np.abs(track.v).max(axis=0)
    unbalanced = steady & (np.maximum(v2, v0 / 2) > 0.08 * v1) & (v1 > 0.3 * levels.healthy_v)
    lowest = np.abs(track.v).argmin(axis=0)[None]
    fed = np.take_along_axis(closed, lowest, axis=0)[0] & clean
    # A dead voltage input is no fault: its phase current would differ from the others, or their voltages rise.
    felt = (np.maximum(i2, i0) > 0.15 * i1) & fed
    # A converter may hide it in the currents, but no VT's failure gives negative sequence without zero sequence.
    between_phases_only = has_v0 & (v2 > 0.2 * v1) & (v0 < 0.3 * v2) & closed.all(axis=0) & clean
    displaced = (v0 > 0.5 * v1) & (v2 < 0.1 * v1)
    # A tree or a fire moves no voltage, but one phase carries more than the others and, unlike a load, keeps gaining.
    low, middle, high = np.sort(size_a, axis=0)
    leaking = clean & closed.all(axis=0) & (high > 1.25 * middle) & (middle < 1.25 * low) & (3 * i0 > 0.2 * high)
    for start, stop in runs(leaking):
        leaking[start:stop] = percentile(i0[(start + stop) // 2 : stop], 50) > 1.25 * i0[start : start + 8].max()
    return np.asarray((unbalanced & (felt | between_phases_only | displaced)) | leaking)


def recovers(before: State, now: State, levels: Levels) -> bool:
    """Whether a dip or an unbalance ends here while current flows, as when a fault is cleared."""
    closed = np.abs(before.i) > max(2 * levels.least_a, OPEN * np.abs(now.i).max())
    dipped = closed & (np.abs(before.v) < SAG * np.abs(now.v))

    def faded(was: Phasors, now: Phasors, least: float) -> bool:
        was_unbalance, unbalance = (np.abs(sequences(phases)[[0, 2]]).max() for phases in (was, now))
        return bool(was_unbalance > max(least, 3 * unbalance))

    in_voltage = faded(before.v, now.v, 0.02 * levels.healthy_v)
    in_current = faded(before.i, now.i, 0.15 * abs(sequences(before.i)[1]))
    return bool(dipped.any() or (closed.all() and (in_voltage or in_current)))


def passes(before: State, during: Track, now: State, levels: Levels) -> bool:
    """Whether a live line's voltage dips, or its current surges, in a window between two that show neither."""
    if np.abs(before.v).min() < DEAD * levels.healthy_v:
        return False  # charging a line draws a surge too
    # A window that is half in a dip shows half of it.
    dip = np.abs(during.v) < (1 + SAG) / 2 * np.minimum(np.abs(before.v), np.abs(now.v))[:, None]
    surge = np.abs(during.i) > 2 * (np.abs([before.i, now.i]).max() + levels.least_a)
    return bool(dip.any() or surge.any())


def short_circuited(track: Track) -> Flags:
    """Balanced, lagging by a line's angle, and beyond any load or reactor. In primary amperes."""
    v1, i1 = sequences(track.v)[1], sequences(track.i)[1]
    lag_deg = np.angle(v1 * i1.conj(), deg=True)
    return np.asarray((np.abs(track.i).min(axis=0) > 1500) & (lag_deg > 55) & (lag_deg < 100))


def severity(track: Track, before: State, levels: Levels) -> Floats:
    """How much of the fault is left at each window, against the first, which must lie in the fault."""
    size_a, load_a = np.abs(track.i), np.abs(before.i)
    closed = size_a > np.maximum(levels.least_a, OPEN * np.maximum(size_a[:, :1], load_a[:, None]) / 2)
    if not closed[:, 0].any():  # seen in the voltages alone
        closed = np.broadcast_to(np.abs(track.v).max(axis=0) > OPEN * levels.healthy_v, closed.shape)
    # An open pole unbalances everything, so only the poles that conducted at first can vouch for unbalance.
    intact = (closed | ~closed[:, :1]).all(axis=0)
    usual_v = levels.healthy_v if np.abs(before.v).min() < DEAD * levels.healthy_v else np.abs(before.v)[:, None]
    sag_v = ((usual_v - np.abs(track.v)) * closed).max(axis=0)
    # Two phases shorted together can stand at any voltage to ground.
    both_closed = closed[[1, 2, 0]] & closed[[2, 0, 1]]
    sag_v = np.maximum(
        sag_v, ((np.min(usual_v) - np.abs(between_phases(track.v)) / np.sqrt(3)) * both_closed).max(axis=0)
    )
    excess_a = (size_a - load_a.max()).max(axis=0)
    signs = [
        (np.maximum(sag_v, _unbalance(track.v, before.v) * intact), 0.02 * levels.healthy_v),
        (np.maximum(excess_a, _unbalance(track.i, before.i) * intact), 0.1 * load_a.max() + levels.least_a),
    ]
    shares = [sign / sign[0] for sign, least in signs if sign[0] > least]
    return np.asarray(np.max(shares, axis=0)) if shares else np.zeros(len(track.time_s))


def spread(earlier: State, now: State, levels: Levels) -> bool:
    """Whether a fault has reached a phase that was healthy, or the ground."""
    was_healthy = np.abs(earlier.v) >= 0.8 * levels.healthy_v
    dipped = np.abs(now.v) <= np.abs(earlier.v) - 0.15 * levels.healthy_v
    share_before, share_now = (
        np.abs(earlier.i) / (np.abs(earlier.i).max() + 1e-9),
        np.abs(now.i) / (np.abs(now.i).max() + 1e-9),
    )
    gained = (np.abs(now.i) > 1.5 * np.abs(earlier.i) + levels.least_a) & (share_now > 0.5)
    if not levels.healthy_v:
        return bool((gained & (share_before < 0.3)).any())
    all_closed = np.abs(now.i).min() > max(levels.least_a, OPEN * np.abs(earlier.i).min())
    grounded = abs(earlier.v.mean()) < 0.02 * levels.healthy_v and abs(now.v.mean()) > 0.08 * levels.healthy_v
    return bool((was_healthy & dipped & gained).any() or (grounded and all_closed))


def is_swinging(track: Track, levels: Levels) -> Flags:
    """The windows in a power swing: balanced currents that swell and shrink smoothly, and the voltage with them."""
    _, i1, i2 = np.abs(sequences(track.i))
    smooth = (i2 < 0.1 * i1) & (track.i_misfit.max(axis=0) < 0.15 * i1) & (i1 > 5 * levels.least_a)
    swinging = smooth & (np.abs(np.gradient(i1) / np.gradient(track.time_s)) > 0.5 * i1)  # half itself a second
    for start, stop in runs(swinging):
        swinging[start:stop] = track.time_s[stop - 1] - track.time_s[start] > 0.06  # a step passes in one window
    return np.asarray(swinging)


def could_be_swing(before: State, now: State, levels: Levels) -> bool:
    """Balanced, and with less of a drop in two cycles than a three-phase fault would give."""
    _, i1, i2 = np.abs(sequences(now.i))
    return bool(i2 < 0.15 * i1 and (np.abs(before.v) - np.abs(now.v)).max() <= 0.3 * levels.healthy_v)


def _unbalance(phases: Phasors, standing: Phasors) -> Floats:
    return np.asarray((np.abs(sequences(phases)) - np.abs(sequences(standing))[:, None])[[0, 2]].max(axis=0))


def _is_inrush(before: State, after: Track, levels: Levels) -> bool:
    """A saturating CT has a second harmonic too, but it comes with a dip and fades within cycles."""
    largest = np.abs(after.i[:, 0]).argmax()
    size_a = np.abs(after.i[largest])
    rich = after.i_second[largest] > INRUSH_SECOND_HARMONIC * size_a
    rose = size_a[0] > np.abs(before.i[largest]) + 2 * levels.least_a
    lasts = size_a[-1] > 0.3 * size_a[0]
    return bool(rose and lasts and rich.all() and np.abs(after.v).min() >= 0.8 * levels.healthy_v)


def _cut_off(before: State, now: State, usual_v: Floats) -> bool:
    """An island's voltage sinks once its supply is cut, but no shallow dip stops the power and shrinks all currents."""
    was_w, is_w = (abs((state.v * state.i.conj()).real.sum()) for state in (before, now))
    return bool(
        is_w < 0.2 * was_w
        and (np.abs(now.i) < np.abs(before.i)).all()
        and (np.abs(now.v) > 0.7 * usual_v).all()
        and np.abs(now.v - before.v).std() < 0.05 * usual_v.min()
    )


def _opened(before: State, now: State, levels: Levels) -> Flags:
    """Poles that opened here, or at the far end, which leaves the line's charging current but no power."""
    was_a, is_a = np.abs(before.i), np.abs(now.i)
    was_w, is_w = np.abs((before.v * before.i.conj()).real), np.abs((now.v * now.i.conj()).real)
    far = (is_w < OPEN * was_w) & (is_a < 0.7 * was_a) & (np.abs(now.v - before.v).max() < 0.2 * levels.healthy_v)
    return np.asarray((was_a > 2 * levels.least_a) & ((is_a < np.maximum(OPEN * was_a, levels.least_a)) | far))


def _grew_unbalanced(before: State, after: Track, levels: Levels, thresholds: Thresholds) -> bool:
    def grew(was: Phasors, now: Phasors, least: float) -> bool:
        was, now = sequences(was)[[0, 2]], sequences(now)[[0, 2]]
        return bool(((np.abs(now - was) > least) & (np.abs(now) > 1.5 * np.abs(was))).any())

    # A change on one phase shows in each sequence as a third of itself.
    least_v = thresholds.start_voltage_pu * levels.healthy_v / 3
    least_a = thresholds.start_current_pu * float(np.abs(before.i).max()) / 3 + levels.least_a
    in_current = grew(before.i, after.i[:, 0], max(least_a, after.i_misfit[:, 0].max() / 3))
    if not levels.healthy_v:
        return in_current
    in_voltage = grew(before.v, after.v[:, 0], max(least_v, after.v_misfit[:, 0].max() / 3))
    return in_voltage or (in_current and grew(before.v, after.v[:, 0], least_v / 4))
