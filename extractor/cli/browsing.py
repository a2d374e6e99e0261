"""list and show."""

import sys
from datetime import date, timedelta
from pathlib import Path
from typing import Any, get_args

import click
import msgspec

from extractor.archive.store import Archive
from extractor.cli.options import (
    FILE,
    Command,
    archive_option,
    date_options,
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
from extractor.outputs.streams import write_events, write_json
from extractor.pipeline import Options, analyse_stored


def filters(command: Command) -> Command:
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


def selected(store: Archive, start: date | None, end: date | None, upcoming: bool, **wanted: Any) -> list[MergedEvent]:
    if start and start.year > 1:
        hint_at_ex_dates(store.events(start=start - timedelta(7), end=start, **wanted), start, end)
    events = store.events(start=start, end=end, **wanted)
    return [e for e in events if not upcoming or e.is_upcoming(date.today())]


@click.command("list", short_help="Find events in the archive.")
@archive_option
@filters
@click.option("--unreadable", is_flag=True, help="List the files that could not be read instead.")
@click.option("--unread", is_flag=True, help="List the sentences that no rule read, the most frequent first.")
@click.option("--harmless", is_flag=True, help="List the sentences that are declared harmless.")
@click.option("--dismissed", is_flag=True, help="List the events that are set aside.")
@click.option(
    "--format",
    "form",
    type=click.Choice(["table", "json", "jsonl", "csv"]),
    help="Default: a table on a terminal, JSON Lines in a pipe.",
)
def list_command(
    archive: Path | None, unreadable: bool, unread: bool, harmless: bool, form: str | None, **wanted: Any
) -> None:
    """List the archive's events by date, marking those that are coming up or wait for their K."""
    form = table_or(form, "jsonl")
    if unreadable + unread + harmless > 1 or (form == "csv" and (unreadable or unread or harmless)):
        raise click.UsageError("--unreadable, --unread and --harmless each list alone, as a table, json or jsonl")
    with opened(archive) as store:
        if unread or harmless:
            return _list_unread(store, form) if unread else _list_harmless(store, form)
        events, files = selected(store, **wanted), store.unreadable()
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
    return None


def _list_unread(store: Archive, form: str) -> None:
    sentences = store.unread()
    if form != "table":
        return write_json((each._asdict() for each in sentences), form, sys.stdout.buffer)
    rows = ((each.id + "*" * (not each.is_general), each.notices, each.sentence) for each in sentences)
    terminal.print_table(("Id", "Notices", "Sentence"), rows, ("Id", "Notices"))
    if sentences:
        tell("If one changes nothing: idem-extractor harmless ID --reason TEXT")
    if not all(each.is_general for each in sentences):
        tell("* has a figure or a qualifier, so that holds only for the notices here now.")
    return None


def _list_harmless(store: Archive, form: str) -> None:
    declarations = store.harmless()
    if form != "table":
        return write_json(map(msgspec.to_builtins, declarations), form, sys.stdout.buffer)
    rows = (
        (each.id, each.sentence, len(each.notices or ()) or "all", f"{each.by}, {each.at.date()}: {each.reason}")
        for each in declarations
    )
    return terminal.print_table(("Id", "Sentence", "Notices", "Declared by"), rows, ("Id", "Notices"))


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
    """Show one event: its terms, notices, findings and decisions. For ID, a symbol or a name will do."""
    with opened(archive) as store:
        event = store.event(event_id)
        if html:
            from extractor.outputs.review import embedded_pages, notice_view, review_page

            options, views = Options(**reading), []
            for source in (cited.source for cited in event.notices):
                content = store.content(source.sha256 or "")
                analysis = analyse_stored(content, source, options)
                views.append(notice_view(analysis, embedded_pages(analysis, content, options.password), event))
            with whole_file(html) as stream:
                stream.write(review_page(views, event))
            tell(f"Wrote {html}")
    if table_or(form, "jsonl") == "table":
        terminal.print_event(event)
    else:
        write_json([event.to_dict()], "jsonl", sys.stdout.buffer)
    sys.exit(int(event.status == "review" and not event.dismissed))
