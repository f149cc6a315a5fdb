"""`faultrec audit`."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from faultrec.cli import options
from faultrec.cli.streams import say, tell, warn

if TYPE_CHECKING:
    from faultrec.audit.results import Results, Which
    from faultrec.audit.tasks import Page

MISOPERATION_STATUS = 3
_WHICH = click.Choice(["none", "flagged", "all"])


@click.command(short_help="Analyse whole folders, event by event, and list what needs attention.")
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@options.settings
@click.option("--json", "as_json", is_flag=True, help="Print one line of JSON for each record and nothing else.")
@click.option(
    "--out",
    type=options.PATH,
    metavar="DIR",
    help="Write JSON Lines, CSV, an HTML index and reports here. Run again to resume or to update them.",
)
@click.option("--reports", type=_WHICH, help="With --out: which events get an HTML report. Default: flagged.")
@click.option("--viewers", type=_WHICH, help="With --out: which events get a waveform viewer. Default: none.")
@click.option("--jobs", type=click.IntRange(min=1), metavar="N", help="Processes to use. Default: one for each core.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, such as tcp://host:8786.")
@click.option(
    "--fail-on-misoperation", is_flag=True, help=f"Exit with status {MISOPERATION_STATUS} if there is a misoperation."
)
def audit(
    paths: tuple[str, ...],
    settings: Path | None,
    as_json: bool,
    out: Path | None,
    reports: Which | None,
    viewers: Which | None,
    jobs: int | None,
    scheduler: str | None,
    fail_on_misoperation: bool,
) -> None:
    """Do a post-mortem on every record in these folders, zips and files.

    The records of one event are grouped by line, time and waveform, and each line's history is summed up.
    A record that cannot be analysed gets an error, the rest are finished, and the exit status is 1.
    """
    if jobs and scheduler:
        raise click.UsageError("--jobs and --scheduler cannot be used together; the cluster has its own workers.")
    if (reports or viewers) and not out:
        raise click.UsageError("--reports and --viewers need --out DIR, the folder to write them in.")
    from faultrec.audit.run import Request, audited
    from faultrec.report.audit.progress import Progress

    pages: dict[Page, Which] = {"report": reports or "flagged", "viewer": viewers or "none"}
    request = Request(paths, settings, out, jobs, scheduler, pages, summary=not as_json)
    try:
        with audited(request, Progress(sys.stderr)) as done:
            failed = _tell_troubles(done)
            _deliver(done, as_json, out)
            misoperation = fail_on_misoperation and done.tally.misoperations
    except KeyboardInterrupt:
        if out:
            tell("Interrupted. Run the same command again to resume.")
        raise
    if misoperation or failed:
        raise SystemExit(MISOPERATION_STATUS if misoperation else 1)


def _tell_troubles(done: Results) -> bool:
    """Whether any record failed. A record's other warnings stay in its result, as they would bury these."""
    from faultrec.report.audit.tally import counted

    records, failed = 0, 0
    for row, _, pairing_warning, *_ in done.listed():
        records += 1
        if row.error is not None:
            failed += 1
            tell(f"Error: {row.error}")
        elif pairing_warning:
            warn([f"{row.record}: {pairing_warning}"])
    warn(done.warnings)
    if not records:
        warn(["No record was found: no .cfg, .cff, .cev or PSCAD .inf file, loose or in a zip."])
    kept = records - done.analysed_now
    others = {"failed": failed, "unchanged since the last run": kept}
    rest = "".join(f"; {count:,} {how}" for how, count in others.items() if count)
    tell(f"Analysed {counted(records - kept - failed, 'record')}{rest}.")
    return bool(failed)


def _deliver(done: Results, as_json: bool, out: Path | None) -> None:
    if as_json:
        sys.stdout.writelines(f"{line}\n" for line in done.json_lines())
        sys.stdout.flush()
        return
    from faultrec.audit.folder import INDEX
    from faultrec.report.audit.summary import draw_summary
    from faultrec.report.screen import Screen

    screen = Screen(sys.stdout)
    draw_summary(screen, done.tally, done.lines, out)
    screen.write()
    if out:
        say("")
        say(f"Index: {out / INDEX}")
