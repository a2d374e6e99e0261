"""Decides what becomes of each row of a block."""

import re
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from msgspec.structs import replace

from extractor.adjustment.core import ANOTHER_UNDERLYING, AdjustmentError, Series, apply_event, apply_events
from extractor.history.merged import MergedEvent
from extractor.positions import guards
from extractor.positions.blocks import Block, without_dittos
from extractor.positions.cells import Row, is_blank
from extractor.positions.codes import differ_by_suffix_alone, read_code
from extractor.positions.ownership import Ownership
from extractor.positions.reading import RowReader
from extractor.positions.report import MOST_ROWS_KEPT, Left, Report
from extractor.positions.restating import RowWriter
from extractor.positions.series_list import Listed
from extractor.positions.stops import Choices, Doubt, DoubtError, PositionsError, covers

_MOST_KINDS_KEPT = 20_000
_DAY = re.compile(r" on [0-9-]{10}")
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


class _Fate(NamedTuple):
    """What becomes of the rows of one kind: `events` are applied to `series`, or they are left, for a `reason`."""

    is_on_the_share: bool
    reason: str | None = None
    series: Series | None = None
    events: Sequence[MergedEvent] = ()
    flags: tuple[str, ...] = ()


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
        self._fates: dict[Hashable, _Fate] = {}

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
        choices = self._run.choices
        try:
            if choices.leave_rows and covers(choices.leave_rows, self._block.sheet.name, self._line):
                return self._leave(row, _BY_CHOICE, True)
            return self._adjust(row)
        except DoubtError as stop:
            if stop.doubt in choices.leave_rows:
                return self._leave(row, _BY_CHOICE, True)
            place = self._block.place(self._line)
            ways = f"Give --adjust-rows {place} or --leave-rows {place}; either takes {stop.doubt} for all such rows"
            raise DoubtError(stop.doubt, f"line {place}: {stop}. {ways}", place) from None
        except (AdjustmentError, PositionsError) as cause:
            raise PositionsError(f"line {self._block.place(self._line)}: {cause}") from None

    def _is_overruled(self, doubt: Doubt) -> bool:
        named = self._run.choices.adjust_rows
        return bool(named) and (doubt in named or covers(named, self._block.sheet.name, self._line))

    def _adjust(self, row: Row) -> bool:
        reader, named = self._reader, self._run.choices.adjust_rows
        done = self._history(row) if row[self._ours["event"]] else []
        kind = (
            reader.kind_of(row),
            self._is_below_the_share,
            bool(named) and covers(named, self._block.sheet.name, self._line),
        )
        if (fate := self._fates.get(kind)) is None:
            if not reader.is_a_position(row):
                self._check_is_a_remark(row)
                return False
            if len(self._fates) > _MOST_KINDS_KEPT:
                self._fates.clear()
            fate = self._fates[kind] = self._fate(row, done)
        self._is_below_the_share, reason, fellow, events, flags = fate
        if fellow is None:
            self._run.report.adjusted_before += reason is None
            return reason is not None and self._leave(row, reason, fate.is_on_the_share)
        series = reader.with_figures(fellow, row)
        for event in events if series.strike is None or self._block.layout.unknown else ():
            reader.check_unknown_columns(row, series, event)
        result = (
            apply_event(events[0], series) if len(events) == 1 else apply_events(events, series, lambda *_: True)[0]
        )
        if result.k and row[self._ours["deliverable"]]:
            raise AdjustmentError("the series delivers a basket, which a later K cannot be applied to")
        self._writer.restate(row, self._line, result, events, done, list(flags))
        return True

    def _check_is_a_remark(self, row: Row) -> None:
        if code := next((cell for cell in row if self._run.ownership.is_on_some_event(read_code(cell))), None):
            place = self._block.place(self._line)
            raise PositionsError(f"{code} has no type and no lot. Fill them in, or give --leave-rows {place}")

    def _fate(self, row: Row, done: list[str]) -> _Fate:
        events, ids = self._run.events, self._events_on(row, bool(done))
        pending = [] if row[self._ours["closed_on"]] else [event for event in events if event.id not in done]
        fate = _Fate(bool(ids), ANOTHER_UNDERLYING)
        if pending and not ids.issubset(done):
            fate = self._fate_on_the_share(row, ids, pending, done)
        is_adjusted_before = not fate.events and done and (ids or len(pending) < len(events))
        return _Fate(bool(ids)) if is_adjusted_before else fate

    def _events_on(self, row: Row, is_adjusted: bool) -> frozenset[str]:
        identity = self._reader.identity(row, is_adjusted)
        sure, doubted, doubt, why = self._run.ownership.standing(identity)
        if doubt == "unnamed" and identity.cells and not self._is_below_the_share:
            return sure  # a blank cell can only stand for the one above it
        if doubt and not self._is_overruled(doubt):
            raise DoubtError(doubt, why)
        return sure | doubted

    def _history(self, row: Row) -> list[str]:
        """The events that our columns say the row is adjusted for, once they are seen to be this row's."""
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

    def _fate_on_the_share(self, row: Row, ids: frozenset[str], pending: list[MergedEvent], done: list[str]) -> _Fate:
        series = self._reader.series(row)
        if series is None:
            return _Fate(True, "not an option or a future")
        if opened := self._reader.trade_date(row):
            pending = [event for event in pending if not event.ex_date or opened < event.ex_date]
            if ids.isdisjoint(event.id for event in pending):
                return _Fate(True, f"opened on {opened}, on or after the ex date")

        def is_meant(event: MergedEvent, now: Series) -> bool:
            has_moved = now.underlying is not series.underlying
            return event.id in (self._run.ownership.moved_to(now.underlying or "") if has_moved else ids)

        result, applied = apply_events(pending, _with_class_of_exercise(series, pending), is_meant)
        if not applied:
            return _Fate(True, result.reason)
        self._check(series, applied, done)
        # Only the first event meets the series as the notice knows it.
        is_unusual = not done and guards.has_unusual_lot(series, applied[0])
        return _Fate(True, None, series, applied, ("lot_unusual",) * is_unusual)

    def _check(self, series: Series, applied: list[MergedEvent], done: list[str]) -> None:
        # An event's id opens with its date.
        if any(later[:8].isdigit() and later[:8] > applied[0].id[:8] for later in done):
            message = f"{applied[0].id} comes before an event that is already applied"
            raise AdjustmentError(f"{message}: start from the earlier file")
        for event in applied:
            if done and not self._is_overruled("repeated"):
                guards.check_not_repeated(event, done)
            if not done and not self._is_overruled("already_adjusted"):
                guards.check_not_adjusted(series, event, self._run.adjusted_lots[event.id])
            if series.expiry and not self._is_overruled("far_expiry"):
                guards.check_expiry(series.expiry, event)

    def _leave(self, row: Row, reason: str, is_on_the_share: bool) -> bool:
        report, kind = self._run.report, _DAY.sub("", reason)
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
