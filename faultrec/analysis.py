"""The way a record travels, from one end's faults to the whole result."""

from faultrec.conclusion.conclude import conclude
from faultrec.conclusion.disagreement import agrees, explain
from faultrec.conclusion.no_fault import NOT_RULED_OUT, doubt_of_no_fault
from faultrec.conclusion.same_event import Pair, match_faults
from faultrec.conclusion.terminal_data import TerminalData, terminal_data
from faultrec.elements import replay_elements
from faultrec.end import End
from faultrec.errors import InputError
from faultrec.operation import judge_operation
from faultrec.result import Analysis, Fault

CLOCKS_APART_S = 600  # more than a free-running clock drifts between visits
_ONSET_WARNINGS = {
    "unseen": "The fault was there when the data began, at {:.3f} s: it started earlier, and has no pre-fault data.",
    "gradual": "The fault at {:.3f} s grew gradually, so its inception is only approximate.",
}


def analyse(end: End, remote: TerminalData | None = None, local: TerminalData | None = None) -> Analysis:
    """Raises InputError if `remote` is not the same event from the opposite end. `local` saves working it out."""
    local = local or terminal_data(end)
    # A weak end may not notice a fault at all, and then the far end's record is still evidence.
    pairs = match_faults(local, remote) if remote and local.faults else {}
    if isinstance(pairs, str):
        raise _refusal(local, remote, pairs)
    faults = tuple(_fault(end, number, local, remote, pairs.get(number)) for number in range(len(local.faults)))

    warnings = [*end.warnings]
    warnings += [
        _ONSET_WARNINGS[span.onset].format(span.inception_s)
        for span in end.detection.faults
        if span.onset in _ONSET_WARNINGS
    ]
    warnings += [caution.message for fault in faults for caution in fault.cautions]
    if doubt := doubt_of_no_fault(end):
        warnings.append(NOT_RULED_OUT.format(doubt))
    if remote and not faults:
        warnings.append(f"This end shows no fault, so {remote.path} could not be checked against it.")
    both = next((fault.both_ends for fault in faults if fault.both_ends), None)
    if both and (apart_s := abs(both.clock_offset_s or 0)) > CLOCKS_APART_S:
        if not both.fits:
            raise _refusal(local, remote, f"they are {apart_s:.0f} s apart by their clocks, and no line fits them both")
        warnings.append(
            f"The two recorders' clocks are {apart_s:.0f} s apart; only the waveforms say that this is one event."
        )
    return Analysis(
        record=end.record,
        circuit=end.circuit,
        settings=end.settings,
        faults=faults,
        disturbances=end.detection.disturbances,
        operation=judge_operation(end, faults, bool(remote.faults) if remote else None),
        remote=remote.path if remote else None,
        remote_files=remote.files if remote else (),
        warnings=tuple(dict.fromkeys(warnings)),
        no_fault_doubt=doubt,
    )


def _refusal(local: TerminalData, remote: TerminalData | None, reason: str) -> InputError:
    return InputError(
        f"{local.path} and {remote and remote.path} are not one event from opposite ends of a line: {reason}"
    )


def _fault(end: End, number: int, local: TerminalData, remote: TerminalData | None, pair: Pair | None) -> Fault:
    trajectory, settings = end.trajectories[number], end.settings
    elements = replay_elements(trajectory, settings)
    conclusion = conclude(end, number, local, remote, pair)
    agreements = {name: agrees(result, conclusion, settings) for name, result in elements.items()}
    disagreements = {
        name: explain(elements[name], conclusion, local.faults[number].measurement, settings)
        for name, agreement in agreements.items()
        if agreement is False
    }
    return Fault(
        **vars(conclusion), elements=elements, agreements=agreements, disagreements=disagreements, trajectory=trajectory
    )
