"""parse, validate and schema."""

import json
import sys
from collections import Counter
from pathlib import Path
from typing import Any

import click

from extractor.cli.options import FILE, analyses, reading_options, table_or, tell
from extractor.model.record import Record, json_schema
from extractor.model.showing import counted
from extractor.outputs.escaping import printable
from extractor.outputs.files import whole_file
from extractor.outputs.streams import write_records
from extractor.pipeline import Options

_PATHS = click.argument("paths", metavar="PATH...", nargs=-1, required=True)
_STRICT = click.option("--strict", is_flag=True, help="Exit 1 on warnings too.")


class _Verdict:
    """The exit code and closing line for the records that pass through."""

    def __init__(self, strict: bool) -> None:
        self._strict = strict
        self._statuses: Counter[str] = Counter()
        self._failed = False

    def note(self, record: Record) -> Record:
        self._statuses[record.status] += 1
        self._failed |= record.status in ("review", "unreadable") or bool(
            self._strict and record.events and record.findings
        )
        return record

    def close(self, *, summarise: bool) -> None:
        if summarise and self._statuses.total() > 1:
            counts = ", ".join(f"{count} {status}" for status, count in self._statuses.most_common())
            tell(f"{counted(self._statuses.total(), 'file')}: {counts}")
        sys.exit(int(self._failed))


@click.command("parse", short_help="Read notices into records.")
@_PATHS
@click.option(
    "--format",
    "form",
    type=click.Choice(["table", "json", "jsonl", "csv"]),
    help="Default: a table on a terminal, JSON Lines in a pipe.",
)
@click.option("--explain", is_flag=True, help="Show which rule read which words, and what nothing read.")
@_STRICT
@reading_options
def parse_command(paths: tuple[str, ...], form: str | None, explain: bool, strict: bool, **reading: Any) -> None:
    """Read notices into records, in the order given.

    A PATH is a PDF, HTML or text file, a zip archive, an e-mail message, a folder, or - for standard input.
    """
    verdict = _Verdict(strict)
    found = (analysis for analysis, _ in analyses(paths, Options(**reading)))
    if explain and form not in (None, "table"):
        raise click.UsageError(f"--explain is for reading, and does not go with --format {form}")
    form = "table" if explain else table_or(form, "jsonl")
    if form == "table":
        from extractor.outputs import terminal

        for analysis in found:
            terminal.print_record(verdict.note(analysis.record))
            if explain:
                terminal.print_explanation(analysis)
    else:
        write_records((verdict.note(analysis.record) for analysis in found), form, sys.stdout.buffer)
    verdict.close(summarise=form == "table")


@click.command("validate", short_help="Show the Italian text beside the English, field by field.")
@_PATHS
@click.option("--html", type=FILE, help="Also write a self-contained review page.")
@_STRICT
@reading_options
def validate_command(paths: tuple[str, ...], html: Path | None, strict: bool, **reading: Any) -> None:
    """Show what the Italian and the English text say on each field, then the findings."""
    from extractor.outputs import terminal

    verdict = _Verdict(strict)
    options = Options(**reading)
    views = []
    for analysis, content in analyses(paths, options):
        verdict.note(analysis.record)
        terminal.print_validation(analysis)
        if html:
            from extractor.outputs.review import embedded_pages, notice_view

            views.append(notice_view(analysis, embedded_pages(analysis, content, options.password)))
    if html:
        from extractor.outputs.review import review_page

        with whole_file(html) as stream:
            stream.write(review_page(views))
        tell(f"Wrote {printable(str(html))}")
    verdict.close(summarise=True)


@click.command("schema", short_help="Print the record's JSON Schema.")
def schema_command() -> None:
    """Print the record's JSON Schema."""
    click.echo(json.dumps(json_schema(), indent=2))
