"""This end's phasors carried along the whole line, for a fault at each of many places.

Everything is linear, so each voltage and current is a row of columns: its value, what a unit of each unknown current
adds, and what one standard deviation of each error adds. The currents into a tap and into a parallel circuit are
solved from the condition at their far side. The fault's own current is left open, since it depends on the far source.
"""

from typing import NamedTuple

import numpy as np

from faultrec.arrays import Floats, Phasors
from faultrec.frozen import frozen
from faultrec.location.one_ended import tap_source
from faultrec.location.one_ended.phasor_errors import BEFORE, CHANGE
from faultrec.network.asymmetry import COUPLINGS
from faultrec.network.line import LineModel
from faultrec.network.route import Junction, Route, SeriesCapacitor, ShuntReactor, Stretch
from faultrec.network.two_port import uniform_line
from faultrec.settings.layout import MAIN
from faultrec.signals.series_capacitor import REACTANCE_ERROR, measured_capacitor
from faultrec.symmetrical import TO_PHASES, TO_SEQUENCES

# A capacitor whose current nobody measured. Its varistor takes from its reactance and adds resistance, and its gap
# may short it: these are fractions of its reactance.
CONDUCTING, CONDUCTING_ERROR = 0.1 + 0.6j, 0.35
CONDUCTION_OVER_LEVEL = (0.5, 1.5)  # from none to all, by a current that is only a guess, and may have an offset
UNKNOWN_CONDUCTION = 0.6
AERIAL_MUTUAL = 0.03  # of X1: what two circuits on one tower induce in each other's positive sequence
BETWEEN_CIRCUITS = 0.5  # their phases are coupled unevenly too, by about this much of what one circuit's are

VALUE, FAULT, SLIDE, ERRORS = range(4)  # SLIDE: as the fault moves on, for each per unit and each ampere in it
_ZERO = np.array([1, 0, 0])
_ZERO_AND_AERIAL = np.array([_ZERO, 1 - _ZERO]).T


class Path(NamedTuple):
    """Where a fault may be: on a route or past its end, or beside it on the parallel circuit."""

    route: Route
    circuit: int = 0


class Relay(NamedTuple):
    phasors: Phasors  # from `with_errors`
    healthy_v: float
    knows_capacitor: bool
    parallel_di0: tuple[complex, float] | None  # as measured, and its error


@frozen(eq=False)
class Response:
    """Arrays are (places, sequences, columns). The columns from ERRORS on are the errors."""

    fault_v: Phasors
    fault_dv: Phasors  # (places, sequences): less its pre-fault value
    drop_v: Phasors  # (places, sequences): for each per unit, just short of the fault
    bus_dv: Phasors  # at the far bus
    bus_di: Phasors  # arriving there
    load_a: Phasors  # (places,): I1 arriving there before the fault
    parallel_di: Phasors | None  # leaving this bus


def has_parallel(line: LineModel) -> bool:
    """From a tap, the other circuit is out of sight."""
    return line.z0m_ohm is not None and line.routes[0].stretches[0].branch == MAIN


def respond(line: LineModel, path: Path, place_pu: Floats, relay: Relay, far_s: Phasors) -> Response:
    """`far_s` is a usual far source's admittance. It gives the currents that errors in the line data act on."""
    rough = _Sweep(line, path, place_pu, relay, None)
    surplus_a = rough.bus_i[CHANGE] - far_s[:, None] * rough.bus_v[CHANGE]
    fault_i = -surplus_a[..., VALUE] / surplus_a[..., FAULT]
    currents = [each[..., VALUE] + each[..., FAULT] * fault_i for each in rough.unknowns]
    sweep = _Sweep(line, path, place_pu, relay, currents)

    def without_fault_current(row: Phasors) -> Phasors:
        row[..., VALUE] -= row[..., FAULT] * fault_i
        return row[..., : sweep.used]

    fault_v = without_fault_current(sweep.fault_v)
    return Response(
        fault_v=fault_v.sum(axis=0),
        fault_dv=fault_v[CHANGE, ..., VALUE],
        drop_v=sweep.drop_v,
        bus_dv=without_fault_current(sweep.bus_v[CHANGE]),
        bus_di=without_fault_current(sweep.bus_i[CHANGE]),
        load_a=sweep.bus_i[BEFORE, :, 1, VALUE],
        parallel_di=without_fault_current(sweep.unknowns[1][CHANGE]) if has_parallel(line) else None,
    )


