"""Numbers, dates and contract types as people and spreadsheets write them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Any

from extractor.adjustment.core import SeriesType, third_friday
from extractor.model import numbers
from extractor.model.characters import clean, fold
from extractor.model.dates import find_dates

_TYPES: dict[SeriesType | None, str] = {
    "call": "call|c|calls|call option|opzione call",
    "put": "put|p|puts|put option|opzione put",
    "future": "future|f|fut|futures|stock future|stock futures",
    "dividend_future": "dividend future|dividend futures|future su dividendi|futures su dividendi|ssdf",
    None: "share|shares|stock|equity|azione|azioni|titolo|cash|bond|warrant|etf",
}
_BLANK = {"", "-", "--", "n/a", "na", "n.a.", "n.d.", "nd", "null", "none", "nan", "#n/a"}
_PLAIN = re.compile(r"[0-9]{1,12}(?:[.,](?:[0-9]{1,2}|[0-9]{4,12}))?")
_SCIENTIFIC = re.compile(r"[0-9](?:[.,][0-9]{1,15})?[eE][-+]?0?[0-9]")
_NUMERIC_DATE = re.compile(r"([0-9]{1,2})[-/.]([0-9]{1,2})[-/.](?:[0-9]{4}|[0-9]{2})\b")
_ENOUGH_EVIDENCE = 200
_SPREADSHEET_EPOCH = date(1899, 12, 30)


@dataclass(frozen=True)
class Habits:
    """How a file writes numbers and dates, as far as its unambiguous cells show."""

    decimal_mark: str | None
    month_first: bool
    # Where commas part the cells, an unquoted 1.250 has a decimal point.
    parted_by_commas: bool


def learn_habits(rows: Iterable[Sequence[Any]], columns: dict[str, int], delimiter: str, mark: str | None) -> Habits:
    amounts = [columns[name] for name in ("strike", "price", "lot") if name in columns]
    dates = [columns[name] for name in ("expiry", "exercised_on") if name in columns]
    marks: list[str] = []
    orders: set[bool] = set()
    for row in rows:
        for text in (row[i] for i in amounts if i < len(row) and isinstance(row[i], str)):
            decimals = re.fullmatch(r"[0-9.,' ]*[0-9]([.,])[0-9]+", _bare(text))
            if decimals and not numbers.is_two_ways(decimals[0]) and decimals[0].count(decimals[1]) == 1:
                marks.append(decimals[1])
        for text in (row[i] for i in dates if i < len(row) and isinstance(row[i], str)):
            if (parts := _NUMERIC_DATE.match(text.strip())) and max(map(int, parts.groups())) > 12:
                orders.add(int(parts[2]) > 12)
        if len(marks) > _ENOUGH_EVIDENCE:
            break
    shown = set(marks)
    return Habits(mark or (shown.pop() if len(shown) == 1 else None), orders == {True}, delimiter == ",")


def _bare(text: str) -> str:
    return re.sub(r"(?i)€|euro?|^['+]", "", clean(text)).strip()


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and (not cell or cell.strip().lower() in _BLANK))


def read_amount(cell: Any, habits: Habits, *, whole: bool = False) -> Decimal | None:
    """Raises ValueError, with the words to go after the cell's text."""
    if isinstance(cell, str) and _PLAIN.fullmatch(cell):
        return Decimal(cell.replace(",", "."))
    if is_blank(cell):
        return None
    if isinstance(cell, int | float) and not isinstance(cell, bool) and 0 <= cell < 1e15:
        return Decimal(f"{cell:.15g}")  # a spreadsheet keeps fifteen digits
    text = _bare(str(cell))
    if _SCIENTIFIC.fullmatch(text):
        return Decimal(text.replace(",", "."))
    if numbers.is_two_ways(text):
        return _two_ways(text, habits, whole)
    value = numbers.read_decimal(text) if text[:1].isdigit() else None
    if value is None:
        raise ValueError("is no positive number")
    return value


def _two_ways(text: str, habits: Habits, whole: bool) -> Decimal:
    mark, thousands, decimal = text[-4], numbers.without_marks(text), Decimal(text.replace(",", "."))
    is_round = text.endswith("000")
    if whole and not is_round:
        return thousands
    if habits.decimal_mark and mark != habits.decimal_mark:
        if whole:
            return thousands
    elif not whole and (habits.decimal_mark or (habits.parted_by_commas and mark == "." and not is_round)):
        return decimal
    if habits.decimal_mark:
        raise ValueError(f"could be {decimal.normalize():f} or {thousands}: write it without the mark")
    raise ValueError(f"could be {decimal.normalize():f} or {thousands}: write it plainly, or give --decimal-mark")


@lru_cache(maxsize=256)
def read_type(cell: Any) -> SeriesType | None:
    """None for a holding that is no derivative."""
    word = " ".join(re.findall(r"[a-z]+", fold(str(cell or ""))))
    for kind, words in _TYPES.items():
        if word in words.split("|"):
            return kind
    raise ValueError("is not call, put, future or dividend future")


def read_day(cell: Any, month_first: bool) -> date | None:
    """A month alone stands for its expiry day."""
    if isinstance(cell, date):
        return cell.date() if isinstance(cell, datetime) else cell
    if is_blank(cell):
        return None
    text = re.sub(r"[ t][0-9]{1,2}:[0-9:.]+(?: ?[ap]m|z|[-+][0-9:]+)?$", "", fold(clean(str(cell))))
    if re.fullmatch(r"[3-7][0-9]{4}", text):
        return _SPREADSHEET_EPOCH + timedelta(int(text))
    text = re.sub(r"^(20[0-9]{2})([01][0-9])([0-3][0-9])$", r"\1-\2-\3", text)
    text = re.sub(r"^(20[0-9]{2})[-/]?([01][0-9])$", r"\2/\1", text)
    text = re.sub(r"^([a-z]{3,9})[-/ ]?(?:20)?([0-9]{2})$", r"\1 20\2", text)
    if month_first:
        text = re.sub(r"^([0-9]{1,2})([-/.])([0-9]{1,2})(?=\2)", r"\3\2\1", text)
    for mention in find_dates(text):
        if not mention.year or mention.end - mention.start < len(text) or not 1 <= mention.month <= 12:
            break
        if day := third_friday(mention.year, mention.month) if mention.day is None else mention.resolve(None):
            return day
    raise ValueError("is no date; write it as 2020-03-20")
