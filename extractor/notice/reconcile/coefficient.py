"""K: its formula over our names, the figures that go into it, and its value."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from extractor.model.exact import places_for_k, round_half_up, trimmed
from extractor.model.record import TERMS, Action, Coefficient
from extractor.notice.extract.equations import Steps
from extractor.notice.extract.facts import Fact, Facts
from extractor.notice.formula.compare import bind
from extractor.notice.formula.expression import Expression, Operation, names, parse, show, substitute
from extractor.notice.formula.usual import k_from_terms, same_k, usual_formulas
from extractor.notice.reconcile.action import MOVES_THE_UNDERLYING
from extractor.notice.reconcile.ledger import Ledger
from extractor.notice.rules.fields import Ratio

_BEFORE_OVER_AFTER = parse("old_shares/new_shares")
_MOST_PLACES_IN_A_RATIO = 12


def settle_coefficient(
    facts: Facts, action: Action | None, places: int | None, ledger: Ledger
) -> tuple[Coefficient, dict[str, Decimal]]:
    """K, and every term of the action that the notice gives."""
    if action == "bonus_issue":
        facts["k.steps"][:] = map(_counting_additional_shares, facts["k.steps"])
    facts.add(fact for printed in facts["k.steps"] for fact in _taken_apart(printed, action))
    formulas = facts["k.formula"]
    # "K = 10/11" beside a formula in names is a step of it, not a second formula.
    formulas = [fact for fact in formulas if names(fact.value)] or formulas
    formula: Expression | None = ledger.settle("k.formula", formulas, lambda a, b: same_k(a, b, action))
    used = names(formula) if formula else []
    if ledger.settle("terms", facts["ratio"], same_ratio):
        facts.add(_terms_from_words(facts, action, formula))
    terms: dict[str, Decimal] = {}
    for name in TERMS:
        value = ledger.settle(f"k.inputs.{name}" if name in used else f"terms.{name}", facts[f"terms.{name}"])
        if value is not None:
            terms[name] = value
            if name in used:
                ledger.derive(f"terms.{name}", f"k.inputs.{name}")
    value = ledger.settle("k.value", sorted(facts["k.value"], key=lambda fact: fact.at))
    if value is None and formula and (exact := k_from_terms(formula, action, terms)) is not None:
        places = places_for_k(places)
        value = ledger.computed(
            "k.value", trimmed(round_half_up(exact, places)), f"{show(formula)}, to {places} places"
        )
    inputs = {name: terms[name] for name in used if name in terms}
    return Coefficient(show(formula) if formula else None, inputs, value), terms


def same_ratio(first: Ratio, second: Ratio) -> bool:
    return first.new * second.old == first.old * second.new


def _counting_additional_shares(printed: Fact) -> Fact:
    """A bonus issue's K may be printed as shares before over shares after, and our `new_shares` are those added."""
    first = printed.value.steps[0]
    if bind(_BEFORE_OVER_AFTER, first) is None:
        return printed

    def restated(step: Expression) -> Expression:
        figures = dict(bind(_BEFORE_OVER_AFTER, step) or [])
        if step != _BEFORE_OVER_AFTER and not (len(figures) == 2 and figures["new_shares"] > figures["old_shares"]):
            return step
        if figures:
            figures["new_shares"] -= figures["old_shares"]
        return substitute(usual_formulas("bonus_issue")[0], figures)

    return printed.recast(printed.field, Steps(tuple(map(restated, printed.value.steps))))


def _taken_apart(printed: Fact, action: Action | None) -> Iterator[Fact]:
    """`K = V/N = 100/1 = 100` as a formula, its inputs and a value."""
    steps: tuple[Expression, ...] = printed.value.steps
    if isinstance(steps[-1], Decimal):
        yield printed.recast("k.value", steps[-1])
    formula = next((step for step in steps if names(step)), None) or next(
        (s for s in steps if isinstance(s, Operation)), None
    )
    if formula is None:
        return
    # Figures in a formula take the names of the action's usual one, where the shape fits.
    formula = next((usual for usual in usual_formulas(action) if bind(usual, formula) is not None), formula)
    yield printed.recast("k.formula", formula)
    for name, figure in next(filter(None, (bind(formula, step) for step in steps)), []):
        yield printed.recast(f"terms.{name}", figure)


def _terms_from_words(facts: Facts, action: Action | None, formula: Expression | None) -> Iterator[Fact]:
    """A ratio in words gives the terms that no formula gives. Where both do, the arithmetic check compares them."""
    first = facts["ratio"][0].value
    for fact in facts["ratio"]:
        if fact.value != first:
            continue
        new, old = first
        if not facts["terms.old_shares"] and not facts["terms.new_shares"]:
            yield fact.recast("terms.old_shares", old)
            yield fact.recast("terms.new_shares", new)
        needs_ratio = action in MOVES_THE_UNDERLYING or (formula and "ratio" in names(formula))
        if needs_ratio and old and not facts["terms.ratio"]:
            ratio = trimmed(round_half_up(Fraction(new) / Fraction(old), _MOST_PLACES_IN_A_RATIO))
            if ratio * old == new:
                yield fact.recast("terms.ratio", ratio)
