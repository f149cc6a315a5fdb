"""The conclusion on each fault of a record, with the other ends' records matched to it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from faultrec.conclusion.conclude import conclude
from faultrec.conclusion.joint_view import View, joint_view, line_from, terminals_of
from faultrec.conclusion.model import Conclusion
from faultrec.conclusion.same_event import match_faults
from faultrec.conclusion.terminal_data import TerminalData
from faultrec.end import End
from faultrec.errors import InputError
from faultrec.network.line import model_line

CLOCKS_APART_S = 600  # more than a free-running clock drifts between visits


class Event(NamedTuple):
    conclusions: tuple[Conclusion, ...]  # one for each of the end's trajectories
    far_end: TerminalData | None  # of the main line
    warnings: tuple[str, ...]


def conclude_event(end: End, local: TerminalData, remotes: Sequence[TerminalData]) -> Event:
    """Raises InputError if a remote record is not the same event from another end of the line."""
    terminals = terminals_of(local, remotes)[1:] if remotes else []
    views: list[list[View]] = [[] for _ in local.faults]
    warnings = []
    for remote, terminal in zip(remotes, terminals, strict=True):
        # A weak end may not notice a fault at all, and then the other's record is still evidence.
        if not local.faults:
            warnings.append(f"This end shows no fault, so {remote.path} could not be checked against it.")
        elif not remote.faults and any(other.faults for other in remotes):
            warnings.append(f"{remote.path} shows no fault, so the location does without it.")
        elif isinstance(matched := match_faults(local, remote), str):
            raise _refusal(local, remote, matched)
        elif terminal is None:
            warnings.append(
                f"{remote.path} was not used, since the settings give the line no terminal for it: "
                "describe each tap under [[lines.taps]], and each record's end under [[lines.ends]]."
            )
        else:
            for number, fault in matched.items():
                views[number].append(View(remote, fault))
    faults = tuple(
        conclude(end, number, local, joint_view(View(local, seen), *others) if others else None, bool(remotes))
        for number, (seen, others) in enumerate(zip(local.faults, views, strict=True))
    )
    warnings += _clock_warnings(local, remotes, faults)
    far = model_line(line_from(local, remotes), local.nominal_hz).routes[0].end if remotes else None
    far_end = next((remote for remote, terminal in zip(remotes, terminals, strict=True) if terminal == far), None)
    return Event(faults, far_end, tuple(warnings))


def _clock_warnings(
    local: TerminalData, remotes: Sequence[TerminalData], faults: Sequence[Conclusion]
) -> Iterator[str]:
    both = next((fault.both_ends for fault in faults if fault.both_ends), None)
    for remote in remotes:
        if both and (apart_s := abs(both.clock_offsets_s.get(remote.path, 0))) > CLOCKS_APART_S:
            if not both.fits:
                reason = f"they are {apart_s:.0f} s apart by their clocks, and no line fits them both"
                raise _refusal(local, remote, reason)
            yield f"The two recorders' clocks are {apart_s:.0f} s apart; only the waveforms say that this is one event."


def _refusal(local: TerminalData, remote: TerminalData, reason: str) -> InputError:
    return InputError(f"{local.path} and {remote.path} are not one event from opposite ends of a line: {reason}")
