"""export and backup."""

import codecs
import sys
from pathlib import Path
from typing import Any

import click

from extractor.archive.store import Archive
from extractor.cli.browsing import filters, selected
from extractor.cli.options import FILE, archive_option, format_of, opened, tell
from extractor.history.merged import MergedEvent
from extractor.model.showing import counted
from extractor.outputs.files import whole_file
from extractor.outputs.streams import write_events, write_records
from extractor.outputs.summary import spaced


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
@filters
def export_command(archive: Path | None, form: str | None, output: Path | None, notices: bool, **wanted: Any) -> None:
    """Write the archive's events as JSON Lines, CSV, xlsx, or one ISO 20022 message each."""
    form = form or format_of(output, ("jsonl", "csv", "xlsx"))
    if form == "seev031" and (notices or not output):
        raise click.UsageError("seev031 writes events into a folder: give --output DIR, and not --notices")
    if form == "xlsx" and not output and sys.stdout.isatty():
        raise click.UsageError("xlsx needs --output")
    has_recalls = False
    with opened(archive) as store:
        events = selected(store, **wanted)
        if form == "seev031" and output:
            has_recalls = _write_messages(store, events, output)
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
    sys.exit(int(has_recalls))


def _write_messages(store: Archive, events: list[MergedEvent], folder: Path) -> bool:
    """Whether there is news of an event that was sent and is no more."""
    from extractor.outputs.iso20022 import notification

    folder.mkdir(parents=True, exist_ok=True)
    in_folder = {path.stem for path in folder.glob("*.xml")}
    messages, recalls = store.messages(events, notification, in_folder)
    for message in messages:
        with whole_file(folder / f"{message.event.id}.xml") as stream:
            stream.write(notification(message.event, message.id, message.previous))
    for gone in (*(other for message in messages for other in message.other_ids), *(each.id for each in recalls)):
        (folder / f"{gone}.xml").unlink(missing_ok=True)
    for event in (message.event for message in messages if message.event.called_off):
        tell(f"{event.id} is called off ({spaced(event.called_off)}), which its message says only in words")
    for recall in recalls:
        if recall.is_news or recall.id in in_folder:
            tell(f"{recall.id} was sent, and {recall.why}: tell those who received it")
    return any(recall.is_news for recall in recalls)


@click.command("backup", short_help="Write a whole copy of the archive.")
@click.argument("file", type=FILE)
@archive_option
def backup_command(file: Path, archive: Path | None) -> None:
    """Write a copy of the archive to FILE. Unlike copying the file, this is safe at any time."""
    with opened(archive) as store:
        store.backup(file)
    tell(f"Wrote {file}")
