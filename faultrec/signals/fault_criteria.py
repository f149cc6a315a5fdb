"""What a change in the phasors looks like: a fault, or something that only resembles one."""

from typing import Literal, NamedTuple

import numpy as np

from faultrec.arrays import Flags, Floats, Phasors
from faultrec.settings.model import Thresholds
from faultrec.signals.phasors import State, Track
from faultrec.symmetrical import sequences

DisturbanceKind = Literal[
    "fault", "leakage", "inrush", "breaker_opening", "open_pole", "energising", "switching", "start_up", "power_swing"
]

SAG = 0.9  # the usual definition of a voltage dip
DEAD = 0.5  # below this share of the healthy voltage, a phase that carries no current is switched off
OPEN = 0.1  # a pole that keeps less of its current than this has opened
INRUSH_SECOND_HARMONIC = 0.15  # the usual setting of a transformer relay's restraint
INRUSH_LEAST_V = 0.8  # of the healthy voltage: energising a transformer seldom dips it further
INRUSH_LASTS = 0.3  # of its first size, 1.5 cycles on: inrush decays over tens of cycles
OVERCURRENT = 2.0  # times the load: a common pickup, clear of load transfers
UNBALANCE_GROWTH = 1.5  # a standing unbalance follows the load, and by less than this
NORMAL_UNBALANCE = 0.02  # negative over positive-sequence voltage: what grid codes allow
ISLAND_POWER = 0.2  # of the power before: no shallow dip cuts it to this
ISLAND_LEAST_V = 0.7  # motors and charge hold an island's voltage above this for two cycles
ALIKE_V = 0.05  # of the voltage: changes that differ by less are the same on every phase
CHARGING_SHARE = 0.7  # of the current before: what is left once the far end opens is taken to be less
OPENING_MOVES_V = 0.2  # of the healthy voltage: more than dropping a line's load moves it


class Levels(NamedTuple):
    """The record's own scale."""

    healthy_v: float  # RMS to ground; 0 without voltages
    least_a: float  # a current under this is noise
    primary: bool = True

    @property
    def clear_a(self) -> float:
        """A current over this is clear of the noise."""
        return 2 * self.least_a

    @property
    def loaded_a(self) -> float:
        """A current over this has an angle that noise moves by only a few degrees."""
        return 5 * self.least_a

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
        gained = np.abs(now.i) > OVERCURRENT * np.abs(before.i) + levels.clear_a
        if (sagging & gained).any():
            return "fault"
        return "energising" if (DEAD * np.abs(now.v) > np.abs(before.v)).any() else None
    if _islanded(before, now, usual_v):
        return "breaker_opening"
    if (sagging & conducting).any():
        return "fault"

    opened = _opened_poles(before, now, levels)
    overcurrent = np.abs(now.i).max() > OVERCURRENT * load_a + levels.clear_a
    if opened.any() and not overcurrent:
        return "breaker_opening" if not conducting.any() or opened.all() else "open_pole"
    if not conducting.any() and (np.abs(now.v) < SAG * usual_v).all():
        return "breaker_opening"
    if _unbalance_starts(before, after, levels, thresholds):
        return "fault"
    # A balanced change with no dip is a load, unless the current leapt and shook the voltage as no load does.
    if levels.healthy_v:
        leapt = overcurrent and np.abs(now.v - before.v).min() > 2 * thresholds.start_voltage_pu * levels.healthy_v
    else:
        leapt = overcurrent and load_a > levels.least_a
    return "fault" if leapt else "switching"


def _is_inrush(before: State, after: Track, levels: Levels) -> bool:
    """A saturating CT has a second harmonic too, but it comes with a dip and fades within cycles."""
    largest = np.abs(after.i[:, 0]).argmax()
    size_a = np.abs(after.i[largest])
    rich = after.i_second[largest] > INRUSH_SECOND_HARMONIC * size_a
    rose = size_a[0] > np.abs(before.i[largest]) + levels.clear_a
    lasts = size_a[-1] > INRUSH_LASTS * size_a[0]
    return bool(rose and lasts and rich.all() and np.abs(after.v).min() >= INRUSH_LEAST_V * levels.healthy_v)


def _islanded(before: State, now: State, usual_v: Floats) -> bool:
    """An island's voltage sinks once its supply is cut, but no shallow dip stops the power and shrinks all currents."""
    was_w, is_w = (abs((state.v * state.i.conj()).real.sum()) for state in (before, now))
    return bool(
        is_w < ISLAND_POWER * was_w
        and (np.abs(now.i) < np.abs(before.i)).all()
        and (np.abs(now.v) > ISLAND_LEAST_V * usual_v).all()
        and np.abs(now.v - before.v).std() < ALIKE_V * usual_v.min()
    )


def _opened_poles(before: State, now: State, levels: Levels) -> Flags:
    """Poles that opened here, or at the far end, which leaves the line's charging current but no power."""
    was_a, is_a = np.abs(before.i), np.abs(now.i)
    was_w, is_w = np.abs((before.v * before.i.conj()).real), np.abs((now.v * now.i.conj()).real)
    far = (
        (is_w < OPEN * was_w)
        & (is_a < CHARGING_SHARE * was_a)
        & (np.abs(now.v - before.v).max() < OPENING_MOVES_V * levels.healthy_v)
    )
    return np.asarray((was_a > levels.clear_a) & ((is_a < np.maximum(OPEN * was_a, levels.least_a)) | far))


def _unbalance_starts(before: State, after: Track, levels: Levels, thresholds: Thresholds) -> bool:
    def grew(was: Phasors, now: Phasors, least: float) -> bool:
        was, now = sequences(was)[[0, 2]], sequences(now)[[0, 2]]
        return bool(((np.abs(now - was) > least) & (np.abs(now) > UNBALANCE_GROWTH * np.abs(was))).any())

    # A change on one phase shows in each sequence as a third of itself.
    least_v = thresholds.start_voltage_pu * levels.healthy_v / 3
    least_a = thresholds.start_current_pu * float(np.abs(before.i).max()) / 3 + levels.least_a
    in_current = grew(before.i, after.i[:, 0], max(least_a, after.i_misfit[:, 0].max() / 3))
    if not levels.healthy_v:
        return in_current
    in_voltage = grew(before.v, after.v[:, 0], max(least_v, after.v_misfit[:, 0].max() / 3))
    return in_voltage or (in_current and grew(before.v, after.v[:, 0], least_v / 4))
