"""Which words a pattern cannot match without, so that each rule is tried on a few sentences only.

A pattern has one or more ways to match. Each way is a set of clauses that must all hold, and a clause holds when a word
of the sentence contains one of its fragments. Whatever is not understood here needs nothing, which is always safe.
"""

import re
from collections import deque
from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

Clause = frozenset[str]
Way = frozenset[Clause]
# The ways to match a pattern, with each clause as its number in an Index.
Trigger = tuple[tuple[int, ...], ...]

_TOKEN = re.compile(
    r"\\x[0-9a-f]{2}|\\[pPN]\{[^}]*\}|\\.|\[\^?\]?(?:\\.|[^\]\\])*\]|\((?:\?(?:P?<\w+>|<?[=!]|[:>]|.))?"
    r"|(?:[*+?]|\{[0-9]*,?[0-9]*\})[?+]?|.",
    re.DOTALL,
)
# Letters, a digit, or the mark of a masked date, name or code.
WORD = re.compile(r"[a-z]+|[0-9\x01\x03-\x07€&=:%\t\"(]")
_ANY_DIGIT = frozenset("0123456789")
_NOTHING: list[Way] = [frozenset()]
_MOST_WAYS = 12
_MOST_CLAUSES = 5
_LONGEST_FRAGMENT = 14
_MOST_WORDS = 50_000


class _Item(NamedTuple):
    """A literal character, or what a class or a group needs."""

    literal: str | None
    ways: list[Way]


def ways_to_match(pattern: str) -> list[Way]:
    # Flags and fuzzy matching change what a letter matches.
    if re.search(r"\(\?[a-zA-Z-]+[:)]|\{[^}]*[eids]<?=?[0-9]*\}|\[:[a-z]+:\]", pattern):
        return _NOTHING
    return _alternatives(deque(_TOKEN.findall(pattern)))


def _alternatives(tokens: deque[str]) -> list[Way]:
    ways = _sequence(tokens)
    while tokens and tokens.popleft() == "|":
        ways = ways + _sequence(tokens)
    return _NOTHING if frozenset() in ways else list(dict.fromkeys(ways))


def _sequence(tokens: deque[str]) -> list[Way]:
    parts: list[list[Way]] = []
    run = ""
    while tokens and tokens[0] not in "|)":
        item = _item(tokens)
        repeat = tokens.popleft() if tokens and re.match(r"[*+?]|\{[0-9,]", tokens[0]) else ""
        is_optional = re.match(r"[*?]|\{0*[,}]", repeat) is not None
        run += "" if is_optional else item.literal or ""
        if repeat or item.literal is None:
            parts += [_literal(run), _NOTHING if is_optional else item.ways]
            run = ""
    ways = _literal(run)
    for part in parts:
        if len(ways) * len(part) > _MOST_WAYS:
            ways, part = (ways, _as_one(part)) if len(part) >= len(ways) else (_as_one(ways), part)
        ways = [first | second for first, second in product(ways, part)]
    return ways


def _item(tokens: deque[str]) -> _Item:
    token = tokens.popleft()
    if token[0] == "(":
        ways = _alternatives(tokens)
        is_required = token in ("(", "(?:", "(?>", "(?=", "(?<=") or token.endswith(">")
        return _Item(None, ways if is_required else _NOTHING)
    if token in ("[0-9]", "[1-9]", r"\d"):
        return _Item(None, [frozenset([_ANY_DIGIT])])
    if token.startswith("\\x"):
        return _Item(chr(int(token[2:], 16)), _NOTHING)
    if len(token) == 1 and token not in ".^$":
        return _Item(token, _NOTHING)
    return _Item({r"\t": "\t", r"\(": "("}.get(token), _NOTHING)


def _literal(run: str) -> list[Way]:
    return [
        frozenset(frozenset([word]) for word in WORD.findall(run) if len(word) > 1 or not word.isalpha() or word == "k")
    ]


def _as_one(ways: list[Way]) -> list[Way]:
    """One weaker way that holds whenever any of `ways` does: their best clauses joined, then their second best."""
    ranked = [sorted(way, key=_selectivity, reverse=True) for way in ways]
    if not all(ranked):
        return _NOTHING
    return [frozenset(frozenset().union(*(way[min(n, len(way) - 1)] for way in ranked)) for n in range(2))]


def _selectivity(clause: Clause) -> tuple[int, list[str]]:
    return min(len(fragment) if fragment.isalpha() else 3 for fragment in clause), sorted(clause)


class Index:
    """Numbers the clauses of all patterns, and finds the sentences in which each holds."""

    def __init__(self) -> None:
        self._numbers: dict[Clause, int] = {}
        self._by_fragment: dict[str, list[int]] = {}
        self._by_word: dict[str, tuple[int, ...]] = {}

    def add(self, pattern: str) -> Trigger:
        best = (sorted(way, key=_selectivity, reverse=True)[:_MOST_CLAUSES] for way in ways_to_match(pattern))
        return tuple(dict.fromkeys(tuple(map(self._number, way)) for way in best))

    def _number(self, clause: Clause) -> int:
        if clause not in self._numbers:
            self._numbers[clause] = len(self._numbers)
            for fragment in clause:
                self._by_fragment.setdefault(fragment[:_LONGEST_FRAGMENT], []).append(self._numbers[clause])
        return self._numbers[clause]

    def __getstate__(self) -> dict[str, object]:
        return {"_numbers": dict.fromkeys(range(len(self._numbers))), "_by_fragment": self._by_fragment, "_by_word": {}}

    def sightings(self, sentences: Iterable[str]) -> list[int]:
        """For each clause, the sentences in which it holds, as the bits of an integer."""
        by_word: dict[str, int] = {}
        for number, sentence in enumerate(sentences):
            bit = 1 << number
            for word in set(WORD.findall(sentence)):
                by_word[word] = by_word.get(word, 0) | bit
        by_clause = [0] * len(self._numbers)
        for word, bits in by_word.items():
            clauses = self._by_word.get(word)
            for clause in self._clauses_of(word) if clauses is None else clauses:
                by_clause[clause] |= bits
        return by_clause

    def _clauses_of(self, word: str) -> tuple[int, ...]:
        if len(self._by_word) > _MOST_WORDS:
            self._by_word.clear()
        pieces = (
            word[at : at + length]
            for at in range(len(word))
            for length in range(1, min(_LONGEST_FRAGMENT, len(word) - at) + 1)
        )
        self._by_word[word] = tuple({clause for piece in pieces for clause in self._by_fragment.get(piece, ())})
        return self._by_word[word]


def sentences_for(trigger: Trigger, sightings: list[int], among: int) -> int:
    """Those of the sentences `among` that a pattern could match, as bits."""
    found = 0
    for way in trigger:
        bits = among
        for clause in way:
            bits &= sightings[clause]
            if not bits:
                break
        found |= bits
    return found
