"""The `faultrec` command: arguments in, exit status out."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any

import click

from faultrec.cli.streams import clear_failures, prepare_streams
from faultrec.version import __version__

# Each is the command of that name in the module of that name, imported only when it is asked for.
_COMMANDS = ("analyze", "postmortem", "view", "export", "audit", "info", "init")
_BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class _Commands(click.Group):
    def main(self, args: Sequence[str] | None = None, *others: Any, **kwargs: Any) -> Any:
        for name in _BLAS_THREADS:  # before NumPy loads: the arrays are too small to repay starting threads
            os.environ.setdefault(name, "1")
        prepare_streams()
        if args is None and os.name == "nt":  # click would take square brackets for a pattern
            from faultrec.cli.wildcards import expanded

            args = list(expanded(sys.argv[1:]))
        return super().main(args, *others, **kwargs)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"{__name__}.{cmd_name}"), cmd_name)
        return command

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if args[0] not in _COMMANDS and not ctx.resilient_parsing:
            from difflib import get_close_matches

            if os.path.exists(args[0]):  # noqa: PTH110 - pathlib's can raise
                meant = "audit" if os.path.isdir(args[0]) else "analyze"  # noqa: PTH112
                ctx.fail(f"A command must come before the path, as in: faultrec {meant} {args[0]}")
            if nearest := get_close_matches(args[0], _COMMANDS, 1):
                ctx.fail(f"No such command {args[0]!r}. Did you mean {nearest[0]!r}?")
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with clear_failures():
            return super().invoke(ctx)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="faultrec", message="%(prog)s %(version)s")
def main() -> None:
    """Replay protection elements on fault records and say what really happened.

    A RECORD is a COMTRADE .cfg, its .dat, a .cff, a SEL .cev, a .zip that holds one record, or a PSCAD .inf.

    Start with: faultrec analyze RECORD
    """
