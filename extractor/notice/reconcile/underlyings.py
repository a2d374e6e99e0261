"""The name, class and symbol of the share that contracts are on, and of the one that they move to."""

from collections import Counter

from extractor.model.record import Share
from extractor.model.share_names import alike, name_key, same_share
from extractor.notice.extract.facts import Fact, Facts
from extractor.notice.reconcile.ledger import Ledger, best_ranked, by_half
from extractor.notice.reconcile.ranking import TWO_COMPANIES
from extractor.notice.reconcile.subjects import Subject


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
        others = others or [fact for fact in facts["class"] if TWO_COMPANIES.isdisjoint(facts.values("action"))]
        # Several classes within one half say nothing, but one in each half must be the same.
        is_telling = all(len({fact.value.share_class for fact in half}) <= 1 for half in by_half(others))
        classed = others if is_telling else []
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
