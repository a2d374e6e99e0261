"""What a series' code says of it."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

# As in 2ALM0F or ALM0F4.25X: a digit for the kind, the share's symbol, the year, the month, the strike and the suffix.
_IDEM_CODE = re.compile(
    r"[0-9]?(?P<root>[A-Z](?:[A-Z0-9]{0,4}[A-Z])?)(?P<expiry>[0-9]{1,2}[A-X])(?P<strike>[0-9]+(?:[.,][0-9]+)?)?(?:W[1-5]?)?[XYZ]?"
)
_SUFFIX = re.compile(r"(?:(?<=[0-9])|(?<=[0-9][A-X])|(?<=[ _-]))[XYZ]$")
_WORD = re.compile(r"[A-Z]{2,}")
_NO_NAMES = re.compile(r"CALL|PUT|OP[TZ]\w*|FUT\w*|SSF|SERIES?|POS|ID|SU|ON|STOCK|IT")


class Code(NamedTuple):
    """`root` is the share's symbol in a code of IDEM's shape. In another, `word` is the first that may name one."""

    root: str = ""
    word: str = ""


def _text(cell: Any) -> str:
    return str(cell or "").strip().upper()


def _parts(text: str) -> re.Match[str] | None:
    """A company's name can be a letter, a digit and the letter again."""
    return None if len(text) == 3 and text[0] == text[2] else _IDEM_CODE.fullmatch(text)


def without_strike(cell: Any) -> str:
    """One code that stands for all those that differ only in the figure at their end."""
    text = cell if type(cell) is str else _text(cell)
    stem = text.rstrip("0123456789.,")
    return text if stem == text else stem + "1"


def read_code(cell: Any) -> Code:
    text = _text(cell)
    if parts := _parts(text):
        return Code(parts["root"])
    return Code("", next((word for word in _WORD.findall(text) if not _NO_NAMES.fullmatch(word)), ""))


def has_suffix(cell: Any) -> bool:
    return _SUFFIX.search(_text(cell)) is not None


def is_of_a_future(cell: Any) -> bool:
    parts = _parts(_text(cell))
    return parts is not None and not parts["strike"]


def shows_a_strike(code: str, strike: Decimal) -> bool:
    if _has_a_strike_part(without_strike(code)):
        return True
    return ("." in code or "," in code) and f"{strike.normalize():f}" in code.replace(",", ".")


@lru_cache(maxsize=4096)
def _has_a_strike_part(code: str) -> bool:
    parts = _parts(code.upper())
    return parts is not None and bool(parts["strike"])


def differ_by_suffix_alone(old: Any, new: Any) -> bool:
    return _text(old).rstrip("XYZ") == _text(new).rstrip("XYZ")
