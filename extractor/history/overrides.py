"""What a person's decisions do to an event's values and findings."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import msgspec

from extractor.history.accounts import Raised
from extractor.history.merged import Decision
from extractor.model.record import Event, Finding
from extractor.notice.checks import check_event_alone

_DATES = ("effective_date", "ex_date")


def with_decisions(values: dict[str, Any], decisions: Sequence[Decision]) -> dict[str, Any]:
    """What follows from a field that was set, such as the ex date or the adjusted lot, is worked out afresh."""
    values = dict(values)
    chosen = {decision.field: decision.value for decision in decisions if decision.field}
    for field in chosen:
        for path in list(values):
            if any(_is_about(path, each) for each in _with_dependants(field)):
                del values[path]
    for field, value in chosen.items():
        if field in ("contracts", "isin_change.suffixes"):
            values |= {f"{field}.{member}": True for member in value or ()}
        else:
            values[_stated_path(field)] = value
    return values


def _stated_path(field: str) -> str:
    return re.sub(r"^lot\.", "lots.any.", field).replace("k.inputs.", "terms.")


def _with_dependants(field: str) -> list[str]:
    if field in _DATES:
        return list(_DATES)
    return [field, "lot.after"] if field == "k.value" else [field]


def _is_about(path: str, field: str) -> bool:
    """Whether a stated path or a finding's field falls under a field that a person names."""
    if field.startswith("lot.") and path.startswith("lots."):
        return path.endswith(field[3:])
    return f"{_stated_path(path)}.".startswith(f"{_stated_path(field)}.")


def after_decisions(raised: list[Raised], decisions: Sequence[Decision], event: Event) -> Iterator[Finding]:
    """An error that a person has settled stays on the event as a warning."""
    standing = set(check_event_alone(event)) if decisions else set()
    for finding, notices in raised:
        informed = [decision for decision in decisions if notices <= set(decision.notices)]
        # An acceptance does not cover what a value set after it puts out of joint.
        accepted = any(not decision.field for decision in (informed[-1:] if finding in standing else informed))
        replaced = finding not in standing and any(
            _is_about(finding.field, field) for each in informed if each.field for field in _with_dependants(each.field)
        )
        yield msgspec.structs.replace(finding, severity="warning") if accepted or replaced else finding
