"""Reads `a = b = c` out of running text, where nothing marks the end of a formula and a fraction's bar may be lost."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from extractor.model import limits
from extractor.model.numbers import FIGURE, UNSPACED_FIGURE
from extractor.notice.extract.legend import SYMBOL, Legend, Meaning, meaning_of_phrase
from extractor.notice.extract.passage import Passage

K = Meaning("k")
_SIGNS = {"×": "*", "·": "*", "x": "*", ":": "/", "[": "(", "]": ")"}
_SIGN = re.compile(r"[-+×*·/()\[\]=]|x(?![a-z_])|(?<=[ 0-9]):(?= ?[0-9k])|(?<= ):(?= (?:[a-z]_?\w{0,3} ?[=,]|\())")
_COLON_BEFORE_A_VALUE = re.compile(r"(?<=[a-z)]):(?= [0-9]+[.,][0-9]+)")
_SYMBOL = re.compile(SYMBOL)
_MONEY = r"(?:€|euro?\b)"
_SPACED = re.compile(rf"(?:{_MONEY} ?|n\. ?)?({FIGURE})( ?%| ?{_MONEY})?")
_UNSPACED = re.compile(rf"(?:{_MONEY} ?)?({UNSPACED_FIGURE})( ?%| ?{_MONEY})?")
_PHRASE = re.compile(
    r"(?:n[or]?[.°] ?|p\. ?)?[a-z\"]+(?:(?:[ '_]|(?<=\bex)-|(?<=\bcum)-|(?<=pre)-|(?<=post)-)(?!x |k\b)[a-z\"]+){0,11}"
)
_PHRASE_END = re.compile(r" (?:dove|where|con|with|arrotondat\w+|rounded|che|which|ed?|and)\b")
_ONE_AS_A_LETTER = re.compile(r"[il](?= ?/ ?k\b| k\b)")


class Figure(NamedTuple):
    """A number as printed: how it reads depends on the formula that it is in."""

    text: str
    start: int
    percent: bool = False


Term = Meaning | Figure
Item = Term | str


@dataclass
class Chain:
    """The steps after the first equals sign. `broken` says that a term is missing or not understood."""

    steps: list[list[Item]] = field(default_factory=lambda: [[]])
    end: int = 0
    repairs: list[str] = field(default_factory=list)
    broken: bool = False

    def uses(self, meaning: Meaning) -> bool:
        return any(meaning in step for step in self.steps)


class ChainReader:
    """Reads the chains of one passage."""

    def __init__(self, passage: Passage, legend: Legend) -> None:
        self._passage = passage
        self._text = passage.folded
        self._legend = legend

    def read(self, start: int, defines_k: bool) -> Chain:
        chain = Chain(end=start)
        step = chain.steps[0]
        barless: list[list[Item]] = []
        wants_term = True
        for _ in range(limits.MAX_FORMULA_TOKENS):
            at, new_line = self._skip(chain.end)
            item, end = self._item(at, defines_k, chain)
            if isinstance(item, str):
                if not self._takes_sign(item, step, wants_term, new_line, end, defines_k):
                    break
                if item == "=":
                    chain.steps.append(step := [])
                else:
                    step.append(item)
                wants_term = item != ")"
            elif item is None or at in self._legend.starts:
                break
            elif wants_term:
                step.append(item)
                wants_term = False
            else:
                top = self._numerator_of(item, end, chain, defines_k)
                if top is None:
                    break
                top[:] = ["(", *top, ")", "/", "(", item] if defines_k else [*top, "/", item]
                barless += [step := top] if defines_k else []
                chain.repairs.append("a lost fraction bar was put back")
            chain.end = end
        else:
            wants_term = True
        for top in barless:
            top.append(")")
        chain.broken = wants_term
        return chain

    def _skip(self, at: int) -> tuple[int, bool]:
        start = at
        while self._text[at : at + 1] in (" ", "\n") and at < len(self._text):
            at += 1
        return at, "\n" in self._text[start:at]

    def _takes_sign(self, sign: str, step: list[Item], wants_term: bool, new_line: bool, end: int, k: bool) -> bool:
        if wants_term or sign == "(":
            return wants_term and sign == "("
        if sign == ")":
            return step.count("(") > step.count(")")
        if new_line and sign != "=":
            return False
        if sign in "-*" and not (sign == "*" and self._text[end - 1] != "*"):
            # A dash before ordinary words is punctuation, and a lone asterisk a footnote's.
            following, _ = self._item(self._skip(end)[0], k, Chain())
            return following is not None and (not isinstance(following, str) or following == "(")
        return True

    def _item(self, at: int, defines_k: bool, chain: Chain) -> tuple[Item | None, int]:
        text = self._text
        if defines_k and _COLON_BEFORE_A_VALUE.match(text, at):
            return "=", at + 1
        if sign := _SIGN.match(text, at):
            return _SIGNS.get(sign[0], sign[0]), sign.end()
        if figure := (_UNSPACED if defines_k else _SPACED).match(text, at):
            return Figure(figure[1], figure.start(1), "%" in (figure[2] or "")), figure.end()
        if _ONE_AS_A_LETTER.match(text, at):
            chain.repairs.append(f"the letter {self._passage.text[at]} was read as 1")
            return Figure("1", at), at + 1
        if symbol := _SYMBOL.match(text, at):
            if symbol[0] == "k":
                return K, symbol.end()
            is_word = self._passage.text[at : symbol.end()].islower() and len(symbol[0]) < 3
            is_word = is_word or text.startswith(("p. last", "p.last"), at)
            if not is_word and (meaning := self._legend.meaning(symbol[0], at)):
                return meaning, symbol.end()
            if (
                re.fullmatch(r"[A-Z](?:_\w+|[0-9'])?", self._passage.text[at : symbol.end()])
                and not defines_k
                and re.match(r" ?[×*·/x]", text[symbol.end() : symbol.end() + 2])
            ):
                return Meaning("unknown"), symbol.end()
        return self._phrase(at)

    def _phrase(self, at: int) -> tuple[Item | None, int]:
        match = _PHRASE.match(self._text, at)
        if match is None:
            return None, at
        phrase = _PHRASE_END.split(match[0], maxsplit=1)[0]
        words = phrase.split(" ")
        # Without its bar a fraction of phrases runs on: "numero di ... numero di ...", "old shares new shares".
        if words[0] in words[2:]:
            words = words[: words.index(words[0], 2)]
        elif len(words) > 3 and len(words) % 2 == 0 and words[len(words) // 2 - 1] == words[-1]:
            words = words[: len(words) // 2]
        phrase = " ".join(words)
        if re.fullmatch(r"(?:coefficiente?|fattore|factor)(?: di rettifica)?", phrase):
            return K, at + len(phrase) + 2 * self._text.startswith(" k", at + len(phrase))
        return meaning_of_phrase(phrase, self._passage.grammar), at + len(phrase)

    def _numerator_of(self, term: Term, end: int, chain: Chain, defines_k: bool) -> list[Item] | None:
        """The step that `term` is the denominator of, where it follows another term with no sign between them."""
        first, last = chain.steps[0], chain.steps[-1]
        if not defines_k:
            if term != K or chain.uses(K) or (self._text.startswith(("=", " ="), end) and len(chain.steps) > 1):
                return None
            return first if (len(first) == 1 and first is last) or _ends_times_one(first) else None
        if isinstance(term, Meaning):
            named = any(isinstance(item, Meaning) for item in first)
            return first if term != K and named and "/" not in first else None
        if "/" in last or any(isinstance(item, Meaning) for item in last):
            return None
        return last if self._text.startswith("=", self._skip(end)[0]) else None


def _ends_times_one(step: list[Item]) -> bool:
    return len(step) > 2 and step[-2] == "*" and isinstance(step[-1], Figure) and step[-1].text == "1"
