"""Changes only those cells of a worksheet that differ, and makes room for our columns."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from copy import copy
from decimal import Decimal
from typing import Any

from openpyxl.utils import get_column_letter
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.table import TableColumn

from extractor.model.exact import places_of, trimmed
from extractor.outputs.flat import put_text
from extractor.positions.blocks import Block
from extractor.positions.cells import Row, Uncalculated, as_text
from extractor.positions.workbook import WorkSheet

_WIDTHS = {"event": 34, "reason": 40, "flags": 24, "old_series": 18, "old_underlying": 18, "deliverable": 18}
_USUAL_WIDTH = 15
_DIGITS = re.compile(r"(?<![\[$-])(0)(?:\.(0*)(#*))?(?![0-9,#]|[^\[]*\])")


def edit(sheet: WorkSheet, blocks: Sequence[Block], rows: Iterable[Row]) -> list[str]:
    """Returns notes on what could not be kept."""
    notes: Counter[str] = Counter()
    added: dict[int, Row] = {}
    header_lines = {block.line for block in blocks}
    for line, (row, old) in enumerate(zip(rows, sheet.values, strict=True), 1):
        for column, value in enumerate(row, 1):
            if (None if value in ("", ()) else value) != (old[column - 1] or None if column <= len(old) else None):
                _change(sheet, line, column, value, old, notes)
        if line in header_lines and len(row) > sheet.width:
            added[line] = row[sheet.width :]
    for block in (block for block in blocks if block.line in added):
        _style_headings(sheet, block.line, added[block.line])
        _widen_ranges(sheet, block, added[block.line], notes)
    if added:
        _set_widths(sheet, max(added.values(), key=len))
    return [f"{sheet.name}: {note} ({count:,})" for note, count in notes.items()]


def _change(sheet: WorkSheet, line: int, column: int, value: Any, old: Row, notes: Counter[str]) -> None:
    if column <= len(old) and _is_same_figure(value, old[column - 1]):
        return
    for merged in [each for each in sheet.cells.merged_cells.ranges if _holds(each, line, column)]:
        _unmerge(sheet, merged)
        notes["merged cells that changed were parted"] += 1
    cell = sheet.cells.cell(line, column)
    if (line, column) in sheet.formulas:
        notes["formulas in adjusted cells gave way to the new values"] += 1
    if isinstance(value, str | tuple) and value:
        put_text(cell, str(value) if isinstance(value, Uncalculated) else as_text(value, "."))
        return
    cell.value = None if value in ("", ()) else value
    if isinstance(value, Decimal) and (wider := _showing(cell.number_format, value)) != cell.number_format:
        cell.number_format = wider
        notes["number formats were given the decimals that the new figures need"] += 1


def _is_same_figure(new: Any, old: Any) -> bool:
    return isinstance(new, Decimal | int | float) and isinstance(old, int | float) and float(new) == old


def _holds(cells: CellRange, line: int, column: int) -> bool:
    return bool(cells.min_row <= line <= cells.max_row and cells.min_col <= column <= cells.max_col)


def _unmerge(sheet: WorkSheet, merged: CellRange) -> None:
    first = sheet.cells.cell(merged.min_row, merged.min_col)
    sheet.cells.unmerge_cells(merged.coord)
    for line in range(merged.min_row + 1, merged.max_row + 1):
        cell = sheet.cells.cell(line, merged.min_col)
        cell.value, cell.data_type, cell._style = first.value, first.data_type, copy(first._style)


def _showing(number_format: str, value: Decimal) -> str:
    places = places_of(trimmed(value))

    def widened(digits: re.Match[str]) -> str:
        return digits[0] if len(f"{digits[2] or ''}{digits[3] or ''}") >= places else f"0.{'0' * places}"

    return _DIGITS.sub(widened, number_format)


def _style_headings(sheet: WorkSheet, line: int, names: Row) -> None:
    last = max(column for column, value in enumerate(sheet.values[line - 1], 1) if value is not None)
    for offset in range(1, len(names) + 1):
        sheet.cells.cell(line, sheet.width + offset)._style = copy(sheet.cells.cell(line, last)._style)


def _set_widths(sheet: WorkSheet, names: Row) -> None:
    """One entry may stand for a range of columns, and two that overlap make Excel repair the file."""
    dimensions, first, last = sheet.cells.column_dimensions, sheet.width + 1, sheet.width + len(names)
    for letter, entry in list(dimensions.items()):
        if entry.min and entry.max and entry.min <= last and first <= entry.max:
            if entry.max > last:
                rest = dimensions[get_column_letter(last + 1)] = copy(entry)
                rest.index, rest.min = get_column_letter(last + 1), last + 1
            if entry.min < first:
                entry.max = first - 1
            else:
                del dimensions[letter]
    for column, name in enumerate(names, first):
        dimensions[get_column_letter(column)].width = _WIDTHS.get(name.removeprefix("idem_"), _USUAL_WIDTH)


def _widen_ranges(sheet: WorkSheet, block: Block, names: Row, notes: Counter[str]) -> None:
    """A sort must take our columns along."""

    def widened(reference: str) -> str:
        cells = CellRange(reference)
        cells.max_col = sheet.width + len(names)
        return cells.coord

    own_filter = sheet.cells.auto_filter
    if own_filter.ref and CellRange(own_filter.ref).min_row in (block.line, 1):
        own_filter.ref = widened(own_filter.ref)
    for table in sheet.cells.tables.values():
        cells = CellRange(table.ref)
        if cells.min_row != block.line:
            continue
        if cells.max_col != sheet.width:
            notes["tables with other cells to their right could not take in our columns: sort whole rows"] += 1
            continue
        next_id = max(column.id for column in table.tableColumns) + 1
        table.tableColumns += [TableColumn(id=number, name=name) for number, name in enumerate(names, next_id)]
        table.ref = widened(table.ref)
        for part in filter(None, (table.autoFilter, table.sortState)):
            part.ref = widened(part.ref)
