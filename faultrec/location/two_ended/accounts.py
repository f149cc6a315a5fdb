"""The accounts of a line that compete to explain its records: as the settings state it, and as they may be wrong."""

from dataclasses import field, replace
from typing import Literal

from faultrec.frozen import frozen
from faultrec.location.two_ended.alignment import AlignedEnds
from faultrec.settings.layout import LineEnd
from faultrec.settings.model import Line

Doubt = Literal["line_data", "ratio", "tap", "series_capacitor", "no_capacitor", "reactors", "standing_fault"]
# What the capacitors did in the fault: as `signals.series_capacitor` followed it from the current, anything in the
# faulted phases, or anything in all three. "absent" is for one that was bypassed all along, or lies behind the VTs.
CapacitorState = Literal["followed", "faulted_phases", "all_phases", "absent"]
# A circuit between the same buses with the stated Z0m, or with a usual one; or any circuit nearby, with any current.
Parallel = Literal["described", "usual", "any"]

CAPACITOR_STATES: dict[CapacitorState, float] = {"followed": 0.85, "faulted_phases": 0.15}
TO_OTHER_BUSES = 0.3  # of parallel circuits
UNSTATED_PARALLEL = 0.2  # about the share of lines that run beside another for most of their way
BEHIND_THE_VTS = 0.5  # relays on compensated lines take their voltage from either side of the bank about as often
ON_BOTH_SIDES = 0.05
UNKNOWN_SECTIONS = 0.05  # the unevenness of a line whose sums are wrong, as they are if a section is left out
DATA_WRONG = 0.1  # impedances are mostly calculated, not measured, and outlive changes to the line
SETTINGS_WRONG = 0.02  # the chance of each other way in which they may be

# How far a phase's asymmetry up to the fault may differ from the rest's, by `Line.transposed`. A transposed line
# changes its phases' places twice, and one of which nothing is said may do so at a few towers.
TWISTS = {True: 0.7, None: 0.3, False: 0.15}


@frozen
class Account:
    prior: float = field(default=1.0, compare=False)
    doubts: frozenset[Doubt] = frozenset()  # what it takes the settings to have wrong, or to leave out
    capacitors: CapacitorState = "faulted_phases"
    capacitors_at: tuple[LineEnd, ...] = ()  # the terminals between which and the fault an undescribed one lies
    tap: bool = False  # an undescribed one, anywhere
    reactors: bool = False  # undescribed ones at the terminals
    parallel: Parallel | None = None
    twist: float = 0.0
    unevenness: float = 0.0  # how far Z1 for each km differs between the two sides of the fault


def stated_accounts(ends: AlignedEnds, line: Line, ground: bool) -> list[Account]:
    """Each way in which the line may have been, if the settings are right."""
    plain = Account(
        tap=line.tapped and len(ends.line.routes) == 1,
        reactors=line.layout is None and line.b1_s is None,
        twist=TWISTS[line.transposed] * bool(ends.line.asymmetry),
        unevenness=ends.line.z1_error * ends.line_stated,
    )
    if line.z0m_ohm:
        accounts = [replace(plain, parallel="described")]
    elif line.parallel_line:
        accounts = _either(replace(plain, parallel="usual"), "any", TO_OTHER_BUSES * ground)
    else:
        accounts = _either(plain, "usual", UNSTATED_PARALLEL * (bool(ends.line.asymmetry) and ends.line_stated))
    if ends.has_capacitor:
        return [
            replace(account, capacitors=state, prior=account.prior * prior)
            for account in accounts
            for state, prior in CAPACITOR_STATES.items()
        ]
    if line.series_capacitor:
        unseen = [replace(account, prior=account.prior * BEHIND_THE_VTS) for account in accounts]
        return [*unseen, *(each for account in unseen for each in _with_capacitor(account, ends))]
    return accounts


def rival_accounts(account: Account, ends: AlignedEnds, line: Line) -> list[Account]:
    """The account with one thing more wrong in each."""
    base = replace(account, prior=account.prior * SETTINGS_WRONG)

    def doubting(doubt: Doubt) -> Account:
        return replace(base, doubts=base.doubts | {doubt})

    wrong_data = replace(doubting("line_data"), twist=1.0, unevenness=UNKNOWN_SECTIONS, reactors=True)
    rivals = [
        replace(wrong_data, prior=account.prior * DATA_WRONG),
        replace(account, parallel="any", prior=account.prior * UNSTATED_PARALLEL * TO_OTHER_BUSES),
        doubting("ratio"),
        doubting("standing_fault"),
    ]
    if not account.reactors:
        rivals.append(replace(doubting("reactors"), reactors=True))
    if not (account.tap or ends.unrecorded):
        rivals.append(replace(doubting("tap"), tap=True))
    if account.capacitors_at or ends.has_capacitor:
        rivals.append(replace(base, capacitors="all_phases"))
    if ends.has_capacitor:
        rivals.append(replace(doubting("no_capacitor"), capacitors="absent"))
    elif not (line.series_capacitor or account.capacitors_at):
        rivals += _with_capacitor(doubting("series_capacitor"), ends)[:-1]
    return rivals


def _either(account: Account, other: Parallel, chance: float) -> list[Account]:
    return [replace(account, prior=1 - chance), replace(account, parallel=other, prior=chance)] if chance else [account]


def _with_capacitor(account: Account, ends: AlignedEnds) -> list[Account]:
    """The current passes through it unchanged, so all that matters is on which side of the fault it lies."""
    terminals = tuple(ends.measurements)
    shares = {(end,): (1 - ON_BOTH_SIDES) / len(terminals) for end in terminals} | {terminals: ON_BOTH_SIDES}
    return [replace(account, capacitors_at=at, prior=account.prior * share) for at, share in shares.items()]
