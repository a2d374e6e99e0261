"""Which rule read which words, and what became of the others."""

from collections.abc import Iterator
from itertools import zip_longest

from extractor.model.showing import shown
from extractor.notice.stages import Analysis

_HEADINGS = {None: "Cover", "it": "Italian half", "en": "English half"}
_WORKINGS = {"subject", "caption", "sign", "topic", "relation", "table_lost", "filler", "caution", "harmless"}


def explain(analysis: Analysis) -> Iterator[tuple[int, str]]:
    """Lines with their depth: a passage, each of its sentences, and what became of its words."""
    for reading, account in zip_longest(analysis.readings, analysis.accounts):
        passage = reading.passage
        yield 0, _HEADINGS[passage.language]
        found: dict[object, list[str]] = {}
        for fact in reading.facts.all:
            if fact.field not in _WORKINGS:
                line = f'{fact.field} = {shown(fact.value)}  <- {fact.rule}: "{fact.quote}"'
                found.setdefault(fact.statement, []).append(line)
        for statement in passage.statements:
            yield 1, statement.sentence.text.replace("\t", " | ")
            yield from ((2, line) for line in dict.fromkeys(found.get(statement, ())))
            if rule := reading.phrases.harmless.get(statement):
                yield 2, f"harmless: {rule.value}  <- {rule.name}"
            runs = account.runs(statement) if account else []
            for fate, title in (("filler", "filler"), ("unread", "UNREAD")):
                words = [" ".join(passage.text[start:end].split()) for (start, end), each in runs if each == fate]
                if words := [each for each in words if each.strip(":;=")]:
                    yield 2, f"{title}: {' · '.join(words)}"
