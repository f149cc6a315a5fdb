"""What a digital channel's name means, by the words and rules of `vocabulary.toml`."""

import re
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from faultrec.circuits.vocabulary import fold

POLE_TAGS = {"pole_a": "A", "pole_b": "B", "pole_c": "C"}
UNKNOWN = "unknown"  # the tag of a word that is not listed

# Patterns are compiled on first use: most records need few of them, and some none.
_CHINESE = "[\u3400-\u9fff]"
_WORD = r"#?\d+|[<>]|[^\W\d_]+"  # "#" marks a number that is only a label
_NOT_BETWEEN_DIGITS = r"(?<!\d) | (?!\d)"
_HUMP = r"(?<=[a-z]{2})(?=[A-Z])|(?<=[а-я]{2})(?=[А-Я])"
_CONTACT_STATES = (" On", " IOn", " Off")  # GE adds one to every name
_AFTER_LATIN, _FIRST_CHINESE = "\u0370", "\u3400"
_LONGEST_ENTRY_WORDS = 3


class Meaning(NamedTuple):
    role: str  # empty when the name says nothing of use
    tags: frozenset[str] = frozenset()
    pole: str | None = None


@lru_cache(maxsize=8192)
def meaning_of(name: str) -> Meaning:
    return _vocabulary(latin_only=name.isascii()).read(name)


class _Vocabulary:
    def __init__(self, data: dict[str, Any], latin_only: bool) -> None:
        def folded(entries: list[str]) -> str:
            return fold("|".join(entry for entry in entries if not latin_only or max(entry) < _AFTER_LATIN))

        self._rules = [
            (rule["role"], [set(tags.split()) for tags in rule["needs"]], set(rule.get("unless", "").split()))
            for rule in data["rules"]
        ]
        self._codes: list[list[str]] = list(data["codes"].values())
        self._coded = [key.split() or [""] for key in data["codes"]]
        self._label = rf"((?:{folded(data['numbered'])})[ _-]|[^\d\s_/-])(?=\d)"
        self._tags: dict[str, list[str]] = defaultdict(list)
        for tag, entries in data["words"].items():
            for entry in filter(None, _joined(folded(entries)).split("|")):
                self._tags[entry].append(tag)
        self._tags[""].append(UNKNOWN)
        self._starts = tuple(entry[:-1] for entry in self._tags if entry.endswith("*"))
        self._ends = tuple(entry[1:] for entry in self._tags if entry.startswith("*"))
        self._chinese = [entry for entry in self._tags if max(entry, default="") >= _FIRST_CHINESE]

    @cached_property
    def _code(self) -> re.Pattern[str]:
        return re.compile("|".join(f"({'|'.join(names)})" for names in self._codes))

    def read(self, name: str) -> Meaning:
        name = name.strip()
        if name.endswith(_CONTACT_STATES):
            name = name.rpartition(" ")[0].rstrip()
        if " " not in name and (code := self._code.fullmatch(name.lower())):
            role, *tags = self._coded[(code.lastindex or 1) - 1]
        else:
            spaced = name if name.isupper() else re.sub(_HUMP, " ", name)
            tags = [tag for entry in self._entries(fold(spaced)) for tag in self._tags[entry]]
            role = self._role(set(tags))
        # A station's or a line's letter comes before the pole's.
        pole = next((POLE_TAGS[tag] for tag in reversed(tags) if tag in POLE_TAGS), None)
        return Meaning(role, frozenset(tags), pole)

    def _role(self, tags: set[str]) -> str:
        fitting = (
            role for role, needs, unless in self._rules if all(map(tags.intersection, needs)) and not tags & unless
        )
        return next(fitting, "") if tags else ""

    def _entries(self, folded: str) -> Iterator[str]:
        """The listed entries in a name, and an empty one for each word that is not listed."""
        marked = re.sub(self._label, r"\1#", folded) if any(map(str.isdigit, folded)) else folded
        has_chinese = max(folded, default="") >= _FIRST_CHINESE
        words = re.findall(_WORD, re.sub(_CHINESE, " ", marked) if has_chinese else marked)
        while words:
            counts = () if words[0].startswith("#") else range(_LONGEST_ENTRY_WORDS, 0, -1)
            phrases = ((count, _joined(" ".join(words[:count]))) for count in counts)
            count, entry = next(((count, phrase) for count, phrase in phrases if phrase in self._tags), (1, ""))
            if entry:
                yield entry
            elif words[0].startswith(self._starts):
                yield max((start for start in self._starts if words[0].startswith(start)), key=len) + "*"
            elif words[0].endswith(self._ends):
                yield "*" + max((end for end in self._ends if words[0].endswith(end)), key=len)
            elif words[0].isalpha():
                yield ""
            del words[:count]
        if has_chinese:
            found = [entry for entry in self._chinese if entry in folded]
            yield from (entry for entry in found if not any(entry in longer for longer in found if longer != entry))
            if set(re.findall(_CHINESE, folded)) - set("".join(found)):
                yield ""


def _joined(words: str) -> str:
    words = words.replace("#", "")
    return re.sub(_NOT_BETWEEN_DIGITS, "", words) if " " in words else words


@cache
def _vocabulary(latin_only: bool) -> _Vocabulary:
    return _Vocabulary(_data(), latin_only)


@cache
def _data() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
