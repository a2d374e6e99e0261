"""Joins what a page break has parted: a row, a table's repeated heading, a paragraph."""

import re
from typing import NamedTuple

from extractor.model.document import Block, Cell
from extractor.readers.pdf.paragraphs import LIST_ITEM

_LINKS = r"(?:di|de[il]|dell[aeo']|degli|su[il]?|e|ed|a[il]?|per|of|the|on|and|to|be|for)"
_ENDS_WITH_LINK = re.compile(rf"(?i)(?:\b{_LINKS}|[,'’-])$")
_OPENS_WITH_LINK = re.compile(rf"(?i)\(|{_LINKS}(?:\s|$)|dell['’]")
_ASIDE = ("margin", "footnote")


class Piece(NamedTuple):
    """A block on its page, and for a row how it stands in its table."""

    block: Block
    opens_table: bool = False
    open_top: bool = False
    open_foot: bool = False


def joined(pages: list[list[Piece]]) -> list[Block]:
    """The blocks of all pages. Footnotes and margins that came between two parts now follow the whole."""
    done: list[Piece] = []
    for page in pages:
        last = next((i for i in reversed(range(len(done))) if done[i].block.role not in _ASIDE), None)
        body = [piece for piece in page if piece.block.role not in _ASIDE]
        taken = []
        if last is not None and body:
            heading = _heading(done, last)
            while len(body) > 1 and heading and _words(body[0].block) == heading.pop(0):
                taken.append(body.pop(0))
            if whole := _whole(done[last], body[0], len(body) > 1 and body[1].block.role == "row"):
                done[last] = done[last]._replace(block=whole, open_foot=body[0].open_foot)
                taken.append(body.pop(0))
            if body and done[last].block.role == "row" and len(body[0].block.cells) == len(done[last].block.cells):
                page = [piece._replace(opens_table=False) if piece is body[0] else piece for piece in page]
        done += [piece for piece in page if not any(piece is other for other in taken)]
    return [piece.block for piece in done]


def _text(cell: Cell) -> str:
    return " ".join(line.text for line in cell)


def _words(block: Block) -> list[str]:
    return [_text(cell) for cell in block.cells]


def _heading(done: list[Piece], last: int) -> list[list[str]]:
    """The words of the first rows of the table that ends at `last`, as far as they hold no figures."""
    if done[last].block.role != "row":
        return []
    first = next((i for i in range(last, -1, -1) if done[i].opens_table), last)
    rows = [_words(piece.block) for piece in done[first : first + 3] if piece.block.role == "row"]
    return [row for row in rows if not any(cell.isdigit() for cell in row)]


def _whole(foot: Piece, head: Piece, table_follows: bool) -> Block | None:
    """The block that a page's last and the next page's first make together, if they are one."""
    above, below = foot.block, head.block
    if above.role == "row" and below.role == "row" and len(above.cells) == len(below.cells):
        if foot.open_foot or head.open_top:
            same = not _has_own_values(_words(above), _words(below))
        elif len(above.cells) == 2:
            same = _label_goes_on(_words(above), _words(below))
        else:
            same = _row_goes_on(_words(above), _words(below))
        if same:
            return Block(tuple(one + other for one, other in zip(above.cells, below.cells, strict=True)), "row")
    elif above.role == "row" and below.role != "row" and len(above.cells) == 2:
        # Without rules, the rest of a value looks like an indented paragraph.
        boxes = [line.box for line in above.cells[1] if line.box]
        start = below.cells[0][0].box
        if boxes and start and abs(start.left - min(box.left for box in boxes)) < 0.005:
            return Block((above.cells[0], above.cells[1] + below.cells[0]), "row")
        label, rest = above.cells[0], below.cells[0]
        narrow = boxes and all(line.box and line.box.right < min(box.left for box in boxes) for line in rest)
        if narrow and table_follows and _text(label).isupper() and _text(rest).isupper():
            return Block((label + rest, above.cells[1]), "row")
    elif above.role == below.role == "paragraph":
        end, start_text = above.cells[0][-1].text, below.cells[0][0].text
        goes_on = (
            start_text[:1].islower() or _ENDS_WITH_LINK.search(end) or (start_text[:1].isdigit() and len(end) > 50)
        )
        if goes_on and not end.endswith((".", ":", ";")) and not LIST_ITEM.match(start_text):
            return Block((above.cells[0] + below.cells[0],))
    return None


def _label_goes_on(above: list[str], below: list[str]) -> bool:
    (label, value), (next_label, next_value) = above, below
    if not next_label or not next_value or not value:
        return True
    if next_value.startswith(":") or label.endswith(":"):
        return False
    return bool(
        _ENDS_WITH_LINK.search(label)
        or _OPENS_WITH_LINK.match(next_label)
        or (next_label[0].islower() and not label[:1].islower())
        or (_ENDS_WITH_LINK.search(value) and len(value) > 20)
        or (re.match(r"(?:dove|where)\b", next_value) is not None)
        or (re.match(r"[a-zà-ù]{2,} ", next_value) and not value.endswith(".") and not value[0].islower())
    )


def _has_own_values(above: list[str], below: list[str]) -> bool:
    """Whether both parts have a bare number in one column, which no single cell would."""
    return any(
        one[:1].isdigit() and other.isdigit() and " " not in one for one, other in zip(above, below, strict=True)
    )


def _row_goes_on(above: list[str], below: list[str]) -> bool:
    """Whether a row of a wide table holds only the ends of cells that wrapped."""
    pairs = [(one, other) for one, other in zip(above, below, strict=True) if other]
    if not all(one for one, _ in pairs) or _has_own_values(above, below):
        return False
    if not any(char.isdigit() for cell in above + below for char in cell):
        return len(pairs) < sum(map(bool, above)) or any(_ENDS_WITH_LINK.search(one) for one, _ in pairs)
    return (
        len(pairs) < sum(map(bool, above))
        and not any(other.isdigit() for _, other in pairs)
        and (len(pairs) > 1 or (len(pairs[0][1]) < 2 * len(pairs[0][0]) and not pairs[0][1].startswith("*")))
    )
