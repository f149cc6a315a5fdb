"""What every HTML page shares: the templates, and a way to write a file whole or not at all."""

import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from faultrec.errors import InputError

if TYPE_CHECKING:
    from jinja2 import Environment

Progress = Callable[[str, int, int], None]  # is told the stage, how much of it is done, and the whole


@cache
def environment() -> "Environment":
    """Escapes every value, and refuses a name that the template was not given."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    return Environment(
        loader=PackageLoader("faultrec.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )


def write_whole(path: Path, content: bytes) -> None:
    """A reader sees the old file or the new one, even if the disk fills or the program is killed."""
    draft = path.parent / f".faultrec-{os.urandom(6).hex()}.part"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from error
