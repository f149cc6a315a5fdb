"""The one place where bytes become text."""

import codecs
import re
from contextlib import suppress
from typing import NamedTuple

from faultrec.errors import InputError

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
# What Windows and DOS software writes. A short list keeps the guess right on the few words that a header has.
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp866", "gb18030", "cp932", "cp949", "big5hkscs")
_SAMPLE_BYTES = 4096
_ENOUGH_LETTERS = 8  # one long word or two short ones; an abbreviation alone reads as well in any code page


class Decoded(NamedTuple):
    text: str
    encoding: str  # a name that Python's codecs know
    guessed: bool  # a legacy code page, chosen by how the words look

    @property
    def doubtful(self) -> bool:
        """Guessed from too few letters to tell one code page from another."""
        if not self.guessed:
            return False
        words = {word for word in re.findall(r"[^\W\d_]+", self.text) if not word.isascii()}
        return sum(map(len, words)) < _ENOUGH_LETTERS


def decode_text(data: bytes, encoding: str | None = None) -> Decoded:
    """Decode by the byte-order mark, else by `encoding`, else as UTF-16 or UTF-8 if it is that, else by a guess.

    Only a named encoding can fail. That `InputError` names no file, so the caller adds it.
    """
    if wide := marked_encoding(data):
        return Decoded(data.decode(wide, "replace").removeprefix("\ufeff"), wide, guessed=False)
    if encoding:
        return Decoded(_decode_as_named(data, encoding), encoding, guessed=False)
    text = data.decode("utf-8", "replace")
    # A name cut to a fixed number of bytes may end inside a character. In a code page, most would be broken.
    broken = text.count("\ufffd") - data.count("\ufffd".encode())
    if broken <= (len(text) - len(text.encode("ascii", "ignore"))) / 10:
        return Decoded(text, "utf-8", guessed=False)
    code_page = _guess_code_page(data)
    return Decoded(data.decode(code_page, "replace"), code_page, guessed=True)


def decode_side_text(data: bytes, header_encoding: str) -> str:
    """Side files often differ from their header, and XML misstates its own encoding, so the bytes decide first."""
    decoded = decode_text(data)
    if decoded.doubtful and not header_encoding.lower().startswith("utf"):
        with suppress(ValueError):
            return data.decode(header_encoding)
    return decoded.text


def marked_encoding(data: bytes) -> str | None:
    """The encoding that the first bytes give away: by a byte-order mark, or as UTF-16 by its zero bytes."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:_SAMPLE_BYTES]
    even, odd = head[::2].count(0), head[1::2].count(0)
    # Digits, commas and line ends have a zero high byte, and make up most of a header in any language.
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def split_lines(text: str) -> list[str]:
    """Lines ended in any system's way, without the padding that DOS and some recorders append."""
    return re.split(r"\r{0,2}\n|\r", text.replace("\x1a", "").replace("\0", ""))


def _decode_as_named(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise InputError(f"{encoding!r} is not a known text encoding; try gbk, cp1251, cp866 or cp1252") from None
    except ValueError as error:
        raise InputError(f"the text is not in the encoding {encoding}: {error}") from None


def _without_half_character(field: bytes) -> bytes:
    """One name cut inside a two-byte character would rule out the right code page for the whole text."""
    field = field.rstrip()
    run = len(field) - len(field.rstrip(bytes(range(0xA1, 0xFF))))
    is_cut = run > 2 and run % 2 and field.decode("gbk", "replace").endswith("\ufffd")
    return field[:-1] if is_cut else field


def _guess_code_page(data: bytes) -> str:
    import chardet

    # Rows of numbers drown the evidence, so the detector sees only the fields that are not ASCII, each once.
    fields = dict.fromkeys(field for field in re.split(rb"[,\r\n]", data) if not field.isascii())
    sample = b" ".join(map(_without_half_character, fields))
    found = chardet.detect(sample, include_encodings=_CODE_PAGES, compat_names=False)["encoding"]
    return found if found in _CODE_PAGES else _CODE_PAGES[0]
