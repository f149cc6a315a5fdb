"""What one channel measures, and in what unit."""

import re
from dataclasses import replace
from functools import lru_cache

import numpy as np

from faultrec.circuits.vocabulary import QUANTITIES, Quantity, fold, vocabulary, words_of
from faultrec.frozen import frozen
from faultrec.records.model import AnalogChannel, Record

MEGA = 1e6
_LEAST_MEGA = 1e-4  # 100 V or 100 A; below it the channels are idle
_MOST_MEGA = {"voltage": 2.0, "current": 0.3}  # above any grid's peak; as millivolts or milliamperes, mere noise
_ONE_ORDER = 30  # halfway, as a ratio, to the next prefix


@frozen
class Unit:
    quantity: Quantity | None  # None for frequency, power and the like
    size: float = 1.0  # in volts or amperes
    stated: bool = True
    per_unit: bool = False
    rated_in_kilo: bool = False  # "V/kV": the secondary side is in volts and the primary in kilovolts


def units_of(record: Record) -> list[Unit]:
    units = [unit_of(channel) for channel in record.analog]
    if record.format == "PSCAD":  # its meters give kV and kA, and leave the unit blank unless the author fills it in
        return [unit if unit.stated else replace(unit, size=1e3) for unit in units]
    return _with_mega(record, [_like_neighbours(record, units, at) for at in range(len(units))])


def _with_mega(record: Record, units: list[Unit]) -> list[Unit]:
    """Headers are often all in capitals, so only the size of the values tells megavolts from millivolts."""
    for quantity in QUANTITIES:
        milli = {at for at, unit in enumerate(units) if unit.quantity == quantity and unit.size == 1e-3}
        if milli and _LEAST_MEGA < max(_peak(record.analog[at]) for at in milli) < _MOST_MEGA[quantity]:
            units = [replace(unit, size=MEGA) if at in milli else unit for at, unit in enumerate(units)]
    return units


def _like_neighbours(record: Record, units: list[Unit], position: int) -> Unit:
    """A unit that is blank or mistyped is that of the channel beside it, if their values are of one order."""
    unit = units[position]
    if unit.stated or not unit.quantity:
        return unit
    for at in (position + 1, position - 1):
        if 0 <= at < len(units) and units[at].stated and units[at].quantity == unit.quantity:
            own, theirs = _peak(record.analog[position]), _peak(record.analog[at])
            if theirs / _ONE_ORDER < own < theirs * _ONE_ORDER:
                return replace(units[at], stated=False)
    return unit


def _peak(channel: AnalogChannel) -> float:
    return channel.max_abs if channel.max_abs is not None else float(np.nan_to_num(np.abs(channel.values())).max())


def unit_of(channel: AnalogChannel) -> Unit:
    """From the unit field, or else from the name."""
    return _unit_of(channel.unit, channel.id, channel.phase, channel.is_secondary)


@lru_cache(maxsize=1024)  # an audit meets the same labels in each of a recorder's files
def _unit_of(unit: str, label: str, phase: str, is_secondary: bool) -> Unit:
    known = vocabulary()
    text = fold(unit).strip("[]()\"' .")
    sides = [known.units.get(known.unit_qualifier.sub("", side.strip())) for side in text.split("/")]
    if len(sides) == 1 and sides[0]:
        return Unit(*sides[0])
    if len(sides) == 2 and sides[0] and sides[1] and sides[0][0] == sides[1][0]:
        small, large = sorted((sides[0][1], sides[1][1]))
        return Unit(sides[0][0], small if is_secondary else large, rated_in_kilo=large > small)
    if known.other_units.found_in(text):
        return Unit(None)
    name = fold(label)
    quantity = _quantity_named(name) or _quantity_named(fold(phase))
    if known.per_unit.found_in(text):
        return Unit(quantity, per_unit=True)
    return _unit_named(name, quantity) or Unit(quantity, stated=False)


def _quantity_named(name: str) -> Quantity | None:
    known, words = vocabulary(), words_of(name)
    for quantity in QUANTITIES:
        if known.quantity_words[quantity].found_in(" ".join(words)):
            return quantity
    # A short symbol such as "ia" or "ul1" says more than the first letter of a station's name, or a bus's numeral.
    for word in sorted(words, key=lambda word: (len(word) > 3, set(word) == {"i"} and word != words[0])):
        for quantity in QUANTITIES:
            if word[0] in known.letters[quantity]:
                return quantity
    return None


def _unit_named(name: str, quantity: Quantity | None) -> Unit | None:
    """The unit in "VA(kV)" or "IA_kA". Neither the level in "IA 230 kV" nor the phase in "I (A)" is one."""
    for word in reversed(words_of(name)):
        unit = vocabulary().units.get(word)
        if unit and len(word) > 1 and quantity in (None, unit[0]):
            return Unit(*unit)
    bracketed = re.search(r"[(\[]([av])[)\]]$", name)
    if bracketed and vocabulary().units[bracketed[1]][0] == quantity:
        return Unit(quantity)
    return None
