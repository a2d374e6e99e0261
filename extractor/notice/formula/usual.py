"""K's usual formula for each action. A notice's own formula always wins over these."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

from extractor.notice.formula.compare import equivalent
from extractor.notice.formula.expression import Expression, parse, substitute, value_of

_SHARES = "old_shares/new_shares"
_EXCHANGE = ("1/ratio", _SHARES)
_PRICES = "price_ex/price_cum"
EX_RIGHTS_PRICE = "(price_cum*old_shares+subscription_price*new_shares)/(old_shares+new_shares)"

_FORMULAS = {
    "split": (_SHARES, "1/ratio"),
    "reverse_split": (_SHARES, "1/ratio"),
    "bonus_issue": ("old_shares/(old_shares+new_shares)", "old_shares/(new_shares+old_shares)"),
    "rights_issue": (_PRICES, f"({EX_RIGHTS_PRICE})/price_cum"),
    "extraordinary_dividend": (
        "(price_cum-dividend)/price_cum",
        "(price_cum-ordinary_dividend-dividend)/(price_cum-ordinary_dividend)",
        "(price_cum-dividend-ordinary_dividend)/(price_cum-ordinary_dividend)",
        "1-dividend/price_cum",
        _PRICES,
    ),
    "conversion": _EXCHANGE,
    "merger": _EXCHANGE,
    "tender_offer": _EXCHANGE,
    "demerger": ("(price_cum-spun_off_value)/price_cum", _PRICES),
}

_K_BELOW_ONE = {"split", "bonus_issue", "rights_issue", "extraordinary_dividend", "demerger"}


def wrong_side(action: str | None, k: Fraction) -> str | None:
    """The side of 1, `above` or `below`, that the action's K must be on, where `k` is not."""
    if action in _K_BELOW_ONE and k >= 1:
        return "below"
    return "above" if action == "reverse_split" and k <= 1 else None


def usual_formulas(action: str | None) -> list[Expression]:
    """The likeliest first."""
    return [parse(text) for text in _FORMULAS.get(action or "", ())]


def in_base_terms(formula: Expression, action: str | None) -> Expression:
    """`formula` without the names that other names define."""
    definitions = {"ratio": parse("new_shares/old_shares")}
    if action == "rights_issue":
        definitions["price_ex"] = parse(EX_RIGHTS_PRICE)
    return substitute(formula, definitions)


def same_k(first: Expression, second: Expression, action: str | None) -> bool:
    """Whether two formulas give the action one K, in whichever names they are written."""
    return equivalent(in_base_terms(first, action), in_base_terms(second, action))


def k_from_terms(formula: Expression, action: str | None, terms: Mapping[str, Decimal]) -> Fraction | None:
    """The exact K, if `terms` give every name of `formula` or the names that define it."""
    direct = value_of(formula, terms)
    return direct if direct is not None else value_of(in_base_terms(formula, action), terms)
