"""The corporate action and the method of adjustment."""

from extractor.model.record import Action, Method
from extractor.notice.extract.facts import Facts, distinct
from extractor.notice.reconcile.ledger import Ledger, best_ranked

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
