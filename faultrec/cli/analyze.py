"""`faultrec analyze`."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from faultrec.cli import fault_choice, options, outputs
from faultrec.cli.streams import say, warn
from faultrec.errors import InputError

if TYPE_CHECKING:
    from faultrec.result import Analysis


@click.command(short_help="Say what happened, and what each protection element makes of it.")
@options.analysis_inputs
@options.as_json
@click.option(
    "--plots",
    type=options.PATH,
    metavar="DIR",
    help="Write the plots here. Default: faultrec-out/<record name>, or none with --json.",
)
@click.option("--no-plots", is_flag=True, help="Write no plots.")
@click.option(
    "--plot-format", type=click.Choice(["png", "svg"]), default="png", help="The plots' file type. Default: png."
)
@fault_choice.option
@click.option("--show", is_flag=True, help="Open the plots in windows too.")
@options.report
def analyze(
    record: str,
    as_json: bool,
    plots: Path | None,
    no_plots: bool,
    plot_format: outputs.PlotFormat,
    plot_faults: fault_choice.Ranges | None,
    show: bool,
    report: Path | None,
    **inputs: Any,
) -> None:
    """Find the fault in RECORD, locate it, and replay twelve protection elements on it.

    RECORD is a COMTRADE .cfg, its .dat, a .cff, a SEL .cev, a .zip that holds one record, or a PSCAD .inf.
    Locating needs the line's impedances, from faultrec.toml, the record's side files, or --z1 and --z0.
    """
    if plots and no_plots:
        raise click.UsageError("--plots and --no-plots cannot be used together.")
    from faultrec import api

    analysis = api.analyze(record, **inputs)
    drawn = fault_choice.numbers(plot_faults, analysis)
    if report:
        outputs.prepare_report(analysis, report)
    if plots:
        outputs.make_folder(plots)
    outputs.warn_of(analysis, as_json)
    if not as_json:  # the table first, since drawing takes seconds
        _print_table(analysis)
    if plots:
        outputs.save_plots(analysis, plots, plot_format, drawn)
    elif not (as_json or no_plots):
        plots = _default_plots(analysis, plot_format, drawn)
    if plots and not as_json:
        say(f"Plots: {plots}")
    if report:
        outputs.save_report(analysis, report, announce=not as_json, faults=drawn)
    if show:
        from faultrec.report.plots import show_plots

        show_plots(analysis, faults=drawn)
    if as_json:  # last, so that a script gets the JSON only if all else was done
        outputs.print_result(analysis)


def _print_table(analysis: Analysis) -> None:
    from faultrec.report.screen import Screen
    from faultrec.report.verdicts import draw_verdicts

    screen = Screen(sys.stdout)
    draw_verdicts(screen, analysis)
    screen.write()


def _default_plots(analysis: Analysis, plot_format: outputs.PlotFormat, drawn: list[int] | None) -> Path | None:
    """Where they went. Nobody asked for this folder, so failing to write it is only a warning."""
    folder = outputs.default_folder(analysis.record.path)
    try:
        outputs.save_plots(analysis, folder, plot_format, drawn)
    except InputError as error:
        warn([f"{error}. Name another folder with --plots, or use --no-plots."])
        return None
    return folder
