"""ingest."""

import sys
import textwrap
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

import click

from extractor.archive.events import EventChange
from extractor.archive.ingest import IngestSummary
from extractor.archive.reparse import Change
from extractor.archive.store import Archive
from extractor.cli.options import archive_option, opened, reading_options
from extractor.model.showing import counted, shown
from extractor.outputs.escaping import printable
from extractor.outputs.summary import spaced
from extractor.readers.folders import walk

_REDRAW_SECONDS = 0.1
_WIDTH = 79
_MOST_EVENTS = 200
_MOST_CHANGES = 12


@click.command("ingest", short_help="Add files to the archive.")
@click.argument("paths", metavar="PATH...", nargs=-1)
@archive_option
@click.option("--jobs", "-j", type=click.IntRange(1, 256), metavar="N", help="Worker processes. Default: all cores.")
@click.option("--reparse", is_flag=True, help="Read the stored notices again, and any PATH that gave no event before.")
@reading_options
def ingest_command(
    paths: tuple[str, ...], archive: Path | None, jobs: int | None, reparse: bool, **reading: Any
) -> None:
    """Add files and folders to the archive, and merge their notices into events.

    Files are known by their content, so running it again adds only what is new.
    """
    if not (paths or reparse) or "-" in paths:
        raise click.UsageError("name the files or folders to add, or give --reparse")
    needs_attention = False
    with opened(archive, create=bool(paths), reparsing=reparse) as store:
        if reparse:
            needs_attention = _report_changes(store.reparse(jobs=jobs, **reading))
        if paths:
            with _progress(paths) as advance:
                summary = store.ingest(paths, jobs=jobs, read_again=reparse, progress=advance, **reading)
            needs_attention |= _report(summary, store)
    sys.exit(int(needs_attention))


@contextmanager
def _progress(paths: tuple[str, ...]) -> Iterator[Callable[[], None]]:
    if not sys.stderr.isatty():
        yield lambda: None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    # Drawn from this thread: workers are forked, and a second thread could hold a lock just then.
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True), auto_refresh=False, transient=True) as bar:
        task = bar.add_task("Reading", total=sum(1 for _ in walk(paths, in_order=False)))
        drawn = 0.0

        def advance() -> None:
            nonlocal drawn
            bar.advance(task)
            if time.monotonic() - drawn > _REDRAW_SECONDS:
                drawn = time.monotonic()
                bar.refresh()

        yield advance


def _say(line: str) -> None:
    click.echo(printable(line))


def _report(summary: IngestSummary, store: Archive) -> bool:
    counts = ", ".join(
        f"{summary.added[s]:,} {s}" for s in ("ok", "review", "unreadable", "skipped") if summary.added[s]
    )
    _say(
        f"{counted(summary.added.total(), 'new file')}{f' ({counts})' * bool(counts)}, {summary.known:,} already known"
    )
    _say(f"{counted(len(summary.changed_events), 'event')} new or changed in {store.path}")
    _report_events(summary.changes)
    for file in sorted(summary.attention):
        _say(f"\n{file.status.upper()}  {file.name}")
        _say(textwrap.fill(f"{file.code}: {file.message}", _WIDTH, initial_indent="  ", subsequent_indent="  "))
    if unlisted := summary.added["review"] + summary.added["unreadable"] - len(summary.attention):
        _say(f"\n... and {unlisted:,} more: see `list --status review` and `list --unreadable`")
    changed = set(summary.changed_events)
    waiting = [event.id for event in store.events(status="review")]
    in_review = [each for each in waiting if each in changed]
    if in_review:
        _say("\nEvents to review, with `idem-extractor show ID`:\n  " + "\n  ".join(in_review))
    if earlier := len(waiting) - len(in_review):
        _say(f"\n{counted(earlier, 'earlier event')} still in review: see `list --status review`")
    return bool(summary.attention or in_review)


def _report_events(changes: list[EventChange]) -> None:
    """Those that are coming up first, the soonest at the top; then the others, from the latest back."""
    today = date.today()

    def place(change: EventChange) -> tuple[bool, int]:
        return not change.event.is_upcoming(today), abs(((change.event.effective_date or date.min) - today).days)

    for event, differences in sorted(changes, key=place)[:_MOST_EVENTS]:
        marks = ["new" if differences is None else "changed", event.status, *["coming up"] * event.is_upcoming(today)]
        _say(f"  {event.id}  {', '.join(marks)}")
        what = [f"{shown(event.underlying)}, {spaced(event.action)}"] if differences is None else []
        what += [f"{path}: {_plain(old)} -> {_plain(new)}" for path, old, new in differences or ()]
        what[_MOST_CHANGES:] = [f"and {len(what) - _MOST_CHANGES} more"] * (len(what) > _MOST_CHANGES)
        text = "; ".join(what) or "one more notice, and the same terms"
        _say(textwrap.fill(text, _WIDTH, initial_indent="    ", subsequent_indent="    "))
    if len(changes) > _MOST_EVENTS:
        _say(f"  ... and {len(changes) - _MOST_EVENTS:,} more: see `list`")


def _plain(value: object) -> str:
    return "none" if value in (None, []) else ", ".join(map(str, value)) if isinstance(value, list) else str(value)


def _report_changes(changes: list[Change]) -> bool:
    _say(f"Read again: {counted(len({change.name for change in changes}), 'notice')} changed")
    for previous, change in zip([None, *changes], changes, strict=False):
        if previous is None or previous.name != change.name:
            _say(f"\n{change.name}")
        _say(f"  {change.path}: {change.before} -> {change.after}")
    return any(change.path == "kept" or (change.path == "status" and change.after == "review") for change in changes)
