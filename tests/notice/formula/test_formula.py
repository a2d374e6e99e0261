from decimal import Decimal
from fractions import Fraction

import pytest

from extractor.notice.formula.compare import bind, equivalent
from extractor.notice.formula.expression import FormulaError, evaluate, parse, show


def test_arithmetic_is_exact_and_ordered():
    assert evaluate(parse("1/3*3 - 0.1 - 0.2 + a/(2+2)"), {"a": Decimal(1)}) == Fraction(95, 100)


@pytest.mark.parametrize("text", ["a-(b-c)", "a/(b*c)", "(a+b)/c", "a*b+c"])
def test_prints_as_it_was_parsed(text):
    assert show(parse(text)) == text


@pytest.mark.parametrize(
    "text", ["", "a +", "(a", "a b", "a ** b", "__import__('os')", "(" * 30 + "a" + ")" * 30, "a+" * 200 + "a"]
)
def test_no_formula(text):
    with pytest.raises(FormulaError):
        parse(text)


@pytest.mark.parametrize(
    ("first", "second", "same"),
    [
        ("(p-d)/p", "1-d/p", True),
        ("lot*1/k", "lot/k", True),
        ("lot*k", "lot/k", False),
        ("a/b", "b/a", False),
        ("1/0", "2/0", False),
    ],
)
def test_equivalence(first, second, same):
    assert equivalent(parse(first), parse(second)) is same


def test_figures_take_the_names_where_the_shape_fits():
    assert bind(parse("1/ratio"), parse("1/1.25")) == [("ratio", Decimal("1.25"))]
    assert bind(parse("1/ratio"), parse("4/5")) is None
