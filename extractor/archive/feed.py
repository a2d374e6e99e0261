"""What has been sent of each event, so that a message is new, a replacement, or the same as before."""

import hashlib
import sqlite3
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

import msgspec

from extractor.history.merged import MergedEvent

_RECALLED = "recalled"


class Message(NamedTuple):
    """`event` has the id under which it was first sent. `other_ids` are all the others that it has had."""

    event: MergedEvent
    id: str
    previous: str | None
    other_ids: list[str]


class Recall(NamedTuple):
    """An event that was sent, and is no more. `is_news` is true the first time that this is said."""

    id: str
    why: str
    is_news: bool


def _ids_of(connection: sqlite3.Connection, event_id: str) -> list[str]:
    """Those under which it was sent come first, the earliest before the others."""
    rows = connection.execute(
        "SELECT ids.id, (SELECT min(number) FROM messages WHERE messages.event_id = ids.id) AS first"
        " FROM members JOIN ids USING (sha256, event_index) WHERE members.event_id = ?1"
        " AND (ids.id = ?1 OR ids.id NOT IN (SELECT id FROM events)) ORDER BY first IS NULL, first, ids.id != ?1",
        (event_id,),
    )
    return [each for each, _ in rows] or [event_id]


def _digests(connection: sqlite3.Connection, event_id: str) -> list[str]:
    rows = connection.execute("SELECT digest FROM messages WHERE event_id = ? ORDER BY number", (event_id,))
    return [digest for (digest,) in rows]


def _enter(connection: sqlite3.Connection, event_id: str, digest: str) -> None:
    connection.execute("INSERT INTO messages (event_id, digest) VALUES (?, ?)", (event_id, digest))


def message_for(
    connection: sqlite3.Connection,
    event: MergedEvent,
    content: Callable[[MergedEvent], bytes],
    in_folder: Collection[str],
) -> Message:
    """Enters it as sent. A file in the folder that nothing is known of was sent before the archive kept count."""
    ids = _ids_of(connection, event.id)
    if not _digests(connection, ids[0]) and (found := [each for each in ids if each in in_folder]):
        ids.sort(key=lambda each: each != found[0])
        _enter(connection, ids[0], "")
    event = msgspec.structs.replace(event, id=ids[0])
    digest, digests = hashlib.sha256(content(event)).hexdigest(), _digests(connection, event.id)
    if digests[-1:] != [digest]:
        _enter(connection, event.id, digest)
        digests.append(digest)
    stem = hashlib.sha256(event.id.encode()).hexdigest()[:16].upper()
    names = [f"{stem}-{n}" if each else event.id for n, each in enumerate(digests, 1) if each != _RECALLED]
    return Message(event, names[-1], names[-2] if names[1:] else None, ids[1:])


def recalls(connection: sqlite3.Connection) -> Iterator[Recall]:
    rows = connection.execute(
        "SELECT DISTINCT messages.event_id, events.id, dismissed FROM messages JOIN ids ON ids.id = messages.event_id"
        " JOIN members USING (sha256, event_index) JOIN events ON events.id = members.event_id"
    )
    for sent_id, event_id, dismissed in rows.fetchall():
        first = _ids_of(connection, event_id)[0]
        if dismissed or sent_id != first:
            if is_news := _digests(connection, sent_id)[-1] != _RECALLED:
                _enter(connection, sent_id, _RECALLED)
            yield Recall(sent_id, "has been dismissed" if dismissed else f"has turned out to be {first}", is_news)
