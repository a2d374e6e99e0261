"""Finds the blocks of positions in a sheet: a header, and the rows below it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from operator import itemgetter
from typing import Any, Protocol

from extractor.positions.cells import DITTOS, Habits, Row, is_number, learn_habits
from extractor.positions.columns import Layout, Overrides, header_roles
from extractor.positions.headings import heading_key
from extractor.positions.stops import Choices

_SAMPLE_ROWS = 200
_MAY_REPEAT = ("underlying", "class", "type", "lot", "strike", "price", "expiry", "trade_date", "series")


class Sheet(Protocol):
    """A CSV file is one sheet, with no name. `width` is that of a workbook's used cells."""

    name: str
    delimiter: str
    width: int

    def rows(self) -> Iterator[Row]: ...


@dataclass
class Block:
    """`line` is the header's, counted from 1, and `last` that of the last row below it."""

    sheet: Sheet
    line: int
    last: int
    layout: Layout
    habits: Habits

    def place(self, line: int) -> str:
        return f"{self.sheet.name}!{line}" if self.sheet.name else str(line)


def is_header(row: Row, overrides: Overrides) -> bool:
    """One that lacks a column that is needed is a header all the same, so that the run stops and says which."""
    roles = header_roles(row, overrides)
    return len(roles) > 2 and not roles.isdisjoint(("lot", "strike", "type", "series"))


def find_blocks(sheet: Sheet, choices: Choices, names_a_share: Callable[[Any], bool]) -> list[Block]:
    found: list[tuple[int, Row, list[Row]]] = []
    line = probe = 0
    event_column = None
    for line, row in enumerate(sheet.rows(), 1):
        # A row with a number where the last one had one is no header.
        if not (probe < len(row) and is_number(row[probe])):
            if is_header(row, choices.columns):
                found.append((line, row, []))
                event_column = next((i for i, cell in enumerate(row) if heading_key(cell) == "event"), None)
                continue
            probe = next((index for index, cell in enumerate(row) if is_number(cell)), probe)
        if found and len(sample := found[-1][2]) < _SAMPLE_ROWS:
            sample.append(row)
        elif event_column is not None and any(row[event_column : event_column + 1]):
            sample.append(row)
            event_column = None
    ends = [start - 1 for start, _, _ in found[1:]] + [line]
    blocks = []
    for (start, header, sample), end in zip(found, ends, strict=False):
        layout = Layout(header, sample, choices.columns, names_a_share)
        body = islice(sheet.rows(), start, end) if len(found) == 1 else sample
        habits = learn_habits(body, layout.roles, sheet.delimiter, choices.decimal_mark)
        blocks.append(Block(sheet, start, end, layout, habits))
    # What one block shows of the sheet's habits holds for the others.
    marks = {block.habits.decimal_mark for block in blocks} - {None}
    month_first = any(block.habits.month_first for block in blocks)
    for block in blocks:
        mark = next(iter(marks)) if len(marks) == 1 else block.habits.decimal_mark
        block.habits = replace(block.habits, decimal_mark=mark, month_first=month_first)
    return blocks


def with_bodies(rows: Iterator[Row], blocks: Sequence[Block]) -> Iterator[tuple[Block, Iterator[Row]]]:
    """`rows` opens with the first block's header. Each body must be read to its end before the next."""
    for block in blocks:
        next(rows)
        yield block, islice(rows, block.last - block.line)


def without_dittos(block: Block, body: Iterable[Row]) -> Iterator[tuple[Row, Row]]:
    """Each row as it is written, and as it is meant. The second is as wide as the header."""
    width = len(block.layout.header)
    columns = [index for role in _MAY_REPEAT for index in block.layout.roles.get(role, ())]
    repeatable = itemgetter(0, *columns)
    above: Row = [None] * width
    for row in body:
        meant = row if len(row) >= width else row + [""] * (width - len(row))
        if not DITTOS.isdisjoint(repeatable(meant)):
            meant = [above[i] if i in columns and cell in DITTOS else cell for i, cell in enumerate(meant)]
        above = meant if any(row) else above
        yield row, meant
