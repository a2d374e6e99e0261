"""Keeps the table of events in step with the notices and the decisions."""

import hashlib
import sqlite3
from collections import defaultdict
from typing import Any, NamedTuple

import msgspec

from extractor.archive.sentences import declarations
from extractor.history.harmless import Declaration, settled
from extractor.history.linking import Card, link
from extractor.history.merged import Decision, MergedEvent
from extractor.history.settling import merge
from extractor.model.paths import differences
from extractor.model.record import Event, Record
from extractor.model.share_names import name_key

# The keys of a file's notices are its hash, alone or followed by # and a number.
OF_ONE_FILE = "sha256 BETWEEN ?1 AND ?1 || '$'"


class EventChange(NamedTuple):
    """`changes` has each path with its old and new value. It is None for a new event."""

    event: MergedEvent
    changes: list[tuple[str, Any, Any]] | None


class _Inputs(NamedTuple):
    cards: list[Card]
    decisions: list[Decision]


def refresh_events(connection: sqlite3.Connection) -> list[EventChange]:
    """Merges again only the events whose notices or decisions changed. Needs a transaction."""
    if not connection.execute("SELECT events_are_stale FROM state").fetchone()[0]:
        return []
    harmless = declarations(connection)
    groups = _inputs(connection, harmless)
    earlier: dict[tuple[str, int], str] = {}
    for event_id, made_from in connection.execute("SELECT id, made_from FROM events").fetchall():
        if groups.pop(made_from, None) is None:
            cards, text = connection.execute("SELECT cards, event FROM events WHERE id = ?", (event_id,)).fetchone()
            earlier |= {(card.sha256, card.index): text for card in msgspec.json.decode(cards, type=list[Card])}
            connection.execute("DELETE FROM events WHERE id = ?", (event_id,))
            connection.execute("DELETE FROM members WHERE event_id = ?", (event_id,))
    changed = []
    for made_from, inputs in groups.items():
        event = _store(connection, made_from, inputs, harmless)
        old = next(filter(None, (earlier.get((card.sha256, card.index)) for card in inputs.cards)), None)
        changes = list(differences(_terms(decoded(old)), _terms(event))) if old else None
        changed.append(EventChange(event, changes))
    connection.execute("UPDATE state SET events_are_stale = 0")
    return changed


def mark_stale(connection: sqlite3.Connection) -> None:
    connection.execute("UPDATE state SET events_are_stale = 1")


def _inputs(connection: sqlite3.Connection, harmless: dict[str, Declaration]) -> dict[str, _Inputs]:
    """Each event's, by a digest that changes when they do."""
    cards: list[Card] = []
    versions: dict[str, list[object]] = {}
    # A notice that is read again gets a new row.
    for row, key, text in connection.execute("SELECT rowid, sha256, cards FROM notices"):
        cards += msgspec.json.decode(text, type=list[Card])
        versions[key] = [row]
    for key, sentence in connection.execute("SELECT sha256, id FROM unread") if harmless else ():
        if sentence in harmless and key in versions and harmless[sentence].holds_for(key):
            versions[key].append(harmless[sentence])
    decided = defaultdict(list)
    for number, key, index, text in connection.execute("SELECT number, sha256, event_index, decision FROM decisions"):
        decision = msgspec.json.decode(text, type=Decision)
        decided[key, index].append((number, msgspec.structs.replace(decision, act=decision.act or number)))
    groups = {}
    for group in link(cards):
        decisions = dict(entry for card in group for entry in decided.get((card.sha256, card.index), ()))
        inputs = [(card.sha256, card.index, versions[card.sha256]) for card in group], sorted(decisions)
        groups[hashlib.sha256(repr(inputs).encode()).hexdigest()] = _Inputs(group, [decisions[n] for n in inputs[1]])
    return groups


def _terms(event: MergedEvent) -> dict[str, Any]:
    plain = event.to_dict()
    return {name: plain[name] for name in (*Event.__struct_fields__, "dismissed")}


def stored_record(connection: sqlite3.Connection, key: str) -> Record:
    return Record.from_json(connection.execute("SELECT record FROM notices WHERE sha256 = ?", (key,)).fetchone()[0])


def decoded(text: str) -> MergedEvent:
    return msgspec.json.decode(text, type=MergedEvent)


def _store(
    connection: sqlite3.Connection, made_from: str, inputs: _Inputs, harmless: dict[str, Declaration]
) -> MergedEvent:
    group = inputs.cards
    event = merge(
        [(card, settled(stored_record(connection, card.sha256), harmless)) for card in group], inputs.decisions
    )
    # Only events too incomplete to link can share an id.
    if connection.execute("SELECT 1 FROM events WHERE id = ?", (event.id,)).fetchone():
        event = msgspec.structs.replace(event, id=f"{event.id[:30]}-{group[0].sha256[:3].upper()}{group[0].index}")
    day = event.effective_date and str(event.effective_date)
    connection.execute(
        "INSERT OR REPLACE INTO events VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (
            event.id,
            day,
            made_from,
            _json(group),
            _json(event),
            event.status,
            event.waits_for_k,
            event.dismissed,
            _words(event),
        ),
    )
    connection.executemany("INSERT INTO members VALUES (?, ?, ?)", [(c.sha256, c.index, event.id) for c in group])
    connection.execute("INSERT OR REPLACE INTO ids VALUES (?, ?, ?)", (event.id, group[0].sha256, group[0].index))
    return event


def _words(event: MergedEvent) -> str:
    """What a search looks through: names, codes, the action, the dates and the notices' numbers."""
    shares = [share for share in (event.underlying, event.new_underlying) if share]
    days = [f"{day} {day:%d/%m/%Y}" for day in (event.effective_date, event.ex_date) if day]
    words = [*(share.name for share in shares), *event.codes, event.id, event.action, *days]
    return name_key(" ".join(filter(None, [*words, *(cited.notice.number for cited in event.notices)])) + " .")


def _json(value: object) -> str:
    return msgspec.json.encode(value).decode()


def find_event(connection: sqlite3.Connection, event_id: str) -> list[str]:
    """The event with this id, or that had it before a later notice changed it, or those whose ids start so."""
    queries = (
        "SELECT id FROM events WHERE id = ?",
        "SELECT event_id FROM ids JOIN members USING (sha256, event_index) WHERE id = ?",
        "SELECT id FROM events WHERE ?1 != '' AND instr(id, ?1) = 1",
    )
    found = ([each for (each,) in connection.execute(query, (event_id.upper(),))] for query in queries)
    return next(filter(None, found), [])
