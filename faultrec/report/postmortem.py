"""What `postmortem` prints: the outcome, the case for it, and the timeline."""

from faultrec.operation.model import MISOPERATIONS, Operation
from faultrec.report import facts, findings, operation_words, words
from faultrec.report.screen import Screen
from faultrec.result import Analysis


def draw_postmortem(screen: Screen, analysis: Analysis) -> None:
    operation = analysis.operation
    screen.say(words.heading(analysis))
    screen.gap()
    style = "bold red" if operation.outcome in MISOPERATIONS else "bold"
    screen.say(f"Outcome: {words.outcome_words(operation.outcome)}", style=style)
    screen.say(operation.summary)
    screen.gap()
    findings.answers(screen, analysis)
    for n, fault in enumerate(analysis.faults, 1):
        screen.gap()
        if len(analysis.faults) > 1:
            screen.title(words.fault_name(n, fault))
        findings.circumstances(screen, fault, said_later=[cause.explanation for cause in operation.causes])
        findings.magnitudes(screen, fault)
        findings.schemes(screen, analysis, fault)
        screen.section("Evidence on the fault", fault.evidence)
    screen.section("The relay's own answer", operation_words.relay_sentences(operation.relay_answer, analysis.settings))
    screen.section("The breaker", operation_words.breaker_sentences(operation))
    _judgement(screen, operation)
    _timeline(screen, analysis)
    findings.inputs(screen, analysis)


def _judgement(screen: Screen, operation: Operation) -> None:
    screen.section("Evidence on the protection", operation.evidence)
    screen.section(operation_words.WITNESSES_TITLE, operation.witnesses)
    screen.section("What would settle it", operation.would_settle)
    screen.section(facts.causes_title(operation), (cause.explanation for cause in operation.causes))
    if operation.right_elements:
        screen.title("Replayed elements that would have been right")
        screen.say(", ".join(operation.right_elements), "  ")
    screen.section(operation_words.ADVICE_TITLE, map(operation_words.advice_sentence, operation.reach_advice))
    if operation.prc004_suggestion:
        screen.title("PRC-004 category (a suggestion, for an engineer to confirm)")
        screen.say(". ".join(filter(None, (operation.prc004_suggestion, operation.prc004_note))), "  ")


def _timeline(screen: Screen, analysis: Analysis) -> None:
    if not analysis.operation.timeline:
        return
    zero_s, zero = facts.timeline_zero(analysis)
    screen.title(f"Timeline, from {zero}")
    rows = [
        (f"{words.number(1000 * (moment.time_s - zero_s), 1)} ms", moment.actor, moment.what)
        for moment in analysis.operation.timeline
    ]
    screen.table(None, rows, right=[0])
