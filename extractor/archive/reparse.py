"""Reads the stored notices again, and says what changed."""

import sqlite3
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from extractor.archive.events import mark_stale, refresh_events, stored_record
from extractor.archive.ingest import outcome_of, store
from extractor.archive.schema import transaction
from extractor.archive.workers import Lost, Pool
from extractor.model import limits
from extractor.model.paths import differences
from extractor.model.record import Record, Source
from extractor.pipeline import Options, analyse_member
from extractor.readers.containers import Member


class Change(NamedTuple):
    """A value of a stored notice's record that the present parser reads differently."""

    name: str
    path: str
    before: Any
    after: Any


def reparse(connection: sqlite3.Connection, options: Options, jobs: int) -> list[Change]:
    """A notice that can no longer be read as an adjustment keeps its record; the change is reported as `kept`."""
    version = options.grammar.version
    changes: list[Change] = []
    with tempfile.TemporaryDirectory() as folder:
        pool = Pool(partial(_read, options), jobs, limits.MAX_SECONDS + limits.GRACE_SECONDS)
        for (path, source), result in pool.run(_tasks(connection, Path(folder))):
            if not isinstance(result, Record | Lost):
                path.unlink()
                continue
            old = stored_record(connection, path.name)
            if isinstance(result, Lost) or not result.events:
                cause = (
                    result.cause if isinstance(result, Lost) else f"now {result.status}: {result.findings[0].message}"
                )
                changes.append(Change(source.label, "kept", old.status, cause))
                continue
            changes += (Change(source.label, *each) for each in differences(_compared(old), _compared(result)))
            with transaction(connection):
                store(connection, outcome_of(result, path.read_bytes()), version)
    with transaction(connection):
        mark_stale(connection)
        refresh_events(connection)
    return sorted(changes, key=lambda change: change.name)


def _tasks(connection: sqlite3.Connection, folder: Path) -> Iterator[tuple[Path, Source]]:
    """A notice reaches its worker through a file, as tasks must be small."""
    for (sha256,) in connection.execute("SELECT sha256 FROM notices").fetchall():
        path = folder / sha256
        path.write_bytes(connection.execute("SELECT content FROM notices WHERE sha256 = ?", (sha256,)).fetchone()[0])
        yield path, stored_record(connection, sha256).source


def _read(options: Options, task: tuple[Path, Source]) -> Iterator[Record]:
    path, source = task
    yield analyse_member(Member(source.member, path.read_bytes()), source.path, options).record


def _compared(record: Record) -> dict[str, Any]:
    plain = record.to_dict()
    findings = sorted({f"{finding.severity} {finding.code}" for finding in record.findings})
    return {"status": record.status, "notice": plain["notice"], "events": plain["events"], "findings": findings}
