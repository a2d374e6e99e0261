"""An event as all its notices together describe it."""

import datetime
import hashlib
from typing import Any

import msgspec
from msgspec import Struct

from extractor.model.record import Event, Finding, Notice, Source
from extractor.model.share_names import name_key

# ISO 20022's code for each action.
EVENT_CODES = {
    "split": "SPLF",
    "reverse_split": "SPLR",
    "bonus_issue": "BONU",
    "rights_issue": "RHTS",
    "extraordinary_dividend": "DVCA",
    "conversion": "CONV",
    "merger": "MRGR",
    "demerger": "SOFF",
    "tender_offer": "TEND",
    "delisting": "DLST",
    "name_change": "CHAN",
}


class EventNotice(Struct, frozen=True):
    """One of an event's notices. A superseded one counts only where its correction is silent."""

    source: Source
    notice: Notice
    superseded: bool = False


class Decision(Struct, frozen=True):
    """A person's word on an event: the `value` of a `field` in place of `extracted`, a dismissal, an undoing, or else
    an acceptance.

    `notices` are the keys of those that the event had then. Decisions taken together share their `act`, and are undone
    together.
    """

    by: str
    at: datetime.datetime
    reason: str
    notices: list[str]
    field: str | None = None
    value: Any = None
    extracted: Any = None
    dismisses: bool = False
    act: int = 0
    undoes: int | None = None

    @property
    def accepts(self) -> bool:
        return not (self.field or self.dismisses or self.undoes)


class MergedEvent(Event, frozen=True):
    """An event's fields, and where they came from. `sources` maps a dotted path to the hashes of its notices."""

    id: str = ""
    notices: list[EventNotice] = []
    findings: list[Finding] = []
    sources: dict[str, list[str]] = {}
    decisions: list[Decision] = []
    dismissed: bool = False

    @property
    def codes(self) -> set[str]:
        """The symbols and ISINs of its shares and classes."""
        shares = [share.symbol for share in (self.underlying, self.new_underlying) if share]
        isins = [self.isin_change.underlying_before, self.isin_change.underlying_after]
        classes = [symbol for each in self.classes for symbol in (each.before, each.after)]
        return {code for code in (*shares, *isins, *classes) if code}

    @property
    def waits_for_k(self) -> bool:
        return self.method == "ratio" and self.k.value is None and not self.called_off

    @property
    def digest(self) -> str:
        """Changes whenever anything about the event does."""
        return hashlib.sha256(msgspec.json.encode(self)).hexdigest()[:16]

    def is_upcoming(self, today: datetime.date) -> bool:
        return self.effective_date is not None and self.effective_date >= today

    def to_dict(self) -> dict[str, Any]:
        """The event as JSON's own types: dates and decimals are strings."""
        plain: dict[str, Any] = msgspec.to_builtins(self)
        return {"id": self.id, **plain}


def event_id(event: Event) -> str:
    """Date, name, action and a digest of the share, in at most 35 characters, as ISO 20022 needs.

    Adjusted positions files hold these ids, so the recipe must never change.
    """
    name = "".join(filter(str.isascii, name_key(event.underlying.name))).replace(" ", "").upper()
    digest = hashlib.sha256(f"{name}/{event.underlying.share_class or 'ordinary'}".encode()).hexdigest()[:4].upper()
    day = f"{event.effective_date:%Y%m%d}" if event.effective_date else "UNDATED"
    return f"{day}-{name[:10] or 'UNNAMED'}-{EVENT_CODES.get(event.action or '', 'OTHR')}-{digest}"