class _Sweep:
    """From this end to every other. `v` and `i` are (circuits, states, places, sequences, columns).

    With no `currents`, it only solves for the unknown ones. Given them, it adds the errors too.
    """

    def __init__(
        self, line: LineModel, path: Path, place_pu: Floats, relay: Relay, currents: list[Phasors] | None
    ) -> None:
        self._line, self._path, self._place_pu, self._relay, self._currents = line, path, place_pu, relay, currents
        circuits, taps = 1 + has_parallel(line), len(line.routes) - 1
        measured = relay.phasors if currents else relay.phasors[..., :1]
        self.used = SLIDE + measured.shape[-1]
        capacitors = len({id(each) for route in line.routes for each in route.capacitors})
        errors = (5 + len(COUPLINGS)) * circuits + tap_source.ERRORS * taps + 3 * capacitors * circuits
        # The unknown currents take the last columns.
        self._shape = (2, len(place_pu), 3, self.used + errors * bool(currents) + circuits - 1 + taps)
        self._error_columns: dict[object, slice] = {}
        self._conditions: list[tuple[Phasors, int]] = []
        self.unknowns: list[Phasors] = []
        self._places = {_name(stretch): stretch.short_of(place_pu) for stretch in path.route.stretches}
        self._holder = path.route.stretch_at(place_pu)
        self._on_route = place_pu <= path.route.length_pu + 1e-9

        at_relay = np.zeros((len(measured), *self._shape), complex)
        at_relay[..., [VALUE, *range(ERRORS, self.used)]] = measured[:, :, None]
        self._relay_i, self._capacitor_v, self._drift = at_relay[1:]
        self._fault_i, self.fault_v = self._unknown(FAULT), np.zeros(self._shape, complex)
        self._fault_i[BEFORE] = 0
        self.drop_v = np.zeros(self._shape[1:3], complex)
        i = [at_relay[1], *(self._unknown(-1) for _ in range(1, circuits))]
        v, i_end = self._along(line.routes[0], np.array([at_relay[0]] * circuits), np.array(i))

        past_bus = ~self._on_route[:, None, None]
        self.fault_v += past_bus * v[0]
        self.bus_v, self.bus_i = v[0], i_end.sum(axis=0) - past_bus * self._fault_i
        if circuits > 1:
            self._conditions.append((v[0] - v[1], -1))
        while self._conditions:
            condition, column = self._conditions.pop()
            solution = condition / condition[..., column, None]
            for row in (self.fault_v, self.bus_v, self.bus_i, *self.unknowns, *(each for each, _ in self._conditions)):
                row -= row[..., column, None] * solution

    def _unknown(self, column: int) -> Phasors:
        current = np.zeros(self._shape, complex)
        current[..., column] = 1
        if self._currents:
            current[..., VALUE] = self._currents[len(self.unknowns)]
        self.unknowns.append(current)
        return current

    def _add_errors(self, row: Phasors, cause: object, errors: Phasors) -> None:
        """Errors with one cause share their columns, wherever they act."""
        if cause not in self._error_columns:
            self._error_columns[cause] = slice(self.used, self.used + errors.shape[-1])
            self.used += errors.shape[-1]
        row[..., self._error_columns[cause]] += errors

    def _along(self, route: Route, v: Phasors, i: Phasors) -> tuple[Phasors, Phasors]:
        for part in route.parts:
            if isinstance(part, Stretch):
                v, i = self._stretch(part, v, i)
            elif isinstance(part, ShuntReactor):
                i[0] -= v[0] / (1j * part.x_ohm[:, None])
            elif isinstance(part, SeriesCapacitor):
                v = v - self._capacitor_drop(part, i)
            elif isinstance(part, Junction):
                i[0] -= self._side_current(part.side, v[:1])
        return v, i

    def _stretch(self, stretch: Stretch, v: Phasors, i: Phasors) -> tuple[Phasors, Phasors]:
        before_pu = self._places.get(_name(stretch))
        if before_pu is None:
            return self._carried(stretch, np.array([stretch.length_pu]), v, i)
        v, i = self._carried(stretch, before_pu, v, i)
        circuit = self._path.circuit
        v[0] -= 1j * stretch.z_ohm.imag[:, None] * before_pu[:, None, None] * self._drift
        here = self._on_route & (self._holder == list(self._places).index(_name(stretch)))
        # For each per unit: what the fault's circuit drops in itself, and in the other.
        z_ohm = np.array([stretch.z_ohm, self._line.mutual_ohm(stretch) * _ZERO])[: len(v)]
        z_ohm = z_ohm[::-1] if circuit else z_ohm
        self.fault_v[:, here] = v[circuit][:, here]
        self.drop_v[here] = (z_ohm[:, None] * i[..., VALUE].sum(axis=1)).sum(axis=0)[here]
        i[circuit][:, here] -= self._fault_i[:, here]
        v[:, CHANGE, ..., SLIDE] -= here[:, None] * z_ohm[:, None]
        return self._carried(stretch, stretch.length_pu - before_pu, v, i)

    def _carried(self, stretch: Stretch, length_pu: Floats, v: Phasors, i: Phasors) -> tuple[Phasors, Phasors]:
        line, length = self._line, length_pu[:, None, None]
        z_ohm, y_s = stretch.z_ohm[:, None] * length, 1j * stretch.b_s[:, None] * length
        far_v, far_i = uniform_line(z_ohm, y_s).carry(v, i)
        if len(v) > 1:
            mutual_ohm = line.mutual_ohm(stretch) * length * _ZERO[:, None]
            far_v -= mutual_ohm * (i + far_i)[::-1] / 2
        if not self._currents:
            return far_v, far_i
        flowing = (i[..., :1] + far_i[..., :1]) / 2
        if line.z0_error or line.z1_error:
            self._add_errors(far_v, stretch.kind, z_ohm * flowing * _ZERO_AND_AERIAL * [line.z0_error, line.z1_error])
        self._add_errors(far_i, "susceptance", y_s * v[..., :1] * line.b_error)
        if len(v) > 1:
            doubts_ohm = mutual_ohm * line.z0_error + line.asymmetry * AERIAL_MUTUAL * z_ohm * (1 - _ZERO[:, None])
            self._add_errors(far_v, "mutual", doubts_ohm * flowing[::-1] * _ZERO_AND_AERIAL)
        if line.asymmetry and stretch.kind == "overhead":
            uneven_v = line.asymmetry * z_ohm[:, 1:2].imag * np.einsum("esk,...k->...se", COUPLINGS, flowing[..., 0])
            self._add_errors(far_v, "asymmetry", uneven_v)
            if len(v) > 1:
                self._add_errors(far_v, "between circuits", BETWEEN_CIRCUITS * uneven_v[::-1])
        return far_v, far_i

    def _capacitor_drop(self, capacitor: SeriesCapacitor, i: Phasors) -> Phasors:
        """Circuits side by side are compensated alike."""
        phases_v = capacitor.x_ohm * np.abs(i[..., VALUE].sum(axis=1) @ TO_PHASES.T)  # (circuits, places, phases)
        conducting = np.full(phases_v.shape[:2], UNKNOWN_CONDUCTION)
        if self._currents and capacitor.protective_level_v:
            over_level = np.sqrt(2) * phases_v.max(axis=-1) / capacitor.protective_level_v
            conducting = np.interp(over_level, CONDUCTION_OVER_LEVEL, (0, 1))
        drop_v = -1j * capacitor.x_ohm * i
        drop_v[:, CHANGE] += (conducting * CONDUCTING * capacitor.x_ohm)[..., None, None] * i.sum(axis=1)
        if self._currents:
            errors_v = (REACTANCE_ERROR + conducting[..., None] * CONDUCTING_ERROR) * phases_v
            for circuit, each in enumerate(np.minimum(errors_v, capacitor.protective_level_v or np.inf)):
                self._add_errors(drop_v[circuit, CHANGE], (capacitor, circuit), TO_SEQUENCES * each[:, None])
        if self._relay.knows_capacitor and capacitor is measured_capacitor(self._line) and not self._path.circuit:
            past = capacitor.is_before(self._place_pu)
            charging_v = -1j * capacitor.x_ohm * (i[0] - self._relay_i).sum(axis=0)  # what left on the way there
            drop_v[0, CHANGE, past] = (self._capacitor_v[CHANGE] + charging_v - drop_v[0, BEFORE])[past]
        return np.asarray(drop_v)

    def _side_current(self, side: Route, v: Phasors) -> Phasors:
        column = -len(self.unknowns)
        current, healthy_v = self._unknown(column), self._relay.healthy_v
        end_v, end_i = (each[0] for each in self._along(side, v.copy(), np.array([current])))
        surplus_a = end_i - tap_source.admittance_s(side.tap, healthy_v)[:, None, :, None] * end_v
        injected_a = tap_source.injection_a(side.tap, v[0, ..., VALUE], healthy_v)
        surplus_a[..., VALUE] += injected_a[..., 0]
        if self._currents:
            self._add_errors(surplus_a, side, injected_a[..., 1:])
        self._conditions.append((surplus_a, column))
        return current


def _name(stretch: Stretch) -> tuple[str, tuple[float, float]]:
    """The same on every route that it is part of."""
    return stretch.branch, stretch.branch_km
