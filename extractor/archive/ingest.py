"""Reads files into the archive on all cores. Each batch is one transaction, so a run can stop anywhere."""

import hashlib
import os
import re
import shutil
import sqlite3
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

import msgspec

from extractor.archive.events import EventChange, mark_stale, refresh_events
from extractor.archive.schema import MIGRATIONS, backup_before_migrating, transaction
from extractor.archive.sentences import declarations
from extractor.archive.workers import Lost, Pool
from extractor.history.harmless import settled
from extractor.history.linking import cards_of
from extractor.model import limits
from extractor.model.document import UnreadableError
from extractor.model.record import Record, Source, Unread
from extractor.pipeline import Options, analyse_member, members_of, read_file, unreadable
from extractor.readers.folders import display_name, walk
from extractor.version import __version__

_BATCH_FILES = 500
_BATCH_SECONDS = 1.0
_MOST_LISTED = 200
# A file's status, code and message.
_Stored = tuple[str, str | None, str | None]


class Attention(NamedTuple):
    """A file that is in review or unreadable."""

    name: str
    status: str
    code: str
    message: str


@dataclass
class IngestSummary:
    """`added` counts new files by status. `attention` lists the first of those that are in review or unreadable."""

    added: Counter[str] = field(default_factory=Counter)
    known: int = 0
    attention: list[Attention] = field(default_factory=list)
    changed_events: list[str] = field(default_factory=list)
    changes: list[EventChange] = field(default_factory=list)


class Outcome(NamedTuple):
    """One record, ready to store. Only an adjustment notice has `notice`: its cards, its record and its bytes."""

    sha256: str | None
    name: str
    status: str
    code: str | None
    message: str | None
    notice: tuple[str, str, bytes] | None = None
    unread: Sequence[Unread] = ()


class _Task(NamedTuple):
    path: str
    key: bytes
    stamp: str
    # Members already dealt with, before one of them took a worker down.
    skip: int = 0


class _Begun(NamedTuple):
    """Says which member of a container a worker is on, in case it never reports back."""

    number: int
    source: Source


class _Read(NamedTuple):
    """The hash of the file itself, as the worker found it. A container has no outcome of its own."""

    sha256: str
    is_container: bool


def outcome_of(record: Record, content: bytes) -> Outcome:
    cause = record.findings[0] if record.findings and record.status != "ok" else None
    notice = (msgspec.json.encode(cards_of(record)).decode(), record.to_json(), content) if record.events else None
    code, message = (cause.code, cause.message.removeprefix(f"{record.source.label}: ")) if cause else (None, None)
    return Outcome(record.source.key or None, record.source.label, record.status, code, message, notice, record.unread)


def outcomes_of(records: list[Record], content: bytes) -> list[Outcome]:
    """The bytes of a file with several notices are kept with the first of them."""
    first = next((record for record in records if record.events), None)
    return [outcome_of(record, content if record is first else b"") for record in records]


def store(connection: sqlite3.Connection, outcome: Outcome, grammar_version: str) -> None:
    connection.execute(
        "INSERT OR REPLACE INTO files VALUES (?, ?, ?, ?, ?, ?, ?)", (*outcome[:5], __version__, grammar_version)
    )
    if outcome.notice:
        # Events are merged again when a notice's row number changes, so it must never be reused.
        connection.execute(
            "INSERT OR REPLACE INTO notices (rowid, sha256, cards, record, content)"
            " VALUES ((SELECT coalesce(max(rowid), 0) + 1 FROM notices), ?, ?, ?, ?)",
            (outcome.sha256, *outcome.notice),
        )
        connection.execute("DELETE FROM unread WHERE sha256 = ?", (outcome.sha256,))
        rows = [(outcome.sha256, each.id, each.sentence, each.is_general) for each in outcome.unread]
        connection.executemany("INSERT OR IGNORE INTO unread VALUES (?, ?, ?, ?)", rows)
        mark_stale(connection)


