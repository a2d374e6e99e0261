"""A file of positions as sheets, whatever its format."""

from collections.abc import Callable
from pathlib import Path

from extractor.positions.cells import Row
from extractor.positions.csv_file import CsvFile
from extractor.positions.workbook import Workbook

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def open_book(path: Path, is_header: Callable[[Row], bool]) -> CsvFile | Workbook:
    """A CSV file's delimiter is the one that gives a header."""
    with path.open("rb") as stream:
        is_workbook = stream.read(4) in _WORKBOOK_MARKS
    return Workbook(path) if is_workbook else CsvFile(path, is_header)
