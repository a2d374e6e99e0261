"""adjust."""

import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from itertools import chain
from pathlib import Path
from typing import Any

import click

from extractor.adjustment.core import AdjustmentError
from extractor.adjustment.preparing import RefusedError
from extractor.cli.options import (
    FILE,
    analyses,
    date_options,
    hint_at_ex_dates,
    opened,
    reading_options,
    tell,
)
from extractor.history.merged import MergedEvent
from extractor.history.settling import merge_records
from extractor.model.showing import shown
from extractor.outputs.escaping import printable
from extractor.outputs.files import whole_file
from extractor.pipeline import Options
from extractor.positions import telling
from extractor.positions.book import Book
from extractor.positions.report import Report
from extractor.positions.saving import FORMATS
from extractor.positions.stops import PositionsError, typed_choices

_WRITABLE = {".xlsx": "xlsx", ".json": "json", ".jsonl": "jsonl"}
_TEXT_SUFFIXES = ("", ".csv", ".tsv", ".txt", ".dat", ".out", ".tmp", ".new")
_OTHER_WORKBOOKS = (".xlsm", ".xlsb", ".xls", ".xltx", ".ods", ".numbers")
_MOST_ROWS_SHOWN = 100


@click.command("adjust", short_help="Adjust a positions file for the events in notices or the archive.")
@click.argument("positions", type=click.Path(dir_okay=False, allow_dash=True, path_type=Path))
@click.argument("more_notices", metavar="", nargs=-1)
@click.option("--notice", "notices", metavar="FILE...", multiple=True, help="Notices to apply; may be repeated.")
@click.option(
    "--archive",
    type=FILE,
    is_flag=False,
    flag_value="-",
    help="Apply the archive's events instead; alone, the default archive's.",
)
@date_options
@click.option("--event", "event_ids", metavar="ID", multiple=True, help="Apply only this event; may be repeated.")
@click.option("--symbol", "symbols", metavar="[NAME=]SYMBOL", multiple=True, help="What the file calls the underlying.")
@click.option("--k", metavar="K", help="K, where the notice gives only its formula.")
@click.option(
    "--set",
    "inputs",
    metavar="NAME=VALUE",
    multiple=True,
    help="What the notice lacks: an input of K such as price_cum=3.98, lot.before, or rounding.strike.",
)
@click.option("--accept-review", is_flag=True, help="Apply an event that is in review.")
@click.option("--condition-met", is_flag=True, help="Apply an event that awaited an approval.")
@click.option("--column", "columns", metavar="ROLE=HEADING", multiple=True, help="Which column holds what.")
@click.option("--sheet", "sheets", metavar="NAME", multiple=True, help="Adjust only this sheet of a workbook.")
@click.option("--adjust-rows", metavar="ROWS", multiple=True, help="Adjust these in spite of a doubt.")
@click.option("--leave-rows", metavar="ROWS", multiple=True, help="Leave these alone.")
@click.option("--series", "series_list", type=FILE, help="The exchange's list of old and new codes and ISINs.")
@click.option("--decimal-mark", type=click.Choice([".", ","]), help="The file's, where its numbers do not show it.")
@click.option(
    "--format",
    "form",
    type=click.Choice(FORMATS),
    help="Default: by the name of --output; else a table on a terminal, CSV in a pipe.",
)
@click.option("--output", "-o", type=FILE, help="Default: standard output.")
@reading_options
def adjust_command(
    positions: Path,
    more_notices: tuple[str, ...],
    notices: tuple[str, ...],
    archive: Path | None,
    start: date | None,
    end: date | None,
    event_ids: tuple[str, ...],
    series_list: Path | None,
    form: str | None,
    output: Path | None,
    **options: Any,
) -> None:
    """Adjust POSITIONS, a CSV file or a workbook, and write it back with the old values beside the new.

    The roles of its columns are series, type, strike, lot, price, quantity, underlying, class, expiry, exercised_on,
    trade_date and isin; --column ignore=HEADING gives a column none. ROWS is a line, as in 12, 12-20 or Sheet!12, or
    the name of a doubt that a stop gives.
    """
    if bool(notices) == bool(archive) or (more_notices and not notices):
        raise click.UsageError("give either --notice FILE... or --archive FILE")
    form = _format(form, output, positions)
    reading = Options(**{name: options.pop(name) for name in ("password", "grammars", "pdf_engine")})
    try:
        choices = typed_choices(**options)
    except AdjustmentError as cause:
        raise click.UsageError(printable(str(cause))) from None
    events = _from_archive(archive) if archive else _from_notices((*notices, *more_notices), reading)
    events = _picked(events, event_ids, start, end)
    book = None
    try:
        with _rereadable(positions) as path:
            book = Book(path, events, choices)
            for line in telling.column_lines(book.blocks):
                tell(line)
            with whole_file(output) as stream:
                book.adjust(form, stream, series_list)
    except RefusedError as refusal:
        for finding in (f for event in (book.held if book else ()) for f in event.findings if f.severity == "error"):
            tell(f"{finding.code}: {finding.message}")
        raise click.ClickException(printable(str(refusal))) from None
    except AdjustmentError as cause:
        raise click.UsageError(printable(str(cause))) from None
    except PositionsError as cause:
        raise click.ClickException(printable(f"{positions}: {cause}")) from None
    if form == "table" or (output and sys.stdout.isatty()):
        _show(book.report)
    _report(book)
    if form == "table":
        tell("Nothing was written: give --output FILE.")


