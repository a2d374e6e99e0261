"""list, show, resolve and export."""

import codecs
import getpass
import sys
from datetime import date, timedelta
from pathlib import Path
from typing import Any, get_args

import click

from extractor.archive.store import Archive
from extractor.cli.options import (
    FILE,
    Command,
    archive_option,
    assignments,
    date_options,
    format_of,
    hint_at_ex_dates,
    opened,
    reading_options,
    table_or,
    tell,
)
from extractor.history.merged import MergedEvent
from extractor.model.record import Action
from extractor.model.showing import counted
from extractor.outputs import terminal
from extractor.outputs.files import whole_file
from extractor.outputs.streams import write_events, write_json, write_records
from extractor.pipeline import Options, analyse_stored


def _filters(command: Command) -> Command:
    for option in (
        click.option("--awaiting-k", is_flag=True, help="Only events whose K is not known yet."),
        click.option("--upcoming", is_flag=True, help="Only events whose last cum day is today or later."),
        click.option("--status", type=click.Choice(["ok", "review"]), help="Only events of this status."),
        click.option(
            "--action",
            type=click.Choice(get_args(Action)),
            metavar="ACTION",
            help=f"One of {', '.join(get_args(Action))}.",
        ),
        date_options,
        click.option("--underlying", metavar="TEXT", help="Part of a name, or a symbol, or an ISIN."),
    ):
        command = option(command)
    return command


def _selected(
    store: Archive, start: date | None, end: date | None, upcoming: bool, awaiting_k: bool, **filters: Any
) -> list[MergedEvent]:
    if start and start.year > 1:
        hint_at_ex_dates(store.events(start=start - timedelta(7), end=start, **filters), start, end)
    events = store.events(start=start, end=end, **filters)
    return [e for e in events if (not upcoming or e.is_upcoming(date.today())) and (not awaiting_k or e.waits_for_k)]


@click.command("list", short_help="Find events in the archive.")
@archive_option
@_filters
@click.option("--unreadable", is_flag=True, help="List the files that could not be read instead.")
@click.option(
    "--format",
    "form",
    type=click.Choice(["table", "json", "jsonl", "csv"]),
    help="Default: a table on a terminal, JSON Lines in a pipe.",
)
def list_command(archive: Path | None, unreadable: bool, form: str | None, **filters: Any) -> None:
    """List the archive's events by date, marking those that are coming up or wait for their K."""
    form = table_or(form, "jsonl")
    with opened(archive) as store:
        events, files = _selected(store, **filters), store.unreadable()
    if unreadable and form == "csv":
        raise click.UsageError("--unreadable lists as a table, json or jsonl")
    if unreadable and form == "table":
        terminal.print_table(("File", "Cause"), ((file.name, f"{file.code}: {file.message}") for file in files))
    elif unreadable:
        write_json((file._asdict() for file in files), form, sys.stdout.buffer)
    elif form != "table":
        write_events(events, form, sys.stdout.buffer)
    else:
        if events:
            terminal.print_events(events, date.today())
        counts = {
            "in review": sum(event.status == "review" for event in events),
            "coming up": sum(event.is_upcoming(date.today()) for event in events),
            "waiting for K": sum(event.waits_for_k for event in events),
        }
        tell(counted(len(events), "event") + "".join(f", {count} {what}" for what, count in counts.items() if count))
        if files:
            tell(f"{counted(len(files), 'file')} could not be read: see `list --unreadable`")


