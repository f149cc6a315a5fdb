"""Which of a record's faults are drawn and reported in full, and what belongs to each."""

from bisect import bisect
from collections.abc import Container, Iterable

from faultrec.errors import InputError
from faultrec.phrases import listed
from faultrec.result import Analysis, Fault

MOST_FAULTS = 5  # a fault that evolves, and three recloses onto it


def leading_fault(analysis: Analysis) -> int:
    """The index of the fault on which the outcome rests, or else of the one that matters most."""
    return _by_weight(analysis)[0]


def chosen_faults(analysis: Analysis, numbers: Iterable[int] | None = None, most: int = MOST_FAULTS) -> list[int]:
    """Indices in `Analysis.faults`: of the faults with these numbers, from 1, or else of those that matter most."""
    if numbers is None:
        return sorted(_by_weight(analysis)[:most])
    chosen, count = sorted(set(numbers)), len(analysis.faults)
    if missing := [number for number in chosen if not 1 <= number <= count]:
        raise InputError(f"{analysis.record.path}: there is no fault {missing[0]} to draw: the record has {count}")
    return [number - 1 for number in chosen]


def choice_sentence(analysis: Analysis) -> str | None:
    """Which faults were left out unasked, and how to get them."""
    if len(analysis.faults) <= MOST_FAULTS:
        return None
    numbers = listed(str(index + 1) for index in chosen_faults(analysis))
    return (
        f"Of {len(analysis.faults)} faults, only {numbers} are drawn: the one that the outcome rests on, then those "
        "that opened the breaker, lay on the line, or drew the most current. For others, add --plot-faults with "
        "their numbers, such as 2,7-9, or all."
    )


def near_faults(analysis: Analysis, indices: Container[int], time_s: float) -> bool:
    """Whether the latest fault to have begun by then, or else the first, is one of these. True with no fault."""
    begun = bisect(analysis.faults, time_s, key=lambda fault: fault.inception_s)
    return not analysis.faults or max(begun - 1, 0) in indices


def trips_s(analysis: Analysis) -> list[float]:
    operation = analysis.operation
    times_s = (operation.trip_s, *(opening.trip_s for opening in operation.openings))
    return sorted({time_s for time_s in times_s if time_s is not None})


def stages_of(analysis: Analysis, fault: Fault) -> range:
    """The indices of the faults that evolved into this one, of itself, and of those that it evolved into."""
    faults = analysis.faults
    first = last = faults.index(fault)
    while first and faults[first - 1].trajectory.span.evolves:
        first -= 1
    while last + 1 < len(faults) and faults[last].trajectory.span.evolves:
        last += 1
    return range(first, last + 1)


def _by_weight(analysis: Analysis) -> list[int]:
    operation = analysis.operation
    opened = {opening.fault_index for opening in operation.openings}

    def weight(index: int) -> tuple[bool, bool, bool, float]:
        fault = analysis.faults[index]
        current_a = max(fault.measured.current_a) if fault.measured else 0.0
        return index == operation.fault_index, index in opened, fault.on_line is True, current_a

    return sorted(range(len(analysis.faults)), key=weight, reverse=True)
