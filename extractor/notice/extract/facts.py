"""A fact: one mention of a value, with the rule that read it and the words that it was read from."""

from collections.abc import Iterable
from typing import Any

from extractor.model.record import Evidence
from extractor.notice.extract.passage import Passage, Span

_LONGEST_QUOTE = 240


class Fact:
    """`span` is all that the rule matched, and `at` where the value stands. A weak fact only ever fills a gap."""

    __slots__ = ("at", "field", "in_title", "language", "passage", "rule", "span", "statement", "value", "weak")

    def __init__(self, field: str, value: Any, rule: str, passage: Passage, span: Span, at: int, weak: bool = False):
        self.field = field
        self.value = value
        self.rule = rule
        self.passage = passage
        self.span = span
        self.at = at
        self.weak = weak
        self.language = passage.language  # None on the cover
        self.statement = passage.statement_at(at)
        self.in_title = self.statement.role in ("title", "margin")

    @property
    def quote(self) -> str:
        return " ".join(self.passage.text[self.span.start : self.span.end].split())[:_LONGEST_QUOTE]

    @property
    def excerpt(self) -> str:
        """The value with a few words on either side, to find the place by."""
        statement, text = self.statement, self.passage.text
        start, end = (
            max(statement.start, self.at - 45),
            min(statement.end, max(self.at + 25, min(self.span.end, self.at + 60))),
        )
        words = text[start:end].split()
        return " ".join(
            words[start > statement.start : len(words) - (end < statement.end and text[end] != " ")] or words
        )

    @property
    def evidence(self) -> Evidence:
        place = next(self.passage.places(Span(self.at, self.at + 1)), None)
        # The cover's labels are Italian, whatever its subject line is in.
        return Evidence(self.language or "it", place.line.page if place else None, self.quote, self.rule)

    def recast(self, field: str, value: Any) -> "Fact":
        """The same words, as evidence for something that follows from them."""
        return Fact(field, value, self.rule, self.passage, self.span, self.at, self.weak)

    def weighed(self, *, weak: bool) -> "Fact":
        return Fact(self.field, self.value, self.rule, self.passage, self.span, self.at, weak)


class Facts:
    """Facts by field, each field's in the order of the text."""

    def __init__(self, facts: Iterable[Fact] = ()) -> None:
        self.all: list[Fact] = []
        self._by_field: dict[str, list[Fact]] = {}
        self.add(sorted(facts, key=lambda fact: (fact.language is not None, fact.language == "en", fact.at)))

    def add(self, facts: Iterable[Fact]) -> None:
        for fact in list(facts):
            self.all.append(fact)
            self._by_field.setdefault(fact.field, []).append(fact)

    def __getitem__(self, field: str) -> list[Fact]:
        return self._by_field.get(field, [])

    def values(self, field: str) -> list[Any]:
        return distinct(self[field])


def distinct(facts: Iterable[Fact]) -> list[Any]:
    return list(dict.fromkeys(fact.value for fact in facts))
