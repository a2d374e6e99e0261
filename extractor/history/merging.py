"""Lays an event's notices beside each other."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import msgspec

from extractor.history.accounts import (
    FOR_WANT_OF_THE_OTHER_HALF,
    Account,
    Raised,
    account_of,
    best_forms,
    is_same_notice,
    precedence,
    raised_by,
)
from extractor.history.corrections import apply_corrections
from extractor.history.linking import Card
from extractor.history.merged import event_id
from extractor.history.statements import LOTS
from extractor.model.record import Event, Record, error
from extractor.model.share_names import alike
from extractor.notice.formula.expression import parse
from extractor.notice.formula.usual import same_k


class Draft(NamedTuple):
    """What an event's notices say together. `accounts` are those of `everyone` that count."""

    id: str
    everyone: list[Account]
    accounts: list[Account]
    values: dict[str, Any]
    sources: dict[str, list[str]]
    raised: list[Raised]

    def sources_by_record_path(self, event: Event) -> dict[str, list[str]]:
        return _by_record_path(self.sources, event)


def draft(members: Sequence[tuple[Card, Record]]) -> Draft:
    everyone = sorted((account_of(card, record) for card, record in members), key=precedence)
    accounts = best_forms(everyone)
    announcement = min(accounts, key=_as_the_announcement)
    apply_corrections(accounts)
    values: dict[str, Any] = {}
    sources: dict[str, list[str]] = {}
    raised = [each for account in accounts for each in _own_findings(account, accounts)]
    for path in dict.fromkeys(path for account in accounts for path in account.values):
        first, *others = (account for account in accounts if path in account.values)
        values[path] = first.values[path]
        sources[path] = [first.card.sha256]
        for other in others:
            if same(path, values[path], other.values[path], first.card.action):
                sources[path].append(other.card.sha256)
            else:
                raised.append(_conflict(path, first, other))
    raised += _expiries_differ(accounts)
    return Draft(
        event_id(announcement.record.events[announcement.card.index]), everyone, accounts, values, sources, raised
    )


def _as_the_announcement(account: Account) -> tuple[object, ...]:
    card = account.card
    return card.is_an_update, card.kind != "adjustment", card.day is None, precedence(account)


def _own_findings(account: Account, accounts: list[Account]) -> Iterator[Raised]:
    has_other_half = any(
        other.record.notice.languages != account.record.notice.languages and is_same_notice(account, other)
        for other in accounts
    )
    excused = FOR_WANT_OF_THE_OTHER_HALF - ({"unknown_layout"} if account.italian else set())
    for finding in account.findings:
        if not (has_other_half and finding.code in excused):
            message = f"{account.label}: {finding.message}" if len(accounts) > 1 else finding.message
            yield raised_by(msgspec.structs.replace(finding, message=message), account)._replace(words=finding.message)


def same(path: str, first: Any, second: Any, action: str | None) -> bool:
    if first == second:
        return True
    if path == "k.formula":
        return same_k(parse(first), parse(second), action)
    if path == "k.value" or path.startswith("terms."):
        return Decimal(first) == Decimal(second)
    if isinstance(first, dict):
        return all(None in (first[key], second[key]) or same(key, first[key], second[key], action) for key in first)
    if isinstance(first, list):
        return len(first) == len(second) and all(any(same(path, a, b, action) for b in second) for a in first)
    return path.endswith("name") and alike(first, second)


def _conflict(path: str, first: Account, other: Account) -> Raised:
    code = "language_mismatch" if first.italian != other.italian else "notice_conflict"
    message = f"{first.label} says {first.values[path]}; {other.label} says {other.values[path]}"
    return raised_by(error(code, path, message), first, other)


def _expiries_differ(accounts: list[Account]) -> Iterator[Raised]:
    """In an Avviso, saying nothing of expiries means all of them, and an event has one range for all its contracts."""
    avvisi = [
        p
        for p in accounts
        if p.card.publisher == "borsa_italiana" and p.card.kind == "adjustment" and p.italian and not p.superseded
    ]
    limited = [account for account in avvisi if any(path.startswith("expiries.") for path in account.values)]
    for other in avvisi if limited else ():
        if other not in limited:
            message = f"{limited[0].label} adjusts only some expiries; {other.label} adjusts all"
            yield raised_by(error("notice_conflict", "expiries", message), limited[0], other)


def _by_record_path(sources: dict[str, list[str]], event: Event) -> dict[str, list[str]]:
    """The same under the paths that an event's JSON has."""
    found: dict[str, list[str]] = {}
    for path, hashes in sources.items():
        head, _, rest = path.partition(".")
        paths = [path]
        if head == "lots":
            kind, _, name = rest.partition(".")
            paths = [f"lots.{i}.{name}" for i, lot in enumerate(event.lots) if kind in ("any", lot.contract)]
            paths += [f"lot.{name}"] if name in LOTS and getattr(event.lot, name) else []
        elif head in ("contracts", "classes", "margins") or path.startswith("isin_change.suffixes"):
            paths = [path.rpartition(".")[0]]
        for each in paths:
            found[each] = list(dict.fromkeys([*found.get(each, ()), *hashes]))
    return found
