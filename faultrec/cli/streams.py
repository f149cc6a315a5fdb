"""Standard output carries the result. Warnings and the one error message go to standard error."""

import io
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TextIO

from faultrec.errors import InputError


class _Nowhere(io.StringIO):
    def write(self, text: str) -> int:
        return len(text)


def prepare_streams() -> None:
    """Neither a closed stream nor a character that the code page lacks may end a command."""
    sys.stdout, sys.stderr = sys.stdout or _Nowhere(), sys.stderr or _Nowhere()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


@contextmanager
def clear_failures() -> Iterator[None]:
    """Turn bad input, and a file that cannot be read or written, into one message and exit status 1."""
    try:
        yield
        sys.stdout.flush()
    except BrokenPipeError:  # the reader has seen enough; click ends quietly
        raise
    except (InputError, OSError) as error:
        first, *rest = _cause(error).split("\n")
        for line in (f"Error: {first}", *rest):
            tell(line)
        _drop_unwritable_output()
        raise SystemExit(1) from None


def _drop_unwritable_output() -> None:
    """Or Python tries again as it exits, and reports the full disk a second time."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _cause(error: InputError | OSError) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"Warning: {warning}")


def tell(line: str) -> None:
    """One line on standard error."""
    _write(line, sys.stderr)


def say(line: str) -> None:
    """One line on standard output, unwrapped so that a path in it can be copied."""
    _write(line, sys.stdout)


def _write(line: str, stream: TextIO) -> None:
    from faultrec.report.spelling import spelled
    from faultrec.report.words import printable

    print(spelled(printable(line), stream.encoding or "utf-8"), file=stream, flush=True)
