"""What a formula's symbols and phrases stand for: by the notice's legend, else by custom."""

import re
from functools import cache
from typing import NamedTuple

from extractor.notice.extract.passage import Passage, Span
from extractor.notice.rules.grammar import Grammar

SYMBOL = (
    r"[a-z][a-z0-9]{0,9}(?:_[a-z0-9_]{1,24}| (?:ex|cum)\b(?![ -]?[a-z]{3})| ?\((?:ex|cum)\)|(?<![a-z]{2})'(?![a-z]))?"
    r"(?![\w'])"
)
# A symbol as it is printed, which tells it from a short word.
_AS_PRINTED = re.compile(r"[A-Z]{1,3}[0-9']?|[A-Za-z]{1,4}_\w+|[A-Z][a-z]{1,7}|[A-Z](?i: ?\(?(?:ex|cum)\)?)")
_IS = r"(?:e|is|being|indica|rappresenta|denotes|represents|stands for|means|pari a|equal to|equals)"
_ENTRY = re.compile(
    rf"(?<![\w'/×*+])(?<![×*/+=] )(?P<symbol>{SYMBOL})"
    rf"(?: ?= ?|: | - (?=[a-z]{{4,}} [a-z])|,? {_IS} (?=[a-z0-9])"
    r"| (?=l'|il |the |azioni|numero|prezzo|dividendo|shares))"
)
_MAY_OPEN_A_SYMBOL = re.compile(r"[A-Z](?<![\w'].)(?![A-Z]{3}|[a-z]{8})|\b[a-z]{1,4}_")
_FORMULA_AHEAD = re.compile(
    r"(?:[^\n;,:=]|,[0-9]){0,60}?(?:[×*/+]| x [k1(]| - [a-z]{1,2}(?:_\w+)?(?![\w' ]{3}))"
    r"|[^\n;,:=]{0,30} k\b(?! =| si | is )"
)
_BESIDE_A_SIGN = re.compile(rf"(?<![\w'])({SYMBOL})(?= ?[=×*/+]| - )|(?<=[=×*/+]) ?\(?({SYMBOL})|(?<= - )({SYMBOL})\)")
# In "K = V N = 20", N is the denominator of a fraction that has lost its bar.
_LONE_NUMERATOR = re.compile(rf"\bk ?= ?{SYMBOL} (?:: )?$")
_LISTED_BEFORE = re.compile(rf"(?:[\n\t(]|[•:] |dove |where )({SYMBOL})(?:,| e| and) $")
_PLAIN_WORDS = {"il", "la", "le", "lo", "i", "in", "on", "at", "se", "si", "it", "as", "di", "no", "x", "y", "z", "k"}
_BOTH_SIDES = re.compile(
    r"\b(?:ante|pre|prima|cum|vecchi[aeo]|before|old)-?(?: e | ed | and |/)(?:post|dopo|ex|nuov[aeo]|after|new)\b"
)
_NOT_PART_OF_A_KEY = str.maketrans("", "", " _()")
_SUFFIX = re.compile(r"([a-z])(?:(?P<after>ex|post|new|nuov[ao]|dopo|adj|rett|')|cum|ante|pre|old|vecchi[ao]|prima)")


class Meaning(NamedTuple):
    """What is measured, and whether before or after the adjustment."""

    quantity: str
    side: str | None = None


class Entry(NamedTuple):
    """One line of a legend."""

    key: str
    meaning: Meaning
    span: Span
    description: Span


class Legend:
    """A passage's legend entries. A symbol may be defined twice, for options and for futures."""

    def __init__(self, passage: Passage) -> None:
        self._grammar = passage.grammar
        self._used = _used_in_formulas(passage)
        self.entries = _entries(passage, self._used) if self._used else []
        self.starts = {entry.span.start for entry in self.entries}
        self._by_key: dict[str, list[Entry]] = {}
        for entry in self.entries:
            self._by_key.setdefault(entry.key, []).append(entry)

    def meaning(self, symbol: str, offset: int) -> Meaning | None:
        """By the first entry after `offset`, as a legend follows its formula; else the last before; else custom."""
        key = _key(symbol)
        if entries := self._by_key.get(key):
            return next((entry for entry in entries if entry.span.start >= offset), entries[-1]).meaning
        return _customary(key, self._grammar)

    def is_symbol(self, folded: str, printed: str) -> bool:
        """Whether a word is one of the formulas' symbols."""
        key = _key(folded)
        is_known = key in self._by_key or (bool(self._used) and key in _customs(self._grammar)) or "_" in folded
        return is_known and (key in self._used or not printed.islower()) and self.meaning(folded, 0) is not None


