"""Where in a notice's text, and on its pages, the words stand that a field or a finding rests on."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from extractor.model.record import Finding
from extractor.notice.extract.accounting import Account
from extractor.notice.extract.passage import Passage, Span
from extractor.outputs.review.names import event_path
from extractor.outputs.summary import FieldRow

_SHORTEST_QUOTE = 8


class Mark(NamedTuple):
    """`key` is that of the button that lights it up."""

    key: str
    passage: Passage
    span: Span


def row_marks(key: str, row: FieldRow) -> list[Mark]:
    return [Mark(key, fact.passage, fact.span) for fact in (*row.comparison.italian, *row.comparison.english)]


def finding_marks(key: str, finding: Finding, rows: Sequence[FieldRow], accounts: Sequence[Account]) -> list[Mark]:
    """The evidence for its field, or else the sentences that it quotes."""
    own = [
        row
        for row in rows
        if f"{finding.field}.".startswith((f"{row.comparison.path}.", f"{event_path(row.comparison.path)}."))
    ]
    if not finding.code.startswith("unread") and (marks := [mark for row in own for mark in row_marks(key, row)]):
        return marks
    quotes = [quote for quote in map(_bare, re.findall(r'"(.+?)"', finding.message)) if len(quote) >= _SHORTEST_QUOTE]
    return [
        Mark(key, passage, Span(statement.start, statement.end))
        for passage in (account.passage for account in accounts)
        for statement in passage.statements
        if any(quote in _bare(passage.text[statement.start : statement.end]) for quote in quotes)
    ]


def _bare(text: str) -> str:
    return "".join(filter(str.isalnum, text))


def sentences(account: Account, marks: Sequence[Mark]) -> Iterator[dict[str, Any]]:
    """Each sentence as runs of text, with the keys that each run is evidence for, and whether it is unread."""
    passage = account.passage
    own = [(mark.key, mark.span) for mark in marks if mark.passage is passage]
    for statement in passage.statements:
        spans = [(key, span) for key, span in own if span.start < statement.end and span.end > statement.start]
        label_end = statement.start + statement.sentence.label_length
        unread = [span for span, fate in account.runs(statement) if fate == "unread"]
        edges = {statement.start, label_end, statement.end}.union(*(span for _, span in spans), *unread)
        runs = [
            (
                passage.text[start:end].replace("\t", " │ " if statement.sentence.kind == "table" else "  "),
                sorted({key for key, span in spans if span.start <= start < span.end}),
                end <= label_end,
                any(span.start <= start < span.end for span in unread),
            )
            for start, end in pairwise(sorted(edge for edge in edges if statement.start <= edge <= statement.end))
        ]
        yield {"role": statement.role, "runs": runs}


def boxes(passages: Sequence[Passage], marks: Sequence[Mark]) -> dict[int, dict[str, list[str]]]:
    """For each page that the passages stand on, the place of each marked line as a style, with its keys.

    A whole printed line is marked: glyph widths vary too much to mark less.
    """
    lines = (place.line for each in passages for statement in each.statements for place in statement.sentence.places)
    pages: dict[int, dict[str, list[str]]] = {line.page: {} for line in lines if line.page}
    for mark in (mark for mark in marks if any(mark.passage is passage for passage in passages)):
        for line in (place.line for place in mark.passage.places(mark.span)):
            if line.page and (box := line.box):
                sides = (box.left, box.top, box.right - box.left, box.bottom - box.top)
                style = "left:{:.2%};top:{:.2%};width:{:.2%};height:{:.2%}".format(*sides)
                pages[line.page].setdefault(style, []).append(mark.key)
    return dict(sorted(pages.items()))
