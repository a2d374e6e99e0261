"""The one model behind every reader. Nothing after the readers knows a file's format.

Formulas stand in the running text in one linear notation: `K = (P_cum - D)/P_cum`, `A_ex = 100 × 1/K`. A subscript
follows `_`, and a stacked fraction becomes `numerator/denominator`, each part in brackets unless it is one word
or number.
"""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from extractor.model.record import Finding, Format

Role = Literal["paragraph", "heading", "row", "footnote", "margin"]


class Box(NamedTuple):
    """A place on the page as it is displayed, in fractions of its width and height from the top left."""

    left: float
    top: float
    right: float
    bottom: float


class Line(NamedTuple):
    """One printed line of a paragraph or a cell. Footnote marks are taken out of `text` and kept in `marks`."""

    text: str
    page: int | None = None
    box: Box | None = None
    marks: tuple[str, ...] = ()


Cell = tuple[Line, ...]


class Block(NamedTuple):
    """A table row with a cell for each column, empty ones included, or any other block with a single cell.

    A `margin` block is a page's header, footer or number.
    """

    cells: tuple[Cell, ...]
    role: Role = "paragraph"


@dataclass(frozen=True)
class Document:
    """A file's blocks in reading order, with what the reader has to say about the reading itself."""

    format: Format
    blocks: tuple[Block, ...]
    findings: tuple[Finding, ...] = ()
    # Some glyphs had no known character, so another engine may read the file better.
    unmapped_glyphs: bool = False
    page_count: int = 0
    # The pages that a finding is about, where it is not about the whole file.
    pages_of: dict[Finding, set[int]] = field(default_factory=dict)

    def findings_on(self, pages: tuple[int, int] | None) -> tuple[Finding, ...]:
        wanted = set(range(pages[0], pages[1] + 1)) if pages else None
        return tuple(f for f in self.findings if not (wanted and self.pages_of.get(f)) or wanted & self.pages_of[f])


class UnreadableError(Exception):
    """A file yields no Document. `code` is the finding's code, and the message names the cause."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message


def fraction(numerator: str, denominator: str) -> str:
    """A stacked fraction in the linear notation."""
    return f"{_bracketed(numerator.strip())}/{_bracketed(denominator.strip())}"


def _bracketed(part: str) -> str:
    return part if all(char.isalnum() or char in "_.," for char in part) else f"({part})"
