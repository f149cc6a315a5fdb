"""The `.hdr` of a Reason RPV recorder: under "Fault location", an indented line for each circuit."""

import re

from faultrec.records.model import Record
from faultrec.settings.side.answers import answer, distance
from faultrec.settings.side.found import Bay, Found

_MOST_CIRCUITS = 64


def read(text: str, name: str, record: Record | None) -> Found:
    found = Found()
    channels = record.analog if record else ()
    for line in text.partition("Fault location")[2].splitlines()[1:_MOST_CIRCUITS]:
        if not line.startswith("\t"):
            break
        if located := re.fullmatch(r"\t([^\t]+)\t+(\w+), (.*)", line[:200]):
            circuit = located[1].strip()
            currents = tuple(n for n, channel in enumerate(channels) if channel.id.endswith(circuit))
            found.bays.append(Bay(currents, answer(name, located[2], distance(located[3]))))
    return found
