"""What is shown of notices and events: in one self-contained HTML file, and in the desk's pages."""

import base64
import hashlib
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import jinja2
from msgspec.structs import replace

from extractor.history.merged import MergedEvent
from extractor.model.document import UnreadableError
from extractor.model.record import Event
from extractor.model.showing import counted, shown
from extractor.notice.formula.expression import Expression, Operation, parse
from extractor.notice.stages import Analysis
from extractor.outputs.escaping import printable
from extractor.outputs.review import evidence
from extractor.outputs.review.names import field_name, headline
from extractor.outputs.summary import day, decision_words, event_lines, field_rows, notice_line, spaced

HERE = Path(__file__).parent
_ORDER = ("review", "unreadable", "ok", "skipped")
_SIGNS = {"*": "×", "-": "−", "+": "+"}
_HALVES = {"it": ("cover", "it"), "en": ("en",)}
# The address of a page's image, by the page's number.
Images = Callable[[int], str]


def templates(*folders: Path) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([*folders, HERE]),
        autoescape=True,
        trim_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    helpers = (counted, day, decision_words, field_name, headline, notice_line, shown, spaced, terms_view, timeline)
    environment.globals.update({helper.__name__: helper for helper in helpers})
    return environment


def embedded_pages(analysis: Analysis, content: bytes, password: str | None) -> Images | None:
    if analysis.record.source.format != "pdf" or not analysis.record.events:
        return None
    from extractor.readers.pdf import page_images

    try:
        images = page_images(content, password)
    except UnreadableError:
        return None
    return lambda page: f"data:image/png;base64,{base64.b64encode(images[page - 1]).decode()}"


def notice_view(analysis: Analysis, images: Images | None, event: MergedEvent | None = None) -> dict[str, Any]:
    """All that is shown of one notice. Its marks are for the findings of `event`, or else for its own."""
    record = analysis.record
    rows = field_rows(analysis.comparisons, len(record.events) > 1)
    accounts = analysis.accounts if record.events else ()
    marks = [mark for n, row in enumerate(rows) for mark in evidence.row_marks(f"{record.source.key[:8]}-{n}", row)]
    for n, finding in enumerate((event or record).findings):
        marks += evidence.finding_marks(f"finding-{n}", finding, rows, accounts)
    halves = {}
    for language, parts in _HALVES.items():
        own = [account for account in accounts if (account.passage.language or "cover") in parts]
        pages = evidence.boxes([account.passage for account in own], marks) if images else {}
        halves[language] = {
            "sentences": [sentence for account in own for sentence in evidence.sentences(account, marks)],
            "pages": [(page, images(page), boxes) for page, boxes in pages.items() if images],
        }
    return {
        "record": record,
        "title": " and ".join(shown(each.underlying) for each in record.events) or record.source.label,
        "rows": [(f"{record.source.key[:8]}-{n}", row) for n, row in enumerate(rows)],
        "halves": halves,
    }


def review_page(views: Iterable[dict[str, Any]], event: MergedEvent | None = None) -> bytes:
    script = (HERE / "page.js").read_text(encoding="utf-8")
    page = (
        templates()
        .get_template("page.html")
        .render(
            notices=sorted(views, key=lambda view: _ORDER.index(view["record"].status)),
            statuses=_ORDER,
            event=event,
            style=(HERE / "page.css").read_text(encoding="utf-8"),
            script=script,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        )
    )
    return printable(page).encode()


def timeline(event: MergedEvent) -> Sequence[tuple[str, str, str]]:
    """When, what, and a detail. A decision follows the notices that were there when it was taken."""
    entries, waiting = [], sorted(event.notices, key=lambda cited: str(cited.notice.date))
    for decision in (*event.decisions, None):
        for cited in [each for each in waiting if decision is None or each.source.key in decision.notices]:
            what = notice_line(replace(cited.notice, date=None)) + ", superseded" * cited.superseded
            entries.append((str(cited.notice.date or ""), what, cited.source.label))
            waiting.remove(cited)
        if decision:
            what = f"{decision.by} {decision_words(decision, event.decisions, field_name)}"
            entries.append((f"{decision.at:%Y-%m-%d}", what, decision.reason))
    return entries


def terms_view(event: Event) -> dict[str, Any]:
    return {
        "lines": [(label, spaced(text) if label == "K" else text) for label, text in event_lines(event)],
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
