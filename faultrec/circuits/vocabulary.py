"""The words of `vocabulary.toml`, ready to match."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple

Quantity = Literal["voltage", "current"]
QUANTITIES: tuple[Quantity, ...] = ("voltage", "current")

_LOOKALIKES = str.maketrans("авс", "abc")
_CHINESE = "\u3400-\u9fff"
_LETTER = rf"[^\W\d_{_CHINESE}]"
_LEVEL = re.compile(r"([0-9]+)(?:[.,][0-9]+)? ?(?:kv|кb)")
_WORD = re.compile(r"[^\W_]+")


def fold(text: str) -> str:
    """Text without the differences that carry no meaning in a channel's name."""
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(text.casefold().translate(_LOOKALIKES).split())


def words_of(folded: str) -> list[str]:
    """The words of a folded name. A voltage level is a word of its own, such as "220kv"."""
    if not folded.isascii():  # so wide a range is slow to compile
        folded = re.sub(f"[{_CHINESE}]+", r" \g<0> ", folded)
    return _WORD.findall(_LEVEL.sub(r" \1kv ", folded))


class Words:
    """Regular expressions for whole words, compiled on first use."""

    def __init__(self, entries: Iterable[str]) -> None:
        # Chinese has no spaces between words.
        anywhere = [entry for entry in entries if entry[0] >= _CHINESE[0]]
        whole = "|".join(fold(entry) for entry in entries if entry not in anywhere)
        self._source = "|".join([rf"(?<![^ ])(?:{whole})(?![^ ])", *anywhere])

    def found_in(self, spaced: str) -> bool:
        return bool(spaced) and re.search(self._source, spaced) is not None

    def removed_from(self, spaced: str) -> str:
        return re.sub(self._source, " ", spaced) if spaced else ""


class Vocabulary(NamedTuple):
    alphabets: tuple[tuple[str, ...], ...]
    backward_pairs: tuple[str, ...]
    marks: frozenset[str]  # every symbol of every alphabet
    pair_marks: frozenset[str]  # "ab", "23" and so on
    before_mark: re.Pattern[str]  # what ends just before a phase's symbol: "i", "u_l", "phase "
    after_mark: re.Pattern[str]
    letters: Mapping[Quantity, str]
    quantity_words: Mapping[Quantity, Words]
    filler: Words  # words for a quantity or for "phase", which tell no circuit from another
    units: Mapping[str, tuple[Quantity, float]]
    unit_qualifier: re.Pattern[str]
    per_unit: Words
    other_units: Words
    roles: Mapping[str, Words]
    residual: Words
    sensitive: Words
    parallel: Words
    circuit_marks: Words
    sides: Mapping[str, Words]
    beside_plain: frozenset[str]
    two_breakers: tuple[str, ...]


@cache
def vocabulary() -> Vocabulary:
    data = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    alphabets = tuple(tuple(map(fold, alphabet)) for alphabet in data["phases"]["alphabets"])
    letters = "".join(data[quantity]["letters"] for quantity in QUANTITIES)
    phase = "|".join(map(fold, data["phases"]["words"]))
    filler = [*data["phases"]["words"], *data["voltage"]["words"], *data["current"]["words"], f"[{letters}]", "kv|ka"]
    return Vocabulary(
        alphabets=alphabets,
        backward_pairs=tuple(data["phases"]["backward_pairs"]),
        marks=frozenset(mark for alphabet in alphabets for mark in alphabet),
        pair_marks=frozenset(x + y for marks in alphabets for x in marks for y in marks if x != y and len(x + y) == 2),
        before_mark=re.compile(rf"(?<!{_LETTER})(?:[{letters}][ _-]?l?|l|[{letters}]?(?:{phase})[ _.-]?)$"),
        after_mark=re.compile(rf"[ _-]?(?:{phase})(?!{_LETTER})"),
        letters={quantity: data[quantity]["letters"] for quantity in QUANTITIES},
        quantity_words={quantity: Words(data[quantity]["words"]) for quantity in QUANTITIES},
        filler=Words(filler),
        units={fold(unit): (q, float(size)) for q in QUANTITIES for unit, size in data[q]["units"].items()},
        unit_qualifier=re.compile(rf"[ _.(-]*(?:{'|'.join(map(fold, data['units']['qualifiers']))})[.)]*$"),
        per_unit=Words(data["units"]["per_unit"]),
        other_units=Words(data["units"]["other"]),
        roles={role: Words(entries) for role, entries in data["roles"].items()},
        residual=Words(data["residual"]["words"]),
        sensitive=Words(data["residual"]["sensitive"]),
        parallel=Words(data["residual"]["parallel"]),
        circuit_marks=Words(data["residual"]["circuit_marks"]),
        sides={side: Words(entries) for side, entries in data["sides"].items()},
        beside_plain=frozenset(data["inputs"]["beside_plain"]),
        two_breakers=tuple(data["inputs"]["two_breakers"]),
    )
