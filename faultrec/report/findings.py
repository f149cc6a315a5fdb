"""The parts of the terminal's output that `analyze` and `postmortem` share."""

from collections.abc import Iterable, Iterator

from faultrec.conclusion.model import BothEnds, Location
from faultrec.report import words
from faultrec.report.screen import Screen
from faultrec.result import Analysis, Fault
from faultrec.settings.model import Origin
from faultrec.settings.stated import DEFAULT

_LABEL_COLUMNS = 11
_CIRCUITS_NAMED = 6


def labelled(screen: Screen, label: str, text: str, style: str = "") -> None:
    screen.say(text, label.ljust(_LABEL_COLUMNS), lead_style=style or "dim")


def answers(screen: Screen, analysis: Analysis) -> None:
    """One sentence for each fault, or that there is none."""
    if not analysis.faults:
        screen.say(f"{words.no_fault_sentence(analysis)}.", style="bold")
    for n, fault in enumerate(analysis.faults, 1):
        lead = f"{fault_name(n, fault)}: " if len(analysis.faults) > 1 else ""
        screen.say(f"{words.conclusion_sentence(fault, analysis.settings)}.", lead, "bold")


def fault_name(n: int, fault: Fault) -> str:
    return f"Fault {n}, at {words.time_words(fault.inception_s)}"


def circumstances(screen: Screen, fault: Fault) -> None:
    """What a reader must know before acting on the answer."""
    if fault.terminal.evidence:
        labelled(screen, "Terminal", fault.terminal.evidence)
    if fault.location:
        labelled(screen, "Location", _location(fault.location))
    if fault.reversal_s is not None:
        labelled(screen, "Reversal", f"The fault current turned round after {words.time_words(fault.reversal_s)}.")
    if fault.both_ends and (sentences := " ".join(_both_ends(fault.both_ends))):
        labelled(screen, "Both ends", sentences)
    for sentence in fault.unsettled:
        labelled(screen, "Unsettled", sentence, "yellow")
    for caution in fault.cautions:
        labelled(screen, "Caution", caution.message, "yellow")


def _location(location: Location) -> str:
    place, low, high = (words.number(pu, 3) for pu in (location.pu, location.low_pu, location.high_pu))
    ends = "both ends" if location.method == "two_ended" else "one end"
    text = f"{place} pu from {ends}; 95% interval {low} to {high}."
    if location.resistance_ohm is None:
        return text
    return f"{text} Fault resistance about {words.value_words(location.resistance_ohm, 'Ω')}."


def _both_ends(both: BothEnds) -> Iterator[str]:
    if both.clock_offset_s is not None:
        yield _clocks(both.clock_offset_s)
    implied = [
        f"{name} = {_impedance(each.z_ohm)} (±{100 * each.error:.1f}%)"
        for name, each in (("Z1", both.z1), ("Z0", both.z0))
        if each
    ]
    if implied:
        yield f"The records imply {words.listed(implied)}."


def _clocks(offset_s: float) -> str:
    if round(offset_s, 4) == 0:
        return "The two clocks agree."
    size = f"{1000 * abs(offset_s):.1f} ms" if abs(offset_s) < 1 else words.time_words(abs(offset_s))
    return f"The far clock is {size} {'behind' if offset_s < 0 else 'ahead of'} this one."


def _impedance(z: complex) -> str:
    return f"{words.value_words(z.real)} {'−' if z.imag < 0 else '+'} j{words.value_words(abs(z.imag), 'Ω')}"


def inputs(screen: Screen, analysis: Analysis) -> None:
    """What else the record shows, and what the answer was worked out from."""
    circuit = analysis.circuit
    screen.gap()
    if analysis.faults and analysis.disturbances:
        labelled(screen, "Also seen", f"What looks like {words.disturbance_words(analysis.disturbances)}.")
    if len(analysis.faults) == 1 and analysis.faults[0].trajectory.span.onset != "unseen":
        labelled(screen, "Inception", f"{words.time_words(analysis.faults[0].inception_s)} after the first sample")
    labelled(screen, "Voltages", ", ".join(circuit.voltages.ids) if circuit.voltages else "none")
    labelled(screen, "Currents", ", ".join(circuit.currents.ids))
    if not circuit.primary:
        labelled(screen, "Ohms", "not primary, since a CT or VT ratio is unknown")
    if circuit.others:
        more = len(circuit.others) - _CIRCUITS_NAMED
        others = ", ".join(circuit.others[:_CIRCUITS_NAMED]) + (f" and {more} more" if more > 0 else "")
        labelled(screen, "Circuit", f"{circuit.name}. The record also has {others}; --circuit chooses.")
    if analysis.remote:
        labelled(screen, "Far end", analysis.remote)
    _settings(screen, analysis.settings.origins)


def _settings(screen: Screen, origins: Iterable[Origin]) -> None:
    """By file or option, the defaults last. `info` gives the key within a side file too."""
    by_source: dict[str, list[str]] = {}
    for origin in sorted(origins, key=lambda origin: origin.source == DEFAULT):
        section, _, name = origin.key.partition(".")
        name = name if section in ("line", "zones", "channels") else origin.key
        by_source.setdefault(origin.source.partition(": ")[0], []).append(f"{name} {origin.value}")
    for source, (*values, last) in by_source.items():
        label, first = ("Defaults", []) if source == DEFAULT else ("Settings", [f"from {source}:"])
        screen.phrases([*first, *(f"{value};" for value in values), last], " ", label.ljust(_LABEL_COLUMNS), "dim")
