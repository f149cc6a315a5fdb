"""The conclusion on each fault of a record, with the other ends' records matched to it."""

from collections.abc import Sequence
from typing import NamedTuple

from faultrec.conclusion.conclude import conclude
from faultrec.conclusion.model import Conclusion
from faultrec.conclusion.same_event import match_faults
from faultrec.conclusion.terminal_data import TerminalData
from faultrec.end import End
from faultrec.errors import InputError

CLOCKS_APART_S = 600  # more than a free-running clock drifts between visits


class Event(NamedTuple):
    conclusions: tuple[Conclusion, ...]  # one for each of the end's trajectories
    far_end: TerminalData | None  # of the main line
    warnings: tuple[str, ...]


def conclude_event(end: End, local: TerminalData, remotes: Sequence[TerminalData]) -> Event:
    """Raises InputError if a remote record is not the same event from another end of the line."""
    remote = remotes[0] if remotes else None
    # A weak end may not notice a fault at all, and then the far end's record is still evidence.
    pairs = match_faults(local, remote) if remote and local.faults else {}
    if isinstance(pairs, str):
        raise _refusal(local, remote, pairs)
    faults = tuple(conclude(end, number, local, remote, pairs.get(number)) for number in range(len(local.faults)))
    warnings = []
    if remote and not faults:
        warnings.append(f"This end shows no fault, so {remote.path} could not be checked against it.")
    both = next((fault.both_ends for fault in faults if fault.both_ends), None)
    if both and (apart_s := abs(both.clock_offset_s or 0)) > CLOCKS_APART_S:
        if not both.fits:
            raise _refusal(local, remote, f"they are {apart_s:.0f} s apart by their clocks, and no line fits them both")
        warnings.append(
            f"The two recorders' clocks are {apart_s:.0f} s apart; only the waveforms say that this is one event."
        )
    return Event(faults, remote, tuple(warnings))


def _refusal(local: TerminalData, remote: TerminalData | None, reason: str) -> InputError:
    return InputError(
        f"{local.path} and {remote and remote.path} are not one event from opposite ends of a line: {reason}"
    )
