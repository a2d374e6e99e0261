"""What a formula's symbols and phrases stand for: by the notice's legend, else by custom."""

import re
from typing import NamedTuple

from extractor.extract.passage import Passage, Span
from extractor.grammar.rules import Grammar

SYMBOL = r"[a-z][a-z0-9]{0,9}(?:_[a-z0-9_]{1,24}| (?:ex|cum)\b(?![ -]?[a-z]{3})| ?\((?:ex|cum)\))?(?![\w'])"
_ENTRY = re.compile(
    rf"(?<![\w'/×*+])(?<![×*/+=] )(?P<symbol>{SYMBOL})"
    r"(?: ?= ?|: | - (?=[a-z]{4,} [a-z])|,? (?:e|is|being|indica|rappresenta|denotes|represents|stands for|means|pari a|equal to|equals) (?=[a-z0-9])| (?=l'|il |the ))"
)
_SYMBOL_AS_PRINTED = re.compile(
    r"[A-Z]{1,3}[0-9]?|[A-Za-z]{1,4}_\w+|[A-Z][a-z]?(?i: ?\(?(?:ex|cum)\)?|ord|str\w*|ext\w*|spec\w*|sott\w*|sub\w*|old|new)?"
)
_FORMULA_AHEAD = re.compile(
    r"(?:[^\n;,:=]|,[0-9]){0,60}?(?:[×*/+]| x [k1(]| - [a-z]{1,2}(?:_\w+)?(?![\w' ]{3}))|[^\n;,:=]{0,30} k\b(?! =)"
)
_PLAIN_WORDS = {"il", "la", "le", "lo", "i", "in", "on", "at", "se", "si", "it", "as", "di", "no", "x", "y", "z", "k"}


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


def symbol_key(symbol: str) -> str:
    return re.sub(r"[ _()]", "", symbol)


def meaning_of_phrase(phrase: str, grammar: Grammar) -> Meaning | None:
    phrase = phrase.replace("_", " ")
    quantity = grammar.look_up("quantity", phrase)
    return Meaning(quantity, grammar.look_up("side", phrase)) if quantity else None


def customary_meaning(key: str, grammar: Grammar) -> Meaning | None:
    """The grammar lists symbols as `key=quantity` or `key=quantity/side`."""
    for custom in grammar.lists["symbols"]:
        symbol, _, meaning = custom.partition("=")
        if symbol == key:
            return Meaning(*meaning.split("/"))
    return None


class Legend:
    """A passage's legend entries. A symbol may be defined twice, for options and for futures."""

    def __init__(self, passage: Passage) -> None:
        self._grammar = passage.grammar
        self.entries = _entries(passage) if "=" in passage.folded else []
        self.starts = {entry.span.start for entry in self.entries}
        self._by_key: dict[str, list[Entry]] = {}
        for entry in self.entries:
            self._by_key.setdefault(entry.key, []).append(entry)

    def meaning(self, symbol: str, offset: int) -> Meaning | None:
        """By the first entry after `offset`, as a legend follows its formula; else the last before; else custom."""
        key = symbol_key(symbol)
        if entries := self._by_key.get(key):
            return next((entry for entry in entries if entry.span.start >= offset), entries[-1]).meaning
        return customary_meaning(key, self._grammar)


def _entries(passage: Passage) -> list[Entry]:
    folded = passage.folded
    used = set(map(symbol_key, re.findall(rf"(?<![\w'])({SYMBOL})(?= ?[-=×*/+)])|$^", folded)))
    used |= set(map(symbol_key, re.findall(rf"[-=×*/+(] ?({SYMBOL})", folded)))
    heads = [
        head
        for head in _ENTRY.finditer(folded)
        if _SYMBOL_AS_PRINTED.fullmatch(passage.text, *head.span("symbol"))
        and head["symbol"] not in _PLAIN_WORDS
        and ("=" in head[0] or (symbol_key(head["symbol"]) in used and head["symbol"] not in ("a", "e", "o")))
    ]
    entries = []
    for head, following in zip(heads, [*heads[1:], None], strict=False):
        end = min(passage.statement_at(head.start()).end, following.start() if following else len(folded))
        description = re.split(r"; |\t|\bk ?=", folded[head.end() : end], maxsplit=1)[0]
        if "=" in head[0] and _FORMULA_AHEAD.match(description):
            continue
        key = symbol_key(head["symbol"])
        if meaning := _meaning(key, description, passage.grammar):
            end = head.end() + len(description)
            entries.append(Entry(key, meaning, Span(head.start(), end), Span(head.end(), end)))
    return entries


def _meaning(key: str, description: str, grammar: Grammar) -> Meaning | None:
    custom = customary_meaning(key, grammar)
    # The first clause says what the symbol is; what follows may speak of other things.
    clause = re.split(r", |\. ", description, maxsplit=1)[0]
    stated = meaning_of_phrase(clause, grammar) or meaning_of_phrase(description, grammar)
    if stated is None:
        is_value = re.match(r"(?:€|euro?|n\.)? ?[0-9]", description)
        return custom if is_value else None
    if stated.side is None:
        suffix = "after" if key.endswith("ex") else "before" if key.endswith("cum") else None
        return stated._replace(side=suffix or (custom and custom.side))
    return stated
