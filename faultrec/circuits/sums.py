"""Currents that the user adds up, such as "IAW+IAX" for a line between two breakers."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from faultrec.arrays import Floats
from faultrec.circuits.named_channels import flipped_positions, positions_of
from faultrec.circuits.scaling import to_primary
from faultrec.circuits.units import unit_of
from faultrec.circuits.vocabulary import fold
from faultrec.records.model import AnalogChannel, Record
from faultrec.settings.model import Wiring


def with_sums(record: Record, wiring: Wiring) -> tuple[Record, Wiring]:
    """Put each sum in the place of its first term, so that positions stay those of the record."""
    names = [name for name in wiring.currents or () if "+" in name]
    known = {fold(channel.id) for channel in record.analog} if names else set()
    names = [name for name in names if fold(name) not in known]
    if not names:
        return record, wiring
    analog, flipped = list(record.analog), flipped_positions(record, wiring)
    for name in names:
        terms = [positions_of(record, term.strip(), "currents")[0] for term in name.split("+")]
        signs = [-1 if at in flipped else 1 for at in terms]
        analog[terms[0]] = _summed(name, [record.analog[at] for at in terms], signs, record.time_s)
    still_reversed = tuple(analog[at].id for at in sorted(flipped) if analog[at] is record.analog[at])
    return replace(record, analog=tuple(analog)), replace(wiring, reversed=still_reversed)


def _summed(name: str, terms: Sequence[AnalogChannel], signs: Sequence[int], time_s: Floats) -> AnalogChannel:
    """In the first term's unit and ratio, and at its sampling instants."""
    sizes = [unit_of(term).size * to_primary(term, unit_of(term)) for term in terms]

    def values() -> Floats:
        total = np.zeros(len(time_s))
        for term, sign, size in zip(terms, signs, sizes, strict=True):
            samples = term.values()
            if term.skew_s != terms[0].skew_s:
                samples = np.interp(time_s + terms[0].skew_s, time_s + term.skew_s, samples)
            total += sign * size / sizes[0] * samples
        return total

    return replace(terms[0], id=name, values=values)
