"""Reads the stored notices again, and says what changed."""

import sqlite3
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from extractor.archive.events import OF_ONE_FILE, mark_stale, refresh_events, stored_record
from extractor.archive.ingest import outcomes_of, store
from extractor.archive.schema import transaction
from extractor.archive.workers import Lost, Pool
from extractor.model import limits
from extractor.model.paths import differences
from extractor.model.record import Record, Source
from extractor.notice.stages import with_findings
from extractor.pipeline import UNVERIFIED, Options, analyse_member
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
            if isinstance(result, list | Lost):
                changes += _replace(connection, source, result, path, version)
            else:
                path.unlink()
    with transaction(connection):
        mark_stale(connection)
        refresh_events(connection)
    return sorted(changes, key=lambda change: change.name)


def _replace(
    connection: sqlite3.Connection, source: Source, result: list[Record] | Lost, path: Path, version: str
) -> list[Change]:
    keys = [key for (key,) in connection.execute(f"SELECT sha256 FROM notices WHERE {OF_ONE_FILE}", (source.sha256,))]
    old = {key: stored_record(connection, key) for key in keys}
    if isinstance(result, Lost) or not any(record.events for record in result):
        cause = result.cause if isinstance(result, Lost) else f"now {result[0].status}: {result[0].findings[0].message}"
        return [Change(source.label, "kept", old[source.key].status, cause)]
    signed = [UNVERIFIED] * (UNVERIFIED in old[source.key].findings)
    result = [with_findings(record, signed) if record.events else record for record in result]
    new = {record.source.key: record for record in result if record.events}
    changes: list[Change] = []
    with transaction(connection):
        for key, record in old.items():
            # A file that was read as one notice may now be parted, and its decisions go with the notice.
            heir = new.get(key) or next(iter(new.values()))
            changes += (Change(heir.source.label, *each) for each in differences(_compared(record), _compared(heir)))
            if key not in new:
                for table in ("notices", "unread"):
                    connection.execute(f"DELETE FROM {table} WHERE sha256 = ?", (key,))
                for table in ("decisions", "ids"):
                    connection.execute(f"UPDATE {table} SET sha256 = ? WHERE sha256 = ?", (heir.source.key, key))
        for outcome in outcomes_of(result, path.read_bytes()):
            store(connection, outcome, version)
    return changes + [Change(new[key].source.label, "status", None, new[key].status) for key in new if key not in old]


def _tasks(connection: sqlite3.Connection, folder: Path) -> Iterator[tuple[Path, Source]]:
    """A notice reaches its worker through a file, as tasks must be small."""
    for (key,) in connection.execute("SELECT sha256 FROM notices WHERE length(content)").fetchall():
        path = folder / key
        path.write_bytes(connection.execute("SELECT content FROM notices WHERE sha256 = ?", (key,)).fetchone()[0])
        yield path, stored_record(connection, key).source


def _read(options: Options, task: tuple[Path, Source]) -> Iterator[list[Record]]:
    path, source = task
    yield [each.record for each in analyse_member(Member(source.member, path.read_bytes()), source.path, options)]


def _compared(record: Record) -> dict[str, Any]:
    plain = record.to_dict()
    findings = sorted({f"{finding.severity} {finding.code}" for finding in record.findings})
    return {"status": record.status, "notice": plain["notice"], "events": plain["events"], "findings": findings}
