"""Location from both ends, whose clocks are not synchronised.

The voltages that the two ends work out must meet at the fault; before it, they must agree all along the line. The
healthy phases' currents pass through, and the fault path is a resistance. Every error and unknown is a standard
normal, and the fit is the smallest set of them that makes all of that exactly true.
"""

from dataclasses import dataclass, replace

import numpy as np

from faultrec.arrays import Floats, Phasors
from faultrec.location.model import ImpliedImpedance, Profiles
from faultrec.location.two_ended.alignment import AlignedEnds
from faultrec.network.line import LineModel, two_port
from faultrec.signals.measurement import Measurement
from faultrec.symmetrical import FAMILY, SINGLED_OUT, TO_PHASES, TO_SEQUENCES, sequences

SHUNT_ERROR = 0.5  # reactors inside the CTs may cancel most of the line's capacitance
ALIGNMENT_ERROR = 0.002  # radians: the two ends' windows and sampling clocks do not match exactly
RESISTIVE_WITHIN = 0.02  # radians: a fault path has a little inductance, and arcs are unequal
UNMODELLED = 0.0005  # of the signals: transposition is never perfect
FREE = 0.5  # the error given to line data that is to be measured rather than trusted

# Columns of the unknowns; each end then has 24 for its instruments and noise.
_PLACE, _CLOCK, _SHUNT, _ALIGNMENT = range(4)
_Z1, _Z0, _NEAR, _FAR = slice(4, 6), slice(6, 8), slice(8, 32), slice(32, 56)
_STEP = 1e-4


@dataclass(frozen=True, eq=False)
class Fit:
    place_pu: float
    place_error_pu: float  # one standard deviation
    turn: complex  # takes the far end's phasors to this end's clock
    z1: ImpliedImpedance
    z0: ImpliedImpedance
    resistance_ohm: float | None
    misfit: float  # χ² for each degree of freedom


def fit_line(pair: AlignedEnds, line: LineModel, fault_type: str | None, on_line: bool) -> Fit:
    """For a fault off the line, all three currents pass through, and only the clocks and the impedances are found."""
    equations = _Equations(pair, line, fault_type, on_line)
    unknowns, probes = np.zeros(_FAR.stop), np.vstack([np.zeros(_FAR.stop), _STEP * np.eye(_FAR.stop)])
    for _ in range(8):
        residuals, slack = equations.residuals(unknowns + probes)
        jacobian = (residuals[1:] - residuals[0]).T / _STEP
        gain = np.linalg.solve(
            jacobian @ jacobian.T + np.diag(slack**2), np.column_stack([jacobian, jacobian @ unknowns - residuals[0]])
        )
        chi2 = float((jacobian @ unknowns - residuals[0]) @ gain[:, -1])
        move = jacobian.T @ gain[:, -1] - unknowns
        unknowns = unknowns + move
        if abs(move[_PLACE]) < 2e-3 and np.abs(move).max() < 0.2:
            break
    misfit = chi2 / (len(slack) - 1 - on_line)
    # A poor fit means that the errors were understated, so they are scaled up until it is a fair one.
    errors = np.sqrt(np.abs(1 - np.einsum("eu,eu->u", jacobian, gain[:, :-1])) * max(1, misfit))
    z_ohm = equations.impedances(unknowns[None])[0]

    def implied(sequence: int, columns: slice, stated: float) -> ImpliedImpedance:
        return ImpliedImpedance(
            complex(z_ohm[sequence]),
            float(2 * errors[columns].max() * stated * abs(line.z_ohm[sequence] / z_ohm[sequence])),
        )

    place_pu = float(0.5 + unknowns[_PLACE])
    return Fit(
        place_pu=place_pu,
        place_error_pu=float(np.hypot(errors[_PLACE], line.unevenness * place_pu * (1 - place_pu))),
        turn=complex((pair.turn or 1) * np.exp(1j * unknowns[_CLOCK])),
        z1=implied(1, _Z1, line.z1_error),
        z0=implied(0, _Z0, line.z0_error),
        resistance_ohm=equations.resistance_ohm(unknowns) if on_line else None,
        misfit=misfit,
    )


def freed(line: LineModel) -> LineModel:
    return replace(line, z1_error=FREE, z0_error=FREE)


def profiles(pair: AlignedEnds, line: LineModel, fault_type: str | None) -> Profiles:
    """Of the negative sequence, which load leaves alone, or of the positive for a three-phase fault."""
    sequence, place_pu = 1 if fault_type == "ABC" else 2, np.linspace(0, 1, 101)

    def along(m: Measurement, distance_pu: Floats) -> Floats:
        a, b, _ = line.two_port(distance_pu)
        return np.asarray(np.abs(a * sequences(m.v) - b * sequences(m.i))[:, sequence])

    return Profiles(sequence, place_pu, along(pair.near, place_pu), along(pair.far, 1 - place_pu))


