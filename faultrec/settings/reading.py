"""What the readers of a user's files share."""

import unicodedata
from pathlib import Path

from faultrec.errors import InputError

MAX_BYTES = 16 * 2**20  # room for the TOML of some 40,000 lines, or a relay's file with all its groups


def read_limited(path: Path, most_bytes: int, what: str) -> bytes:
    try:
        with path.open("rb") as stream:
            data = stream.read(min(path.stat().st_size or most_bytes, most_bytes) + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read the {what}: {error.strerror}") from None
    except ValueError:
        raise InputError(f"{str(path)!r}: no file can have this name") from None
    if len(data) > most_bytes:
        raise InputError(f"{path}: over {most_bytes // 2**20} MB, too large for the {what}")
    return data


def fold(name: str) -> str:
    """A name as it is matched: letter case, spacing and the width of characters do not count."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
