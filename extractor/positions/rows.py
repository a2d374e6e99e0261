"""Decides what becomes of each row of a block."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from msgspec.structs import replace

from extractor.adjustment.core import ANOTHER_UNDERLYING, Adjusted, AdjustmentError, Series, apply_events
from extractor.history.merged import MergedEvent
from extractor.positions import guards
from extractor.positions.blocks import Block, without_dittos
from extractor.positions.cells import Row, is_blank
from extractor.positions.codes import differ_by_suffix_alone, has_suffix, read_code
from extractor.positions.ownership import Ownership
from extractor.positions.reading import RowReader
from extractor.positions.report import MOST_ROWS_KEPT, Left, Report
from extractor.positions.restating import RowWriter
from extractor.positions.series_list import Listed
from extractor.positions.stops import Choices, Doubt, DoubtError, PositionsError, covers

_BY_CHOICE = "left by --leave-rows"
_MOST_LEFT_OF_A_KIND = MOST_ROWS_KEPT // 5


@dataclass
class Run:
    """What the blocks of one book share. `adjusted_lots` are those that each event gives, by its id."""

    events: Sequence[MergedEvent]
    ownership: Ownership
    adjusted_lots: Mapping[str, set[int]]
    choices: Choices
    listed: Mapping[str, Listed] | None
    report: Report


class RowAdjuster:
    """`header` is the block's own, followed from column `width` on by those of our columns that it lacks."""

    def __init__(self, block: Block, width: int, run: Run) -> None:
        self._block, self._run = block, run
        self._own_width = len(block.layout.header)
        self.header = block.layout.widened(width, run.listed is not None)
        self._ours = block.layout.ours
        self._reader = RowReader(block)
        self._writer = RowWriter(block, self._reader, run.listed, run.report)
        self._k_of = {event.id: event.k.value for event in run.events if event.method == "ratio"}
        self._line = block.line
        self._is_below_the_share = False

    def adjusted(self, body: Iterable[Row]) -> Iterator[Row]:
        """Amounts that changed are Decimals in the result; every other cell is as it came."""
        above_changed = False
        for row, meant in without_dittos(self._block, body):
            self._line += 1
            if not any(row):
                yield row
                continue
            if any(row[self._own_width :]):
                raise PositionsError(f"line {self._line} has more cells than the header: is a decimal comma unquoted?")
            result = meant[: self._own_width] + [""] * (len(self.header) - self._own_width)
            changed = self._settled(result)
            if meant is not row:
                # A ditto mark stays wherever it still means the same.
                spelled = self._writer.columns if changed or above_changed else ()
                result[: len(row)] = [result[i] if i in spelled else cell for i, cell in enumerate(row)]
            above_changed = changed
            yield result

    def _settled(self, row: Row) -> bool:
        """Whether the row changed."""
        choices, place = self._run.choices, self._block.place(self._line)
        try:
            if choices.leave_rows and covers(choices.leave_rows, self._block.sheet.name, self._line):
                return self._leave(row, _BY_CHOICE, True)
            return self._adjust(row)
        except DoubtError as stop:
            if stop.doubt in choices.leave_rows:
                return self._leave(row, _BY_CHOICE, True)
            ways = f"Give --adjust-rows {place} or --leave-rows {place}; either takes {stop.doubt} for all such rows"
            raise DoubtError(stop.doubt, f"line {place}: {stop}. {ways}", place) from None
        except (AdjustmentError, PositionsError) as cause:
            raise PositionsError(f"line {place}: {cause}") from None

    def _is_overruled(self, doubt: Doubt) -> bool:
        named = self._run.choices.adjust_rows
        return bool(named) and (doubt in named or covers(named, self._block.sheet.name, self._line))

    def _adjust(self, row: Row) -> bool:
        run, reader = self._run, self._reader
        if not reader.is_a_position(row):
            if code := next((cell for cell in row if run.ownership.is_on_some_event(read_code(cell))), None):
                raise PositionsError(
                    f"{code} has no type and no lot. Fill them in, or give --leave-rows {self._block.place(self._line)}"
                )
            return False
        done = self._history(row)
        ids = self._events_on(row, bool(done))
        pending = [] if row[self._ours["closed_on"]] else [event for event in run.events if event.id not in done]
        reason = ANOTHER_UNDERLYING
        if not ids.issubset(done) and pending:
            outcome = self._apply(row, ids, pending, done)
            if outcome is None:
                return True
            reason = outcome
        if done and (ids or len(pending) < len(run.events)):
            run.report.adjusted_before += 1
            return False
        return self._leave(row, reason, bool(ids))

    def _events_on(self, row: Row, is_adjusted: bool) -> frozenset[str]:
        identity = self._reader.identity(row, is_adjusted)
        sure, doubted, doubt, why = self._run.ownership.standing(identity)
        if doubt == "unnamed" and identity.cells and not self._is_below_the_share:
            return sure  # a blank cell can only stand for the one above it
        if doubt and not self._is_overruled(doubt):
            raise DoubtError(doubt, why)
        ids = sure | doubted if doubted else sure
        self._is_below_the_share = bool(ids)
        return ids

    def _history(self, row: Row) -> list[str]:
        """The events that our columns say the row is adjusted for, once they are seen to be this row's."""
        if not row[self._ours["event"]]:
            return []
        done = str(row[self._ours["event"]]).split()
        ks = [Decimal(k) for k in re.findall(r"[0-9]+(?:\.[0-9]+)?", str(row[self._ours["k"]] or "").replace(",", "."))]
        if not self._is_its_own(row, ks):
            if self._is_overruled("foreign_history"):
                self._writer.clear(row)
                return []
            old = row[self._ours.get("old_series", self._ours["old_lot"])]
            raise DoubtError(
                "foreign_history", f"the old values ({old}) are another row's, as after a sort that left them behind"
            )
        # A provisional K, or one that has since been corrected, must not pass for the event's.
        if (k := self._k_of.get(done[-1])) and ks and ks[-1] != k:
            message = f"was adjusted for {done[-1]} with K {ks[-1]}, but K is now {k}"
            raise AdjustmentError(f"the row {message}: start again from the unadjusted file")
        return done

    def _is_its_own(self, row: Row, ks: list[Decimal]) -> bool:
        """The exchange's new code may differ from the old one in more than a suffix. Then the figures must tell."""
        code, old_code = self._reader.cell(row, "series"), row[self._ours.get("old_series", self._ours["event"])]
        if "old_series" in self._ours and (is_blank(old_code) or differ_by_suffix_alone(old_code, code)):
            return True
        amount = self._reader.amount
        for role in ("strike", "price"):
            if f"old_{role}" in self._ours and not is_blank(old := row[self._ours[f"old_{role}"]]):
                try:
                    return guards.follows_from(amount(self._reader.cell(row, role)), amount(old), ks)
                except ValueError:
                    return False
        return "old_series" not in self._ours or read_code(old_code) == read_code(code)

    def _apply(self, row: Row, ids: frozenset[str], pending: list[MergedEvent], done: list[str]) -> str | None:
        """Why the row is left, if it is."""
        series = self._reader.series(row)
        if series is None:
            return "not an option or a future"
        if opened := self._reader.trade_date(row):
            pending = [event for event in pending if not event.ex_date or opened < event.ex_date]
            if ids.isdisjoint(event.id for event in pending):
                return f"opened on {opened}, on or after the ex date"

        def is_meant(event: MergedEvent, now: Series) -> bool:
            has_moved = now.underlying is not series.underlying
            return event.id in (self._run.ownership.moved_to(now.underlying or "") if has_moved else ids)

        result, applied = apply_events(pending, _with_class_of_exercise(series, pending), is_meant)
        if not applied:
            return result.reason
        suffixed = has_suffix(series.code)
        self._check(row, result, applied, done, suffixed)
        # Only the first event meets the series as the book has it.
        flags = ["lot_unusual"] if not done and guards.has_unusual_lot(series, suffixed, applied[0]) else []
        self._writer.restate(row, self._line, result, applied, done, flags)
        return None

    def _check(self, row: Row, result: Adjusted, applied: list[MergedEvent], done: list[str], suffixed: bool) -> None:
        series = result.before
        for event in applied:
            if series.strike is None or self._block.layout.unknown:
                self._reader.check_unknown_columns(row, series, event)
            if done and not self._is_overruled("repeated"):
                guards.check_not_repeated(event, done)
            if not done and not self._is_overruled("already_adjusted"):
                guards.check_not_adjusted(series, suffixed, event, self._run.adjusted_lots[event.id])
            if series.expiry and not self._is_overruled("far_expiry"):
                guards.check_expiry(series.expiry, event)
        # An event's id opens with its date.
        if done and any(later[:8].isdigit() and later[:8] > applied[0].id[:8] for later in done):
            message = f"{applied[0].id} comes before an event that is already applied"
            raise AdjustmentError(f"{message}: start from the earlier file")
        if result.k and row[self._ours["deliverable"]]:
            raise AdjustmentError("the series delivers a basket, which a later K cannot be applied to")

    def _leave(self, row: Row, reason: str, is_on_the_share: bool) -> bool:
        report, kind = self._run.report, re.sub(r" on [0-9-]{10}", "", reason)
        report.left[kind] += 1
        report.on_the_underlying += is_on_the_share
        if report.left[kind] <= _MOST_LEFT_OF_A_KIND:
            name = self._reader.cell(row, "series") or self._reader.identity(row, False).label
            report.rows_left.append(Left(self._block.place(self._line), str(name), reason))
        if not row[self._ours["event"]]:
            row[self._ours["reason"]] = reason
        return False


def _with_class_of_exercise(series: Series, events: list[MergedEvent]) -> Series:
    """A book without a class column may have the class of exercised positions in place of the underlying."""
    if series.class_symbol is None and series.underlying:
        for change in (change for event in events for change in event.classes):
            if change.role == "exercised" and change.after == str(series.underlying).upper():
                return replace(series, class_symbol=change.after)
    return series
