"""Arithmetic over names and decimals: parse, evaluate, print."""

import operator
import re
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from extractor.model import limits


class Operation(NamedTuple):
    sign: str
    left: "Expression"
    right: "Expression"

    def __str__(self) -> str:
        return show(self)


Expression = Operation | Decimal | str  # a string is a name
Token = Decimal | str

_APPLY = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2}
_TOKEN = re.compile(r"([0-9]{1,30}(?:\.[0-9]{1,30})?)|([A-Za-z_]\w*|\S)")


class FormulaError(ValueError):
    """Text that is no formula."""


@lru_cache(maxsize=256)
def parse(text: str) -> Expression:
    """A formula as the record writes it: `+ - * / ( )` over names, with a decimal point."""
    return from_tokens(Decimal(number) if number else other for number, other in _TOKEN.findall(text))


def from_tokens(tokens: Iterable[Token]) -> Expression:
    queue = deque(tokens)
    if len(queue) > limits.MAX_FORMULA_TOKENS:
        raise FormulaError(f"longer than the limit of {limits.MAX_FORMULA_TOKENS} terms and signs")
    expression = _chain(queue, 1, 0)
    if queue:
        raise FormulaError(f"an operator is missing before {queue[0]}")
    return expression


def _chain(queue: deque[Token], precedence: int, depth: int) -> Expression:
    if precedence > max(_PRECEDENCE.values()):
        return _operand(queue, depth)
    left = _chain(queue, precedence + 1, depth)
    while queue and _PRECEDENCE.get(str(queue[0])) == precedence:
        left = Operation(str(queue.popleft()), left, _chain(queue, precedence + 1, depth))
    return left


def _operand(queue: deque[Token], depth: int) -> Expression:
    if not queue:
        raise FormulaError("it breaks off")
    token = queue.popleft()
    if token == "(":
        if depth == limits.MAX_FORMULA_DEPTH:
            raise FormulaError(f"nested deeper than the limit of {depth}")
        inner = _chain(queue, 1, depth + 1)
        if not queue or queue.popleft() != ")":
            raise FormulaError("a bracket is left open")
        return inner
    if isinstance(token, str) and not token.isidentifier():
        raise FormulaError(f"a term is missing before {token}")
    return token


def evaluate(expression: Expression, values: Mapping[str, Decimal | Fraction]) -> Fraction:
    """The exact value. Raises KeyError for a name without one, and ZeroDivisionError."""
    if isinstance(expression, Operation):
        result: Fraction = _APPLY[expression.sign](
            evaluate(expression.left, values), evaluate(expression.right, values)
        )
        return result
    return Fraction(values[expression] if isinstance(expression, str) else expression)


def value_of(expression: Expression, values: Mapping[str, Decimal | Fraction]) -> Fraction | None:
    """The exact value, or None where there is none."""
    try:
        return evaluate(expression, values)
    except (KeyError, ZeroDivisionError):
        return None


def leaves(expression: Expression) -> Iterator[Token]:
    if isinstance(expression, Operation):
        yield from leaves(expression.left)
        yield from leaves(expression.right)
    else:
        yield expression


def names(expression: Expression) -> list[str]:
    """The names used, in order of first use."""
    return list(dict.fromkeys(leaf for leaf in leaves(expression) if isinstance(leaf, str)))


def substitute(expression: Expression, replacements: Mapping[str, Expression]) -> Expression:
    if isinstance(expression, Operation):
        sign, left, right = expression
        return Operation(sign, substitute(left, replacements), substitute(right, replacements))
    return replacements.get(expression, expression) if isinstance(expression, str) else expression


def show(expression: Expression, at_least: int = 0) -> str:
    """The inverse of `parse`, with no more brackets than are needed."""
    if not isinstance(expression, Operation):
        return expression if isinstance(expression, str) else format(expression, "f")
    precedence = _PRECEDENCE[expression.sign]
    text = show(expression.left, precedence) + expression.sign + show(expression.right, precedence + 1)
    return f"({text})" if precedence < at_least else text
