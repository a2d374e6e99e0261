"""Keeps text from a notice or a file's name from acting on a terminal, a spreadsheet or an XML parser."""

import codecs
import re
import unicodedata

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_SIGNED_NUMBER = re.compile(r"[-+]?[0-9.,' ]*")
# The name of an error handler, for an encoding that lacks some of our characters.
PLAINER = "idem-plainer"
_PLAIN = {"→": "->", "×": "x", "−": "-", "–": "-", "—": "-", "─": "-", "│": "|", "€": "EUR", "…": "...", "•": "*"}
_PLAIN |= {"’": "'", "‘": "'", "“": '"', "”": '"', "·": ".", "━": "-"}
FORMULA_STARTS = "=+-@\t\r"


def printable(text: str) -> str:
    return _UNPRINTABLE.sub("\ufffd", text)


def _plainer(problem: UnicodeError) -> tuple[str, int]:
    assert isinstance(problem, UnicodeEncodeError)
    character = problem.object[problem.start]
    bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _PLAIN.get(character, bare or "?"), problem.start + 1


codecs.register_error(PLAINER, _plainer)


def inert(cell: str) -> str:
    """A CSV cell that a spreadsheet will not run as a formula."""
    return f"'{cell}" if cell and cell[0] in FORMULA_STARTS and not _SIGNED_NUMBER.fullmatch(cell) else cell
