"""An event from its notices, with the decisions that have been taken on it."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

import msgspec

from extractor.history.accounts import Account, Raised, is_same_notice, raised_by
from extractor.history.linking import Card, cards_of, link
from extractor.history.merged import Decision, EventNotice, MergedEvent
from extractor.history.merging import Draft, draft, same
from extractor.history.overrides import contrary_value, in_force, latest_settings, replaces, with_settings
from extractor.history.statements import assembled
from extractor.model.record import Event, Finding, Record, error
from extractor.notice.checks import check_event_alone, check_set_fields

Members = Sequence[tuple[Card, Record]]


def merge_records(records: Iterable[Record]) -> list[MergedEvent]:
    """The events of `records`, in date order."""
    by_key = {record.source.key: record for record in records}
    groups = link(card for record in by_key.values() for card in cards_of(record))
    events = [merge([(card, by_key[card.sha256]) for card in group]) for group in groups]
    return sorted(events, key=lambda event: (event.effective_date or date.max, event.id))


def merge(members: Members, decisions: Sequence[Decision] = ()) -> MergedEvent:
    """An error that a person has settled stays on the event as a warning."""
    standing, merged = in_force(decisions), draft(members)
    event, raised = _decided(merged, standing)
    dismissal = next((decision for decision in reversed(standing) if decision.dismisses), None)
    revivals = list(_revivals(dismissal, merged.accounts)) if dismissal else []
    acceptances = [_Acceptance(members, merged, standing, index) for index, each in enumerate(standing) if each.accepts]
    findings = dict.fromkeys(
        _as_warning(each.finding) if any(one.covers(each) for one in acceptances) else each.finding
        for each in (*raised, *revivals)
    )
    fields = msgspec.structs.asdict(event)
    fields["status"] = "review" if any(finding.severity == "error" for finding in findings) else "ok"
    return MergedEvent(
        **fields,
        id=merged.id,
        notices=[EventNotice(each.record.source, each.record.notice, each.superseded) for each in merged.everyone],
        findings=sorted(findings, key=lambda finding: finding.severity),
        sources=merged.sources_by_record_path(event),
        decisions=list(decisions),
        dismissed=bool(dismissal) and not revivals,
    )


def _as_warning(finding: Finding) -> Finding:
    return msgspec.structs.replace(finding, severity="warning")


def _later(decision: Decision, accounts: list[Account]) -> list[Account]:
    return [account for account in accounts if account.card.sha256 not in decision.notices]


def _decided(merged: Draft, decisions: Sequence[Decision]) -> tuple[Event, list[Raised]]:
    """With the values that were set, but for those that a later notice contradicts."""
    settings, outdated = [], []
    for setting in latest_settings(decisions):
        later = ((account, contrary_value(account, setting)) for account in _later(setting, merged.accounts))
        if contrary := next(((account, said) for account, said in later if said is not None), None):
            message = f"{contrary[0].label} says {contrary[1]}, so the {setting.value} that {setting.by} set is dropped"
            outdated.append(raised_by(error("decision_outdated", setting.field or "", message), contrary[0]))
        else:
            settings.append(setting)
    event = assembled(with_settings(merged.values, settings))
    raised = [
        each._replace(finding=_as_warning(each.finding)) if any(_settles(s, each) for s in settings) else each
        for each in merged.raised
    ]
    if len(merged.accounts) > 1 or settings:
        known = {(each.finding.code, each.finding.field) for each in raised if each.finding.severity == "error"}
        checked = (*check_event_alone(event), *check_set_fields(event, [each.field or "" for each in settings]))
        everyone = frozenset(account.card.sha256 for account in merged.accounts)
        raised += [Raised(each, everyone, True) for each in checked if (each.code, each.field) not in known]
    return event, raised + outdated


def _settles(setting: Decision, raised: Raised) -> bool:
    """A later notice that is party to a conflict agrees with the setting, or that would have been dropped."""
    return replaces(setting, raised.finding.field) and (raised.is_joint or raised.notices <= set(setting.notices))


def _revivals(dismissal: Decision, accounts: list[Account]) -> Iterator[Raised]:
    """Another copy of a known notice is no news, nor is one that calls the event off."""
    later = _later(dismissal, accounts)
    for account in later:
        is_a_copy = any(is_same_notice(account, other) for other in accounts if other not in later)
        if not is_a_copy and "called_off" not in account.values:
            message = f"{account.label} came after {dismissal.by} dismissed the event"
            yield raised_by(error("decision_outdated", "status", message), account)


class _Acceptance:
    """It covers the errors that the person saw, for as long as nothing that they saw has changed."""

    def __init__(self, members: Members, merged: Draft, decisions: Sequence[Decision], index: int) -> None:
        decision = decisions[index]
        self._notices = set(decision.notices)
        self._is_last_word = not any(each.field for each in decisions[index + 1 :])
        self._seen: set[tuple[str, str, str]] = set()
        later, known = _later(decision, merged.accounts), [each for each in members if each[0].sha256 in self._notices]
        if known and (later or not self._is_last_word):
            then = draft(known)
            values = with_settings(then.values, latest_settings(decisions[:index]))
            agree = all(
                same(path, values[path], value, None) if values[path] is not None else False
                for account in later
                for path, value in account.values.items()
                if path in values
            )
            self._seen = {_gist(each) for each in _decided(then, decisions[:index])[1]} if agree else set()

    def covers(self, raised: Raised) -> bool:
        # A value that is set afterwards may put the event out of joint anew.
        is_as_it_was = self._is_last_word or not raised.is_joint
        return (is_as_it_was and raised.notices <= self._notices) or _gist(raised) in self._seen


def _gist(raised: Raised) -> tuple[str, str, str]:
    """A finding without the names of its notices."""
    finding = raised.finding
    is_a_conflict = raised.is_joint and finding.code in ("notice_conflict", "language_mismatch")
    return finding.code, finding.field, "" if is_a_conflict else raised.words or finding.message
