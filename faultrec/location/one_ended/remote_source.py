"""What may lie beyond the far bus, and in the fault, before the record is looked at."""

import numpy as np

from faultrec.arrays import Floats, Phasors
from faultrec.frozen import frozen
from faultrec.settings.model import Line, Source
from faultrec.signals.measurement import Measurement

UNKNOWNS = 6  # in this order, and each a function of a standard normal
GROUND_LOG_OHM, ARC_LOG_OHM, Z1_LOG_OHM, Z1_ANGLE, Z0_LOG_OHM, Z0_ANGLE = range(UNKNOWNS)

USUAL_SHORT_CIRCUIT_A = 10_000.0  # transmission buses lie between about 2 and 50 kA
FULL_RESPONSE_PU = 0.25  # grid codes ask a converter for 2 to 6 times the dip, up to its limit
BUS_PU = 0.002  # the far substation, where all its bays and the first spans of its lines lie
BUS_FAULTS = 0.06  # there, for each fault on this line
NEXT_LINE_ERROR = 0.25  # past the far bus, impedances are only like this line's
TAIL = 0.5  # makes three standard deviations reach as far as four: odd networks exist


@frozen(eq=False)
class RemoteSources:
    """Rival accounts of the far source, one a row."""

    probability: Floats
    centre: Floats  # (accounts, unknowns)
    spread: Floats
    passive: Floats  # 1 where it answers ΔV1 and V2 as an impedance, 0 where it sets its own current
    stray_share: Floats  # how far its I1 and I2 may stray from an impedance's, as a fraction
    stray_a: Floats  # and in amperes, once the dip is deep enough to call for all of it
    full_response_v: float
    reactive_a: float  # what a plant there is expected to give in such a dip

    def values(self, normals: Floats) -> tuple[Floats, Floats]:
        """The heavy-tailed unknowns that standard normals, (accounts, places, unknowns), stand for, and the slopes."""
        centre, spread = self.centre[:, None], self.spread[:, None]
        return centre + spread * np.sinh(TAIL * normals) / TAIL, spread * np.cosh(TAIL * normals)


def remote_sources(m: Measurement, line: Line, source: Source, converter_here: bool) -> RemoteSources:
    # In secondary ohms there is no scale but the line's own.
    ohm = 1.0 if line.primary else abs(line.z1_ohm) / 30
    z1_ohm = m.levels.healthy_v / USUAL_SHORT_CIRCUIT_A if line.primary else abs(line.z1_ohm) / 2
    usual = np.array(
        [
            (np.log(5 * ohm), 1.4),  # tower footings give a few ohms, trees and fires a hundred
            (np.log(1 * ohm), 1.2),  # an arc drops about 1.5 kV a metre
            (np.log(z1_ohm), 0.9),
            (np.radians(82), np.radians(4)),  # X/R from about 4 to 30
            (np.log(1.3 * z1_ohm), 1.0),
            (np.radians(80), np.radians(5)),
        ]
    )
    plant = usual.copy()  # its zero sequence is one transformer's: larger, and nearly lossless
    plant[Z0_LOG_OHM], plant[Z0_ANGLE] = (np.log(3 * z1_ohm), 1.1), (np.radians(86), np.radians(2.5))
    for table in (usual, plant):
        for known, size, angle in ((source.z1_ohm, Z1_LOG_OHM, Z1_ANGLE), (source.z0_ohm, Z0_LOG_OHM, Z0_ANGLE)):
            if known:  # switching changes a source's size far more than its angle
                table[size], table[angle] = (np.log(abs(known)), source.error / 2), (np.angle(known), source.error / 10)
    if source.kind == "none" and not source.z0_ohm:
        plant[Z0_LOG_OHM] = np.log(10 * z1_ohm), 2.0  # a load's transformer, which may or may not be earthed

    # A plant that is the far end's only source carried the load, and gives little more than its rating.
    limit_a = source.current_limit_a or 1.5 * m.load_a + 0.03 * m.levels.healthy_v / z1_ohm
    importing = (m.before.v * m.before.i.conj()).real.sum() <= 0
    # Rows: a grid far from any generator; one with generators or converters near; converters or load alone.
    if source.kind == "synchronous" or (source.z1_ohm and source.kind is None):
        probability = [0.6, 0.4, 0.0]
    elif source.kind:
        probability = [0.0, 0.0, 1.0]
    elif converter_here and not importing:
        probability = [0.6, 0.35, 0.05]  # something there took the plant's power and gave it a voltage to follow
    else:
        probability = [0.45, 0.35, 0.2]
    rows = np.flatnonzero(probability)
    tables = np.array([usual, usual, plant])[rows]
    return RemoteSources(
        probability=np.array(probability)[rows],
        centre=tables[..., 0],
        spread=tables[..., 1],
        passive=np.array([1.0, 1.0, 0.0])[rows],
        stray_share=np.array([0.01, 0.1, 0.0])[rows],  # a generator's Z1 grows past its Z2 within cycles
        stray_a=np.array([0.0, 0.2, 0.7])[rows] * limit_a,
        full_response_v=FULL_RESPONSE_PU * m.levels.healthy_v,
        reactive_a=0.5 * limit_a if importing or source.kind == "converter" else 0.0,
    )


def place_prior(place_pu: Floats) -> Floats:
    """Even along the line. Past it, as likely in all, but ever less so: distant faults seldom trigger a recorder."""
    at_bus = (place_pu > 1) & (place_pu < 1 + BUS_PU)
    return np.asarray(1 / np.maximum(place_pu, 1) ** 2 + at_bus * BUS_FAULTS / BUS_PU)


def fault_resistances(values: Floats) -> tuple[Floats, Floats]:
    """To ground and of the arc, each (..., 1, 1), to scale a boundary's rows."""
    return np.exp(values[..., GROUND_LOG_OHM, None, None]), np.exp(values[..., ARC_LOG_OHM, None, None])


def source_impedances(values: Floats) -> Phasors:
    """Z0, Z1 and Z2 of the far source, (..., 3)."""
    sizes, angles = [Z0_LOG_OHM, Z1_LOG_OHM, Z1_LOG_OHM], [Z0_ANGLE, Z1_ANGLE, Z1_ANGLE]
    return np.asarray(np.exp(values[..., sizes] + 1j * values[..., angles]))
