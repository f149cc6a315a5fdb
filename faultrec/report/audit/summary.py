"""What `audit` prints: the events that need attention, the outcomes, and each line's history."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from faultrec.report.audit import line_words
from faultrec.report.audit.event import Event
from faultrec.report.audit.line_history import LineHistory, RouteView
from faultrec.report.audit.rows import MISOPERATION
from faultrec.report.audit.tally import Tally, counted
from faultrec.report.screen import Screen
from faultrec.settings.layout import MAIN

_LEAD = "  {:14}"
_STRIP = 40  # characters along a line
_MOST_ELEMENTS = 3
_LEAST_JUDGED = 3  # faults, for an element to be singled out
_MOST_LISTED = 8  # faults of one line; the strip and the index have them all


def draw_summary(screen: Screen, tally: Tally, lines: Sequence[LineHistory], out: Path | None) -> None:
    screen.say(f"{tally.headline}.")
    screen.title(f"Need attention: {tally.need_attention:,}" if tally.urgent else "Nothing is flagged for attention.")
    for event in tally.urgent:
        _urgent(screen, event, out)
    if more := tally.need_attention - len(tally.urgent):
        screen.say(f"And {more:,} more, which {'the index lists' if out else '--out DIR would list'}.", "  ")
    if tally.verdicts:
        screen.title("Outcomes, by event")
        screen.table(None, [(f"{count:,}", verdict) for verdict, count in tally.verdicts.items()], right=[0])
    if tally.with_warnings:
        screen.gap()
        screen.say(f"Warnings on {counted(tally.with_warnings, 'record')}: see --json, or analyze each.")
    shown = [line for line in lines if line.has_history]
    for line in shown:
        _line(screen, line)
    if any(map(line_words.suggested_settings, shown)):
        screen.gap()
        screen.say(line_words.NOT_APPLIED)
    if shown and (more := len(lines) - len(shown)):
        screen.gap()
        screen.say(f"And {counted(more, 'line')} with one event each.")


def _urgent(screen: Screen, event: Event, out: Path | None) -> None:
    first = event.spokesman.row
    screen.gap()
    if first.error is not None:
        screen.say(first.error, "! ERROR  ", lead_style="bold")
        return
    title = " · ".join(dict.fromkeys(filter(None, (first.verdict.upper(), first.station, first.line, first.time))))
    screen.say(title, "! ", "bold red" if event.concern == MISOPERATION else "bold")
    screen.say(f"{event.conclusion}.", "  ")
    for listed in event.originals:
        row, who = listed.row, f"{event.name_of(listed.row)}: " * (len(event.originals) > 1)
        screen.say(who + " ".join([*row.remarks.values(), row.summary] if row.flagged else [f"{row.verdict}."]), "  ")
        if row.flagged and row.cause:
            _labelled(screen, "likely cause" if row.concern == MISOPERATION else "in doubt", row.cause)
    screen.path(event.id or "", _LEAD.format("event"))
    for listed in event.originals:
        screen.path(listed.row.record, _LEAD.format("record"))
        for label, page in (("report", listed.report), ("viewer", listed.viewer)):
            if out and page:
                screen.path(str(out / page), _LEAD.format(label))


def _line(screen: Screen, line: LineHistory) -> None:
    screen.title(f"{line.name}: {line_words.heading(line)}")
    for view in line.views:
        _route(screen, view)
    terminals = sorted(line.terminals.items())
    for name, terminal in terminals:
        if terminal.openings:
            _labelled(screen, "breaker", f"{name}: {line_words.pole_sentence(terminal)}")
        for alert in line_words.breaker_alerts(terminal):
            _labelled(screen, "! breaker", f"{name}: {alert}")
        if terminal.misoperations:
            _labelled(screen, "! relay", f"{name}: {line_words.misoperation_words(terminal)}.")
        judged = [element for element in line.scored_elements if terminal.judged[element] >= _LEAST_JUDGED]
        if poor := sorted(filter(terminal.is_poor, judged), key=terminal.share_agreed):
            worst = ", ".join(f"{it} {line_words.agreement(terminal, it)}" for it in poor[:_MOST_ELEMENTS])
            _labelled(screen, "elements", f"{name}: least often right were {worst}.")
    for name, terminal in terminals:
        if rows := [[f"  {actor}", *cells] for actor, *cells in line_words.trip_rows(terminal)]:
            header = [f"trips at {name}", *line_words.TRIP_COLUMNS.values(), "median"]
            screen.table(header, rows, right=range(1, len(header) - 1))
    for n, sentence in enumerate(line_words.impedance_sentences(line)):
        _labelled(screen, "" if n else "measured", sentence)
    for n, key in enumerate(line_words.suggested_settings(line)):
        screen.path(key, _LEAD.format("" if n else "suggests"))


def _route(screen: Screen, view: RouteView) -> None:
    """The main line as a strip, with the number of faults at each place."""
    on_main = (each.spot.pu for each in view.faults if each.spot.branch == MAIN)
    counts = Counter(min(max(int(pu * _STRIP), 0), _STRIP - 1) for pu in on_main)
    strip = "".join("-123456789#"[min(counts[n], 10)] for n in range(_STRIP))
    length = f"{line_words.distance(1, view.route)} {line_words.unit(view.route)}"
    _labelled(screen, "faults", f"from {view.origin}")
    screen.path(f"0 |{strip}| {length}", _LEAD.format(""))
    for fault in view.in_order if len(view.faults) <= _MOST_LISTED else ():
        parts = (line_words.place(fault.spot, view.route), fault.spot.type, fault.spot.note, (fault.time or "")[:10])
        _labelled(screen, "", ", ".join(filter(None, parts)))
    for repeat in view.repeats:
        _labelled(screen, "! repeat", line_words.repeat_sentence(repeat, view.route, view.origin))


def _labelled(screen: Screen, label: str, text: str) -> None:
    screen.say(text, _LEAD.format(label), lead_style="bold" if label.startswith("!") else "dim")
