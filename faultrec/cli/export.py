"""`faultrec export`."""

from pathlib import Path
from typing import Any

import click

from faultrec.cli import options, outputs
from faultrec.cli.streams import say, warn


@click.command(short_help="Write the phasors and the elements' trajectories as CSV.")
@options.analysis_inputs
@click.option("--out", type=options.PATH, metavar="FILE.csv", required=True, help="The file to write.")
def export(record: str, out: Path, **inputs: Any) -> None:
    """Write RECORD's phasors as CSV, a row for about each millisecond.

    Each row has the voltages and currents by phase and by sequence. During a fault it has every element's
    quantities and verdict too.
    """
    from faultrec import api
    from faultrec.report.export import write_csv

    analysis = api.analyze(record, **inputs)
    outputs.prepare_file(out, "export", ".csv", outputs.input_files(analysis))
    warn(analysis.warnings)
    write_csv(analysis, out)
    say(f"CSV: {out}")
