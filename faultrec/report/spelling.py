"""Text for a stream whose code page lacks some of its characters."""

import re
import unicodedata

_SIGNS = {
    "Ω": "ohm",
    "\u2126": "ohm",
    "°": "deg",
    "µ": "u",
    "μ": "u",
    "∠": "<",
    "Δ": "d",
    "−": "-",
    "–": "-",
    "—": "-",
    "·": "*",
    "×": "x",
    "±": "+/-",
    "≈": "~",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "→": "->",
    "√": "sqrt",
    "∞": "infinity",
    "²": "^2",
    "′": "'",
    "‘": "'",
    "’": "'",
    "“": '"',
    "”": '"',
}


def spelled(text: str, encoding: str) -> str:
    """Symbols that the encoding lacks are written out, accents dropped, and anything else escaped."""
    if _fits(text, encoding):
        return text
    if not _fits("·", encoding):
        text = text.replace(" · ", " | ")
    if not _fits("∠", encoding):
        text = re.sub(r"(?<=\d) ?∠ ?(?=[−\d-])", " at ", text)
        text = re.sub(r"∠(?:\(([^()]*)\)|(\w+))", lambda found: f"arg({found[1] or found[2]})", text)
    if not _fits("°", encoding):
        text = re.sub(r"(?<=\d)°", " deg", text)
    return "".join(character if _fits(character, encoding) else _stand_in(character) for character in text)


def _stand_in(character: str) -> str:
    if character in _SIGNS:
        return _SIGNS[character]
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, "")):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
    parts = unicodedata.normalize("NFKD", character)  # δ⁺ to δ+, … to ..., é to e
    bare = "".join(_SIGNS.get(part, part) for part in parts if not unicodedata.combining(part))
    return bare if bare and bare.isascii() else ascii(character)[1:-1]


def _fits(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True
