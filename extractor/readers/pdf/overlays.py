"""What lies over a page's text: watermarks, protocol stamps, and lines that strike it out."""

import re
from bisect import bisect
from collections import Counter

from extractor.readers.pdf.lines import lines_of, written
from extractor.readers.pdf.model import Glyphs, Rect, Rule, Run, Style

PROTOCOL = re.compile(
    r"(?i)\b(?:prot(?:ocollo|\.|\b)|ricevuto il|pervenuto"
    r"|(?:in|data(?: di)?) (?:arrivo|entrata|ingresso)|received\b).*[0-9]"
)
_LEAST_WATERMARK_SIZE = 20
_DARK = 100


def watermark_glyphs(glyphs: Glyphs, palette: set[Style]) -> set[int]:
    """Those far larger than the text, if they are pale or coloured, or lie across it."""
    large = {style for style in palette if style.size >= _LEAST_WATERMARK_SIZE}
    if not large or not glyphs.text:
        return set()
    body = Counter(glyphs.styles).most_common(1)[0][0].size
    found: set[int] = set()
    for style in (style for style in large if style.size >= 2 * body):
        own = [index for index, each in enumerate(glyphs.styles) if each == style]
        if sum(glyphs.text[index].isalpha() for index in own) < 3:  # a tall bracket, or an initial
            continue
        bases = [glyphs.base[index] for index in own]
        box = Rect(
            min(glyphs.left[i] for i in own),
            min(bases) - 0.6 * style.size,
            max(glyphs.right[i] for i in own),
            max(bases),
        )
        crossed = sum(box.holds(x, y) for x, y in zip(glyphs.left, glyphs.base, strict=True)) - len(own)
        if crossed > 3 or max(style.colour or (0,)) > _DARK:
            found.update(own)
    return found


def struck_glyphs(glyphs: Glyphs, runs: list[Run], spans: list[range], across: list[Rule]) -> set[int]:
    """Those that a line runs through, if it ends where their text does, as a table's border would not."""
    heights = [rule.at for rule in across]
    struck: set[int] = set()
    for run in runs:
        for rule in across[bisect(heights, run.base - 0.5 * run.size) : bisect(heights, run.base - 0.12 * run.size)]:
            if rule.start < run.right and run.left < rule.end:
                level = (span for other, span in zip(runs, spans, strict=True) if abs(other.base - run.base) < 1)
                inside = [
                    i for span in level for i in span if rule.start < (glyphs.left[i] + glyphs.right[i]) / 2 < rule.end
                ]
                covered = sum(glyphs.right[i] - glyphs.left[i] for i in inside)
                text = "".join(glyphs.text[i] for i in inside)
                # A font that has no euro sign makes one of a C and two bars.
                if covered > 0.7 * (rule.end - rule.start) and any(map(str.isalnum, text)) and text != "C":
                    struck.update(inside)
    return struck


def protocol_stamp(runs: list[Run]) -> list[Run]:
    """A line that registers the copy is painted after all the rest, wherever it stands."""
    last = max((run.order for run in runs), default=0)
    tail = sorted((run for run in runs if run.order > last - 60), key=lambda run: run.order)
    for count in range(1, min(len(tail), 30) + 1):
        stamp = tail[-count:]
        if PROTOCOL.search(" ".join(run.text for run in stamp)) and len(lines := lines_of(stamp)) <= 4:
            before = tail[-count - 1 : -count]
            is_out_of_turn = not before or not 0 <= stamp[0].base - before[0].base < 4 * stamp[0].size
            if is_out_of_turn and count < len(runs) and sum(len(written(line)[0]) for line in lines) < 250:
                return stamp
    return []
