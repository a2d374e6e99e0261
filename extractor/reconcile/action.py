"""The corporate action, the method of adjustment, and the kinds of contract."""

import re
from typing import get_args

from extractor.extract.facts import Fact, Facts, distinct
from extractor.reconcile.ledger import Ledger, best_ranked
from extractor.record import Action, Contract, Method, warning

# What a notice may mention in passing when it adjusts for an action. Any other action beside it is a conflict.
_COMPANIONS: dict[str, set[str]] = {
    "merger": {"delisting", "conversion", "tender_offer"},
    "tender_offer": {"delisting", "merger"},
    "delisting": {"tender_offer", "merger"},
    "conversion": {"delisting"},
    "demerger": {"bonus_issue"},
    "extraordinary_dividend": {"bonus_issue"},
}
_ALWAYS_BY_RATIO = {"split", "reverse_split", "rights_issue", "bonus_issue", "extraordinary_dividend", "conversion"}
_TERMS = ("underlying", "new_underlying", "price_rule", "lot", "rounding", "k.", "method", "effective_date", "ex_date")
_LISTS_CONTRACTS = re.compile(r"contra[ct]t|derivat|strument|prodott|product|serie|rettific|adjust")
MOVES_THE_UNDERLYING = {"conversion", "merger", "tender_offer"}


def settle_action(facts: Facts, ledger: Ledger) -> Action | None:
    """The action that the Italian title names first, if the text bears it out; else the text's first."""
    mentions = facts["action"]
    pool = best_ranked(mentions)
    if not pool:
        return None
    titled = sorted((fact for fact in mentions if fact.in_title and not fact.weak), key=lambda f: f.language != "it")
    main = pool[0].value
    if titled and (titled[0].value in distinct(pool) or main in _COMPANIONS.get(titled[0].value, ())):
        main = titled[0].value
    beside = _COMPANIONS.get(main, set()) | ({"name_change"} - {main})
    kept = [fact for fact in mentions if fact.value not in beside]
    for language in {fact.language for fact in pool}:
        own = [fact for fact in mentions if fact.language == language and not fact.weak]
        if own and main not in distinct(own):
            kept += [fact for fact in own if fact.value in beside]
    # "Aumento di capitale" is loose, but it is one of two actions.
    if main not in ("rights_issue", "bonus_issue") and not any(f.language == "it" and not f.weak for f in kept):
        kept += [fact.weighed(weak=False) for fact in mentions if fact.weak and fact.language == "it"]
    action: Action = ledger.settle("action", sorted(kept, key=lambda fact: (fact.language == "en", fact.value != main)))
    return action


def settle_method(facts: Facts, action: Action | None, ledger: Ledger) -> Method | None:
    by_ratio = [*facts["k.steps"], *facts["k.value"], *(f for f in facts["price_rule"] if f.value == "times K")]
    mentions = [*facts["method"], *(fact.recast("method", "ratio") for fact in by_ratio)]
    method: Method | None = ledger.settle("method", mentions)
    if method is None and (action in _ALWAYS_BY_RATIO or action == "name_change"):
        method = ledger.computed("method", "none" if action == "name_change" else "ratio", f"the action is {action}")
    return method


def settle_contracts(facts: Facts, ledger: Ledger) -> list[Contract]:
    on_another_share = {fact.statement for fact in facts["underlying"]} if facts["new_underlying"] else set()
    excluded = [fact for fact in facts["contract_excluded"] if fact.statement not in on_another_share]
    mentions = _without_loose_futures(_without_passing_mentions(facts))
    kinds = ledger.settle_list("contracts", mentions or facts["row_contract"])
    # A text that adjusts strikes is about options, whether or not it repeats its title's word for them.
    sets_strikes = facts["rounding.strike"] or "strike" in facts.values("caption")
    if sets_strikes and "option" not in kinds and any(f.in_title and f.value == "option" for f in mentions):
        kinds.append("option")
    for fact in excluded:
        if fact.value in kinds:
            other = next(mention for mention in [*mentions, *facts["row_contract"]] if mention.value == fact.value)
            code = "conflicting_mentions" if other.language == fact.language else "language_mismatch"
            ledger.error(
                code, "contracts", f'"{fact.statement.sentence.text[:120]}" leaves out what "{other.excerpt}" names'
            )
    titled = {fact.value for fact in mentions if fact.in_title}
    for stray in _strays(mentions, titled):
        ledger.error("conflicting_mentions", "contracts", f'only "{stray.excerpt}" speaks of {stray.value} contracts, and no title does')
    if titled and not titled.intersection(kinds):
        ledger.error(
            "title_mismatch", "contracts", f"the text adjusts {', '.join(kinds)}, a title {', '.join(sorted(titled))}"
        )
    elif extra := titled.difference(kinds):
        message = f"a title names {', '.join(sorted(extra))} contracts, which the text does not adjust"
        ledger.findings.append(warning("loose_wording", f"{ledger.prefix}contracts", message))
    return [kind for kind in get_args(Contract) if kind in kinds]


def _strays(mentions: list[Fact], titled: set[str]) -> list[Fact]:
    """A kind that one sentence names in place of the kind that the title and the rest of the text name."""
    italian = [fact for fact in mentions if fact.language == "it" and not fact.in_title]
    beside_the_title = {fact.statement for fact in italian if fact.value in titled}
    return [
        fact
        for fact in italian
        if titled and fact.value not in titled and fact.statement not in beside_the_title
        and all(other.statement is fact.statement for other in italian if other.value == fact.value)
    ]


def _without_passing_mentions(facts: Facts) -> list[Fact]:
    """A kind of contract is adjusted if a title, heading, label or list names it, or a sentence that sets a term."""
    sets_a_term = {fact.statement for fact in facts.all if fact.field.startswith(_TERMS) or fact.value == "adjusting"}

    def is_telling(fact: Fact) -> bool:
        statement, text = fact.statement, fact.passage.folded
        in_label = fact.at < statement.start + statement.sentence.label_length
        is_listed = any(_LISTS_CONTRACTS.search(text, *span) for span in statement.context[:1])
        return statement in sets_a_term or statement.role in ("title", "heading", "table") or in_label or is_listed

    adjusted = {fact.value for fact in facts["contract"] if is_telling(fact)}
    return [fact for fact in facts["contract"] if fact.value in adjusted] or facts["contract"]


def _without_loose_futures(mentions: list[Fact]) -> list[Fact]:
    """A notice on dividend futures alone also calls them just futures. One on both names them side by side."""
    dividend = [fact for fact in mentions if fact.value == "dividend_future"]
    plain = [fact for fact in mentions if fact.value == "future"]
    if not dividend or {fact.statement for fact in dividend} & {fact.statement for fact in plain}:
        return mentions
    is_specific = any(
        fact.passage.folded.endswith("stock ", 0, fact.at) or fact.passage.folded.startswith(" su azion", fact.span.end)
        for fact in plain
    )
    return mentions if is_specific else [fact for fact in mentions if fact.value != "future"]
