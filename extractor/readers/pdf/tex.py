"""Reads the glyphs that TeX leaves without a character: tall brackets, bitmap fonts, a home-made euro sign."""

import re

from extractor.readers.pdf.model import UNKNOWN, UNMAPPED, Glyphs, Rule, Run

_EXTENSION_FONT = re.compile(r"(?i)cmex|lmex|txex|pxex|MathExtension")
_TEX_FONT = re.compile(r"CM[A-Z]+\d|LM[A-Z]|NimbusRom|NimbusSan")
_TALL = {0: "(", 1: ")", 2: "[", 3: "]", 16: "(", 17: ")", 18: "(", 19: ")", 20: "[", 21: "]", 32: "(", 33: ")"}
_TALL |= {34: "[", 35: "]", 104: "[", 105: "]", 48: "⎛", 49: "⎞", 64: "⎝", 65: "⎠", 66: "⎜", 67: "⎟"}
# The text companion encoding, and the T1 encoding where it differs from Latin-1.
_COMPANION = {136: "•", 169: "©", 174: "®", 176: "°", 186: "º", 191: "€"}
_T1 = {16: "“", 17: "”", 19: "«", 20: "»", 21: "–", 22: "—", 27: "ﬀ", 28: "ﬁ", 29: "ﬂ", 30: "ﬃ", 31: "ﬄ", 39: "’"}
_COMMON = re.compile(r"(?i)zion|dell|ment|tion|the|contra|avvis|borsa|ital|shar")


def tex_characters(glyphs: Glyphs, indexes: list[int], from_tex: bool) -> dict[int, str]:
    """The character of each of these unmapped glyphs, or the sign for an unknown one."""
    if not indexes:
        return {}
    codes = {index: ord(glyphs.text[index]) - UNMAPPED for index in indexes}
    # A bitmap font has no name. Its codes are trusted only if TeX made the file, or if they spell words.
    spelling = "".join(chr(code) for index, code in codes.items() if not glyphs.styles[index].font)
    legible = from_tex or len(_COMMON.findall(spelling)) >= max(2, len(spelling) / 200)
    is_tex = legible or any(_TEX_FONT.match(style.font) for style in set(glyphs.styles))
    found = {}
    for index, code in codes.items():
        font = glyphs.styles[index].font
        if _EXTENSION_FONT.search(font):
            found[index] = _TALL.get(code, UNKNOWN)
        elif not font and is_tex and code in _COMPANION:
            found[index] = _COMPANION[code]
        elif not font and legible and (code in _T1 or 32 <= code < 127 or 192 <= code < 256):
            found[index] = _T1.get(code, chr(code))
        else:
            found[index] = UNKNOWN
    return found


def with_euro_signs(runs: list[Run], across: list[Rule]) -> list[Run]:
    """In a font that has no euro sign, TeX draws two bars across a C."""

    def is_barred(run: Run) -> bool:
        return any(
            run.top < at < run.base and abs(start - run.left) < 2 and end < run.right for at, start, end in across
        )

    return [run._replace(text="€") if run.text == "C" and is_barred(run) else run for run in runs]