@click.command("show", short_help="Show one event with its sources.")
@click.argument("event_id", metavar="ID")
@archive_option
@click.option(
    "--format",
    "form",
    type=click.Choice(["table", "json", "jsonl"]),
    help="Default: a table on a terminal, JSON in a pipe.",
)
@click.option("--html", type=FILE, help="Also write the review page of the event and its notices.")
@reading_options
def show_command(event_id: str, archive: Path | None, form: str | None, html: Path | None, **reading: Any) -> None:
    """Show one event: its terms, notices, findings and the decisions taken on it. The start of an ID will do."""
    with opened(archive) as store:
        event = store.event(event_id)
        if html:
            from extractor.outputs.review import notice_view, review_page

            options, views = Options(**reading), []
            for source in (cited.source for cited in event.notices):
                content = store.content(source.sha256 or "")
                analysis = analyse_stored(content, source, options)
                views.append(notice_view(analysis, content, options.password))
            with whole_file(html) as stream:
                stream.write(review_page(views, event))
            tell(f"Wrote {html}")
    if table_or(form, "jsonl") == "table":
        terminal.print_event(event)
    else:
        write_json([event.to_dict()], "jsonl", sys.stdout.buffer)
    sys.exit(int(event.status == "review"))


@click.command("resolve", short_help="Record a person's decision on an event in review.")
@click.argument("event_id", metavar="ID")
@archive_option
@click.option("--accept", is_flag=True, help="The event is right as it stands, after any --set.")
@click.option("--set", "values", metavar="FIELD=VALUE", multiple=True, help="Set a field, such as lot.after=250.")
@click.option("--reason", "--why", required=True, help="Why; kept with the decision.")
@click.option("--by", "--who", metavar="NAME", help="Who decides. Default: the user logged in.")
def resolve_command(
    event_id: str, archive: Path | None, accept: bool, values: tuple[str, ...], reason: str, by: str | None
) -> None:
    """Accept an event in review, or set its fields. What was extracted stays, and the decision survives a reparse."""
    with opened(archive) as store:
        event = store.resolve(
            event_id, by=by or getpass.getuser(), reason=reason, values=assignments(values, "--set"), accept=accept
        )
    terminal.print_event(event)
    if event.status == "review":
        tell("Still in review: set the other fields in error, or --accept it as it stands.")
        sys.exit(1)


@click.command("export", short_help="Write the archive's events or records for other systems.")
@archive_option
@click.option(
    "--format",
    "form",
    type=click.Choice(["jsonl", "csv", "xlsx", "seev031"]),
    help="seev031 is ISO 20022. Default: by the name of --output, else jsonl.",
)
@click.option(
    "--output", "-o", type=click.Path(path_type=Path), help="A file; for seev031 a folder. Default: standard output."
)
@click.option("--notices", is_flag=True, help="Each notice's record, instead of the merged events.")
@_filters
def export_command(archive: Path | None, form: str | None, output: Path | None, notices: bool, **filters: Any) -> None:
    """Write the archive's events as JSON Lines, CSV, xlsx, or one ISO 20022 message each."""
    form = form or format_of(output, ("jsonl", "csv", "xlsx"))
    if form == "seev031" and (notices or not output):
        raise click.UsageError("seev031 writes events into a folder: give --output DIR, and not --notices")
    if form == "xlsx" and not output and sys.stdout.isatty():
        raise click.UsageError("xlsx needs --output")
    with opened(archive) as store:
        events = _selected(store, **filters)
        if form == "seev031" and output:
            _write_messages(events, output)
        else:
            with whole_file(output) as stream:
                stream.write(codecs.BOM_UTF8 if output and form == "csv" else b"")  # Excel needs it for accents
                hashes = {cited.source.key for event in events for cited in event.notices}
                if notices:
                    write_records((record for record in store.records() if record.source.key in hashes), form, stream)
                else:
                    write_events(events, form, stream)
    in_review = sum(event.status == "review" for event in events)
    if output or in_review:
        what = f"{'the notices of ' * notices}{counted(len(events), 'event')}"
        tell(f"Wrote {what}{f' to {output}' * bool(output)}{f'; {in_review} in review' * bool(in_review)}")


def _write_messages(events: list[MergedEvent], folder: Path) -> None:
    from extractor.outputs.iso20022 import notification

    folder.mkdir(parents=True, exist_ok=True)
    for event in events:
        with whole_file(folder / f"{event.id}.xml") as stream:
            stream.write(notification(event))
