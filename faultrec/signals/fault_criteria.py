"""What a change in the phasors looks like: a fault, or something that only resembles one."""

from typing import Literal, NamedTuple

import numpy as np

from faultrec.arrays import Flags, Floats, Phasors
from faultrec.settings.model import Thresholds
from faultrec.signals.phasors import State, Track
from faultrec.symmetrical import sequences

DisturbanceKind = Literal[
    "fault",
    "leakage",
    "inrush",
    "breaker_opening",
    "open_pole",
    "energising",
    "switching",
    "start_up",
    "power_swing",
    "vt_failure",
    "motor_start",
]

SAG = 0.9  # the usual definition of a voltage dip
DEAD = 0.5  # below this share of the healthy voltage, a phase that carries no current is switched off
OPEN = 0.1  # a pole that keeps less of its current than this has opened
INRUSH_SECOND_HARMONIC = 0.15  # the usual setting of a transformer relay's restraint
INRUSH_LEAST_V = 0.8  # of the healthy voltage: energising a transformer seldom dips it further
INRUSH_LASTS = 0.3  # of its first size, 1.5 cycles on: inrush decays over tens of cycles
OVERCURRENT = 2.0  # times the load: a common pickup, clear of load transfers
# Times the load: a motor starts on up to eight times its own, and may be twice the size of all the rest.
BEYOND_LOAD, BEYOND_BALANCED_LOAD = 10.0, 20.0
BEYOND_ANY_LOAD_A = 1500.0  # more than a shunt reactor, or any other load so inductive, draws
FAULT_LAG_DEG = (55, 87)  # a line's angle, lowered by an arc; reactors and charging currents lie beyond
LINE_REACH = 1.2  # of the line's impedance: the usual zone 2, which no load enters
BALANCED = 0.15  # negative over positive sequence change: unequal arcs on three phases stay under this
FAULT_UNBALANCE = 0.08  # of V1: four times what grid codes allow
IDLE_UNBALANCE = 0.05  # of the healthy voltage: with no current to bear it out, less may be an island's or a VT's
ONE_PHASE_ALONE = 3.0  # times the other poles' currents: no load or charging current is so uneven
UNMOVED_I, UNMOVED_V = 0.03, 0.005  # what a load, and a bus, wander in two cycles; any real dip moves both more
LOST_V = 0.1  # of the healthy voltage: what a VT's burden and a parallel line induce in an open circuit
HELD = 0.02  # over a cycle and a half: an open line's voltage rings down, or turns, by more
UNBALANCE_GROWTH = 1.5  # a standing unbalance follows the load, and by less than this
NORMAL_UNBALANCE = 0.02  # negative over positive-sequence voltage: what grid codes allow
ISLAND_POWER = 0.2  # of the power before: no shallow dip cuts it to this
ISLAND_LEAST_V = 0.7  # motors and charge hold an island's voltage above this for two cycles
ALIKE_V = 0.05  # of the voltage: changes that differ by less are the same on every phase
# Of the current before: what is left once the far end opens. It leads, unless reactors cancel most of it.
CHARGING_SHARE, COMPENSATED_SHARE = 0.7, 0.25
CHARGING_POWER = 0.3  # of the reactive power: what losses, and the other phases' coupling, add to it
OPENING_MOVES_V = 0.2  # of the healthy voltage: more than dropping a line's load moves it


class Levels(NamedTuple):
    """The record's own scale."""

    healthy_v: float  # RMS to ground; 0 without voltages
    least_a: float  # a current under this is noise
    primary: bool = True
    line_ohm: float = 0.0  # the size of Z1; 0 if it is not known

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

    def on_line(self, v: Phasors, i: Phasors) -> Flags:
        """Whether the impedance is as low as for a three-phase fault on the line, whichever way the CTs face."""
        v1, i1 = sequences(v)[1], sequences(i)[1]
        reactive = np.abs((v1 * i1.conj()).imag) > np.sin(np.radians(FAULT_LAG_DEG[0] / 2)) * np.abs(v1 * i1)
        return np.asarray(reactive & (np.abs(v1) < LINE_REACH * self.line_ohm * np.abs(i1)))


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
    if (np.abs(before.v) < DEAD * levels.healthy_v).any():
        return _with_a_dead_phase(before, after, levels)
    if _vt_failed(before, now, levels):
        return "vt_failure"

    conducting = np.abs(now.i) > np.maximum(levels.least_a, OPEN * np.abs(before.i))
    usual_v = np.minimum(np.abs(before.v), levels.healthy_v)
    sagging = np.abs(now.v) < SAG * usual_v
    if _islanded(before, now, usual_v):
        return "breaker_opening"
    if (sagging & conducting).any() or (sagging.all() and load_a > levels.clear_a and _held_by_a_source(after, levels)):
        return "fault"

    opened = _opened_poles(before, now, levels)
    overcurrent = np.abs(now.i).max() > OVERCURRENT * load_a + levels.clear_a
    if opened.any() and not overcurrent:
        return "breaker_opening" if not conducting.any() or opened.all() else "open_pole"
    if not conducting.any() and sagging.all():
        return "breaker_opening"
    if beyond_any_load(before, now, levels) or _unbalance_starts(before, after, levels, thresholds):
        return "fault"
    # A balanced change with no dip is a load, unless the current leapt and shook the voltage as no load does.
    if levels.healthy_v:
        shaken = np.abs(now.v - before.v).min() > 2 * thresholds.start_voltage_pu * levels.healthy_v
        shaken = shaken and (np.abs(now.v) < np.abs(before.v)).any()
        leapt = overcurrent and (shaken or bool(short_circuited(now.v, now.i, levels)))
    else:
        leapt = overcurrent and load_a > levels.least_a
    return "fault" if leapt else "switching"


