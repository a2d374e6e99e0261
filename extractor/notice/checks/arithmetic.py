"""K against its formula, its inputs and its action; lots against K; the price and lot rules."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from fractions import Fraction

from extractor.model.exact import K_PLACES, lot_over_k, places_of, round_half_up, trimmed
from extractor.model.record import Event, Finding, error, warning
from extractor.model.showing import shown
from extractor.notice.checks.case import EventCase
from extractor.notice.extract.facts import Fact, distinct
from extractor.notice.formula.expression import Expression, Operation, evaluate, leaves, names, parse, show, value_of
from extractor.notice.formula.usual import in_base_terms, k_from_terms, same_k, usual_formulas, wrong_side
from extractor.notice.reconcile.ledger import by_half

# A K printed to fewer places than it is applied with may stray this far from the exact one.
_LOOSEST_PRINT = Fraction(1, 10_000)
_SHARE_RATIO_ACTIONS = {"split", "reverse_split", "bonus_issue", "conversion", "merger", "tender_offer"}
_AMOUNTS = {
    "price_cum": Fraction(20),
    "price_ex": Fraction(17),
    "subscription_price": Fraction(11),
    "dividend": Fraction(3),
    "ordinary_dividend": Fraction(1),
    "spun_off_value": Fraction(4),
}


def formulas_are_readable(case: EventCase) -> Iterator[Finding]:
    for fact in case.facts["formula.unreadable"]:
        yield error("formula_unreadable", "k.formula", f'cannot read "{fact.excerpt}": {fact.value}')
    for fact in case.facts["formula.repaired"]:
        yield warning("formula_repaired", "k.formula", f'in "{fact.quote}", {fact.value}')


def steps_of_k_agree(case: EventCase) -> Iterator[Finding]:
    event = case.event
    for fact in case.facts["k.steps"]:
        steps = fact.value.steps
        try:
            values = [evaluate(step, event.terms) for step in steps if set(names(step)) <= set(event.terms)]
        except ZeroDivisionError:
            yield error("division_by_zero", "k.value", f'"{fact.quote}" divides by zero')
            continue
        printed = steps[-1] if isinstance(steps[-1], Decimal) else None
        exact = values[:-1] if printed is not None else values
        if len(set(exact)) > 1:
            yield error("k_arithmetic", "k.value", f'the steps of "{fact.quote}" are not equal: {_decimals(exact)}')
        elif exact and printed is not None and not _prints_as(exact[0], printed, event):
            yield error("k_arithmetic", "k.value", f'"{fact.quote}" works out to {_decimals(exact[:1])}, not {printed}')


def k_follows_from_its_terms(case: EventCase) -> Iterator[Finding]:
    event = case.event
    if event.method != "ratio" or event.k.value is None:
        return
    formula = parse(event.k.formula) if event.k.formula else next(iter(_usual(event)), None)
    has_steps = any(len(fact.value.steps) > 2 for fact in case.facts["k.steps"])
    exact = k_from_terms(formula, event.action, event.terms) if formula and not has_steps else None
    if exact is not None and not _prints_as(exact, event.k.value, event):
        given = ", ".join(f"{name} {value}" for name, value in event.terms.items())
        yield error("k_arithmetic", "k.value", f"K is {event.k.value}, but {given} give {_decimals([exact])}")
    if event.rounding.k is not None and places_of(trimmed(event.k.value)) > event.rounding.k:
        yield error("k_arithmetic", "rounding.k", f"K is {event.k.value}, yet rounded to {event.rounding.k} places")
    elif event.rounding.k is None and event.idem_defaults and places_of(trimmed(event.k.value)) > K_PLACES:
        message = f"K is {event.k.value}, but IDEM's has {K_PLACES} decimals: it may be the cash market's factor"
        yield error("k_arithmetic", "k.value", message)


def inputs_divide(case: EventCase) -> Iterator[Finding]:
    k = case.event.k
    if k.formula and set(names(parse(k.formula))) <= set(k.inputs) and value_of(parse(k.formula), k.inputs) is None:
        yield error("division_by_zero", "k.value", f"{k.formula} divides by zero with the figures given")
    elif k.value is not None and k.value <= 0:
        yield error("division_by_zero", "k.value", f"K is {k.value}, and lots are divided by it")


def ratio_in_words_gives_k(case: EventCase) -> Iterator[Finding]:
    event = case.event
    if event.action not in _SHARE_RATIO_ACTIONS or event.k.value is None:
        return
    for fact in case.facts["ratio"][:1]:
        terms = {"old_shares": fact.value.old, "new_shares": fact.value.new}
        exact = k_from_terms(usual_formulas(event.action)[0], event.action, terms)
        if exact is None or not _prints_as(exact, event.k.value, event):
            gives = "no K" if exact is None else f"K = {_decimals([exact])}"
            yield error("ratio_mismatch", "k.value", f'"{fact.quote}" gives {gives}, but K is {event.k.value}')


def k_suits_the_action(case: EventCase) -> Iterator[Finding]:
    event = case.event
    action = (event.action or "").replace("_", " ")
    if event.k.value and (side := wrong_side(event.action, Fraction(event.k.value))):
        yield error("k_direction", "k.value", f"K is {event.k.value}, but that of a {action} is {side} 1")
    if not event.k.formula or not event.action:
        return
    formula, usual = parse(event.k.formula), usual_formulas(event.action)
    if formula in usual or not names(formula):
        return
    if any(same_k(formula, other, event.action) for other in usual):
        return
    if _is_plausible(formula, event):
        yield warning(
            "formula_unusual",
            "k.formula",
            f"{event.k.formula} is not the usual K of a {action}; it is applied as printed",
        )
    else:
        expected = f", which is usually {show(usual[0])}" if usual else ""
        yield error("k_direction", "k.formula", f"{event.k.formula} cannot be the K of a {action}{expected}")


def prices_and_lots_follow_the_method(case: EventCase) -> Iterator[Finding]:
    by_ratio = case.event.method == "ratio"
    for field, path, expected in (("price_rule", "method", "times K"), ("lot_rule", "lot.after", "over K")):
        odd = [fact for fact in case.facts[field] if fact.value != (expected if by_ratio else "unchanged")]
        if not odd or case.event.method is None:
            continue
        italian, english = map(distinct, by_half(case.facts[field]))
        subject = field.replace("_", " ")
        if italian and english and set(italian) != set(english):
            message = (
                f'the {subject} is {shown(italian)} in Italian and {shown(english)} in English: see "{odd[0].quote}"'
            )
            yield error("language_mismatch", path, message)
        else:
            yield error(
                "rule_unexpected",
                path,
                f'the {subject} in "{odd[0].quote}" is {odd[0].value}, not {expected if by_ratio else "unchanged"}',
            )


def captions_name_the_right_price(case: EventCase) -> Iterator[Finding]:
    for fact in case.facts["caption"]:
        headings = fact.statement.context
        kinds = {
            c.value
            for c in case.facts["contract"]
            if c.passage is fact.passage and any(a <= c.at < b for a, b in headings)
        }
        if fact.value == "strike" and kinds == {"future"} and "strike" in fact.quote.lower():
            yield warning(
                "loose_wording",
                "rounding.futures_price",
                f'the futures formula "{fact.quote}" is captioned as a strike',
            )


def lots_are_over_k(case: EventCase) -> Iterator[Finding]:
    event, k = case.event, case.event.k.value
    pairs = [(lot.before, lot.after) for lot in event.lots] or [(event.lot.before, event.lot.after)]
    for before, after in dict.fromkeys(pairs):
        if k and before and after is not None and lot_over_k(before, k) != after:
            yield error("lot_arithmetic", "lot.after", f"{before} over K {k} is {lot_over_k(before, k)}, not {after}")
        elif k and before and before < k:
            yield error("lot_arithmetic", "lot.after", f"{before} over K {k} is less than one share")
        elif after and not k and event.method == "ratio" and case.whole.notice.kind == "adjustment":
            yield error("lot_arithmetic", "lot.after", f"the adjusted lot is given as {after}, though K is not known")
        elif 0 in (before, after):
            yield error("lot_arithmetic", "lot.after", "a lot is zero")
    for fact in case.facts["lot.steps"]:
        yield from _lot_formula(fact, event)


def _lot_formula(fact: Fact, event: Event) -> Iterator[Finding]:
    steps = fact.value.steps
    k = event.k.value
    befores = [lot.before for lot in event.lots if lot.before]
    if isinstance(steps[0], Operation) and steps[0].sign == "*" and steps[0].right == 1:
        if k and any(lot_over_k(before, k) == steps[-1] for before in befores):
            yield warning(
                "formula_repaired", "lot.after", f'"{fact.quote}" has lost its denominator K; the result bears that out'
            )
        else:
            yield error("formula_unreadable", "lot.after", f'"{fact.quote}" has lost its denominator')
    elif k:
        results = {round_half_up(value, 0) for step in steps if (value := value_of(step, {"k": k})) is not None}
        other_k = [
            leaf
            for step in steps[:-1]
            for leaf in leaves(step)
            if isinstance(leaf, Decimal) and leaf != int(leaf) and isinstance(step, Operation)
        ]
        if len(results) > 1 or any(leaf not in (k, event.terms.get("ratio")) for leaf in other_k):
            yield error("lot_arithmetic", "lot.after", f'"{fact.quote}" does not work out with K {k}')


def _usual(event: Event) -> list[Expression]:
    """The usual formulas that use all the dividends given."""
    needed = {"ordinary_dividend"} & set(event.terms)
    return [formula for formula in usual_formulas(event.action) if needed <= set(names(formula))]


def _prints_as(exact: Fraction, printed: Decimal, event: Event) -> bool:
    """At the printed precision, or the stated one if that is finer."""
    places = max(places_of(printed), event.rounding.k or 0)
    off = abs(exact - Fraction(printed))
    if round_half_up(exact, places) == printed:
        return places >= K_PLACES or event.rounding.k is not None or off <= _LOOSEST_PRINT * exact
    # The price ex rights is printed rounded, while K comes from the unrounded one.
    price_ex, price_cum = event.terms.get("price_ex"), event.terms.get("price_cum")
    if event.action != "rights_issue" or not price_ex or not price_cum or len(event.terms) < 5:
        return False
    unrounded = value_of(in_base_terms(parse("price_ex"), event.action), event.terms)
    return (
        unrounded is not None
        and round_half_up(unrounded, places_of(price_ex)) == price_ex
        and round_half_up(unrounded / Fraction(price_cum), places) == printed
    )


def _is_plausible(formula: Expression, event: Event) -> bool:
    """A K is a pure number, on its action's side of 1, that moves with its inputs as the usual one does."""
    old, new = (Fraction(7), Fraction(2)) if event.action != "split" else (Fraction(2), Fraction(7))

    def at(scale: int) -> Fraction | None:
        values: Mapping[str, Fraction] = {
            **{name: amount * scale for name, amount in _AMOUNTS.items()},
            **{"old_shares": old * scale, "new_shares": new * scale, "ratio": new / old},
        }
        return value_of(formula, values)

    k = at(1)
    has_amount = any(isinstance(leaf, Decimal) and leaf != 1 for leaf in leaves(formula))
    deducts_twice = "price_ex" in names(formula) and not {"dividend", "spun_off_value"}.isdisjoint(names(formula))
    if k is None or k <= 0 or deducts_twice or (k != at(3) and not has_amount):
        return False
    usual_names = {name for usual in usual_formulas(event.action) for name in names(in_base_terms(usual, event.action))}
    shares_only = usual_names <= {"old_shares", "new_shares"} and set(names(formula)) <= usual_names | {"ratio"}
    return not shares_only and wrong_side(event.action, k) is None


def _decimals(values: list[Fraction]) -> str:
    return " and ".join(str(trimmed(round_half_up(value, 8))) for value in dict.fromkeys(values))


ON_AN_EVENT = (
    formulas_are_readable,
    steps_of_k_agree,
    k_follows_from_its_terms,
    inputs_divide,
    ratio_in_words_gives_k,
    k_suits_the_action,
    prices_and_lots_follow_the_method,
    captions_name_the_right_price,
    lots_are_over_k,
)
