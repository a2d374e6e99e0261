"""A positions file as rows, and adjusted rows as a file of the same dialect or of another format."""

import codecs
import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator
from copy import copy
from datetime import date, datetime
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import IO, Any

from extractor.model import limits
from extractor.outputs.escaping import FORMULA_STARTS, inert
from extractor.outputs.flat import put_text
from extractor.positions.columns import PositionsError, find_header, no_header
from extractor.readers.decoding import wide_encoding

Row = list[Any]
_SAMPLE = 1 << 16
_DELIMITERS = ",;\t|"


class CsvSheet:
    """Read afresh on each pass, so that memory stays flat."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.encoding, self._mark = _encoding_of(path)
        with self._open() as stream:
            sample = stream.read(_SAMPLE)
        if "\0" in sample:
            raise PositionsError("neither CSV nor xlsx; an old .xls must be saved as one of those")
        self.line_end = next(iter(re.findall(r"\r\n?|\n", sample)), "\n")
        self._first_line = next(iter(re.findall(r"(?i)\Asep=.(?:\r\n?|\n)", sample)), "")
        sample = sample.removeprefix(self._first_line)
        headers = {
            d: find_header(csv.reader(io.StringIO(sample, newline=""), delimiter=d, skipinitialspace=True))
            for d in _DELIMITERS
        }
        found = [(index, delimiter) for delimiter, index in headers.items() if index is not None]
        if not found:
            raise no_header() if sample.strip() else PositionsError("the file is empty")
        self.header_index, self.delimiter = min(found)
        self._all_quoted = (
            re.search(rf'(?m)^"[^"]*"(?:{re.escape(self.delimiter)}"[^"]*"){{3,}}\r?$', sample) is not None
        )

    def _open(self) -> IO[str]:
        stream = self._path.open("rb")
        stream.seek(len(self._mark))
        return io.TextIOWrapper(stream, self.encoding, newline="")

    def rows(self) -> Iterator[Row]:
        with self._open() as stream:
            stream.read(len(self._first_line))
            yield from csv.reader(stream, delimiter=self.delimiter, skipinitialspace=True, strict=True)

    def write_csv(self, rows: Iterable[Row], decimal_mark: str, stream: IO[bytes]) -> None:
        stream.write(self._mark + self._first_line.encode(self.encoding))
        quoting = csv.QUOTE_ALL if self._all_quoted else csv.QUOTE_MINIMAL
        write_csv(
            rows,
            decimal_mark,
            stream,
            self.encoding,
            delimiter=self.delimiter,
            lineterminator=self.line_end,
            quoting=quoting,
        )


def _encoding_of(path: Path) -> tuple[str, bytes]:
    """The encoding, and the byte-order mark that the file opens with."""
    with path.open("rb") as stream:
        head = stream.read(_SAMPLE)
        encoding = wide_encoding(head) or "utf-8"
        mark = "\ufeff".encode(encoding)
        if encoding != "utf-8" or head.startswith(mark):
            return encoding, mark if head.startswith(mark) else b""
        stream.seek(0)
        try:
            for _ in codecs.iterdecode(iter(lambda: stream.read(_SAMPLE), b""), "utf-8"):
                pass
        except UnicodeDecodeError:
            return "cp1252", b""
    return "utf-8", b""


class XlsxSheet:
    """The first sheet with a header. Formulas give way to their last values, which the adjustment would leave stale."""

    delimiter = ""

    def __init__(self, path: Path) -> None:
        import zipfile

        import openpyxl

        try:
            with zipfile.ZipFile(path) as archive, warnings.catch_warnings():
                if sum(entry.file_size for entry in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
                    raise ValueError(f"it unpacks to more than {limits.MAX_UNPACKED_BYTES >> 20} MB")
                warnings.simplefilter("ignore")
                self._book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()))
                formulas = [
                    c for sheet in self._book.worksheets for row in sheet.iter_rows() for c in row if c.data_type == "f"
                ]
                cached = (
                    openpyxl.load_workbook(io.BytesIO(path.read_bytes()), data_only=True) if formulas else self._book
                )
        except Exception as cause:  # openpyxl passes on whatever its XML and zip readers raise
            raise PositionsError(f"not a readable xlsx workbook: {cause}") from None
        self.formulas = len(formulas)
        for cell in formulas:
            value = cached[cell.parent.title][cell.coordinate].value
            _put(cell, str(cell.value) if value is None else value)
        headers = [(sheet, find_header(sheet.iter_rows(values_only=True))) for sheet in self._book.worksheets]
        found = [(sheet, index) for sheet, index in headers if index is not None]
        if not found:
            raise no_header()
        if len(found) > 1:
            titles = ", ".join(sheet.title for sheet, _ in found)
            raise PositionsError(f"several sheets hold positions ({titles}): save each in a workbook of its own")
        self._sheet, self.header_index = found[0]
        self._rows = [list(row) for row in self._sheet.iter_rows(values_only=True)]

    def rows(self) -> Iterator[Row]:
        return (list(row) for row in self._rows)

    def write_xlsx(self, rows: Iterable[Row], stream: IO[bytes]) -> None:
        """Changes only the cells that differ, so that formats and other sheets stay."""
        for number, (row, old) in enumerate(zip(rows, self._rows, strict=True), 1):
            for column, value in enumerate(row, 1):
                if (None if value in ("", ()) else value) != (old[column - 1] if column <= len(old) else None):
                    cell = self._sheet.cell(number, column)
                    _put(cell, value)
                    if number == self.header_index + 1:
                        self._style_heading(cell)
        self._book.save(stream)

    def _style_heading(self, cell: Any) -> None:
        cell.font = copy(self._sheet.cell(cell.row, 1).font)
        self._sheet.column_dimensions[cell.column_letter].width = 34 if cell.value in ("event", "reason") else 14


def _put(cell: Any, value: Any) -> None:
    if isinstance(value, str | tuple) and value:
        put_text(cell, as_text(value, "."))
        return
    cell.value = None if value in ("", ()) else value
    if isinstance(value, Decimal):
        # The old format may show fewer decimals than the adjusted figure has.
        cell.number_format = "General"


def open_sheet(path: Path) -> CsvSheet | XlsxSheet:
    with path.open("rb") as stream:
        is_zip = stream.read(4) == b"PK\x03\x04"
    return XlsxSheet(path) if is_zip else CsvSheet(path)


def header_of(sheet: CsvSheet | XlsxSheet) -> Row:
    return next(islice(sheet.rows(), sheet.header_index, None))


def as_text(value: Any, decimal_mark: str) -> str:
    if isinstance(value, Decimal):
        text = str(value)
        return (format(value, "f") if "E" in text else text).replace(".", decimal_mark)
    if isinstance(value, int):
        return str(value)
    if isinstance(value, float):
        return f"{value:.15g}".replace(".", decimal_mark)
    if isinstance(value, tuple):
        return " ".join(as_text(part, decimal_mark) for part in value)
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00") if isinstance(value, datetime) else value.isoformat()
    return "" if value is None else str(value)


def write_csv(
    rows: Iterable[Row], decimal_mark: str, stream: IO[bytes], encoding: str = "utf-8", **dialect: Any
) -> None:
    text = io.TextIOWrapper(stream, encoding, "replace", newline="")
    try:
        csv.writer(text, **{"lineterminator": "\n", **dialect}).writerows(
            [
                (inert(cell) if cell and cell[0] in FORMULA_STARTS else cell)
                if type(cell) is str
                else as_text(cell, decimal_mark)
                for cell in row
            ]
            for row in rows
        )
    finally:
        text.detach()