def closed_poles(before: State, now: State, levels: Levels) -> Flags:
    """Those whose current grew as on closing."""
    return np.asarray(np.abs(now.i) > OVERCURRENT * np.abs(before.i) + levels.loaded_a)


def in_open_phase(before: State, now: State, pole: int) -> bool:
    """A fault that the far end feeds beyond an open pole draws the same current through both of the others."""
    one, other = np.delete(now.i - before.i, pole)
    return bool(abs(one - other) < abs(one + other) / 2)


def poles_scattered(before: State, now: State) -> bool:
    """An unbalance that passes within a cycle, with no dip and no more current, is a breaker's poles moving in turn."""
    return bool((np.abs(now.v) >= SAG * np.abs(before.v)).all() and np.abs(now.i).max() <= np.abs(before.i).max())


def beyond_any_load(before: State, now: State, levels: Levels) -> bool:
    """A stiff bus hardly dips, but no load that is switched on is both so large and so inductive, or so uneven."""
    _, di1, di2 = sequences(now.i - before.i)
    load_a = np.abs(before.i).max()
    unbalanced = abs(di2) > BALANCED * abs(di1)
    ratio = BEYOND_LOAD if unbalanced else BEYOND_BALANCED_LOAD
    turn = sequences(before.v)[1] * np.conj(di1)
    leapt = np.abs(now.i).max() > ratio * load_a and np.abs(before.i).min() > levels.loaded_a
    heavy = levels.primary and np.abs(now.i).max() > max(BEYOND_ANY_LOAD_A, OVERCURRENT * load_a)
    uneven = abs(di2) > 2 * BALANCED * abs(di1)
    return bool((heavy and uneven) or (leapt and abs(turn.imag) > abs(turn.real)))


def lags_like_a_fault(now: State, levels: Levels) -> bool:
    return bool(np.abs(now.i).min() > levels.loaded_a and _at_a_lines_angle(now.v, now.i))


def short_circuited(v: Phasors, i: Phasors, levels: Levels) -> Flags:
    """Three phases that draw more than any load or reactor."""
    heavy = levels.primary & (np.abs(i).min(axis=0) > BEYOND_ANY_LOAD_A) & _at_a_lines_angle(v, i)
    return np.asarray(heavy | levels.on_line(v, i))


def _at_a_lines_angle(v: Phasors, i: Phasors) -> Flags:
    """Whichever way the CTs face."""
    lag_deg = np.angle(sequences(v)[1] * sequences(i)[1].conj(), deg=True) % 180
    return np.asarray((lag_deg > FAULT_LAG_DEG[0]) & (lag_deg < FAULT_LAG_DEG[1]))


