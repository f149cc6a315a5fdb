"""COMTRADE's single file: the header, side files and data, each after a line such as `--- file type: CFG ---`."""

import codecs
import re
from dataclasses import replace
from io import BytesIO

from faultrec.errors import InputError
from faultrec.records.comtrade_pair import read_comtrade
from faultrec.records.finding import SIDE_SUFFIXES, RecordFiles
from faultrec.records.limits import MAX_DATA_BYTES, MAX_TEXT_BYTES, check_size
from faultrec.records.model import Record
from faultrec.records.text import decode_side_text, decode_text, marked_encoding

# Recorders drop a dash, the colon, or the kind of data.
_SEPARATOR = re.compile(
    rb"---{0,7} {0,8}file {0,8}type[ :]{1,8}(?P<name>[a-z]{3})[ :]{0,8}(?P<kind>[a-z]{1,8}(?:32)?)?"
    rb"[ :]{0,8}(?P<size>\d{1,15})? {0,8}-{1,9}[ \t]{0,80}(?:\r{0,2}\n|\r|\Z)",
    re.IGNORECASE,
)


def read(files: RecordFiles, encoding: str | None) -> Record:
    content = files.header.read(MAX_DATA_BYTES)
    if marked_encoding(content[:16]):
        # The mark speaks for every section. Binary data can follow only that of UTF-8, and must stay as it is.
        content = content if content.startswith(codecs.BOM_UTF8) else decode_text(content).text.encode()
        encoding = "utf-8"
    sections = _sections(content)
    del content
    for suffix in (".cfg", ".dat"):
        if suffix not in sections:
            raise InputError(f"this is not a whole COMTRADE .cff: no '--- file type: {suffix[1:].upper()} ---' line")
    check_size("the CFG section", len(sections[".cfg"]), MAX_TEXT_BYTES)
    data = sections[".dat"]
    record = read_comtrade(decode_text(sections[".cfg"], encoding), BytesIO(data), len(data))
    side_files, warnings = {}, list(record.warnings)
    for suffix in SIDE_SUFFIXES:
        section = sections.get(suffix, b"")
        if len(section) > MAX_TEXT_BYTES:
            warnings.append(f"The {suffix[1:].upper()} section is over the limit for a side file and is left out.")
        elif section.strip():
            side_files[suffix] = decode_side_text(section, record.encoding)
    return replace(record, side_files=side_files, warnings=tuple(warnings))


def _sections(content: bytes) -> dict[str, bytes]:
    sections: dict[str, bytes] = {}
    separator = _SEPARATOR.search(content)
    while separator:
        suffix, start = "." + separator["name"].decode().lower(), separator.end()
        if suffix in sections and suffix in (".cfg", ".dat"):
            raise InputError(f"the file has more than one {suffix[1:].upper()} section; split it into its records")
        # The stated size only skips the search through binary data. The rows themselves say where they end.
        is_binary = suffix == ".dat" and (separator["kind"] or b"ASCII").upper() != b"ASCII"
        separator = _SEPARATOR.search(content, start + (int(separator["size"] or 0) if is_binary else 0))
        sections[suffix] = content[start : separator.start() if separator else None]
    return sections
