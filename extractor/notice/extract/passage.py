"""The cover or one half as a single text, with its dates, names and codes found and masked."""

import bisect
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Literal, NamedTuple

from extractor.model.characters import fold
from extractor.model.dates import DateMention, find_dates
from extractor.model.record import Language
from extractor.model.share_names import name_key
from extractor.notice.rules import fields
from extractor.notice.rules.names import Name, find_names, with_company
from extractor.notice.rules.rules import Grammar
from extractor.notice.split.labels import Labels, labels_of
from extractor.notice.split.pieces import Kind
from extractor.notice.split.sentences import BULLET, NUMBERED, Place, Sentence

Role = Kind | Literal["title"]

# Each kind of code, after a pattern that is quick to search for and that any text holding one must match.
_CODES = (
    (
        fields.ADDRESS,
        re.compile(r"@|://|www\."),
        re.compile(r"(?<![\w.@-])((?:https?://|www\.)\S*[\w/]|[\w.-]{1,64}@[\w.-]*\w)"),
    ),
    (
        fields.ISIN,
        re.compile(r"[0-9][0-9a-z]{5}"),
        re.compile(r"(?<![\w.@-])([a-z]{2}(?=[a-z]{0,4}[0-9])[0-9a-z]{7,10}[0-9])(?!\w)"),
    ),
    (
        fields.ARTICLE,
        re.compile(r"\.[0-9]"),
        re.compile(
            r"(?<![\w.@-])((?:i\.?a\.? ?|b\. ?)[0-9]{1,2}(?:\.[0-9]{1,2}){1,4})"
            r"|\b(?:artt?\.|articol[oi]|articles?|section) ?([0-9]{1,2}(?:\.[0-9]{1,2})+)"
        ),
    ),
)
_COMPANY = re.compile(r"(?m)^societa(?: oggetto(?: dell'avviso)?)? ?[:\t] ?([^\n\t:(]{3,80}?)(?: dell'avviso| \(.*)?$")


class Span(NamedTuple):
    start: int
    end: int


@dataclass(frozen=True, eq=False, slots=True)
class Statement:
    """A sentence's place in its passage. `context` is the lead-in, label and heading above it, nearest first."""

    start: int
    end: int
    role: Role
    context: tuple[Span, ...]
    sentence: Sentence


class Passage:
    """`text` has a statement to a line. `folded` and `named` are as long, and are what patterns are matched against."""

    def __init__(
        self, sentences: list[Sentence], language: Language | None, grammar: Grammar, earlier: "Passage | None" = None
    ):
        self.language = language
        self.grammar = grammar
        self.text = "\n".join(sentence.text for sentence in sentences)
        titles = len(sentences) if language is None else _head_length(sentences, grammar)
        self.statements = list(_statements(sentences, titles, labels_of(grammar)))
        self._starts = [statement.start for statement in self.statements]
        folded = fold(self.text)
        masks = sorted(self._codes(folded))
        self.codes = {start: Span(start, end) for start, end, _ in masks}
        folded = _masked(folded, masks)
        # A cover's words can stand so far apart that they are taken for cells.
        dates = find_dates(folded if language else folded.replace("\t", " "))
        self.dates: dict[int, DateMention] = {mention.start: mention for mention in dates}
        self.folded = _masked(
            folded, [(m.start, m.end, fields.DATE if m.day is not None else fields.MONTH) for m in self.dates.values()]
        )
        named = _COMPANY.search(self.folded)
        self.company: str = (earlier and earlier.company) or (self.text[slice(*named.span(1))] if named else "")
        self.company = "" if name_key(self.company) in grammar.words("defined_terms") else self.company
        names = with_company(find_names(self.text, self.folded, grammar), self.company, self.text, self.folded)
        self.names: dict[int, Name] = {name.start: name for name in names}
        # The year of a date without one is that of the notice's first full date.
        self.anchor: date | None = (earlier and earlier.anchor) or next(
            filter(None, (mention.resolve(None) for mention in self.dates.values())), None
        )

    def _codes(self, folded: str) -> Iterator[tuple[int, int, str]]:
        for mask, hint, pattern in _CODES:
            for statement in {self.statement_at(found.start()) for found in hint.finditer(folded)}:
                for code in pattern.finditer(folded, statement.start, statement.end):
                    yield *code.span(code.lastindex or 0), mask

    @cached_property
    def named(self) -> str:
        """`folded` with the names masked too. Ask for it only after `void`."""
        live = [name for name in self.names.values() if self.folded[name.start] != " "]
        return _masked(self.folded, [(name.start, name.end, fields.NAME) for name in live])

    def void(self, spans: list[Span]) -> None:
        """Blanks out words that no rule may read."""
        self.folded = _masked(self.folded, sorted((start, end, " ") for start, end in spans), " ")

    def lines_with_name_marks(self) -> list[str]:
        """Each statement of `folded`, followed by the mask of a name if it has one."""
        lines = self.folded.split("\n")
        for number in {self.number_at(start) for start in self.names}:
            lines[number] += fields.NAME
        return lines

    def number_at(self, offset: int) -> int:
        return bisect.bisect_right(self._starts, offset) - 1

    def statement_at(self, offset: int) -> Statement:
        return self.statements[bisect.bisect_right(self._starts, offset) - 1]

    def places(self, span: Span) -> Iterator[Place]:
        """The printed lines that `span` touches, with their offsets in this passage."""
        statement = self.statement_at(span.start)
        for start, end, line in statement.sentence.places:
            if start + statement.start < span.end and end + statement.start > span.start:
                yield Place(start + statement.start, end + statement.start, line)


