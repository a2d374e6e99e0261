"""Turns what fonts call their glyphs into the characters that a reader sees."""

import re
import unicodedata

from extractor.readers.pdf.model import UNKNOWN, UNMAPPED, Glyphs
from extractor.readers.pdf.tex import tex_characters

# The Symbol font's encoding from 0x20, which Word passes on in the private-use range from U+F020.
_SYMBOL_LOW = " !∀#∃%&∋()*+,−./0123456789:;<=>?≅ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ[∴]⊥_‾αβχδεφγηιϕκλμνοπθρστυϖωξψζ{|}∼"
_SYMBOL_HIGH = "€ϒ′≤/∞ƒ•♦♥♠↔←↑→↓°±″≥×∝∂•÷≠≡≈…|—↵ℵℑℜ℘⊗⊕∅∩∪⊃⊇⊄⊂⊆∈∉∠∇®©™∏√·¬∧∨⇔⇐⇑⇒⇓◊〈®©™∑⎛⎜⎝⎡⎢⎣⎧⎨⎩⎪ 〉∫⌠⎮⌡⎞⎟⎠⎤⎥⎦⎫⎬⎭"
_SYMBOL = {chr(0xF020 + i): char for i, char in enumerate(_SYMBOL_LOW)}
_SYMBOL |= {chr(0xF0A0 + i): char for i, char in enumerate(_SYMBOL_HIGH)}
# Adobe's private codes for the pieces of tall brackets, and OpenSymbol's for its own brackets and operators.
_SYMBOL |= dict(
    zip("\uf8eb\uf8ec\uf8ed\uf8ee\uf8ef\uf8f0\uf8f6\uf8f7\uf8f8\uf8f9\uf8fa\uf8fb", "⎛⎜⎝⎡⎢⎣⎞⎟⎠⎤⎥⎦", strict=True)
)
_SYMBOL |= {"\ue09e": "(", "\ue09f": ")", "\ue083": "+", "\uf001": "ﬁ", "\uf002": "ﬂ"}
_DINGBAT_FONT = re.compile(r"(?i)wingding|webding|dingbat")
_DINGBAT_ARROWS = "\uf0e0\uf0e8\uf0f0"

# One piece stands for the whole of a tall bracket.
_BRACKETS = {"⎝": "(", "⎠": ")", "⎣": "[", "⎦": "]", "⎩": "{", "⎭": "}"}
_SILENT = "⎛⎜⎞⎟⎡⎢⎤⎥⎧⎨⎪⎫⎬\u200b\u200c\u200d\u2060\u2061\u2062\u2063\u2064\ufeff\ufe00\ufe01\ufe02\ufe03\ufe04"
_ACCENTS = {
    "`": "\u0300",
    "´": "\u0301",
    "ˋ": "\u0300",
    "ˊ": "\u0301",
    "ˆ": "\u0302",
    "¨": "\u0308",
    "˜": "\u0303",
    "¸": "\u0327",
}
_ACCENTS |= {mark: mark for mark in _ACCENTS.values()}
_UNUSUAL = re.compile("[^ -_a-~¡-§©-¬®-³µ-·¹-ſ–—‘’“”•€−→]")
_LIGATURES = str.maketrans({"ﬀ": "ff", "ﬁ": "fi", "ﬂ": "fl", "ﬃ": "ffi", "ﬄ": "ffl", "ﬅ": "st", "ﬆ": "st"})

# The stems of the notices' vocabulary that fonts set with a ligature, which `|` encloses.
_STEMS = """
retti|fi|c e|ffi|cac e|ff|ett e|ff|ect coe|ffi|cien u|ffi|cial o|ffi|c su|ffi|x su|ffi|s su|ffi|cien di|ff|us di|ff|er
o|ff|ert o|ff|er a|ff|ect a|ffi|liat identi|fi| classi|fi| noti|fi| modi|fi| speci|fi| veri|fi| signi|fi| de|fi|n
con|fi|rm bene|fi| pro|fi|t ^|fi|n ^|fi|rst ^|fi|sic ^|fi|ss ^|fi|x ^|fi|gur ^|fi|ve ^|fi|ft ^|fl|o ri|fl|e re|fl|ect
re|tti|fic re|tt|ific contra|tti| contra|tt|o ogge|tt|o lo|tt|o lo|tti| diri|tt|o diri|tti| se|tt|embr o|tt|obr
so|tt|o tu|tt|e tu|tti| effe|tt| impa|tt|o mi|tt|ent se|tt|lement a|tt|ention a|ft|er op|ti|on ac|ti|on posi|ti|on
no|ti|ce ra|ti|o mul|ti|pl mol|ti|plic ^|ti|tol par|ti|r an|ti|cipa iden|ti|fi ges|ti| star|ti|ng effec|ti|v opera|ti|
deriva|ti| applica|ti|on cancella|ti| ul|ti|m interven|ti|
"""
_NO_CHARACTER = re.compile(f"[\0-\x1f\x7f-\x9f\ue000-\uf8ff{UNKNOWN}\ufffe\U000f0000-\U000fffff]")
_LATIN_LETTER = re.compile("[A-Za-z]")
_VOWELS = frozenset("aeiouAEIOU")
_LEAST_TO_JUDGE = 80
_GUESSES = [stem.split("|") for stem in _STEMS.split()]
_BROKEN_WORD = re.compile(rf"[^\W\d_]*(?:{UNKNOWN}[^\W\d_]*)+")


