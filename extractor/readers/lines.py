"""Lines from marked-up text, with footnote marks set apart."""

import re

from extractor.model.document import Block, Cell, Line

_OPEN, _CLOSE = "\ufdd0", "\ufdd1"  # Unicode non-characters: they stand in no text
_MARK = re.compile(f"{_OPEN}([^{_OPEN}{_CLOSE}]*){_CLOSE}|([⁰¹²³⁴-⁹]+)")
_MAY_BE_MARKED = re.compile(f"[{_OPEN}⁰¹²³⁴-⁹]")
_FROM_SUPERSCRIPT = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")


def superscript(text: str) -> str:
    """Raised text: a footnote mark, or an ordinal's ending, which stays in the text."""
    mark = text.strip(" ()[]")
    return f"{_OPEN}{mark}{_CLOSE}" if re.fullmatch(r"\d{1,2}(?:, ?\d{1,2})*|[*†‡]+", mark) else text


def cell_of(text: str, page: int | None = None) -> Cell:
    if not _MAY_BE_MARKED.search(text):
        return tuple([Line(line, page) for line in map(str.strip, text.split("\n")) if line])
    lines = (
        Line(
            _MARK.sub("", line).strip(),
            page,
            marks=tuple(raised or digits.translate(_FROM_SUPERSCRIPT) for raised, digits in _MARK.findall(line)),
        )
        for line in text.split("\n")
    )
    return tuple(line for line in lines if line.text)


def paragraph_of(text: str, page: int | None = None) -> Block:
    """A paragraph, or a footnote where it opens with a mark."""
    return Block((cell_of(text, page),), "footnote" if opens_with_mark(text) else "paragraph")


def opens_with_mark(text: str) -> bool:
    return _MARK.match(text.lstrip()) is not None
