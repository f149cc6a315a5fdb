"""A coarse look at the waveforms: one phasor a cycle, enough to judge the wiring and no more."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from faultrec.arrays import Flags, Floats, Phasors, distinct
from faultrec.circuits.frequency import nominal_frequency
from faultrec.circuits.names import RESIDUAL, THREE_PHASES, ChannelSet, Terminals
from faultrec.circuits.units import Unit, units_of
from faultrec.circuits.vocabulary import QUANTITIES
from faultrec.frozen import frozen
from faultrec.records.model import Record
from faultrec.symmetrical import sequences

_POINTS = 12  # a cycle; no harmonic below the 11th aliases onto the fundamental
_MOST_CYCLES = 3000
_MOST_PROBES = 8
_FRACTIONS = np.arange(_POINTS) / _POINTS
_FOURIER = np.stack([np.cos(2 * np.pi * _FRACTIONS), -np.sin(2 * np.pi * _FRACTIONS), np.full(_POINTS, 0.5**0.5)], 1)
_FOURIER *= 2**0.5 / _POINTS  # columns: the RMS phasor's two parts, and the mean

# Load on a feeder is seldom more uneven than this; any wiring error gives 1 or more.
_BALANCED = 0.25


def rotation_in(phasors: Phasors, tolerance: float = _BALANCED) -> Floats:
    """For each cycle: 1 if balanced and ABC, -1 if balanced and ACB, else 0."""
    zero, positive, negative = np.abs(sequences(phasors))
    abc, acb = np.maximum(zero, negative) < tolerance * positive, np.maximum(zero, positive) < tolerance * negative
    return np.asarray(abc, np.float64) - np.asarray(acb, np.float64)


def to_phases(terminals: Terminals, rows: Floats, residual_gain: float = 1.0) -> Floats:
    """Phase quantities from what the channels measure, taking any sequence that they do not show as nil."""
    if terminals == THREE_PHASES:
        return rows
    seen = np.zeros((len(terminals) + 1, 3))
    seen[-1] = RESIDUAL not in terminals
    for row, phases in zip(seen, terminals, strict=False):
        row[list(phases)] = 1 / residual_gain if phases == RESIDUAL else (1, -1)[: len(phases)]
    return np.linalg.pinv(seen)[:, :-1] @ rows


@frozen(eq=False)
class Waves:
    """A set's three phases, cycle by cycle: arrays of (3, cycles). Zero where samples are missing."""

    phasors: Phasors  # RMS
    mean: Floats
    power: Floats  # the variance within the cycle

    @cached_property
    def size(self) -> Floats:
        return np.abs(self.phasors)

    @cached_property
    def clean(self) -> Flags:
        """Where a phase is a sinusoid. White noise passes in under one cycle in a thousand."""
        return self.size**2 > 0.8 * self.power

    @cached_property
    def all_clean(self) -> Flags:
        return np.asarray(self.clean.all(axis=0))

    @cached_property
    def live(self) -> bool:
        """Whether the power is at system frequency. Noise puts a fifth there, and inrush over a half."""
        return bool((self.size**2).sum() > 0.4 * self.power.sum() and self.peak > 0.05 * np.abs(self.mean).max())

    @cached_property
    def one_sided(self) -> bool:
        """Whether every phase keeps to one side of zero, with a mean that is not small beside its sinusoid."""
        return bool((np.abs(self.mean.sum(axis=1)) > 0.5 * self.size.sum(axis=1)).all())

    @cached_property
    def is_trend(self) -> bool:
        """RMS values, phasors' parts or direct current, as against an idle input's offset or a wave that has one."""
        if not self.one_sided or self.all_clean.mean() > 0.5:  # a step in a trend may pass for a cycle of a wave
            return False
        if (self.clean & (np.abs(self.mean) < self.size / 2)).all(axis=0).any():  # waves, with RMS in slow sections
            return False
        level = np.abs(self.mean).max(axis=1)
        ripple = np.sqrt(np.sort(self.power, axis=1)[:, self.power.shape[1] // 4])  # in the quieter cycles
        moves = np.ptp(self.mean, axis=1).max() > (0.1 * level.max() if self.live else 0)
        # Even a fully offset wave has only twice as much power in its mean as in its alternating part.
        return bool(moves and (level > 20 * ripple).all() and (self.mean**2).sum() > 5 * self.power.sum())

    @cached_property
    def peak(self) -> float:
        return float(self.size.max(initial=0.0))

    @cached_property
    def rotation(self) -> Floats:
        """As `rotation_in`, in the cycles where all three phases are sinusoids."""
        return rotation_in(self.phasors) * self.all_clean

    @cached_property
    def balanced(self) -> bool:
        return self.live and bool(self.rotation.any())

    @cached_property
    def level(self) -> float:
        """The usual size of the middle phase while energised, which a fault or a dead time does not move."""
        middle = np.sort(np.sort(self.size, axis=0)[1])
        energised = middle[middle >= 0.5 * middle[-1]] if len(middle) else np.zeros(1)
        return float(energised[len(energised) // 2])

    @cached_property
    def drift(self) -> complex:
        """The turn from one cycle to the next that an off-nominal frequency gives."""
        turns = np.sort(np.angle((self.phasors[:, 1:] * self.phasors[:, :-1].conj()).sum(axis=0)))
        return complex(np.exp(1j * turns[len(turns) // 2])) if len(turns) else 1.0

    def change(self, drift: complex) -> Phasors:
        """Each cycle less the last but one, since the cycle between may hold the step itself."""
        known = self.power.max(axis=0) > 0
        now, before = self.phasors[:, 2:], self.phasors[:, :-2]
        return np.asarray((now - before * drift**2) * (known[2:] & known[:-2]))

    @cached_property
    def steps(self) -> Phasors:
        return self.change(self.drift)

    @cached_property
    def sags(self) -> Floats:
        """The largest phase's step in each cycle, over the usual size."""
        return np.asarray(np.abs(self.steps).max(axis=0) / (self.level or np.inf))


class CyclePhasors:
    """The record's channels, each decoded once and only when asked for."""

    def __init__(self, record: Record, given_hz: float | None, flipped: frozenset[int]) -> None:
        self.record = record
        self.units: Sequence[Unit] = units_of(record)
        self._flipped = flipped
        self._probed: dict[int, Floats] = {}
        self._cycles: dict[tuple[int, ...], Floats] = {}
        self._waves: dict[ChannelSet, Waves] = {}
        self.nominal_hz, self.warnings = nominal_frequency(record, given_hz, self._probes())
        self._lay_out_cycles()

    def values(self, position: int) -> Floats:
        """A channel's samples in its own unit, with the sign that the user asked for."""
        values = self._probed[position] if position in self._probed else self.record.analog[position].values()
        return -values if position in self._flipped else values

    def values_like(self, position: int, other: int) -> Floats:
        """A channel's samples at the instants when another was sampled. Only so can the two be combined."""
        time_s, analog, values = self.record.time_s, self.record.analog, self.values(position)
        own_s, wanted_s = analog[position].skew_s, analog[other].skew_s
        return values if own_s == wanted_s else np.interp(time_s + wanted_s, time_s + own_s, values)

    def ids(self, channels: ChannelSet) -> tuple[str, ...]:
        return tuple(self.record.analog[position].id for position in channels.positions)

    def waves(self, channels: ChannelSet) -> Waves:
        """In volts or amperes, on the side of the instrument transformer that the file holds."""
        if channels not in self._waves:
            real, imaginary, mean, power = self._cycles_of(channels.positions)
            if channels.terminals != THREE_PHASES:
                rest = np.maximum(power - real**2 - imaginary**2, 0.0).mean(axis=0)
                real, imaginary, mean = (
                    to_phases(channels.terminals, part, channels.residual_gain) for part in (real, imaginary, mean)
                )
                power = (
                    real**2
                    + imaginary**2
                    + rest / (9 if len(channels.positions) == 1 else 3 if channels.line_to_line else 1)
                )
            self._waves[channels] = Waves(real + 1j * imaginary, mean, power)
        return self._waves[channels]

    def single(self, position: int) -> Waves:
        """One channel, as arrays of (1, cycles)."""
        real, imaginary, mean, power = self._cycles_of((position,))
        return Waves(real + 1j * imaginary, mean, power)

    def with_flipped(self, channels: ChannelSet, position: int) -> Phasors:
        """The set's phasors as they would be with one channel reversed."""
        rows = self._cycles_of(channels.positions) * [[-1 if at == position else 1] for at in channels.positions]
        real, imaginary = (to_phases(channels.terminals, part, channels.residual_gain) for part in rows[:2])
        return real + 1j * imaginary

    def _probes(self) -> Iterator[Floats]:
        for quantity in QUANTITIES:
            positions = [at for at, unit in enumerate(self.units) if unit.quantity == quantity]
            for position in positions[:: max(1, len(positions) // _MOST_PROBES)]:
                self._probed[position] = self.record.analog[position].values()
                yield self._probed[position]

    def _lay_out_cycles(self) -> None:
        """Choose the cycles to look at, and the two samples on either side of each of their points."""
        time_s, period_s = self.record.time_s, 1 / self.nominal_hz
        count = int((time_s[-1] - time_s[0]) / period_s + 1 / _POINTS)
        cycles = np.arange(min(count, _MOST_CYCLES), dtype=np.float64)
        if count > _MOST_CYCLES:  # keep every cycle near the trigger, and spread the rest
            half = _MOST_CYCLES // 2
            first = min(max(int((self.record.trigger_s or 0.0) / period_s) - half // 4, 0), count - half)
            cycles = distinct(np.append(cycles[:half] + first, np.linspace(0, count - 1, half).round()))
        grid = time_s[0] + (cycles[:, None] + _FRACTIONS) * period_s
        after = time_s[1:-1].searchsorted(grid, side="right") + 1
        step_s = time_s[after] - time_s[after - 1]
        fast = (step_s < period_s / 2.9).all(axis=1)  # three samples a cycle still show a sinusoid
        self.too_slow = bool(count) and not fast.any()
        self._around = after[fast] - np.array([1, 0])[:, None, None]
        self._share = (grid[fast] - time_s[self._around[0]]) / step_s[fast]

    def _cycles_of(self, positions: tuple[int, ...]) -> Floats:
        """The phasors' real and imaginary parts, the means and the variances: (4, channels, cycles)."""
        if positions not in self._cycles:
            ends = np.array([self.values(position)[self._around] for position in positions])
            before, after = ends[:, 0], ends[:, 1]
            sizes = np.array([self.units[position].size for position in positions])[:, None, None]
            rows = np.empty((4, *before.shape[:2]))
            with np.errstate(invalid="ignore", over="ignore"):
                points = (before + (after - before) * self._share) * sizes
                level = points[..., 0].copy()
                points -= level[..., None]  # so that a constant gives exactly nothing
                rows[:3] = (points @ _FOURIER).transpose(2, 0, 1)
                rows[3] = np.vecdot(points, points) / _POINTS - rows[2] ** 2
                rows[2] += level
            rows[:, ~(rows[3] < 1e60)] = 0.0  # missing, or no measurement at all
            if any(skews_s := [self.record.analog[position].skew_s for position in positions]):
                turned = (rows[0] + 1j * rows[1]) * np.exp(-2j * np.pi * self.nominal_hz * np.array(skews_s))[:, None]
                rows[:2] = turned.real, turned.imag
            self._cycles[positions] = rows
        return self._cycles[positions]