def resolved(glyphs: Glyphs, *, from_tex: bool = False) -> Glyphs:
    """The glyphs with private codes translated, accents put on their letters and doubled letters made single."""
    unusual = [match.start() for match in _UNUSUAL.finditer(glyphs.text)]
    if not unusual:
        return glyphs
    chars, dropped = list(glyphs.text), set()
    by_code = tex_characters(glyphs, [index for index in unusual if ord(chars[index]) >= UNMAPPED], from_tex)
    for index in unusual:
        char = by_code.get(index, chars[index])
        if "\ue000" <= char <= "\uf8ff":
            if _DINGBAT_FONT.search(glyphs.styles[index].font):
                char = "→" if char in _DINGBAT_ARROWS else "•"
            else:
                char = _SYMBOL.get(char, UNKNOWN)
        if char in _SILENT:
            dropped.add(index)
        elif char in _ACCENTS:
            letter = _letter_under(glyphs, index)
            if letter is not None:
                composed = unicodedata.normalize("NFC", chars[letter].replace("ı", "i") + _ACCENTS[char])
                chars[letter] = composed[0]
                dropped.add(index)
        elif char >= "\U0001d400" or char == "ℎ":
            if index and glyphs.text[index - 1] == char and _is_echo(glyphs, index):
                dropped.add(index)
            char = unicodedata.normalize("NFKC", char)[0]
        elif char.isspace() and char not in "\x0b\x0c\x1c\x1d\x1e\x1f":
            char = " "
        elif char == "\xad":
            char = "-"
        elif unicodedata.category(char) in ("Cc", "Cs", "Cn"):
            char = UNKNOWN
        chars[index] = _BRACKETS.get(char, char)
    return glyphs._replace(text="".join(chars)).without(dropped)


def _is_echo(glyphs: Glyphs, index: int) -> bool:
    """Whether this repeat of a letter takes no room of its own."""
    least = 0.1 * glyphs.styles[index].size
    return abs(glyphs.left[index] - glyphs.left[index - 1]) < least or glyphs.right[index] - glyphs.left[index] < least


def _letter_under(glyphs: Glyphs, index: int) -> int | None:
    middle, size = (glyphs.left[index] + glyphs.right[index]) / 2, glyphs.styles[index].size
    if unicodedata.combining(glyphs.text[index]):
        middle = min(middle, glyphs.right[index] - 0.1 * size)
    # The accent nearly always comes next to its letter, but a producer may add all of a line's accents last.
    for other in (index + 1, index - 1, *range(max(0, index - 150), min(len(glyphs.text), index + 150))):
        if (
            0 <= other < len(glyphs.text)
            and glyphs.text[other].isalpha()
            and glyphs.text[other] not in _ACCENTS
            and glyphs.left[other] < middle < glyphs.right[other]
            and abs(glyphs.base[other] - glyphs.base[index]) < 0.5 * size
        ):
            return other
    return index - 1 if index and unicodedata.combining(glyphs.text[index]) else None


def spelled(text: str) -> str:
    """The text with its ligatures spelled out. One without a character is guessed where a known word fits."""
    if text.isascii():
        return text
    text = text.translate(_LIGATURES)
    return _BROKEN_WORD.sub(_mended, text) if UNKNOWN in text else text


def _mended(match: re.Match[str]) -> str:
    word = match[0]
    if word.count(UNKNOWN) > 3 or not any(char.islower() for char in word):
        return word
    # Two ligatures may touch, as in "rettifica" set in Calibri.
    word = re.sub(f"(?i)(?<=re){UNKNOWN}(?={UNKNOWN}c)", "tti", word)
    word = re.sub(f"(?i)(?<=iden){UNKNOWN}(?={UNKNOWN})|(?<=no){UNKNOWN}(?={UNKNOWN})", "ti", word)
    word = re.sub(f"(?<=^e){UNKNOWN}(?=e{UNKNOWN})", "ff", word)
    while UNKNOWN in word:
        before, _, after = word.partition(UNKNOWN)
        fits = [
            (len(head + tail), letters)
            for head, letters, tail in _GUESSES
            if ("^" + before.lower()).endswith(head) and after.startswith(tail)
        ]
        if not fits:
            break
        word = before + max(fits)[1] + after
    return word


def hides_a_value(text: str) -> bool:
    """Whether a glyph without a character may be a digit or an operator: it is neither in a word nor a bullet."""
    for match in re.finditer(f"{UNKNOWN}+", text):
        before, after = text[: match.start()], text[match.end() :]
        single = len(match[0]) == 1
        in_word = len(match[0]) <= 2 and (before[-2:] + after[:2]).isalpha() and (before[-1:] + after[:1]).islower()
        ends_word = single and re.search(r"[^\W\d_][a-zà-ù]$", before) and not re.match(r"\s?[\d(A-Z]", after)
        starts_word = single and not before[-1:].strip() and re.match(r"[a-zà-ù]{2}", after)
        bullet = single and not before and re.match(r" [^\W\d_]+ [^\W\d_]{2}", after) and not re.match(_COUNTED, after)
        if not (in_word and "=" not in text) and not ((ends_word or starts_word) and "=" not in text) and not bullet:
            return True
    return False


# Words that follow a number, so that a lone glyph before them is no bullet.
_COUNTED = re.compile(
    r"(?i) (?:azion|share|nuov|new|vecchi|old|ordinar|euro|decimal|cifr|gen|jan|feb|mar|apr|mag|may|giu|jun"
    r"|lug|jul|ago|aug|set|sep|ott|oct|nov|dic|dec)"
)


def is_gibberish(text: str) -> bool:
    """Whether a page's characters are mostly unknown, or are the bare numbers of glyphs that only look like text."""
    printed = "".join(text.split())
    if len(printed) < _LEAST_TO_JUDGE:
        return False
    if len(_NO_CHARACTER.findall(printed)) > len(printed) / 4:
        return True
    letters = _LATIN_LETTER.findall(printed)
    return len(letters) > len(printed) / 2 and sum(map(_VOWELS.__contains__, letters)) < len(letters) / 6