class _Equations:
    """Arrays run over (sets of unknowns, sequences or phases)."""

    def __init__(self, pair: AlignedEnds, line: LineModel, fault_type: str | None, on_line: bool) -> None:
        self.pair, self.line, self.fault_type, self.on_line = pair, line, fault_type, on_line
        ends = (pair.near, pair.far)
        self.slack_v = UNMODELLED * max(np.abs(m.dv).max() for m in ends)
        # An untransposed line couples the sequences. The end that feeds less has the longer way, as a rule.
        drop_v = min(np.abs(m.di * line.z_ohm[1]).max() for m in ends)
        self.fault_slack_v = self.slack_v + line.unevenness * drop_v
        self.slack_a = UNMODELLED * max(np.abs(m.i).max() for m in ends) + max(m.levels.least_a for m in ends) / 4

    def impedances(self, unknowns: Floats) -> Phasors:
        z1, z0 = (
            unknowns[:, columns] @ [error, 1j * error]
            for columns, error in ((_Z1, self.line.z1_error), (_Z0, self.line.z0_error))
        )
        return np.asarray(self.line.z_ohm * (1 + np.column_stack([z0, z1, z1])))

    def residuals(self, unknowns: Floats) -> tuple[Floats, Floats]:
        """What should be zero, and how far from it each may be."""
        near, far = self._at_fault(unknowns)
        gap_v, fault_i = near[0] - far[0], (near[1] + far[1] - near[3] - far[3]) @ TO_PHASES.T
        parts = [
            (gap_v, self.fault_slack_v),
            ((near[2] - far[2])[:, 1:2], self.slack_v),
            ((near[3] + far[3])[:, 1:2], self.slack_a),
        ]
        parts += [(healthy, self.slack_a) for healthy in self._passing_through(fault_i)]
        columns = [part(values) for values, _ in parts for part in (np.real, np.imag)]
        slacks = [np.full(values.shape[1], slack) for values, slack in parts for _ in range(2)]
        if self.on_line and self.fault_type:
            loop_v, loop_i = self._loop((near[0] + far[0]) / 2 @ TO_PHASES.T, fault_i)
            columns.append((loop_v * loop_i.conj() / np.abs(loop_i)).imag[:, None])
            slacks.append(RESISTIVE_WITHIN * np.abs(loop_v[:1]) + self.fault_slack_v)
        return np.hstack(columns), np.concatenate(slacks)

    def resistance_ohm(self, unknowns: Floats) -> float | None:
        if self.fault_type is None:
            return None
        near, far = self._at_fault(unknowns[None])
        v, i = (near[0] + far[0]) / 2 @ TO_PHASES.T, (near[1] + far[1]) @ TO_PHASES.T
        loop_v, loop_i = self._loop(v, i)
        if FAMILY[self.fault_type] == "BCG":
            faulted = np.arange(3) != SINGLED_OUT[self.fault_type]
            ohm = v[:, faulted].mean() / i[:, faulted].sum() - loop_v / loop_i / 2
        else:
            ohm = loop_v / loop_i * (2 if FAMILY[self.fault_type] == "BC" else 1)
        return max(float(ohm[0].real), 0.0)

    def _passing_through(self, fault_i: Phasors) -> list[Phasors]:
        if not self.on_line:
            return [fault_i]
        if self.fault_type in (None, "ABC"):
            return []
        singled_out = np.arange(3) == SINGLED_OUT[self.fault_type]
        return [fault_i[:, singled_out != (FAMILY[self.fault_type] == "AG")]]

    def _loop(self, v: Phasors, i: Phasors) -> tuple[Phasors, Phasors]:
        """The voltage across the fault and the current through it."""
        assert self.fault_type
        phase, family = SINGLED_OUT[self.fault_type], FAMILY[self.fault_type]
        weights = {"AG": np.eye(3)[phase], "ABC": TO_SEQUENCES[1]}.get(family, np.roll([0.0, 1, -1], phase))
        return v @ weights, i @ weights

    def _at_fault(self, unknowns: Floats) -> tuple[Phasors, Phasors]:
        """From each end: the sequence V and I at the fault's place, during the fault and before it."""
        place = 0.5 + unknowns[:, _PLACE, None] * self.on_line
        z = self.impedances(unknowns)
        y = np.asarray(1j * self.line.b_s * (1 + SHUNT_ERROR * unknowns[:, _SHUNT, None]), complex)
        turn = (self.pair.turn or 1) * np.exp(1j * unknowns[:, _CLOCK, None])
        late = turn * np.exp(1j * ALIGNMENT_ERROR * unknowns[:, _ALIGNMENT, None])
        near = _carry(self.pair.near, unknowns[:, _NEAR], z * place, y * place)
        far = _carry(self.pair.far, unknowns[:, _FAR], z * (1 - place), y * (1 - place))
        return near, far * np.array([late, late, turn, turn])


def _carry(m: Measurement, errors: Floats, z_ohm: Phasors, y_s: Phasors) -> Phasors:
    vts, cts, v_noise, i_noise = (errors[:, :12] + 1j * errors[:, 12:]).reshape(-1, 4, 3).transpose(1, 0, 2)
    v_gain, i_gain = 1 + vts @ m.vt_errors.T, 1 + cts @ m.ct_errors.T
    phases = np.array(
        [
            m.v * v_gain + m.v_error * v_noise,
            m.i * i_gain + m.i_error * i_noise,
            m.before.v * v_gain,
            m.before.i * i_gain,
        ]
    )
    v, i, before_v, before_i = phases @ TO_SEQUENCES.T
    a, b, c = two_port(z_ohm, y_s)
    drop = b * i + 1j * z_ohm.imag * sequences(m.drift)
    return np.array([a * v - drop, a * i - c * v, a * before_v - b * before_i, a * before_i - c * before_v])
