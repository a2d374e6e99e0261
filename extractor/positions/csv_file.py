"""A CSV file as rows, and adjusted rows as a file of the same dialect."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from extractor.positions.cells import Row, as_text
from extractor.positions.stops import PositionsError
from extractor.readers.decoding import wide_encoding

_SAMPLE = 1 << 16
_DELIMITERS = ",;\t|"
# What a spreadsheet would run. A signed amount, or a remark after a dash, is neither.
_FORMULA = re.compile(r"[=@\t\r]|[-+].*(?:\w\(|[|!=]|[0-9][-+*][0-9])", re.DOTALL)
_MAY_HOLD_A_FORMULA = re.compile(r"\0(?![-+][0-9.,]*\0)[-+=@\t\r]")


class CsvFile:
    """It is its own only sheet, and is read afresh on each pass, so that memory stays flat."""

    name = ""
    width = 0

    def __init__(self, path: Path, is_header: Callable[[Row], bool]) -> None:
        self._path = path
        self.sheets = [self]
        self.encoding, self._mark = _encoding_of(path)
        with self._open("replace") as stream:
            sample = stream.read(_SAMPLE)
        if "\0" in sample or sample.startswith("%PDF"):
            raise PositionsError("this is no CSV file and no workbook")
        if not sample.strip():
            raise PositionsError("the file is empty")
        self._line_end = next(iter(re.findall(r"\r\n?|\n", sample)), "\n")
        self._first_line = next(iter(re.findall(r"(?i)\Asep=.(?:\r\n?|\n)", sample)), "")
        sample = sample.removeprefix(self._first_line)
        self.delimiter = min(
            _DELIMITERS, key=lambda each: (_first_header(sample, each, is_header), -sample.count(each))
        )
        self._all_quoted = (
            re.search(rf'(?m)^"[^"]*"(?:{re.escape(self.delimiter)}"[^"]*"){{3,}}\r?$', sample) is not None
        )

    def _open(self, errors: str = "strict") -> IO[str]:
        stream = self._path.open("rb")
        stream.seek(len(self._mark))
        return io.TextIOWrapper(stream, self.encoding, errors, newline="")

    def rows(self) -> Iterator[Row]:
        with self._open() as stream:
            reader = csv.reader(stream, delimiter=self.delimiter, skipinitialspace=True, strict=True)
            try:
                stream.read(len(self._first_line))
                yield from reader
            except (UnicodeError, csv.Error) as cause:
                raise PositionsError(f"near line {max(reader.line_num, 1)}: {cause}") from None

    def write(self, rows: Iterable[Row], decimal_mark: str, stream: IO[bytes]) -> None:
        stream.write(self._mark + self._first_line.encode(self.encoding))
        quoting = csv.QUOTE_ALL if self._all_quoted else csv.QUOTE_MINIMAL
        dialect = {"delimiter": self.delimiter, "lineterminator": self._line_end, "quoting": quoting}
        write_csv(rows, decimal_mark, stream, self.encoding, **dialect)


def _first_header(sample: str, delimiter: str, is_header: Callable[[Row], bool]) -> int:
    with suppress(csv.Error):
        rows = csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter, skipinitialspace=True)
        return next((index for index, row in zip(range(100), rows, strict=False) if is_header(row)), _SAMPLE)
    return _SAMPLE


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


def write_csv(
    rows: Iterable[Row], decimal_mark: str, stream: IO[bytes], encoding: str = "utf-8", **dialect: Any
) -> None:
    text = io.TextIOWrapper(stream, encoding, "replace", newline="")
    try:
        writer = csv.writer(text, **{"lineterminator": "\n", **dialect})
        for row in rows:
            cells = [cell if type(cell) is str else as_text(cell, decimal_mark) for cell in row]
            if _MAY_HOLD_A_FORMULA.search("\0" + "\0".join(cells)):
                cells = [f"'{cell}" if _FORMULA.match(cell) else cell for cell in cells]
            writer.writerow(cells)
    finally:
        text.detach()
