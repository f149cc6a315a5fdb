"""One line of a COMTRADE header at a time: its fields, and a channel's line rewritten in the standard's form."""

import math
import re
from typing import NamedTuple, Self

_COMMA = "\0"  # stands for a comma inside a name while `comtrade.Cfg` splits the line
_NUMBER_SPELLING = str.maketrans("–−Dd", "--ee")  # dashes from a word processor, and Fortran's exponent
_PHASE = re.compile(r"[ABCNGRST]{0,2}|L?[123]", re.IGNORECASE)
_SCALE_FIELD = 5  # n, id, phase, circuit, unit, then a, b, skew, min, max, primary, secondary, P or S
_LARGEST_SCALE = 1e100  # keeps a·x + b finite


class Line(NamedTuple):
    number: int
    fields: list[str]  # without empty ones at the end, which spreadsheets add

    @classmethod
    def parse(cls, number: int, text: str) -> Self:
        fields = text.split(",")
        if '"' in text:
            fields = [re.sub(r'^\s*"([^"]*)"\s*$', r"\1", field) for field in fields]
        while fields and not fields[-1].strip():
            fields.pop()
        return cls(number, fields)

    @property
    def has_decimal_commas(self) -> bool:
        """Of an analog channel: more numbers than its revision has, and not a point among them."""
        numbers = [field for field in self.fields[_SCALE_FIELD:] if to_number(field) is not None]
        return len(numbers) > (7 if self.fields[-1].strip().isalpha() else 5) and "." not in "".join(numbers)

    def __str__(self) -> str:
        return f"line {self.number} ({','.join(self.fields)[:80]!r})"


def to_number(text: str) -> float | None:
    try:
        number = float(text)
    except ValueError:
        try:
            number = float(text.translate(_NUMBER_SPELLING))
        except ValueError:
            return None
    return number if math.isfinite(number) else None


def without_commas(field: str) -> str:
    """A field that was set apart by another sign: its comma is a decimal one, or part of a name."""
    is_number = re.fullmatch(r" *[-+]?[\d:]*,\d+(?:[eE][-+]?\d+)? *", field)
    return field.replace(",", "." if is_number else _COMMA)


def restore_commas(text: str) -> str:
    return text.replace(_COMMA, ",")


def analog_line(line: Line, irregular: list[int]) -> str | None:
    """The line with its thirteen fields, or None. Its number is added to `irregular` if its fields are out of place."""
    fields = line.fields
    side = fields[-1].strip().upper()[:1] if len(fields) > 10 else ""
    flagged = side in ("P", "S")
    numeric = fields[:-1] if flagged else fields
    start = _scale_position(numeric, flagged)
    if start is None or (index := _index(fields[0])) is None:
        return None
    numbers = [to_number(field) if field.strip() else 0.0 for field in numeric[start:]]
    a, b, skew, low, high, primary, secondary = [*numbers, *[0.0] * 7][:7]
    if a is None or b is None or skew is None or max(abs(a), abs(b), abs(skew)) > _LARGEST_SCALE:
        return None
    # A decimal comma adds a field and shifts the rest, which then shows in the limits.
    in_order = (low or 0) < (high or 0) or (len(numbers) == 7 and not low and not high and (primary or 0) >= 0)
    if len(numbers) > 5 and not flagged and not in_order:
        return None
    if start != _SCALE_FIELD or len(numbers) > 7:
        irregular.append(line.number)
    optional = [number or 0.0 for number in (low, high, primary, secondary)]
    parts = [index, *_names(fields[1 : start - 1]), fields[start - 1], a, b, skew, *optional, side if flagged else "P"]
    return ",".join(map(str, parts))


def digital_line(line: Line, position: int, analog_count: int) -> str | None:
    """The line with its five fields, or None. The 1991 form has only an index, an id and the normal state."""
    index, rest = _index(line.fields[0]), line.fields[1:]
    # A bare number is a nameless channel only if it continues the count; otherwise it is the line frequency.
    if index is None or (not rest and index not in (position + 1, position + 1 - analog_count)):
        return None
    if len(rest) >= 7 and all(to_number(field) is not None for field in rest[4:7]):
        return None  # an analog channel
    normal = rest.pop().strip() if len(rest) > 1 and rest[-1].strip() in ("0", "1") else "0"
    name, _, circuit = _names(rest)
    return f"{index},{name},,{circuit},{normal}"


def _index(field: str) -> int | None:
    number = to_number(field)
    return int(number) if number is not None and abs(number) < 1e9 else None


def _scale_position(fields: list[str], flagged: bool) -> int | None:
    """Where the scale factor stands: in its place, unless a name holds a comma or a field is left out."""
    for place in [len(fields) - 7] if flagged else range(_SCALE_FIELD, len(fields)):
        if to_number(fields[place]) is not None:
            # Out of its place, a number is the scale only if it follows a unit and not the rest of a number.
            return place if place == _SCALE_FIELD or _is_unit(fields[place - 1], flagged) else None
    return None


def _is_unit(field: str, may_be_blank: bool) -> bool:
    return to_number(field) is None and (may_be_blank or field.strip().isalpha())


def _names(fields: list[str]) -> tuple[str, str, str]:
    """Id, phase and circuit. A comma too many belongs to the id, unless a phase already follows that."""
    fields = [*fields, "", "", ""][: max(3, len(fields))]
    phase_at = 1 if _PHASE.fullmatch(fields[1].strip()) else len(fields) - 2
    return _COMMA.join(fields[:phase_at]), fields[phase_at], _COMMA.join(fields[phase_at + 1 :]).strip(_COMMA)
