"""resolve and harmless."""

import getpass
import sys
from pathlib import Path

import click

from extractor.cli.options import Command, archive_option, opened, tell
from extractor.model.assignments import assignments
from extractor.model.showing import counted
from extractor.outputs import terminal
from extractor.outputs.escaping import printable


def _signature(command: Command) -> Command:
    reason = click.option("--reason", "--why", required=True, help="Why; kept with the decision.")
    by = click.option("--by", "--who", metavar="NAME", help="Who decides. Default: the user logged in.")
    return reason(by(command))


@click.command("resolve", short_help="Record a person's decision on an event.")
@click.argument("event_id", metavar="ID")
@archive_option
@click.option("--accept", is_flag=True, help="The event is right as it stands, after any --set.")
@click.option("--set", "values", metavar="FIELD=VALUE", multiple=True, help="Set a field, such as lot.after=250.")
@click.option("--dismiss", is_flag=True, help="Set aside an event that is void, or no event at all.")
@click.option("--undo", is_flag=True, help="Take back the last decision.")
@_signature
def resolve_command(
    event_id: str,
    archive: Path | None,
    values: tuple[str, ...],
    reason: str,
    by: str | None,
    accept: bool,
    dismiss: bool,
    undo: bool,
) -> None:
    """Accept an event in review, set its fields, or dismiss it. For ID, a symbol or a name will do.

    What was extracted stays, the decision survives a reparse, and a later notice that differs reopens the event.
    """
    try:
        fields = assignments(values)
    except ValueError as cause:
        raise click.UsageError(printable(str(cause))) from None
    with opened(archive) as store:
        who = by or getpass.getuser()
        event = store.resolve(event_id, by=who, reason=reason, values=fields, accept=accept, dismiss=dismiss, undo=undo)
    terminal.print_event(event)
    if event.status == "review" and not event.dismissed:
        tell("Still in review: set the other fields in error, or --accept it as it stands.")
        sys.exit(1)


@click.command("harmless", short_help="Declare that an unread sentence changes nothing.")
@click.argument("sentence_id", metavar="ID")
@archive_option
@click.option("--undo", is_flag=True, help="Take the declaration back.")
@_signature
def harmless_command(sentence_id: str, archive: Path | None, undo: bool, reason: str, by: str | None) -> None:
    """Settle a sentence that `list --unread` shows, in every notice that has it, past and future."""
    with opened(archive) as store:
        declaration = store.declare_harmless(sentence_id, by=by or getpass.getuser(), reason=reason, undo=undo)
        waiting = len(store.events(status="review"))
    tell(f'{"No longer harmless" if undo else "Harmless"}: "{declaration.sentence}"')
    if declaration.notices:
        seen = counted(len(declaration.notices), "notice")
        tell(f"It has a figure or a qualifier, so this holds for the {seen} here now, and for no later one.")
    tell(f"{counted(waiting, 'event')} in review")
