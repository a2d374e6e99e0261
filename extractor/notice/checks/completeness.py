"""Required fields, a known layout, and both halves."""

from collections.abc import Iterator

from extractor.model.record import Event, Finding, Kind, Lot, error, warning
from extractor.notice.checks.case import Case, EventCase
from extractor.notice.reconcile.action import MOVES_THE_UNDERLYING

_NAMES = {
    "underlying.name": "the underlying",
    "action": "the corporate action",
    "contracts": "the kind of contract",
    "effective_date": "the date of the adjustment",
    "method": "the method of adjustment",
    "k.formula": "K's formula or value",
    "k.value": "the value of K",
    "basket": "all the shares of the basket",
    "new_underlying": "the new underlying",
}


def required_fields_are_there(case: EventCase) -> Iterator[Finding]:
    for path, is_there in _required(case.event, case.whole.notice.kind).items():
        if not is_there:
            yield error("missing_field", path, f"cannot find {_NAMES[path]} in the notice")


def _required(event: Event, kind: Kind | None) -> dict[str, object]:
    has_k = event.k.formula is not None or event.k.value is not None
    if event.called_off:
        return {"underlying.name": event.underlying.name}
    if kind == "k_announcement":
        return {"underlying.name": event.underlying.name, "k.value": event.k.value is not None}
    if kind == "correction":
        has_lot = event.lot != Lot() or any(lot.before or lot.after or lot.new_series for lot in event.lots)
        corrects_a_term = has_k or has_lot or event.suspension or event.isin_change.underlying_after
        return {"underlying.name": event.underlying.name, "effective_date": event.effective_date or corrects_a_term}
    by_ratio = event.method == "ratio"
    return {
        "underlying.name": event.underlying.name,
        "action": event.action,
        "contracts": event.contracts,
        "effective_date": event.effective_date,
        "method": event.method or not event.action,
        "k.formula": has_k or not by_ratio,
        "basket": len(event.basket) > 1 or event.method != "basket",
        "new_underlying": event.new_underlying or not by_ratio or event.action not in MOVES_THE_UNDERLYING,
    }


def layout_is_known(case: Case) -> Iterator[Finding]:
    if case.notice.publisher == "euronext":
        message = "Euronext's layout is known only from its general notices: check every field"
        yield error("unknown_layout", "notice.publisher", message)
    elif not {"avviso", "clearing"}.intersection(case.facts.values("sign")):
        message = "this reads like an IDEM adjustment, but is no Avviso or clearing notice of a known layout"
        yield error("unknown_layout", "notice.publisher", message)
    if case.notice.kind == "correction" and not case.notice.references:
        yield error("missing_field", "notice.references", "the notice that this one corrects was not found")


def halves_are_there(case: Case) -> Iterator[Finding]:
    languages, signs = case.notice.languages, case.facts.values("sign")
    if languages == ["en"]:
        yield error("english_only", "notice.languages", "there is no Italian text, and it is the one that prevails")
    for language, name in (("it", "an Italian"), ("en", "an English")):
        if f"announces_{language}" in signs and language not in languages:
            yield error("half_missing", "notice.languages", f"the notice refers to {name} text that is not in the file")


def tables_are_read(case: Case) -> Iterator[Finding]:
    if case.facts["table_lost"]:
        yield warning(
            "table_unread",
            "notice",
            "the class and margin tables have lost their cells and were left out: use the PDF for them",
        )


def closing_rows_are_there(case: EventCase) -> Iterator[Finding]:
    """An Avviso's table always goes on to the adjusted series and their ISINs."""
    event, notice = case.event, case.whole.notice
    is_avviso = notice.publisher == "borsa_italiana" and notice.kind == "adjustment" and not event.called_off
    change = event.isin_change
    if is_avviso and event.method in ("ratio", "basket") and change.series is None and not change.suffixes:
        message = "the notice ends without saying what codes and ISINs the adjusted series get: is a page missing?"
        yield warning("ends_early", "isin_change.series", message)


ON_THE_NOTICE = (layout_is_known, halves_are_there, tables_are_read)
ON_AN_EVENT = (required_fields_are_there, closing_rows_are_there)
