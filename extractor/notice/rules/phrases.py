"""The parts of a phrase, and how they are matched.

Matching runs twice. From right to left, `starts` works out every place in the text where a part can begin, given the
places where it may end. Then `follow` walks one match from left to right, and never has to go back. So the cost
does not depend on how a phrase is written.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from extractor.notice.rules.tokens import Tokens
from extractor.notice.rules.vocabulary import Terms


class Capture(NamedTuple):
    """A slot, the field that it names if any, and the tokens that fill it."""

    slot: str
    target: str | None
    bits: int


@dataclass(slots=True)
class Search:
    """`gap` is what a gap may pass over. The rest is what the match in hand has met so far."""

    tokens: Tokens
    gap: int
    captures: list[Capture] = field(default_factory=list)
    passed: int = 0


class Match(NamedTuple):
    """`taken` is `whole` without what gaps passed over, and without figures that were matched but not read."""

    whole: int
    taken: int
    captures: list[Capture]


class Part:
    """`needs` are sets of terms; a text that has none of one set cannot match."""

    __slots__ = ("needs",)
    needs: tuple[Terms, ...]

    def starts(self, search: Search, ends: int) -> int:
        raise NotImplementedError

    def follow(self, search: Search, at: int, ends: int) -> int:
        """Where the part ends, having begun at one of its `starts`."""
        raise NotImplementedError

    def inner(self) -> tuple["Part", ...]:
        return ()


class Word(Part):
    """One token, of any of these words, stems and signs."""

    __slots__ = ("terms",)

    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        self.needs = (terms,)

    def starts(self, search: Search, ends: int) -> int:
        return ends << 1 & search.tokens.any_of(self.terms)

    def follow(self, search: Search, at: int, ends: int) -> int:
        return at >> 1


class Mark(Part):
    """A kind of place, such as a sentence's start or that after a comma. It takes no token."""

    __slots__ = ("term",)

    def __init__(self, term: str) -> None:
        self.term = term
        self.needs = (frozenset([term]),)

    def starts(self, search: Search, ends: int) -> int:
        return ends & search.tokens[self.term]

    def follow(self, search: Search, at: int, ends: int) -> int:
        return at


class Slot(Part):
    """A value of one token. With the target `_` it is matched and left to another rule to read."""

    __slots__ = ("name", "target", "term")

    def __init__(self, name: str, target: str | None) -> None:
        self.name, self.target, self.term = name, target, f"{{{name}}}"
        self.needs = (frozenset([self.term]),)

    def starts(self, search: Search, ends: int) -> int:
        return ends << 1 & search.tokens.places.get(self.term, 0)

    def follow(self, search: Search, at: int, ends: int) -> int:
        self.note(search, at)
        return at >> 1

    def note(self, search: Search, bits: int) -> None:
        if self.target == "_":
            search.passed |= bits
        else:
            search.captures.append(Capture(self.name, self.target, bits))


class NameSlot(Slot):
    """A whole name, however many words it has."""

    __slots__ = ()

    def starts(self, search: Search, ends: int) -> int:
        tokens = search.tokens
        return _reaching(ends << 1 & tokens["{last of a name}"], tokens.name_goes_on) & tokens[self.term]

    def follow(self, search: Search, at: int, ends: int) -> int:
        last = at
        while last & search.tokens.name_goes_on:
            last >>= 1
        self.note(search, 2 * at - last)
        return last >> 1


class Gap(Part):
    """As few tokens as will do."""

    __slots__ = ()

    def __init__(self) -> None:
        self.needs = ()

    def starts(self, search: Search, ends: int) -> int:
        return _reaching(ends, search.gap)

    def follow(self, search: Search, at: int, ends: int) -> int:
        end = 1 << (ends & (2 * at - 1)).bit_length() - 1
        search.passed |= 2 * (at - end)
        return end


