"""A record in an operator's words, for the terminal and the review page."""

import re
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from extractor.history.merged import Decision
from extractor.model.record import ContractLot, Event, Lot, Notice
from extractor.model.showing import shown
from extractor.notice.extract.facts import Fact
from extractor.notice.reconcile.ledger import Comparison

PUBLISHERS = {
    "borsa_italiana": "Borsa Italiana",
    "ccg": "CC&G",
    "euronext_clearing": "Euronext Clearing",
    "euronext": "Euronext",
}
_METHODS = {"ratio": "by ratio", "basket": "into a basket", "close_out": "closed out", "none": "terms unchanged"}


class FieldRow(NamedTuple):
    """One line of Italian beside English."""

    field: str
    italian: str
    english: str
    verdict: str
    comparison: Comparison


def spaced(identifier: str | None) -> str:
    return (identifier or "").replace("_", " ")


def day(value: date | None) -> str:
    return f"{value:%a} {value}" if value else "unknown"


def notice_line(notice: Notice) -> str:
    number = f" n. {notice.number}" if notice.number else ""
    dated = f" of {notice.date}" if notice.date else ""
    kind = "K announcement" if notice.kind == "k_announcement" else notice.kind
    return f"{PUBLISHERS.get(notice.publisher or '', 'Notice')}{number}{dated}, {kind} ({', '.join(notice.languages)})"


def event_lines(event: Event) -> list[tuple[str, str]]:
    """Label and text of everything that the event says; what it does not say is left out."""
    return [(label, text) for label, text in _lines(event) if text]


def _lines(event: Event) -> Iterator[tuple[str, str]]:
    yield "Called off", f"{spaced(event.called_off).upper()}: not to be applied" if event.called_off else ""
    moves = f" → {shown(event.new_underlying)}" if event.new_underlying else ""
    yield "Underlying", (shown(event.underlying) or "unknown") + moves
    condition = "CONDITIONAL: awaits an approval" if event.conditional else None
    yield "Action", _joined(spaced(event.action) or "unknown", _METHODS.get(event.method or ""), condition)
    expiries = event.expiries and f"expiries {event.expiries.first or 'up'} to {event.expiries.last or 'the last'}"
    yield "Contracts", _joined(*(f"{spaced(kind)}s" for kind in event.contracts), expiries)
    yield "Dates", f"last cum day {day(event.effective_date)}, ex {day(event.ex_date)}"
    if event.method == "ratio":
        inputs = _joined(*(f"{name} {shown(value)}" for name, value in event.k.inputs.items()))
        value = [shown(event.k.value)] if event.k.value is not None else []
        yield (
            "K",
            _joined(
                " = ".join(filter(None, (event.k.formula, *value))),
                inputs and f"with {inputs}",
                not value and "value not yet known",
            ),
        )
    differ = len({_lot(lot) for lot in event.lots}) > 1
    for lot in event.lots if differ else ():
        yield "Lot", _lot(lot) and f"{spaced(lot.contract)}s: {_lot(lot)}"
    yield "Lot", "" if differ else _lot(event.lot)
    yield "Basket", " + ".join(map(shown, event.basket))
    places = ((name, getattr(event.rounding, name)) for name in event.rounding.__struct_fields__)
    yield "Decimals", _joined(*(f"{'K' if n == 'k' else spaced(n)} {p}" for n, p in places if p is not None))
    change = event.isin_change
    series = {True: "series get new ISINs", False: "series keep their ISINs", None: None}[change.series]
    has_codes = change.underlying_before or change.underlying_after
    share = has_codes and f"share {change.underlying_before or '?'} → {change.underlying_after or '?'}"
    yield "ISIN", _joined(series, change.suffixes and f"suffix {'/'.join(change.suffixes)}", share)
    stop = event.suspension
    suspended = stop and f"suspended {day(stop.start)}" + (f" to {day(stop.end)}" if stop.end != stop.start else "")
    through = event.unadjusted_through and f"old terms if exercised by {event.unadjusted_through}"
    yield "Exercise", _joined(suspended, through)
    yield "Classes", _joined(*(f"{change.before or 'new'}→{change.after}" for change in event.classes))
    yield "Orders", "resting orders are deleted" if event.orders_cancelled else ""


def _lot(lot: Lot | ContractLot) -> str:
    adjusted = (lot.before or lot.after) and f"{lot.before or '?'} → {lot.after or '?'}"
    return _joined(adjusted, lot.new_series and f"new series {lot.new_series}")


def _joined(*parts: object) -> str:
    return ", ".join(str(part) for part in parts if part)


def field_rows(comparisons: Sequence[Comparison], several_events: bool) -> list[FieldRow]:
    rows = []
    for comparison in comparisons:
        field = re.sub(r"^notice\.|^events\." + ("" if several_events else r"0\."), "", comparison.path)
        if comparison.verdict != "computed":
            italian, english = _said(comparison.italian), _said(comparison.english)
            rows.append(FieldRow(field, italian, english, comparison.verdict, comparison))
        elif not comparison.path.startswith("notice."):
            rows.append(FieldRow(field, shown(comparison.value), "", "computed", comparison))
    return rows


def _said(facts: Sequence[Fact]) -> str:
    return "; ".join(dict.fromkeys(shown(fact.value) for fact in facts))


def decision_words(decision: Decision, trail: Sequence[Decision], name: Callable[[str], str] = str) -> str:
    """What the person did, as in "accepted". `name` gives a field's."""
    if decision.undoes:
        return "took a decision back"
    did = "dismissed it" if decision.dismisses else "accepted"
    if decision.field:
        read = "nothing" if decision.extracted is None else decision.extracted
        did = f"set {name(decision.field)} to {decision.value} (read: {read})"
    return did + " (undone)" * any(other.undoes == decision.act for other in trail)