def meaning_of_phrase(phrase: str, grammar: Grammar) -> Meaning | None:
    phrase = phrase.replace("_", " ")
    quantity = grammar.look_up("quantity", phrase)
    return Meaning(quantity, grammar.look_up("side", phrase)) if quantity else None


def _key(symbol: str) -> str:
    return symbol.translate(_NOT_PART_OF_A_KEY)


@cache
def _customs(grammar: Grammar) -> dict[str, Meaning]:
    """The grammar lists symbols as `key=quantity` or `key=quantity/side`."""
    pairs = (custom.partition("=") for custom in grammar.lists["symbols"])
    return {key: Meaning(*meaning.split("/")) for key, _, meaning in pairs}


def _customary(key: str, grammar: Grammar) -> Meaning | None:
    """A letter with a suffix, such as `N_post` or `E'`, is the letter's quantity on the suffix's side."""
    customs = _customs(grammar)
    if key not in customs and (suffixed := _SUFFIX.fullmatch(key)):
        letter = customs.get(suffixed[1], Meaning("unknown"))
        return Meaning(letter.quantity, "after" if suffixed["after"] else "before")
    return customs.get(key)


def _used_in_formulas(passage: Passage) -> set[str]:
    folded = passage.folded
    return {
        _key(symbol)
        for statement in passage.statements
        if "=" in statement.sentence.text
        for found in _BESIDE_A_SIGN.findall(folded, statement.start, statement.end)
        for symbol in found
    }


def _entries(passage: Passage, used: set[str]) -> list[Entry]:
    folded = passage.folded
    heads: list[re.Match[str]] = []
    for capital in _MAY_OPEN_A_SYMBOL.finditer(passage.text):
        head = _ENTRY.match(folded, capital.start())
        if not head or _key(head["symbol"]) not in used or (heads and heads[-1].end() > head.start()):
            continue
        if _is_symbol(head, passage) and not _LONE_NUMERATOR.search(folded, max(0, head.start() - 20), head.start()):
            heads.append(head)
    entries = []
    for head, following in zip(heads, [*heads[1:], None], strict=False):
        end = min(passage.statement_at(head.start()).end, following.start() if following else len(folded))
        description = re.split(r"; |\t|\bk ?=", folded[head.end() : end], maxsplit=1)[0]
        lists_symbols = head[0].endswith(" e ") and _key(description.partition(" ")[0]) in used  # "P_ex e P_cum sono"
        if lists_symbols or ("=" in head[0] and _FORMULA_AHEAD.match(description)):
            continue
        key = _key(head["symbol"])
        fellow = _LISTED_BEFORE.search(folded, max(0, head.start() - 20), head.start())
        is_shared = bool(fellow and _key(fellow[1]) in used and _customary(_key(fellow[1]), passage.grammar))
        if meaning := _meaning(key, description, is_shared, passage.grammar):
            end = head.end() + len(description)
            entries.append(Entry(key, meaning, Span(head.start(), end), Span(head.end(), end)))
    return entries


def _is_symbol(head: re.Match[str], passage: Passage) -> bool:
    symbol = head["symbol"]
    if symbol in _PLAIN_WORDS or not _AS_PRINTED.fullmatch(passage.text, *head.span("symbol")):
        return False
    if len(symbol) > 2 and passage.text[head.start() + 1 : head.end("symbol")].islower() and symbol.isalpha():
        # "Pcum" is a symbol; "Lotto" or "Old" is a word.
        is_defined = "=" in head[0] and not meaning_of_phrase(symbol, passage.grammar)
        return is_defined or _customary(symbol, passage.grammar) is not None
    return symbol not in ("a", "e", "o") or head[0][1:] != " "


def _meaning(key: str, description: str, is_shared: bool, grammar: Grammar) -> Meaning | None:
    custom = _customary(key, grammar)
    # The first clause says what the symbol is; what follows may speak of other things.
    clause = re.split(r", |\. ", description, maxsplit=1)[0]
    stated = meaning_of_phrase(clause, grammar) or meaning_of_phrase(description, grammar)
    if custom and re.match(r"(?:€|euro?|n\.)? ?[0-9]", description):
        return custom
    if stated is None:
        return None
    if is_shared or _BOTH_SIDES.search(description):  # "E_cum, E_ex: the price before and after"
        stated = stated._replace(side=None)
    return stated._replace(side=custom.side) if stated.side is None and custom else stated
