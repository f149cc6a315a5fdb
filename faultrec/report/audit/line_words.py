"""What the summary and the index both say about a line."""

import cmath
import math
from collections.abc import Iterator
from statistics import median

from faultrec.location.pooled_impedance import PooledImpedance
from faultrec.phrases import listed, number
from faultrec.report.audit.line_facts import Impedance, Route, Spot
from faultrec.report.audit.line_history import LineHistory, Repeat, TerminalHistory
from faultrec.report.audit.tally import counted
from faultrec.report.words import impedance_words, time_words, value_words
from faultrec.settings.layout import MAIN
from faultrec.units import KM_PER_MILE

TRIP_COLUMNS = {"zone 1": "in zone 1", "line": "rest of line", "elsewhere": "off the line"}
NOT_APPLIED = "Nothing is applied. Check the CT and VT ratios first: a wrong one looks like a wrong impedance."


def heading(line: LineHistory) -> str:
    unplaced = line.faults - sum(len(view.faults) for view in line.views)
    faults = f"{counted(line.faults, 'fault')} on the line" + f" ({unplaced:,} not placed)" * bool(unplaced)
    return f"{counted(line.events, 'event')}, {faults}"


def length(route: Route) -> float:
    """In its `unit`."""
    return route.length_km / (KM_PER_MILE if route.unit == "mi" else 1) if route.length_km else 1.0


def distance(pu: float, route: Route) -> str:
    return number(pu * length(route), 1 if length(route) >= 10 else 2)


def unit(route: Route) -> str:
    return route.unit if route.length_km else "pu"


def place(spot: Spot, route: Route) -> str:
    at, low, high = (distance(pu, route) for pu in (spot.pu, spot.low_pu, spot.high_pu))
    return f"{at} {unit(route)} ({low} to {high}){_down_spur(spot)}"


def repeat_sentence(repeat: Repeat, route: Route, origin: str) -> str:
    low, high, spot = distance(repeat.low_pu, route), distance(repeat.high_pu, route), repeat.faults[0].spot
    types = listed(dict.fromkeys(each.spot.type or "undecided" for each in repeat.faults))
    stretch = f"{low}{f' to {high}' * (low != high)} {unit(route)}{_down_spur(spot) or f' from {origin}'}"
    return f"{len(repeat.faults):,} faults ({types}) may be at one place, {stretch}."


def _down_spur(spot: Spot) -> str:
    return "" if spot.branch == MAIN else f" down the spur to {spot.branch}"


def pole_sentence(terminal: TerminalHistory) -> str:
    def times(times_s: list[float]) -> str:
        usual, low, high = (f"{1000 * each:.0f}" for each in (median(times_s), min(times_s), max(times_s)))
        return f"{usual} ms" + f" ({low} to {high})" * (low != high)

    poles = listed(f"{phase} {times(times_s)}" for phase, times_s in terminal.pole_times_s().items())
    return f"{counted(len(terminal.openings), 'opening')}, from trip to interruption: pole {poles}."


def breaker_alerts(terminal: TerminalHistory) -> Iterator[str]:
    for phase, (usual_s, last_s) in terminal.slowing().items():
        yield f"Pole {phase} last took {time_words(last_s)}, against its usual {time_words(usual_s)}."
    restruck = [pole.phase for opening in terminal.openings for pole in opening.poles if pole.restruck]
    for phase in sorted(set(restruck)):
        yield f"Pole {phase} restruck in {counted(restruck.count(phase), 'opening')}."


def trip_rows(terminal: TerminalHistory) -> Iterator[list[str]]:
    """Who, its trips over the faults in each of `TRIP_COLUMNS`, and its median time in zone 1."""
    for actor, count in terminal.ranked_actors:
        shares = (f"{count.trips[it]}/{count.faults[it]}" if count.faults[it] else "-" for it in TRIP_COLUMNS)
        yield [actor, *shares, time_words(median(count.zone1_times_s)) if count.zone1_times_s else "-"]


def misoperation_words(terminal: TerminalHistory) -> str:
    return ", ".join(f"{verdict}: {count:,}" for verdict, count in sorted(terminal.misoperations.items()))


def agreement(terminal: TerminalHistory, element: str) -> str:
    return f"{terminal.agreed[element]}/{terminal.judged[element]}" if terminal.judged[element] else "-"


def impedance_sentences(line: LineHistory) -> Iterator[str]:
    for sequence, found in line.measured.items():
        if found:
            bound = f"{value_words(found.bound * abs(found.z_ohm), 'Ω')} ({100 * found.bound:.1f}%)"
            odd = f", leaving out {found.left_out:,} that contradict{'s' * (found.left_out == 1)} them"
            sentence = f"Z{sequence} = {impedance_words(found.z_ohm)}, within {bound}, from "
            sentence += f"{counted(found.events, 'event')}{odd * bool(found.left_out)}."
            if stated := line.stated.get(sequence):
                verdict = "OUTSIDE" if _contradicts(found, stated) else "inside"
                sentence += f" The stated {impedance_words(complex(stated.r_ohm, stated.x_ohm))} is {verdict} that."
            yield sentence
        elif line.implied[sequence]:
            yield f"Z{sequence}: the {len(line.implied[sequence]):,} events contradict each other, so none is given."
    if (z1 := line.measured[1]) and (z0 := line.measured[0]):
        k0 = (z0.z_ohm / z1.z_ohm - 1) / 3
        yield f"They give k0 = {abs(k0):.3f} at {number(math.degrees(cmath.phase(k0)), 1)}°."


def suggested_settings(line: LineHistory) -> list[str]:
    """As lines of TOML. A stated value that fits, and is trusted more closely than it was measured, is to be kept."""
    keys = []
    for n, found in line.measured.items():
        stated = line.stated.get(n)
        if not found or found.z_ohm.real < 0:
            continue
        r_ohm, x_ohm = f"{found.z_ohm.real:.4g}", f"{found.z_ohm.imag:.4g}"
        if stated and stated.error <= found.bound and not _contradicts(found, stated):
            keys.append(f"# keep r{n}_ohm and x{n}_ohm: the records agree with them")
        elif found.events < 2:
            keys.append(f"# Z{n} rests on one event, which is no basis for a setting")
        elif line.sections > 1:  # the events cannot show which section is off
            keys.append(f"# the sections should add up to r{n}_ohm = {r_ohm}, x{n}_ohm = {x_ohm}")
        else:
            keys += [f"r{n}_ohm = {r_ohm}", f"x{n}_ohm = {x_ohm}", f"z{n}_error_pct = {100 * found.bound:.2g}"]
    return keys


def _contradicts(found: PooledImpedance, stated: Impedance) -> bool:
    return abs(complex(stated.r_ohm, stated.x_ohm) - found.z_ohm) > found.bound * abs(found.z_ohm)
