"""Runs the grammar's phrase rules over a passage."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

import regex

from extractor.model import numbers
from extractor.model.limits import Deadline
from extractor.model.record import BasketPart, Reference, Share
from extractor.model.share_names import share_class
from extractor.notice.extract.facts import Fact
from extractor.notice.extract.passage import Passage, Span, Statement
from extractor.notice.rules import fields
from extractor.notice.rules.fields import Ratio
from extractor.notice.rules.rules import Rule
from extractor.notice.rules.triggers import sentences_for

_SHARE_FIELDS = {"underlying", "new_underlying", "share", "company", "class"}
_COMPOUND = {*_SHARE_FIELDS, "reference", "ratio", "basket"}
# These note what a passage speaks of, and leave its words to other rules.
_UNCLAIMING = {"sign", "topic", "company", "symbol", "relation", "publisher", "kind"}
_USUAL_SENTENCE = 600
_SYMBOL = re.compile(r"(?=.*[A-Z])[A-Z0-9]{1,8}")


class _Capture(NamedTuple):
    slot: str
    field: str
    at: int
    value: Any


class PhraseReader:
    """Rules run in order, sentence by sentence, and the first to read a figure or a name keeps it."""

    def __init__(self, passage: Passage, deadline: Deadline) -> None:
        grammar = passage.grammar
        self._passage = passage
        self._deadline = deadline
        self._rules = grammar.searched[passage.language] if passage.language else grammar.searched_on_cover
        self._taken: dict[str, set[int]] = {}
        self._sightings = grammar.index.sightings(passage.lines_with_name_marks())
        self._everywhere = (1 << len(passage.statements)) - 1
        self._titles = sum(1 << n for n, each in enumerate(passage.statements) if each.role in ("title", "margin"))
        self._could_match: dict[str, int] = {}
        self._found: dict[tuple[str, int, int], bool] = {}
        # Offsets at which a figure, date or name that has been read begins.
        self.claimed: set[int] = set()

    def void(self) -> list[Fact]:
        facts = self._run([rule for rule in self._rules if rule.text.field == "void"])
        self._passage.void([fact.span for fact in facts])
        self._found.clear()
        return facts

    def read(self) -> list[Fact]:
        return self._run([rule for rule in self._rules if rule.text.field != "void"])

    def _run(self, rules: list[Rule]) -> list[Fact]:
        triggers = self._passage.grammar.triggers
        facts: list[Fact] = []
        try:
            for rule in rules:
                scope = self._titles if rule.text.title else self._everywhere
                bits = sentences_for(triggers[rule.pattern], self._sightings, scope)
                if not bits or (rule.when and not self._candidates(rule.when)):
                    continue
                if not rule.given or self._is_given(rule.given):
                    facts += self._apply(rule, bits)
        except TimeoutError:
            raise self._deadline.passed() from None
        return facts

    def _apply(self, rule: Rule, bits: int) -> Iterator[Fact]:
        passage = self._passage
        text = passage.named if fields.NAME in rule.pattern else passage.folded
        self._deadline.remaining()
        for statement in self._statements(bits):
            if rule.when and not any(
                self._finds(rule.when, *span) for span in ((statement.start, statement.end), *statement.context)
            ):
                continue
            pattern = passage.grammar.patterns[rule.pattern]
            for match in pattern.finditer(
                text, statement.start, statement.end, timeout=self._timeout(statement.end - statement.start)
            ):
                if rule.unless and self._finds(rule.unless, statement.start, statement.end):
                    break
                if match.end() > match.start():
                    yield from self._facts(rule, match)

    def _statements(self, bits: int) -> Iterator[Statement]:
        while bits:
            lowest = bits & -bits
            bits ^= lowest
            yield self._passage.statements[lowest.bit_length() - 1]

    def _candidates(self, pattern: str) -> int:
        if pattern not in self._could_match:
            trigger = self._passage.grammar.triggers[pattern]
            self._could_match[pattern] = sentences_for(trigger, self._sightings, self._everywhere)
        return self._could_match[pattern]

    def _is_given(self, pattern: str) -> bool:
        return any(self._finds(pattern, each.start, each.end) for each in self._statements(self._candidates(pattern)))

    def _finds(self, pattern: str, start: int, end: int) -> bool:
        key = pattern, start, end
        if key not in self._found:
            passage = self._passage
            self._found[key] = bool(
                self._candidates(pattern) >> passage.number_at(start) & 1
                and passage.grammar.patterns[pattern].search(
                    passage.folded, start, end, timeout=self._timeout(end - start)
                )
            )
        return self._found[key]

    def _timeout(self, length: int) -> float | None:
        """Watching the clock slows matching, and built-in patterns cannot run away on a usual sentence."""
        is_watched = length > _USUAL_SENTENCE or self._passage.grammar.has_own_rules
        return self._deadline.remaining() if is_watched else None

    def _facts(self, rule: Rule, match: regex.Match[str]) -> Iterator[Fact]:
        field, whole = rule.text.field, Span(*match.span())
        found: list[tuple[str, Any, int]] = []
        if rule.slots:
            places = sorted((span, slot, target) for group, slot, target in rule.slots for span in match.spans(group))
            claims = field not in _UNCLAIMING and not (rule.text.weak and field in _SHARE_FIELDS)
            starts = [span[0] for span, slot, _ in places if slot != "class"] or [span[0] for span, _, _ in places]
            if claims and not self.claimed.isdisjoint(starts):
                return
            captures = [
                _Capture(slot, target, at, self._value(slot, target, at, end, rule))
                for (at, end), slot, target in places
            ]
            if any(capture.value is None for capture in captures):
                return
            self.claimed.update(capture.at for capture in captures if claims)
            found += _values(field, captures)
        if rule.text.value is not None:
            # Words that gave a field one constant cannot give it another: "reverse split" is no "split".
            taken = self._taken.setdefault(field.removesuffix("_excluded"), set())
            if field in _UNCLAIMING or taken.isdisjoint(range(*whole)):
                taken.update(() if field in _UNCLAIMING else range(*whole))
                found.append((field, rule.text.value, whole.start))
        for target, value, at in found:
            yield Fact(target, value, rule.text.name, self._passage, whole, at, rule.text.weak)

    def _value(self, slot: str, field: str, start: int, end: int, rule: Rule) -> Any:
        passage = self._passage
        text, folded = passage.text[start:end], passage.folded[start:end]
        match slot:
            case "date" | "month":
                mention = passage.dates[start]
                day = mention.resolve(passage.anchor)
                if slot == "month":
                    return f"{mention.year}-{mention.month:02}"
                return f"{day:%Y-%m}" if day and field.startswith("expiries") else day
            case "name":
                return passage.names[start].text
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


def _values(field: str, captures: list[_Capture]) -> Iterator[tuple[str, Any, int]]:
    """Field, value and offset of each fact in one match. Most slots are a fact each; some fields take several."""
    own = [capture for capture in captures if capture.field in (field, "new", "old")] if field in _COMPOUND else []

    def of(slot: str) -> list[_Capture]:
        return [capture for capture in own if capture.slot == slot]

    def first(slot: str) -> Any:
        return next((capture.value for capture in own if capture.slot == slot), None)

    if own and field in _SHARE_FIELDS:
        # "Ordinary and savings shares of Alfa" are two shares.
        for capture in of("class") if len(of("class")) > 1 or not of("name") else of("name"):
            name, kind = (first("name"), capture.value) if capture.slot == "class" else (capture.value, first("class"))
            yield field, Share(name, kind), capture.at
    elif own and field == "reference":
        yield from ((field, Reference(each.value.partition("/")[0], first("date")), each.at) for each in of("serial"))
    elif own and field == "ratio":
        sides = {capture.field: capture.value for capture in own}
        yield field, Ratio(sides.get("new", Decimal(1)), sides.get("old", Decimal(1))), own[0].at
    elif of("name") and of("count"):
        yield field, BasketPart(first("name"), first("class"), first("count")), own[0].at
    yield from ((capture.field, capture.value, capture.at) for capture in captures if capture not in own)
