"""What an operator calls each field, and each kind of finding."""

import re

from extractor.outputs.summary import spaced

_LOTS = {"before": "Lot before", "after": "Lot after", "new_series": "Lot of new series"}
# In the order in which a person is offered them to correct.
SETTABLE = {
    "effective_date": "Last cum day",
    "ex_date": "Ex date",
    "k.value": "K",
    "k.formula": "Formula of K",
    **{f"lot.{name}": words for name, words in _LOTS.items()},
    "underlying.name": "Share",
    "underlying.share_class": "Class of share",
    "underlying.symbol": "Symbol",
    "new_underlying.name": "New share",
    "new_underlying.share_class": "Class of the new share",
    "new_underlying.symbol": "Symbol of the new share",
    "action": "Corporate action",
    "method": "Method",
    "contracts": "Contracts",
    "terms.old_shares": "Old shares",
    "terms.new_shares": "New shares",
    "terms.ratio": "Exchange ratio",
    "terms.dividend": "Extraordinary dividend",
    "terms.ordinary_dividend": "Ordinary dividend",
    "terms.subscription_price": "Subscription price",
    "terms.price_cum": "Cum price",
    "terms.price_ex": "Ex price",
    "rounding.k": "Decimals of K",
    "rounding.strike": "Decimals of strikes",
    "rounding.futures_price": "Decimals of futures prices",
    "rounding.lot": "Decimals of the lot",
    "suspension.start": "Exercise suspended from",
    "suspension.end": "Exercise suspended to",
    "unadjusted_through": "Old terms if exercised by",
    "expiries.first": "First expiry adjusted",
    "expiries.last": "Last expiry adjusted",
    "isin_change.series": "Series get new ISINs",
    "isin_change.suffixes": "Series suffix",
    "isin_change.underlying_before": "Old ISIN of the share",
    "isin_change.underlying_after": "New ISIN of the share",
    "conditional": "Awaits an approval",
    "orders_cancelled": "Resting orders deleted",
    "called_off": "Called off",
}
_OTHERS = {
    "underlying": "Share",
    "new_underlying": "New share",
    "suspension": "Exercise suspended",
    "k": "K",
    "number": "Notice number",
    "date": "Notice date",
    "kind": "Kind of notice",
    "references": "Notices cited",
}
_HEADLINES = {
    "language_mismatch": "Italian and English differ",
    "figure_mismatch": "Italian and English have different figures",
    "conflicting_mentions": "The notice gives two values",
    "title_mismatch": "The title contradicts the text",
    "table_mismatch": "A table contradicts the text",
    "notice_conflict": "Two notices differ",
    "decision_outdated": "A later notice overtakes a decision",
    "unread_clause": "A sentence was not understood",
    "unread_figure": "A figure was not understood",
    "missing_field": "Something is missing",
    "lot_arithmetic": "The lot does not follow from K",
    "k_arithmetic": "K does not work out",
    "date_order": "The dates are out of order",
    "isin_invalid": "An ISIN is not valid",
    "text_breaks_off": "The text breaks off",
}


def event_path(path: str) -> str:
    return re.sub(r"^notice\.|^events\.\d+\.", "", path)


def field_name(path: str) -> str:
    path = event_path(path).replace("k.inputs.", "terms.")
    if lot := re.fullmatch(rf"lots\.(\D+)\.({'|'.join(_LOTS)})", path):
        return f"{_LOTS[lot[2]]}, {spaced(lot[1])}s"
    plain = re.sub(r"\d+", lambda index: str(int(index[0]) + 1), spaced(path).replace(".", " ")).capitalize()
    return SETTABLE.get(path) or _OTHERS.get(path) or plain


def headline(code: str, field: str) -> str:
    words = _HEADLINES.get(code) or spaced(code).capitalize()
    return (
        words
        if event_path(field) in ("", "notice", "status", "text", "called_off")
        else f"{words}: {field_name(field)}"
    )
