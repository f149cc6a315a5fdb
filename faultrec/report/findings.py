"""The parts of the terminal's output that `analyze` and `postmortem` share."""

import re
from collections.abc import Container, Iterable

from faultrec.report import facts, measurements, words
from faultrec.report.screen import Screen
from faultrec.result import Analysis, Fault
from faultrec.settings.assignments import SOURCE as WHAT_IF
from faultrec.settings.model import Origin
from faultrec.settings.stated import DEFAULT

_LABEL_COLUMNS = 11
_CIRCUITS_NAMED = 6
_PART = re.compile(r"(sections|taps|capacitors|reactors)\.(\d+)\.")


def labelled(screen: Screen, label: str, text: str, style: str = "") -> None:
    screen.say(text, label.ljust(_LABEL_COLUMNS), lead_style=style or "dim")


def answers(screen: Screen, analysis: Analysis) -> None:
    """One sentence for each fault, or that there is none."""
    if not analysis.faults:
        screen.say(f"{words.no_fault_sentence(analysis)}.", style="bold")
    for n, fault in enumerate(analysis.faults, 1):
        lead = f"{words.fault_name(n, fault)}: " if len(analysis.faults) > 1 else ""
        screen.say(f"{words.conclusion_sentence(fault, analysis.settings)}.", lead, "bold")
    if changed := facts.what_if(analysis):
        screen.say(changed, style="yellow")


def circumstances(screen: Screen, fault: Fault, said_later: Container[str] = ()) -> None:
    """What a reader must know before acting on the answer."""
    for label, text in facts.circumstances(fault):
        labelled(screen, label, text)
    for sentence in fault.unsettled:
        labelled(screen, "Unsettled", sentence, "yellow")
    for caution in fault.cautions:
        if caution.message not in said_later:
            labelled(screen, "Caution", caution.message, "yellow")


def magnitudes(screen: Screen, fault: Fault) -> None:
    if fault.measured:
        header, *rows = measurements.magnitude_rows(fault.measured)
        screen.gap()
        screen.table([*header, ""], [[*row, ""] for row in rows], right=range(1, len(header)))
        screen.say(" ".join(measurements.magnitude_notes(fault.measured)), "  ")


def schemes(screen: Screen, analysis: Analysis, fault: Fault) -> None:
    """The replayed zone-1 schemes, beside the real relay."""
    rows = facts.scheme_rows(analysis, fault)
    columns = max((len(row.name) for row in rows), default=0)
    screen.gap()
    if rows:
        screen.say(f"action, timed from {words.time_zero(fault)}", f"  {'zone-1 scheme':{columns}}  ", "dim", "dim")
    for row in rows:
        lead = f"{'!' if row.differs else ' '} {row.name:{columns}}  "
        text = f"{row.action}: {row.reason}" if row.reason else row.action
        screen.say(text, lead, lead_style="bold red" if row.differs else "")


def inputs(screen: Screen, analysis: Analysis) -> None:
    """What else the record shows, and what the answer was worked out from."""
    circuit = analysis.circuit
    screen.gap()
    if len(analysis.faults) == 1 and words.began_in_record(analysis.faults[0]):
        labelled(screen, "Inception", f"{words.time_words(analysis.faults[0].inception_s)} after the first sample")
    if also_seen := facts.also_seen(analysis):
        labelled(screen, "Also seen", also_seen)
    labelled(screen, "Voltages", ", ".join(circuit.voltages.ids) if circuit.voltages else "none")
    labelled(screen, "Currents", ", ".join(circuit.currents.ids))
    if not circuit.primary:
        labelled(screen, "Ohms", "not primary, since a CT or VT ratio is unknown")
    if circuit.others:
        more = len(circuit.others) - _CIRCUITS_NAMED
        others = ", ".join(circuit.others[:_CIRCUITS_NAMED]) + (f" and {more} more" if more > 0 else "")
        labelled(screen, "Circuit", f"{circuit.name}. The record also has {others}; --circuit chooses.")
    for path in analysis.remotes:
        screen.path(path, ("Far end" if path == analysis.remote else "Other end").ljust(_LABEL_COLUMNS))
    _settings(screen, analysis.settings.origins)


def _settings(screen: Screen, origins: Iterable[Origin]) -> None:
    """By file or option, the defaults last. `info` gives the key within a side file, and each part of the line."""
    by_source: dict[str, dict[str, str]] = {}
    for origin in sorted(origins, key=lambda origin: origin.source == DEFAULT):
        section, _, name = origin.key.partition(".")
        name, value = name if section in ("line", "zones", "channels") else origin.key, origin.value
        if origin.source != WHAT_IF and (part := _PART.match(name)):
            name, value = part[1], part[2]  # the last one's number is their count
        by_source.setdefault(_source(origin), {})[name] = value
    for source, named in by_source.items():
        *values, last = (f"{name} {value}" for name, value in named.items())
        label, first = ("Defaults", []) if source == DEFAULT else ("Settings", [f"from {source}:"])
        screen.phrases([*first, *(f"{value};" for value in values), last], " ", label.ljust(_LABEL_COLUMNS), "dim")


def _source(origin: Origin) -> str:
    if origin.source.startswith("--") and origin.source != WHAT_IF:
        return "the options"
    if origin.source.startswith("the record's channel"):
        return "the record's channels"
    return re.sub(r", end \d+$", "", origin.source.partition(": ")[0])
