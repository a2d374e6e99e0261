"""Facts from a passage's formulas and their legends: K, the price rule, the lot rule, and the figures in them."""

import re
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from extractor.extract.chains import Chain, ChainReader, Figure, Item, K
from extractor.extract.facts import Fact
from extractor.extract.legend import SYMBOL, Entry, Legend, Meaning, meaning_of_phrase
from extractor.extract.passage import Passage, Span
from extractor.formula.expression import Expression, FormulaError, Token, from_tokens, leaves, show, value_of
from extractor.grammar import numbers
from extractor.grammar.fields import TERMS

_SYMBOL_AT_END = re.compile(rf"(?<![\w'])({SYMBOL}) ?$")
_K_AT_END = re.compile(
    r"(?<![\w/×*])(?<![/×*] )(?<! x )\(?k\)?(?:_\w+)? ?$|\b(?:coefficiente?|fattore)(?: di rettifica)? ?$"
)
_HEADLESS = re.compile(rf"(?<![\w.,])(?:{numbers.FIGURE}|lot(?:to)?) ?(?:/|(?<= ): |:(?! )|[×*x] ?\(?1 ?/) ?k\)? ?$")
_FIGURE = re.compile(rf"(?<![\w.,])({numbers.FIGURE})(?![\w%°]| %| (?:giorn|sedut|cifr|decimal|day|session|trading))")
_CLAUSE_START = re.compile(r".*(?:[\t;,:]|\. )|\s*", re.DOTALL)
_LONGEST_HEAD = 70
_PRICES = ("strike", "futures_price", "price")


class Steps(NamedTuple):
    """The expressions that a formula sets equal to each other."""

    steps: tuple[Expression, ...]

    def __str__(self) -> str:
        return " = ".join(map(show, self.steps))


