"""Tells running headers, footers and page numbers from the text of the pages."""

import re
from collections import defaultdict
from typing import NamedTuple

from extractor.readers.pdf.lines import written
from extractor.readers.pdf.model import Run, Sheet

_PAGE_NUMBER = re.compile(r"(?i)[-–— ]*(?:(?:pagina|page|pag|p)\.? ?)?(\d{1,3})(?: ?(?:/|di|of) ?\d{1,3})?[-–— ]*")
_PAGE_WORDS = re.compile(
    r"(?i)\b(?:pagina|page|pag)\.? ?\d{1,3}(?: ?(?:/|di|of) ?\d{1,3})?"
    r"|^\d{1,3}(?: ?/ ?\d{1,3})? | \d{1,3}(?: ?/ ?\d{1,3})?$"
)
# What a notice says of itself counts once, even where it is repeated on every page.
_OWN_HEADING = re.compile(r"(?i)\b(?:avviso|notice|announcement|comunicato|idem)\b|\b(?:19|20)\d\d\b")
_BAND = 0.14
_DEEPEST = 8


class _Candidate(NamedTuple):
    page: int
    line: int
    height: float


def margin_lines(pages: list[tuple[Sheet, list[list[Run]]]]) -> list[set[int]]:
    """For each page, the indexes of those of its lines that are margin."""
    repeated: dict[str, list[_Candidate]] = defaultdict(list)
    found: list[set[int]] = [set() for _ in pages]
    for page, (sheet, lines) in enumerate(pages):
        for index in {*range(min(_DEEPEST, len(lines))), *range(max(0, len(lines) - _DEEPEST), len(lines))}:
            height = (lines[index][0].base - sheet.frame.y0) / sheet.frame.height
            if _BAND < height < 0.8:
                continue
            text, marks = written(lines[index])
            number = _PAGE_NUMBER.fullmatch(text)
            if number and (not text.isdigit() or int(number[1]) <= len(pages) + 5):
                if not text.isdigit() or (index in (0, len(lines) - 1) and _stands_apart(lines, index, height)):
                    found[page].add(index)
            elif "=" not in text and not marks and not _BAND < height < 1 - _BAND:
                repeated[_PAGE_WORDS.sub("#", text) if _shows(text, sheet.number) else text].append(
                    _Candidate(page, index, height)
                )
    running: list[set[int]] = [set() for _ in pages]
    own = set()
    for text, places in repeated.items():
        level = [place for place in places if abs(place.height - places[-1].height) < 0.006]
        if len(level) >= max(2, len(pages) / 2):
            for place in level:
                running[place.page].add(place.line)
            if _OWN_HEADING.search(text) and level[0].height < 0.5 and level[0].page == 0:
                own.add((0, level[0].line))
    for page, (_, lines) in enumerate(pages):
        found[page] |= {i for i in _outermost(running[page] | found[page], lines) if (page, i) not in own}
    return found


def _shows(text: str, number: int) -> bool:
    return any(abs(int(digits) - number) <= 2 for digits in re.findall(r"\b\d{1,3}\b", text))


def _stands_apart(lines: list[list[Run]], index: int, height: float) -> bool:
    inner = index + (1 if height < 0.5 else -1)
    return not 0 <= inner < len(lines) or abs(lines[inner][0].base - lines[index][0].base) > 1.6 * lines[index][0].size


def _outermost(indexes: set[int], lines: list[list[Run]]) -> set[int]:
    """Those of the lines that have no text of the page beyond them, and a gap between themselves and that text."""
    kept: set[int] = set()
    for order, height in ((range(len(lines)), 0.0), (range(len(lines) - 1, -1, -1), 1.0)):
        passed = []
        for index in order:
            if index not in indexes:
                break
            passed.append(index)
            if _stands_apart(lines, index, height):
                kept.update(passed)
    return kept