def _masked(text: str, masks: list[tuple[int, int, str]], filler: str = fields.FILLER) -> str:
    parts = []
    position = 0
    for start, end, mark in masks:
        if start >= position:
            parts += [text[position:start], mark, filler * (end - start - 1)]
            position = end
    return "".join(parts) + text[position:]


def _head_length(sentences: list[Sentence], grammar: Grammar) -> int:
    """How many sentences are title, date line and address, ahead of the operative text."""
    labels = labels_of(grammar)
    for index, sentence in enumerate(sentences):
        text = sentence.text
        label = fold(text[: sentence.label_length]).strip(" :")
        if label in labels.head:
            continue
        is_row = label in labels.known or (sentence.label_length > 0 and "\t" in text)
        is_prose = text[-1] in ".:;" and text.count(" ") > 5 and not text.isupper()
        if is_row or is_prose or "=" in text or NUMBERED.match(text) or text.count(" ") > 40:
            return index
    return len(sentences)


def _statements(sentences: list[Sentence], titles: int, labels: Labels) -> Iterator[Statement]:
    heading = label = inner_label = lead_in = None
    start, labelled = 0, ""
    for index, sentence in enumerate(sentences):
        whole = Span(start, start + len(sentence.text))
        is_title = index < titles
        ends_an_item = bool(NUMBERED.match(sentence.text) and NUMBERED.match(labelled))
        if sentence.fresh or sentence.kind in ("heading", "footnote") or index == titles or ends_an_item:
            label = inner_label = lead_in = None
            labelled = ""
        if sentence.label_length:
            opening = Span(start, start + sentence.label_length)
            is_outer = "\t" in sentence.text or labels.opens(sentence.text) or not label
            label, inner_label, lead_in = (opening, None, None) if is_outer else (label, opening, lead_in)
            labelled = sentence.text if is_outer else labelled
        elif lead_in and not BULLET.match(sentence.text) and not sentence.text[0].isdigit():
            lead_in = None
        above = (inner_label, lead_in, label, heading if sentence.kind not in ("heading", "footnote") else None)
        role: Role = "title" if is_title and sentence.kind != "margin" else sentence.kind
        yield Statement(*whole, role, tuple(span for span in above if span), sentence)
        if sentence.kind == "heading" and not is_title:
            heading = whole
        if sentence.text.endswith(":"):
            lead_in = whole
        start = whole.end + 1
