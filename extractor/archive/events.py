"""Keeps the table of events in step with the notices and the decisions."""

import hashlib
import sqlite3
from collections import defaultdict

import msgspec

from extractor.history.linking import Card, link
from extractor.history.merged import Decision, MergedEvent
from extractor.history.merging import merge
from extractor.model.record import Record

# The keys of a file's notices are its hash, alone or followed by # and a number.
OF_ONE_FILE = "sha256 BETWEEN ?1 AND ?1 || '$'"


def refresh_events(connection: sqlite3.Connection) -> list[str]:
    """Merges again only the events whose notices or decisions changed, and returns their ids. Needs a transaction."""
    if not connection.execute("SELECT events_are_stale FROM state").fetchone()[0]:
        return []
    cards: list[Card] = []
    versions: dict[str, int] = {}
    # A notice that is read again gets a new row.
    for row, sha256, text in connection.execute("SELECT rowid, sha256, cards FROM notices"):
        cards += msgspec.json.decode(text, type=list[Card])
        versions[sha256] = row
    decided = _decisions(connection)
    groups = {}
    for group in link(cards):
        decisions = sorted(entry for card in group for entry in decided.get((card.sha256, card.index), ()))
        inputs = [(card.sha256, card.index, versions[card.sha256]) for card in group], decisions
        groups[hashlib.sha256(repr(inputs).encode()).hexdigest()] = group, [text for _, text in decisions]
    for event_id, made_from in connection.execute("SELECT id, made_from FROM events").fetchall():
        if groups.pop(made_from, None) is None:
            connection.execute("DELETE FROM events WHERE id = ?", (event_id,))
    changed = [_store(connection, made_from, *group) for made_from, group in groups.items()]
    connection.execute("UPDATE state SET events_are_stale = 0")
    return changed


def mark_stale(connection: sqlite3.Connection) -> None:
    connection.execute("UPDATE state SET events_are_stale = 1")


def _decisions(connection: sqlite3.Connection) -> dict[tuple[str, int], list[tuple[int, str]]]:
    decided = defaultdict(list)
    for number, sha256, index, text in connection.execute(
        "SELECT number, sha256, event_index, decision FROM decisions"
    ):
        decided[sha256, index].append((number, text))
    return decided


def stored_record(connection: sqlite3.Connection, sha256: str) -> Record:
    return Record.from_json(connection.execute("SELECT record FROM notices WHERE sha256 = ?", (sha256,)).fetchone()[0])


def _store(connection: sqlite3.Connection, made_from: str, group: list[Card], decisions: list[str]) -> str:
    members = [(card, stored_record(connection, card.sha256)) for card in group]
    event = merge(members, [msgspec.json.decode(text, type=Decision) for text in decisions])
    # Only events too incomplete to link can share an id.
    if connection.execute("SELECT 1 FROM events WHERE id = ?", (event.id,)).fetchone():
        event = msgspec.structs.replace(event, id=f"{event.id[:30]}-{group[0].sha256[:3].upper()}{group[0].index}")
    connection.execute(
        "INSERT OR REPLACE INTO events VALUES (?, ?, ?, ?, ?)",
        (event.id, event.effective_date and str(event.effective_date), made_from, _json(group), _json(event)),
    )
    connection.execute("INSERT OR REPLACE INTO ids VALUES (?, ?, ?)", (event.id, group[0].sha256, group[0].index))
    return event.id


def _json(value: object) -> str:
    return msgspec.json.encode(value).decode()


def find_event(connection: sqlite3.Connection, event_id: str) -> tuple[MergedEvent, list[Card]] | None:
    """By its id, by one that it had before a notice that came later changed it, or by the start of one."""
    wanted = event_id.upper()
    rows = connection.execute("SELECT event, cards FROM events WHERE id = ?", (wanted,)).fetchall()
    if not rows:
        rows = connection.execute(
            "SELECT event, cards FROM ids, events, json_each(cards) AS card WHERE ids.id = ?"
            " AND json_extract(card.value, '$.sha256') = sha256 AND json_extract(card.value, '$.index') = event_index",
            (wanted,),
        ).fetchall()
    if not rows and wanted:
        rows = connection.execute("SELECT event, cards FROM events WHERE instr(id, ?) = 1", (wanted,)).fetchall()
    if len(rows) != 1:
        return None
    return msgspec.json.decode(rows[0][0], type=MergedEvent), msgspec.json.decode(rows[0][1], type=list[Card])
