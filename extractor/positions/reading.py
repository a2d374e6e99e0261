"""One row of a block, as a series."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache, partial
from operator import itemgetter
from typing import Any

from msgspec.structs import replace

from extractor.adjustment.core import Series, SeriesType, third_friday
from extractor.model.record import Event
from extractor.positions.blocks import Block
from extractor.positions.cells import Row, Uncalculated, is_blank, is_number, read_amount, read_day, read_type
from extractor.positions.codes import Code, is_of_a_future, read_code, without_strike
from extractor.positions.ownership import Identity
from extractor.positions.stops import PositionsError

_DECIDING = ("underlying", "class", "type", "lot", "expiry", "exercised_on", "trade_date")
_SOON_AFTER = timedelta(days=14)


class RowReader:
    """A cell that cannot be read raises PositionsError, with its role and its text."""

    def __init__(self, block: Block) -> None:
        self._layout = block.layout
        self._roles = roles = block.layout.roles
        self._first = {role: columns[0] for role, columns in roles.items()}
        self._naming = [*roles.get("underlying", ()), *roles.get("class", ())]
        self.amount = lru_cache(maxsize=4096)(partial(read_amount, habits=block.habits))
        self._whole = partial(read_amount, habits=block.habits, whole=True)
        self._day = lru_cache(maxsize=4096)(partial(read_day, month_first=block.habits.month_first))
        self._expiry = lru_cache(maxsize=4096)(partial(read_day, month_first=block.habits.month_first, is_expiry=True))
        deciding = [index for role in _DECIDING for index in roles.get(role, ())]
        self._deciding = itemgetter(*deciding, *filter(None, map(block.layout.ours.get, ("event", "closed_on"))))
        self._is_blank = lru_cache(maxsize=64)(is_blank)
        self.lot = lru_cache(maxsize=1024)(self._lot)

    def cell(self, row: Row, role: str) -> Any:
        return row[self._first[role]] if role in self._first else None

    def kind_of(self, row: Row) -> Hashable:
        """The same for rows that differ only in their figures, and so meet the same fate."""
        first = self._first
        code = without_strike(row[first["series"]]) if "series" in first else None
        tells_the_type = self._is_blank(row[first["type"]]) and "strike" in first
        return self._deciding(row), code, tells_the_type and row[first["strike"]]

    def is_a_position(self, row: Row) -> bool:
        """A total or a remark is none."""
        return not is_blank(row[self._first["lot"]]) or not all(is_blank(row[i]) for i in self._roles["type"])

    def identity(self, row: Row, is_adjusted: bool) -> Identity:
        """The code of an adjusted series may still have the root of a share that it has left."""
        cells = tuple([row[index] for index in self._naming])
        return Identity(cells, Code() if is_adjusted and any(cells) else read_code(self.cell(row, "series")))

    def series(self, row: Row) -> Series | None:
        """None for a holding that is no derivative."""
        kind = self._type(row)
        if kind is None:
            return None
        if kind in ("call", "put") and "strike" not in self._first:
            raise PositionsError("an option needs its strike. Name that column with --column strike=HEADING")
        self._read(row, "series", _as_code)  # it may be a formula without a value
        class_symbol = self.cell(row, "class")
        series = Series(
            type=kind,
            lot=self._read(row, "lot", self.lot),
            underlying=self.cell(row, "underlying"),
            class_symbol=str(class_symbol).strip().upper() if class_symbol else None,
            expiry=self._read(row, "expiry", self._expiry),
            exercised_on=self._read(row, "exercised_on", self._day),
        )
        return self.with_figures(series, row)

    def with_figures(self, fellow: Series, row: Row) -> Series:
        """A row's series, from that of a row of its kind."""
        code = _as_code(row[self._first["series"]]) if "series" in self._first else ""
        if fellow.type in ("call", "put"):
            return replace(fellow, code=code, strike=self._read_at(row, self._first["strike"], "strike", self.amount))
        return replace(fellow, code=code, price=next(iter(self.prices(row).values()), None))

    def trade_date(self, row: Row) -> date | None:
        day: date | None = self._read(row, "trade_date", self._day)
        return day

    def prices(self, row: Row) -> dict[int, Decimal]:
        """A future's, by column."""
        found = {index: self._read_at(row, index, "price", self.amount) for index in self._roles.get("price", ())}
        return {index: price for index, price in found.items() if price is not None}

    def _type(self, row: Row) -> SeriesType | None:
        cells = tuple([row[index] for index in self._roles["type"]])
        if all(map(is_blank, cells)):  # a future is neither call nor put
            has_a_term = is_of_a_future(self.cell(row, "series")) or not is_blank(self.cell(row, "expiry"))
            if has_a_term and not self._read(row, "strike", self.amount):
                return "future"
        try:
            return read_type(cells)
        except ValueError as problem:
            raise PositionsError(f'type "{" ".join(str(cell or "") for cell in cells)}" {problem}') from None

    def _read(self, row: Row, role: str, reader: Callable[[Any], Any]) -> Any:
        return self._read_at(row, self._first[role], role, reader) if role in self._first else None

    def _read_at(self, row: Row, index: int, role: str, reader: Callable[[Any], Any]) -> Any:
        try:
            if type(row[index]) is Uncalculated:
                raise ValueError("is a formula with no saved value: open the workbook and save it")
            return reader(row[index])
        except ValueError as problem:
            raise PositionsError(f'{role} "{row[index] or ""}" {problem}') from None

    def _lot(self, cell: Any) -> int:
        lot = self._whole(cell)
        if not lot or lot != int(lot):
            raise ValueError("is no whole number of shares")
        return int(lot)

    def check_unknown_columns(self, row: Row, series: Series, event: Event) -> None:
        """Stops where a column that nothing accounts for could change what is done to this row."""
        layout = self._layout
        is_priced = series.strike is None and event.method == "ratio" and "price" not in layout.chosen
        strikes = self._roles.get("strike", ()) if is_priced and series.price is None else ()
        for index in (*layout.unknown, *strikes):
            if is_priced and self._may_be_a_price(row[index], series.price):
                raise PositionsError(f"this is a future, and {layout.asking(index, 'price')}")
            if role := self._date_that_matters(row[index], event, layout.varies(index)):
                raise PositionsError(layout.asking(index, role))

    def _may_be_a_price(self, cell: Any, known: Decimal | None) -> bool:
        try:
            amount = self.amount(cell)
        except ValueError:
            return is_number(cell) and not str(cell).startswith("-") and not str(cell).endswith("%")
        return bool(amount) and (not known or known / 2 < (amount or 0) < known * 2)

    def _date_that_matters(self, cell: Any, event: Event, varies: bool) -> str | None:
        with suppress(ValueError):
            day = None if is_number(cell) else self._day(cell)
            if day and event.effective_date and day == third_friday(day.year, day.month):
                return "expiry" if day <= event.effective_date and "expiry" not in self._roles else None
            if day and event.ex_date and event.ex_date <= day <= event.ex_date + _SOON_AFTER:
                return "trade_date" if varies and "trade_date" not in self._roles else None
        return None


def _as_code(cell: Any) -> str:
    return str(cell or "").strip()
