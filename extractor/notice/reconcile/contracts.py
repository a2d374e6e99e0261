"""The kinds of contract that a notice adjusts."""

from collections.abc import Iterator
from typing import get_args

from extractor.model.record import Contract
from extractor.notice.extract.facts import Fact, Facts
from extractor.notice.reconcile.ledger import Ledger, by_half

_TERMS = ("underlying", "new_underlying", "price_rule", "lot", "rounding", "k.", "method", "effective_date", "ex_date")


def settle_contracts(facts: Facts, ledger: Ledger) -> list[Contract]:
    mentions = _without_loose_futures(_without_passing_mentions(facts)) or facts["row_contract"]
    # A title may name contracts only for the text to leave them out.
    left_alone = {kind for fact in facts["left_alone"] for kind in fact.value.kinds}
    left_alone -= {fact.value for fact in mentions if not fact.in_title}
    mentions = [fact for fact in mentions if fact.value not in left_alone] or mentions
    titles = [fact for fact in mentions if fact.in_title]
    titled = {fact.value for fact in titles}
    in_text = [fact for fact in mentions if not fact.in_title]
    italian, english = (_of_one_half(half, titles, facts) for half in by_half(in_text))
    kinds = {fact.value for fact in italian or english or titles}
    differ = bool(italian and english) and kinds != {fact.value for fact in english}
    if differ:
        ledger.mismatch(
            "contracts", *(list({fact.value: fact for fact in half}.values()) for half in (italian, english))
        )
    contracts = [kind for kind in get_args(Contract) if kind in kinds]
    if contracts:
        ledger.enter("contracts", contracts, in_text or titles, "differ" if differ else None)
    if titled and titled.isdisjoint(kinds):
        ledger.error("title_mismatch", "contracts", f"the text adjusts {min(kinds)}s, but a title {min(titled)}s")
    elif extra := titled - kinds:
        ledger.warning("loose_wording", "contracts", f"a title names {min(extra)}s, which the text does not adjust")
    for stray in _strays(italian, titled):
        message = f'only "{stray.excerpt}" speaks of {stray.value}s, and no title does'
        ledger.error("conflicting_mentions", "contracts", message)
    return contracts


def _of_one_half(mentions: list[Fact], titles: list[Fact], facts: Facts) -> list[Fact]:
    """A text that never says which contracts it is about leaves that to its title."""
    says_which = {
        fact.statement for field in ("underlying", "effective_date") for fact in facts[field] if not fact.weak
    }
    if mentions and says_which.isdisjoint(fact.statement for fact in mentions):
        return mentions + titles
    # One that adjusts strikes is about options, whether or not it repeats its title's word for them.
    sets_strikes = any(mentions and fact.passage is mentions[0].passage for fact in facts["rounding.strike"])
    return mentions + [title for title in titles if title.value == "option" and sets_strikes]


def _strays(italian: list[Fact], titled: set[str]) -> Iterator[Fact]:
    """A kind that one sentence names in place of the kind that the title and the rest of the text name."""
    beside_the_title = {fact.statement for fact in italian if fact.value in titled}
    for fact in italian if titled else ():
        is_alone = all(other.statement is fact.statement for other in italian if other.value == fact.value)
        if fact.value not in titled and fact.statement not in beside_the_title and is_alone:
            yield fact


def _without_passing_mentions(facts: Facts) -> list[Fact]:
    """A sentence that sets no term and sends the reader to another notice does not say what this one adjusts."""
    sets_a_term = {fact.statement for fact in facts.all if fact.field.startswith(_TERMS)}
    refers = {fact.statement for fact in facts["reference"] if not fact.in_title} - sets_a_term
    adjusted = {fact.value for fact in facts["contract"] if fact.statement not in refers}
    return [fact for fact in facts["contract"] if fact.value in adjusted] or facts["contract"]


def _without_loose_futures(mentions: list[Fact]) -> list[Fact]:
    """A notice on dividend futures alone also calls them just futures. One on both names them side by side."""
    dividend = [fact for fact in mentions if fact.value == "dividend_future"]
    plain = [fact for fact in mentions if fact.value == "future"]
    if not dividend or {fact.statement for fact in dividend} & {fact.statement for fact in plain}:
        return mentions
    is_specific = any(
        fact.statement.role == "table"
        or fact.passage.folded.endswith("stock ", 0, fact.at)
        or fact.passage.folded.startswith(" su azion", fact.span.end)
        for fact in plain
    )
    return mentions if is_specific else [fact for fact in mentions if fact.value != "future"]
