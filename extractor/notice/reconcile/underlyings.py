"""Which shares the contracts are on, and which of the facts belong to each."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from extractor.model.record import Share
from extractor.model.share_names import CLASS_WORD, alike, name_key, share_class
from extractor.notice.extract.facts import Fact, Facts
from extractor.notice.extract.passage import Passage
from extractor.notice.reconcile.ledger import Ledger, best_ranked, by_half
from extractor.notice.reconcile.scopes import Pointer, Scopes

# Even one mention of these is about one underlying only, if the notice says which.
_OWN_FIELDS = ("lot.", "k.", "terms.", "ratio", "isin", "contract", "basket", "class_row", "symbol")
_TWO_COMPANIES = {"merger", "demerger", "tender_offer"}
_MOST_UNDERLYINGS = 6


class Subject(NamedTuple):
    """One event's underlying, as mentioned, and the facts about it."""

    mentions: list[Fact]
    facts: Facts
    is_one_of_several: bool = False


def same_share(first: Share, second: Share) -> bool:
    """Whether two mentions could be of one share: what either leaves out does not count."""
    classes_fit = None in (first.share_class, second.share_class) or first.share_class == second.share_class
    return classes_fit and alike(first.name, second.name)


def find_subjects(facts: Facts, passages: list[Passage]) -> list[Subject]:
    """One, unless the notice names several underlyings together: a stray second name is a conflict instead."""
    facts = _without_moves_to_itself(facts)
    sections = _section_headings(facts)
    mentions = sections or _mentions(facts)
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


def _without_moves_to_itself(facts: Facts) -> Facts:
    """Contracts do not move to the share that the text began by putting them on, whatever a later phrase suggests."""
    firm = [fact for fact in facts["underlying"] if fact.value.name and not fact.weak]
    said = [fact for fact in firm if not fact.in_title]
    moves = [fact for fact in facts["new_underlying"] if not fact.weak]
    if not said or any(move.passage is said[0].passage and move.at < said[0].statement.end for move in moves):
        return facts
    old = said[0].value
    if not all(alike(fact.value.name, old.name) for fact in firm if fact.in_title):
        return facts
    idle = {
        move
        for move in moves
        if name_key(move.value.name) == name_key(old.name) and move.value.share_class in (None, old.share_class)
    }
    return Facts(fact.recast("share", fact.value) if fact in idle else fact for fact in facts.all) if idle else facts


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


def _mentions(facts: Facts) -> list[Fact]:
    moved_to = [fact.value for fact in facts["new_underlying"] if not fact.weak]
    named = _named(facts, moved_to)
    if not named:
        return []
    name = best_ranked(named)[0].value.name
    classes = {fact.value.share_class for fact in best_ranked(named)}
    # "Options on the savings shares" are on those of the company that the notice is about.
    unnamed = [
        fact
        for fact in facts["underlying"]
        if fact.value.name is None and (not fact.in_title or fact.value.share_class not in classes)
    ]
    mentions = named + [fact.recast(fact.field, Share(name, fact.value.share_class)) for fact in unnamed]
    if named[0].field != "underlying":
        kinds = {fact.value.share_class for fact in unnamed}
        mentions += [
            fact for fact in facts["share"] if fact.value.share_class in kinds and alike(fact.value.name, name)
        ]
    moved_to = [Share(new.name or name, new.share_class) for new in moved_to]
    return [fact for fact in mentions if not any(_is_exactly(fact.value, new) for new in moved_to)] or mentions


def _named(facts: Facts, moved_to: list[Share]) -> list[Fact]:
    """The shares that contracts are said to be on; failing those, the share or company that the notice is about."""
    symbols, actions = facts.values("symbol"), facts.values("action")

    def is_candidate(fact: Fact) -> bool:
        """After the event contracts are on the new underlying, and a notice may say so."""
        share = fact.value
        may_be_the_old_class = share.share_class is None and actions[:1] == ["conversion"]
        is_new = any(
            new.name and _is_exactly(share, Share(new.name, share.share_class)) and same_share(new, share)
            for new in moved_to
        )
        return share.name not in (None, *symbols) and (may_be_the_old_class or not is_new)

    if said := list(filter(is_candidate, facts["underlying"])):
        return said
    shares = sorted(filter(is_candidate, facts["share"]), key=lambda fact: fact.in_title)
    companies = sorted(filter(is_candidate, facts["company"]), key=lambda fact: (fact.weak, fact.in_title))
    if _TWO_COMPANIES.isdisjoint(actions):
        return shares[:1] or companies[:1] or [fact for fact in facts["underlying"] if fact.value.name]
    # With two companies in the notice, the first share named may well be the other one's.
    of_the_company = [fact for fact in shares if companies and alike(fact.value.name, companies[0].value.name)]
    is_only_share = all(alike(fact.value.name, shares[0].value.name) for fact in shares)
    return of_the_company[:1] or companies[:1] or (shares[:1] if is_only_share else [])


