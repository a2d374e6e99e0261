"""Reading notices and adjusting series from Python."""

import os
from collections.abc import Iterable, Mapping
from decimal import Decimal
from pathlib import Path

from extractor.adjustment.core import Adjusted, AdjustmentError, Series, apply_events
from extractor.adjustment.matching import is_on, share_key, symbols_for
from extractor.adjustment.preparing import prepared
from extractor.document import UnreadableError
from extractor.history.merged import event_id
from extractor.history.merging import merge_records
from extractor.inputs import display_name
from extractor.pipeline import Options, PdfEngine, analyse_all, read_file, unreadable
from extractor.record import Event, Record, Source

StrPath = str | os.PathLike[str]


def parse_all(
    source: StrPath | bytes,
    *,
    password: str | None = None,
    grammars: Iterable[StrPath] = (),
    pdf_engine: PdfEngine = "pdfium",
) -> list[Record]:
    """The record of a file, or of each file in a zip archive or an e-mail message.

    A bad file gives an `unreadable` record, never an exception. A faulty rule in `grammars` raises GrammarError.
    """
    options = Options(password, tuple(map(Path, grammars)), pdf_engine)
    path = None if isinstance(source, bytes) else display_name(os.fspath(source))
    content = source if isinstance(source, bytes) else read_file(Path(source))
    return [analysis.record for analysis, _ in analyse_all(content, path, options)]


def parse(
    source: StrPath | bytes,
    *,
    password: str | None = None,
    grammars: Iterable[StrPath] = (),
    pdf_engine: PdfEngine = "pdfium",
) -> Record:
    """The record of one notice, given as a path or as bytes. For a container of several, use `parse_all`."""
    records = parse_all(source, password=password, grammars=grammars, pdf_engine=pdf_engine)
    candidates = [record for record in records if record.status != "skipped"] or records[:1]
    if len(candidates) == 1:
        return candidates[0]
    cause = UnreadableError("several_notices", f"holds {len(candidates)} notices: read them with parse_all")
    return unreadable(Source(records[0].source.path), cause)


def adjust(
    events: Record | Event | Iterable[Record | Event],
    series: Series,
    *,
    symbol: str | None = None,
    k: Decimal | str | None = None,
    inputs: Mapping[str, Decimal | str | int] | None = None,
    accept_review: bool = False,
    condition_met: bool = False,
) -> Adjusted:
    """A series after the events, which apply in date order; records of one event apply once.

    `k` or `inputs` complete an event that has only a formula. A series that names no underlying is taken to be on the
    events'; `symbol` is what the series calls an underlying that the notices give no symbol for. Raises AdjustmentError for an event in review or awaiting approval, unless told otherwise.
    """
    given = [events] if isinstance(events, Record | Event) else list(events)
    records = [item for item in given if isinstance(item, Record)]
    for record in records:
        if not record.events:
            raise AdjustmentError(f"{record.source.label} is {record.status}: {record.findings[0].message}")
    loose = {event_id(item): item for item in given if isinstance(item, Event)}
    merged = {event.id: event for event in merge_records(records)}
    ready = prepared(
        list({**loose, **merged}.values()),
        k=None if k is None else Decimal(str(k)),
        inputs={name: Decimal(str(value)) for name, value in (inputs or {}).items()},
        accept_review=accept_review,
        condition_met=condition_met,
    )
    symbols = symbols_for(ready, [symbol] if symbol else [])
    is_named = series.underlying or series.class_symbol
    if not is_named and len(symbols) > 1:
        raise AdjustmentError("the events are on several underlyings, so the series must name its own")

    def is_meant(event: Event, now: Series) -> bool:
        cells = (now.underlying or "").upper(), (now.class_symbol or "").upper()
        return not is_named or is_on(event, symbols[share_key(event)], *cells)

    return apply_events(ready, series, is_meant)[0]
