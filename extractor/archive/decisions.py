"""Turns what a person types into a decision that can be stored."""

import datetime
import re
from decimal import Decimal
from typing import Any

import msgspec

from extractor.archive.schema import DecisionError
from extractor.history.merged import Decision, MergedEvent
from extractor.model import numbers
from extractor.model.exact import MOST_PLACES
from extractor.model.paths import value_at
from extractor.model.record import TERMS, Event
from extractor.notice.formula.expression import FormulaError, names, parse, show

_LOT = r"(?:lot|lots\.(?:option|future|dividend_future))\.(?:before|after|new_series)"
_KINDS = {
    "date": r"effective_date|ex_date|unadjusted_through|suspension\.(?:start|end)",
    "decimal": rf"k\.value|(?:k\.inputs|terms)\.(?:{'|'.join(TERMS)})",
    "whole number": rf"{_LOT}|rounding\.(?:k|strike|futures_price|lot)",
    "flag": r"conditional|orders_cancelled|isin_change\.series",
    "list": r"contracts|isin_change\.suffixes",
    "month": r"expiries\.(?:first|last)",
    "formula": r"k\.formula",
    "text": r"action|method|(?:new_)?underlying\.(?:name|share_class|symbol)|isin_change\.underlying_(?:before|after)",
    "nothing": r"suspension|expiries|new_underlying|called_off",
}


def decide(event: MergedEvent, by: str, reason: str, field: str | None = None, value: object = None) -> Decision:
    if not by.strip() or not reason.strip():
        raise DecisionError("a decision needs the name of the person who takes it, and their reason")
    now = datetime.datetime.now(datetime.UTC).replace(microsecond=0)
    notices = [cited.source.key for cited in event.notices]
    if field is None:
        return Decision(by, now, reason, notices)
    kind = next((kind for kind, pattern in _KINDS.items() if re.fullmatch(pattern, field)), None)
    if kind is None:
        raise DecisionError(
            f"{field} is no field that can be set; try effective_date, k.value, lot.after or rounding.strike"
        )
    try:
        text = ",".join(value) if isinstance(value, list) else str(value).strip()
        is_null = value is None or text.lower() == "null" or (text.lower() == "none" and field != "method")
        chosen = None if is_null else _read(kind, text, field)
    except (ValueError, FormulaError, msgspec.ValidationError) as cause:
        raise DecisionError(f"{field} cannot be {value}: {cause}") from None
    earlier = next((decision for decision in event.decisions if decision.field == field), None)
    return Decision(by, now, reason, notices, field, chosen, earlier.extracted if earlier else _present(event, field))


def _present(event: MergedEvent, field: str) -> Any:
    if field.startswith("lots."):
        _, kind, name = field.split(".")
        return next((getattr(lot, name) for lot in event.lots if lot.contract == kind), None)
    return value_at(event.to_dict(), field)


def _read(kind: str, text: str, field: str) -> Any:
    match kind:
        case "date":
            return datetime.date.fromisoformat(text).isoformat()
        case "decimal" if (
            re.fullmatch(r"[0-9]+(?:[.,][0-9]+)?", text) and len(text) < 25 and Decimal(text.replace(",", "."))
        ):
            return text.replace(",", ".")
        case "whole number" if text.isdigit() and (int(text) <= MOST_PLACES if "rounding" in field else int(text)):
            return numbers.read_whole(text)
        case "flag" if text.lower() in ("true", "yes", "false", "no"):
            return text.lower() in ("true", "yes")
        case "month" if re.fullmatch(r"20[0-9]{2}-(?:0[1-9]|1[0-2])", text):
            return text
        case "formula" if set(names(parse(text))) <= set(TERMS):
            return show(parse(text))
        case "list" | "text":
            value: Any = re.findall(r"\w+", text) if kind == "list" else text
            nested = value
            for key in reversed(field.split(".")):
                nested = {key: nested}
            msgspec.convert(nested, Event)
            return value
    raise ValueError("it can only be set to null" if kind == "nothing" else f"that is no usable {kind}")
