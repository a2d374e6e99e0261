"""Words and figures that nothing read, and figures that only one half has."""

import hashlib
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from extractor.model import numbers
from extractor.model.record import Finding, Unread, error, warning
from extractor.notice.checks.case import Case
from extractor.notice.extract.accounting import Account
from extractor.notice.extract.facts import Fact
from extractor.notice.extract.passage import Span, Statement
from extractor.notice.extract.reading import PassageReading
from extractor.notice.rules import masks
from extractor.notice.rules.vocabulary import FIGURE

_WIDE_ROW = 4
_LONGEST_SENTENCE = 600
_MOST_NAMED = 6


def every_word_is_read(case: Case) -> Iterator[Finding]:
    for account in case.accounts:
        passage = account.passage
        for statement, bits in account.unread_sentences():
            sentence = _quoted(statement)
            if statement.sentence.text.count("\t") >= _WIDE_ROW and bits & passage.tokens[FIGURE]:
                yield error("table_unread", "notice", f"cannot read the table row {sentence}")
            elif bits == passage.tokens_of(statement) & ~passage.numbering:
                yield error("unread_clause", "notice", f"no rule understood {sentence}")
            elif bits & ~passage.tokens[FIGURE]:
                yield error("unread_clause", "notice", f"no rule read {_words(account, statement)} in {sentence}")
            else:
                yield error("unread_figure", "notice", f"no rule read {_words(account, statement)} in {sentence}")


def unread_sentences(case: Case) -> Iterator[Unread]:
    for account, reading in zip(case.accounts, case.readings, strict=True):
        passage, tokens = account.passage, account.passage.tokens
        for statement, _ in account.unread_sentences():
            own = tokens.within(statement.start + statement.sentence.label_length, statement.end) & ~passage.numbering
            own = own | account.unread & passage.tokens_of(statement)
            # Capitals alone make no name of a word that is unread.
            names = (
                passage.proper_names(statement) | passage.named_tokens & ~account.unread
            ) & ~reading.phrases.telling
            dates = tokens["{date}"] | tokens["{month}"]
            marks = ((names, "{name}"), (dates, "{date}"), (tokens["{address}"], "{address}"))
            words = (
                next((mark for bits, mark in marks if bits & tokens.bit(index)), tokens.words[index])
                for index in tokens.indexes(own)
            )
            pattern = " ".join(word for word, _ in groupby(words))
            is_general = not own & (reading.phrases.changing | (tokens[FIGURE] | tokens["{count}"]) & ~dates)
            yield Unread(hashlib.sha256(pattern.encode()).hexdigest()[:8].upper(), _quoted(statement)[1:-1], is_general)


def _quoted(statement: Statement) -> str:
    text = statement.sentence.text.replace("\t", " | ")
    return f'"{text[:_LONGEST_SENTENCE]}{"..." * (len(text) > _LONGEST_SENTENCE)}"'


def _words(account: Account, statement: Statement) -> str:
    runs = [account.passage.text[start:end] for (start, end), fate in account.runs(statement) if fate == "unread"]
    return ", ".join(f"'{words[:80]}'" for words in list(dict.fromkeys(runs))[:_MOST_NAMED])


def asides_leave_the_record_whole(case: Case) -> Iterator[Finding]:
    """A figure that is harmless in one notice can be part of the adjustment in another."""
    for event in case.events:
        for fact in case.facts["threshold"] if "dividend" in event.terms and event.k.value is None else ():
            yield error("unread_clause", "notice", f"only part of the dividend may count: {_quoted(fact.statement)}")
        for fact in case.facts["ratio"] if "dividend" in (event.k.formula or "") and len(case.events) == 1 else ():
            yield error("unread_clause", "notice", f"K's formula has no place for a ratio: {_quoted(fact.statement)}")
        for fact in case.facts["offer_price"] if event.method != "close_out" else ():
            yield error("unread_clause", "notice", f"the record has no place for cash: {_quoted(fact.statement)}")
    for fact in case.facts["set_aside"]:
        if fact.value == "superseded" and case.notice.kind != "correction":
            yield error(
                "unread_clause", "notice", f"this amends a text, but in no correction: {_quoted(fact.statement)}"
            )
        if fact.value == "example" and fact.language != "en":
            yield warning("example_left_out", "notice", f"the figures of {_quoted(fact.statement)} are not used")


class _Figure(NamedTuple):
    kind: str
    value: object
    span: Span


def halves_have_the_same_figures(case: Case) -> Iterator[Finding]:
    """A figure outside the record that only one half has is an omission, unless the other has one in its place."""
    if len(case.halves) < 2:
        return
    italian, english = (list(_figures(half)) for half in case.halves)
    only = [_only_in(*each) for each in zip(case.halves, (italian, english), (english, italian), strict=True)]
    for kind in ("date", "month", "isin", "number"):
        first, second = ([fact for fact in facts if fact.value == kind] for facts in only)
        if first and second and any(fact.field == "aside" for fact in first + second):
            quotes = [min(facts, key=lambda fact: fact.field).excerpt for facts in (first, second)]
            message = f'only the Italian has "{quotes[0]}", and only the English "{quotes[1]}"'
            yield error("figure_mismatch", "notice", message)


def _only_in(half: PassageReading, own: list[_Figure], other: list[_Figure]) -> list[Fact]:
    """Each as a fact whose value is its kind, and whose field says whether the record has it."""
    elsewhere = {figure.value for figure in other}
    asides = {fact.at for field in ("aside", "offer_price", "superseded") for fact in half.facts[field]}
    facts = (
        Fact("aside" if span.start in asides else "read", kind, "figure", half.passage, span, span.start)
        for kind, value, span in own
        if value not in elsewhere
    )
    return [fact for fact in facts if not fact.in_title and fact.statement.role != "table"]


def _figures(half: PassageReading) -> Iterator[_Figure]:
    """Numbers compare by their digits, as either half may use either decimal mark."""
    passage, tokens = half.passage, half.passage.tokens
    for index in tokens.indexes(tokens[FIGURE] & ~passage.numbering & ~passage.named_tokens):
        span, word = Span(tokens.starts[index], tokens.ends[index]), tokens.words[index]
        value: date | Decimal | int | str | None
        if mention := passage.dates.get(span.start):
            value = mention.resolve(passage.anchor) or f"{mention.year}-{mention.month:02}"
        elif word[0] == masks.ISIN:
            value = passage.text[span.start : span.end].upper()
        elif word[0].isdigit():
            value = numbers.read_whole(word) if numbers.is_two_ways(word) else numbers.read_factor(word)
        else:
            continue
        yield _Figure(masks.SLOT_OF_MARK.get(word[0], "number"), value, span)


ON_THE_NOTICE = (every_word_is_read, asides_leave_the_record_whole, halves_have_the_same_figures)