def _reaching(ends: int, over: int) -> int:
    """The places from which nothing but tokens of `over` lead to one of `ends`. A carry runs up each stretch."""
    last = ends << 1 & over
    return ends | last | ((over + last) ^ over) & over


class Sequence(Part):
    __slots__ = ("backwards",)

    def __init__(self, parts: list[Part]) -> None:
        self.backwards = tuple(reversed(parts))
        self.needs = tuple([terms for part in parts for terms in part.needs])

    def starts(self, search: Search, ends: int) -> int:
        for part in self.backwards:
            ends = part.starts(search, ends)
            if not ends:
                break
        return ends

    def follow(self, search: Search, at: int, ends: int) -> int:
        all_ends = [ends]
        for part in self.backwards[:-1]:
            all_ends.append(part.starts(search, all_ends[-1]))
        for part in reversed(self.backwards):
            at = part.follow(search, at, all_ends.pop())
        return at

    def inner(self) -> tuple[Part, ...]:
        return self.backwards


class Choice(Part):
    """The first of several ways that fits; if it is optional and none does, nothing."""

    __slots__ = ("optional", "ways")

    def __init__(self, ways: list[Part], optional: bool = False) -> None:
        self.ways, self.optional = tuple(ways), optional
        always_needs = not optional and all(way.needs for way in ways)
        self.needs = (frozenset().union(*[max(way.needs, key=_rarity) for way in ways]),) if always_needs else ()

    def starts(self, search: Search, ends: int) -> int:
        found = ends if self.optional else 0
        for way in self.ways:
            found |= way.starts(search, ends)
        return found

    def follow(self, search: Search, at: int, ends: int) -> int:
        for way in self.ways:
            if way.starts(search, ends) & at:
                return way.follow(search, at, ends)
        return at

    def inner(self) -> tuple[Part, ...]:
        return self.ways


def _rarity(terms: Terms) -> int:
    """A guess: short words are the common ones."""
    return min(map(len, terms))


class Phrases:
    """The phrases of a rule or of a condition. Where two begin at one place, the first counts."""

    __slots__ = ("_needs", "parts")

    def __init__(self, parts: list[Part]) -> None:
        self.parts = parts
        self._needs = [(part, sorted(part.needs, key=_rarity, reverse=True)) for part in parts]

    def possible(self, tokens: Tokens) -> list[Part]:
        """Those whose words the text has."""
        lacks = tokens.places.keys().isdisjoint
        return [part for part, needs in self._needs if not lacks(needs[0]) and not any(map(lacks, needs))]

    def starts(self, tokens: Tokens) -> int:
        """Where a condition holds. It reads nothing, so its gaps pass over anything in the sentence."""
        search = Search(tokens, tokens.in_sentences)
        found = 0
        for part in self.possible(tokens):
            found |= part.starts(search, tokens.everywhere)
        return found

    def slots(self) -> Iterator[Slot]:
        waiting, seen = list(self.parts), set()
        while waiting:
            part = waiting.pop()
            if part not in seen:
                seen.add(part)
                waiting += part.inner()
                yield from [part] if isinstance(part, Slot) else []


class Finder:
    """The matches of some phrases, from left to right. `open` holds the places where one may still begin."""

    __slots__ = ("_ends", "_search", "_starts", "open")

    def __init__(self, parts: list[Part], tokens: Tokens, gap: int, ends: int) -> None:
        self._search, self._ends = Search(tokens, gap), ends
        self._starts = [(part, part.starts(self._search, ends)) for part in parts]
        self.open = 0
        for _, starts in self._starts:
            self.open |= starts

    def first(self) -> int:
        return 1 << self.open.bit_length() - 1

    def matches_at(self, at: int) -> Iterator[Match]:
        search = self._search
        for part, starts in self._starts:
            if starts & at:
                search.captures, search.passed = [], 0
                whole = 2 * (at - part.follow(search, at, self._ends))
                yield Match(whole, whole & ~search.passed, search.captures)
