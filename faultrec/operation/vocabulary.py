"""What a digital channel's name means, by the words and rules of `vocabulary.toml`."""

import re
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

from faultrec.circuits.vocabulary import fold

POLE_TAGS = {"pole_a": "A", "pole_b": "B", "pole_c": "C"}

_CHINESE = "\u3400-\u9fff"
_WORD = re.compile(rf"#?\d+|[<>]|[^\W\d_{_CHINESE}]+")  # "#" marks a number that is only a label
_NOT_BETWEEN_DIGITS = re.compile(r"(?<!\d) | (?!\d)")
_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[а-я]{2})(?=[А-Я])")
_CONTACT_STATE = re.compile(r"\s+(?:I?On|Off)$")  # GE adds it to every name
_LONGEST_ENTRY_WORDS = 3


@dataclass(frozen=True)
class Meaning:
    role: str  # empty when the name says nothing of use
    tags: frozenset[str] = frozenset()
    pole: str | None = None


@lru_cache(maxsize=8192)
def meaning_of(name: str) -> Meaning:
    return _vocabulary().read(name)


class _Vocabulary:
    def __init__(self, path: Path) -> None:
        data = tomllib.loads(path.read_text(encoding="utf-8"))
        self._rules = [
            (rule["role"], [set(tags.split()) for tags in rule["needs"]], set(rule.get("unless", "").split()))
            for rule in data["rules"]
        ]
        self._code = re.compile("|".join(f"({'|'.join(names)})" for names in data["codes"].values()))
        self._coded = [key.split() or [""] for key in data["codes"]]
        self._label = re.compile(rf"((?:{fold('|'.join(data['numbered']))})[ _-]|[^\d\s_/-])(?=\d)")
        self._tags: dict[str, list[str]] = defaultdict(list)
        for tag, entries in data["words"].items():
            for entry in _joined(fold("|".join(entries))).split("|"):
                self._tags[entry].append(tag)
        self._starts = tuple(entry[:-1] for entry in self._tags if entry.endswith("*"))
        self._ends = tuple(entry[1:] for entry in self._tags if entry.startswith("*"))
        self._chinese = [entry for entry in self._tags if max(entry) >= _CHINESE[0]]

    def read(self, name: str) -> Meaning:
        name = _CONTACT_STATE.sub("", name.strip())
        if code := self._code.fullmatch(name.lower()):
            role, *tags = self._coded[(code.lastindex or 1) - 1]
        else:
            tags = [tag for entry in self._entries(fold(_HUMP.sub(" ", name))) for tag in self._tags[entry]]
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
        words = _WORD.findall(self._label.sub(r"\1#", folded))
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
            del words[:count]
        if not folded.isascii():
            found = [entry for entry in self._chinese if entry in folded]
            yield from (entry for entry in found if not any(entry in longer for longer in found if longer != entry))


def _joined(words: str) -> str:
    return _NOT_BETWEEN_DIGITS.sub("", words.replace("#", ""))


@cache
def _vocabulary() -> _Vocabulary:
    return _Vocabulary(Path(__file__).with_suffix(".toml"))
