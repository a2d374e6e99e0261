"""A Document as one flat run of cleaned lines."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from extractor.model.characters import clean
from extractor.model.document import Block, Box, Document, Line

Kind = Literal["text", "label", "heading", "footnote", "margin", "table"]
# What stands between a piece and the one before: a line end, white space that may be a paragraph's end, or a sure end.
Break = Literal["line", "gap", "hard"]
_PAGE_NUMBER = re.compile(
    r"(?i)pag(?:ina|e|\.)? ?[0-9]+(?: ?(?:di|of|/) ?[0-9]+)?|[0-9]{1,2} (?:di|of) [0-9]{1,2}|- [0-9]+ -"
)


class Piece(NamedTuple):
    """A line of text, a row's label, or a whole row of a wide table with tabs between its cells."""

    text: str
    line: Line
    kind: Kind = "text"
    after: Break = "line"
    in_row: bool = False


def pieces_of(document: Document) -> list[Piece]:
    """Page margins come last, and footnotes wait for the end of the sentence that a page break cut."""
    pieces: list[Piece] = []
    margins: list[Piece] = []
    footnotes: list[Piece] = []
    for block in document.blocks:
        found = [piece for piece in (_row if block.role == "row" else _paragraph)(block) if not _is_page_number(piece)]
        if not found:
            continue
        if block.role == "margin":
            margins += found
        elif block.role == "footnote":
            footnotes += found
        else:
            if not (found[0].text[0].islower() or (found[0].in_row and found[0].kind == "text")):
                pieces += footnotes
                footnotes = []
            pieces += found
    return pieces + footnotes + margins


def _is_page_number(piece: Piece) -> bool:
    return not piece.in_row and _PAGE_NUMBER.fullmatch(piece.text) is not None


def _lines(block: Block, column: int) -> list[tuple[str, Line]]:
    return [(text, line) for line in block.cells[column] if (text := clean(line.text))]


def _paragraph(block: Block) -> Iterator[Piece]:
    kind: Kind = "text" if block.role in ("paragraph", "row") else block.role
    for index, (text, line) in enumerate(_lines(block, 0)):
        yield Piece(text, line, kind, "line" if index else "gap" if kind == "text" else "hard")


def _row(block: Block) -> Iterator[Piece]:
    cells = [_lines(block, column) for column in range(len(block.cells))]
    filled = [cell for cell in cells if cell and cell[0][0] != ":" * len(cell)]
    if not filled:
        return
    if len(filled) > 2 or (len(cells) > 3 and len(filled) == 2):
        text = "\t".join(" ".join(text for text, _ in cell) for cell in cells)
        yield Piece(text, _spanning([line for cell in filled for _, line in cell]), "table", "hard")
        return
    if len(filled) == 2:
        label = " ".join(text for text, _ in filled[0])
        yield Piece(label, _spanning([line for _, line in filled[0]]), "label", "hard", in_row=True)
    in_row = len(filled) == 2 or not cells[0]
    for index, (text, line) in enumerate(filled[-1]):
        yield Piece(text, line, "text", "line" if index else "gap", in_row)


def _spanning(lines: list[Line]) -> Line:
    """The first line, with a box around all those on its page."""
    boxes = [line.box for line in lines if line.box and line.page == lines[0].page]
    if not boxes:
        return lines[0]
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    return lines[0]._replace(box=Box(min(lefts), min(tops), max(rights), max(bottoms)))
