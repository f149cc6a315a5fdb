"""`faultrec postmortem`."""

import sys
from pathlib import Path
from typing import Any

import click

from faultrec.cli import fault_choice, options, outputs


@click.command(short_help="Judge whether the protection did what it should have.")
@options.analysis_inputs
@options.as_json
@options.report
@fault_choice.option
def postmortem(
    record: str, as_json: bool, report: Path | None, plot_faults: fault_choice.Ranges | None, **inputs: Any
) -> None:
    """Set what the relay and the breaker did in RECORD beside what the fault called for.

    Prints the outcome, its evidence, likely causes and a timeline. The far end's record, given with
    --remote, settles most faults that one end cannot place.
    """
    from faultrec import api

    analysis = api.analyze(record, **inputs)
    drawn = fault_choice.numbers(plot_faults, analysis)
    if report:
        outputs.prepare_report(analysis, report)
    outputs.warn_of(analysis, as_json)
    if not as_json:
        from faultrec.report.postmortem import draw_postmortem
        from faultrec.report.screen import Screen

        screen = Screen(sys.stdout)
        draw_postmortem(screen, analysis)
        screen.write()
    if report:
        outputs.save_report(analysis, report, announce=not as_json, faults=drawn)
    if as_json:
        outputs.print_result(analysis)
