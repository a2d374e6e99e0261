"""Addresses, ISINs, articles and times of day in folded text."""

import re
from collections.abc import Iterator

from extractor.notice.rules import masks

# Each kind, after a pattern that is quick to search for and that any line holding one must match.
_CODES = [
    (mark, re.compile(hint), re.compile(pattern))
    for mark, hint, pattern in (
        (
            masks.ADDRESS,
            r"@|://|www\.|\.(?:com|it|eu)\b",
            r"(?<![\w.@-])((?:https?://|www\.)\S*[\w/]|[\w.-]{1,64}@[\w.-]*\w|[\w.-]{3,64}\.(?:com|it|eu)\b(?:/\S*\w)?)",
        ),
        (
            masks.ADDRESS,
            r"[0-9]{2}[ ./-]?[0-9]{3}",
            r"\b(?:tel(?:efono|ephone)?|fax|phone)\b[.: ]*(\(?[+0-9][0-9 ./()-]{5,}[0-9])"
            r"|(\+[0-9]{2}[0-9 ./()-]{6,}[0-9])|(?<![\w.,])(0[26][ ./][0-9 .]{5,}[0-9])"
            r"|\b((?:piazza|via|viale|corso|largo) [a-z. ]{3,40},? [0-9]{1,3}(?:,| -)? [0-9]{5} [a-z]+)",
        ),
        (masks.ISIN, r"[0-9][0-9a-z]{5}", r"(?<![\w.@-])([a-z]{2}(?=[a-z]{0,4}[0-9])[0-9a-z]{7,10}[0-9])(?!\w)"),
        (
            masks.ARTICLE,
            r"\.[0-9]",
            r"(?<![\w.@-])((?:i\.?a\.? ?|b\. ?)[0-9]{1,2}(?:\.[0-9]{1,2}){1,4})"
            r"|\b(?:artt?\.|articol[oi]|articles?|section) ?([0-9]{1,2}(?:\.[0-9]{1,2})+)",
        ),
        (
            masks.TIME,
            r":[0-5][05]|ore [0-9]|\.m\b|[0-9] ?(?:cet|[ap]m)",
            r"(?<![\w.,:])([0-2]?[0-9](?:[:.][0-5][0-9])? ?(?:cest|cet|[ap]\.m\b|[ap]m\b))"
            r"|\bore ([0-2]?[0-9](?:[:.][0-5][0-9])?)\b"
            r"|(?<!rapporto )(?<!di )(?<!of )(?<!ratio )(?<![\w.,:])((?:0?[7-9]|[12][0-9]):[0-5][05])\b",
        ),
    )
]


def find_codes(folded: str) -> Iterator[tuple[int, int, str]]:
    """Start, end and mask of each."""
    for mark, hint, pattern in _CODES:
        position = 0
        while found := hint.search(folded, position):
            position = folded.find("\n", found.start()) + 1 or len(folded)
            for code in pattern.finditer(folded, folded.rfind("\n", 0, found.start()) + 1, position):
                yield *code.span(code.lastindex or 0), mark
