"""A folded text as a row of tokens: words, figures, masked dates and codes, and signs.

A set of tokens is an integer with a bit for each, the first token having the highest. The same bit stands for the place
just before its token, and bit 0 for the place after the last. So one operation tries a word at every place at once.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import accumulate

from extractor.model import numbers
from extractor.notice.rules.masks import PADDING, SLOT_OF_MARK
from extractor.notice.rules.vocabulary import BREAK, FIGURE, Terms, Vocabulary

# Whatever else stands between two tokens, such as a comma, a bracket, a hyphen or an apostrophe, is passed over.
TOKEN = re.compile(
    r"([a-z]{2,3}/[0-9]{4}/[0-9]+|twenty-five|one (?:hundred|thousand)|[^\W0-9]\w*(?:&\w+)?"
    rf"|(?<=[.°] )[0-9]+/[0-9]{{2,4}}\b|(?<=n\.)[0-9]+/[0-9]{{2,4}}\b|{numbers.FIGURE}(?!\w)|\w+"
    rf"|[{''.join(SLOT_OF_MARK)}]{PADDING}*|[:;=/×+%€$£→©?<>\t\n])"
)
_MARKS = {",": ",", "(": "{bracket}", '"': "{quote}"}


class _AnyOf(dict[Terms, int]):
    """The tokens that stand for any of some terms, worked out when first asked for."""

    def __init__(self, places: dict[str, int]) -> None:
        self._places, self._present = places, frozenset(places)

    def __missing__(self, terms: Terms) -> int:
        bits = 0
        for term in terms & self._present:
            bits |= self._places[term]
        self[terms] = bits
        return bits


class Tokens:
    """`places` has the tokens that each term stands for, and the places after a comma, bracket or quotation mark."""

    def __init__(self, folded: str, vocabulary: Vocabulary) -> None:
        parts = TOKEN.split(folded)
        offsets = list(accumulate(map(len, parts)))
        self.words, self.starts, self.ends = parts[1::2], offsets[:-1:2], offsets[1::2]
        self.count = len(self.words)
        self.everywhere = (2 << self.count) - 1
        by_terms: dict[Terms, int] = {}
        bit = 1 << self.count
        for terms in map(vocabulary.__getitem__, self.words):
            by_terms[terms] = by_terms.get(terms, 0) | bit
            bit >>= 1
        self.places: dict[str, int] = {}
        for terms, bits in by_terms.items():
            for term in terms:
                self.places[term] = self.places.get(term, 0) | bits
        for index, between in enumerate(parts[::2]):
            if between != " " and between:
                for character, term in _MARKS.items():
                    if character in between:
                        self.add(term, self.bit(index))
        breaks = self[BREAK]
        self.add("{start}", breaks >> 1 | self.bit(0))
        self.add("{end}", breaks | 1)
        self._tell_percentages()
        self.in_sentences = self.everywhere & ~self["{end}"]
        # The tokens of each name but its last.
        self.name_goes_on = 0
        self.any_of = _AnyOf(self.places).__getitem__

    def _tell_percentages(self) -> None:
        """A figure before `%` is a percentage, and one beside `/` is no value of its own."""
        percentages = self["{number}"] & self["%"] << 1
        self.add("{percent}", percentages)
        for term in ("{number}", "{integer}"):
            self.places[term] = self[term] & ~(percentages | self["/"] << 1 | self["/"] >> 1)
        self.places["{count}"] = self["{count}"] & ~percentages

    def __getitem__(self, term: str) -> int:
        return self.places.get(term, 0)

    def add(self, term: str, bits: int) -> None:
        if bits:
            self.places[term] = self[term] | bits

    def mark_names(self, named: int, firsts: int, lasts: int, symbols: int) -> None:
        """Digits in a name are no figure."""
        for term in (FIGURE, "{number}", "{integer}", "{count}", "{cents}", "{serial}"):
            self.places[term] = self[term] & ~named
        self.add("{name}", firsts)
        self.add("{last of a name}", lasts)
        self.add("{symbol}", symbols)
        self.name_goes_on = named & ~lasts

    def blank(self, bits: int) -> None:
        """No phrase matches these tokens any longer."""
        kept = ("{start}", "{end}", *_MARKS.values())
        self.places = {term: where if term in kept else where & ~bits for term, where in self.places.items()}
        self.any_of = _AnyOf(self.places).__getitem__

    def bit(self, index: int) -> int:
        return 1 << (self.count - index)

    def index(self, bits: int) -> int:
        """That of the first token in a set."""
        return self.count + 1 - bits.bit_length()

    def indexes(self, bits: int) -> Iterator[int]:
        while bits:
            highest = bits.bit_length() - 1
            yield self.count - highest
            bits ^= 1 << highest

    def within(self, start: int, end: int) -> int:
        """The tokens that a stretch of the text touches."""
        first, after = bisect_right(self.ends, start), bisect_left(self.starts, end)
        return (2 << (self.count - first)) - (2 << (self.count - after)) if first < after else 0
