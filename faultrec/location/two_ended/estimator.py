"""Location from any number of terminals, whose clocks are not synchronised.

Each account of the line is fitted with the fault on each leg, and off the line. They are weighed by how probable
they make the records, so that where several fit, the interval covers them all.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from faultrec.arrays import Floats, distinct
from faultrec.frozen import frozen
from faultrec.location.interval import Density
from faultrec.location.two_ended.accounts import Account, Doubt, rival_accounts, stated_accounts
from faultrec.location.two_ended.alignment import AlignedEnds
from faultrec.location.two_ended.equations import Equations
from faultrec.location.two_ended.feeds import impedance_scale
from faultrec.location.two_ended.fit import Fit, fit
from faultrec.location.two_ended.legs import legs_of, through
from faultrec.settings.model import Line

FAIR_MISFIT = 1.0  # under this, no rival to the settings could win enough to make up for its prior
HOPELESS = 30.0  # times the best χ² so far: a fit that starts this badly is not carried on
MOST_DOUBTS = 2  # with more wrong than this, the records are better left unexplained
# Once the settings are wrong, every account is a guess, and the odds between them count only by this power.
AMONG_GUESSES = 0.5
FIT_ANYTHING = {"ratio", "tap", "series_capacitor"}  # they leave so much free that two unrelated faults may fit
NEGLIGIBLE = 1e-4  # a share of the probability
ANGLE_TOLERANCE = 0.05  # radians past a pure reactance, that instruments' errors may take a line's impedance


class Weighed(NamedTuple):
    fit: Fit
    share: float  # of all the probability
    density: Density  # whose mass is 1


@frozen(eq=False)
class Weighing:
    fits: tuple[Weighed, ...]  # the most probable first
    strict_misfit: float  # of the best account that has none of the doubts in `FIT_ANYTHING`

    @property
    def best(self) -> Fit:
        return self.fits[0].fit

    def share(self, test: Callable[[Equations], bool]) -> float:
        return sum(each.share for each in self.fits if test(each.fit.equations))

    @property
    def doubts(self) -> dict[Doubt, float]:
        """The share of each, the most probable first."""
        shares: dict[Doubt, float] = defaultdict(float)
        for each in self.fits:
            for doubt in sorted(each.fit.equations.account.doubts):
                shares[doubt] += each.share
        return dict(sorted(shares.items(), key=lambda each: -each[1]))

    @cached_property
    def densities(self) -> list[Density]:
        """Of the faults that drew current from the line."""
        return [
            density._replace(density=share * density.density)
            for each, share, density in self.fits
            if each.equations.leg.kind != "through"
        ]


def weigh_accounts(
    ends: AlignedEnds, line: Line, fault_type: str | None, internal: float, most_doubts: int = MOST_DOUBTS
) -> Weighing:
    """`internal` is the chance, on other evidence, that the fault drew current which no record accounts for."""
    fits: list[Fit] = []

    def try_all(accounts: Iterable[Account]) -> tuple[Weighed, ...]:
        tried = {each.equations.account for each in fits}
        for account in (account for account in accounts if account not in tried):
            for leg in [*(legs_of(ends, account) if internal else ()), *[through(ends)] * (internal < 1)]:
                hopeless = HOPELESS * min((each.chi2 + each.freedom for each in fits), default=np.inf)
                found = fit(Equations(ends, account, leg, fault_type), hopeless)
                if _is_possible(found) or not fits:
                    fits.append(found)
        return _weighed(fits, internal)

    stated = stated_accounts(ends, line, (fault_type or "G").endswith("G"))
    weighed = try_all(stated)
    for _ in range(most_doubts):
        if weighed[0].fit.misfit > FAIR_MISFIT:
            # What the best account has beyond the plainest may only be standing in for something else.
            bases = stated[0], weighed[0].fit.equations.account
            weighed = try_all(dict.fromkeys(rival for base in bases for rival in rival_accounts(base, ends, line)))
    usual = [each.misfit for each in fits if not each.equations.account.doubts & FIT_ANYTHING]
    return Weighing(weighed, min(usual))


def _is_possible(found: Fit) -> bool:
    """A negative resistance or reactance is no line."""
    equations = found.equations
    angles = np.angle(equations.ends.line.z_ohm * impedance_scale(equations.ends, equations.account, found.unknowns))
    return bool(((angles > 0) & (angles < np.pi / 2 + ANGLE_TOLERANCE)).all())


def _weighed(fits: list[Fit], internal: float) -> tuple[Weighed, ...]:
    # If even the best fit is poor, the errors were understated, and are scaled up until it is a fair one.
    scale = max(1.0, min(each.misfit for each in fits))
    densities, logs = [], []
    for each in fits:
        account, leg = each.equations.account, each.equations.leg
        place_pu = _places(each, scale)
        likelihood = np.exp(-np.maximum(each.chi2_at(place_pu) - each.chi2, 0) / (2 * scale))
        mass = float(np.trapezoid(likelihood, place_pu))
        densities.append(Density(leg.route, place_pu, likelihood / mass))
        chance = 1 - internal if leg.kind == "through" else internal * leg.prior * mass
        logs.append(np.log(account.prior * chance) - each.chi2 / (2 * scale) - each.log_spread)
    shares = np.exp(np.array(logs) - max(logs))
    if fits[shares.argmax()].equations.account.doubts:
        shares **= AMONG_GUESSES
    shares /= shares.sum()
    return tuple(
        Weighed(fits[n], float(shares[n]), densities[n]) for n in np.argsort(-shares) if shares[n] > NEGLIGIBLE
    )


def _places(found: Fit, scale: float) -> Floats:
    """All along the leg, and close together round the best place."""
    leg = found.equations.leg
    error_pu = np.sqrt(scale) / (np.linalg.norm(found.by_place) + 1e-9)
    close_pu = found.place_pu + error_pu * np.sinh(np.linspace(-3, 3, 81))
    places_pu = np.concatenate([np.linspace(leg.start_pu, leg.end_pu, 51), found.nodes_pu, close_pu])
    return distinct(np.clip(places_pu, leg.start_pu, leg.end_pu))
