"""Numbers, dates and contract types as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Any

from extractor.adjustment.core import SeriesType, third_friday
from extractor.model import numbers
from extractor.model.characters import clean, fold
from extractor.model.dates import find_dates

Row = list[Any]
# The words of a type's cell, by what each says. "other" is a holding that is no derivative.
_TYPE_WORDS = {
    word: meaning
    for meaning, words in {
        "call": "call c calls",
        "put": "put p puts",
        "option": "option options opzione opzioni opt opz o iso isoalfa alfa",
        "future": "future f fut futures ssf",
        "dividend": "dividend dividendi dividends div ssdf",
        "other": "share shares stock equity azione azioni az titolo cash bond obbligazione warrant etf",
        "nothing": "su on single american americana european europea",
    }.items()
    for word in words.split()
}
DITTOS = frozenset({'"', "''", '""', "”", "“", "»", "〃", "idem", "Idem", "id.", "ditto", "Ditto"})
_NUMBER = re.compile(r"[-+(]?(?:€ ?)?[0-9][0-9.,' ]*(?:[eE][-+]?[0-9]+)?[ €%)]*")
_BLANK = {"", "-", "--", "n/a", "na", "n.a.", "n.d.", "nd", "null", "none", "nan", "#n/a"}
_PLAIN = re.compile(r"[0-9]{1,12}(?:[.,](?:[0-9]{1,2}|[0-9]{4,12}))?")
_SCIENTIFIC = re.compile(r"[0-9](?:[.,][0-9]{1,15})?[eE][-+]?0?[0-9]")
_NUMERIC_DATE = re.compile(r"([0-9]{1,2})[-/.]([0-9]{1,2})[-/.](?:[0-9]{4}|[0-9]{2})\b")
# 20220916, 202209, SEP22, 16SEP22 and 09/22, each with the way that a notice would write it.
_SHORT_DATES = [
    (r"^(20[0-9]{2})([01][0-9])([0-3][0-9])$", r"\1-\2-\3"),
    (r"^(20[0-9]{2})[-/]?(0[1-9]|1[0-2])$", r"\2/\1"),
    (r"^([a-z]{3,9})[-/ ]?(?:20)?([0-9]{2})$", r"\1 20\2"),
    (r"^([0-9]{1,2})[-/ ]?([a-z]{3,9})[-/ ]?(?:20)?([0-9]{2})$", r"\1 \2 20\3"),
    (r"^(0?[1-9]|1[0-2])[-/]([0-9]{2})$", r"\1/20\2"),
]
_ENOUGH_EVIDENCE = 200
_SPREADSHEET_EPOCH = date(1899, 12, 30)


class Uncalculated(str):
    """A formula that was saved without its value."""


@dataclass(frozen=True)
class Habits:
    """How a file writes numbers and dates, as far as its unambiguous cells show."""

    decimal_mark: str | None
    month_first: bool
    # Where commas part the cells, an unquoted 1.250 has a decimal point.
    parted_by_commas: bool


def learn_habits(rows: Iterable[Row], roles: dict[str, list[int]], delimiter: str, mark: str | None) -> Habits:
    amounts = [index for role in ("strike", "price", "lot") for index in roles.get(role, ())]
    dates = [index for role in ("expiry", "exercised_on", "trade_date") for index in roles.get(role, ())]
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


def is_ditto(cell: Any) -> bool:
    return cell in DITTOS


def is_number(cell: Any) -> bool:
    if isinstance(cell, str):
        return cell.isdigit() or (_NUMBER.fullmatch(cell) is not None and not _NUMERIC_DATE.match(cell))
    return isinstance(cell, int | float)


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


@lru_cache(maxsize=1024)
def type_words(cell: Any) -> frozenset[str]:
    """What a cell says of a contract's type; nothing if it has any other word."""
    meanings = {_TYPE_WORDS.get(word, "") for word in re.findall(r"\w+", fold(str(cell or "")))}
    return frozenset() if "" in meanings else frozenset(meanings - {"nothing"})


@lru_cache(maxsize=256)
def read_type(cells: tuple[Any, ...]) -> SeriesType | None:
    """From a cell, or one for the kind and one for call or put. None for a holding that is no derivative."""
    each = [type_words(cell) for cell in cells if not is_blank(cell)]
    said = set().union(*each) if all(each) else set()
    if said == {"other"} or ("other" in said and frozenset({"other"}) in each and not _is_a_share(cells)):
        return None
    said -= {"other"}
    if said - {"option"} in ({"call"}, {"put"}):
        return "call" if "call" in said else "put"
    if said and said <= {"future", "dividend"}:
        return "dividend_future" if "dividend" in said else "future"
    raise ValueError("is not call, put, future or dividend future")


def _is_a_share(cells: tuple[Any, ...]) -> bool:
    """Beside `call`, this is the kind of underlying; `warrant` is another instrument."""
    return not any(re.search("(?i)warrant|bond|obbl", str(cell)) for cell in cells)


def read_day(cell: Any, month_first: bool, is_expiry: bool = False) -> date | None:
    """A month alone stands for its expiry day."""
    if isinstance(cell, date):
        return cell.date() if isinstance(cell, datetime) else cell
    if is_blank(cell):
        return None
    text = re.sub(r"[ t][0-9]{1,2}:[0-9:.]+(?: ?[ap]m|z|[-+][0-9:]+)?$", "", fold(clean(str(cell))))
    if re.fullmatch(r"[3-7][0-9]{4}", text):
        return _SPREADSHEET_EPOCH + timedelta(int(text))
    for pattern, plain in _SHORT_DATES:
        text = re.sub(pattern, plain, text)
    if re.fullmatch(r"[0-9]{6}", text):
        return _six_digits(text, is_expiry)
    if month_first:
        text = re.sub(r"^([0-9]{1,2})([-/.])([0-9]{1,2})(?=\2)", r"\3\2\1", text)
    for mention in find_dates(text):
        if not mention.year or mention.end - mention.start < len(text) or not 1 <= mention.month <= 12:
            break
        if day := third_friday(mention.year, mention.month) if mention.day is None else mention.resolve(None):
            return day
    raise ValueError("is no date; write it as 2020-03-20")


def _six_digits(text: str, is_expiry: bool) -> date:
    """The year may come first or last. Series expire on a Friday, which mostly tells."""
    days = set()
    for order in ("%y%m%d", "%d%m%y"):
        with suppress(ValueError):
            days.add(datetime.strptime(text, order).date())
    if is_expiry and len(days) > 1:
        monthly = {day for day in days if day == third_friday(day.year, day.month)}
        days = monthly or {day for day in days if f"{day:%u}" == "5"} or days
    if len(days) != 1:
        raise ValueError(f"{'could be two dates' if days else 'is no date'}; write it as 2020-03-20")
    return days.pop()


def as_text(value: Any, decimal_mark: str) -> str:
    if type(value) is Decimal:
        text = str(value)
        text = format(value, "f") if "E" in text else text
        return text if decimal_mark == "." else text.replace(".", decimal_mark)
    if isinstance(value, int):
        return str(value)
    if isinstance(value, float):
        return f"{value:.15g}".replace(".", decimal_mark)
    if isinstance(value, tuple):
        return " ".join(as_text(part, decimal_mark) for part in value)
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00") if isinstance(value, datetime) else value.isoformat()
    return "" if value is None or isinstance(value, Uncalculated) else str(value)
