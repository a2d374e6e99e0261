"""Reads a phrase as it is written: `(a|b)`, `[a]`, `<wording>`, `{slot}`, `stem*` and `...`."""

import difflib
import re
from collections import deque
from collections.abc import Iterable, Mapping

from extractor.model.characters import fold
from extractor.notice.rules.fields import SLOTS
from extractor.notice.rules.phrases import Choice, Gap, Mark, NameSlot, Part, Sequence, Slot, Word
from extractor.notice.rules.vocabulary import Vocabulary

# A full stop, an apostrophe, a hyphen or a quotation mark is passed over, here as in a notice.
_PIECE = re.compile(r"\w+(?:&\w+)?\*?|\.\.\.|<[^<>]*>|\{[^{}]*\}|[^\s.'’\"°-]")
_SIGNS = frozenset(":;=/×+%€→©")
_MARKS = (",", "{start}", "{end}", "{bracket}", "{quote}")
_CLOSING = {"(": ")", "[": "]"}
_GAP = Gap()


class PhraseError(ValueError):
    """The message says what is wrong, and where."""


class Parser:
    """Parses the phrases of one language. Each wording may be defined several times, and then is any of them."""

    def __init__(self, wordings: Mapping[str, list[str]], vocabulary: Vocabulary) -> None:
        self._wordings = wordings
        self._vocabulary = vocabulary
        self._parsed: dict[tuple[str, str | None], Part] = {}
        self._opened: list[str] = []

    def phrase(self, source: str, target: str | None = None) -> Part:
        """`target` is the field for the slots that name none."""
        pieces = deque(_PIECE.findall(fold(source)))
        try:
            part = self._choice(pieces, target, False)
            if pieces:
                raise _Mistake(f"'{pieces[0]}' closes nothing", len(pieces))
        except _Mistake as mistake:
            places = [piece.start() for piece in _PIECE.finditer(source)] + [len(source)]
            at = places[max(0, len(places) - 1 - mistake.pieces_left)]
            raise PhraseError(f'{mistake.problem}, at character {at + 1} of "{source}"') from None
        return part

    def words(self, source: str) -> frozenset[str]:
        """A list of single words and stems, some of which may come from wordings."""
        terms: set[str] = set()
        for piece in fold(source).split():
            part = self.phrase(piece) if piece[0] == "<" else self._word(piece)
            if not isinstance(part, Word):
                raise PhraseError(f"{piece} is more than a choice of single words")
            terms |= part.terms
        return frozenset(terms)

    def _choice(self, pieces: deque[str], target: str | None, optional: bool) -> Part:
        ways = [self._sequence(pieces, target)]
        while pieces and pieces[0] == "|":
            pieces.popleft()
            ways.append(self._sequence(pieces, target))
        return _either(ways, optional)

    def _sequence(self, pieces: deque[str], target: str | None) -> Part:
        parts = []
        while pieces and pieces[0] not in "|)]":
            parts.append(self._part(pieces, target))
        if not parts:
            raise _Mistake("words are missing; what may be left out goes in [square brackets]", len(pieces))
        last = parts[-1]
        if not pieces and not self._opened and parts[-2:-1] == [_GAP] and isinstance(last, Choice) and last.optional:
            # A gap is as short as can be, so it would never reach an option that ends the phrase.
            parts[-2:] = [Choice([Sequence([_GAP, Choice(list(last.ways))])], optional=True)]
        return parts[0] if len(parts) == 1 else Sequence(parts)

    def _part(self, pieces: deque[str], target: str | None) -> Part:
        left = len(pieces)
        piece = pieces.popleft()
        if piece[0].isalnum() or piece in _SIGNS:
            return self._word(piece)
        if piece == "...":
            return _GAP
        if piece in _CLOSING:
            part = self._choice(pieces, target, piece == "[")
            if not pieces or pieces.popleft() != _CLOSING[piece]:
                raise _Mistake(f"'{piece}' is not closed with '{_CLOSING[piece]}'", left)
            return part
        if piece in _MARKS:
            return Mark(piece)
        name, _, own_target = piece[1:-1].partition(":")
        if piece[0] == "<" and name:
            return self._wording(name, own_target or target, left)
        if piece[0] == "{" and name:
            return self._slot(name, "_" if target == "_" else own_target or target, left)
        raise _Mistake(f"'{piece}' means nothing in a phrase", left)

    def _word(self, term: str) -> Word:
        self._vocabulary.spelled.add(term)
        return Word(frozenset([term]))

    def _slot(self, name: str, target: str | None, left: int) -> Part:
        if name not in SLOTS:
            raise _Mistake(f"{{{name}}} is no slot; the slots are {', '.join(SLOTS)}", left)
        if name == "class":  # "di risparmio"
            return Sequence([Choice([self._word("di")], optional=True), Slot(name, target)])
        return NameSlot(name, target) if name == "name" else Slot(name, target)

    def _wording(self, name: str, target: str | None, left: int) -> Part:
        if name not in self._wordings:
            raise _Mistake(f"<{name}> is no wording{suggestion(name, self._wordings)}", left)
        if name in self._opened:
            raise _Mistake(f"<{name}> refers to itself", left)
        if (name, target) not in self._parsed:
            self._opened.append(name)
            try:
                self._parsed[name, target] = _either([self.phrase(each, target) for each in self._wordings[name]])
            finally:
                self._opened.pop()
        return self._parsed[name, target]


class _Mistake(Exception):
    """Its place is counted in pieces from the phrase's end."""

    def __init__(self, problem: str, pieces_left: int) -> None:
        self.problem, self.pieces_left = problem, pieces_left


def _either(ways: list[Part], optional: bool = False) -> Part:
    """Single words are tried together, and after the longer ways."""
    words = [way.terms for way in ways if isinstance(way, Word)]
    if words and len(ways) > 1:
        ways = [*(way for way in ways if not isinstance(way, Word)), Word(frozenset().union(*words))]
    return ways[0] if len(ways) == 1 and not optional else Choice(ways, optional)


def suggestion(wrong: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(wrong, list(known), 1)
    return f" (did you mean {close[0]}?)" if close else ""
