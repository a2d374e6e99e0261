"""One spelling for each character, and the folded form that patterns are matched against."""

import re
import unicodedata
from functools import cache

_REPLACEMENTS = str.maketrans(
    {
        **dict.fromkeys("‘’‚‛´ʼ′`", "'"),
        **dict.fromkeys("“”„«»″", '"'),
        **dict.fromkeys("‐‑‒–—―−\uf02d", "-"),
        **dict.fromkeys("▪■●•◦‣○►➢\uf0a7\uf0b7\uf0d8", "•"),
        **dict.fromkeys("✕✖⨯∙⋅∗\uf0b4\uf0d7", "×"),
        **dict.fromkeys("≈≅≃\uf03d", "="),
        **dict.fromkeys("⁄∕÷", "/"),
        **dict.fromkeys("⇒➔▫□\uf0e0\uf0ae", "→"),
        # Raised digits are footnote marks, which NFKC would turn into digits of the number before them.
        **dict.fromkeys("⁰¹²³⁴⁵⁶⁷⁸⁹\xad\u200b\u200c\u200d\u200e\u200f\u2060\u2061\ufeff"),
        **{chr(0xF000 + ord(char)): char for char in " ()+,./0123456789"},
        **dict.fromkeys(map(chr, [*range(32), *range(0x7F, 0xA0)]), " "),
        "º": "°",
    }
)
_MATH_LETTERS = re.compile("[\U0001d400-\U0001d7cbℎ]{2,}")
# A short capitalised word before another, as in "Pra' Longo", keeps its apostrophe.
_TYPED_ACCENT = re.compile(
    r"(?<=[A-Za-z]{2})(?<!\b[A-Z][a-z])[aeiouAEIOU]'(?!\w)|(?<=\b[A-Z][a-z])[aeiou]'(?!\w| [A-Z])|(?<![\w'])[eE]'(?!\w)"
)
_DOT_LEADER = re.compile(r" ?\.{4,}")
_ACCENTED = dict(zip("aeiouAEIOU", "àèìòùÀÈÌÒÙ", strict=True))


def clean(text: str) -> str:
    """One line of text in plain characters, with single spaces."""
    if not (text.isascii() and text.isprintable() and "`" not in text):
        text = unicodedata.normalize("NFKC", _MATH_LETTERS.sub(_undoubled, text).translate(_REPLACEMENTS))
    if "'" in text and not re.search(r"(?<!\w)'\w", text):
        text = _TYPED_ACCENT.sub(lambda typed: _ACCENTED[typed[0][0]], text)
    if "...." in text:
        text = _DOT_LEADER.sub(": ", text)
    return " ".join(text.split())


def _undoubled(letters: re.Match[str]) -> str:
    """Word's equation font can emit each letter twice."""
    return letters[0][::2] if letters[0][::2] == letters[0][1::2] else letters[0]


def fold(text: str) -> str:
    """Lower case without accents, character for character, so that offsets hold in both."""
    if text.isascii():
        return text.lower()
    return without_accents(text).lower()


def without_accents(text: str) -> str:
    return re.sub(r"[^\x00-\x7f]", lambda char: _base_letter(char[0]), text)


@cache
def _base_letter(char: str) -> str:
    return unicodedata.normalize("NFD", char)[0] if char.isalpha() else char
