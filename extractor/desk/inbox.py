"""The inbox: what needs a person, and the way in for files."""

import tempfile
from collections import Counter
from datetime import date
from pathlib import Path

from flask import Blueprint, abort, redirect, request
from werkzeug.wrappers import Response

from extractor.desk.state import News, archive, desk, page, signature
from extractor.desk.uploads import saved
from extractor.history.merged import MergedEvent
from extractor.model.showing import counted

pages = Blueprint("inbox", __name__)
MOST_LISTED = 100


def most_urgent_first(events: list[MergedEvent]) -> list[MergedEvent]:
    """Those that are coming up, the soonest at the top; then the others, from the latest back."""
    upcoming = [event for event in events if event.is_upcoming(date.today())]
    return upcoming + [event for event in reversed(events) if not event.is_upcoming(date.today())]


def in_review() -> list[MergedEvent]:
    return most_urgent_first(archive().events(status="review", latest=MOST_LISTED + 1))


@pages.get("/")
def inbox() -> str:
    store, words, most = archive(), request.args.get("q", "").strip(), MOST_LISTED + 1
    if words:
        found = store.events(search=words, dismissed=None, latest=most)
        return page("search.html", words=words, found=most_urgent_first(found), most=MOST_LISTED)
    batches, desk().batches = desk().batches, []
    return page(
        "inbox.html",
        most=MOST_LISTED,
        batches=batches,
        added=sum((batch.added for batch in batches), Counter[str]()),
        changes={change.event.id: change for batch in batches for change in batch.changes},
        review=in_review(),
        awaiting=most_urgent_first(store.events(awaiting_k=True, latest=most)),
        upcoming=store.events(start=date.today(), latest=10 * most),
        latest=store.events(latest=10, dismissed=None)[::-1],
        unreadable=store.unreadable(),
        unread=store.unread(),
        harmless=store.harmless(),
        outdated=store.outdated(),
    )


@pages.post("/ingest")
def ingest() -> Response:
    with tempfile.TemporaryDirectory() as folder:
        paths = [saved(upload, Path(folder)) for upload in request.files.getlist("files") if upload.filename]
        desk().batches.append(archive().ingest(paths, relative_to=folder, **desk().reading))
    # A script that sends several batches loads the inbox itself, after the last.
    return Response(status=204) if "batch" in request.form else redirect("/", 303)


@pages.post("/reparse")
def reparse() -> Response:
    changed = {change.name for change in archive().reparse(**desk().reading)}
    desk().news.append(News(f"Read again: {counted(len(changed), 'notice')} changed."))
    return redirect("/", 303)


@pages.post("/harmless")
def harmless() -> Response:
    sentence_id, undo = request.form["sentence"], "undo" in request.form
    if not undo and request.form["seen"] not in [str(e.notices) for e in archive().unread() if e.id == sentence_id]:
        abort(409, "The notices with this sentence have changed since you looked: look again.")
    declaration = archive().declare_harmless(sentence_id, undo=undo, **signature())
    desk().news.append(News(f"{'No longer' if undo else 'Declared'} harmless: “{declaration.sentence}”"))
    if "event" in request.form:
        return onward_from(archive().event(request.form["event"]))
    return redirect("/", 303)


def onward_from(event: MergedEvent) -> Response:
    """To the event while it is in review; then to the next one that is, and at last to the inbox."""
    waiting = [event] if event.status == "review" and not event.dismissed else in_review()
    return redirect(f"/event/{waiting[0].id}" if waiting else "/", 303)
