"""Facts from a passage's formulas and their legends: K, the price rule, the lot rule, and the figures in them."""

import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from extractor.model import numbers
from extractor.model.record import TERMS
from extractor.notice.extract.chains import Chain, ChainReader, Figure, Item, K
from extractor.notice.extract.facts import Fact
from extractor.notice.extract.legend import SYMBOL, Entry, Legend, Meaning, meaning_of_phrase
from extractor.notice.extract.passage import Passage, Span
from extractor.notice.formula.expression import (
    Expression,
    FormulaError,
    Operation,
    Token,
    from_tokens,
    leaves,
    show,
    value_of,
)
from extractor.notice.rules.vocabulary import WORD

_SYMBOL_AT_END = re.compile(rf"(?<![\w'])({SYMBOL}) ?$")
_K_AT_END = re.compile(
    r"(?<![\w/×*])(?<![/×*] )(?<! x )\(?k\)?(?:_\w+)?\s?$|\b(?:coefficiente?|fattore)(?: di rettifica)?\s?$"
    r"|(?<![a-z] )\b(?:adjustment )?ratio\s?$"
)
# "500/K = 567": the formula stands before its first equals sign.
_HEADLESS = re.compile(rf"(?<![\w.,])(?:{numbers.FIGURE}|lot(?:to)?) ?(?:/|(?<= ): |:(?! )|[×*x] ?\(?1 ?/) ?k\)? ?$")
_FIGURE = re.compile(
    rf"(?<![\w.,])({numbers.FIGURE})(?![\w%°]| %"
    r"| (?:giorn|sedut|cifr|decimal|day|session|trading|(?:euro ?)?cent))"
)
_CLAUSE_START = re.compile(r".*(?:[\t;,:]|\. )\s*", re.DOTALL)
_MEANT_AS_A_FORMULA = re.compile(r" ?(?:$|\n|=|\[picture|[a-z]{1,3}(?:_\w+)? ?[-/×*+])")
# A line of a legend that explains two symbols at once.
_TWO_SYMBOLS = re.compile(r"(?:cum|ex)(?:,| ed?| and) [A-Z]_?(?:cum|ex)\b")
_LONGEST_HEAD = 70
_PRICES = ("strike", "futures_price", "price")
_LOTS = ("lot", "shares")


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
        # The sentences that have a formula, or a line of its legend.
        self.sentences = {passage.statement_at(entry.span.start) for entry in self._legend.entries}
        self.sentences.update(passage.statement_at(line.start()) for line in _TWO_SYMBOLS.finditer(passage.text))

    def symbols(self) -> int:
        """The tokens of the formulas' symbols, wherever they stand."""
        passage, tokens = self._passage, self._passage.tokens
        found = 0
        for index in tokens.indexes(tokens[WORD] & ~tokens.any_of(passage.grammar.words("filler"))):
            start, end = tokens.starts[index], tokens.ends[index]
            if self._legend.is_symbol(tokens.words[index], passage.text[start:end]):
                found |= tokens.bit(index)
        return found

    def read(self) -> Iterator[Fact]:
        in_legend = {offset for entry in self._legend.entries for offset in range(*entry.span)}
        position = 0
        for equals in re.finditer("=", self._passage.folded):
            at = equals.start()
            if at < position or at in in_legend or at in self._claimed:
                continue
            start = max(position, self._passage.statement_at(at).start, at - _LONGEST_HEAD)
            facts = list(self._equation(Span(start, at)))
            position = max([at, *(fact.span.end for fact in facts)])
            for fact in facts:
                self.sentences.update(map(self._passage.statement_at, (fact.span.start, fact.at, fact.span.end - 1)))
            yield from facts
        for entry in self._legend.entries:
            yield from self._legend_values(entry)

    def _equation(self, before: Span) -> Iterator[Fact]:
        """`before` ends at an equals sign."""
        text = self._passage.folded
        head: Meaning | None
        if headless := _HEADLESS.search(text, *before):
            start, head = headless.start(), Meaning("lot", "after")
        elif k_head := _K_AT_END.search(text, *before):
            start, head = k_head.start(), K
        else:
            clause = _CLAUSE_START.match(text, *before)
            start = clause.end() if clause else before.start
            head = self._head(Span(start, before.end))
        chain = self._chains.read(start if headless else before.end + 1, defines_k=head == K)
        origin = Fact("", None, "formula", self._passage, Span(start, max(chain.end, before.end + 1)), before.end)
        is_compound = len(chain.steps) > 1 or len(chain.steps[0]) > 1
        try:
            if head == K:
                yield from self._coefficient(chain, origin)
            elif chain.uses(K) or (is_compound and head and head.side == "after" and _is_adjusted(head)):
                yield from self._adjustment(head, chain, origin)
            elif is_compound and head and _name_in_k(head):
                yield from self._definition(head, chain, origin)
        except FormulaError as fault:
            yield origin.recast("formula.unreadable", str(fault))
        else:
            if head == K or chain.uses(K):
                yield from (origin.recast("formula.repaired", repair) for repair in dict.fromkeys(chain.repairs))

    def _head(self, span: Span) -> Meaning | None:
        text = self._passage.folded
        symbol = _SYMBOL_AT_END.search(text, *span)
        known = symbol and self._legend.meaning(symbol[1], span.start)
        return known or meaning_of_phrase(text[span.start : span.end], self._passage.grammar)

    def _coefficient(self, chain: Chain, origin: Fact) -> Iterator[Fact]:
        # "K = the adjustment coefficient" is a line of a legend.
        if chain.steps[0] or _MEANT_AS_A_FORMULA.match(self._passage.folded, origin.at + 1):
            yield origin.recast("k.steps", Steps(self._expressions(chain, _name_in_k, numbers.read_factor)))

    def _definition(self, head: Meaning, chain: Chain, origin: Fact) -> Iterator[Fact]:
        """A formula for one of K's inputs, such as the price ex rights. K does not depend on our reading it."""
        try:
            steps = self._expressions(chain, _name_in_k, numbers.read_decimal)
        except FormulaError:
            return
        if isinstance(steps[-1], Decimal):
            yield origin.recast(f"terms.{_name_in_k(head)}", steps[-1])

    def _adjustment(self, head: Meaning | None, chain: Chain, origin: Fact) -> Iterator[Fact]:
        """`E_ex = E_cum × K` or `A_ex = 100 × 1/K = 10`."""
        operand = next((item for item in chain.steps[0] if isinstance(item, Meaning) and item != K), None)
        quantity = self._adjusted_quantity(head, operand, origin)
        if quantity is None:  # such as the dividends under a dividend future
            return
        is_lot = quantity in _LOTS
        steps = self._expressions(chain, _name_in_rule, _read_lot_figure if is_lot else numbers.read_decimal)
        printed_k = None if is_lot or chain.uses(K) else _factor_of(steps[0])
        if printed_k is not None:
            yield origin.recast("k.value", printed_k)
        rule = _rule_of(steps[0]) if printed_k is None else "times K"
        if (operand and operand.side == "after") or (head and head.side == "before"):
            rule = "turned round, the old figure from the new"
        elif operand and operand.quantity in (_PRICES if is_lot else _LOTS):
            rule = "made from another quantity"
        if not is_lot:
            yield origin.recast("price_rule", rule)
            yield origin.recast("caption", quantity)
            return
        if chain.uses(K):
            yield origin.recast("lot_rule", rule)
        yield origin.recast("lot.steps", Steps(steps))
        for old in (_old_figure(step) for step in steps if not isinstance(step, Decimal)):
            if isinstance(old, Decimal) and old == int(old):
                yield origin.recast("lot.before", int(old))
        if isinstance(steps[-1], Decimal) and steps[-1] == int(steps[-1]):
            yield origin.recast("lot.after", int(steps[-1]))

    def _adjusted_quantity(self, head: Meaning | None, operand: Meaning | None, origin: Fact) -> str | None:
        """By the formula's own terms, else by the label above it; a bare figure over K is a lot."""
        text, grammar = self._passage.folded, self._passage.grammar
        labelled = (meaning_of_phrase(text[start:end], grammar) for start, end in origin.statement.context)
        for meaning in (head, operand, *labelled):
            if meaning and meaning.quantity in (*_PRICES, *_LOTS):
                return meaning.quantity
            if meaning and meaning.quantity == "dividend" and meaning in (head, operand):
                return None
        if operand is not None:
            raise FormulaError("nothing says whether it adjusts the price or the lot")
        return "lot"

    def _expressions(
        self, chain: Chain, name_of: Callable[[Meaning], str | None], read: Callable[[str], Decimal | None]
    ) -> tuple[Expression, ...]:
        def token(item: Item) -> Token:
            if isinstance(item, str):
                return item
            if isinstance(item, Meaning):
                if name := name_of(item):
                    return name
                raise FormulaError("nothing says what one of its symbols stands for")
            if (value := read(item.text)) is None:
                raise FormulaError(f"{item.text} is no number")
            return value / 100 if item.percent else value

        if chain.broken:
            raise FormulaError("a term is missing or not understood")
        if any(step[at] == "/" == step[at + 2] for step in chain.steps for at in range(len(step) - 2)):
            raise FormulaError("it divides by a fraction, or twice over")
        steps = tuple(from_tokens(map(token, step)) for step in chain.steps)
        self._claimed.update(item.start for step in chain.steps for item in step if isinstance(item, Figure))
        return steps

    def _legend_values(self, entry: Entry) -> Iterator[Fact]:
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


def _is_adjusted(head: Meaning) -> bool:
    """Whether it is a figure of the contract. A bare price ex is the share's, and an input of K."""
    return head.quantity in ("strike", "futures_price", *_LOTS)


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


def _factor_of(step: Expression) -> Decimal | None:
    """A price rule may have K's value in place of its letter."""
    is_product = isinstance(step, Operation) and step.sign == "*" and "old" in step and len(list(leaves(step))) == 2
    return next((leaf for leaf in leaves(step) if isinstance(leaf, Decimal)), None) if is_product else None


def _old_figure(step: Expression) -> Token | None:
    return next((leaf for leaf in leaves(step) if leaf not in ("k", 1)), None)


def _rule_of(step: Expression) -> str:
    """What a formula does to the old figure, found by trying it: the same for `lot/K` and `lot × 1/K`."""
    figure = _old_figure(step) or Decimal(1)
    old = Fraction(figure) if isinstance(figure, Decimal) else Fraction(1009)
    trials = (Fraction(7), Fraction(3, 11))
    results = [value_of(step, {"old": old, "k": k}) for k in trials]
    if results == [old * k for k in trials]:
        return "times K"
    if results == [old / k for k in trials]:
        return "over K"
    return "unchanged" if results == [old, old] else show(step)
