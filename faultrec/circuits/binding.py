"""Gather what every source says about a record, and choose what applies to one of its circuits."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from faultrec.circuits.model import Circuit
from faultrec.circuits.ratios import find_ratios
from faultrec.records.model import Record
from faultrec.settings.contradictions import STRETCH
from faultrec.settings.document import End
from faultrec.settings.file import SettingsFile, find_settings_file, is_relay_file, read_settings_file
from faultrec.settings.model import ChannelGroup, Overrides, Settings
from faultrec.settings.options import Options
from faultrec.settings.ratios import Ratios
from faultrec.settings.reading import fold
from faultrec.settings.resolve import resolve, wiring_of
from faultrec.settings.side import read_side_files
from faultrec.settings.side.found import Found
from faultrec.settings.side.lone_file import find_lone_file
from faultrec.settings.stated import Layer, Stated
from faultrec.settings.values import ohms_text

_NO_OVERRIDES = Overrides()
_PINS = ("channels.voltages", "channels.currents", "channels.circuit")
_Z1_DISAGREEMENT = 0.05  # beyond what rounding and a recalculation of the same line explain


class Catalogue:
    """`wiring` and `groups` serve to choose a circuit; `for_circuit` then gives all that applies to it."""

    def __init__(
        self,
        record: Record,
        path: Path | None,
        options: Options | None = None,
        relay: Path | None = None,
        lone: Path | None = None,
    ) -> None:
        """`relay` is a relay's own settings file, which comes before the `faultrec.toml` at `path`.

        `lone` is one that was found beside the record, and counts as a side file.
        """
        self._record, self._options = record, options or Options(_NO_OVERRIDES)
        self._file = read_settings_file(path) if path else SettingsFile("", {}, ())
        self._side = read_side_files(record, lone)
        named = read_settings_file(relay).relay if relay else None
        self._relay = named.for_record(record) if named else Found()
        self._ends = [end for end in self._file.ends if end.fits(record)]
        self.files = tuple(filter(None, (relay, path, lone)))
        self.groups = (*self._groups_of_ends(), *self._side.groups)
        early = self._from_file(self._before_the_circuit_is_known())
        self.wiring = wiring_of(_merged(self._side.common, early, self._relay.common) | self._options.layer)

    def for_circuit(self, circuit: Circuit) -> Settings:
        """The result's `wiring` differs from the catalogue's if this circuit has a `[channels]` table of its own.

        The circuit must then be built again with it.
        """
        end, warnings = self._end_of(circuit)
        side, side_warnings = self._side.for_currents(circuit.currents.positions)
        relay, relay_warnings = self._relay.for_currents(circuit.currents.positions)
        own = self._before_the_circuit_is_known() | (end.layer if end else {})
        if end and end.circuit:
            # Channels that the circuit has already need not make the caller build it again.
            built = {"channels.currents": circuit.currents, "channels.voltages": circuit.voltages}
            own = {k: v for k, v in own.items() if not ((phases := built.get(k)) and phases.ids == v.value)}
        from_file = self._from_file(own)
        layer = self._options.over(_merged(side, from_file, relay))
        ratios = find_ratios(layer, self._record, circuit)
        settings = resolve(layer, ratios, circuit.nominal_hz)
        if settings.wiring != self.wiring and not (settings.wiring.circuit or settings.wiring.currents):
            settings = replace(settings, wiring=replace(settings.wiring, circuit=circuit.name))
        warnings += [*self._file.warnings, *side_warnings, *relay_warnings, *settings.warnings]
        warnings += self._doubts(settings, circuit, self._file.common | own)
        for other in (side, relay, from_file if "line.z1" in relay else {}):
            warnings += _disagreement(settings, other, ratios, circuit)
        warnings += _other_frequency(layer, circuit)
        sentences = tuple(dict.fromkeys(f"{w}." if w[-1] != "?" else w for w in warnings))
        return replace(settings, files=self.files + settings.files, warnings=sentences)

    def _from_file(self, end: Layer) -> Layer:
        layer = self._file.common | end
        if "channels.circuit" in self._options.layer:
            return {key: value for key, value in layer.items() if key not in _PINS}
        return layer

    def _before_the_circuit_is_known(self) -> Layer:
        """The `[channels]` of the record's only end. Of several ends, just their reversed channels: those have ids."""
        if len(self._ends) == 1 and not self._ends[0].circuit:
            return {key: value for key, value in self._ends[0].layer.items() if key.startswith("channels.")}
        layers = [self._file.common, *(end.layer for end in self._ends if end.station or end.recorder)]
        stated = [layer["channels.reversed"] for layer in layers if "channels.reversed" in layer]
        ids = tuple(dict.fromkeys(name for each in stated for name in each.value))
        return {"channels.reversed": Stated(ids, self._file.name)} if ids else {}

    def _groups_of_ends(self) -> Iterator[ChannelGroup]:
        """An end that names a circuit and lists its channels defines that circuit."""
        for end in self._ends:
            if end.circuit and "channels.currents" in end.layer:
                currents, voltages = (self._positions(end.layer.get(f"channels.{k}")) for k in ("currents", "voltages"))
                if currents and voltages is not None:
                    yield ChannelGroup(end.circuit, currents, voltages)

    def _positions(self, ids: Stated | None) -> tuple[int, ...] | None:
        known = [fold(channel.id) for channel in self._record.analog]
        wanted = [fold(name) for name in ids.value] if ids else []
        return tuple(map(known.index, wanted)) if all(known.count(name) == 1 for name in wanted) else None

    def _end_of(self, circuit: Circuit) -> tuple[End | None, list[str]]:
        if not self._file.ends:
            return None, []
        channels = [self._record.analog[n] for n in circuit.currents.positions]
        groups = [group.name for group in self.groups if group.currents == circuit.currents.positions]
        names = {fold(n) for n in (circuit.name, *circuit.currents.ids, *(c.circuit for c in channels), *groups)}
        ends = [end for end in self._ends if end.circuit is None or fold(end.circuit) in names]
        this = f"station {self._record.station!r}, recorder {self._record.recorder!r}, circuit {circuit.name!r}"
        if not ends:
            return None, [f"{self._file.name}: none of its [[lines]] has an end that matches {this}"]
        if len(ends) > 1:
            labels = " and ".join(end.label for end in ends[:4])
            return None, [f"{self._file.name}: {labels} all match {this}, so none is used; name a recorder or circuit"]
        end = ends[0]
        if circuit.others and not end.circuit and not end.layer.keys() & {"channels.currents", "channels.circuit"}:
            return end, [
                f"{self._file.name}: {end.label} names no circuit and the record has several; "
                f"it was taken to be {circuit.name!r}"
            ]
        return end, []

    def _doubts(self, settings: Settings, circuit: Circuit, from_file: Layer) -> Iterator[str]:
        if settings.line and not settings.line.primary and circuit.primary:
            yield (
                "The line is given in secondary ohms and the record in primary values, with no ratios: "
                "give ct_ratio and vt_ratio under [channels]"
            )
        pinned = from_file.keys() & {"channels.currents", "channels.circuit"}
        if pinned and "channels.circuit" in self._options.layer and "line.z1" in from_file:
            meant = [from_file[key].value for key in pinned]
            if not any(name in meant for name in (circuit.name, circuit.currents.ids, *circuit.currents.ids)):
                yield f"{self._file.name} was written for other channels than {circuit.name!r}; check its line data"
        if settings.scheme.digital:
            known = {fold(channel.id) for channel in self._record.digital}
            sources = {origin.key: origin.source for origin in settings.origins}
            for role, ids in settings.scheme.digital.items():
                if absent := [repr(name) for name in ids if fold(name) not in known]:
                    source = sources[f"digital.{role}"]
                    yield f"{source}: [digital] {role} names {', '.join(absent)}, which the record lacks"


