"""The archive's format, and the way from an older one."""

import os
import shutil
import sqlite3
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

_APPLICATION_ID = 0x4944454D  # "IDEM"
_WAIT_SECONDS = 120
_CANNOT_WRITE = (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN)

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
    (
        # What events are looked up by. Emptying `made_from` has them all merged again.
        "ALTER TABLE events ADD COLUMN status TEXT NOT NULL DEFAULT 'review'",
        "ALTER TABLE events ADD COLUMN waits_for_k INTEGER NOT NULL DEFAULT 0",
        "ALTER TABLE events ADD COLUMN dismissed INTEGER NOT NULL DEFAULT 0",
        "ALTER TABLE events ADD COLUMN words TEXT NOT NULL DEFAULT ''",
        "CREATE INDEX events_at_a_glance ON events (effective_date, id, status, waits_for_k, dismissed, words)",
        "UPDATE events SET made_from = ''",
        "UPDATE state SET events_are_stale = 1",
        """CREATE TABLE members (
            sha256 TEXT NOT NULL, event_index INTEGER NOT NULL, event_id TEXT NOT NULL,
            PRIMARY KEY (sha256, event_index)
        ) WITHOUT ROWID""",
        "CREATE INDEX members_of_an_event ON members (event_id)",
        "CREATE INDEX ids_of_a_notice ON ids (sha256, event_index)",
        "CREATE INDEX files_not_set_aside ON files (status, parser_version) WHERE status != 'skipped'",
        """CREATE TABLE unread (
            sha256 TEXT NOT NULL, id TEXT NOT NULL, sentence TEXT NOT NULL, is_general INTEGER NOT NULL,
            PRIMARY KEY (sha256, id)
        ) WITHOUT ROWID""",
        # Like the decisions, these two are only ever added to.
        "CREATE TABLE harmless (number INTEGER PRIMARY KEY, declaration TEXT NOT NULL)",
        "CREATE TABLE messages (number INTEGER PRIMARY KEY, event_id TEXT NOT NULL, digest TEXT NOT NULL)",
        "CREATE INDEX messages_of_an_event ON messages (event_id)",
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


def connect(path: Path, *, create: bool, derive: Callable[[sqlite3.Connection], object]) -> sqlite3.Connection:
    """`derive` fills in, after a migration, the tables that follow from the others."""
    if not path.exists():
        if not create:
            raise ArchiveError(f"{path}: no such archive; `ingest` creates it")
        path.parent.mkdir(parents=True, exist_ok=True)
    elif not (os.access(path, os.W_OK) and os.access(path.parent, os.W_OK)):
        return _read_only(path, derive)
    connection = sqlite3.connect(path, timeout=_WAIT_SECONDS, isolation_level=None)
    try:
        version = _version(connection, path)
        if 0 < version < len(MIGRATIONS):
            back_up(connection, backup_before_migrating(path, version))
        _use_write_ahead_log(connection)
        if version < len(MIGRATIONS):
            _migrate(connection, path, derive)
    except BaseException as cause:
        connection.close()
        if path.exists() and getattr(cause, "sqlite_errorcode", 0) & 0xFF in _CANNOT_WRITE:
            return _read_only(path, derive)
        raise
    return connection


def _migrate(connection: sqlite3.Connection, path: Path, derive: Callable[[sqlite3.Connection], object]) -> None:
    with transaction(connection):
        # Another process may have migrated it while this one waited.
        for version in range(_version(connection, path), len(MIGRATIONS)):
            for statement in MIGRATIONS[version]:
                connection.execute(statement)
            connection.execute(f"PRAGMA user_version = {version + 1}")
        connection.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
        derive(connection)


def _read_only(path: Path, derive: Callable[[sqlite3.Connection], object]) -> sqlite3.Connection:
    """Reading a write-ahead log needs a file beside it, and a migration needs to write: so a private copy is read."""
    connection = sqlite3.connect("", isolation_level=None)
    with tempfile.TemporaryDirectory() as folder:
        for suffix in ("", "-wal"):
            with suppress(FileNotFoundError):
                shutil.copyfile(f"{path}{suffix}", Path(folder) / f"copy{suffix}")
        with closing(sqlite3.connect(Path(folder) / "copy")) as copy:
            copy.backup(connection)
    _migrate(connection, path, derive)
    connection.execute("PRAGMA query_only = ON")
    return connection


def backup_before_migrating(path: Path, version: int) -> Path:
    return path.with_name(f"{path.name}.format-{version}.bak")


def back_up(connection: sqlite3.Connection, target: Path) -> None:
    """One file, whole or not at all, with what is still in the write-ahead log."""
    with tempfile.TemporaryDirectory(dir=target.parent, prefix=".") as folder:
        draft = Path(folder) / "copy"
        with closing(sqlite3.connect(draft)) as copy:
            connection.backup(copy)
            copy.execute("PRAGMA journal_mode = DELETE")
        draft.replace(target)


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
