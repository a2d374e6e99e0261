"""Whom a fact is about, where a notice speaks of two underlyings or of several kinds of contract."""

import bisect
from collections.abc import Hashable, Iterable, Sequence
from typing import Generic, NamedTuple, TypeVar

from extractor.notice.extract.facts import Fact
from extractor.notice.extract.passage import Passage

Owner = TypeVar("Owner", bound=Hashable)


class Pointer(NamedTuple, Generic[Owner]):
    """Words that name one underlying or one kind of contract."""

    passage: Passage
    at: int
    owner: Owner


class Scopes(Generic[Owner]):
    def __init__(self, pointers: Iterable[Pointer[Owner]]) -> None:
        self._pointers: dict[Passage, list[Pointer[Owner]]] = {}
        for pointer in sorted(pointers, key=lambda pointer: pointer.at):
            self._pointers.setdefault(pointer.passage, []).append(pointer)

    def owners(self, fact: Fact, peers: Sequence[Fact]) -> set[Owner]:
        """Those named in the fact's sentence, else in its label or heading; empty if it holds for all.

        `peers` are the facts of the same field. Where they differ, a fact also follows the last one named above it.
        """
        statement = fact.statement
        named = self._between(fact.passage, statement.start, statement.end)
        if named:
            places = sorted(
                {
                    peer.at
                    for peer in peers
                    if peer.passage is fact.passage and statement.start <= peer.at < statement.end
                }
            )
            return {pointer.owner for pointer in _nearest(named, places, fact.at)}
        for span in statement.context:
            if named := self._between(fact.passage, *span):
                return {pointer.owner for pointer in named}
        above = self._between(fact.passage, 0, statement.start)
        if above and any(peer.value != fact.value for peer in peers if peer.passage is fact.passage):
            last = fact.passage.statement_at(above[-1].at)
            return {pointer.owner for pointer in self._between(fact.passage, last.start, last.end)}
        return set()

    def named_in(self, fact: Fact) -> set[Owner]:
        return {pointer.owner for pointer in self._between(fact.passage, fact.statement.start, fact.statement.end)}

    def names_between(self, first: Fact, last: Fact) -> bool:
        return bool(self._between(first.passage, first.at, last.at))

    def last_before(self, fact: Fact) -> Owner | None:
        named = self._between(fact.passage, fact.statement.start, fact.at)
        return named[-1].owner if named else None

    def _between(self, passage: Passage, start: int, end: int) -> list[Pointer[Owner]]:
        pointers = self._pointers.get(passage, [])
        first, last = (bisect.bisect_left(pointers, at, key=lambda pointer: pointer.at) for at in (start, end))
        return pointers[first:last]


def _nearest(named: list[Pointer[Owner]], places: list[int], at: int) -> list[Pointer[Owner]]:
    """Of the pointers in a sentence with values at `places`, those that go with the value at `at`."""
    if len(places) < 2 or at not in places:
        return named
    index = places.index(at)
    if named[-1].at < places[0] or named[0].at > places[-1]:  # "options and futures: 500 and 1000 respectively"
        return [named[index - len(places)]] if len(named) >= len(places) else named
    if named[-1].at > places[-1]:  # "500 for options, 1000 for futures"
        start, end = at, (*places, named[-1].at + 1)[index + 1]
    else:  # "options 500, futures 1000"
        start, end = (-1, *places)[index], at
    return [pointer for pointer in named if start < pointer.at < end] or [p for p in named if p.at < at][-1:]
