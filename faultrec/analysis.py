"""The way a record travels, from one end's faults to the whole result."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

from faultrec.conclusion.disagreement import agrees, explain
from faultrec.conclusion.event import conclude_event
from faultrec.conclusion.magnitudes import measure_magnitudes
from faultrec.conclusion.model import Conclusion
from faultrec.conclusion.no_fault import NOT_RULED_OUT, doubt_of_no_fault
from faultrec.conclusion.plant_response import Watch, measure_plant
from faultrec.conclusion.terminal_data import TerminalData, terminal_data
from faultrec.elements import replay_elements
from faultrec.elements.schemes import replay_schemes
from faultrec.end import End
from faultrec.operation import judge_operation
from faultrec.operation.digital_channels import TRIP_ROLES
from faultrec.operation.model import Operation
from faultrec.result import Analysis, Fault

_ONSET_WARNINGS = {
    "unseen": "The fault was there when the data began, at {:.3f} s: it started earlier, and has no pre-fault data.",
    "gradual": "The fault at {:.3f} s grew gradually, so its inception is only approximate.",
}


def analyse(end: End, remotes: Sequence[TerminalData] = (), local: TerminalData | None = None) -> Analysis:
    """Raises InputError if a remote is not the same event from another end. `local` saves working it out."""
    local = local or terminal_data(end)
    event = conclude_event(end, local, remotes)
    faults = tuple(_fault(end, number, local, conclusion) for number, conclusion in enumerate(event.conclusions))
    remote = event.far_end
    operation = judge_operation(end, faults, bool(remote.faults) if remote else None)
    faults = tuple(_with_plant(fault, number, local, end, operation) for number, fault in enumerate(faults))

    warnings = [*end.warnings]
    warnings += [
        _ONSET_WARNINGS[span.onset].format(span.inception_s)
        for span in end.detection.faults
        if span.onset in _ONSET_WARNINGS
    ]
    warnings += [caution.message for fault in faults for caution in fault.cautions]
    if doubt := doubt_of_no_fault(end):
        warnings.append(NOT_RULED_OUT.format(doubt))
    return Analysis(
        record=end.record,
        circuit=end.circuit,
        settings=end.settings,
        faults=faults,
        disturbances=end.detection.disturbances,
        operation=operation,
        remote=remote.path if remote else None,
        remotes=tuple(each.path for each in remotes),
        remote_files=tuple(file for each in remotes for file in each.files),
        warnings=tuple(dict.fromkeys([*warnings, *event.warnings])),
        no_fault_doubt=doubt,
    )


def _fault(end: End, number: int, local: TerminalData, conclusion: Conclusion) -> Fault:
    trajectory, seen, settings = end.trajectories[number], local.faults[number], end.settings
    elements = replay_elements(trajectory, settings)
    agreements = {name: agrees(result, conclusion, settings) for name, result in elements.items()}
    disagreements = {
        name: explain(elements[name], conclusion, seen.measurement, settings)
        for name, agreement in agreements.items()
        if agreement is False
    }
    return Fault(
        **vars(conclusion),
        elements=elements,
        agreements=agreements,
        disagreements=disagreements,
        trajectory=trajectory,
        schemes=replay_schemes(trajectory, elements, settings),
        measured=measure_magnitudes(trajectory, seen, end.circuit),
    )


def _with_plant(fault: Fault, number: int, local: TerminalData, end: End, operation: Operation) -> Fault:
    """A plant's response comes last, since what follows a trip is the breaker's doing and not the plant's."""
    trips_s = (operation.trip_s, *(opening.trip_s for opening in operation.openings))
    watch = Watch(
        next_fault_s=min((later.inception_s for later in local.faults[number + 1 :]), default=inf),
        trip_s=min((each for each in trips_s if each is not None and each >= fault.inception_s), default=inf),
        shows_trips=any(role in TRIP_ROLES for role in operation.roles.values()),
    )
    return replace(fault, plant=measure_plant(fault.trajectory, local.faults[number], fault, end.settings, watch))
