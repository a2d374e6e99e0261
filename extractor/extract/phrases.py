"""Runs the grammar's phrase rules over a passage."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

import regex

from extractor.extract.facts import Fact
from extractor.extract.passage import Passage, Span, Statement
from extractor.grammar import fields, numbers
from extractor.grammar.fields import LOOKUPS, Ratio
from extractor.grammar.rules import Rule, compiled
from extractor.limits import Deadline
from extractor.record import BasketPart, Reference, Share, ShareClass

_SHARE_FIELDS = {"underlying", "new_underlying", "share", "company"}
# These note what a passage speaks of, and leave its words to other rules.
_UNCLAIMING = {"sign", "topic", "company", "symbol", "relation", "publisher", "kind"}
_SYMBOL = re.compile(r"(?=.*[A-Z])[A-Z0-9]{1,8}")


class _Capture(NamedTuple):
    slot: str
    field: str
    span: Span
    value: Any


class PhraseReader:
    """Rules run in order, and the first to read a figure or a name keeps it."""

    def __init__(self, passage: Passage, deadline: Deadline) -> None:
        self._passage = passage
        self._deadline = deadline
        self._taken: dict[str, set[int]] = {}
        self._given: dict[str, bool] = {}
        self._rules = [
            rule
            for rule in passage.grammar.rules
            if passage.language in (None, rule.language) and rule.text.field not in LOOKUPS
        ]
        # Offsets at which a figure, date or name that has been read begins.
        self.claimed: set[int] = set()

    def void(self) -> list[Fact]:
        facts = [fact for rule in self._rules if rule.text.field == "void" for fact in self._apply(rule)]
        self._passage.void([fact.span for fact in facts])
        return facts

    def read(self) -> list[Fact]:
        return [fact for rule in self._rules if rule.text.field != "void" for fact in self._apply(rule)]

    def _apply(self, rule: Rule) -> Iterator[Fact]:
        passage = self._passage
        text = passage.named if fields.NAME in rule.pattern else passage.folded
        if rule.given and not self._is_given(rule.given):
            return
        try:
            for match in compiled(rule.pattern).finditer(text, timeout=self._deadline.remaining()):
                if match.end() > match.start() and self._applies(rule, passage.statement_at(match.start())):
                    yield from self._facts(rule, match)
        except TimeoutError:
            raise self._deadline.passed() from None

    def _is_given(self, pattern: str) -> bool:
        if pattern not in self._given:
            self._given[pattern] = self._finds(pattern, Span(0, len(self._passage.text)))
        return self._given[pattern]

    def _applies(self, rule: Rule, statement: Statement) -> bool:
        whole = Span(statement.start, statement.end)
        if rule.text.title and statement.role not in ("title", "margin"):
            return False
        if rule.when and not any(self._finds(rule.when, span) for span in (whole, *statement.context)):
            return False
        return not (rule.unless and self._finds(rule.unless, whole))

    def _finds(self, pattern: str, span: Span) -> bool:
        return compiled(pattern).search(self._passage.folded, *span, timeout=self._deadline.remaining()) is not None

    def _facts(self, rule: Rule, match: regex.Match[str]) -> Iterator[Fact]:
        field, whole = rule.text.field, Span(*match.span())
        captures = sorted(
            (
                _Capture(slot, target, Span(*span), self._value(slot, target, Span(*span), rule))
                for group, slot, target in rule.slots
                for span in match.spans(group)
            ),
            key=lambda capture: capture.span,
        )
        if any(capture.value is None for capture in captures):
            return
        if field not in _UNCLAIMING and not (rule.text.weak and field in _SHARE_FIELDS):
            starts = {capture.span.start for capture in captures if capture.slot != "class"}
            starts = starts or {capture.span.start for capture in captures}
            if starts & self.claimed:
                return
            self.claimed.update(capture.span.start for capture in captures)
        found = list(_values(field, captures))
        if rule.text.value is not None:
            # Words that gave a field one constant cannot give it another: "reverse split" is no "split".
            taken = self._taken.setdefault(field.removesuffix("_excluded"), set())
            if field in _UNCLAIMING or taken.isdisjoint(range(*whole)):
                taken.update(range(*whole))
                found.append((field, rule.text.value, whole.start))
        for target, value, at in found:
            yield Fact(target, value, rule.text.name, self._passage, whole, at, rule.text.weak)

    def _value(self, slot: str, field: str, span: Span, rule: Rule) -> Any:
        passage = self._passage
        text, folded = passage.text[span.start : span.end], passage.folded[span.start : span.end]
        match slot:
            case "date" | "month":
                mention = passage.dates[span.start]
                day = mention.resolve(passage.anchor)
                if slot == "month":
                    return f"{mention.year}-{mention.month:02}"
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
            case "serial":
                return text.replace(".", "")
            case "places":
                return numbers.read_places(folded)
            case "integer":
                return numbers.read_whole(folded)
            case "count":
                return numbers.read_count(folded, rule.language)
        return numbers.read_factor(folded) if field == "k.value" else numbers.read_decimal(folded)


def share_class(folded: str) -> ShareClass:
    if folded.startswith(("ord", "common")):
        return "ordinary"
    return "preferred" if folded.startswith("pr") else "savings"


def _values(field: str, captures: list[_Capture]) -> Iterator[tuple[str, Any, int]]:
    """Field, value and offset of each fact in one match. Most slots are a fact each; some fields take several."""
    own = [capture for capture in captures if capture.field in (field, "new", "old")]
    by_slot = {slot: [capture for capture in own if capture.slot == slot] for slot in fields.SLOTS} if own else {}
    if not own:
        pass
    elif field in _SHARE_FIELDS:
        names, classes = by_slot["name"] or [None], by_slot["class"] or [None]
        for name in names:
            for kind in classes:
                at = kind if kind and (len(classes) > 1 or not name) else name
                assert at is not None
                yield field, Share(name and name.value, kind and kind.value), at.span.start
    elif field == "reference":
        day = by_slot["date"][0].value if by_slot["date"] else None
        yield from (
            (field, Reference(number.value.partition("/")[0], day), number.span.start) for number in by_slot["serial"]
        )
    elif field == "ratio":
        sides = {capture.field: capture.value for capture in own}
        yield field, Ratio(sides.get("new", Decimal(1)), sides.get("old", Decimal(1))), own[0].span.start
    elif field == "basket":
        if by_slot["name"] and by_slot["count"]:
            held = by_slot["class"][0].value if by_slot["class"] else None
            yield field, BasketPart(by_slot["name"][0].value, held, by_slot["count"][0].value), own[0].span.start
    else:
        yield from ((field, capture.value, capture.span.start) for capture in own)
    yield from ((capture.field, capture.value, capture.span.start) for capture in captures if capture not in own)
