"""Lays the runs and rules of all pages out as blocks."""

from collections import Counter
from typing import NamedTuple

from extractor.model.document import Block
from extractor.model.limits import Deadline
from extractor.readers.pdf.continuation import Piece, joined
from extractor.readers.pdf.fractions import with_fractions
from extractor.readers.pdf.lines import lines_of, printed, settled
from extractor.readers.pdf.margins import margin_lines
from extractor.readers.pdf.model import Rule, Run, Sheet
from extractor.readers.pdf.paragraphs import paragraphs
from extractor.readers.pdf.rows import Table
from extractor.readers.pdf.ruled import ruled_tables
from extractor.readers.pdf.tex import with_euro_signs
from extractor.readers.pdf.unruled import unruled_tables


class Content(NamedTuple):
    """What can be seen on an upright page. `aside` is text that runs another way, already laid out."""

    sheet: Sheet
    runs: list[Run]
    across: list[Rule]
    down: list[Rule]
    aside: tuple[Block, ...] = ()
    from_ocr: bool = False


def blocks_of(pages: list[Content], deadline: Deadline) -> list[Block]:
    """The blocks of all pages in reading order."""
    sizes: Counter[float] = Counter()
    framed = []
    for page in pages:
        deadline.remaining()
        runs, across = with_fractions(with_euro_signs(page.runs, page.across), page.across, page.down)
        for run in runs:
            sizes[run.size] += len(run.text)
        tables, runs = ruled_tables(runs if page.from_ocr else settled(runs), across, page.down)
        framed.append((tables, lines_of(runs), across))
    body_size = max(sizes, key=sizes.__getitem__, default=10.0)
    margins = margin_lines([(page.sheet, lines) for page, (_, lines, _) in zip(pages, framed, strict=True)])
    laid_out = []
    edges: list[float] = []
    for page, (tables, lines, across), margin in zip(pages, framed, margins, strict=True):
        deadline.remaining()
        more, loose = unruled_tables([line for i, line in enumerate(lines) if i not in margin], across, edges, deadline)
        edges = more[-1].edges if more else []
        tables += more
        pieces = [
            (top, Piece(block)) for top, block in paragraphs(loose, page.sheet, [t.top for t in tables], body_size)
        ]
        pieces += [(lines[i][0].base, Piece(Block(((printed(lines[i], page.sheet),),), "margin"))) for i in margin]
        pieces += [(table.top, piece) for table in tables for piece in _rows(table, page.sheet)]
        pieces.sort(key=lambda placed: placed[0])
        laid_out.append([piece for _, piece in pieces] + [Piece(block) for block in page.aside])
    return joined(laid_out)


def _rows(table: Table, sheet: Sheet) -> list[Piece]:
    pieces = []
    for index, row in enumerate(table.rows):
        cells = tuple(tuple(printed(line, sheet) for line in lines_of(cell)) for cell in row)
        if not table.ruled and len(cells) == 2 and not cells[1] and 0 < index < len(table.rows) - 1:
            pieces.append(Piece(Block(cells[:1])))
        else:
            is_open = (index == 0 and table.open_top, index == len(table.rows) - 1 and table.open_foot)
            pieces.append(Piece(Block(cells, "row"), index == 0, *is_open))
    return pieces
