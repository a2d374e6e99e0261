"""The page that adjusts a book. The browser sends the book again for each step, so none is ever kept."""

import hashlib
import io
import re
import tempfile
from datetime import date
from pathlib import Path

from flask import Blueprint, Response, request, send_file

from extractor.adjustment.core import AdjustmentError
from extractor.desk.books import Outcome, adjusted
from extractor.desk.state import archive, page
from extractor.desk.uploads import saved
from extractor.history.merged import MergedEvent
from extractor.model.dates import typed_day
from extractor.positions import telling
from extractor.positions.headings import IGNORE, ROLES
from extractor.positions.stops import Choices, typed_choices

pages = Blueprint("adjust", __name__)
# The label of the control that stands for each flag of the command, which a stop may name.
CONTROLS = {
    "symbol": "Symbols",
    "event": "Only the event",
    "k": "K",
    "set": "Missing values",
    "column": "Columns",
    "sheet": "Sheets",
    "adjust-rows": "Rows to adjust",
    "leave-rows": "Rows to leave",
    "decimal-mark": "Decimal mark",
    "series": "Series list",
    "accept-review": "Apply an event in review",
    "condition-met": "The approval has been given",
}
_FLAG = re.compile(rf"--({'|'.join(CONTROLS)})(?![\w-])")


@pages.get("/adjust")
def form() -> str:
    """The range starts at the latest last cum day, since a book already reflects the events before it."""
    events = archive().events(end=date.today(), latest=1) or archive().events(start=date.today())[:1]
    day = request.args.get("day") or (str(events[0].effective_date) if events else "")
    return _page(None, {"from": day, "to": day, "event": request.args.get("event", "")})


@pages.post("/adjust")
def adjust() -> Response | tuple[str, int]:
    given, upload, listed = request.form.to_dict(), request.files.get("book"), request.files.get("series")
    try:
        if not upload:
            raise AdjustmentError("choose a book first")
        events, choices = _events(), _choices()
    except (AdjustmentError, ValueError) as cause:
        return _page(Outcome(stop=str(cause)), given), 422
    digests = "".join(event.digest for event in events)
    seen = hashlib.sha256(digests.encode()).hexdigest()
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as other:
        path, output = saved(upload, Path(folder)), Path(other) / "adjusted"
        outcome = adjusted(path, events, choices, saved(listed, Path(folder)) if listed else None, output)
        if "download" in given and outcome.report and given.get("seen") == seen:
            suffix = path.suffix if outcome.form == "csv" and path.suffix else f".{outcome.form}"
            name, content = f"{path.stem}-adjusted{suffix}", io.BytesIO(output.read_bytes())
            return send_file(content, "application/octet-stream", as_attachment=True, download_name=name)
    is_stale = "download" in given and given.get("seen") != seen
    return _page(outcome, given, seen, is_stale), 422 if outcome.stop else 409 if is_stale else 200


def _events() -> list[MergedEvent]:
    start, end, named = (request.form.get(name, "").strip() for name in ("from", "to", "event"))
    events = archive().events(start=typed_day(start) if start else None, end=typed_day(end) if end else None)
    # An event without a date might fall into the range, so a book that holds its share must stop.
    undated = [event for event in archive().events(status="review") if not event.effective_date]
    events = [e for e in events + undated * bool(start or end) if e.id.startswith(named.upper())]
    if not events:
        raise AdjustmentError("no event has its last cum day between those dates" + ", and fits --event" * bool(named))
    return events


def _choices() -> Choices:
    def listed(name: str) -> tuple[str, ...]:
        return tuple(part.strip() for part in request.form.get(name, "").split(";") if part.strip())

    roles = [f"{role}={key.removeprefix('role:')}" for key, role in request.form.items() if role and "role:" in key]
    return typed_choices(
        k=request.form.get("k", "").strip() or None,
        inputs=listed("set"),
        columns=[*listed("column"), *roles],
        symbols=listed("symbol"),
        sheets=listed("sheet"),
        adjust_rows=listed("adjust-rows"),
        leave_rows=listed("leave-rows"),
        decimal_mark={".": ".", ",": ","}.get(request.form.get("decimal-mark", "")),
        accept_review="accept-review" in request.form,
        condition_met="condition-met" in request.form,
    )


def _page(outcome: Outcome | None, given: dict[str, str], seen: str = "", is_stale: bool = False) -> str:
    def with_labels(text: str) -> str:
        return _FLAG.sub(lambda flag: f"“{CONTROLS[flag[1]]}”", text)

    return page(
        "adjust.html",
        outcome=outcome,
        given=given,
        seen=seen,
        is_stale=is_stale,
        controls=CONTROLS,
        asked=_FLAG.findall(outcome.stop or "") if outcome and not outcome.doubt else [],
        with_labels=with_labels,
        roles=(*ROLES, IGNORE),
        telling=telling,
    )
