"""The archive, as programs and the command line use it."""

import os
import sqlite3
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Self

import msgspec

from extractor.archive import feed, sentences
from extractor.archive.decisions import Verb, decisions_of_an_act
from extractor.archive.events import OF_ONE_FILE, decoded, find_event, mark_stale, refresh_events
from extractor.archive.ingest import Attention, Ingest, IngestSummary
from extractor.archive.reparse import Change, reparse
from extractor.archive.schema import ArchiveError, DecisionError, back_up, connect, default_path, transaction
from extractor.archive.workers import StartError
from extractor.history.harmless import Declaration, settled
from extractor.history.linking import Card
from extractor.history.merged import MergedEvent
from extractor.model.record import Record
from extractor.model.share_names import name_key
from extractor.pipeline import Options, PdfEngine, StrPath
from extractor.version import __version__

_MOST_NAMED = 10


class Archive:
    """One SQLite file of notices and the events that they make. Every method may raise ArchiveError."""

    def __init__(self, path: StrPath | None = None, *, create: bool = True) -> None:
        self.path = default_path() if path is None else Path(path)
        with self._naming_the_file():
            self._connection = connect(self.path, create=create, derive=refresh_events)

    def close(self) -> None:
        self._connection.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @contextmanager
    def _naming_the_file(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError, StartError) as cause:
            raise ArchiveError(f"{self.path}: {cause}") from cause

    def ingest(
        self,
        paths: StrPath | Iterable[StrPath],
        *,
        jobs: int | None = None,
        password: str | None = None,
        grammars: Iterable[StrPath] = (),
        pdf_engine: PdfEngine = "pdfium",
        read_again: bool = False,
        progress: Callable[[], None] = lambda: None,
        relative_to: StrPath | None = None,
    ) -> IngestSummary:
        """Adds files and folders. `read_again` retries those that gave no event; `progress` is called for each file.

        A file is named by its full path, or by what follows the folder `relative_to`.
        """
        named = [os.fspath(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]
        options = Options(password, tuple(map(Path, grammars)), pdf_engine, first_look=True)
        with self._naming_the_file():
            base = os.fspath(relative_to) if relative_to else None
            return Ingest(self._connection, options, read_again, self.path, base).run(named, jobs or _cores(), progress)

    def reparse(
        self,
        *,
        jobs: int | None = None,
        password: str | None = None,
        grammars: Iterable[StrPath] = (),
        pdf_engine: PdfEngine = "pdfium",
    ) -> list[Change]:
        """Reads the stored notices again with the present parser and grammar. Decisions stay."""
        with self._naming_the_file():
            return reparse(
                self._connection, Options(password, tuple(map(Path, grammars)), pdf_engine), jobs or _cores()
            )

    def events(
        self,
        *,
        underlying: str | None = None,
        start: date | None = None,
        end: date | None = None,
        action: str | None = None,
        status: str | None = None,
        awaiting_k: bool = False,
        dismissed: bool | None = False,
        search: str = "",
        latest: int | None = None,
    ) -> list[MergedEvent]:
        """In date order. `underlying` is part of a name, a symbol or an ISIN; the dates bound the last cum day.

        `dismissed=None` gives those too that are set aside. Each word of `search` must be among an event's names,
        codes, dates and numbers. `latest` keeps only so many, from the end.
        """
        words = name_key(f"{search} .").split() or search.split()
        conditions: list[tuple[str, object]] = [
            *(("effective_date >= ?", start and str(start)), ("effective_date <= ?", end and str(end))),
            *(("status = ?", status), ("waits_for_k = ?", awaiting_k or None), ("dismissed = ?", dismissed)),
            *(("instr(words, ?)", word) for word in words),
        ]
        conditions = [(text, value) for text, value in conditions if value is not None]
        where = " AND ".join(text for text, _ in conditions) or "1"
        with self._naming_the_file():
            latest_first = "effective_date IS NULL DESC, effective_date DESC, id DESC"
            query = f"SELECT id FROM events WHERE {where} ORDER BY {latest_first}"
            ids = self._connection.execute(query, [value for _, value in conditions])
            events = (self._stored(event_id)[0] for (event_id,) in ids)
            wanted = (event for event in events if action in (None, event.action) and _is_on(event, underlying))
            return list(islice(wanted, latest))[::-1]

    def event(self, event_id: str) -> MergedEvent:
        """By its id, a former id, or the start of an id, a symbol or a name that no other event shares."""
        with self._naming_the_file():
            return self._find(event_id)[0]

    def _stored(self, event_id: str) -> tuple[MergedEvent, str]:
        event, cards = self._connection.execute("SELECT event, cards FROM events WHERE id = ?", (event_id,)).fetchone()
        return decoded(event), cards

    def _find(self, text: str) -> tuple[MergedEvent, str]:
        ids = find_event(self._connection, text)
        for dismissed in (False, True):
            ids = ids or [event.id for event in self.events(underlying=text, search=text, dismissed=dismissed)]
        if len(ids) != 1:
            known = f"it fits {', '.join(ids[-_MOST_NAMED:])}" if ids else "`list` shows the ids"
            raise ArchiveError(f"{self.path}: no single event has the id, symbol or name {text}; {known}")
        return self._stored(ids[0])

    def records(self) -> Iterator[Record]:
        """The record of every adjustment notice, oldest notice first."""
        with self._naming_the_file():
            query = "SELECT record FROM notices ORDER BY json_extract(cards, '$[0].issued'), sha256"
            harmless = sentences.declarations(self._connection)
            yield from (settled(Record.from_json(text), harmless) for (text,) in self._connection.execute(query))

    def content(self, sha256: str) -> bytes:
        """The bytes of a stored notice's file."""
        with self._naming_the_file():
            query = f"SELECT content FROM notices WHERE {OF_ONE_FILE} AND length(content)"
            row = self._connection.execute(query, (sha256.partition("#")[0],)).fetchone()
        if row is None:
            raise ArchiveError(f"{self.path}: no notice has the hash {sha256}")
        return bytes(row[0])

    def unreadable(self) -> list[Attention]:
        """The files that could not be read, any of which might be an adjustment."""
        with self._naming_the_file():
            query = "SELECT name, status, code, message FROM files WHERE status != 'skipped' AND status = 'unreadable'"
            return sorted(Attention(*row) for row in self._connection.execute(query))

    def outdated(self) -> int:
        """How many stored notices an earlier release read. `reparse` reads them again."""
        with self._naming_the_file():
            is_a_notice = "status != 'skipped' AND status IN ('ok', 'review')"  # the first part picks the index
            query = f"SELECT count(*) FROM files WHERE {is_a_notice} AND parser_version != ?"
            return int(self._connection.execute(query, (__version__,)).fetchone()[0])

    def resolve(
        self,
        event_id: str,
        *,
        by: str,
        reason: str,
        values: Mapping[str, object] | None = None,
        accept: bool = False,
        dismiss: bool = False,
        undo: bool = False,
        seen: str | None = None,
    ) -> MergedEvent:
        """Sets fields, which settles the errors on them; `accept` settles all the others.

        `dismiss` sets the event aside, and `undo` takes the last decision back. With `seen`, the `digest` of the event
        as the person saw it, the decision is refused if the event has changed since.
        """
        given: dict[Verb, bool] = {"accept": accept, "dismiss": dismiss, "undo": undo}
        verbs = [verb for verb, is_given in given.items() if is_given]
        if not values and not verbs:
            raise DecisionError("nothing to record: accept the event, set a field, dismiss it or undo")
        if (dismiss or undo) and (values or len(verbs) > 1):
            raise DecisionError("dismissing and undoing each stand alone")
        with self._changing():
            event, cards = self._find(event_id)
            if seen not in (None, event.digest):
                raise DecisionError(f"{event.id} has changed since you looked at it: look again")
            card = msgspec.json.decode(cards, type=list[Card])[0]
            (act,) = self._connection.execute("SELECT coalesce(max(number), 0) + 1 FROM decisions").fetchone()
            decisions = decisions_of_an_act(event, act, by, reason, values or {}, next(iter(verbs), None))
            self._connection.executemany(
                "INSERT INTO decisions (sha256, event_index, decision) VALUES (?, ?, ?)",
                [(card.sha256, card.index, msgspec.json.encode(decision).decode()) for decision in decisions],
            )
        return self.event(event.id)

    @contextmanager
    def _changing(self) -> Iterator[None]:
        with self._naming_the_file(), transaction(self._connection):
            refresh_events(self._connection)
            yield
            mark_stale(self._connection)
            refresh_events(self._connection)

    def unread(self) -> list[sentences.UnreadSentence]:
        """The sentences that keep events in review, grouped with names and dates aside, the most frequent first."""
        with self._naming_the_file():
            return sentences.unread_sentences(self._connection)

    def harmless(self) -> list[Declaration]:
        """The declarations in force."""
        with self._naming_the_file():
            return list(sentences.declarations(self._connection).values())

    def declare_harmless(self, sentence_id: str, *, by: str, reason: str, undo: bool = False) -> Declaration:
        """Settles a sentence in every notice; one with a figure or a qualifier, only in those that are here now."""
        with self._changing():
            return sentences.declare(self._connection, sentence_id, by, reason, undo)

    def backup(self, path: StrPath) -> None:
        """Writes a whole copy, even while the archive is in use. It replaces an earlier one, but no other file."""
        target = Path(path)
        try:
            if target.exists() and target.stat().st_size:
                with target.open("rb") as file:
                    if target.samefile(self.path) or file.read(72)[68:] != b"IDEM":
                        raise ArchiveError(f"{target}: this is no earlier backup, so it is not replaced")
            back_up(self._connection, target)
        except (sqlite3.Error, OSError) as cause:
            raise ArchiveError(f"{target}: {getattr(cause, 'strerror', cause)}") from cause

    def messages(
        self, events: Iterable[MergedEvent], content: Callable[[MergedEvent], bytes], in_folder: Collection[str] = ()
    ) -> tuple[list[feed.Message], list[feed.Recall]]:
        """Enters `events` as sent to a feed. An event counts as changed when its `content` does."""
        with self._naming_the_file(), transaction(self._connection):
            sent = [feed.message_for(self._connection, event, content, in_folder) for event in events]
            return sent, list(feed.recalls(self._connection))


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _is_on(event: MergedEvent, wanted: str | None) -> bool:
    if wanted is None:
        return True
    shares = [share for share in (event.underlying, event.new_underlying) if share]
    key = name_key(wanted)
    return wanted.strip().upper() in event.codes or (bool(key) and any(key in name_key(share.name) for share in shares))
