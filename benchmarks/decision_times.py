"""python -m benchmarks.decision_times FOLDER"""

from pathlib import Path

import click

from benchmarks.spice.claims import claims, mid_line_ratios
from benchmarks.spice.papers import CLAIMS
from benchmarks.spice.results import each_end_alone, grouped


@click.command()
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--line", metavar="NAME", help="Only the records in this subfolder.")
def main(folder: Path, line: str | None) -> None:
    """Print D1/D2 at mid-line, and each published method's accuracy and decision time beside its paper's claim.

    FOLDER holds truth.csv and a subfolder for each line, with a faultrec.toml and records whose names end in m or n,
    as `python -m benchmarks.spice generate` writes them.
    """
    results = [result for result in each_end_alone(folder, line) if result.visible]
    mid_line_ratios(grouped(results, lambda result: result.truth["terminal"]) | {"all": results})
    groups = {"all terminals": results, "converter terminals": [result for result in results if result.at_converter]}
    claims((name, where, records) for name in CLAIMS for where, records in groups.items())


if __name__ == "__main__":
    main()
