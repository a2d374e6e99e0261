"""One event from its notices and from the decisions taken on it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

import msgspec

from extractor.checks import check_event_alone
from extractor.formula.compare import equivalent
from extractor.formula.expression import parse
from extractor.formula.usual import in_base_terms
from extractor.grammar.names import alike
from extractor.history.linking import Card, cards_of, cites, link
from extractor.history.merged import Decision, EventNotice, MergedEvent, event_id
from extractor.history.statements import LOTS, assembled, stated
from extractor.record import Event, Finding, Record, error

# What a half lacks when it comes as a file of its own.
_FOR_WANT_OF_THE_OTHER_HALF = {"english_only", "half_missing", "unknown_layout"}
_LOST_IN_COPYING = {
    *("ocr_text", "ocr_unavailable", "damaged_file", "unreadable_glyphs", "engine_mismatch", "formula_picture"),
    *("text_breaks_off", "formula_unreadable", "table_unread", "missing_field"),
}
_DATES = ("effective_date", "ex_date")


@dataclass(eq=False)
class _Part:
    """One record's account of the event."""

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
    def is_a_poor_copy(self) -> bool:
        return any(finding.severity == "error" and finding.code in _LOST_IN_COPYING for finding in self.findings)

    @property
    def sound(self) -> bool:
        return all(f.severity != "error" or f.code in _FOR_WANT_OF_THE_OTHER_HALF for f in self.findings)


class _Raised(NamedTuple):
    """A finding, and the hashes of the notices that it comes from."""

    finding: Finding
    notices: frozenset[str]


def merge_records(records: Iterable[Record]) -> list[MergedEvent]:
    """The events of `records`, in date order."""
    by_hash = {record.source.sha256: record for record in records}
    groups = link(card for record in by_hash.values() for card in cards_of(record))
    events = [merge([(card, by_hash[card.sha256]) for card in group]) for group in groups]
    return sorted(events, key=lambda event: (event.effective_date or date.max, event.id))


def merge(members: Sequence[tuple[Card, Record]], decisions: Sequence[Decision] = ()) -> MergedEvent:
    everyone = sorted((_part(card, record) for card, record in members), key=_precedence)
    parts = _best_forms(everyone)
    first_account = min(
        parts, key=lambda part: (part.card.kind != "adjustment", part.card.day is None, _precedence(part))
    )
    _supersede(parts)
    values: dict[str, Any] = {}
    sources: dict[str, list[str]] = {}
    raised = [
        _Raised(finding, frozenset([part.card.sha256])) for part in parts for finding in _own_findings(part, parts)
    ]
    for path in dict.fromkeys(path for part in parts for path in part.values):
        first, *others = (part for part in parts if path in part.values)
        values[path] = first.values[path]
        sources[path] = [first.card.sha256]
        for other in others:
            if _same(path, values[path], other.values[path], first.card.action):
                sources[path].append(other.card.sha256)
            else:
                raised.append(_conflict(path, first, other))
    raised += _expiries_differ(parts)
    event = assembled(_with_decisions(values, decisions))
    if len(parts) > 1 or decisions:
        known = {(each.finding.code, each.finding.field) for each in raised}
        hashes = frozenset(part.card.sha256 for part in parts)
        raised += [_Raised(f, hashes) for f in check_event_alone(event) if (f.code, f.field) not in known]
    findings = sorted(dict.fromkeys(_undecided(raised, decisions, event)), key=lambda finding: finding.severity)
    fields = msgspec.structs.asdict(event)
    fields["status"] = "review" if any(finding.severity == "error" for finding in findings) else "ok"
    return MergedEvent(
        **fields,
        id=event_id(first_account.record.events[first_account.card.index]),
        notices=[EventNotice(part.record.source, part.record.notice, part.superseded) for part in everyone],
        findings=findings,
        sources=_by_record_path(sources, event),
        decisions=list(decisions),
    )


def _part(card: Card, record: Record) -> _Part:
    prefix = f"events.{card.index}."
    findings = [
        msgspec.structs.replace(finding, field=finding.field.removeprefix(prefix))
        for finding in record.findings
        if finding.field.startswith(prefix) or not finding.field.startswith("events.")
    ]
    return _Part(card, record, stated(record, card.index), findings)


def _precedence(part: _Part) -> tuple[object, ...]:
    """Italian first, then the latest correction, then the exchange before the clearing house."""
    card = part.card
    day = (card.issued or date.max).toordinal()
    is_correction = card.kind == "correction"
    serial = int(re.sub(r"\D", "", card.number or "") or 0)
    order = (-day, -serial) if is_correction else (day, serial)
    return not part.italian, not is_correction, card.publisher != "borsa_italiana", order, not part.sound, card.sha256


