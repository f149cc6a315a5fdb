"""What `analyze` prints: the answer, then a row for each element."""

from itertools import groupby

from faultrec.elements.model import NOT_APPLICABLE
from faultrec.operation.model import MISOPERATIONS
from faultrec.report import facts, findings, words
from faultrec.report.screen import Screen
from faultrec.result import Analysis, Fault

_VERDICT_COLUMNS, _TIME_COLUMNS = 7, 6  # a verdict with no time takes both, which leaves 80 columns enough


def draw_verdicts(screen: Screen, analysis: Analysis) -> None:
    screen.say(words.heading(analysis))
    screen.gap()
    findings.answers(screen, analysis)
    _outcome(screen, analysis)
    for n, fault in enumerate(analysis.faults, 1):
        screen.gap()
        if len(analysis.faults) > 1:
            screen.title(f"{words.fault_name(n, fault)} ({fault.type or 'type undecided'})")
        findings.circumstances(screen, fault)
        findings.magnitudes(screen, fault)
        findings.schemes(screen, analysis, fault)
        _table(screen, fault)
        _disagreements(screen, fault)
    findings.inputs(screen, analysis)


def _outcome(screen: Screen, analysis: Analysis) -> None:
    outcome = analysis.operation.outcome
    if outcome in MISOPERATIONS or (analysis.faults and outcome != "undetermined"):
        style = "bold red" if outcome in MISOPERATIONS else ""
        screen.say(f"Protection: {words.outcome_words(outcome)}; see faultrec postmortem.", style=style)


def _table(screen: Screen, fault: Fault) -> None:
    name_columns = max(map(len, fault.elements), default=0)
    screen.gap()
    header = _lead(" ", "element".ljust(name_columns), "verdict", "after")
    screen.say("quantities", header, "dim", "dim")
    room = screen.width - len(header)
    spacious = ("   ".join(words.quantity_phrases(result)) for result in fault.elements.values())
    gap = " " * (3 if all(screen.size(row) <= room for row in spacious) else 2)
    notes = facts.notes(fault)
    for n, (_, results) in enumerate(groupby(fault.elements.values(), key=lambda result: result.element.job)):
        if n:
            screen.gap()
        for result in results:
            name = result.element.name
            differs = facts.differs(fault, name)
            after = None if result.time_s is None else words.time_words(result.time_s)
            lead = _lead("!" if differs else " ", name.ljust(name_columns), words.verdict_words(result.verdict), after)
            phrases = [] if result.verdict == NOT_APPLICABLE else words.quantity_phrases(result)
            phrases += notes[name]
            if result.zone1_pickup_s is not None:
                phrases.append(f"zone-1 pickup at {words.time_words(result.zone1_pickup_s)}, then dropped")
            screen.phrases(phrases, gap, lead, "bold red" if differs else "")


def _lead(mark: str, name: str, verdict: str, after: str | None) -> str:
    cells = f"{verdict:{_VERDICT_COLUMNS}}  {after:>{_TIME_COLUMNS}}" if after else verdict
    return f"{mark} {name}  {cells:{_VERDICT_COLUMNS + 2 + _TIME_COLUMNS}}  "


def _disagreements(screen: Screen, fault: Fault) -> None:
    by_reason: dict[str, list[str]] = {}
    for name in fault.elements:
        if facts.differs(fault, name):
            by_reason.setdefault(fault.disagreements.get(name, ""), []).append(name)
    if by_reason:
        screen.gap()
        screen.say("! marks a verdict that differs from the conclusion:")
    for reason, names in by_reason.items():
        screen.say(f"{', '.join(names)}: {reason}".removesuffix(": "), "  - ")
