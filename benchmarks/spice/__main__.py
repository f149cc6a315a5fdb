"""python -m benchmarks.spice"""

from pathlib import Path

import click

from .circuit import SimulationError
from .generate import generate as generate_records
from .plants import compare_plants
from .report import report as print_report


@click.group()
def main() -> None:
    """Simulate faults with ngspice, and measure faultrec on the records."""


@main.command()
@click.argument("out", type=click.Path(file_okay=False, path_type=Path))
@click.option("--seed", type=click.IntRange(0), default=1, show_default=True)
@click.option("--every", type=click.IntRange(1), default=1, metavar="N", help="Run only every Nth case.")
def generate(out: Path, seed: int, every: int) -> None:
    """Write records, settings, truth.csv and checks.md into the new folder OUT. Fails if a check does."""
    if out.exists() and any(out.iterdir()):
        raise click.ClickException(f"{out} is not empty")
    try:
        sound = generate_records(out, seed, every)
    except SimulationError as error:
        raise click.ClickException(str(error)) from None
    if not sound:
        raise click.ClickException("some runs failed their checks; their records are written all the same")


@main.command()
@click.argument("out", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--misses", is_flag=True, help="Also list each record whose conclusion is wrong or undecided.")
@click.option("--cases", is_flag=True, help="Also list δ⁺ and δ⁰ for every case of the phase-selection paper.")
def report(out: Path, misses: bool, cases: bool) -> None:
    """Run `faultrec audit` on OUT and print Markdown tables. FAULTREC names another command to run."""
    print_report(out, misses, cases)


@main.command()
def plants() -> None:
    """Set faultrec's measurements of a plant's response beside its controller's own signals. Fails if they differ."""
    try:
        agree = compare_plants()
    except SimulationError as error:
        raise click.ClickException(str(error)) from None
    if not agree:
        raise click.ClickException("some measurements are out of tolerance")


if __name__ == "__main__":
    main()
