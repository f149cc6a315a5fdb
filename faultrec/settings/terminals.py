"""Tell which terminal of a line each entry of `[[lines.ends]]` is."""

from collections.abc import Sequence
from typing import NamedTuple

from faultrec.settings.layout import LineEnd

_SIDES = (LineEnd("first", listed=True), LineEnd("second", listed=True))


class Entry(NamedTuple):
    station: str | None
    claim: LineEnd | None  # by its key `tap` or `side`


def assign_terminals(entries: Sequence[Entry]) -> list[LineEnd] | None:
    """Entries at one station are one terminal, and take the main line's ends in order. None if those run out."""
    by_station = {entry.station: entry.claim for entry in reversed(entries) if entry.station and entry.claim}
    claimed = {entry.claim for entry in entries}
    free = [side for side in _SIDES if side not in claimed]
    terminals = []
    for station, claim in entries:
        terminal = claim or by_station.get(station or "") or (free.pop(0) if free else None)
        if terminal is None:
            return None
        if station:
            by_station.setdefault(station, terminal)
        terminals.append(terminal)
    return terminals
