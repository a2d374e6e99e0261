"""One record's account of an event, and which of several accounts counts first."""

import re
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from msgspec.structs import replace

from extractor.history.linking import Card
from extractor.history.statements import stated
from extractor.model.record import Finding, Record

# What a half lacks when it comes as a file of its own.
FOR_WANT_OF_THE_OTHER_HALF = {"english_only", "half_missing", "unknown_layout"}
_LOST_IN_COPYING = {
    *("ocr_text", "ocr_unavailable", "damaged_file", "unreadable_glyphs", "engine_mismatch", "formula_picture"),
    *("text_breaks_off", "formula_unreadable", "table_unread", "missing_field"),
}


@dataclass(eq=False)
class Account:
    """A correction may take values and findings out of it."""

    card: Card
    record: Record
    values: dict[str, Any]
    findings: list[Finding]
    superseded: bool = False

    @property
    def label(self) -> str:
        return f"n. {self.card.number}" if self.card.number and self.italian else self.record.source.label

    @property
    def italian(self) -> bool:
        return "it" in self.record.notice.languages

    @property
    def errors(self) -> set[str]:
        return {finding.code for finding in self.findings if finding.severity == "error"}

    @property
    def sound(self) -> bool:
        return self.errors <= FOR_WANT_OF_THE_OTHER_HALF


class Raised(NamedTuple):
    """A finding, and the keys of the notices that it comes from. A joint one is about what they say together."""

    finding: Finding
    notices: frozenset[str]
    is_joint: bool = False
    # Its message, before that was given the notice's name.
    words: str = ""


def raised_by(finding: Finding, *accounts: Account) -> Raised:
    return Raised(finding, frozenset(account.card.sha256 for account in accounts), len(accounts) > 1)


def account_of(card: Card, record: Record) -> Account:
    prefix = f"events.{card.index}."
    findings = [
        replace(finding, field=finding.field.removeprefix(prefix))
        for finding in record.findings
        if finding.field.startswith(prefix) or not finding.field.startswith("events.")
    ]
    return Account(card, record, stated(record, card.index), findings)


def precedence(account: Account) -> tuple[object, ...]:
    """Italian first, then the latest correction, then the exchange before the clearing house."""
    card = account.card
    day = (card.issued or date.max).toordinal()
    is_correction = card.kind == "correction"
    serial = int(re.sub(r"\D", "", card.number or "") or 0)
    order = (-day, -serial) if is_correction else (day, serial)
    is_exchange = card.publisher == "borsa_italiana"
    return not account.italian, not is_correction, not is_exchange, order, not account.sound, card.sha256


def is_same_notice(first: Account, second: Account) -> bool:
    a, b = first.card, second.card
    if a.number and b.number:
        return a.number == b.number
    return (
        a.kind == b.kind
        and (a.publisher == b.publisher or None in (a.publisher, b.publisher))
        and (a.issued == b.issued or None in (a.issued, b.issued))
    )


def best_forms(accounts: list[Account]) -> list[Account]:
    """A scan or a cut copy does not count once the same notice has come in a form that reads cleanly."""

    def is_bettered(poor: Account) -> bool:
        languages = set(poor.record.notice.languages)
        return any(
            other.sound and is_same_notice(poor, other) and languages <= set(other.record.notice.languages)
            for other in accounts
        )

    return [account for account in accounts if not (account.errors & _LOST_IN_COPYING and is_bettered(account))]
