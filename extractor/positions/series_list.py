"""The exchange's list of adjusted series: their old and new codes and ISINs, strikes and lots."""

import re
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from extractor.positions.blocks import Sheet
from extractor.positions.cells import Row, is_blank, learn_habits, read_amount
from extractor.positions.headings import guessed_role, heading_key
from extractor.positions.opening import open_book
from extractor.positions.stops import PositionsError

_OLD = re.compile(
    r"\b(?:old|vecchi[oa]|cum|pre|ante|prima|before|original\w*|originari[oa]|attuale|current|preced\w*|previous)\b"
)
_NEW = re.compile(r"\b(?:new|nuov[oa]|ex|post|dopo|after|rett\w*|adj\w*)\b")
_ROLES = ("series", "isin", "strike", "lot")


class Listed(NamedTuple):
    """A series as the exchange has adjusted it."""

    code: str | None
    isin: str | None
    strike: Decimal | None
    lot: Decimal | None


def read_series_list(path: Path, decimal_mark: str | None) -> dict[str, Listed]:
    """By old code and by old ISIN."""
    listed: dict[str, Listed] = {}
    try:
        for sheet in open_book(path, lambda row: bool(_columns(row))).sheets:
            _read_sheet(sheet, decimal_mark, listed)
        if not listed:
            raise PositionsError("no series stands below headings such as Old series, New series, Old ISIN, New ISIN")
    except PositionsError as cause:
        raise PositionsError(f"the list of series {path.name}: {cause}") from None
    return listed


def _columns(row: Row) -> dict[tuple[str, str], int]:
    """By role and side. Of two like headings the first is the old one, and one alone is what its fellow is not."""
    found: dict[tuple[str, str], int] = {}
    plain = []
    for index, cell in enumerate(row):
        key = heading_key(re.sub("[()]", " ", str(cell or "")))
        role = guessed_role(" ".join(_NEW.sub("", _OLD.sub("", key)).split()))[0]
        role = "series" if role == "underlying" and re.search("s[iy]mbol|ticker", key) else role
        if role in _ROLES and (_OLD.search(key) or _NEW.search(key)):
            found.setdefault((role, "old" if _OLD.search(key) else "new"), index)
        elif role in _ROLES:
            plain.append((role, index))
    for role, index in plain:
        found.setdefault((role, "new" if (role, "old") in found else "old"), index)
    has_both = all(("series", side) in found or ("isin", side) in found for side in ("old", "new"))
    return found if has_both else {}


def _read_sheet(sheet: Sheet, decimal_mark: str | None, listed: dict[str, Listed]) -> None:
    rows = list(sheet.rows())
    start = next((number for number, row in enumerate(rows, 1) if _columns(row)), None)
    if start is None:
        return
    columns = _columns(rows[start - 1])
    figures = {role: [i for (each, _), i in columns.items() if each == role] for role in ("strike", "lot")}
    habits = learn_habits(rows[start:], figures, sheet.delimiter, decimal_mark)
    for line, row in enumerate(rows[start:], start + 1):
        cells: dict[tuple[str, str], Any] = {
            key: row[index] for key, index in columns.items() if index < len(row) and not is_blank(row[index])
        }
        code, isin = (str(cells.get((role, "new"), "")).strip() or None for role in ("series", "isin"))
        try:
            strike, lot = (read_amount(cells.get((r, "new")), habits, whole=r == "lot") for r in ("strike", "lot"))
        except ValueError as problem:
            raise PositionsError(f"line {line}: a strike or lot {problem}") from None
        entry = Listed(code, isin, strike, lot)
        for old in (str(cells[role, "old"]).strip().upper() for role in ("series", "isin") if (role, "old") in cells):
            if listed.setdefault(old, entry) != entry:
                raise PositionsError(f"line {line}: {old} is listed twice, differently")
