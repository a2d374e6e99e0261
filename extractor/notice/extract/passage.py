"""The cover or one half as a single text, with its dates, names and codes found and masked."""

import bisect
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property, reduce
from operator import or_
from typing import Literal, NamedTuple

from extractor.model.characters import fold
from extractor.model.dates import DateMention, find_dates
from extractor.model.record import Language
from extractor.model.share_names import name_key
from extractor.notice.extract.codes import find_codes
from extractor.notice.rules import masks
from extractor.notice.rules.grammar import Grammar
from extractor.notice.rules.names import Name, find_names, with_company
from extractor.notice.rules.tokens import Tokens
from extractor.notice.split.labels import Labels, labels_of
from extractor.notice.split.pieces import Kind
from extractor.notice.split.sentences import BULLET, NUMBERED, Place, Sentence

Role = Kind | Literal["title"]

# Digits and letters that number a paragraph or an item, and a footnote's mark that copying has put on the line.
_OPENING_NUMBER = re.compile(
    r"(?:[-•*+] ?)?(?:\(?[0-9]{1,2}(?:[-.][0-9])*(?:[.)]|(?=(?: -)? [A-Z])|$)|\(?(?:[a-hA-H]|[ivxIVX]{1,4})[.)](?= ))",
    re.MULTILINE,
)
_INNER_NUMBER = re.compile(
    r"[0-9](?:(?<= [0-9])[.)](?= [A-Z])|(?<=[ \t]\([0-9])\)(?= [A-Z])|(?<=\t[0-9])[.)] |(?<=K [0-9])\b(?![.,][0-9])"
    r"|(?<=[a-z.)] [0-9])$|(?<=[0-9]{3} [0-9])$)|\)(?<=[ \t(][a-h]\))|\.(?<= [a-h]\.)(?= )",
    re.MULTILINE,
)
_SUFFIX_LETTER = re.compile(r"[C-JL-Z](?:(?<=\b[XYZ])\b|(?<=\".)(?=\"))")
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
    """`text` has a statement to a line. `folded` is as long, and `tokens` are its words. Sets of tokens are bits."""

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
        codes = sorted(find_codes(folded))
        self.codes = {start: Span(start, end) for start, end, _ in codes}
        folded = masks.masked(folded, codes)
        # A cover's words can stand so far apart that they are taken for cells.
        dates = find_dates(folded if language else folded.replace("\t", " "))
        self.dates: dict[int, DateMention] = {mention.start: mention for mention in dates}
        self.folded = masks.masked(
            folded, [(m.start, m.end, masks.MONTH if m.day is None else masks.DATE) for m in dates]
        )
        named = _COMPANY.search(self.folded)
        self.company: str = (earlier and earlier.company) or (self.text[slice(*named.span(1))] if named else "")
        self.company = "" if name_key(self.company) in grammar.words("defined_terms") else self.company
        names = with_company(find_names(self.text, self.folded, grammar), self.company, self.text, self.folded)
        self.names: dict[int, Name] = {name.start: name for name in names}
        # The year of a date without one is that of the notice's first full date.
        self.anchor: date | None = (earlier and earlier.anchor) or next(
            filter(None, (mention.resolve(None) for mention in dates)), None
        )
        self.tokens = Tokens(self.folded, grammar.vocabulary)
        self._tokens_of = {each: self.tokens.within(each.start, each.end) for each in self.statements}
        self.titles = sum(bits for each, bits in self._tokens_of.items() if each.role in ("title", "margin"))
        self._under: dict[int, int] = {}
        self.numbering = self._mark_numbering()
        self.named_tokens = self.legal_names = 0
        self._name_of_token: dict[int, Name] = {}
        self._mark_names()
        self._mark_letters()

    def _mark_numbering(self) -> int:
        """A sentence also starts after its number."""
        tokens = self.tokens
        numbering = 0
        for start in self._starts:
            if number := _OPENING_NUMBER.match(self.text, start):
                numbering |= tokens.within(*number.span())
        tokens.add("{start}", numbering >> 1)
        for number in _INNER_NUMBER.finditer(self.text):
            numbering |= tokens.within(number.start() - (number[0] in ")."), number.start() + 1)
        return numbering & ~(tokens["{date}"] | tokens["{month}"])

    def _mark_names(self) -> None:
        tokens = self.tokens
        firsts = lasts = symbols = 0
        for name in self.names.values():
            if bits := tokens.within(name.start, name.end):
                first, last = 1 << bits.bit_length() - 1, bits & -bits
                may_be_a_symbol = first == last and name.text.isupper()
                is_a_symbol = may_be_a_symbol and self.text[name.start - 1 : name.end + 1] == f"({name.text})"
                firsts, lasts = firsts | (0 if is_a_symbol else first), lasts | last
                symbols |= bits if may_be_a_symbol else 0
                self.named_tokens |= bits
                self.legal_names |= bits if name.end - name.start > len(name.text) + 2 else 0
                self._name_of_token[tokens.index(first)] = name
        tokens.mark_names(self.named_tokens, firsts, lasts, symbols)

    def _mark_letters(self) -> None:
        tokens = self.tokens
        for letter in _SUFFIX_LETTER.finditer(self.text):
            tokens.add("{letter}", tokens.within(*letter.span()))

    def named(self) -> str:
        """`folded` with the names masked too."""
        live = [name for name in self.names.values() if self.folded[name.start] != " "]
        return masks.masked(self.folded, [(name.start, name.end, masks.NAME) for name in live])

    def void(self, spans: list[Span]) -> None:
        """Blanks out words that no rule may read."""
        if spans:
            self.folded = masks.masked(self.folded, sorted((start, end, " ") for start, end in spans), " ")
            self.tokens.blank(reduce(or_, (self.tokens.within(*span) for span in spans)))

    def statement_at(self, offset: int) -> Statement:
        return self.statements[bisect.bisect_right(self._starts, offset) - 1]

    def tokens_of(self, statement: Statement) -> int:
        return self._tokens_of[statement]

    def span_of(self, bits: int, is_name: bool = False) -> Span:
        tokens = self.tokens
        first = tokens.index(bits)
        if is_name:
            name = self._name_of_token[first]
            return Span(name.start, name.end)
        return Span(tokens.starts[first], tokens.ends[tokens.index(bits & -bits)])

    def sentences_with(self, bits: int) -> int:
        """All the tokens of the sentences that have one of these."""
        found = 0
        while bits := bits & ~found & self.tokens.in_sentences:
            found |= self._tokens_of[self.statement_at(self.tokens.starts[self.tokens.index(bits)])]
        return found

    def under(self, bits: int) -> int:
        """Those too of the sentences whose label, heading or lead-in has one."""
        if bits and bits not in self._under:
            below = (governed for above, governed in self._contexts if above & bits)
            self._under[bits] = reduce(or_, below, self.sentences_with(bits))
        return self._under.get(bits, 0)

    @cached_property
    def _contexts(self) -> list[tuple[int, int]]:
        """The tokens of each label, heading and lead-in, with those of the sentences under it."""
        governed: dict[Span, int] = {}
        for statement, bits in self._tokens_of.items():
            for span in statement.context:
                governed[span] = governed.get(span, 0) | bits
        return [(self.tokens.within(*span), bits) for span, bits in governed.items()]

    def proper_names(self, statement: Statement) -> int:
        """The words that are capitalised for their own sake: not in a text in capitals, nor to open a sentence."""
        tokens, bits = self.tokens, self._tokens_of[statement]
        if statement.sentence.text[statement.sentence.label_length :].isupper():
            return 0
        opening = tokens["{start}"] | tokens[":"] >> 1
        return self.named_tokens & bits & ~(opening & ~tokens.name_goes_on)

    def places(self, span: Span) -> Iterator[Place]:
        """The printed lines that `span` touches, with their offsets in this passage."""
        statement = self.statement_at(span.start)
        for start, end, line in statement.sentence.places:
            if start + statement.start < span.end and end + statement.start > span.start:
                yield Place(start + statement.start, end + statement.start, line)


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
