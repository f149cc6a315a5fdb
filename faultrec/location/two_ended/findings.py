"""What a fit shows beside the place: the line's impedances, and the voltage along it."""

from dataclasses import replace

import numpy as np

from faultrec.location.model import ImpliedImpedance, Profiles
from faultrec.location.two_ended.feeds import impedance_errors, impedance_scale
from faultrec.location.two_ended.fit import Fit
from faultrec.location.two_ended.legs import legs_along
from faultrec.location.two_ended.unknowns import Unknowns
from faultrec.settings.layout import MAIN

FREE = 1.0  # the error, as a logarithm, given to line data that is to be measured rather than trusted
PROFILE_POINTS = 51  # on each leg


def implied_impedances(found: Fit) -> list[ImpliedImpedance | None]:
    """The main line's Z0 and Z1, with the trust in the stated ones taken away. None for one that no line could have."""
    ends, account, unknowns = found.equations.ends, found.equations.account, found.unknowns
    own = unknowns.of_kind("z")
    stated = np.ravel(impedance_errors(ends, account))
    # Each column is how the residuals move with a logarithm of Z's size, with its angle, or with the place.
    slopes = found.slopes[:, own] / stated
    free = slopes if found.equations.leg.kind == "through" else np.column_stack([slopes, found.by_place])
    others = np.eye(len(free)) - found.slopes[:, own] @ found.slopes[:, own].T  # the residuals' covariance without Z
    weighted = np.linalg.solve(others + 1e-12 * np.eye(len(free)), free)
    covariance = np.linalg.inv(free.T @ weighted + np.eye(free.shape[1]) / FREE**2)
    gain = covariance @ weighted.T
    fitted = unknowns.values[0, own] * stated
    # From the fit's own values, so that only a small step is taken to be straight.
    step = -(gain @ (found.left + slopes @ fitted))[:4]
    z_ohm = np.exp(step[::2] + 1j * step[1::2]) * impedance_scale(ends, account, unknowns)[0, :2]
    z_ohm *= sum(part.z_ohm[:2] * part.length_pu for part in ends.stretches if part.branch == MAIN)
    scale = max(1.0, found.misfit)
    variance = covariance.diagonal()[:4]
    systematic = ((gain[:4] @ found.slopes[:, ~own & ~unknowns.of_kind("noise")]) ** 2).sum(axis=1)
    error, repeated = (2 * np.sqrt(each.reshape(2, 2).max(axis=1)) for each in (variance * scale, systematic))
    possible = (z_ohm.real > 0) & (z_ohm.imag > 0)
    return [
        ImpliedImpedance(complex(z_ohm[n]), float(error[n]), float(repeated[n])) if possible[n] else None
        for n in range(2)
    ]


def profiles(found: Fit) -> Profiles | None:
    """Of the negative sequence, which load leaves alone, or of the positive for a three-phase fault.

    They run between the junctions or terminals on either side of the fault. None if nothing beyond it was recorded.
    """
    equations = found.equations
    sequence = 1 if equations.fault_type == "ABC" else 2
    unknowns = Unknowns(np.repeat(found.unknowns.values, PROFILE_POINTS, axis=0), dict(found.unknowns.entries))
    rows = []
    route, own = equations.leg.route, equations.leg
    for leg in legs_along(route):
        if any((leg.start_pu < each.at_pu) != (own.start_pu < each.at_pu) for each in route.junctions):
            continue
        place_pu = np.linspace(leg.start_pu, leg.end_pu, PROFILE_POINTS)
        near, far, *_ = replace(equations, leg=leg).at_fault(unknowns, place_pu)
        if near.v is None or far.v is None:
            return None
        rows.append([place_pu, np.abs(near.v[0, :, sequence]), np.abs(far.v[0, :, sequence])])
    return Profiles(sequence, *np.hstack(rows))
