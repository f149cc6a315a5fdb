"""From a record to the circuit to analyse."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from faultrec.arrays import Floats
from faultrec.circuits.clipping import clipping, lacks_a_half
from faultrec.circuits.cycle_phasors import CyclePhasors, to_phases
from faultrec.circuits.faulted_circuit import most_concerned, shows_fault, suspects
from faultrec.circuits.model import Circuit, CircuitSummary, Doubt, Phases
from faultrec.circuits.named_channels import flipped_positions, named_circuit, named_sets, with_groups
from faultrec.circuits.names import RESIDUAL, THREE_PHASES, ChannelSet
from faultrec.circuits.parallel import parallel_residual
from faultrec.circuits.refusals import why_no_currents
from faultrec.circuits.residuals import residual_note, with_gain
from faultrec.circuits.scaling import Scale, scales
from faultrec.circuits.sets import find_sets
from faultrec.circuits.stuck import without_stuck_samples
from faultrec.circuits.sums import with_sums
from faultrec.circuits.vocabulary import vocabulary
from faultrec.circuits.voltage_matching import Pair, pair_up
from faultrec.circuits.wiring_checks import Rotation, rotation_of, seen_rotation, wiring_doubts
from faultrec.errors import InputError
from faultrec.records.model import Record
from faultrec.settings.model import ChannelGroup, Wiring


def find_circuits(record: Record, wiring: Wiring, groups: Sequence[ChannelGroup] = ()) -> tuple[CircuitSummary, ...]:
    """Every circuit, in the order that `Wiring.circuit` counts from 1. Empty if there is none."""
    if not record.analog or len(record.time_s) < 2:
        return ()
    overview = _survey(record, wiring)
    pairs, chosen = ([], None) if overview.too_slow else _circuits(overview, wiring, groups)
    return tuple(
        CircuitSummary(
            pair.name, overview.ids(pair.currents), overview.ids(pair.voltages) if pair.voltages else (), pair is chosen
        )
        for pair in pairs
    )


def choose_circuit(
    record: Record, wiring: Wiring, groups: Sequence[ChannelGroup] = (), *, double_circuit: bool = False
) -> Circuit:
    """The circuit that `wiring` names, or else the one that the fault concerns, in primary units.

    On a line known to be a `double_circuit`, the other circuit's residual current is looked for too.
    """
    if not record.analog:
        raise InputError(f"{record.path}: the record has no analog channels, so there are no currents to analyse.")
    if len(record.time_s) < 2:
        raise InputError(f"{record.path}: the analog channels hold under two samples, so no current can be analysed.")
    overview = _survey(record, wiring)
    if overview.too_slow:
        raise InputError(
            f"{record.path}: the analog channels have under three samples a cycle at {overview.nominal_hz:g} Hz. "
            "They are trends, such as RMS values, and the analysis needs current waveforms."
        )
    pairs, pair = _circuits(overview, wiring, groups)
    if pair is None:
        raise InputError(f"{record.path}: {why_no_currents(overview)}")
    others = tuple(other.name for other in pairs if other is not pair)
    shared = [] if wiring.currents else list(_two_breakers(overview, pair, pairs))
    pair = replace(pair, currents=with_gain(overview, pair.currents, pair.voltages))
    rotation, doubts, warnings = _rotation(overview, pair, wiring.rotation)
    doubts += [*wiring_doubts(overview, pair.currents, pair.voltages), *shared]
    amperes, volts = scales(overview, pair.currents, pair.voltages, wiring)
    scaled = [(pair.currents, amperes), *([(pair.voltages, volts)] if pair.voltages and volts else [])]
    currents, *voltages = _phases(overview, scaled, doubts, warnings)
    for scale in filter(None, (volts, amperes)):
        doubts += scale.doubts
        warnings += scale.warnings
    parallel = None
    if wiring.parallel_residual or double_circuit:
        parallel = parallel_residual(overview, pair, pairs, amperes, wiring.parallel_residual, warnings)
    return Circuit(
        name=pair.name,
        time_s=record.time_s,
        currents=currents,
        voltages=voltages[0] if voltages else None,
        nominal_hz=overview.nominal_hz,
        rotation=rotation,
        primary=amperes.primary and (volts is None or volts.primary),
        others=others,
        doubts=tuple(doubts),
        warnings=(*overview.warnings, *_assumptions(overview, pair), *warnings),
        parallel_residual=parallel,
    )


def disturbed_elsewhere(
    record: Record, wiring: Wiring, groups: Sequence[ChannelGroup], circuit: Circuit
) -> tuple[list[str], list[tuple[str, ...]]]:
    """Where else a fault may show: other circuits by name, likeliest first, and the ids of voltages with no circuit."""
    overview = _survey(record, wiring)
    pairs, _ = _circuits(overview, wiring, groups)
    others = suspects(overview, [pair for pair in pairs if pair.name != circuit.name])
    paired = {pair.voltages.positions for pair in pairs if pair.voltages}
    spare = (each for each in find_sets(overview) if each.quantity == "voltage" and each.positions not in paired)
    return [pair.name for pair in others], [overview.ids(each) for each in spare if shows_fault(overview, each)]


def _survey(record: Record, wiring: Wiring) -> CyclePhasors:
    record, wiring = with_sums(record, wiring)
    return CyclePhasors(record, wiring.frequency_hz, flipped_positions(record, wiring))


def _circuits(overview: CyclePhasors, wiring: Wiring, groups: Sequence[ChannelGroup]) -> tuple[list[Pair], Pair | None]:
    """Every circuit, and the one to analyse."""
    found = with_groups(overview, find_sets(overview), groups)
    named = named_sets(overview, "current", wiring.currents, found) if wiring.currents else []
    named_voltages = named_sets(overview, "voltage", wiring.voltages, found) if wiring.voltages else []
    taken = {position for channels in (*named, *named_voltages) for position in channels.positions}
    sets = [*named, *named_voltages, *(channels for channels in found if taken.isdisjoint(channels.positions))]
    sets.sort(key=lambda channels: min(channels.positions))
    currents = [channels for channels in sets if channels.quantity == "current"]
    if not currents:
        return [], None
    pairs = pair_up(overview, currents, [channels for channels in sets if channels.quantity == "voltage"], groups)
    allowed = [pair for pair in pairs if pair.currents in named] or pairs
    chosen = named_circuit(overview, pairs, wiring.circuit) if wiring.circuit else most_concerned(overview, allowed)
    if chosen not in allowed:
        raise InputError(
            f'{overview.record.path}: the circuit "{chosen.name}" was asked for, but [channels] currents names '
            f'those of "{allowed[0].name}". Give only one of the two.'
        )
    if wiring.voltages is not None:
        voltages = chosen.voltages if chosen.voltages in named_voltages else next(iter(named_voltages), None)
        pairs[at := pairs.index(chosen)] = replace(chosen, voltages=voltages, rivals=())
        chosen = pairs[at]
    return pairs, chosen


def _rotation(overview: CyclePhasors, pair: Pair, given: Rotation | None) -> tuple[Rotation, list[Doubt], list[str]]:
    amperes, volts = overview.waves(pair.currents), overview.waves(pair.voltages) if pair.voltages else None
    if given:
        seen = seen_rotation(volts) or seen_rotation(amperes)
        message = f"[channels] rotation is {given}, but the waveforms rotate {seen}. Check it and the channels' order."
        return given, [Doubt("phasing", message)] if seen not in (None, given) else [], []
    if rotation_of(amperes, volts) == "ACB":
        message = (
            'The phases rotate ACB, and are named as the record labels them. [channels] rotation = "ACB" confirms it.'
        )
        return "ACB", [], [message]
    return "ABC", [], []


def _phases(
    overview: CyclePhasors, scaled: Sequence[tuple[ChannelSet, Scale]], doubts: list[Doubt], warnings: list[str]
) -> Iterator[Phases]:
    """The samples of the currents and of the voltages, with the flaws that show only in them."""
    record = overview.record
    tables = [_samples(overview, channels, scale) for channels, scale in scaled]
    live = {each: rows for (each, _), rows in zip(scaled, tables, strict=True) if overview.waves(each).live}
    ids = [name for channels in live for name in overview.ids(channels)]
    warnings += without_stuck_samples(ids, list(live.values()), record.time_s, overview.nominal_hz)
    for (channels, _), rows in zip(scaled, tables, strict=True):
        if channels in live:
            doubts += clipping(overview.ids(channels), rows, record.time_s, overview.nominal_hz)
        a, b, c = (record.analog[position].skew_s for position in _timed_like(channels))
        values = to_phases(channels.terminals, rows, channels.residual_gain)
        yield Phases(overview.ids(channels), values, (a, b, c), channels.has_zero_sequence, channels.positions)


def _samples(overview: CyclePhasors, channels: ChannelSet, scale: Scale) -> Floats:
    rows = np.empty((len(channels.positions), len(overview.record.time_s)))
    for row, position, other, factor in zip(
        rows, channels.positions, _timed_like(channels), scale.factors, strict=False
    ):
        np.multiply(overview.values_like(position, other), factor, out=row)
    waves = overview.waves(channels)
    names = f"{overview.record.path}: {', '.join(overview.ids(channels))}"
    if len(rows) > 1 and waves.one_sided and lacks_a_half(rows):
        raise InputError(
            f"{names} are clipped at zero, as if rectified: the program that wrote the record lost every negative "
            "value, or every positive one. Export it again."
        )
    if waves.is_trend and waves.live:
        raise InputError(f"{names} never alternate: they are RMS values or other trends, not waveforms.")
    return rows


def _timed_like(channels: ChannelSet) -> tuple[int, ...]:
    """For each phase, the channel at whose instants it is given. Channels can be combined only at the same ones."""
    return channels.positions if channels.terminals == THREE_PHASES else channels.positions[:1] * 3


def _assumptions(overview: CyclePhasors, pair: Pair) -> Iterator[str]:
    yield from (channels.note for channels in (pair.currents, pair.voltages) if channels and channels.note)
    if RESIDUAL in pair.currents.terminals:
        yield residual_note(overview, pair.currents)
    elif len(pair.currents.positions) == 2:
        yield (
            f"Only two phase currents are recorded ({', '.join(overview.ids(pair.currents))}); the third is rebuilt as "
            "if no current flowed to ground. If there is a third, name all three in [channels] currents."
        )
    if pair.voltages is None:
        volts_at = [at for at, unit in enumerate(overview.units) if unit.quantity == "voltage"][:3]
        if len(volts_at) == 3 and all(overview.single(at).is_trend for at in volts_at):
            listed = ", ".join(overview.record.analog[at].id for at in volts_at)
            yield f"{listed} never alternate: they are RMS values or other trends, so only the currents are used."
        return
    names, volts = ", ".join(overview.ids(pair.voltages)), overview.waves(pair.voltages)
    if pair.voltages.line_to_line:
        yield f"{names} are line-to-line voltages; the phase voltages are rebuilt from them without zero sequence."
    for rival in pair.rivals:
        other = overview.waves(rival)
        # Two VTs on one bus agree within a few percent, and then the choice does not matter.
        if other.live and np.abs(other.phasors - volts.phasors).max() > 0.05 * volts.peak:
            yield (
                f"{names} are taken as the voltages of {pair.name}, but {', '.join(overview.ids(rival))} fit its "
                "labels as well. Set [channels] voltages to be sure."
            )
            return


def _two_breakers(overview: CyclePhasors, pair: Pair, pairs: Sequence[Pair]) -> Iterator[Doubt]:
    """A relay's second current input, where it carries a real share of the disturbance."""
    inputs = [other for other in pairs if " ".join(other.currents.words) in vocabulary().two_breakers]
    for other in inputs if pair in inputs else ():
        own, theirs = overview.waves(pair.currents), overview.waves(other.currents)
        if other is not pair and theirs.live and np.abs(theirs.steps).max(initial=0.0) > 0.1 * own.peak:
            terms = zip(overview.ids(pair.currents), overview.ids(other.currents), strict=False)
            listed = ", ".join(f'"{first}+{second}"' for first, second in terms)
            yield Doubt(
                "ratio",
                f"{other.name} carries fault current too, so {pair.name} may be only part of the line's. For a line "
                f"between two breakers, set [channels] currents = [{listed}]; otherwise name the line's own there.",
            )
