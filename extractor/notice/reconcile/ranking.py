"""One ranking of everything in a notice that points to its underlying."""

from enum import IntEnum
from typing import NamedTuple

from extractor.model.record import Share
from extractor.model.share_names import alike, name_key
from extractor.notice.extract.facts import Fact, Facts

TWO_COMPANIES = {"merger", "demerger", "tender_offer"}


class Rank(IntEnum):
    """From the weakest to the strongest."""

    MOVED_TO = 0  # the share that contracts are on afterwards
    MENTIONED = 1  # any share or company that the notice names
    COMPANY = 2  # the company that the cover or a label says the notice is about
    GIVEN_UP = 3  # the share that is converted, absorbed or bid for
    IN_A_TITLE = 4  # a title says that contracts are on it
    IN_THE_TEXT = 5  # the text says that contracts are on it
    TO_BE_ADJUSTED = 6  # it is named as that of the contracts to adjust


class Pointing(NamedTuple):
    rank: Rank
    fact: Fact


def pointings(facts: Facts) -> list[Pointing]:
    """Every mention of a share or a company, the strongest first. Within a rank, the text comes before titles."""
    listing = [fact for fact in facts["sign"] if fact.value == "lists_contracts"]
    moved_to = [fact.value for fact in facts["new_underlying"] if not fact.weak]
    symbols = facts.values("symbol")

    def rank(fact: Fact) -> Rank:
        if fact.field == "underlying" and not fact.weak and any(_is_under(fact, label) for label in listing):
            return Rank.TO_BE_ADJUSTED
        if fact.field == "new_underlying" or any(_is_moved_to(fact.value, new, facts) for new in moved_to):
            return Rank.MOVED_TO
        if fact.field == "underlying":
            return Rank.GIVEN_UP if fact.weak else Rank.IN_A_TITLE if fact.in_title else Rank.IN_THE_TEXT
        return Rank.COMPANY if fact.field == "company" and not fact.weak else Rank.MENTIONED

    mentions = [fact for field in ("underlying", "share", "company", "new_underlying") for fact in facts[field]]
    # A symbol may stand for the name, and some companies' name is their symbol.
    named = [fact for fact in mentions if fact.value.name not in symbols]
    ranked = [Pointing(rank(fact), fact) for fact in (named if any(f.value.name for f in named) else mentions)]
    return sorted(ranked, key=lambda pointing: (-pointing.rank, pointing.fact.in_title))


def _is_under(fact: Fact, label: Fact) -> bool:
    is_near = fact.statement is label.statement or any(a <= label.at < b for a, b in fact.statement.context)
    return is_near and fact.passage is label.passage


def _is_moved_to(share: Share, new: Share, facts: Facts) -> bool:
    """In a conversion the company is the same on both sides, and only the class tells them apart."""
    if "conversion" in facts.values("action")[:1] or not new.name:
        return new.share_class is not None and share.share_class == new.share_class and alike(share.name, new.name)
    classes_fit = None in (share.share_class, new.share_class) or share.share_class == new.share_class
    return classes_fit and name_key(share.name) == name_key(new.name)


def best_mentions(facts: Facts) -> list[Fact]:
    """Those of the highest rank, in each half. One that gives only a class is of the best-ranked company."""
    ranked = pointings(facts)
    name = next((fact.value.name for _, fact in ranked if fact.value.name), None)
    if name is None:
        return []
    top = ranked[0].rank
    # What one half lists under a label, the other may say in a sentence.
    listed_in = {fact.passage for rank, fact in ranked if rank == top}
    best = [
        fact
        for rank, fact in ranked
        if rank == top or (rank == Rank.IN_THE_TEXT and fact.passage not in listed_in and fact.language == "it")
    ]
    best = best[:1] if top <= Rank.MENTIONED else best
    return [fact if fact.value.name else fact.recast(fact.field, Share(name, fact.value.share_class)) for fact in best]
