"""Runs a rule's own examples."""

from collections.abc import Iterator
from datetime import date

from extractor.model.characters import clean, fold
from extractor.model.document import Block, Document, Line
from extractor.model.limits import Deadline
from extractor.model.showing import shown
from extractor.notice.extract.passage import Passage
from extractor.notice.extract.phrases import PhraseReader
from extractor.notice.rules.fields import LOOKUPS
from extractor.notice.rules.rules import Grammar, Rule
from extractor.notice.split.sentences import sentences_of

# The year of an example's date that has none.
_ANCHOR = date(2020, 3, 1)


def failed_examples(rules: list[Rule], grammar: Grammar) -> Iterator[tuple[Rule, str]]:
    """A rule for both languages passes if either reads the example as it says."""
    forms: dict[tuple[str, str], list[Rule]] = {}
    for rule in rules:
        forms.setdefault((rule.origin, rule.text.name), []).append(rule)
    for same_rule in forms.values():
        for example, expected in same_rule[0].text.examples.items():
            readings = [_reading(rule, example, grammar) for rule in same_rule]
            if shown(expected) not in readings:
                yield same_rule[0], f'its example "{example}" gives {max(readings) or "nothing"}, not {shown(expected)}'


def _reading(rule: Rule, example: str, grammar: Grammar) -> str:
    if rule.text.field in LOOKUPS:
        phrase = fold(clean(example))
        return grammar.look_up(rule.text.field, phrase) or "" if grammar.patterns[rule.pattern].search(phrase) else ""
    blocks = (
        Block(tuple((Line(cell),) for cell in line.split("\t")), "row" if "\t" in line else "paragraph")
        for line in example.split("\n")
    )
    passage = Passage(sentences_of(Document("text", tuple(blocks)), grammar), rule.language, grammar)
    passage.anchor = passage.anchor or _ANCHOR
    reader = PhraseReader(passage, Deadline())
    facts = [fact for fact in (*reader.void(), *reader.read()) if fact.rule == rule.text.name]
    return ", ".join(dict.fromkeys(shown(fact.value) for fact in sorted(facts, key=lambda fact: fact.at)))
