"""Facts from wide tables: class symbols, margins, and K or lots row by row."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from extractor.model import numbers
from extractor.model.record import ClassChange, Margin
from extractor.notice.extract.facts import Fact
from extractor.notice.extract.passage import Passage, Span, Statement

_SYMBOL = re.compile(r"\(?([A-Z0-9]{1,9})(?![\w])")
_LOT = re.compile(
    rf"(?:n\. ?)?(?P<base>{numbers.FIGURE})(?P<over_k> ?(?:[/:]|[×*x] ?\(?1 ?/) ?k\)?)?"
    rf"(?: ?= ?(?P<result>{numbers.FIGURE}))?"
    r"(?: ?\(?(?:ex|cum|adj|rett|azioni|shares)\b\.?\)?)* ?\**"
)
_AMOUNT = re.compile(rf"(?:€|euro?)? ?({numbers.FIGURE}) ?(?:%|€|euro?)?")
_BLANK = re.compile(r"[-/ ]*|n\.?[ad]\.?|n/a")
_MARGIN_AMOUNTS = Margin.__struct_fields__[2:]


class TableLot(NamedTuple):
    """A lot as a table prints it: `500`, `500/K` or `500/K = 575`."""

    before: int | None
    result: int | None


class ClassRow(NamedTuple):
    """`change.lot` is still open where the table prints only `500/K`."""

    change: ClassChange
    lot_before: int | None
    lot: TableLot


class MarginRow(NamedTuple):
    margin: Margin
    multiplier: TableLot


class _Cell(NamedTuple):
    text: str
    folded: str
    start: int


class _Column(NamedTuple):
    name: str | None
    side: str | None


class TableReader:
    """A row that is read adds all its figures to `claimed`. `understood` has those rows, and their headings."""

    def __init__(self, passage: Passage, claimed: set[int]) -> None:
        self._passage = passage
        self._claimed = claimed
        self.understood: set[Statement] = set()

    def read(self) -> Iterator[Fact]:
        passage = self._passage
        columns: list[_Column] = []
        role = above = None
        for statement in passage.statements:
            is_row = statement.sentence.kind == "table"
            if not (is_row or columns or "\t" in statement.sentence.text):
                continue
            cells = _cells(passage, statement)
            if not is_row:
                # A note may stand between a table's rows; anything with a label or number of its own ends the table.
                role = passage.grammar.look_up("class_role", cells[0].folded) if columns else None
                columns = [] if statement.role == "heading" and role != "new_series" else columns
            if (is_row or (len(cells) == 2 and len(columns) <= 2)) and (heading := _heading(cells, passage)):
                columns, role = heading, None
                # The row above may head groups of these columns.
                self.understood.update(
                    [statement, above] if above and above.end + 1 == statement.start else [statement]
                )
            elif (is_row or len(cells) == 2 == len(columns)) and columns:
                yield from self._read_row(list(_row(cells, columns, role, passage, statement)), statement)
            above = statement if len(cells) > 1 and not statement.sentence.text.endswith(".") else None

    def _read_row(self, facts: list[Fact], statement: Statement) -> list[Fact]:
        if facts:
            self.understood.add(statement)
            if facts[0].field in ("class_row", "margin_row"):
                self._claimed.update(range(statement.start, statement.end))
            for fact in facts:
                cell_end = self._passage.folded.find("\t", fact.at, statement.end)
                self._claimed.update(range(fact.at, statement.end if cell_end < 0 else cell_end))
        return facts


def _cells(passage: Passage, statement: Statement) -> list[_Cell]:
    cells = []
    start = statement.start
    for text in statement.sentence.text.split("\t"):
        cells.append(_Cell(text, passage.folded[start : start + len(text)], start))
        start += len(text) + 1
    return cells


def _heading(cells: list[_Cell], passage: Passage) -> list[_Column] | None:
    if any(_LOT.fullmatch(cell.folded) or _AMOUNT.fullmatch(cell.folded) for cell in cells):
        return None
    if len(cells) == 2 and (
        len(cells[1].text) > 70 or cells[1].text.endswith(".") or re.search("[0-9]", cells[1].folded)
    ):
        return None
    look_up = passage.grammar.look_up
    columns = [_Column(look_up("column", cell.folded), look_up("side", cell.folded)) for cell in cells]
    known = [column.name for column in columns if column.name]
    return columns if len(known) > 1 and set(known) != {"description"} else None


def _row(
    cells: list[_Cell], columns: list[_Column], role: str | None, passage: Passage, statement: Statement
) -> Iterator[Fact]:
    names = [column.name for column in columns]
    origin = Fact("", None, "table", passage, Span(statement.start, statement.end), statement.start)
    if "margin_interval_pct" in names or "minimum_margin" in names:
        if len(cells) <= len(columns) and (margin := _margin(cells, names)):
            yield origin.recast("margin_row", margin)
        return
    # Cells that span columns stand at the left of a short row.
    aligned = [cells[0], *[_Cell("", "", 0)] * (len(columns) - len(cells)), *cells[1:]]
    if names.count("symbol") > 1 or "class_group" in names:
        for attempt in (aligned, cells + aligned[1 : 1 + len(columns) - len(cells)]):
            if len(attempt) == len(columns) and (row := _class_row(attempt, columns, role, passage)):
                yield origin.recast("class_row", row)
                return
    elif len(cells) == len(columns):
        for cell, column in zip(cells, columns, strict=True):
            yield from _figure(cell, column, origin)


def _figure(cell: _Cell, column: _Column, row: Fact) -> Iterator[Fact]:
    origin = Fact("", None, "table", row.passage, row.span, cell.start)
    if column.name == "k.value" and (amount := _AMOUNT.fullmatch(cell.folded)):
        if (value := numbers.read_factor(amount[1])) is not None:
            yield origin.recast("k.value", value)
    elif column.name == "isin" and column.side and cell.start in row.passage.codes:
        yield origin.recast(f"isin_change.underlying_{column.side}", cell.text.upper())
    elif column.name in ("lot", "lot.new_series", "multiplier") and (lot := _lot(cell)):
        if lot.before is not None:
            yield origin.recast("lot.before", lot.before)
        side = "new_series" if column.name == "lot.new_series" else "after" if lot.before else column.side
        if lot.result is not None and side:
            yield origin.recast(f"lot.{side}", lot.result)


def _lot(cell: _Cell) -> TableLot | None:
    match = _LOT.fullmatch(cell.folded)
    if not match:
        return None
    base, result = numbers.read_whole(match["base"]), numbers.read_whole(match["result"] or "")
    return TableLot(base, result) if match["over_k"] else TableLot(None, base)


def _symbol(cell: _Cell | None) -> str | None:
    match = cell and _SYMBOL.match(cell.text)
    return match[1] if match and not match[1].isdigit() else None


def _class_row(cells: list[_Cell], columns: list[_Column], role: str | None, passage: Passage) -> ClassRow | None:
    def pair(name: str) -> tuple[_Cell | None, _Cell | None]:
        found = [(column, cell) for column, cell in zip(columns, cells, strict=True) if column.name == name]
        if len(found) == 1:
            return (found[0][1], None) if found[0][0].side == "before" else (None, found[0][1])
        return (found[0][1], found[-1][1]) if found else (None, None)

    (old_symbol, new_symbol), (old_lot, new_lot) = pair("symbol"), pair("lot")
    before, after = _symbol(old_symbol), _symbol(new_symbol)
    if after is None or (new_symbol and len(new_symbol.text) > 20):
        return None
    lot = (new_lot and _lot(new_lot)) or TableLot(None, None)
    if new_lot and lot == (None, None) and re.fullmatch(r"[^a-z]*[0-9][^a-z]*k?[^a-z]*", new_lot.folded):
        return None
    if any(not column.name and _LOT.fullmatch(cell.folded) for column, cell in zip(columns, cells, strict=True)):
        return None  # a figure under a heading that no rule knows may be the lot
    stated = passage.grammar.look_up("class_role", "\t".join(cell.folded for cell in cells))
    is_exercised = stated == "exercised" or (new_lot and "cum" in new_lot.folded) or after == f"{before}A"
    is_new = before is None or ("new_series" in (stated, role) and before == after)
    groups = (_symbol(pair(name)[1]) for name in ("class_group", "product_group"))
    change = ClassChange(
        "exercised" if is_exercised else "new_series" if is_new else "adjusted", before, after, lot.result, *groups
    )
    old = old_lot and _lot(old_lot)
    return ClassRow(change, old.result if old else None, lot)


def _margin(cells: list[_Cell], names: list[str | None]) -> MarginRow | None:
    by_name = dict(zip(names, cells, strict=False))
    symbol = _symbol(by_name.get("symbol", cells[0]))
    amounts: dict[str, Decimal | None] = {}
    for name in _MARGIN_AMOUNTS:
        text = by_name[name].folded if name in by_name else ""
        amount = _AMOUNT.fullmatch(text)
        if not amount and not _BLANK.fullmatch(text):
            return None
        whole = amount and not name.endswith("_pct") and numbers.is_two_ways(amount[1])
        amounts[name] = amount and (
            Decimal(numbers.read_whole(amount[1]) or 0) if whole else numbers.read_decimal(amount[1])
        )
    cell = by_name.get("multiplier") or by_name.get("lot")
    multiplier = (cell and _lot(cell)) or TableLot(None, None)
    return MarginRow(Margin(symbol, multiplier.result, **amounts), multiplier) if symbol else None
