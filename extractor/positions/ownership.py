"""Which events a row falls under, by its underlying, its class and its series' code together."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple

from extractor.adjustment.core import AdjustmentError
from extractor.adjustment.matching import Symbols, Verdict, has_ticker, may_abbreviate, share_key, verdict
from extractor.history.merged import MergedEvent
from extractor.model.characters import clean
from extractor.model.showing import shown
from extractor.positions.cells import is_blank
from extractor.positions.codes import Code
from extractor.positions.stops import Doubt


class Identity(NamedTuple):
    """A row's underlying and class cells, of which it has none if its block has no such column, and its code."""

    cells: tuple[Any, ...]
    code: Code

    @property
    def names(self) -> list[str]:
        return [clean(str(cell)).upper() for cell in self.cells if not is_blank(cell)]

    @property
    def label(self) -> str:
        return next(filter(None, (*self.names, *self.code)), "(blank)")


class Standing(NamedTuple):
    """The ids of the events that a row is on, and of those that it may be on, with the reason to doubt."""

    sure: frozenset[str]
    doubted: frozenset[str] = frozenset()
    doubt: Doubt | None = None
    why: str = ""


class Ownership:
    def __init__(self, events: Sequence[MergedEvent], symbols: Symbols, identities: Counter[Identity]) -> None:
        self._events = events
        self._symbols = symbols
        self._verdict = cache(lambda number, text: verdict(events[number], symbols[share_key(events[number])], text))
        for number in range(len(events)):
            self._learn_symbol(number, identities)
        self._verdict.cache_clear()
        bare = [identity.code for identity in identities if not identity.cells]
        words = {code.word for code in bare} - {""}
        # With nothing to tell one share from another, a book is taken to hold the notice's alone.
        self.is_all_one_share = bool(bare) and not any(code.root for code in bare) and len(words) < 2
        if self.is_all_one_share and len(symbols) > 1 and not words:
            raise AdjustmentError(
                "the events are on several underlyings, so the file needs an underlying or class column"
            )
        self.is_all_one_share &= len(symbols) == 1
        self.standing = cache(self._standing)

    def _learn_symbol(self, number: int, identities: Counter[Identity]) -> None:
        """Where the notice gives none, it is the root of the codes in the rows that name the share."""
        event = self._events[number]
        roots: Counter[str] = Counter()
        for identity, count in identities.items():
            if identity.code.root and "yes" in self._verdicts(number, identity.names):
                roots[identity.code.root] += count
        bare = {identity.code.root for identity in identities if not identity.cells} - {""}
        if len(bare) == len(self._symbols) == 1 and may_abbreviate(min(bare), event):
            roots.update(bare)
        if roots and not has_ticker(self._symbols[share_key(event)]):
            self._symbols[share_key(event)].add(roots.most_common(1)[0][0])

    def _verdicts(self, number: int, texts: Iterable[str]) -> dict[Verdict, str]:
        return {self._verdict(number, text): text for text in texts}

    def _standing(self, identity: Identity) -> Standing:
        names, (root, word) = identity.names, identity.code
        everything = frozenset(event.id for event in self._events)
        if not identity.cells and self.is_all_one_share:
            return Standing(everything)
        witnesses = [*names, root] if root else names or [word] * bool(word)
        if not witnesses:
            return Standing(frozenset(), everything, "unnamed", "nothing says which share the row is on")
        sure: set[str] = set()
        doubts: dict[str, tuple[Doubt, str]] = {}
        for number, event in enumerate(self._events):
            said, share = self._verdicts(number, witnesses), shown(event.underlying)
            if "yes" in said and "no" in said:
                doubts[event.id] = "disagreement", f"{said['yes']} is {share}, but {said['no']} is not"
            elif "yes" in said:
                sure.add(event.id)
            elif "like" in said and "no" not in said:
                way = f'--symbol "{event.underlying.name}={said["like"]}"'
                doubts[event.id] = "look_alike", f"{said['like']} looks like {share} (if it is, give {way})"
        return Standing(frozenset(sure), frozenset(doubts), *next(iter(doubts.values()), (None, "")))

    def moved_to(self, name: str) -> frozenset[str]:
        """The events on the share that an earlier event has moved a series to."""
        return self.standing(Identity((name,), Code())).sure

    def is_on_some_event(self, code: Code) -> bool:
        return bool(code.root) and bool(self.standing(Identity((code.root,), Code())).sure)
