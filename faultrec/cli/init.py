"""`faultrec init`."""

from pathlib import Path

import click

from faultrec.cli import options
from faultrec.cli.streams import say, warn
from faultrec.errors import InputError


@click.command(short_help="Write a commented faultrec.toml beside a record.")
@options.record
@options.settings
@options.circuit
@options.encoding
def init(record: str, settings: Path | None, circuit: str | None, encoding: str | None) -> None:
    """Write a commented faultrec.toml beside RECORD, filled in with what is known of its line and channels.

    With --settings, it also takes the values of a relay's own file. An existing file is never overwritten.
    """
    from faultrec.cli.detection import detect
    from faultrec.records import read_record
    from faultrec.report.starter_settings import starter_text
    from faultrec.settings import find_settings_file
    from faultrec.settings.file import FILE_NAME

    opened = read_record(record, encoding)
    path = opened.files[0].with_name(FILE_NAME)
    above = find_settings_file(record)
    found = detect(opened, settings, circuit)
    if (settings or circuit is not None) and found.problems:
        raise InputError(found.problems[0])
    _create(path, starter_text(opened, found.chosen, found.settings).encode("utf-8"))
    warn(found.warnings)
    if above:
        warn([f"The new file hides {above} from every record in its folder and below. Delete it to undo that."])
    say(f"Wrote {path}")
    if found.settings.line is None:
        say("Fill in the line's impedances under [line], so that faults can be located.")


def _create(path: Path, content: bytes) -> None:
    try:
        file = path.open("xb")
    except FileExistsError:
        raise InputError(f"{path}: this exists already, and init never overwrites; edit it, or move it away") from None
    try:
        with file:
            file.write(content)
    except OSError as error:
        path.unlink()  # half a file would be taken for the settings
        raise InputError(f"{path}: {error.strerror}") from None