def _read(options: Options, base: bytes, task: _Task) -> Iterator[Outcome | _Begun | _Read]:
    content = read_file(task.path)
    path = _name(task, base)
    # A file is known once its own hash is stored, so that comes last.
    own: Outcome | None = None
    for number, member in enumerate(members_of(content, options)):
        data = member.content if isinstance(member.content, bytes) else b""
        if number < task.skip:
            continue
        if member.name:
            yield _Begun(number, Source(path, member.name, hashlib.sha256(data).hexdigest()))
        for outcome in reversed(outcomes_of([each.record for each in analyse_member(member, path, options)], data)):
            if data is content and outcome.sha256 and "#" not in outcome.sha256:
                own = outcome
            else:
                yield outcome
    if own:
        yield own
        yield _Read(own.sha256 or "", False)
    elif isinstance(content, bytes):
        yield _Read(hashlib.sha256(content).hexdigest(), True)


def _has_a_passing_cause(code: str | None, message: str | None) -> bool:
    """A busy machine can make a sound file fail."""
    return code == "worker_lost" or (code == "limit_exceeded" and bool(re.search("seconds|memory", message or "")))


class Ingest:
    """One run. With `read_again`, files that gave no event before are read once more."""

    def __init__(
        self, connection: sqlite3.Connection, options: Options, read_again: bool, own_path: Path, base: str | None
    ) -> None:
        self._connection = connection
        self._base = _key(base) + os.sep.encode() if base else b""
        self._options = options
        self._grammar_version = options.grammar.version
        self._read_again = read_again
        self._own_files = {_key(f"{own_path}{suffix}") for suffix in ("", "-wal", "-shm")}
        self._own_files |= {_key(str(backup_before_migrating(own_path, n))) for n in range(len(MIGRATIONS))}
        self._harmless = declarations(connection)
        self._curable = {"password_required"} if options.password else set()
        self._curable |= {"ocr_unavailable"} if shutil.which("tesseract") else set()
        self._outcomes: list[Outcome] = []
        self._paths: list[tuple[bytes, str, str]] = []
        self._flushed = time.monotonic()
        self._summary = IngestSummary()

    def run(self, paths: Iterable[str], jobs: int, advance: Callable[[], None]) -> IngestSummary:
        pool = Pool(partial(_read, self._options, self._base), jobs, limits.MAX_SECONDS + limits.GRACE_SECONDS)
        begun: dict[str, _Begun] = {}
        hashes: dict[str, str] = {}
        # For a container, a member that may be read another time.
        telling: dict[str, Outcome] = {}
        try:
            for task, result in pool.run(self._tasks(paths, advance)):
                if isinstance(result, _Begun):
                    begun[task.path] = result
                elif isinstance(result, Outcome):
                    self._outcomes.append(result)
                    if result.code in ("password_required", "ocr_unavailable") or _has_a_passing_cause(*result[3:5]):
                        telling[task.path] = result
                elif isinstance(result, _Read):
                    hashes[task.path] = result.sha256
                    if result.is_container:
                        self._container(task, result.sha256, telling.get(task.path))
                elif isinstance(result, Lost) and (member := begun.pop(task.path, None)):
                    telling[task.path] = _lost(member.source, result)
                    self._outcomes.append(telling[task.path])
                    pool.again.append(task._replace(skip=member.number + 1))
                else:
                    begun.pop(task.path, None)
                    telling.pop(task.path, None)
                    self._finish(task, result, hashes.pop(task.path, None))
                    advance()
                self._flush_if_due()
        except KeyboardInterrupt:
            self._flush()
            raise
        self._flush()
        with transaction(self._connection):
            self._summary.changes = refresh_events(self._connection)
        self._summary.changed_events = [change.event.id for change in self._summary.changes]
        return self._summary

    def _tasks(self, paths: Iterable[str], advance: Callable[[], None]) -> Iterator[_Task]:
        for path in walk(paths, in_order=False):
            try:
                status = os.stat(path)  # noqa: PTH116
            except OSError:
                yield _Task(path, _key(path), "")
                continue
            task = _Task(path, _key(path), f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}")
            # Opening the archive's own files here would drop SQLite's locks on them.
            if task.key in self._own_files:
                continue
            if self._is_known(task, status.st_size):
                self._summary.known += 1
                advance()
                self._flush_if_due()
            else:
                yield task

    def _is_known(self, task: _Task, size: int) -> bool:
        row = self._connection.execute(
            "SELECT status, code, message FROM paths JOIN files USING (sha256) WHERE path = ? AND stamp = ?",
            (task.key, task.stamp),
        ).fetchone()
        if row is None and size and isinstance(content := read_file(task.path), bytes):
            sha256 = hashlib.sha256(content).hexdigest()
            row = self._stored(sha256)
            if row:
                self._paths.append((task.key, task.stamp, sha256))
        return row is not None and not self._is_worth_another_try(*row)

    def _stored(self, sha256: str | None) -> _Stored | None:
        row: _Stored | None = self._connection.execute(
            "SELECT status, code, message FROM files WHERE sha256 = ?", (sha256,)
        ).fetchone()
        return row

    def _is_worth_another_try(self, status: str, code: str | None, message: str | None) -> bool:
        is_curable = code in self._curable or _has_a_passing_cause(code, message)
        return status not in ("ok", "review") and (self._read_again or is_curable)

    def _is_still_unread(self, outcome: Outcome) -> bool:
        return outcome.code in self._curable or _has_a_passing_cause(outcome.code, outcome.message)

    def _container(self, task: _Task, sha256: str, telling: Outcome | None) -> None:
        """A container is entered after its members, so that a run cut short opens it again."""
        code, message = telling[3:5] if telling else (None, None)
        self._outcomes.append(Outcome(sha256, _name(task, self._base), "container", code, message))

    def _finish(self, task: _Task, result: object, sha256: str | None) -> None:
        if isinstance(result, Lost):
            content = read_file(task.path)
            sha256 = hashlib.sha256(content).hexdigest() if isinstance(content, bytes) else None
            self._outcomes.append(_lost(Source(_name(task, self._base), None, sha256), result))
        if sha256:
            self._paths.append((task.key, task.stamp, sha256))

    def _flush_if_due(self) -> None:
        if (
            len(self._outcomes) + len(self._paths) >= 2 * _BATCH_FILES
            or time.monotonic() - self._flushed > _BATCH_SECONDS
        ):
            self._flush()

    def _flush(self) -> None:
        outcomes, paths, self._outcomes, self._paths = self._outcomes, self._paths, [], []
        self._flushed = time.monotonic()
        if not outcomes and not paths:
            return
        with transaction(self._connection):
            for outcome in outcomes:
                # A twin in this run, or another run, may have stored it meanwhile.
                stored = self._stored(outcome.sha256)
                is_new = stored is None or (self._is_worth_another_try(*stored) and stored[:2] != outcome[2:4])
                if is_new and outcome.sha256:
                    store(self._connection, outcome, self._grammar_version)
                if outcome.status != "container":
                    self._count(outcome, is_new or (outcome.status == "unreadable" and self._is_still_unread(outcome)))
            self._connection.executemany("INSERT OR REPLACE INTO paths VALUES (?, ?, ?)", paths)

    def _count(self, outcome: Outcome, is_new: bool) -> None:
        summary = self._summary
        if not is_new:
            summary.known += 1
            return
        if outcome.notice and any(each.id in self._harmless for each in outcome.unread):
            outcome = outcome_of(settled(Record.from_json(outcome.notice[1]), self._harmless), b"")
        summary.added[outcome.status] += 1
        if outcome.status in ("review", "unreadable") and len(summary.attention) < _MOST_LISTED:
            summary.attention.append(Attention(outcome.name, outcome.status, outcome.code or "", outcome.message or ""))


def _key(path: str) -> bytes:
    return os.fsencode(os.path.abspath(path))  # noqa: PTH100


def _name(task: _Task, base: bytes) -> str:
    return display_name(os.fsdecode(task.key.removeprefix(base)))


def _lost(source: Source, lost: Lost) -> Outcome:
    return outcome_of(unreadable(source, UnreadableError("worker_lost", lost.cause)), b"")
