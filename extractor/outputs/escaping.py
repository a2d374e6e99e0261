"""Keeps text from a notice or a file's name from acting on a terminal, a spreadsheet or an XML parser."""

import re

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_SIGNED_NUMBER = re.compile(r"[-+]?[0-9.,' ]*")
FORMULA_STARTS = "=+-@\t\r"


def printable(text: str) -> str:
    return _UNPRINTABLE.sub("\ufffd", text)


def inert(cell: str) -> str:
    """A CSV cell that a spreadsheet will not run as a formula."""
    return f"'{cell}" if cell and cell[0] in FORMULA_STARTS and not _SIGNED_NUMBER.fullmatch(cell) else cell
