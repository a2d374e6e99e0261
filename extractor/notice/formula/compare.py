"""Whether two formulas mean the same, and which figures stand for which names."""

from decimal import Decimal
from fractions import Fraction
from typing import Any

from extractor.notice.formula.expression import Expression, Operation, names, value_of


def equivalent(first: Expression, second: Expression) -> bool:
    """Equal for all values of their names. One differing value disproves that, so sympy is seldom loaded."""
    if first == second:
        return True
    used = sorted({*names(first), *names(second)})
    probe = {name: Fraction(1009 + 97 * index**3, 53 + index) for index, name in enumerate(used)}
    value = value_of(first, probe)
    if value is None or value != value_of(second, probe):
        return False
    if not used:
        return True
    import sympy

    return bool(sympy.cancel(_to_sympy(first) - _to_sympy(second)) == 0)


def _to_sympy(expression: Expression) -> Any:
    import sympy

    if isinstance(expression, str):
        return sympy.Symbol(expression)
    if isinstance(expression, Decimal):
        return sympy.Rational(*expression.as_integer_ratio())
    left, right = _to_sympy(expression.left), _to_sympy(expression.right)
    return {"+": left + right, "-": left - right, "*": left * right, "/": left / right}[expression.sign]


def bind(formula: Expression, figures: Expression) -> list[tuple[str, Decimal]] | None:
    """The figure in each name's place, if `figures` is `formula` with some or all of its names filled in."""
    if isinstance(formula, str) and isinstance(figures, Decimal):
        return [(formula, figures)]
    if not isinstance(formula, Operation) or not isinstance(figures, Operation):
        return [] if formula == figures else None
    left, right = bind(formula.left, figures.left), bind(formula.right, figures.right)
    return None if formula.sign != figures.sign or left is None or right is None else left + right
