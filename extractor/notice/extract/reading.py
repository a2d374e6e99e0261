"""One passage through every extractor, and the figures that none of them read."""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from extractor.model import numbers
from extractor.model.limits import Deadline
from extractor.notice.extract.equations import EquationReader
from extractor.notice.extract.facts import Fact, Facts
from extractor.notice.extract.passage import Passage, Span, Statement
from extractor.notice.extract.phrases import PhraseReader
from extractor.notice.extract.rounding import tie_roundings
from extractor.notice.extract.tables import read_tables
from extractor.notice.rules import fields
from extractor.notice.split.sentences import NUMBERED

_MASKED = f"{fields.DATE}{fields.MONTH}{fields.ISIN}"
_FIGURE = re.compile(rf"(?=[0-9{_MASKED}])(?:[{_MASKED}]{fields.FILLER}*|(?<![\w.,]){numbers.FIGURE}(?![\w°^]))")
# Digits that number a paragraph or a footnote.
_ENUMERATOR = re.compile(
    r"(?:^|(?<=\t))\(?[0-9]{1,2}(?:[-.][0-9])*(?:[.)]|(?=(?: -)? [A-Z])|$)"
    r"|(?<= )\(?[0-9][.)](?= [A-Z])|(?<=K )[0-9]\b|(?<=[a-z.)] )[0-9]$|(?<=\) )[0-9]$"
)
_TABLE_FACTS = {"class_row", "margin_row"}
_CORRECTABLE = ("lot.", "k.value", "terms.", "effective_date", "ex_date", "suspension", "isin_change.underlying")
_READ_IN_TABLES = ("sign", "isin_change.underlying", "unadjusted_through", "suspension")


class PassageReading(NamedTuple):
    """`figures` has every date, ISIN and number in the operative text, as `read`, `aside` or `unread`."""

    passage: Passage
    facts: Facts
    figures: list[Fact]


def read_passage(passage: Passage, deadline: Deadline) -> PassageReading:
    phrases = PhraseReader(passage, deadline)
    claimed = phrases.claimed
    found = phrases.void()
    found += read_tables(passage, claimed)
    debris = _table_debris(passage, {fact.field for fact in found})
    for statement in debris:
        claimed.update(at for at in range(statement.start, statement.end) if passage.folded[at] >= " ")
        found.append(Fact("table_lost", True, "table", passage, Span(statement.start, statement.end), statement.start))
    found += EquationReader(passage, claimed).read()
    rows = {fact.statement for fact in found if fact.field in _TABLE_FACTS}
    for fact in phrases.read():
        if fact.field == "contract" and fact.statement in rows:
            found.append(fact.recast("row_contract", fact.value))
        elif fact.field.startswith(_READ_IN_TABLES) or not (fact.statement in rows or fact.statement in debris):
            found.append(fact)
    facts = Facts(_without_recounted_errors(found))
    facts.add(tie_roundings(facts))
    return PassageReading(passage, facts, list(_figures(passage, facts, claimed)))


def _without_recounted_errors(found: list[Fact]) -> list[Fact]:
    """A correction tells what was wrong and then restates the terms: the restated ones count."""
    if not any(fact.field == "kind" and fact.value == "correction" for fact in found):
        return found
    recounting = {fact.statement for fact in found if fact.value == "recounts_error"}
    restated = {
        fact.field for fact in found if fact.statement not in recounting and fact.field.startswith(_CORRECTABLE)
    }
    restated |= {"lot"} if "lot.after" in restated else set()
    restated |= {"ex_date", "effective_date", "event_date"} if restated & {"ex_date", "effective_date"} else set()
    return [
        fact.recast("aside", fact.value) if fact.statement in recounting and fact.field in restated else fact
        for fact in found
    ]


def _table_debris(passage: Passage, read: set[str]) -> set[Statement]:
    """What is left of a class or margin table in text that has lost its cells: from its headings to the next prose."""
    debris: set[Statement] = set()
    headings = [words for words in passage.grammar.words("table_headings") if words in passage.folded]
    if read >= _TABLE_FACTS or not headings:
        return debris
    inside = False
    for statement in passage.statements:
        text = passage.folded[statement.start : statement.end]
        if statement.sentence.kind == "table":
            inside = False
        elif any(words in text for words in headings) and not text.endswith((".", ":")):
            inside = True
        elif NUMBERED.match(statement.sentence.text) or (text.endswith((".", ":")) and text.count(" ") > 5):
            inside = False
        if inside:
            debris.add(statement)
    return debris


def _figures(passage: Passage, facts: Facts, claimed: set[int]) -> Iterator[Fact]:
    aside = {fact.at for fact in facts["aside"]}
    numbering = cache(_numbering)
    for match in _FIGURE.finditer(passage.folded):
        at = match.start()
        if at in claimed or at not in numbering(passage.statement_at(at)):
            state = "aside" if at in aside else "read" if at in claimed else "unread"
            yield Fact(state, _figure_value(passage, match), "figure", passage, Span(*match.span()), at)


def _numbering(statement: Statement) -> set[int]:
    enumerators = _ENUMERATOR.finditer(statement.sentence.text)
    return {statement.start + at for each in enumerators for at in range(*each.span())}


def _figure_value(passage: Passage, match: re.Match[str]) -> object:
    """Numbers compare by their digits, as either half may use either decimal mark."""
    text = passage.text[match.start() : match.end()]
    if mention := passage.dates.get(match.start()):
        return mention.resolve(passage.anchor) or f"{mention.year}-{mention.month:02}"
    if match[0][0] == fields.ISIN:
        return text.upper()
    return numbers.read_factor(text) if not numbers.is_two_ways(text) else numbers.read_whole(text)
