"""Checks on a settled notice: one file for each family of findings."""

from collections.abc import Iterator

from msgspec.structs import replace

from extractor.model.record import Event, Finding, Notice
from extractor.notice.checks import arithmetic, completeness, dates, endings, identifiers, tables, underlying, unread
from extractor.notice.checks.case import Case, EventCase
from extractor.notice.extract.facts import Facts

_ON_THE_NOTICE = (
    *completeness.ON_THE_NOTICE,
    *endings.ON_THE_NOTICE,
    *dates.ON_THE_NOTICE,
    *identifiers.ON_THE_NOTICE,
    *unread.ON_THE_NOTICE,
)
_ON_AN_EVENT = (
    *completeness.ON_AN_EVENT,
    *underlying.ON_AN_EVENT,
    *identifiers.ON_AN_EVENT,
    *dates.ON_AN_EVENT,
    *arithmetic.ON_AN_EVENT,
    *tables.ON_AN_EVENT,
)


def run_checks(case: Case, events: list[EventCase]) -> Iterator[Finding]:
    """An event's checks give paths within that event."""
    for index, event in enumerate(events):
        for check in _ON_AN_EVENT:
            for finding in check(event):
                yield replace(finding, field=f"events.{index}.{finding.field}")
    for notice_check in _ON_THE_NOTICE:
        yield from notice_check(case)


def check_event_alone(event: Event) -> Iterator[Finding]:
    """The errors that show without a text, for an event put together from several notices."""
    case = EventCase(event, Facts(), Case(Notice(kind="adjustment"), [event], Facts(), []))
    for check in (*dates.ON_AN_EVENT, *arithmetic.ON_AN_EVENT):
        yield from (finding for finding in check(case) if finding.severity == "error")


def check_set_fields(event: Event, fields: list[str]) -> Iterator[Finding]:
    """The further errors that a person's values can have."""
    case = EventCase(event, Facts(), Case(Notice(kind="adjustment"), [event], Facts(), []))
    checks = (completeness.required_fields_are_there, identifiers.suffixes_are_usual, identifiers.own_isins_are_valid)
    yield from (finding for check in checks for finding in check(case) if finding.field in fields)
