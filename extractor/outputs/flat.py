"""Records and events as rows, for CSV and xlsx."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any

from extractor.history.merged import MergedEvent
from extractor.model.record import ContractLot, Event, Finding, Lot, Record
from extractor.model.showing import shown
from extractor.outputs.escaping import FORMULA_STARTS, inert, printable

_EVENT_PATHS = (
    *("underlying.name", "underlying.share_class", "underlying.symbol", "action", "method", "contracts"),
    *("effective_date", "ex_date", "k.value", "k.formula", "k.inputs"),
    *("lot.before", "lot.after", "lot.new_series", "lots"),
    *("rounding.k", "rounding.strike", "rounding.futures_price", "rounding.lot"),
    *("suspension.start", "suspension.end", "unadjusted_through", "expiries.first", "expiries.last"),
    *("isin_change.series", "isin_change.suffixes", "isin_change.underlying_before", "isin_change.underlying_after"),
    *("new_underlying.name", "new_underlying.share_class", "new_underlying.symbol"),
    *("basket", "classes", "conditional", "orders_cancelled"),
)
_RECORD_PATHS = (
    *("source.path", "source.member", "source.sha256", "status"),
    *("notice.publisher", "notice.kind", "notice.number", "notice.date", "notice.languages"),
)
# Programs may count columns, so later ones stand last.
_LATER_PATHS = ("called_off",)
RECORD_COLUMNS = (*_RECORD_PATHS, *_EVENT_PATHS, "findings", *_LATER_PATHS)
EVENT_COLUMNS = ("id", "status", *_EVENT_PATHS, "notices", "findings", *_LATER_PATHS)
_LONGEST_CELL = 32_767


def record_rows(record: Record) -> Iterator[list[Any]]:
    """A row for each event, or one for a record without any."""
    events: Sequence[Event | None] = record.events or [None]
    for event in events:
        earlier = [*_cells(record, _RECORD_PATHS), *_cells(event, _EVENT_PATHS), _findings(record.findings)]
        yield [*earlier, *_cells(event, _LATER_PATHS)]


def event_row(event: MergedEvent) -> list[Any]:
    notices = "; ".join(dict.fromkeys(cited.notice.number or cited.source.label for cited in event.notices))
    earlier = [event.id, event.status, *_cells(event, _EVENT_PATHS), notices, _findings(event.findings)]
    return [*earlier, *_cells(event, _LATER_PATHS)]


def _cells(root: object, paths: Sequence[str]) -> Iterator[Any]:
    for path in paths:
        value: Any = root
        for name in path.split("."):
            value = getattr(value, name, None)
        if path == "lots" and value:
            value = list(map(_lots_of_a_kind, value))
        elif isinstance(value, dict):
            value = [f"{name}={shown(figure)}" for name, figure in value.items()]
        yield "; ".join(map(shown, value)) if isinstance(value, list) else value


def _lots_of_a_kind(lot: ContractLot) -> str:
    sizes = {name: getattr(lot, name) for name in Lot.__struct_fields__}
    return " ".join([lot.contract, *(f"{name}={size}" for name, size in sizes.items() if size)])


def _findings(findings: Iterable[Finding]) -> str:
    return " | ".join(f"{finding.severity} {finding.code}: {finding.message}" for finding in findings)


def csv_line(row: Iterable[Any]) -> bytes:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(map(_csv_cell, row))
    return line.getvalue().encode()


def _csv_cell(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else inert(printable(shown(value)))


def put_text(cell: Any, text: str) -> None:
    """Fills an xlsx cell with text, even text that begins like a formula."""
    cell.value = printable(text)[:_LONGEST_CELL]
    cell.data_type = "s"
    if text and text[0] in FORMULA_STARTS:
        cell.quotePrefix = True


def write_xlsx(rows: Iterable[Sequence[Any]], stream: IO[bytes]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    sheet = book.create_sheet("idem-extractor")

    def cell_of(value: Any) -> Any:
        if not isinstance(value, str) or not value:
            return value if value != "" else None
        cell = WriteOnlyCell(sheet)
        put_text(cell, value)
        return cell

    sheet.freeze_panes = "A2"
    for column in range(1, len(RECORD_COLUMNS) + 1):
        sheet.column_dimensions[get_column_letter(column)].width = 18
    try:
        for row in rows:
            sheet.append([cell_of(value) for value in row])
    finally:
        book.save(stream)
