"""Applies events to the rows of a positions file."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache, partial
from typing import Any

from extractor.adjustment.core import ANOTHER_UNDERLYING, Adjusted, AdjustmentError, Series, apply_events
from extractor.adjustment.matching import Symbols, is_on, share_key
from extractor.history.merged import MergedEvent
from extractor.model.characters import clean
from extractor.model.showing import shown
from extractor.positions.cells import Habits, is_blank, read_amount, read_day, read_type
from extractor.positions.columns import ADDED, PositionsError, check_no_twins, columns_of

_MOST_UNDERLYINGS_LISTED = 30
# The columns that an adjustment may change, with the attribute of a Series that each holds.
_RESTATED = {
    "series": "code",
    "strike": "strike",
    "lot": "lot",
    "price": "price",
    "class": "class_symbol",
    "underlying": "underlying",
}


@dataclass
class Tally:
    """What became of the rows."""

    adjusted: int = 0
    adjusted_before: int = 0
    on_the_underlying: int = 0
    left: Counter[str] = field(default_factory=Counter)
    flags: Counter[str] = field(default_factory=Counter)
    underlyings_seen: set[str] = field(default_factory=set)
    # The ids of the events whose underlying some row names.
    matched: set[str] = field(default_factory=set)


class Ownership:
    """Which events a row falls under, by its `underlying` and `class` cells."""

    def __init__(self, header: Sequence[Any], events: Sequence[MergedEvent], symbols: Symbols) -> None:
        self.columns = columns_of(header)
        self._events = events
        self._symbols = symbols
        self._is_told = "underlying" in self.columns or "class" in self.columns
        if not self._is_told and len(self._symbols) > 1:
            raise AdjustmentError(
                "the events are on several underlyings, so the file needs an underlying or class column"
            )
        self.ids = lru_cache(maxsize=4096)(self._ids)

    def cell(self, row: Sequence[Any], name: str) -> Any:
        index = self.columns.get(name)
        return row[index] if index is not None and index < len(row) else None

    def _ids(self, underlying: Any, class_symbol: Any) -> frozenset[str]:
        cells = [clean(str(cell or "")).upper() for cell in (underlying, class_symbol)]
        return frozenset(
            event.id
            for event in self._events
            if not self._is_told or is_on(event, self._symbols[share_key(event)], *cells)
        )


class RowAdjuster:
    """`header` is the file's own, followed by those of the added columns that it lacks."""

    def __init__(self, header: Sequence[Any], events: Sequence[MergedEvent], symbols: Symbols, habits: Habits) -> None:
        check_no_twins(header)
        own = columns_of(header)
        self._own_width = len(header)
        wanted = (name for name in ADDED if name not in own and (not name.startswith("old_") or name[4:] in own))
        self.header = [*header, *wanted]
        self._ownership = Ownership(self.header, events, symbols)
        self._at = self._ownership.columns
        self._restated = [(self._at[n], self._at[f"old_{n}"], held) for n, held in _RESTATED.items() if n in self._at]
        self._events = events
        self._k_of = {event.id: event.k.value for event in events if event.method == "ratio"}
        self._habits = habits
        self._read_amount = lru_cache(maxsize=4096)(partial(read_amount, habits=habits))
        self._read_day = lru_cache(maxsize=4096)(partial(read_day, month_first=habits.month_first))
        self._read_lot = lru_cache(maxsize=1024)(self._lot)
        self.tally = Tally()

    def adjust(self, row: list[Any], line: int) -> list[Any]:
        """Amounts that changed are Decimals in the result; every other cell is as it came."""
        if not any(row):
            return row
        if any(row[self._own_width :]):
            raise PositionsError(f"line {line} has more cells than the header: is a decimal comma unquoted?")
        row = row[: self._own_width] + [""] * (len(self.header) - min(len(row), self._own_width))
        try:
            self._adjust(row)
        except (AdjustmentError, PositionsError) as cause:
            raise PositionsError(f"line {line}: {cause}") from None
        return row

    def _adjust(self, row: list[Any]) -> None:
        at, tally, cell = self._at, self.tally, self._ownership.cell
        if is_blank(row[at["type"]]) and is_blank(row[at["lot"]]):  # a total or a remark
            return
        underlying, class_symbol = cell(row, "underlying"), cell(row, "class")
        ids = self._ownership.ids(underlying, class_symbol)
        done = str(row[at["event"]]).split() if row[at["event"]] else []
        pending = (
            [event for event in self._events if event.id not in done and not row[at["closed_on"]]]
            if done
            else self._events
        )
        tally.matched |= ids
        if done:
            self._check_same_k(row, done[-1])
        reason = ANOTHER_UNDERLYING
        if ids and not ids.issubset(done) and pending:
            series = self._series(row)
            result, applied = apply_events(pending, series, self._is_meant) if series else (None, [])
            if result and applied:
                self._check_order(row, result, applied, done)
                self._write(row, result, applied, done)
                tally.adjusted += 1
                return
            reason = (result and result.reason) or "not an option or a future"
        if done and (ids or len(pending) < len(self._events)):
            tally.adjusted_before += 1
            return
        tally.left[reason.partition(" on 2")[0]] += 1
        tally.on_the_underlying += bool(ids)
        if not done:
            row[at["reason"]] = reason
        if not ids and len(tally.underlyings_seen) < _MOST_UNDERLYINGS_LISTED:
            tally.underlyings_seen.add(str(underlying or class_symbol or "(blank)"))

    def _is_meant(self, event: MergedEvent, series: Series) -> bool:
        return event.id in self._ownership.ids(series.underlying, series.class_symbol)

    def _check_same_k(self, row: list[Any], last_applied: str) -> None:
        """A provisional K, or one that has since been corrected, must not pass for the event's."""
        k = self._k_of.get(last_applied)
        used = str(row[self._at["k"]] or "").replace(",", ".").split()[-1:]
        if k and used and re.fullmatch(r"[0-9]+(?:\.[0-9]+)?", used[0]) and Decimal(used[0]) != k:
            message = f"was adjusted for {last_applied} with K {used[0]}, but K is now {k}"
            raise AdjustmentError(f"the row {message}: start again from the unadjusted file")

    def _check_order(self, row: list[Any], result: Adjusted, applied: list[MergedEvent], done: list[str]) -> None:
        """An event's id opens with its date."""
        if done and any(later[:8].isdigit() and later[:8] > applied[0].id[:8] for later in done):
            raise AdjustmentError(
                f"{applied[0].id} comes before an event that is already applied: start from the earlier file"
            )
        if result.k and row[self._at["deliverable"]]:
            raise AdjustmentError("the series delivers a basket, which a later K cannot be applied to")

    def _series(self, row: list[Any]) -> Series | None:
        cell = self._ownership.cell
        kind = self._read(row, "type", read_type)
        if kind is None:
            return None
        is_option = kind in ("call", "put")
        amount = self._read(row, "strike" if is_option else "price", self._read_amount)
        class_symbol = cell(row, "class")
        return Series(
            code=str(cell(row, "series") or "").strip(),
            type=kind,
            lot=self._read(row, "lot", self._read_lot),
            strike=amount if is_option else None,
            price=None if is_option else amount,
            underlying=cell(row, "underlying"),
            class_symbol=str(class_symbol).strip().upper() if class_symbol else None,
            expiry=self._read(row, "expiry", self._read_day),
            exercised_on=self._read(row, "exercised_on", self._read_day),
        )

    def _read(self, row: list[Any], name: str, reader: Callable[[Any], Any]) -> Any:
        if name not in self._at:
            return None
        try:
            return reader(row[self._at[name]])
        except ValueError as problem:
            raise PositionsError(f'{name} "{row[self._at[name]] or ""}" {problem}') from None

    def _lot(self, cell: Any) -> int:
        lot = read_amount(cell, self._habits, whole=True)
        if not lot or lot != int(lot):
            raise ValueError("is no whole number of shares")
        return int(lot)

    def _write(self, row: list[Any], result: Adjusted, applied: list[MergedEvent], done: list[str]) -> None:
        at, before, after = self._at, result.before, result.series
        for index, old_index, attribute in self._restated:
            row[old_index] = row[index]
            new = getattr(after, attribute)
            if new is not getattr(before, attribute):
                row[index] = "" if new is None else new
        if result.flags:
            self.tally.flags.update(result.flags)
        row[at["k"]] = result.k if len(applied) == 1 else tuple(event.k.value for event in applied if event.k.value)
        row[at["event"]] = " ".join(done + [event.id for event in applied])
        row[at["value_before"]], row[at["value_after"]] = result.value_before, result.value_after
        row[at["new_isin_due"]] = "yes" if result.new_isin_due else "no"
        row[at["closed_on"]] = result.closed_on or ""
        row[at["flags"]] = " ".join(result.flags)
        row[at["reason"]] = ""
        if result.deliverable:
            row[at["deliverable"]] = " + ".join(map(shown, result.deliverable))
