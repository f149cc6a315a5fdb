"""What keeps a line's parts from making one line. Each finding is one sentence for an error."""

from collections import Counter
from collections.abc import Iterator

from faultrec.phrases import listed
from faultrec.settings.layout import MAIN
from faultrec.settings.reading import fold
from faultrec.settings.stated import Layer, kilometres, paths_of

STRETCH = ("length", "z1", "z0", "b1", "b0")  # what a line, a section and a spur each have
PLACED = ("line.taps", "line.capacitors", "line.reactors")
FLAGS = {"tapped": "line.taps", "series_capacitor": "line.capacitors", "parallel_line": "line.parallel"}
ROUNDING = 0.002  # of the length: a place this far past the end is the end, typed to fewer figures


def contradictions(layer: Layer) -> Iterator[str]:
    """The line's own length and impedances may be missing, since an option or a side file can supply them."""
    for flag, part in FLAGS.items():
        if part in layer and f"line.{flag}" in layer and not layer[f"line.{flag}"].value:
            yield f"{flag} is false, but {part.removeprefix('line.')} describes one"
    yield from _of_sections(layer, "line", "")
    length_km = _length_km(layer)
    for parts in PLACED:
        for path in paths_of(layer, parts):
            if f"{path}.at" not in layer:
                yield f"{label(path)} needs at_km or at_mi"
            elif length_km and (at_km := kilometres(layer[f"{path}.at"])) > length_km * (1 + ROUNDING):
                yield f"{label(path)} lies at {at_km:.5g} km, past the end of the line at {length_km:.5g} km"
    yield from _of_taps(layer)
    for path in paths_of(layer, "line.capacitors"):
        if f"{path}.x" not in layer:
            yield f"{label(path)} needs x_ohm; if that is not known, leave it out and set series_capacitor = true"
    for path in paths_of(layer, "line.reactors"):
        given = _given(layer, path, ("x1", "rating_mvar", "rated_kv"))
        if given not in (["x1"], ["rating_mvar", "rated_kv"]):
            yield f"{label(path)} needs either x1_ohm, or rating_mvar with rated_kv"
        if len(_given(layer, path, ("x0", "neutral_x"))) > 1:
            yield f"{label(path)}: x0_ohm and neutral_x_ohm say the same thing; keep one"


def label(path: str) -> str:
    """ "tap 1, section 2" for "line.taps.1.sections.2"."""
    words = path.split(".")[1:]
    return ", ".join(f"{kind[:-1]} {n}" for kind, n in zip(words[::2], words[1::2], strict=True))


def _given(layer: Layer, path: str, names: tuple[str, ...]) -> list[str]:
    return [name for name in names if f"{path}.{name}" in layer]


def _length_km(layer: Layer) -> float | None:
    lengths = [layer.get(f"{path}.length") for path in paths_of(layer, "line.sections") or ["line"]]
    return sum(kilometres(length) for length in lengths if length) if all(lengths) else None


def _of_sections(layer: Layer, path: str, owner: str) -> Iterator[str]:
    sections = paths_of(layer, f"{path}.sections")
    if sections and (sums := _given(layer, path, STRETCH)):
        source = layer[f"{path}.{sums[0]}"].source
        advice = "keep the sections or the totals"
        if source.startswith("--"):
            advice = f"in place of {source}, change one of them, as in --set {sections[0]}.x1_ohm=5"
        yield f"{owner}the sections add up to the totals, so {listed(sums)} cannot be given beside them; {advice}"
    for section in sections:
        yield from _incomplete(layer, section)


def _incomplete(layer: Layer, path: str) -> Iterator[str]:
    needs = {"length": "length_km or length_mi", "z1": "r1_ohm and x1_ohm"}
    if missing := [keys for name, keys in needs.items() if f"{path}.{name}" not in layer]:
        yield f"{label(path)} needs {', and '.join(missing)}"


def _of_taps(layer: Layer) -> Iterator[str]:
    names: Counter[str] = Counter()
    for path in paths_of(layer, "line.taps"):
        name = fold(layer[f"{path}.name"].value) if f"{path}.name" in layer else ""
        names[name] += 1
        if not name:
            yield f"{label(path)} needs a name"
        elif name == MAIN:
            yield f'{label(path)} cannot be named "{MAIN}", which stands for the main line'
        elif names[name] == 2:
            yield f"{label(path)} has the name of an earlier tap"
        yield from _of_sections(layer, path, f"{label(path)}: ")
        if f"{path}.sections" not in layer and _given(layer, path, STRETCH):
            yield from _incomplete(layer, path)
