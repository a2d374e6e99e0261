"""What the desk's pages share. Requests are served one at a time, so none of it needs a lock."""

import getpass
import secrets
from collections import deque
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from flask import current_app, g, request

from extractor.archive.ingest import IngestSummary
from extractor.archive.store import Archive
from extractor.outputs.escaping import printable
from extractor.outputs.review import templates
from extractor.pipeline import Options

_TEMPLATES = templates(Path(__file__).parent / "templates")


class News(NamedTuple):
    """A line at the top of the next page, with the event that it is about."""

    text: str
    event_id: str | None = None


@dataclass
class Desk:
    """`token` lets a browser in, and `form_key` shows that a form came from one of the desk's own pages."""

    path: Path
    options: Options
    token: str = field(default_factory=lambda: secrets.token_urlsafe(24))
    form_key: str = field(default_factory=lambda: secrets.token_urlsafe(24))
    reviewer: str = field(default_factory=getpass.getuser)
    news: deque[News] = field(default_factory=lambda: deque(maxlen=5))
    batches: list[IngestSummary] = field(default_factory=list)

    @property
    def reading(self) -> dict[str, Any]:
        """The options as `Archive.ingest` takes them."""
        return {name: getattr(self.options, name) for name in ("password", "grammars", "pdf_engine")}


def desk() -> Desk:
    current: Desk = current_app.config["DESK"]
    return current


def archive() -> Archive:
    """Open until the request ends."""
    if "archive" not in g:
        g.archive = Archive(desk().path, create=False)
    opened: Archive = g.archive
    return opened


def signature() -> dict[str, Any]:
    """Who decides and why, from the form. The name is offered again next time."""
    by = request.form.get("by", "").strip()
    desk().reviewer = by or desk().reviewer
    return {"by": by, "reason": request.form.get("reason", "").strip()}


def page(name: str, **values: Any) -> str:
    news = list(desk().news)
    desk().news.clear()
    shared = {"form_key": desk().form_key, "reviewer": desk().reviewer, "news": news, "request": request}
    return printable(_TEMPLATES.get_template(name).render(**shared, **values))
