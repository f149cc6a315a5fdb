"""Find, read and check `faultrec.toml`, or the relay's own file that is named in its place."""

import os
import re
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from faultrec.errors import InputError
from faultrec.records.text import Decoded, decode_text, split_lines
from faultrec.settings.document import Document, End
from faultrec.settings.reading import MAX_BYTES, read_limited
from faultrec.settings.side import RelayFile, read_relay_file
from faultrec.settings.side.lone_file import find_lone_file
from faultrec.settings.stated import Layer
from faultrec.settings.tables import shown

FILE_NAME = "faultrec.toml"
FORMAT = 1
_PROBLEMS_SHOWN = 100


class SettingsFile(NamedTuple):
    name: str
    common: Layer
    ends: tuple[End, ...]
    warnings: tuple[str, ...] = ()
    relay: RelayFile | None = None  # in place of all else

    @property
    def tower_lists(self) -> tuple[Path, ...]:
        layers = (self.common, *(end.layer for end in self.ends))
        return tuple(dict.fromkeys(layer["line.towers"].value for layer in layers if "line.towers" in layer))


def find_settings_file(record_path: str | Path) -> Path | None:
    """The nearest `faultrec.toml` at or above the record's folder. The path may run through a zip."""
    record = Path(os.path.abspath(record_path))  # noqa: PTH100 - `resolve` would follow links
    for folder in record.parents:
        try:
            if (file := folder / FILE_NAME).is_file():
                return file
        except OSError:  # a folder that may not be listed holds nothing for this user
            continue
    return None


def check_settings_file(path: str | Path) -> None:
    """Raise InputError, naming every problem, unless the file can be used."""
    read_settings_file(Path(path))


def is_relay_file(path: str | Path) -> bool:
    return read_settings_file(Path(path)).relay is not None


def settings_files(record_path: str | Path, named: Path | None = None) -> tuple[Path, ...]:
    """Every file that the record's settings may come from, but those that share its name. They need not exist."""
    files = [lone] if (lone := find_lone_file(record_path)) else []
    with suppress(InputError):
        if named:
            files.append(named)
        toml = named if named and not is_relay_file(named) else find_settings_file(record_path)
        if toml:
            files.append(toml)
            files += read_settings_file(toml).tower_lists
    return tuple(dict.fromkeys(files))


def read_settings_file(path: Path) -> SettingsFile:
    return _parse(read_limited(path, MAX_BYTES, "settings"), str(path))


@lru_cache(maxsize=32)  # by content, since an audit meets the same file for each record
def _parse(data: bytes, name: str) -> SettingsFile:
    decoded = decode_text(data)
    if not decoded.text.strip():
        return SettingsFile(name, {}, (), (f"{name} is empty, so it sets nothing",))
    try:
        return _parse_toml(decoded, name)
    except InputError:
        if not name.lower().endswith(".toml") and (relay := read_relay_file(decoded.text, name)):
            return SettingsFile(name, {}, (), relay=relay)
        raise


def _parse_toml(decoded: Decoded, name: str) -> SettingsFile:
    document = _load_toml(decoded.text, name)
    _check_format(document.pop("format", FORMAT), name)
    read = Document(document, name)
    common, ends, problems = read.common, read.ends, list(dict.fromkeys(read.problems))
    if len(problems) == 1:
        raise InputError(f"{name}: {problems[0]}")
    if problems:
        listed = "".join(f"\n  {problem}" for problem in problems[:_PROBLEMS_SHOWN])
        raise InputError(f"{name}: {len(problems)} problems:{listed}")
    if decoded.guessed and not repr(document).isascii():
        guess = f"{name} was read as {decoded.encoding}; if its names come out wrong, save it as UTF-8"
        return SettingsFile(name, common, ends, (guess,))
    return SettingsFile(name, common, ends)


def _load_toml(text: str, name: str) -> dict[str, Any]:
    import tomllib

    lines = split_lines(text)
    try:
        return tomllib.loads("\n".join(lines) + "\n")
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = lines[int(place[1]) - 1] if place and int(place[1]) <= len(lines) else ""
        quoted = f": {line.strip()[:80]!r}{_syntax_hint(line)}" if line else ""
        raise InputError(f"{name}: not valid TOML: {error}{quoted}") from None
    except (ValueError, RecursionError):
        raise InputError(f"{name}: not valid TOML: a value is too long or nested too deeply") from None


def _syntax_hint(line: str) -> str:
    hints = {
        r"=\s*-?\d+,\d": "write decimals with a point",
        r"=\s*-?\.\d|=\s*-?\d+\.(\s|$)": "a decimal point needs a digit on each side",
        r"[“”„‘’«»]": 'use straight quotes (")',
        r"[^\S \t]|[\u200b\ufeff]": "it holds an invisible character or an unusual space",
        r'"[^"]*\\': "put text that holds a backslash in single quotes",
        r"=\s*(True|False|TRUE|FALSE|yes|no)\b": "write true or false",
        r"=\s*[\d.]+\s*[^\d\s.#]": "write the number alone, since the key names the unit",
        r"=\s*\[?\s*[^\W\d]": "put text in quotes",
    }
    return next((f"; {hint}" for pattern, hint in hints.items() if re.search(pattern, line[:200])), "")


def _check_format(version: object, name: str) -> None:
    if type(version) is not int or version < 1:
        raise InputError(f"{name}: format must be {FORMAT}, not {shown(version)}")
    if version > FORMAT:
        raise InputError(f"{name}: format {shown(version)} needs a newer faultrec; this one reads format {FORMAT}")
