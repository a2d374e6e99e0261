"""`extractor.adjust`."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from decimal import Decimal, InvalidOperation

from extractor.adjustment.core import Adjusted, AdjustmentError, Series, apply_events
from extractor.adjustment.matching import share_key, symbols_for, verdict
from extractor.adjustment.preparing import prepared
from extractor.history.merged import event_id
from extractor.history.settling import merge_records
from extractor.model.record import Event, Record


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

    `k` or `inputs` complete an event that has only a formula. A series that names no underlying is taken to be on
    the events'; `symbol` is what it calls one that the notices give no symbol for. Raises AdjustmentError for an
    event in review or awaiting approval, unless told otherwise.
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
        k=None if k is None else _decimal("k", k),
        inputs={name: _decimal(name, value) for name, value in (inputs or {}).items()},
        accept_review=accept_review,
        condition_met=condition_met,
    )
    symbols = symbols_for(ready, [symbol] if symbol else [])
    is_named = series.underlying or series.class_symbol
    if not is_named and len(symbols) > 1:
        raise AdjustmentError("the events are on several underlyings, so the series must name its own")

    def is_meant(event: Event, now: Series) -> bool:
        cells = (now.underlying or "").upper(), (now.class_symbol or "").upper()
        return not is_named or any(verdict(event, symbols[share_key(event)], cell) == "yes" for cell in cells)

    return apply_events(ready, series, is_meant)[0]


def _decimal(name: str, value: Decimal | str | int) -> Decimal:
    with suppress(InvalidOperation):
        if (number := Decimal(str(value))).is_finite():
            return number
    raise AdjustmentError(f"{name} must be a number such as 0.25, not {value}")
