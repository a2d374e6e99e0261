"""A correction's values replace those of the notice that it corrects, and of earlier ones that repeat them."""

from datetime import date
from typing import Any

from extractor.history.accounts import Account
from extractor.history.linking import cites

_ANY_CONTRACT = "lots.any"


def apply_corrections(accounts: list[Account]) -> None:
    """`accounts` are in order of precedence, so the corrections apply from the oldest on."""
    for correction in reversed([account for account in accounts if account.card.kind == "correction"]):
        corrects = [reference for reference in correction.card.references if reference.relation == "corrects"]
        targets = [each for each in accounts if any(cites(correction.card, cited, each.card) for cited in corrects)]
        given = dict(correction.values)
        if correction.record.events[correction.card.index].k.value is not None:
            given.setdefault("k.value", None)  # new inputs make a printed K stale
        repeaters = [each for each in accounts if each not in targets and _may_repeat(each, correction)]
        for path, value in given.items():
            _drop_stale(path, value, targets, repeaters)
        for target in targets:
            _supersede(target, given)


def _may_repeat(account: Account, correction: Account) -> bool:
    is_earlier = (account.card.issued or date.min) <= (correction.card.issued or date.max)
    return is_earlier and account.card.kind != "correction"


def _drop_stale(corrected: str, value: Any, targets: list[Account], repeaters: list[Account]) -> None:
    stale = [
        (target, path, old)
        for target in targets
        for path, old in target.values.items()
        if _replaces(corrected, path) and old != value
    ]
    for target, path, old in stale:
        for account in (target, *repeaters):
            if account.values.get(path) == old:
                del account.values[path]


def _replaces(corrected: str, path: str) -> bool:
    """A lot given for no kind of contract in particular replaces that of each kind."""
    if corrected.startswith(_ANY_CONTRACT):
        return path.startswith("lots.") and path.endswith(corrected.removeprefix(_ANY_CONTRACT))
    return path == corrected


def _supersede(target: Account, given: dict[str, Any]) -> None:
    target.superseded = True
    has_k = given.get("method") != "ratio" or any(path.startswith("k.") for path in given)
    restates_all = has_k and {"action", "effective_date"} <= set(given)
    if restates_all and not target.sound:
        target.values, target.findings = {}, []
    gives_lots = any(path.startswith("lots.") for path in given)
    target.findings = [
        finding
        for finding in target.findings
        if finding.field not in given and not (gives_lots and finding.field.startswith("lot"))
    ]
