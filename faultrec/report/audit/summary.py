"""What `audit` prints: the records that need attention, the outcomes, and each line's scoreboard."""

from pathlib import Path

from faultrec.report.audit.rows import MISOPERATION, Listed
from faultrec.report.audit.tally import ENOUGH_FAULTS, POOR, Score, Scoreboard, Tally, counted
from faultrec.report.screen import Screen

_NAME_COLUMNS = 24  # an element's name with its margins
_NARROWEST_COLUMN = 16


def draw_summary(screen: Screen, tally: Tally, out: Path | None) -> None:
    screen.say(f"{tally.headline}.")
    screen.title(f"Need attention: {tally.need_attention:,}" if tally.urgent else "Nothing is flagged for attention.")
    for listed in tally.urgent:
        _urgent(screen, listed, out)
    if more := tally.need_attention - len(tally.urgent):
        screen.say(f"And {more:,} more, which {'the index lists' if out else '--out DIR would list'}.", "  ")
    if tally.verdicts:
        screen.title("Outcomes")
        screen.table(None, [(f"{count:,}", verdict) for verdict, count in tally.verdicts.items()], right=[0])
    if tally.with_warnings:
        screen.gap()
        screen.say(f"Warnings on {counted(tally.with_warnings, 'record')}: see --json, or analyze each.")
    _scoreboards(screen, tally)


def _urgent(screen: Screen, listed: Listed, out: Path | None) -> None:
    row = listed.row
    screen.gap()
    if row.error is not None:
        screen.say(row.error, "! ERROR  ", lead_style="bold")
        return
    title = " · ".join(dict.fromkeys(filter(None, (row.verdict.upper(), row.station, row.line, row.time))))
    screen.say(title, "! ", "bold red" if row.concern == MISOPERATION else "bold")
    screen.say(f"{row.conclusion}. {row.summary}", "  ")
    report = out / listed.report if out and listed.report else None
    if row.cause:
        screen.say(row.cause, f"  {'likely cause' if row.concern == MISOPERATION else 'in doubt':14}", lead_style="dim")
    for label, path in {"record": row.record, "other end": row.remote, "report": report}.items():
        if path:
            screen.path(str(path), f"  {label:14}")


def _scoreboards(screen: Screen, tally: Tally) -> None:
    if not tally.scoreboards:
        return
    screen.title("How often each element agreed with the conclusion")
    screen.say(f"Of the faults that it could be judged on. ! marks under {POOR:.0%}.")
    for name, board in tally.scoreboards:
        screen.title(name)
        if board.line.faults >= ENOUGH_FAULTS:
            _tables(screen, board)
        else:
            for terminal, score in sorted(board.terminals.items()):
                screen.say(f"{terminal}, {counted(score.faults, 'fault')}: {_in_brief(score)}", "  ")


def _tables(screen: Screen, board: Scoreboard) -> None:
    """As many terminals side by side as fit."""
    columns = board.columns
    width = min(max(_NARROWEST_COLUMN, *(screen.size(name) + 4 for name, _ in columns)), screen.width // 2)
    abreast = max(1, (screen.width - _NAME_COLUMNS) // width)
    for start in range(0, len(columns), abreast):
        names, scores = zip(*columns[start : start + abreast], strict=True)
        rows = [["faults", *(f"{score.faults:,}  " for score in scores), ""]]
        for element in board.elements:
            rows.append([element, *(f"{s.words(element)} {'!' if s.is_poor(element) else ' '}" for s in scores), ""])
        if start:
            screen.gap()
        screen.table(["", *(f"{name}  " for name in names), ""], rows, right=range(1, len(names) + 1))


def _in_brief(score: Score) -> str:
    judged = [element for element, count in score.judged.items() if count]
    wrong = [f"{name} {score.words(name)}" for name in judged if score.agreed[name] < score.judged[name]]
    if not judged:
        return "no element could be judged"
    right = len(judged) - len(wrong)
    agreed = f"{counted(right, 'other' if wrong else 'element')} always agreed"
    return "; ".join(filter(None, (", ".join(wrong), agreed if right else "")))
