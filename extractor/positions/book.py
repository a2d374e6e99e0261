"""A positions file in, the adjusted file out."""

import csv
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import IO

from extractor.adjustment.matching import Symbols
from extractor.history.merged import MergedEvent
from extractor.outputs.flat import write_xlsx
from extractor.outputs.streams import write_json
from extractor.positions.cells import learn_habits, read_amount
from extractor.positions.columns import PositionsError, columns_of
from extractor.positions.rows import Ownership, RowAdjuster, Tally
from extractor.positions.sheets import CsvSheet, Row, XlsxSheet, as_text, header_of, open_sheet, write_csv

_FIGURES = {"strike", "price", "lot", "quantity", "k", "value_before", "value_after"}


class PositionsFile:
    """Raises PositionsError for a file that cannot be read, and OSError for one that cannot be opened."""

    def __init__(self, path: Path, decimal_mark: str | None = None) -> None:
        try:
            self.sheet = open_sheet(path)
        except (UnicodeError, csv.Error) as cause:
            raise PositionsError(f"not a readable CSV file: {cause}") from None
        self._header = header_of(self.sheet)
        self._habits = learn_habits(self._body(), columns_of(self._header), self.sheet.delimiter, decimal_mark)

    def _body(self) -> Iterator[Row]:
        line = self.sheet.header_index + 1
        try:
            for row in islice(self.sheet.rows(), line, None):
                line += 1
                yield row
        except (UnicodeError, csv.Error) as cause:
            raise PositionsError(f"near line {line + 1}: {cause}") from None

    def events_held(self, events: Sequence[MergedEvent], symbols: Symbols) -> list[MergedEvent]:
        """Those of `events` on an underlying that the file holds, or that an earlier one of them moves it to."""
        ownership = Ownership(self._header, events, symbols)
        ids: set[str] = set()
        for row in self._body():
            ids |= ownership.ids(ownership.cell(row, "underlying"), ownership.cell(row, "class"))
            ids.update(str(ownership.cell(row, "event") or "").split())
            if all(event.id in ids for event in events):
                break
        for event in events:
            if event.id in ids and (moved := event.new_underlying):
                ids |= ownership.ids(f"{moved.name} {moved.share_class or ''}", moved.symbol)
        return [event for event in events if event.id in ids]

    def write(self, events: Sequence[MergedEvent], symbols: Symbols, form: str, stream: IO[bytes]) -> Tally:
        sheet = self.sheet
        mark = self._habits.decimal_mark or ("," if sheet.delimiter == ";" else ".")
        writers: dict[str, Callable[[Iterator[Row]], None]] = {
            "csv": lambda rows: (
                sheet.write_csv(rows, mark, stream) if isinstance(sheet, CsvSheet) else write_csv(rows, ".", stream)
            ),
            "xlsx": lambda rows: (
                sheet.write_xlsx(rows, stream)
                if isinstance(sheet, XlsxSheet)
                else write_xlsx((self._with_numbers(row, columns, mark) for row in rows), stream)
            ),
            "json": lambda rows: write_json(_keyed(islice(rows, sheet.header_index, None)), "json", stream),
            "jsonl": lambda rows: write_json(_keyed(islice(rows, sheet.header_index, None)), "jsonl", stream),
        }
        adjuster = RowAdjuster(self._header, events, symbols, self._habits)
        columns = columns_of(adjuster.header)
        writers[form](self._adjusted(adjuster))
        return adjuster.tally

    def _with_numbers(self, row: Row, columns: dict[str, int], mark: str) -> Row:
        """A CSV row for a spreadsheet, whose sums skip text. What is no plain number stays as it is."""
        cells = [as_text(cell, mark) if isinstance(cell, tuple) else cell for cell in row]
        for name, index in columns.items():
            kind = name.removeprefix("old_")
            if kind in _FIGURES and index < len(cells) and isinstance(text := cells[index], str):
                with suppress(ValueError):
                    amount = read_amount(text.removeprefix("-"), self._habits, whole=kind in ("lot", "quantity"))
                    cells[index] = text if amount is None else -amount if text.startswith("-") else amount
        return cells

    def _adjusted(self, adjuster: RowAdjuster) -> Iterator[Row]:
        yield from islice(self.sheet.rows(), self.sheet.header_index)
        yield adjuster.header
        for line, row in enumerate(self._body(), self.sheet.header_index + 2):
            yield adjuster.adjust(row, line)


def _keyed(rows: Iterator[Row]) -> Iterator[dict[str, str | None]]:
    """`rows` opens with the header."""
    keys = [as_text(heading, ".") for heading in next(rows)]
    return ({key: as_text(cell, ".") or None for key, cell in zip(keys, row, strict=False)} for row in rows if any(row))