def _is_same_notice(first: _Part, second: _Part) -> bool:
    a, b = first.card, second.card
    if a.number and b.number:
        return a.number == b.number
    return (
        a.kind == b.kind
        and (a.publisher == b.publisher or None in (a.publisher, b.publisher))
        and (a.issued == b.issued or None in (a.issued, b.issued))
    )


def _best_forms(parts: list[_Part]) -> list[_Part]:
    """A scan or a cut copy does not count once the same notice has come in a form that reads cleanly."""

    def is_bettered(part: _Part) -> bool:
        languages = set(part.record.notice.languages)
        return any(o.sound and _is_same_notice(part, o) and languages <= set(o.record.notice.languages) for o in parts)

    return [part for part in parts if not (part.is_a_poor_copy and is_bettered(part))]


def _supersede(parts: list[_Part]) -> None:
    """A correction's values replace those of the notice that it corrects, and of earlier ones that repeat them."""
    for correction in reversed([part for part in parts if part.card.kind == "correction"]):
        corrects = [reference for reference in correction.card.references if reference.relation == "corrects"]
        targets = [part for part in parts if any(cites(correction.card, each, part.card) for each in corrects)]
        given = dict(correction.values)
        if correction.record.events[correction.card.index].k.value is not None:
            given.setdefault("k.value", None)
        for path in given:
            paths = [
                p
                for t in targets
                for p in t.values
                if p == path or (path.startswith("lots.any.") and p.startswith("lots.") and p.endswith(path[8:]))
            ]
            for stale in dict.fromkeys(paths):
                old = [target.values[stale] for target in targets if stale in target.values]
                for part in parts:
                    is_earlier = (part.card.issued or date.min) <= (correction.card.issued or date.max)
                    repeats = part.card.kind != "correction" and is_earlier and part.values.get(stale) in old
                    if (part in targets or repeats) and part.values.get(stale) != given[path]:
                        part.values.pop(stale, None)
        is_whole = {"action", "effective_date"} <= set(given) and (
            correction.values.get("method") != "ratio" or any(path.startswith("k.") for path in given)
        )
        for target in targets:
            target.superseded = True
            if is_whole and not target.sound:
                target.values, target.findings = {}, []
            target.findings = [
                f
                for f in target.findings
                if f.field not in given
                and not (f.field.startswith("lot") and any(p.startswith("lots.") for p in given))
            ]


def _own_findings(part: _Part, parts: list[_Part]) -> Iterator[Finding]:
    has_other_half = any(
        other.record.notice.languages != part.record.notice.languages and _is_same_notice(part, other)
        for other in parts
    )
    for finding in part.findings:
        if not (
            has_other_half
            and finding.code in _FOR_WANT_OF_THE_OTHER_HALF
            and (finding.code != "unknown_layout" or not part.italian)
        ):
            message = f"{part.label}: {finding.message}" if len(parts) > 1 else finding.message
            yield msgspec.structs.replace(finding, message=message)


def _same(path: str, first: Any, second: Any, action: str | None) -> bool:
    if first == second:
        return True
    if path == "k.formula":
        return equivalent(in_base_terms(parse(first), action), in_base_terms(parse(second), action))
    if path == "k.value" or path.startswith("terms."):
        return Decimal(first) == Decimal(second)
    if isinstance(first, dict):
        return all(None in (first[key], second[key]) or _same(key, first[key], second[key], action) for key in first)
    if isinstance(first, list):
        return len(first) == len(second) and all(any(_same(path, a, b, action) for b in second) for a in first)
    return path.endswith("name") and alike(first, second)


def _conflict(path: str, first: _Part, other: _Part) -> _Raised:
    code = "language_mismatch" if first.italian != other.italian else "notice_conflict"
    message = f"{first.label} says {first.values[path]}; {other.label} says {other.values[path]}"
    return _Raised(error(code, path, message), frozenset([first.card.sha256, other.card.sha256]))


def _expiries_differ(parts: list[_Part]) -> Iterator[_Raised]:
    """In an Avviso, saying nothing of expiries means all of them, and an event has one range for all its contracts."""
    avvisi = [
        p
        for p in parts
        if p.card.publisher == "borsa_italiana" and p.card.kind == "adjustment" and p.italian and not p.superseded
    ]
    limited = [part for part in avvisi if any(path.startswith("expiries.") for path in part.values)]
    for other in avvisi if limited else ():
        if other not in limited:
            message = f"{limited[0].label} adjusts only some expiries; {other.label} adjusts all"
            yield _Raised(
                error("notice_conflict", "expiries", message), frozenset([limited[0].card.sha256, other.card.sha256])
            )


def _with_decisions(values: dict[str, Any], decisions: Sequence[Decision]) -> dict[str, Any]:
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


def _undecided(raised: list[_Raised], decisions: Sequence[Decision], event: Event) -> Iterator[Finding]:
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
