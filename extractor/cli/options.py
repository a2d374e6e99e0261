"""What several commands share: options, reading the files named, and messages."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from extractor.model import limits
from extractor.model.dates import typed_day
from extractor.model.showing import counted
from extractor.notice.stages import Analysis
from extractor.outputs.escaping import printable
from extractor.pipeline import Options, analyse_all, read_file
from extractor.readers.folders import display_name, walk

if TYPE_CHECKING:
    from extractor.archive.store import Archive
    from extractor.history.merged import MergedEvent

Command = TypeVar("Command", bound=Callable[..., Any])
FILE = click.Path(dir_okay=False, path_type=Path)

archive_option = click.option(
    "--archive",
    type=FILE,
    help="The archive. Default: $IDEM_EXTRACTOR_ARCHIVE, else ~/.local/share/idem-extractor/archive.sqlite.",
)


def reading_options(command: Command) -> Command:
    """Gives the command `password`, `grammars` and `pdf_engine`: the fields of Options."""
    for option in (
        click.option(
            "--pdf-engine",
            type=click.Choice(["pdfium", "pdfplumber"]),
            default="pdfium",
            help="Which engine reads PDFs first.",
        ),
        click.option(
            "--grammar",
            "grammars",
            metavar="DIR",
            multiple=True,
            type=click.Path(exists=True, file_okay=False, path_type=Path),
            help="A folder of your own rules.",
        ),
        click.option(
            "--password",
            envvar="IDEM_EXTRACTOR_PASSWORD",
            show_envvar=True,
            help="For encrypted PDFs and zip archives.",
        ),
    ):
        command = option(command)
    return command


def date_options(command: Command) -> Command:
    on_or = "Last cum day on or {}, such as 2022-09-23 or 23/09/2022."
    start = click.option("--from", "start", type=typed_day, metavar="DATE", help=on_or.format("after"))
    end = click.option("--to", "end", type=typed_day, metavar="DATE", help=on_or.format("before"))
    return start(end(command))


def analyses(paths: Iterable[str], options: Options) -> Iterator[tuple[Analysis, bytes]]:
    found = False
    for path in walk(paths):
        found = True
        content = sys.stdin.buffer.read(limits.MAX_FILE_BYTES + 1) if path == "-" else read_file(path)
        yield from analyse_all(content, display_name(path), options)
    if not found:
        tell("No files found.")


@contextmanager
def opened(path: Path | None, *, create: bool = False, reparsing: bool = False) -> Iterator["Archive"]:
    from extractor.archive.schema import ArchiveError, DecisionError
    from extractor.archive.store import Archive

    try:
        with Archive(path, create=create) as archive:
            if not reparsing and (count := archive.outdated()):
                tell(
                    f"An earlier release read {counted(count, 'stored notice')}, and let through some that this one"
                    " stops.\nRead them again with `idem-extractor ingest --reparse`, naming your download folders too."
                )
            yield archive
    except DecisionError as cause:
        raise click.UsageError(printable(str(cause))) from None
    except ArchiveError as cause:
        raise click.ClickException(printable(str(cause))) from None


def table_or(form: str | None, otherwise: str) -> str:
    return form or ("table" if sys.stdout.isatty() else otherwise)


def format_of(output: Path | None, forms: Sequence[str]) -> str:
    """The one that a file's name ends in, else the first."""
    return next((form for form in forms if output and output.suffix.lower() == f".{form}"), forms[0])


def tell(message: str) -> None:
    click.echo(printable(message), err=True)


def hint_at_ex_dates(events: Iterable["MergedEvent"], start: date | None, end: date | None) -> None:
    """The range is of last cum days, but people remember the ex date."""
    for event in events:
        if start and event.effective_date and event.effective_date < start <= (end or start) and start == event.ex_date:
            tell(f"{start} is the ex date of {event.id}. To include it, give its last cum day, {event.effective_date}")
