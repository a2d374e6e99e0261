"""The archive, as programs and the command line use it."""

import os
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Self

import msgspec

from extractor.archive.decisions import decide
from extractor.archive.events import OF_ONE_FILE, find_event, mark_stale, refresh_events
from extractor.archive.ingest import Attention, Ingest, IngestSummary
from extractor.archive.reparse import Change, reparse
from extractor.archive.schema import ArchiveError, DecisionError, connect, default_path, transaction
from extractor.archive.workers import StartError
from extractor.history.linking import Card
from extractor.history.merged import MergedEvent
from extractor.model.record import Record
from extractor.model.share_names import name_key
from extractor.pipeline import Options, PdfEngine, StrPath


class Archive:
    """One SQLite file of notices and the events that they make. Every method may raise ArchiveError."""

    def __init__(self, path: StrPath | None = None, *, create: bool = True) -> None:
        self.path = default_path() if path is None else Path(path)
        with self._naming_the_file():
            self._connection = connect(self.path, create=create)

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
    ) -> IngestSummary:
        """Adds files and folders. `read_again` retries those that gave no event; `progress` is called for each file."""
        named = [os.fspath(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]
        options = Options(password, tuple(map(Path, grammars)), pdf_engine, first_look=True)
        with self._naming_the_file():
            return Ingest(self._connection, options, read_again, self.path).run(named, jobs or _cores(), progress)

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
    ) -> list[MergedEvent]:
        """In date order. `underlying` is part of a name, a symbol or an ISIN; the dates bound the last cum day."""
        with self._naming_the_file():
            rows = self._connection.execute(
                "SELECT event FROM events WHERE (:start IS NULL OR effective_date >= :start)"
                " AND (:end IS NULL OR effective_date <= :end) ORDER BY effective_date IS NULL, effective_date, id",
                {"start": start and str(start), "end": end and str(end)},
            )
            events = (msgspec.json.decode(text, type=MergedEvent) for (text,) in rows)
            return [
                event
                for event in events
                if action in (None, event.action) and status in (None, event.status) and _is_on(event, underlying)
            ]

    def event(self, event_id: str) -> MergedEvent:
        """By its id, a former id, or the start of an id that no other shares."""
        with self._naming_the_file():
            return self._find(event_id)[0]

    def _find(self, event_id: str) -> tuple[MergedEvent, list[Card]]:
        found = find_event(self._connection, event_id)
        if found is None:
            raise ArchiveError(f"{self.path}: no single event has the id {event_id}; `list` shows the ids")
        return found

    def records(self) -> Iterator[Record]:
        """The record of every adjustment notice, oldest notice first."""
        with self._naming_the_file():
            query = "SELECT record FROM notices ORDER BY json_extract(cards, '$[0].issued'), sha256"
            yield from (Record.from_json(text) for (text,) in self._connection.execute(query))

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
            query = "SELECT name, status, code, message FROM files WHERE status = 'unreadable' ORDER BY name"
            return [Attention(*row) for row in self._connection.execute(query)]

    def resolve(
        self, event_id: str, *, by: str, reason: str, values: Mapping[str, object] | None = None, accept: bool = False
    ) -> MergedEvent:
        """Sets fields, which settles the errors on them; `accept` settles all the others."""
        if not values and not accept:
            raise DecisionError("nothing to record: accept the event, or set a field")
        with self._naming_the_file(), transaction(self._connection):
            refresh_events(self._connection)
            event, cards = self._find(event_id)
            if not values and event.status != "review":
                raise DecisionError(f"{event.id} is not in review")
            decisions = [decide(event, by, reason, field, value) for field, value in (values or {}).items()]
            self._connection.executemany(
                "INSERT INTO decisions (sha256, event_index, decision) VALUES (?, ?, ?)",
                [
                    (cards[0].sha256, cards[0].index, msgspec.json.encode(decision).decode())
                    for decision in [*decisions, *([decide(event, by, reason)] if accept else [])]
                ],
            )
            mark_stale(self._connection)
            refresh_events(self._connection)
            return self._find(event.id)[0]


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _is_on(event: MergedEvent, wanted: str | None) -> bool:
    if wanted is None:
        return True
    shares = [share for share in (event.underlying, event.new_underlying) if share]
    codes = {
        event.isin_change.underlying_before,
        event.isin_change.underlying_after,
        *(share.symbol for share in shares),
    }
    codes |= {symbol for change in event.classes for symbol in (change.before, change.after)}
    key = name_key(wanted)
    return wanted.strip().upper() in codes or (bool(key) and any(key in name_key(share.name) for share in shares))
