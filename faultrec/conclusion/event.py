"""The conclusion on each fault of a record, with the other ends' records matched to it."""

from collections.abc import Iterator, Sequence
from itertools import compress
from math import remainder
from typing import NamedTuple

import numpy as np

from faultrec.conclusion.conclude import conclude
from faultrec.conclusion.joint_view import View, joint_view, line_from, terminals_of
from faultrec.conclusion.model import Conclusion
from faultrec.conclusion.same_event import match_faults
from faultrec.conclusion.terminal_data import TerminalData, TerminalFault
from faultrec.end import End
from faultrec.errors import InputError
from faultrec.network.line import model_line
from faultrec.settings.layout import LineEnd

CLOCKS_APART_S = 600  # more than a free-running clock drifts between visits
UNNOTICED_DIP = 0.03  # of the healthy voltage: the usual threshold of a start on voltage
# Time zones differ by whole quarter hours, and from UTC by at most 14 h.
ZONE_STEP_S, FARTHEST_ZONE_S, SYNCHRONISED_S = 900, 14.1 * 3600, 1.0


class Event(NamedTuple):
    conclusions: tuple[Conclusion, ...]  # one for each of the end's trajectories
    far_end: TerminalData | None  # of the main line
    warnings: tuple[str, ...]


def conclude_event(end: End, local: TerminalData, remotes: Sequence[TerminalData]) -> Event:
    """Raises InputError if a remote record is not the same event from another end of the line."""
    terminals = terminals_of(local, remotes)[1:] if remotes else []
    routes = model_line(line_from(local, remotes), local.nominal_hz).routes if remotes else ()
    views, warnings = _other_views(local, remotes, terminals, has_taps=len(routes) > 1)
    faults = tuple(
        conclude(end, number, local, joint_view(View(local, seen), *others) if others else None, bool(remotes))
        for number, (seen, others) in enumerate(zip(local.faults, views, strict=True))
    )
    far_end = next((remote for remote, each in zip(remotes, terminals, strict=True) if each == routes[0].end), None)
    return Event(faults, far_end, (*warnings, *_clock_warnings(local, remotes, faults)))


def _other_views(
    local: TerminalData, remotes: Sequence[TerminalData], terminals: Sequence[LineEnd | None], has_taps: bool
) -> tuple[list[list[View]], list[str]]:
    """The remotes' views of each of this end's faults, and a warning for each record that is left out or guessed at."""
    views: list[list[View]] = [[] for _ in local.faults]
    warnings = []
    for remote, terminal in zip(remotes, terminals, strict=True):
        # A weak end may not notice a fault at all, and then the other's record is still evidence.
        if not local.faults:
            warnings.append(f"This end shows no fault, so {remote.path} could not be checked against it.")
        elif not remote.faults and (_is_slight(local) or any(other.faults for other in remotes)):
            warnings.append(
                f"{remote.path} shows no fault, so it could not be checked, and the answer does without it."
            )
        elif isinstance(matched := match_faults(local, remote), str):
            raise _refusal(local, remote, matched)
        elif terminal is None:
            warnings.append(
                f"{remote.path} was not used, since the settings give the line no terminal for it: "
                "describe each tap under [[lines.taps]], and each record's end under [[lines.ends]]."
            )
        else:
            if has_taps and not (remote.line and remote.line.end.listed):
                warnings.append(
                    f"{remote.path} was taken to be from {_terminal_name(terminal)}. "
                    "If it is not, say which end each record is from under [[lines.ends]]."
                )
            for number, fault in matched.items():
                views[number].append(View(remote, fault))
    for others in views:  # a third record that is of no use to the fit must not spoil the other two
        if any(usable := [_can_be_aligned(view.fault) for view in others]):
            warnings += [
                f"{view.terminal.path} lacks voltages or pre-fault data, so the answer does without it."
                for view, fit in zip(others, usable, strict=True)
                if not fit
            ]
            others[:] = compress(others, usable)
    return views, warnings


def _can_be_aligned(fault: TerminalFault) -> bool:
    return bool(fault.measurement.prefault and fault.measurement.levels.healthy_v)


def _is_slight(local: TerminalData) -> bool:
    """Whether another end could well have missed it."""
    seen = (fault.measurement for fault in local.faults)
    return all(np.abs(m.dv).max() < UNNOTICED_DIP * m.levels.healthy_v for m in seen)


def _clock_warnings(
    local: TerminalData, remotes: Sequence[TerminalData], faults: Sequence[Conclusion]
) -> Iterator[str]:
    both = next((fault.both_ends for fault in faults if fault.both_ends), None)
    for remote in remotes:
        if both is None or (apart_s := abs(both.clock_offsets_s.get(remote.path, 0))) <= CLOCKS_APART_S:
            continue
        if apart_s < FARTHEST_ZONE_S and abs(remainder(apart_s, ZONE_STEP_S)) < SYNCHRONISED_S:
            yield f"The two recorders' clocks are {round(apart_s / ZONE_STEP_S) / 4:g} h apart, as in two time zones."
        elif both.fits:
            yield f"The two recorders' clocks are {apart_s:.0f} s apart; only the waveforms say that this is one event."
        else:
            raise _refusal(local, remote, f"they are {apart_s:.0f} s apart by their clocks, and no line fits them both")


def _terminal_name(terminal: LineEnd) -> str:
    return f"the tap {terminal.tap}" if terminal.tap else "the far end of the main line"


def _refusal(local: TerminalData, remote: TerminalData, reason: str) -> InputError:
    return InputError(f"{local.path} and {remote.path} are not one event from opposite ends of a line: {reason}")
