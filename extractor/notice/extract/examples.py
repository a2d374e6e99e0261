"""Runs a rule's own examples."""

from collections.abc import Iterator
from datetime import date

from extractor.model.characters import clean, fold
from extractor.model.document import Block, Document, Line
from extractor.model.limits import Deadline
from extractor.model.record import Language
from extractor.model.showing import shown
from extractor.notice.extract.accounting import account_for
from extractor.notice.extract.passage import Passage
from extractor.notice.extract.phrases import PhraseReader
from extractor.notice.extract.reading import PassageReading, read_passage
from extractor.notice.rules.fields import LOOKUPS
from extractor.notice.rules.grammar import LANGUAGES, Grammar, Rule
from extractor.notice.split.sentences import sentences_of

# The year of an example's date that has none.
_ANCHOR = date(2020, 3, 1)


def failed_examples(rules: list[Rule], grammar: Grammar) -> Iterator[tuple[Rule, str]]:
    """A rule for both languages passes if either reads an example as it says, and neither reads a counterexample."""
    for rule in {(rule.origin, rule.name, rule.language): rule for rule in rules}.values():
        languages = [rule.language] if rule.language else LANGUAGES
        for example, expected in rule.examples.items():
            readings = [_reading(rule, example, language, grammar) for language in languages]
            if shown(expected) not in readings:
                yield rule, f'its example "{example}" gives {max(readings) or "nothing"}, not {shown(expected)}'
        for example in rule.counterexamples:
            if reading := max(_reading(rule, example, language, grammar) for language in languages):
                yield rule, f'its counterexample "{example}" gives {reading}'


def _reading(rule: Rule, example: str, language: Language, grammar: Grammar) -> str:
    if rule.field in LOOKUPS:
        first = grammar.first_to_match(rule.field, fold(clean(example)))
        return str(first.value) if first and first.name == rule.name else ""
    blocks = (
        Block(tuple((Line(cell),) for cell in line.split("\t")), "row" if "\t" in line else "paragraph")
        for line in example.split("\n")
    )
    passage = Passage(sentences_of(Document("text", tuple(blocks)), grammar), language, grammar)
    passage.anchor = passage.anchor or _ANCHOR
    if rule.field == "harmless":
        return _kind_if_all_is_read(rule, read_passage(passage, Deadline()))
    reader = PhraseReader(passage, Deadline())
    facts = [fact for fact in (*reader.prepare(), *reader.read()) if fact.rule == rule.name]
    facts = [fact for fact in facts if fact.field == rule.field or fact.field not in ("aside", "superseded")]
    return ", ".join(dict.fromkeys(shown(fact.value) for fact in sorted(facts, key=lambda fact: fact.at)))


def _kind_if_all_is_read(rule: Rule, reading: PassageReading) -> str:
    """A sentence is harmless only as a whole."""
    (account,) = account_for([reading])
    kinds = [str(fact.value) for fact in reading.facts["harmless"] if fact.rule == rule.name]
    return kinds[0] if kinds and not account.unread else ""
