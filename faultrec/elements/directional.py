"""The conventional directional elements: the three sequence angles and the incremental one."""

from functools import reduce

import numpy as np

from faultrec.arrays import Floats
from faultrec.elements.inputs import (
    degrees_from,
    healthy_volts,
    line_angle_deg,
    need_prefault,
    need_voltages,
    need_zero_sequence,
    noise_a,
    remembered_v1,
)
from faultrec.elements.model import Block, Element, Quantity, Sector, Trace, sector_of, trace
from faultrec.settings.model import Settings, Thresholds
from faultrec.signals.trajectory import Trajectory

COLLAPSED = 0.1  # under this share of its pre-fault value, V1 is mostly arc voltage and VT error


def sectors(line_deg: float, thresholds: Thresholds) -> tuple[Sector, Sector]:
    """Where the current's angle lies against its polarising voltage."""
    if thresholds.directional_sectors == "paper":
        return Sector("forward", -line_deg, 0), Sector("reverse", line_deg, 180)
    half = thresholds.directional_half_width_deg
    return Sector("forward", -line_deg - half, -line_deg + half), Sector(
        "reverse", 180 - line_deg - half, 180 - line_deg + half
    )


def positive_sequence(fault: Trajectory, settings: Settings) -> Trace:
    need_voltages(fault)
    healthy_v, i1 = healthy_volts(fault), fault.i[1]
    polarising = np.where(np.abs(fault.v[1]) < COLLAPSED * healthy_v, remembered_v1(fault), fault.v[1])
    blocks = [
        (
            np.abs(i1) <= np.maximum(3 * fault.track.i_misfit.min(axis=0), 0.02 * np.abs(fault.i).max(axis=0)),
            "I1 is too small",
        ),
        (np.abs(polarising) <= settings.thresholds.min_sequence_voltage * healthy_v, "V1 is too small"),
    ]
    return _directed(
        "phi1_deg", degrees_from(polarising, i1), sectors(line_angle_deg(settings), settings.thresholds), blocks
    )


def negative_sequence(fault: Trajectory, settings: Settings) -> Trace:
    return _unbalanced(fault, settings, 2)


def zero_sequence(fault: Trajectory, settings: Settings) -> Trace:
    need_voltages(fault)
    need_zero_sequence(fault.waveforms.has_v0, fault.waveforms.has_i0)
    return _unbalanced(fault, settings, 0)


def incremental(fault: Trajectory, settings: Settings) -> Trace:
    """Forward if Re(ΔV1 / (ΔI1·Z1)) < 0."""
    need_voltages(fault)
    load_a = np.abs(need_prefault(fault).i).max()
    dv1, di1 = fault.dv[1], fault.di[1]
    angle = degrees_from(di1 * np.exp(1j * np.radians(line_angle_deg(settings))), dv1)
    # Changes of a few tenths of a per cent come from the frequency's drift alone.
    blocks = [
        (np.abs(di1) <= max(0.01 * load_a, noise_a(fault)), "ΔI1 is too small"),
        (np.abs(dv1) <= 0.002 * healthy_volts(fault), "ΔV1 is too small"),
    ]
    return _directed("angle_deg", angle, (Sector("forward", 90, 270), Sector("reverse", -90, 90)), blocks)


def _unbalanced(fault: Trajectory, settings: Settings, sequence: int) -> Trace:
    need_voltages(fault)
    v, i, thresholds = fault.v[sequence], fault.i[sequence], settings.thresholds
    least_a = np.maximum(thresholds.min_sequence_current * np.abs(fault.i[1]), noise_a(fault))
    blocks = [
        (np.abs(i) <= least_a, f"I{sequence} is too small"),
        (np.abs(v) <= thresholds.min_sequence_voltage * healthy_volts(fault), f"V{sequence} is too small"),
    ]
    line_deg = line_angle_deg(settings, zero_sequence=sequence == 0)
    return _directed(f"phi{sequence}_deg", degrees_from(-v, i), sectors(line_deg, thresholds), blocks)


def _directed(key: str, angle_deg: Floats, zones: tuple[Sector, Sector], blocks: list[Block]) -> Trace:
    blind = reduce(np.logical_or, [where for where, _ in blocks])
    return trace({key: np.where(blind, np.nan, angle_deg)}, sector_of(angle_deg, zones), blocks, sectors={key: zones})


INCREMENTAL = Element("incremental", "direction", False, (Quantity("angle_deg", "∠ΔV1−∠(ΔI1·Z1)", "°"),), incremental)
POSITIVE = Element("positive_sequence", "direction", False, (Quantity("phi1_deg", "φ1", "°"),), positive_sequence)
NEGATIVE = Element("negative_sequence", "direction", False, (Quantity("phi2_deg", "φ2", "°"),), negative_sequence)
ZERO = Element("zero_sequence", "direction", False, (Quantity("phi0_deg", "φ0", "°"),), zero_sequence)
