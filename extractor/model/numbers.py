"""Numbers in figures, with either decimal mark, and small ones in words."""

import re
from decimal import Decimal

_UNITS_IT = "uno due tre quattro cinque sei sette otto nove"
_TEENS_IT = "dieci undici dodici tredici quattordici quindici sedici diciassette diciotto diciannove"
_UP_TO_19_EN = (
    "one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen"
    " eighteen nineteen"
)
_TENS = (
    "venti trenta quaranta cinquanta sessanta settanta ottanta novanta",
    "twenty thirty forty fifty sixty seventy eighty ninety",
)
_ORDINALS = (
    "prima seconda terza quarta quinta sesta settima ottava nona decima",
    "primo secondo terzo quarto quinto sesto settimo ottavo nono decimo",
    "first second third fourth fifth sixth seventh eighth ninth tenth",
)
_CARDINALS = {
    **{w: n for words in (f"{_UNITS_IT} {_TEENS_IT}", _UP_TO_19_EN) for n, w in enumerate(words.split(), 1)},
    **{word: 10 * n for words in _TENS for n, word in enumerate(words.split(), 2)},
    **{"zero": 0, "un": 1, "una": 1, "venticinque": 25, "twenty-five": 25},
    **{"cento": 100, "one hundred": 100, "duecento": 200, "cinquecento": 500, "mille": 1000, "one thousand": 1000},
}
_PLACES = {**_CARDINALS, **{word: n for words in _ORDINALS for n, word in enumerate(words.split(), 1)}}

UNSPACED_FIGURE = r"[0-9]+(?:[.,'][0-9]+)*"
FIGURE = rf"(?:[1-9][0-9]? [0-9]{{3}}(?![.,]?[0-9])|{UNSPACED_FIGURE})"
NUMBER_WORD = "(?:" + "|".join(sorted(_CARDINALS, key=len, reverse=True)) + ")"
PLACES = "(?:[0-9]{1,2}(?:[a-z]{1,2}|[°^])?|" + "|".join(word for word, n in _PLACES.items() if n <= 10) + ")"
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\1[0-9]{3})*")
_MAX_DIGITS = 24


def is_two_ways(text: str) -> bool:
    """Whether `text`, like `1.250`, reads as a decimal and as a whole number with a thousands separator."""
    return re.fullmatch(r"[1-9][0-9]{0,2}[.,][0-9]{3}", text) is not None


def without_marks(text: str) -> Decimal:
    """The whole number that `text` is if its marks separate thousands."""
    return Decimal(re.sub(r"\D", "", text))


def read_decimal(text: str) -> Decimal | None:
    """An amount or a factor. A single mark is the decimal mark."""
    if text in _CARDINALS:
        return Decimal(_CARDINALS[text])
    if len(text) > _MAX_DIGITS:
        return None
    if not is_two_ways(text) and _GROUPED.fullmatch(text):
        return without_marks(text)
    parts = re.fullmatch(r"([0-9.,' ]*?[0-9])(?:([.,])([0-9]+))?", text)
    if not parts or not (parts[1].isdigit() or (_GROUPED.fullmatch(parts[1]) and (parts[2] or "?") not in parts[1])):
        return None
    return Decimal(re.sub(r"\D", "", parts[1]) + (f".{parts[3]}" if parts[3] else ""))


def read_whole(text: str) -> int | None:
    """A lot. A mark before three digits separates thousands."""
    value = without_marks(text) if is_two_ways(text) else read_decimal(text)
    return int(value) if value is not None and value == int(value) else None


def read_count(text: str, language: str | None) -> Decimal | None:
    """A number of shares that may be fractional: the language's own marks decide what `1.250` is."""
    if is_two_ways(text) and (text.endswith("000") or ("," if language == "en" else ".") in text):
        return without_marks(text)
    return read_decimal(text)


def read_places(text: str) -> int | None:
    """Decimal places, as in `4`, `4th`, `four` or `quarta`."""
    digits = re.fullmatch(r"([0-9]{1,2})(?:[a-z]{1,2}|[°^])?", text)
    return int(digits[1]) if digits else _PLACES.get(text)


def read_factor(text: str) -> Decimal | None:
    """A figure in K's formula, where `1.000` is a thousand: nobody prints a K of one."""
    return without_marks(text) if is_two_ways(text) and text.endswith("000") else read_decimal(text)
