"""On Windows the shell leaves wildcards to the program."""

import glob
import os
from collections.abc import Iterable, Iterator


def expanded(arguments: Iterable[str]) -> Iterator[str]:
    """Only `*` and `?` are wildcards, since no name there can hold one. `event[1].cfg` is a copy, not a pattern."""
    for argument in arguments:
        if not os.path.lexists(argument):
            argument = os.path.expandvars(os.path.expanduser(argument))  # noqa: PTH111 - it may be no path at all
        wild = "*" in argument or "?" in argument
        matches = glob.glob(argument.replace("[", "[[]"), recursive=True) if wild else []  # noqa: PTH207
        yield from sorted(matches) or [argument]
