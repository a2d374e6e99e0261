"""The archive's unread sentences, and the declarations that some are harmless."""

import sqlite3
from typing import NamedTuple

import msgspec

from extractor.archive.decisions import signed_now
from extractor.archive.schema import DecisionError
from extractor.history.harmless import Declaration, declared


class UnreadSentence(NamedTuple):
    """Sentences that differ only in names and dates. Only one that `is_general` can be declared for later notices."""

    id: str
    sentence: str
    is_general: bool
    notices: int
    events: list[str]


def trail(connection: sqlite3.Connection) -> list[Declaration]:
    rows = connection.execute("SELECT declaration FROM harmless ORDER BY number")
    return [msgspec.json.decode(text, type=Declaration) for (text,) in rows]


def declarations(connection: sqlite3.Connection) -> dict[str, Declaration]:
    return declared(trail(connection))


def unread_sentences(connection: sqlite3.Connection) -> list[UnreadSentence]:
    """Those that keep some event in review, the most frequent first."""
    rows = connection.execute(
        "SELECT unread.id, sentence, is_general, unread.sha256, events.id FROM events"
        " JOIN members ON members.event_id = events.id JOIN unread ON unread.sha256 = members.sha256"
        " WHERE status = 'review' AND NOT dismissed ORDER BY events.id"
    )
    settled = declarations(connection)
    groups: dict[str, tuple[str, bool, list[tuple[str, str]]]] = {}
    for key, sentence, is_general, notice, event in rows:
        if key not in settled or not settled[key].holds_for(notice):
            groups.setdefault(key, (sentence, bool(is_general), []))[2].append((notice, event))
    found = [
        UnreadSentence(
            key, sentence, is_general, len({n for n, _ in places}), list(dict.fromkeys(e for _, e in places))
        )
        for key, (sentence, is_general, places) in groups.items()
    ]
    return sorted(found, key=lambda each: (-each.notices, each.sentence))


def declare(connection: sqlite3.Connection, sentence_id: str, by: str, reason: str, undo: bool) -> Declaration:
    key, now = sentence_id.strip().upper(), signed_now(by, reason)
    if undo:
        if key not in (settled := declarations(connection)):
            raise DecisionError(
                f"no sentence {sentence_id} is declared harmless; `list --harmless` shows those that are"
            )
        declaration = Declaration(key, settled[key].sentence, by, now, reason, is_undoing=True)
    else:
        rows = connection.execute("SELECT sha256, sentence, is_general FROM unread WHERE id = ?", (key,)).fetchall()
        if not rows:
            raise DecisionError(f"no unread sentence has the id {sentence_id}; `list --unread` shows the ids")
        seen = None if all(is_general for _, _, is_general in rows) else sorted(notice for notice, _, _ in rows)
        declaration = Declaration(key, rows[0][1], by, now, reason, seen)
    connection.execute("INSERT INTO harmless (declaration) VALUES (?)", (msgspec.json.encode(declaration).decode(),))
    return declaration
