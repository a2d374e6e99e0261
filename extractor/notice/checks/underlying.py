"""Whatever points to another share than the underlying needs an explanation, and the stronger it is the better one."""

from collections.abc import Iterator

from extractor.model.characters import fold
from extractor.model.record import Event, Finding, Share, error, warning
from extractor.model.share_names import CLASS_WORD, alike, name_key, same_share, share_class
from extractor.model.showing import shown
from extractor.notice.checks.case import EventCase
from extractor.notice.extract.facts import Fact
from extractor.notice.extract.passage import Passage
from extractor.notice.reconcile.ranking import TWO_COMPANIES, Rank, pointings


def nothing_points_elsewhere(case: EventCase) -> Iterator[Finding]:
    event = case.event
    if not event.underlying.name:
        return
    ranked = pointings(case.facts)
    top = ranked[0].rank if ranked else Rank.MENTIONED
    reported = set()
    for rank, fact in ranked:
        # The ledger has compared the best mentions with each other.
        if (rank == top > Rank.MENTIONED) or any(same_share(fact.value, e.underlying) for e in case.whole.events):
            continue
        is_other_class = alike(fact.value.name, event.underlying.name)
        finding = _other_class(rank, top, fact, case) if is_other_class else _other_company(rank, top, fact, case)
        if finding and (finding.code, shown(fact.value).lower()) not in reported:
            reported.add((finding.code, shown(fact.value).lower()))
            yield finding


def _other_company(rank: Rank, top: Rank, fact: Fact, case: EventCase) -> Finding | None:
    event, name = case.event, fact.value.name
    message = f'"{fact.excerpt}" names {name}, but the underlying is {event.underlying.name}'
    has_two = event.action in TWO_COMPANIES or "name_change" in case.facts.values("action")
    has_room = has_two or event.action in ("delisting", "extraordinary_dividend")
    if rank >= Rank.GIVEN_UP and not _is_only_afterwards(fact, case):
        return error(_code(fact, case), "underlying.name", message)
    is_moved_to = any(same_share(fact.value, each.value) for each in case.facts["new_underlying"] if not each.weak)
    # In a demerger the contracts are on the company that is divided.
    decisive = Rank.GIVEN_UP if event.action == "demerger" else Rank.IN_A_TITLE
    if event.action in TWO_COMPANIES and top < decisive and not is_moved_to:
        return error("conflicting_mentions", "underlying.name", f"{message}, and no words say which has the contracts")
    if _is_short_or_long_form(name, event.underlying.name) and fact.field == "company":
        return None
    # Another company has a place only in some actions, and then both halves name it.
    if not all(_names(half.passage, name) for half in case.whole.halves if _must_echo(fact, half.passage)):
        return error(_code(fact, case), "underlying.name", message) if not (fact.weak and fact.in_title) else None
    if has_room or any(same_share(fact.value, share) for share in _counterparts(event) if rank > Rank.MOVED_TO):
        return None
    if fact.field == "company":
        return None if fact.weak else warning("loose_wording", "underlying.name", message)
    issuers = [each.value.name for each in case.facts["company"] if not each.weak]
    return (
        None if any(alike(name, issuer) for issuer in issuers) else error(_code(fact, case), "underlying.name", message)
    )


def _other_class(rank: Rank, top: Rank, fact: Fact, case: EventCase) -> Finding | None:
    """A footnote's description of the shares is often loose, and does not count."""
    kind, own = fact.value.share_class, case.event.underlying.share_class
    if fact.statement.role == "footnote" or any(same_share(fact.value, s) for s in _counterparts(case.event)):
        return None
    message = f'"{fact.excerpt}" speaks of {kind} shares, but the underlying is the {own} ones'
    is_a_close_call = rank >= Rank.IN_A_TITLE or top <= Rank.COMPANY
    if is_a_close_call or (fact.in_title and own not in _classes(fact.statement.sentence.text)):
        return error(_code(fact, case), "underlying.share_class", message)
    others = [half.passage for half in case.whole.halves if fact.language not in (None, half.passage.language)]
    if any(kind not in _classes(other.text) for other in others):
        return error("language_mismatch", "underlying.share_class", message)
    return None


def _is_only_afterwards(fact: Fact, case: EventCase) -> bool:
    """New series may be listed on a share that the action brings in."""
    is_of_new_series = any(each.statement is fact.statement for each in case.facts["lot.new_series"])
    return is_of_new_series and any(same_share(fact.value, share) for share in _counterparts(case.event))


def _counterparts(event: Event) -> list[Share]:
    moved_to = [event.new_underlying] if event.new_underlying else []
    return moved_to + [Share(part.name, part.share_class) for part in event.basket]


def _must_echo(fact: Fact, half: Passage) -> bool:
    """A title's company must be in the text that prevails; the text's in the other half."""
    return half.language == "it" if fact.in_title else half.language != fact.language


def _code(fact: Fact, case: EventCase) -> str:
    if fact.in_title:
        return "title_mismatch"
    name = fact.value.name
    is_in_both = not name or all(_names(half.passage, name) for half in case.whole.halves)
    return "conflicting_mentions" if is_in_both else "language_mismatch"


def _is_short_or_long_form(first: str, second: str | None) -> bool:
    """A share's name can differ from its company's."""
    return not set(name_key(first).split()).isdisjoint(name_key(second).split())


def _names(passage: Passage, name: str) -> bool:
    return any(alike(name, other.text) for other in passage.names.values()) or fold(name) in passage.folded


def _classes(text: str) -> set[str | None]:
    return set(map(share_class, CLASS_WORD.findall(fold(text))))


ON_AN_EVENT = (nothing_points_elsewhere,)
