"""Records and events as JSON, JSON Lines, CSV or xlsx."""

import json
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import IO, Any

from extractor.history.merged import MergedEvent
from extractor.model.record import Record
from extractor.outputs.flat import EVENT_COLUMNS, RECORD_COLUMNS, csv_line, event_row, record_rows, write_xlsx


def write_records(records: Iterable[Record], form: str, stream: IO[bytes]) -> None:
    if form in ("json", "jsonl"):
        write_json((record.to_dict() for record in records), form, stream)
    else:
        _write_rows(chain([RECORD_COLUMNS], (row for record in records for row in record_rows(record))), form, stream)


def write_events(events: Iterable[MergedEvent], form: str, stream: IO[bytes]) -> None:
    if form in ("json", "jsonl"):
        write_json((event.to_dict() for event in events), form, stream)
    else:
        _write_rows(chain([EVENT_COLUMNS], map(event_row, events)), form, stream)


def write_json(items: Iterable[dict[str, Any]], form: str, stream: IO[bytes]) -> None:
    """`json` is one array, however many items. Both forms are ASCII, which no terminal or locale can misread."""
    if form == "jsonl":
        stream.writelines(f"{json.dumps(item)}\n".encode() for item in items)
    else:
        stream.write(b"[")
        stream.writelines(f"{',' * bool(n)}\n{json.dumps(item, indent=2)}".encode() for n, item in enumerate(items))
        stream.write(b"\n]\n")
    stream.flush()


def _write_rows(rows: Iterable[Sequence[Any]], form: str, stream: IO[bytes]) -> None:
    if form == "xlsx":
        write_xlsx(rows, stream)
    else:
        stream.writelines(map(csv_line, rows))
    stream.flush()
