"""The page of one event, and the decisions taken on it."""

from functools import lru_cache, partial
from typing import Any

from flask import Blueprint, abort, redirect, request
from werkzeug.wrappers import Response

from extractor.archive.schema import ArchiveError, DecisionError
from extractor.desk.inbox import in_review, onward_from
from extractor.desk.state import News, archive, desk, page, signature
from extractor.history.merged import MergedEvent
from extractor.history.overrides import in_force, value_of
from extractor.model.document import UnreadableError
from extractor.model.record import Source
from extractor.model.showing import shown
from extractor.notice.stages import Analysis
from extractor.outputs.review import notice_view
from extractor.outputs.review.names import SETTABLE, field_name
from extractor.outputs.summary import decision_words
from extractor.pipeline import Options, analyse_stored

pages = Blueprint("event", __name__)


@pages.get("/event/<event_id>")
def show(event_id: str) -> str:
    return _page(_found(event_id))


@pages.post("/event/<event_id>")
def decide(event_id: str) -> Response | tuple[str, int]:
    form, event = request.form, _found(event_id)
    verb = form["verb"]
    act: dict[str, Any] = {verb: True} if verb in ("accept", "dismiss", "undo") else {}
    if verb == "correct":
        act["values"] = {form["field"]: form["value"]}
    elif verb == "accept" and form.get("value", "") != dict(_settable(event)).get(form.get("field", ""), ""):
        return _page(event, refusal="you typed a value. Press Correct to set it, or Accept without typing one."), 409
    try:
        event = archive().resolve(event.id, seen=form["seen"], **act, **signature())
    except DecisionError as cause:
        return _page(event, refusal=str(cause)), 409
    did = decision_words(event.decisions[-1], event.decisions, field_name)
    desk().news.append(News(f"{shown(event.underlying)}: you {did}.", event.id))
    return redirect(f"/event/{event.id}", 303) if verb == "undo" else onward_from(event)


@pages.get("/page/<sha256>/<int:number>")
def page_image(sha256: str, number: int) -> Response:
    images = _images(archive().content(sha256), desk().options.password)
    if not 1 <= number <= len(images):
        abort(404)
    return Response(images[number - 1], mimetype="image/png")


def _found(event_id: str) -> MergedEvent:
    try:
        return archive().event(event_id)
    except ArchiveError:
        abort(404, f"The archive has no event {event_id}.")


def _page(event: MergedEvent, refusal: str | None = None) -> str:
    views = []
    for source in (cited.source for cited in event.notices):
        analysis = _analysis(archive().content(source.key), source, desk().options)
        is_a_pdf = analysis.record.source.format == "pdf"
        views.append(notice_view(analysis, partial("/page/{}/{}".format, source.sha256) if is_a_pdf else None, event))
    queue = [each.id for each in in_review()]
    at = queue.index(event.id) + 1 if event.id in queue else 0
    return page(
        "event.html",
        event=event,
        views=sorted(views, key=lambda view: view["record"].status != "review"),
        refusal=refusal,
        following=next((each for each in queue[at:] + queue[:at] if each != event.id), None),
        unread=[each for each in archive().unread() if event.id in each.events],
        can_undo=bool(in_force(event.decisions)),
        fields=_settable(event),
    )


def _settable(event: MergedEvent) -> list[tuple[str, str]]:
    """Each field with its present value. Those in error come first."""
    lots = [f"lots.{lot.contract}.{name}" for lot in event.lots for name in ("before", "after", "new_series")]
    paths = [*SETTABLE, *(lots if len(event.lots) > 1 else ())]
    in_error = tuple(f"{finding.field}." for finding in event.findings if finding.severity == "error")
    paths.sort(key=lambda path: not f"{path}.".startswith(in_error))
    values = ((path, value_of(event, path)) for path in paths)
    return [(path, ", ".join(value) if isinstance(value, list) else shown(value)) for path, value in values]


# A stored notice has already been read within the limits, in a worker. A scan takes seconds, so these are remembered.
@lru_cache(maxsize=32)
def _analysis(content: bytes, source: Source, options: Options) -> Analysis:
    return analyse_stored(content, source, options)


@lru_cache(maxsize=4)
def _images(content: bytes, password: str | None) -> list[bytes]:
    from extractor.readers.pdf import page_images

    try:
        return page_images(content, password)
    except UnreadableError:
        return []
