"""A book of positions in, the adjusted book out."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import IO, Any

from extractor.adjustment.matching import share_key, symbols_for, verdict
from extractor.adjustment.preparing import prepared
from extractor.history.merged import MergedEvent
from extractor.model.showing import shown
from extractor.positions import guards
from extractor.positions.blocks import Block, Sheet, find_blocks, is_header, with_bodies, without_dittos
from extractor.positions.cells import Row
from extractor.positions.codes import has_suffix, read_code
from extractor.positions.columns import is_named
from extractor.positions.opening import open_book
from extractor.positions.ownership import Identity, Ownership
from extractor.positions.reading import RowReader
from extractor.positions.report import Report
from extractor.positions.rows import RowAdjuster, Run
from extractor.positions.saving import Adjusting, save
from extractor.positions.series_list import read_series_list
from extractor.positions.stops import Choices, PositionsError, covers
from extractor.positions.workbook import WorkSheet

_MOST_NAMED = 10
_MOST_SEEN = 30


class Book:
    """Opening finds the blocks and their columns; `adjust` does the rest. Both raise PositionsError for a stop.

    They raise AdjustmentError where an event cannot be applied, and OSError for a file that cannot be opened.
    """

    def __init__(self, path: Path, events: Sequence[MergedEvent], choices: Choices) -> None:
        self._events, self._choices = events, choices
        self._symbols = symbols_for(events, choices.symbols)
        self.report = Report()
        self.file = open_book(path, lambda row: is_header(row, choices.columns))
        self._blocks = {sheet: find_blocks(sheet, choices, self._names_a_share) for sheet in self._chosen_sheets()}
        self.blocks = [block for blocks in self._blocks.values() for block in blocks]
        # The events on a share that the book holds: no other needs its K, or anyone's word.
        self.held: list[MergedEvent] = []

    def _chosen_sheets(self) -> Iterator[Sheet]:
        sheets: Sequence[Sheet] = self.file.sheets
        wanted = {name.casefold() for name in self._choices.sheets}
        if missing := wanted - {sheet.name.casefold() for sheet in sheets}:
            names = ", ".join(sheet.name for sheet in sheets) or "none"
            raise PositionsError(f"there is no sheet {min(missing)}; the sheets are {names}")
        for sheet in sheets:
            if sheet.name.casefold() in wanted or not (wanted or (isinstance(sheet, WorkSheet) and sheet.is_hidden)):
                yield sheet
            else:
                self.report.notes.append(f"The {'hidden ' * (not wanted)}sheet {sheet.name} is left; --sheet picks it")

    def _names_a_share(self, cell: Any) -> bool:
        text = cell.strip().upper() if isinstance(cell, str) else ""
        return bool(text) and any(verdict(e, self._symbols[share_key(e)], text) == "yes" for e in self._events)

    def adjust(self, form: str, stream: IO[bytes], series_list: Path | None = None) -> None:
        choices = self._choices
        self._check_columns()
        identities, plain_lots, done = self._survey()
        ownership = Ownership(self._events, self._symbols, identities)
        standings = {identity: ownership.standing(identity) for identity in identities}
        named = {
            i for each in standings.values() for i in each.sure | (each.doubted if each.doubt != "unnamed" else set())
        }
        self.held = _with_later_events(self._events, named | done, ownership)
        ready = self.held and prepared(
            self.held,
            k=choices.k,
            inputs=choices.inputs,
            accept_review=choices.accept_review,
            condition_met=choices.condition_met,
        )
        self.held = ready
        lots = {
            event.id: guards.adjusted_lots(event, {lot for own, lot in plain_lots if event.id in standings[own].sure})
            for event in ready
        }
        listed = read_series_list(series_list, choices.decimal_mark) if series_list else None
        run = Run(ready, ownership, lots, choices, listed, self.report)
        for sheet, blocks in self._blocks.items():
            self._check_outside(sheet, blocks, ownership)
        sheets = [
            Adjusting(sheet, blocks, _rows(sheet, blocks, run)) for sheet, blocks in self._blocks.items() if blocks
        ]
        self.report.notes += save(self.file, sheets, form, stream)
        self._check_some_row_matched(identities)
        if ownership.is_all_one_share:
            self.report.notes.append(f"Nothing names the underlying, so every row is taken to be on {_shares(ready)}")
        if unmatched := [event for event in self._events if event.id not in {each.id for each in ready}]:
            way = "If the file holds it under a symbol, give that with --symbol"
            self.report.notes.append(f"No row is on {_shares(unmatched)}. {way}")

    def _check_columns(self) -> None:
        if not self.blocks:
            way = "Name them with --column ROLE=HEADING"
            raise PositionsError(f"no header row has the columns type, lot, and strike or price. {way}")
        for role, name in self._choices.columns:
            if not any(is_named(heading, name) for block in self.blocks for heading in block.layout.header):
                raise PositionsError(f'--column {role}: no column is headed "{name}"')
        for block in self.blocks:
            for problem in block.layout.problems:
                way = ", or pick sheets with --sheet" if len(self._blocks) > 1 else ""
                raise PositionsError(f"line {block.place(block.line)}: {problem}{way}")

    def _survey(self) -> tuple[Counter[Identity], set[tuple[Identity, int]], set[str]]:
        """How rows name their shares, the lots of series without a suffix, and the events that are applied already."""
        identities: Counter[Identity] = Counter()
        plain_lots: set[tuple[Identity, int]] = set()
        done: set[str] = set()
        for sheet, blocks in ((sheet, blocks) for sheet, blocks in self._blocks.items() if blocks):
            for block, body in with_bodies(islice(sheet.rows(), blocks[0].line - 1, None), blocks):
                reader, event_column = RowReader(block), block.layout.ours.get("event")
                kinds: dict[Hashable, Row] = {}
                for _, row in without_dittos(block, body):
                    kinds[reader.kind_of(row)] = row
                for row in filter(reader.is_a_position, kinds.values()):
                    history = event_column is not None and row[event_column]
                    identity = reader.identity(row, bool(history))
                    identities[identity] += 1
                    if history:
                        done.update(str(history).split())
                    elif not has_suffix(reader.cell(row, "series")):
                        with suppress(ValueError):
                            plain_lots.add((identity, reader.lot(reader.cell(row, "lot"))))
        return identities, plain_lots, done

    def _check_outside(self, sheet: Sheet, blocks: list[Block], ownership: Ownership) -> None:
        """A series of the share must not stand where there is no header."""
        for line, row in enumerate(islice(sheet.rows(), blocks[0].line - 1 if blocks else None), 1):
            code = next((cell for cell in row if ownership.is_on_some_event(read_code(cell))), None)
            if code and not covers(self._choices.leave_rows, sheet.name, line):
                place = f"{sheet.name}!{line}" if sheet.name else line
                ways = f"Name the columns with --column, pick sheets with --sheet, or give --leave-rows {place}"
                raise PositionsError(f"line {place}: {code} stands under no known header. {ways}")
        if not blocks:
            self.report.notes.append(f"The sheet {sheet.name} holds no positions")

    def _check_some_row_matched(self, identities: Counter[Identity]) -> None:
        if self.report.adjusted or self.report.adjusted_before or self.report.on_the_underlying:
            return
        if not identities:
            raise PositionsError("there are no positions below the header")
        seen = ", ".join(sorted({identity.label for identity in identities})[:_MOST_SEEN])
        way = "If one of those is the share, name it with --symbol"
        raise PositionsError(f"no row is on {_shares(self._events)}. The file has {seen}. {way}")


def _with_later_events(events: Sequence[MergedEvent], ids: set[str], ownership: Ownership) -> list[MergedEvent]:
    """Those too that are on a share which an earlier one moves the contracts to."""
    for event in events:
        if event.id in ids and (moved := event.new_underlying):
            ids = ids | ownership.moved_to(moved.symbol or f"{moved.name} {moved.share_class or ''}")
    return [event for event in events if event.id in ids]


def _rows(sheet: Sheet, blocks: list[Block], run: Run) -> Iterator[Row]:
    rows = sheet.rows()
    yield from islice(rows, blocks[0].line - 1)
    for block, body in with_bodies(rows, blocks):
        adjuster = RowAdjuster(block, max(sheet.width, len(block.layout.header)), run)
        yield adjuster.header
        yield from adjuster.adjusted(body)


def _shares(events: Sequence[MergedEvent]) -> str:
    shares = list(dict.fromkeys(shown(event.underlying) for event in events))
    unnamed = len(shares) - _MOST_NAMED
    return " or ".join(shares[:_MOST_NAMED]) + (f" or {unnamed} more" if unnamed > 0 else "")
