"""The archive's format, and the way from an older one."""

import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_APPLICATION_ID = 0x4944454D  # "IDEM"
_WAIT_SECONDS = 120

# Entry n takes an archive from format version n to n + 1. A released entry never changes: append another.
MIGRATIONS: tuple[tuple[str, ...], ...] = (
    (
        # Every content ever read, so that it is not read twice. `code` says why it gave no event.
        """CREATE TABLE files (
            sha256 TEXT PRIMARY KEY, name TEXT NOT NULL, status TEXT NOT NULL, code TEXT, message TEXT,
            parser_version TEXT NOT NULL, grammar_version TEXT NOT NULL
        ) WITHOUT ROWID""",
        """CREATE TABLE notices (
            sha256 TEXT PRIMARY KEY, cards TEXT NOT NULL, record TEXT NOT NULL, content BLOB NOT NULL
        )""",
        # What each path held when it was last seen, so that an unchanged file is not even opened.
        "CREATE TABLE paths (path BLOB PRIMARY KEY, stamp TEXT NOT NULL, sha256 TEXT NOT NULL) WITHOUT ROWID",
        """CREATE TABLE decisions (
            number INTEGER PRIMARY KEY, sha256 TEXT NOT NULL, event_index INTEGER NOT NULL, decision TEXT NOT NULL
        )""",
        # Derived from notices and decisions. `made_from` changes when either does.
        """CREATE TABLE events (
            id TEXT PRIMARY KEY, effective_date TEXT, made_from TEXT NOT NULL, cards TEXT NOT NULL, event TEXT NOT NULL
        )""",
        # Every id ever given out, with a notice of its event.
        "CREATE TABLE ids (id TEXT PRIMARY KEY, sha256 TEXT NOT NULL, event_index INTEGER NOT NULL) WITHOUT ROWID",
        "CREATE TABLE state (events_are_stale INTEGER NOT NULL)",
        "INSERT INTO state VALUES (0)",
    ),
)


class ArchiveError(Exception):
    """An archive that cannot be opened or changed as asked. The message names the file or event, and the cause."""


class DecisionError(ArchiveError):
    """A decision that cannot be recorded as it was put."""


def default_path() -> Path:
    if named := os.environ.get("IDEM_EXTRACTOR_ARCHIVE"):
        return Path(named)
    data = os.environ.get("XDG_DATA_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".local" / "share"
    return Path(data) / "idem-extractor" / "archive.sqlite"


def connect(path: Path, *, create: bool) -> sqlite3.Connection:
    if not path.exists():
        if not create:
            raise ArchiveError(f"{path}: no such archive; `ingest` creates it")
        path.parent.mkdir(parents=True, exist_ok=True)
    connection = sqlite3.connect(path, timeout=_WAIT_SECONDS, isolation_level=None)
    try:
        if _version(connection, path) < len(MIGRATIONS):
            _use_write_ahead_log(connection)
            with transaction(connection):
                # Another process may have migrated it while this one waited.
                for version in range(_version(connection, path), len(MIGRATIONS)):
                    for statement in MIGRATIONS[version]:
                        connection.execute(statement)
                    connection.execute(f"PRAGMA user_version = {version + 1}")
                connection.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
    except BaseException:
        connection.close()
        raise
    return connection


def _version(connection: sqlite3.Connection, path: Path) -> int:
    version, application, tables = connection.execute(
        "SELECT user_version, application_id, (SELECT count(*) FROM sqlite_master)"
        " FROM pragma_user_version, pragma_application_id"
    ).fetchone()
    if application != _APPLICATION_ID and (tables or application):
        raise ArchiveError(f"{path}: a database of another program, not an archive")
    if version > len(MIGRATIONS):
        raise ArchiveError(f"{path}: written in format {version} by a later release; upgrade idem-extractor")
    return int(version)


def _use_write_ahead_log(connection: sqlite3.Connection) -> None:
    """With it, readers never wait for a writer. SQLite does not wait for its lock here as it does elsewhere."""
    give_up = time.monotonic() + _WAIT_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as cause:
            if cause.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > give_up:
                raise
            time.sleep(0.02)


@contextmanager
def transaction(connection: sqlite3.Connection) -> Iterator[None]:
    """Takes the write lock at once, so that what is read inside stays true."""
    connection.execute("BEGIN IMMEDIATE")
    try:
        yield
        connection.execute("COMMIT")
    finally:
        if connection.in_transaction:
            connection.execute("ROLLBACK")
