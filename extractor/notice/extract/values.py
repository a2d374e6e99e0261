"""What a match's slots hold, and the facts that they make."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from extractor.model import numbers
from extractor.model.record import BasketPart, Reference, Share
from extractor.model.share_names import share_class
from extractor.notice.extract.passage import Passage, Span
from extractor.notice.rules.fields import FIGURE_SLOTS, Ratio

SHARE_FIELDS = {"underlying", "new_underlying", "share", "company", "class"}
_COMPOUND = {*SHARE_FIELDS, "reference", "ratio", "basket"}
# The figures of these rules have no place in the record.
_KEPT_AS = {"harmless": "aside", "filler": "aside", "void": "superseded"}
_SYMBOL = re.compile(r"(?=.*[A-Z])[A-Z0-9]{1,8}")


class Filled(NamedTuple):
    slot: str
    field: str
    at: int
    value: Any


def slot_value(slot: str, field: str, span: Span, passage: Passage) -> Any:
    """None if the words do not make one."""
    text, folded = passage.text[span.start : span.end], passage.folded[span.start : span.end]
    match slot:
        case "date" | "month":
            mention = passage.dates[span.start]
            if slot == "month":
                return f"{mention.year}-{mention.month:02}"
            day = mention.resolve(passage.anchor)
            return f"{day:%Y-%m}" if day and field.startswith("expiries") else day
        case "name":
            return passage.names[span.start].text
        case "symbol":
            return text.strip('"') if _SYMBOL.fullmatch(text.strip('"')) else None
        case "class":
            return share_class(folded)
        case "letter":
            return text if text.isupper() else None
        case "isin" | "article":
            return text.upper().replace(" ", "")
        case "serial" | "address" | "time":
            return text.replace(".", "") if slot == "serial" else text
        case "places":
            return numbers.read_places(folded)
        case "integer":
            return numbers.read_whole(folded)
        case "count":
            return numbers.read_count(folded, passage.language)
        case "cents":
            cents = numbers.read_decimal(folded)
            return None if cents is None else cents.scaleb(-2)
    return numbers.read_factor(folded) if field == "k.value" else numbers.read_decimal(folded)


def field_values(field: str, filled: list[Filled]) -> Iterator[tuple[str, Any, int]]:
    """Field, value and offset of each fact in one match. Most slots are a fact each; some fields take several."""
    by_field: dict[str, list[Filled]] = {}
    for each in filled:
        target = "ratio" if each.field in ("new", "old") else each.field
        if target in _COMPOUND:
            by_field.setdefault(target, []).append(each)
        elif target not in _KEPT_AS or each.slot in FIGURE_SLOTS:
            yield _KEPT_AS.get(target, target), each.value, each.at
    for target, own in by_field.items():
        yield from _compound(target, own)


def _compound(field: str, own: list[Filled]) -> Iterator[tuple[str, Any, int]]:
    def of(slot: str) -> list[Filled]:
        return [each for each in own if each.slot == slot]

    def first(slot: str) -> Any:
        return next((each.value for each in own if each.slot == slot), None)

    if field in SHARE_FIELDS:
        # "Ordinary and savings shares of Alfa" are two shares.
        for each in of("class") if len(of("class")) > 1 or not of("name") else of("name"):
            name, kind = (first("name"), each.value) if each.slot == "class" else (each.value, first("class"))
            yield field, Share(name, kind), each.at
    elif field == "reference":
        yield from ((field, Reference(each.value.partition("/")[0], first("date")), each.at) for each in of("serial"))
    elif field == "ratio":
        sides = {each.field: each.value for each in own}
        yield field, Ratio(sides.get("new", Decimal(1)), sides.get("old", Decimal(1))), own[0].at
    elif of("name") and of("count"):
        yield field, BasketPart(first("name"), first("class"), first("count")), own[0].at
