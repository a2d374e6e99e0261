"""Turns what a person types into a decision that can be stored."""

import datetime
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, Literal

import msgspec
from msgspec.structs import replace

from extractor.archive.schema import DecisionError
from extractor.history.merged import Decision, MergedEvent
from extractor.history.overrides import in_force, value_of
from extractor.model import numbers
from extractor.model.dates import typed_day
from extractor.model.exact import MOST_PLACES, places_for_k, places_of, trimmed
from extractor.model.record import TERMS, Event
from extractor.notice.formula.expression import FormulaError, names, parse, show

Verb = Literal["accept", "dismiss", "undo"]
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
_WANTED = {"decimal": "number above zero", "whole number": "usable whole number", "flag": "yes or a no"}


def signed_now(by: str, reason: str) -> datetime.datetime:
    if not by.strip() or not reason.strip():
        raise DecisionError("a decision needs the name of the person who takes it, and their reason")
    return datetime.datetime.now(datetime.UTC).replace(microsecond=0)


def decisions_of_an_act(
    event: MergedEvent, act: int, by: str, reason: str, values: Mapping[str, object], verb: Verb | None
) -> list[Decision]:
    """Those that set `values`, and then one for the verb."""
    plain = Decision(by, signed_now(by, reason), reason, [cited.source.key for cited in event.notices], act=act)
    standing = in_force(event.decisions)
    if verb == "undo":
        if not standing:
            raise DecisionError(f"{event.id} has no decision to take back")
        return [replace(plain, undoes=standing[-1].act)]
    if event.dismissed:
        raise DecisionError(f"{event.id} is dismissed: undo that first")
    if verb == "accept" and not values and event.status != "review":
        raise DecisionError(f"{event.id} is not in review")
    settings = [_setting(event, plain, field, value) for field, value in values.items()]
    return settings + [replace(plain, dismisses=verb == "dismiss")] * bool(verb)


def _setting(event: MergedEvent, plain: Decision, field: str, value: object) -> Decision:
    kind = next((kind for kind, pattern in _KINDS.items() if re.fullmatch(pattern, field)), None)
    if kind is None:
        raise DecisionError(
            f"{field} is no field that can be set; try effective_date, k.value, lot.after or rounding.strike"
        )
    if field.startswith("lots.") and (contract := field.split(".")[1]) not in event.contracts:
        raise DecisionError(f"{field} cannot be set, as the event has no {contract}: set contracts first")
    try:
        text = ",".join(value) if isinstance(value, list) else str(value).strip()
        is_null = value is None or text.lower() == "null" or (text.lower() == "none" and field != "method")
        chosen = None if is_null else _read(kind, text, field)
    except (ValueError, FormulaError, msgspec.ValidationError) as cause:
        raise DecisionError(f"{field} cannot be {value or 'empty'}: {cause}") from None
    if field == "k.value" and chosen and event.idem_defaults:
        places = places_for_k(event.rounding.k)
        if places_of(trimmed(Decimal(chosen))) > places:
            raise DecisionError(f"K has at most {places} decimals here, and {value} would be applied rounded")
    earlier = next((decision for decision in event.decisions if decision.field == field), None)
    return replace(plain, field=field, value=chosen, extracted=earlier.extracted if earlier else value_of(event, field))


def _read(kind: str, text: str, field: str) -> Any:
    match kind:
        case "date":
            return typed_day(text).isoformat()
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
    raise ValueError("it can only be set to null" if kind == "nothing" else f"give a {_WANTED.get(kind, kind)}")
