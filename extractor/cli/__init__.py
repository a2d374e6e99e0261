"""The command line. Each command's module is loaded only when it runs, to keep start-up quick."""

import gc
import importlib
import io
import os
import sys
from typing import Any

import click

from extractor.notice.rules.grammar import GrammarError
from extractor.outputs.escaping import PLAINER, printable
from extractor.version import __version__

_COMMANDS = {
    "serve": "serving",
    "parse": "reading",
    "validate": "reading",
    "adjust": "adjust",
    "ingest": "ingesting",
    "list": "browsing",
    "show": "browsing",
    "resolve": "deciding",
    "harmless": "deciding",
    "export": "exporting",
    "backup": "exporting",
    "schema": "reading",
}
_INTERRUPTED = 130


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        # Nearly everything made here lives to the end or is freed at once, so collecting often is wasted time.
        gc.set_threshold(100_000)
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = getattr(
            importlib.import_module(f"extractor.cli.{_COMMANDS[cmd_name]}"), f"{cmd_name}_command"
        )
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except GrammarError as fault:
            raise click.UsageError(printable(str(fault))) from None
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(1)
        except OSError as cause:
            raise click.ClickException(printable(f"{cause.filename or 'output'}: {cause.strerror}")) from None
        except KeyboardInterrupt:
            click.echo("Interrupted. Nothing is left half written; run the command again to finish.", err=True)
            ctx.exit(_INTERRUPTED)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="idem-extractor")
def main() -> None:
    """Turns IDEM and CC&G / Euronext Clearing adjustment notices into checked event records.

    \b
      idem-extractor serve
      idem-extractor parse notice.pdf
      idem-extractor validate notice.pdf --html review.html
      idem-extractor adjust positions.csv --notice notice.pdf
      idem-extractor ingest downloads/ && idem-extractor list

    Exit 0: all ok or skipped. 1: something is in review or unreadable. 2: a wrong call.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=PLAINER)