class EquationReader:
    """Adds the offsets of the figures that it reads to `claimed`."""

    def __init__(self, passage: Passage, claimed: set[int]) -> None:
        self._passage = passage
        self._claimed = claimed
        self._legend = Legend(passage)
        self._chains = ChainReader(passage, self._legend)

    def read(self) -> Iterator[Fact]:
        text = self._passage.folded
        in_legend = {offset for entry in self._legend.entries for offset in range(*entry.span)}
        position = 0
        for equals in re.finditer("=", text):
            at = equals.start()
            statement = self._passage.statement_at(at)
            if at < position or at in in_legend or at in self._claimed:
                continue
            start = max(position, statement.start, at - _LONGEST_HEAD)
            facts = list(self._equation(Span(start, at)))
            position = max([at, *(fact.span.end for fact in facts)])
            yield from facts
        for entry in self._legend.entries:
            yield from self._legend_value(entry)

    def _equation(self, before: Span) -> Iterator[Fact]:
        text = self._passage.folded
        headless = _HEADLESS.search(text, *before)
        k_head = None if headless else _K_AT_END.search(text, *before)
        start = (headless or k_head or _CLAUSE_START.match(text, *before)).span()[not (headless or k_head)]  # type: ignore[union-attr]
        head = K if k_head else Meaning("lot", "after") if headless else self._head(Span(start, before.end))
        chain = self._chains.read(start if headless else before.end + 1, defines_k=head == K)
        origin = Fact("", None, "formula", self._passage, Span(start, max(chain.end, before.end + 1)), before.end)
        if head == K:
            yield from self._coefficient(chain, origin)
        elif chain.uses(K) or (
            head
            and head.quantity in ("lot", "shares", *_PRICES)
            and head.side == "after"
            and not self._is_ex_price(head, chain)
        ):
            yield from self._adjustment(head, chain, origin)
        elif head and chain.steps[0] and len(chain.steps) + len(chain.steps[0]) > 2:
            yield from self._definition(head, chain, origin)

    @staticmethod
    def _is_ex_price(head: Meaning, chain: Chain) -> bool:
        return (
            head.quantity == "price"
            or (len(chain.steps) == 1 and len(chain.steps[0]) < 2 and not chain.broken)
            or not chain.steps[0]
        )

    def _head(self, span: Span) -> Meaning | None:
        text = self._passage.folded
        symbol = _SYMBOL_AT_END.search(text, *span)
        known = symbol and self._legend.meaning(symbol[1], span.start)
        return known or meaning_of_phrase(text[span.start : span.end], self._passage.grammar)

    def _coefficient(self, chain: Chain, origin: Fact) -> Iterator[Fact]:
        if not chain.steps[0] and not re.match(
            r" ?(?:$|\n|=|\[picture|[a-z]{1,3}(?:_\w+)? ?[-/×*+])", self._passage.folded[origin.at + 1 :][:20]
        ):
            return  # "K = the adjustment coefficient" is a line of a legend
        steps = self._expressions(chain, _name_in_k, numbers.read_factor)
        if isinstance(steps, str):
            yield origin.recast("formula.unreadable", steps)
            return
        yield origin.recast("k.steps", Steps(steps))
        yield from (origin.recast("formula.repaired", repair) for repair in dict.fromkeys(chain.repairs))

    def _definition(self, head: Meaning, chain: Chain, origin: Fact) -> Iterator[Fact]:
        """A formula for one of K's inputs, such as the price ex rights."""
        name, steps = _name_in_k(head), self._expressions(chain, _name_in_k, numbers.read_decimal)
        if name in TERMS and not isinstance(steps, str):
            yield origin.recast(f"definition.{name}", Steps(steps))
            if isinstance(steps[-1], Decimal):
                yield origin.recast(f"terms.{name}", steps[-1])

    def _adjustment(self, head: Meaning | None, chain: Chain, origin: Fact) -> Iterator[Fact]:
        """`E_ex = E_cum × K` or `A_ex = 100 × 1/K = 10`."""
        operand = next((item for item in chain.steps[0] if isinstance(item, Meaning) and item != K), None)
        subject = head or operand or Meaning("lot")
        is_lot = subject.quantity not in _PRICES
        steps = self._expressions(chain, _name_in_rule, _read_lot_figure if is_lot else numbers.read_decimal)
        if isinstance(steps, str):
            yield origin.recast("formula.unreadable", steps)
            return
        yield from (origin.recast("formula.repaired", repair) for repair in dict.fromkeys(chain.repairs))
        if (
            (operand
            and (operand.side == "after" or (operand.quantity in _PRICES) == is_lot))
            or (head and head.side == "before")
        ):
            rule = f"{'another quantity' if operand and operand.side != 'after' and subject.side != 'before' else 'old and new swapped'}: {show(steps[0])}"
        else:
            rule = _rule_of(steps[0])
        if not is_lot:
            yield origin.recast("price_rule", rule)
            yield origin.recast("caption", subject.quantity)
            return
        first = next((leaf for leaf in leaves(steps[0]) if leaf != "k" and leaf != 1), None)
        if chain.uses(K):
            yield origin.recast("lot_rule", rule)
        yield origin.recast("lot.steps", Steps(steps))
        figures = [first, *(next(leaves(step)) for step in steps[1:] if not isinstance(step, Decimal))]
        yield from (
            origin.recast("lot.before", int(old)) for old in figures if isinstance(old, Decimal) and old == int(old)
        )
        if isinstance(steps[-1], Decimal) and steps[-1] == int(steps[-1]):
            yield origin.recast("lot.after", int(steps[-1]))

    def _expressions(self, chain: Chain, name_of: Any, read: Any) -> tuple[Expression, ...] | str:
        """The steps as expressions, or what is wrong with them."""
        if chain.broken:
            return "a term is missing or not understood"
        try:
            return tuple(from_tokens([self._token(item, name_of, read) for item in step]) for step in chain.steps)
        except FormulaError as fault:
            return str(fault)

    def _token(self, item: Item, name_of: Any, read: Any) -> Token:
        if isinstance(item, str):
            return item
        value: Token | None = read(item.text) if isinstance(item, Figure) else name_of(item)
        if value is None:
            raise FormulaError(f"{item[0].replace('_', ' ')} cannot be read there")
        if isinstance(item, Figure):
            self._claimed.add(item.start)
            return Decimal(value) / 100 if item.percent else value
        return value

    def _legend_value(self, entry: Entry) -> Iterator[Fact]:
        """`D = dividendo straordinario, pari a 0,50 euro` or `A = 1000`."""
        figures = list(_FIGURE.finditer(self._passage.folded, *entry.description))
        meaning = entry.meaning
        is_lot = meaning.quantity == "lot" or (meaning.quantity == "shares" and entry.key[0] in "al")
        name = _name_in_k(meaning)
        # Each kind of contract may have its own lot; any other symbol has one value.
        if not is_lot and (name is None or len(figures) > 1):
            return
        for figure in figures:
            value = numbers.read_whole(figure[1]) if is_lot else numbers.read_factor(figure[1])
            if value is not None:
                self._claimed.add(figure.start())
                field = f"lot.{meaning.side or 'before'}" if is_lot else f"terms.{name}"
                yield Fact(field, value, "legend", self._passage, entry.span, figure.start())


def _name_in_k(meaning: Meaning) -> str | None:
    if meaning.quantity in TERMS:
        return meaning.quantity
    names = {"shares": ("old_shares", "new_shares"), "price": ("price_cum", "price_ex")}.get(meaning.quantity)
    if names is None or (meaning.side is None and meaning.quantity == "shares"):
        return None
    return names[meaning.side == "after"]


def _name_in_rule(meaning: Meaning) -> str:
    return "k" if meaning == K else "old"


def _read_lot_figure(text: str) -> Decimal | None:
    whole = numbers.read_whole(text)
    return Decimal(whole) if whole is not None else numbers.read_decimal(text)


def _rule_of(step: Expression) -> str:
    """What a formula does to the old figure, found by trying it: the same for `lot/K` and `lot × 1/K`."""
    base = next((leaf for leaf in leaves(step) if leaf != "k" and leaf != 1), Decimal(1))
    old = Fraction(base) if isinstance(base, Decimal) else Fraction(1009)
    results = [value_of(step, {"old": old, "k": k}) for k in (Fraction(7), Fraction(3, 11))]
    if results == [old * 7, old * Fraction(3, 11)]:
        return "times K"
    if results == [old / 7, old / Fraction(3, 11)]:
        return "over K"
    return "unchanged" if results == [old, old] else show(step)
