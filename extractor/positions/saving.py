"""Adjusted rows, in the format that is asked for."""

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import IO, NamedTuple

from extractor.outputs.flat import write_xlsx
from extractor.outputs.streams import write_json
from extractor.positions.blocks import Block, Sheet
from extractor.positions.cells import Row, as_text, read_amount
from extractor.positions.csv_file import CsvFile, write_csv
from extractor.positions.workbook import Workbook, WorkSheet

FORMATS = ("csv", "xlsx", "json", "jsonl", "table")
_FIGURES = ("strike", "price", "lot", "quantity", "k", "value_before", "value_after")


class Adjusting(NamedTuple):
    """A sheet, whose rows are adjusted as they are read."""

    sheet: Sheet
    blocks: list[Block]
    rows: Iterator[Row]

    def with_blocks(self) -> Iterator[tuple[int, Block | None, Row]]:
        starts, block = {block.line: block for block in self.blocks}, None
        for line, row in enumerate(self.rows, 1):
            block = starts.get(line, block)
            yield line, block, row


def save(file: CsvFile | Workbook, sheets: Sequence[Adjusting], form: str, stream: IO[bytes]) -> list[str]:
    """Returns notes on what could not be kept. A `table` is shown from the report, so nothing is written for it."""
    notes: list[str] = []
    if isinstance(file, Workbook) and file.has_values_only:
        notes.append("Only the values of an .xls or .ods file are read: its formulas are neither kept nor recalculated")
    if form == "table":
        deque(chain.from_iterable(each.rows for each in sheets), 0)
    elif form == "xlsx" and isinstance(file, Workbook):
        from extractor.positions.editing import edit

        for sheet, blocks, rows in sheets:
            assert isinstance(sheet, WorkSheet)
            notes += edit(sheet, blocks, rows)
        file.save(stream)
        notes += [f"Not kept: {', '.join(file.lost)}"] * bool(file.lost)
    elif form == "xlsx":
        write_xlsx(_with_numbers(sheets[0]), stream)
    elif isinstance(file, CsvFile) and form == "csv":
        file.write(sheets[0].rows, _decimal_mark(sheets[0]), stream)
    else:
        if any(isinstance(each.sheet, WorkSheet) and each.sheet.formulas for each in sheets):
            notes.append("Formulas that the adjustment may outdate are left blank; an .xlsx output keeps them")
            sheets = [each._replace(rows=_without_stale_formulas(each)) for each in sheets]
        if form == "csv":
            write_csv(chain.from_iterable(each.rows for each in sheets), ".", stream)
        else:
            write_json(chain.from_iterable(_keyed(each, len(sheets) > 1) for each in sheets), form, stream)
    return notes


def _decimal_mark(each: Adjusting) -> str:
    shown = next(filter(None, (block.habits.decimal_mark for block in each.blocks)), None)
    return shown or ("," if each.sheet.delimiter == ";" else ".")


def _with_numbers(each: Adjusting) -> Iterator[Row]:
    """CSV rows for a spreadsheet, whose sums skip text. What is no plain number stays as it is."""
    mark = _decimal_mark(each)
    for _, block, row in each.with_blocks():
        cells = [as_text(cell, mark) if isinstance(cell, tuple) else cell for cell in row]
        if block:
            ours = ((name.removeprefix("old_").rstrip("_0123456789"), i) for name, i in block.layout.ours.items())
            for role, index in chain(((role, i) for role, own in block.layout.roles.items() for i in own), ours):
                if role in _FIGURES and index < len(cells) and isinstance(text := cells[index], str):
                    with suppress(ValueError):
                        amount = read_amount(text.removeprefix("-"), block.habits, whole=role in ("lot", "quantity"))
                        cells[index] = text if amount is None else -amount if text.startswith("-") else amount
        yield cells


def _without_stale_formulas(each: Adjusting) -> Iterator[Row]:
    """A saved value is still right in a row that was left, and in a column that says what the position is."""
    formulas = each.sheet.formulas if isinstance(each.sheet, WorkSheet) else set()
    for line, block, row in each.with_blocks():
        if block and line != block.line and not any(row[block.layout.ours["reason"] :][:1]):
            is_stale = [(line, i + 1) in formulas and not block.layout.role_at(i) for i in range(len(row))]
            row = ["" if stale else cell for stale, cell in zip(is_stale, row, strict=True)]
        yield row


def _keyed(each: Adjusting, with_sheet: bool) -> Iterator[dict[str, str | None]]:
    keys: list[str] = []
    for line, block, row in each.with_blocks():
        if block and line == block.line:
            keys = [as_text(heading, ".") for heading in row]
        elif block and any(row):
            cells = {key: as_text(cell, ".") or None for key, cell in zip(keys, row, strict=False)}
            yield {"sheet": each.sheet.name, **cells} if with_sheet else cells
