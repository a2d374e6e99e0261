"""A workbook as sheets of values, and the same workbook with the cells that changed."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from extractor.model import limits
from extractor.positions.cells import Row, Uncalculated
from extractor.positions.stops import PositionsError

# The parts of an xlsx file that openpyxl drops, or writes anew from the little that it reads of them.
_FRAGILE_PARTS = {
    "macros": r"vbaProject",
    "charts' formatting": r"/charts/",
    "slicers and timelines": r"/slicers/|/timelines/",
    "threaded comments": r"/threadedComments/",
    "buttons and other controls": r"/ctrlProps/|/activeX/",
    "embedded objects": r"/embeddings/",
    "data connections": r"/connections\.xml|/queryTables/|/model/",
}


class WorkSheet:
    """A merged cell holds for each of its rows, and a formula stands for its saved value."""

    delimiter = ""

    def __init__(self, cells: Any, saved: Any) -> None:
        self.cells = cells
        self.name: str = cells.title
        self.is_hidden: bool = cells.sheet_state != "visible"
        # A cell far away may have a format and nothing else, so only those with a value count.
        used = [cell for cell in cells._cells.values() if cell.value is not None]
        self.width: int = max((cell.column for cell in used), default=0)
        height = max((cell.row for cell in used), default=0)
        if height * self.width > limits.MAX_CELLS:
            raise PositionsError(f"the sheet {self.name} has more than the limit of {limits.MAX_CELLS:,} cells")
        self.values: list[Row] = [[None] * self.width for _ in range(height)]
        self.formulas = {(cell.row, cell.column) for cell in used if cell.data_type == "f"}
        for cell in used:
            value = _saved_value(cell, saved) if cell.data_type == "f" else cell.value
            self.values[cell.row - 1][cell.column - 1] = str(value) if isinstance(value, list) else value  # rich text
        for merged in cells.merged_cells.ranges:
            for row in self.values[merged.min_row : merged.max_row] if merged.min_col <= self.width else ():
                row[merged.min_col - 1] = self.values[merged.min_row - 1][merged.min_col - 1]

    def rows(self) -> Iterator[Row]:
        return (list(row) for row in self.values)


def _saved_value(cell: Any, saved: Any) -> Any:
    twin = saved[cell.coordinate]
    if twin.value is None and twin.data_type == "n":
        return Uncalculated(getattr(cell.value, "text", cell.value))
    return twin.value


class Workbook:
    """An .xls or .ods file is read into a new xlsx workbook. `lost` names what a saved copy will lack."""

    def __init__(self, path: Path) -> None:
        self.lost: list[str] = []
        content = path.read_bytes()
        try:
            parts = _parts(content)
            self.has_values_only = "xl/workbook.xml" not in parts
            book, saved = self._from_other(content) if self.has_values_only else self._from_xlsx(content, parts)
        except PositionsError:
            raise
        except BaseException as cause:  # the libraries pass on whatever their readers raise, a Rust panic included
            if isinstance(cause, KeyboardInterrupt | SystemExit):
                raise
            raise PositionsError(f"not a readable workbook, or one with a password: {cause}") from None
        self._book = book
        self.sheets = [WorkSheet(sheet, saved[sheet.title]) for sheet in book.worksheets]

    def _from_xlsx(self, content: bytes, parts: list[str]) -> tuple[Any, Any]:
        import openpyxl

        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            book = openpyxl.load_workbook(io.BytesIO(content), rich_text=True)
            dropped = (re.match(r"(.+) extension is not supported", str(each.message)) for each in caught)
            self.lost += dict.fromkeys(f"some {found[1].lower()}" for found in dropped if found)
            has_formulas = any(cell.data_type == "f" for sheet in book.worksheets for cell in sheet._cells.values())
            saved = openpyxl.load_workbook(io.BytesIO(content), data_only=True) if has_formulas else book
        self.lost += [name for name, pattern in _FRAGILE_PARTS.items() if re.search(pattern, " ".join(parts))]
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            drawings = (archive.read(name) for name in parts if re.fullmatch(r"xl/drawings/\w+\.xml", name))
            self.lost += ["shapes and text boxes"] * any(re.search(rb"<(?:\w+:)?sp[ >]", each) for each in drawings)
        return book, saved

    def _from_other(self, content: bytes) -> tuple[Any, Any]:
        import openpyxl
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        from extractor.outputs.flat import put_text

        source, book = CalamineWorkbook.from_filelike(io.BytesIO(content)), openpyxl.Workbook()
        book.remove(book.worksheets[0])
        for about in (each for each in source.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet):
            old, new = source.get_sheet_by_name(about.name), book.create_sheet(re.sub(r"[\\*?:/\[\]]", " ", about.name))
            new.sheet_state = "visible" if about.visible == SheetVisibleEnum.Visible else "hidden"
            for line, row in enumerate(old.to_python(skip_empty_area=False), 1):
                for column, value in enumerate(row, 1):
                    if isinstance(value, str) and value:
                        put_text(new.cell(line, column), value)
                    elif value != "":
                        new.cell(line, column, int(value) if isinstance(value, float) and value.is_integer() else value)
            for (top, left), (bottom, right) in old.merged_cell_ranges or ():
                new.merge_cells(start_row=top + 1, start_column=left + 1, end_row=bottom + 1, end_column=right + 1)
        return book, book

    def save(self, stream: IO[bytes]) -> None:
        self._book.calculation.fullCalcOnLoad = True
        self._book.save(stream)


def _parts(content: bytes) -> list[str]:
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
            raise PositionsError(f"the workbook unpacks to more than {limits.MAX_UNPACKED_BYTES >> 20} MB")
        return archive.namelist()
    return []