def _with_a_dead_phase(before: State, after: Track, levels: Levels) -> DisturbanceKind | None:
    """A closing, a fault while a pole is open, or a deep dip that changes."""
    now = after.at(0)
    was_v, is_v, was_a, is_a = np.abs([before.v, now.v, before.i, now.i])
    dead = was_v < DEAD * levels.healthy_v
    # A few counts of noise, or a restrike's spike, is no sinusoid.
    gained = closed_poles(before, now, levels) & (is_a > after.i_misfit[:, 0])
    if dead.all() and (is_v > was_v / SAG).all() and (was_a > 2 * OPEN * is_a).all() and was_a.min() > levels.loaded_a:
        return "switching"  # the dip's end, after which motors draw more for a while
    sagging = is_v < SAG * np.where(dead, levels.healthy_v, np.minimum(was_v, levels.healthy_v))
    carried_on = ~dead & (is_a > np.maximum(0.5 * was_a, levels.loaded_a)) & (is_v < DEAD * was_v)
    alone = is_a > ONE_PHASE_ALONE * max(np.sort(is_a)[1], was_a.max())
    in_service = (is_v > DEAD * levels.healthy_v).all() or (alone & ~dead).any()
    if (sagging & (gained | carried_on)).any() or (in_service and (alone & gained).any()):
        return "fault"
    # With a pole still open, a fault through a resistance shows as one live phase's leap of current.
    leapt = ~dead & (np.abs(now.i - before.i) > was_a.max() + levels.loaded_a)
    if (leapt & (np.abs(now.v - before.v) > NORMAL_UNBALANCE * was_v)).any() and is_a[dead].max() < levels.loaded_a:
        return "fault"
    if (gained.all() and short_circuited(now.v, now.i, levels)) or (
        dead.all() and beyond_any_load(before, now, levels)
    ):
        return "fault"
    return "energising" if ((DEAD * is_v > was_v) & (is_v > LOST_V * levels.healthy_v)).any() else None


def _vt_failed(before: State, now: State, levels: Levels) -> bool:
    """A voltage falls and nothing else notices: not the currents, nor the phases that keep theirs."""
    was_v, is_v, load_a = np.abs(before.v), np.abs(now.v), np.abs(before.i).max()
    lost = is_v < SAG * np.minimum(was_v, levels.healthy_v)
    if not lost.any():
        return False
    turn = np.exp(1j * np.angle(np.vdot(before.i, now.i)))  # of the frequency's drift
    if np.abs(now.i - before.i * turn).max() >= UNMOVED_I * load_a + levels.least_a:
        return False
    others = np.abs(is_v - was_v)[~lost].max(initial=0) < UNMOVED_V * levels.healthy_v
    if np.abs(before.i).min() > levels.loaded_a:
        # Voltages rebuilt from line-to-line ones all move when one fuse blows.
        rebuilt = abs(now.v.mean()) < 1e-6 * levels.healthy_v and is_v.min() < 0.7 * levels.healthy_v
        return bool(abs(turn - 1) < 2 * UNMOVED_I and (others or rebuilt))
    return bool(others and not lost.all() and is_v.min() < DEAD * levels.healthy_v)


def _held_by_a_source(after: Track, levels: Levels) -> bool:
    """A dip that is steady in size and angle is the grid's, however little current flows here."""
    v1 = sequences(after.v)[1]
    lasts = len(set(after.ends.tolist())) == 3
    return bool(lasts and abs(v1[0]) > LOST_V * levels.healthy_v and np.abs(v1 - v1[0]).max() < HELD * abs(v1[0]))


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
    if not (np.abs(now.i) < np.abs(before.i)).all():
        return False
    was_w, is_w = (abs((state.v * state.i.conj()).real.sum()) for state in (before, now))
    return bool(
        is_w < ISLAND_POWER * was_w
        and (np.abs(now.v) > ISLAND_LEAST_V * usual_v).all()
        and np.abs(now.v - before.v).std() < ALIKE_V * usual_v.min()
    )


def _opened_poles(before: State, now: State, levels: Levels) -> Flags:
    """Poles that opened here, or at the far end, which leaves the line's charging current but no power."""
    was_a, is_a = np.abs(before.i), np.abs(now.i)
    was_va, is_va = before.v * before.i.conj(), now.v * now.i.conj()
    no_power = np.abs(is_va.real) < OPEN * np.abs(was_va.real)
    charging = is_a < np.where((is_va.imag < 0) | no_power.all(), CHARGING_SHARE, COMPENSATED_SHARE) * was_a
    # On a lightly loaded line that current may exceed the load, but it lifts its phase's voltage as no fault does.
    moved_a = np.abs(now.i - before.i)
    capacitive = (np.abs(is_va.real) < CHARGING_POWER * -is_va.imag) & (np.abs(is_va.real) < np.abs(was_va.real))
    lifted = capacitive & (np.abs(now.v) > np.abs(before.v)) & (moved_a == moved_a.max())
    far = ((no_power & charging) | lifted) & (np.abs(now.v - before.v).max() < OPENING_MOVES_V * levels.healthy_v)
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
    if np.abs(after.i[:, 0]).max() < levels.clear_a:
        least_v = max(least_v, IDLE_UNBALANCE * levels.healthy_v)
    in_voltage = grew(before.v, after.v[:, 0], max(least_v, after.v_misfit[:, 0].max() / 3))
    return in_voltage or (in_current and grew(before.v, after.v[:, 0], least_v / 4))