def _is_exactly(mention: Share, new: Share) -> bool:
    return name_key(mention.name) == name_key(new.name) and mention.share_class == new.share_class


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
    """In one sentence, under one label or lead-in, or in a title."""
    places = [
        {(fact.passage, place) for fact in group for place in (fact.statement, *fact.statement.context[:1])}
        for group in groups
    ]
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


def settle_underlying(subject: Subject, ledger: Ledger) -> Share:
    mentions, facts, _ = subject
    name = _settle_name("underlying.name", mentions, facts, ledger)
    if name is None:
        return Share()
    classed = [fact for fact in mentions if fact.value.share_class and fact.statement.role != "footnote"]
    if not classed:
        others = [
            fact
            for fact in [*facts["share"], *facts["underlying"]]
            if fact.value.share_class and alike(fact.value.name, name)
        ]
        others = others or [fact for fact in facts["class"] if _TWO_COMPANIES.isdisjoint(facts.values("action"))]
        classed = others if len({fact.value.share_class for fact in others}) == 1 else []
    kind = ledger.settle("underlying.share_class", [f.recast("share_class", f.value.share_class) for f in classed])
    return Share(name, kind, ledger.settle("underlying.symbol", _symbols_of(Share(name, kind), facts, True)))


def settle_new_underlying(facts: Facts, old: Share, ledger: Ledger) -> Share | None:
    mentions = [fact for fact in facts["new_underlying"] if not same_share(fact.value, old)]
    # Where no wording says so, it is the one other share that the notice names.
    others = [fact for fact in facts["share"] if not same_share(fact.value, old)]
    if not mentions and all(same_share(fact.value, others[0].value) for fact in others):
        mentions = others
    if not mentions:
        return None
    name = _settle_name("new_underlying.name", [fact for fact in mentions if fact.value.name], facts, ledger)
    if name is None:
        name = ledger.computed("new_underlying.name", old.name, "the same company's shares")
    about_it = [
        fact.weighed(weak=False)
        for fact in mentions + others
        if fact.value.share_class and same_share(fact.value, Share(name))
    ]
    kind = ledger.settle("new_underlying.share_class", [f.recast("share_class", f.value.share_class) for f in about_it])
    symbols = [fact for fact in _symbols_of(Share(name, kind), facts, False) if fact.value != old.symbol]
    return Share(name, kind, ledger.settle("new_underlying.symbol", symbols))


def _settle_name(path: str, mentions: list[Fact], facts: Facts, ledger: Ledger) -> str | None:
    """Of the forms in the operative text, the one that the whole notice uses most."""
    pool = best_ranked(mentions)
    if not pool:
        return None
    italian, english = by_half(pool)
    passages = {fact.passage for fact in facts.all}
    spellings = [
        name.text for passage in sorted(passages, key=lambda p: p.language != "it") for name in passage.names.values()
    ]
    votes = Counter(map(name_key, spellings))
    first = (italian or english)[0].value.name
    forms = [name_key(fact.value.name) for fact in italian or english if alike(fact.value.name, first)]
    key = max(forms, key=lambda form: (votes[form], len(form)))
    written = [text for text in spellings if name_key(text) == key]
    name = next((text for text in written if not text.isupper()), written[0])
    # A short form is no conflict, as long as its half also has the full one.
    full_in = {passage for passage in passages if any(name_key(n.text) == key for n in passage.names.values())}

    def form(fact: Fact) -> str:
        is_short = alike(fact.value.name, name) and (fact.passage in full_in or fact.in_title)
        return name if is_short else str(fact.value.name)

    settled: str = ledger.settle(path, [fact.recast("name", form(fact)) for fact in mentions])
    return settled


def _symbols_of(share: Share, facts: Facts, by_default: bool) -> list[Fact]:
    """A symbol is that of the share named just before it."""
    named = [*facts["underlying"], *facts["new_underlying"], *facts["share"]]
    found = []
    for symbol in facts["symbol"]:
        before = [
            f
            for f in named
            if f.passage is symbol.passage and symbol.span.start - 30 <= f.at < symbol.at and not f.weak
        ]
        name = symbol.passage.names.get(symbol.span.start)
        owner = max(before, key=lambda fact: fact.at).value if before else Share(name.text) if name else None
        if name and before and owner and not alike(owner.name or "", name.text):
            owner = Share(name.text)
        if owner and same_share(owner, share):
            found.append(symbol)
        elif by_default and not owner:
            found.append(symbol.weighed(weak=True))
    return found