def load_settings(record: Record, path: str | Path | None = None, overrides: Overrides = _NO_OVERRIDES) -> Catalogue:
    """Read the options, the file at `path`, the record's side files and, unless `path` is one, the nearest TOML.

    A relay's file is one end's alone, so it is passed over when the options are borrowed from another.
    """
    options = Options(overrides)
    if path is not None and not is_relay_file(path):
        return Catalogue(record, Path(path), options, lone=find_lone_file(record.path))
    nearest = find_settings_file(record.path)
    if nearest and not Path(record.path).is_absolute():
        with contextlib.suppress(ValueError):
            nearest = nearest.relative_to(Path.cwd())
    if path is None:
        return Catalogue(record, nearest, options, lone=find_lone_file(record.path))
    return Catalogue(record, nearest, options, None if overrides.borrowed else Path(path))


def _merged(side: Layer, from_file: Layer, relay: Layer) -> Layer:
    """A relay's sums give way to the user's sections, and to the main line of which a tap's relay sees a part."""
    at_tap = "line.end" in from_file and from_file["line.end"].value.tap
    sums = {f"line.{name}" for name in STRETCH} if "line.sections" in from_file or at_tap else ()
    side, relay = ({key: stated for key, stated in layer.items() if key not in sums} for layer in (side, relay))
    return side | from_file | relay


def _other_frequency(layer: Layer, circuit: Circuit) -> Iterator[str]:
    stated = layer.get("relay.frequency_hz")
    if stated and stated.value != circuit.nominal_hz:
        yield (
            f"The relay is set to {stated.value:g} Hz in {stated.source}, but the record is at "
            f"{circuit.nominal_hz:g} Hz, which is used; are these another relay's settings?"
        )


def _disagreement(settings: Settings, side: Layer, ratios: Ratios, circuit: Circuit) -> Iterator[str]:
    """Wrong line data in the relay is a common cause of misoperation, so a difference is worth a word."""
    source = next((origin.source for origin in settings.origins if origin.key == "line.z1"), None)
    if not settings.line or "line.z1" not in side or side["line.z1"].source == source:
        return
    other = resolve(
        {key: side[key] for key in ("line.z1", "line.length") if key in side}, ratios, circuit.nominal_hz
    ).line
    used = settings.line
    if other and other.primary == used.primary and abs(other.z1_ohm / used.z1_ohm - 1) > _Z1_DISAGREEMENT:
        yield (
            f"Z1 is {ohms_text(used.z1_ohm)} in {source}, which is used, "
            f"but {ohms_text(other.z1_ohm)} in {side['line.z1'].source}"
        )
