"""Standard output carries the result. Warnings and the one error message go to standard error."""

import io
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TextIO

from faultrec.errors import InputError


def prepare_streams() -> None:
    """A character that the code page lacks must never end a command."""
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
        raise SystemExit(1) from None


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
