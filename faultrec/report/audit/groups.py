"""Things that are linked, directly or through others."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import TypeVar

Thing = TypeVar("Thing", bound=Hashable)


def group(things: Iterable[Thing], links: Iterable[tuple[Thing, Thing, bool]]) -> dict[Thing, tuple[Thing, bool]]:
    """For each thing: the first of `things` in its group, and whether it lies opposite to that one.

    A link is two things, and whether they lie opposite to each other.
    """
    neighbours: dict[Thing, list[tuple[Thing, bool]]] = defaultdict(list)
    for one, other, opposite in links:
        neighbours[one].append((other, opposite))
        neighbours[other].append((one, opposite))
    found: dict[Thing, tuple[Thing, bool]] = {}
    for first in things:
        reached = [(first, False)]
        for thing, opposite in reached:
            if thing not in found:
                found[thing] = first, opposite
                reached += [(other, opposite != turned) for other, turned in neighbours.get(thing, ())]
    return found
