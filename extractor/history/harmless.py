"""Sentences that no rule reads, and that a reviewer has declared harmless."""

import datetime
from collections.abc import Iterable, Sequence

from msgspec import Struct
from msgspec.structs import replace

from extractor.model.record import Finding, Record
from extractor.notice.stages import with_findings


class Declaration(Struct, frozen=True):
    """`id` is that of the sentence. It holds for the `notices` listed, or for all if there is no list."""

    id: str
    sentence: str
    by: str
    at: datetime.datetime
    reason: str
    notices: list[str] | None = None
    is_undoing: bool = False

    def holds_for(self, key: str) -> bool:
        return self.notices is None or key in self.notices


def declared(trail: Iterable[Declaration]) -> dict[str, Declaration]:
    """Those in force, by their sentence's id."""
    latest = {declaration.id: declaration for declaration in trail}
    return {key: declaration for key, declaration in latest.items() if not declaration.is_undoing}


def settled(record: Record, declarations: dict[str, Declaration]) -> Record:
    """The errors on declared sentences become warnings."""
    quotes = {
        f'"{unread.sentence}"': declaration
        for unread in record.unread
        if (declaration := declarations.get(unread.id)) and declaration.holds_for(record.source.key)
    }
    if not quotes:
        return record
    events = [replace(event, status="ok") for event in record.events]
    findings: Sequence[Finding] = [_settled(finding, quotes) for finding in record.findings]
    return with_findings(replace(record, events=events, findings=[]), findings)


def _settled(finding: Finding, quotes: dict[str, Declaration]) -> Finding:
    for quote, declaration in quotes.items():
        if finding.message.startswith("no rule ") and finding.message.endswith(quote):
            message = f"{quote} is harmless, says {declaration.by}: {declaration.reason}"
            return replace(finding, severity="warning", message=message)
    return finding
