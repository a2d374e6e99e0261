"""The review page: one self-contained HTML file for a notice, a batch or an event."""

import base64
import hashlib
from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import jinja2

from extractor.history.merged import MergedEvent
from extractor.model.document import UnreadableError
from extractor.model.record import Event
from extractor.model.showing import shown
from extractor.notice.extract.accounting import Account
from extractor.notice.extract.facts import Fact
from extractor.notice.extract.passage import Passage, Span
from extractor.notice.formula.expression import Expression, Operation, parse
from extractor.notice.stages import Analysis
from extractor.outputs.escaping import printable
from extractor.outputs.summary import event_lines, field_rows, notice_line, spaced

_HERE = Path(__file__).parent
_ORDER = ("review", "unreadable", "ok", "skipped")
_SIGNS = {"*": "×", "-": "−", "+": "+"}
Mention = tuple[int, Fact]  # with the number of its row in the table of fields


def notice_view(analysis: Analysis, content: bytes, password: str | None = None) -> dict[str, Any]:
    """All that the page shows of one notice."""
    record = analysis.record
    rows = field_rows(analysis.comparisons, len(record.events) > 1)
    mentions = [(n, fact) for n, row in enumerate(rows) for fact in (*row.comparison.italian, *row.comparison.english)]
    paths = [row.comparison.path for row in rows]
    accounts = analysis.accounts if record.events else ()
    return {
        "record": record,
        "title": " and ".join(shown(event.underlying) for event in record.events) or record.source.label,
        "notice": notice_line(record.notice) if record.events else "",
        "events": [_event_view(event) for event in record.events],
        "findings": [(finding, _row_of(finding.field, paths)) for finding in record.findings],
        "rows": rows,
        "passages": {account.passage.language or "cover": list(_marked(account, mentions)) for account in accounts},
        "pages": _pages(content, password, mentions) if record.source.format == "pdf" and record.events else [],
    }


def review_page(views: Iterable[dict[str, Any]], event: MergedEvent | None = None) -> bytes:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_HERE), autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined
    )
    script = (_HERE / "page.js").read_text(encoding="utf-8")
    page = environment.get_template("page.html").render(
        notices=sorted(views, key=lambda view: _ORDER.index(view["record"].status)),
        statuses=_ORDER,
        merged=event,
        merged_view=event and _event_view(event),
        style=(_HERE / "page.css").read_text(encoding="utf-8"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return printable(page).encode()


def _row_of(field: str, paths: list[str]) -> int | None:
    return next((n for n, path in enumerate(paths) if field != "notice" and f"{field}.".startswith(f"{path}.")), None)


def _event_view(event: Event) -> dict[str, Any]:
    return {
        "lines": event_lines(event),
        "formula": _math(parse(event.k.formula)) if event.k.formula else None,
        "k": None if event.k.value is None else shown(event.k.value),
    }


def _math(expression: Expression, bracketed: bool = False) -> tuple[str, Any]:
    """A MathML element's name, and its text or its children."""
    if not isinstance(expression, Operation):
        return ("mi", spaced(expression)) if isinstance(expression, str) else ("mn", shown(expression))
    sign, left, right = expression
    if sign == "/":
        return "mfrac", [_math(left), _math(right)]
    terms = [_math(left, sign == "*"), ("mo", _SIGNS[sign]), _math(right, sign != "+")]
    return "mrow", [("mo", "("), *terms, ("mo", ")")] if bracketed and sign != "*" else terms


def _marked(account: Account, mentions: list[Mention]) -> Iterator[dict[str, Any]]:
    """Each sentence as runs of text, with the rows that each run is evidence for, and whether it is unread."""
    passage = account.passage
    own = [(row, fact.span) for row, fact in mentions if fact.passage is passage]
    for statement in passage.statements:
        spans = [(row, span) for row, span in own if span.start < statement.end and span.end > statement.start]
        label_end = statement.start + statement.sentence.label_length
        unread = [span for span, fate in account.runs(statement) if fate == "unread"]
        edges = {statement.start, label_end, statement.end}.union(*(span for _, span in spans), *unread)
        runs = [
            (
                passage.text[start:end].replace("\t", " │ " if statement.sentence.kind == "table" else "  "),
                sorted({row for row, span in spans if span.start <= start < span.end}),
                end <= label_end,
                any(span.start <= start < span.end for span in unread),
            )
            for start, end in pairwise(sorted(edge for edge in edges if statement.start <= edge <= statement.end))
        ]
        yield {"role": statement.role, "runs": runs}


def _pages(content: bytes, password: str | None, mentions: list[Mention]) -> list[dict[str, Any]]:
    from extractor.readers.pdf import page_images

    try:
        images = page_images(content, password)
    except UnreadableError:
        return []
    boxes = list(dict.fromkeys((row, *box) for row, fact in mentions for box in _boxes(fact.passage, fact.span)))
    return [
        {"image": base64.b64encode(image).decode(), "boxes": [(row, style) for row, at, style in boxes if at == page]}
        for page, image in enumerate(images, 1)
    ]


def _boxes(passage: Passage, span: Span) -> Iterator[tuple[int | None, str]]:
    """The whole of each printed line that `span` touches: glyph widths vary too much to mark less."""
    for place in passage.places(span):
        if box := place.line.box:
            sides = {"left": box.left, "top": box.top, "width": box.right - box.left, "height": box.bottom - box.top}
            yield place.line.page, ";".join(f"{side}:{size:.2%}" for side, size in sides.items())
