"""How many underlyings a notice adjusts, and which of its facts belong to each."""

from collections.abc import Iterator
from typing import NamedTuple

from extractor.model.record import Share
from extractor.model.share_names import CLASS_WORD, alike, name_key, same_share, share_class
from extractor.notice.extract.facts import Fact, Facts
from extractor.notice.extract.passage import Passage
from extractor.notice.reconcile.ledger import best_ranked
from extractor.notice.reconcile.ranking import best_mentions
from extractor.notice.reconcile.scopes import Pointer, Scopes

# Even one mention of these is about one underlying only, if the notice says which.
_OWN_FIELDS = ("lot.", "k.", "terms.", "ratio", "isin", "contract", "basket", "class_row", "symbol")
_MOST_UNDERLYINGS = 6


class Subject(NamedTuple):
    """One event's underlying, as mentioned, and the facts about it."""

    mentions: list[Fact]
    facts: Facts
    is_one_of_several: bool = False


def find_subjects(facts: Facts, passages: list[Passage]) -> list[Subject]:
    """One, unless the notice names several underlyings together: a stray second name is a conflict instead."""
    sections = _section_headings(facts)
    mentions = sections or best_mentions(facts)
    groups: list[list[Fact]] = []
    for fact in sorted(best_ranked(mentions), key=lambda fact: fact.value.share_class is None):
        group = next((group for group in groups if _is_same_underlying(group[0].value, fact.value)), None)
        if group is None:
            groups.append(group := [])
        group.append(fact)
    if not 1 < len(groups) <= _MOST_UNDERLYINGS:
        return [Subject(mentions, facts)]
    groups = _in_order_of_mention(groups, passages)
    pointers = list(_pointers([group[0].value for group in groups], passages))
    in_every_half = len({frozenset(fact.language for fact in group if not fact.in_title) for group in groups}) == 1
    if not in_every_half or not (sections or _named_together(groups, pointers)):
        return [Subject(mentions, facts)]
    scopes = Scopes(pointers)
    owner_of_symbol = {fact.value: scopes.last_before(fact) for fact in facts["symbol"]}
    scopes = Scopes([*pointers, *_symbol_pointers(owner_of_symbol, passages)])
    owners = {fact: _owners(fact, facts, scopes, owner_of_symbol) for fact in facts.all}
    return [
        Subject(group, Facts(fact for fact in facts.all if not owners[fact] or index in owners[fact]), True)
        for index, group in enumerate(groups)
    ]


def _in_order_of_mention(groups: list[list[Fact]], passages: list[Passage]) -> list[list[Fact]]:
    """As the operative text first names them, the Italian if there is one."""
    pointers = _pointers([group[0].value for group in groups], passages)
    named = [index for passage, at, index in pointers if passage.statement_at(at).role not in ("title", "margin")]
    return [groups[index] for index in dict.fromkeys([*named, *range(len(groups))])]


def _section_headings(facts: Facts) -> list[Fact]:
    """The headings of a notice that gives each underlying a section."""
    named = [*facts["underlying"], *facts["share"]]
    found = [fact for fact in named if fact.statement.role == "heading" and fact.value.name]
    for company in facts["company"]:
        if not company.in_title and sum(other.passage is company.passage for other in facts["company"]) > 1:
            classed = (fact.value for fact in named if fact.value.share_class and same_share(fact.value, company.value))
            found.append(company.recast("underlying", next(classed, company.value)))
    shares = {(name_key(fact.value.name), fact.value.share_class) for fact in found}
    moved_to = {(name_key(fact.value.name), fact.value.share_class) for fact in facts["new_underlying"]}
    return found if len(shares) > 1 and not shares & moved_to else []


def _is_same_underlying(first: Share, second: Share) -> bool:
    letters = {(share.name or "").rpartition(" ")[2] for share in (first, second)}
    return same_share(first, second) and letters != {"A", "B"}


def _pointers(shares: list[Share], passages: list[Passage]) -> Iterator[Pointer[int]]:
    keys = [name_key(share.name) for share in shares]
    for passage in passages:
        if len(set(keys)) > 1:
            for name in passage.names.values():
                fits = [i for i, key in enumerate(keys) if key == name_key(name.text)]
                fits = fits or [i for i, key in enumerate(keys) if alike(key, name.text)]
                if len(fits) == 1:
                    yield Pointer(passage, name.start, fits[0])
        else:
            classes = [share.share_class for share in shares]
            for word in CLASS_WORD.finditer(passage.folded):
                is_dividend = "dividend" in passage.folded[max(0, word.start() - 11) : word.end() + 10]
                if not is_dividend and (kind := share_class(word[0])) in classes:
                    yield Pointer(passage, word.start(), classes.index(kind))


def _named_together(groups: list[list[Fact]], pointers: list[Pointer[int]]) -> bool:
    """In one sentence, under one label or lead-in, in the rows of a table, or in a title."""

    def places_of(fact: Fact) -> tuple[object, ...]:
        statement = fact.statement
        return "table" if statement.role == "table" else statement, *statement.context[:1]

    places = [{(fact.passage, place) for fact in group for place in places_of(fact)} for group in groups]
    titled: dict[object, set[int]] = {}
    for pointer in pointers:
        statement = pointer.passage.statement_at(pointer.at)
        if statement.role == "title":
            titled.setdefault(statement, set()).add(pointer.owner)
    return bool(set.intersection(*places)) or any(len(owners) == len(groups) for owners in titled.values())


def _symbol_pointers(owner_of_symbol: dict[str, int | None], passages: list[Passage]) -> Iterator[Pointer[int]]:
    for passage in passages:
        for name in passage.names.values():
            if (owner := owner_of_symbol.get(name.text)) is not None:
                yield Pointer(passage, name.start, owner)


def _owners(fact: Fact, facts: Facts, scopes: Scopes[int], owner_of_symbol: dict[str, int | None]) -> set[int]:
    if fact.field == "symbol":
        return {owner for owner in [owner_of_symbol[fact.value]] if owner is not None}
    if fact.field == "margin_row":
        rows = [row for row in facts["class_row"] if row.value.change.after == fact.value.margin.symbol]
        if rows:
            return _owners(rows[0], facts, scopes, owner_of_symbol)
        return _owner_of_class(fact.value.margin.symbol, owner_of_symbol) or scopes.owners(fact, [fact])
    if fact.field == "class_row":
        change = fact.value.change
        if owner := _owner_of_class(change.before or change.after, owner_of_symbol):
            return owner
    peers = facts[fact.field]
    differ = any(peer.value != fact.value for peer in peers if peer.passage is fact.passage)
    if fact.field in ("action", "suspension", "share") or not (differ or fact.field.startswith(_OWN_FIELDS)):
        return set()
    if fact.field == "contract":
        # "Options and futures on A and B" holds for both; "futures on A and options on B" does not.
        beside = [peer for peer in peers if peer.statement is fact.statement]
        peers = beside if scopes.names_between(beside[0], beside[-1]) else [fact]
    return scopes.owners(fact, peers)


def _owner_of_class(class_symbol: str, owner_of_symbol: dict[str, int | None]) -> set[int]:
    """A class symbol is built around its share's; of two that fit, the longer."""
    fitting = [symbol for symbol in owner_of_symbol if class_symbol.lstrip("0123456789").startswith(symbol)]
    return {owner for owner in [owner_of_symbol[max(fitting, key=len)]] if owner is not None} if fitting else set()
