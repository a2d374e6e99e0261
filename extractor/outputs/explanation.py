"""Which rule read which words, and what nothing read."""

from collections.abc import Iterator

from extractor.model.showing import shown
from extractor.notice.extract.passage import Span
from extractor.notice.stages import Analysis

_HEADINGS = {None: "Cover", "it": "Italian half", "en": "English half"}
_WORKINGS = {"subject", "caption", "sign", "topic", "relation", "table_lost"}


def explain(analysis: Analysis) -> Iterator[tuple[int, str]]:
    """Lines with their depth: a passage, each of its sentences, and what was read there."""
    for reading in analysis.readings:
        yield 0, _HEADINGS[reading.passage.language]
        found: dict[object, list[str]] = {}
        for fact in reading.facts.all:
            if fact.field not in _WORKINGS:
                found.setdefault(fact.statement, []).append(
                    f'{fact.field} = {shown(fact.value)}  <- {fact.rule}: "{fact.quote}"'
                )
        for figure in reading.figures:
            if figure.field == "unread":
                found.setdefault(figure.statement, []).append(f"UNREAD {figure.quote}")
        for statement in reading.passage.statements:
            span = Span(statement.start, statement.end)
            yield 1, reading.passage.text[slice(*span)].replace("\t", " | ")
            yield from ((2, line) for line in dict.fromkeys(found.get(statement, ["(nothing read)"])))
