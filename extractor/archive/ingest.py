"""Reads files into the archive on all cores. Each batch is one transaction, so a run can stop anywhere."""

import hashlib
import os
import shutil
import sqlite3
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

import msgspec

from extractor.archive.events import mark_stale, refresh_events
from extractor.archive.schema import transaction
from extractor.archive.workers import Lost, Pool
from extractor.history.linking import cards_of
from extractor.model import limits
from extractor.model.document import UnreadableError
from extractor.model.record import Record, Source
from extractor.pipeline import Options, analyse_member, members_of, read_file, unreadable
from extractor.readers.folders import display_name, walk
from extractor.version import __version__

_BATCH_FILES = 500
_BATCH_SECONDS = 1.0
_MOST_LISTED = 200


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


class Outcome(NamedTuple):
    """One record, ready to store. Only an adjustment notice has `notice`: its cards, its record and its bytes."""

    sha256: str | None
    name: str
    status: str
    code: str | None
    message: str | None
    notice: tuple[str, str, bytes] | None = None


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
    """The hash of the file itself, as the worker found it."""

    sha256: str


def outcome_of(record: Record, content: bytes) -> Outcome:
    cause = record.findings[0] if record.findings and record.status != "ok" else None
    notice = (msgspec.json.encode(cards_of(record)).decode(), record.to_json(), content) if record.events else None
    code, message = (cause.code, cause.message.removeprefix(f"{record.source.label}: ")) if cause else (None, None)
    return Outcome(record.source.sha256, record.source.label, record.status, code, message, notice)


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
        mark_stale(connection)


def _read(options: Options, task: _Task) -> Iterator[Outcome | _Begun | _Read]:
    content = read_file(task.path)
    path = display_name(os.fsdecode(task.key))
    for number, member in enumerate(members_of(content, options)):
        data = member.content if isinstance(member.content, bytes) else b""
        if number < task.skip:
            continue
        if member.name:
            yield _Begun(number, Source(path, member.name, hashlib.sha256(data).hexdigest()))
        record = analyse_member(member, path, options).record
        if record.events or not member.covering:
            yield outcome_of(record, data)
        if not member.name and record.source.sha256:
            return
    if isinstance(content, bytes):
        yield _Read(hashlib.sha256(content).hexdigest())


class Ingest:
    """One run. With `read_again`, files that gave no event before are read once more."""

    def __init__(self, connection: sqlite3.Connection, options: Options, read_again: bool, own_path: Path) -> None:
        self._connection = connection
        self._options = options
        self._grammar_version = options.grammar.version
        self._read_again = read_again
        self._own_files = {_key(f"{own_path}{suffix}") for suffix in ("", "-wal", "-shm")}
        self._curable = {"password_required"} if options.password else set()
        self._curable |= {"ocr_unavailable"} if shutil.which("tesseract") else set()
        self._outcomes: list[Outcome] = []
        self._paths: list[tuple[bytes, str, str]] = []
        self._flushed = time.monotonic()
        self._summary = IngestSummary()

    def run(self, paths: Iterable[str], jobs: int, advance: Callable[[], None]) -> IngestSummary:
        pool = Pool(partial(_read, self._options), jobs, limits.MAX_SECONDS + limits.GRACE_SECONDS)
        begun: dict[str, _Begun] = {}
        last: dict[str, Outcome] = {}
        try:
            for task, result in pool.run(self._tasks(paths, advance)):
                if isinstance(result, _Begun):
                    begun[task.path] = result
                elif isinstance(result, Outcome):
                    self._outcomes.append(result)
                    if task.path not in last or result.code in ("password_required", "ocr_unavailable"):
                        last[task.path] = result
                elif isinstance(result, _Read):
                    last[task.path] = self._container(task, result.sha256, last.get(task.path))
                elif isinstance(result, Lost) and (member := begun.pop(task.path, None)):
                    self._outcomes.append(_lost(member.source, result))
                    pool.again.append(task._replace(skip=member.number + 1))
                else:
                    begun.pop(task.path, None)
                    self._finish(task, result, last.pop(task.path, None))
                    advance()
                self._flush_if_due()
        except KeyboardInterrupt:
            self._flush()
            raise
        self._flush()
        with transaction(self._connection):
            self._summary.changed_events = refresh_events(self._connection)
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
            "SELECT status, code FROM paths JOIN files USING (sha256) WHERE path = ? AND stamp = ?",
            (task.key, task.stamp),
        ).fetchone()
        if row is None and size and isinstance(content := read_file(task.path), bytes):
            sha256 = hashlib.sha256(content).hexdigest()
            row = self._stored(sha256)
            if row:
                self._paths.append((task.key, task.stamp, sha256))
        return row is not None and not self._is_worth_another_try(*row)

    def _stored(self, sha256: str | None) -> tuple[str, str | None] | None:
        row: tuple[str, str | None] | None = self._connection.execute(
            "SELECT status, code FROM files WHERE sha256 = ?", (sha256,)
        ).fetchone()
        return row

    def _is_worth_another_try(self, status: str, code: str | None) -> bool:
        return status not in ("ok", "review") and (self._read_again or code in self._curable)

    def _container(self, task: _Task, sha256: str, telling: Outcome | None) -> Outcome:
        """A container is entered after its members, so that a run cut short opens it again."""
        entry = Outcome(sha256, display_name(task.path), "container", telling.code if telling else None, None)
        self._outcomes.append(entry)
        return entry

    def _finish(self, task: _Task, result: object, last: Outcome | None) -> None:
        if isinstance(result, Lost):
            content = read_file(task.path)
            sha256 = hashlib.sha256(content).hexdigest() if isinstance(content, bytes) else None
            last = _lost(Source(display_name(task.path), None, sha256), result)
            self._outcomes.append(last)
        if last and last.sha256:
            self._paths.append((task.key, task.stamp, last.sha256))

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
                is_new = stored is None or (self._is_worth_another_try(*stored) and stored != outcome[2:4])
                if is_new and outcome.sha256:
                    store(self._connection, outcome, self._grammar_version)
                if outcome.status != "container":
                    self._count(outcome, is_new or (outcome.status == "unreadable" and outcome.code in self._curable))
            self._connection.executemany("INSERT OR REPLACE INTO paths VALUES (?, ?, ?)", paths)

    def _count(self, outcome: Outcome, is_new: bool) -> None:
        summary = self._summary
        if not is_new:
            summary.known += 1
            return
        summary.added[outcome.status] += 1
        if outcome.status in ("review", "unreadable") and len(summary.attention) < _MOST_LISTED:
            summary.attention.append(Attention(outcome.name, outcome.status, outcome.code or "", outcome.message or ""))


def _key(path: str) -> bytes:
    return os.fsencode(os.path.abspath(path))  # noqa: PTH100


def _lost(source: Source, lost: Lost) -> Outcome:
    return outcome_of(unreadable(source, UnreadableError("worker_lost", lost.cause)), b"")