def _format(form: str | None, output: Path | None, positions: Path) -> str:
    if output is None:
        if form == "xlsx" and sys.stdout.isatty():
            raise click.UsageError("xlsx needs --output")
        return form or ("table" if sys.stdout.isatty() else "csv")
    suffix = output.suffix.lower()
    is_text = suffix in _TEXT_SUFFIXES or suffix == positions.suffix.lower() or suffix[1:].isdigit()
    chosen = form or _WRITABLE.get(suffix, "csv" if is_text else None)
    if suffix in _OTHER_WORKBOOKS or chosen in (None, "table") or (suffix == ".xlsx" and chosen != "xlsx"):
        what = f"{form} into {output.name}" if form else f"a {suffix} file"
        raise click.UsageError(printable(f"cannot write {what}: name an .xlsx, .csv, .json or .jsonl file"))
    return str(chosen)


def _from_archive(path: Path) -> list[MergedEvent]:
    with opened(None if str(path) == "-" else path) as archive:
        return archive.events()


def _from_notices(paths: tuple[str, ...], options: Options) -> list[MergedEvent]:
    records = [analysis.record for analysis, _ in analyses(paths, options)]
    for record in records:
        if record.status == "unreadable":
            raise click.ClickException(printable(record.findings[0].message))
        if record.status == "skipped":
            tell(f"{record.source.label}: skipped: {record.findings[0].message}")
    return merge_records(records)


def _picked(events: list[MergedEvent], ids: Sequence[str], start: date | None, end: date | None) -> list[MergedEvent]:
    named = set()
    for text in ids:
        fitting = [event.id for event in events if event.id.startswith(text.upper())]
        if len(fitting) != 1:
            known = ", ".join((fitting or [event.id for event in events])[-10:])
            raise click.UsageError(printable(f"--event {text} does not single out an event; there are {known}"))
        named.update(fitting)
    events = [event for event in events if event.id in named or not ids]
    hint_at_ex_dates(events, start, end)
    first, last = start or date.min, end or date.max
    events = [event for event in events if not event.effective_date or first <= event.effective_date <= last]
    if not events:
        raise click.ClickException("there is no event to apply" + " between those dates" * bool(start or end))
    return events


@contextmanager
def _rereadable(path: Path) -> Iterator[Path]:
    """The file is read in several passes, which a pipe does not allow."""
    if path.is_file() and str(path) != "-":
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "positions"
        with click.open_file(path, "rb") as source, copy.open("wb") as target:
            shutil.copyfileobj(source, target)
        yield copy


def _show(report: Report) -> None:
    from extractor.outputs.terminal import print_table

    changes = report.changes[:_MOST_ROWS_SHOWN]
    rows = [
        (each.place, *chain(*telling.old_and_new(each)), "\n".join(telling.remarks(each.result))) for each in changes
    ]
    if rows:
        headings = ("Line", "Series", "New series", "Strike\nor price", "New", "Lot", "New lot", "Remarks")
        print_table(headings, rows, unwrapped=headings[3:7])
        click.echo(f"... and {report.adjusted - len(rows):,} more\n" if report.adjusted > len(rows) else "")
    if left := sorted(report.rows_left, key=lambda row: report.left[row.reason])[:_MOST_ROWS_SHOWN]:
        print_table(("Line", "Left alone", "Why"), left)
        click.echo(f"... and {report.left.total() - len(left):,} more\n" if report.left.total() > len(left) else "")


def _report(book: Book) -> None:
    for event in book.held:
        tell(f"{event.id}: {shown(event.underlying)}" + (f", K {shown(event.k.value)}" if event.k.value else ""))
    tell(telling.summary_line(book.report))
    for line in (*telling.count_lines(book.report), *book.report.differences[:_MOST_ROWS_SHOWN]):
        tell(f"  {line}")
    for note in book.report.notes:
        tell(note)
