"""Stands a page's glyphs upright and cuts them into runs, leaving out what is drawn twice."""

import re
from bisect import bisect
from collections import Counter
from itertools import pairwise

from extractor.readers.pdf.lines import lines_of
from extractor.readers.pdf.model import UNKNOWN, Glyphs, Page, Rule, Run, Style, is_italic

# How far a line of text is taken to reach above and below its baseline, in ems.
ASCENT, DESCENT = 0.75, 0.2

_SHORT_WORDS = "aeèio"
_SPACES = re.compile(r"  +")


def upright(page: Page) -> list[tuple[int, Glyphs]]:
    """The glyphs of each direction with its turn, the page's main direction first."""
    turns = {style.turn for style in page.palette}
    everything = Glyphs(page.text, page.x, page.reach, page.y, page.styles, page.order)
    if len(turns) == 1:
        turn = turns.pop()
        return [(turn, _turned(everything, turn))]
    counts = Counter(style.turn for style in page.styles)
    return [
        (turn, _turned(everything.only([i for i, style in enumerate(page.styles) if style.turn == turn]), turn))
        for turn, _ in counts.most_common()
    ]


def _turned(glyphs: Glyphs, turn: int) -> Glyphs:
    text, xs, reach, ys, styles, order = glyphs
    if turn == 1:
        return Glyphs(text, ys, reach, xs, styles, order)
    if turn == 2:
        return Glyphs(text, [-x for x in xs], [-end for end in reach], ys, styles, order)
    if turn == 3:
        return Glyphs(text, [-y for y in ys], [-end for end in reach], [-x for x in xs], styles, order)
    return Glyphs(text, xs, reach, [-y for y in ys], styles, order)


def resized(glyphs: Glyphs, palette: set[Style]) -> Glyphs:
    """The glyphs with sizes to match their widths, where a Type 3 font has a scale of its own."""
    doubtful = {style for style in palette if not style.font or style.size < 2}
    if not doubtful:
        return glyphs
    widths: dict[Style, list[float]] = {style: [] for style in doubtful}
    for style, left, right in zip(glyphs.styles, glyphs.left, glyphs.right, strict=True):
        if style in widths:
            widths[style].append(right - left)
    sizes = {style: 2 * sum(found) / len(found) for style, found in widths.items() if found}
    better = {style: style._replace(size=size) for style, size in sizes.items() if size > 4 * style.size}
    return glyphs._replace(styles=[better.get(style, style) for style in glyphs.styles]) if better else glyphs


def cut(glyphs: Glyphs) -> tuple[list[Run], list[range]]:
    """The runs, and the glyphs that each is made of.

    A space stays in a run only where it fills a gap, so one that is drawn over digits does not part them.
    """
    text, left, right, base, styles, order = glyphs
    if not text:
        return [], []
    breaks = {0, len(text)}
    suspects = [
        index
        for index, start, end, y, last_y, style, last_style in zip(
            range(1, len(text)), left[1:], right, base[1:], base, styles[1:], styles, strict=False
        )
        if not -0.4 < start - end < 0.4 or y != last_y or style is not last_style
    ]
    for index in suspects:
        style, last = styles[index], index - 1
        if style is styles[last] and abs(base[index] - base[last]) < 0.04 * style.size:
            ligature = left[index] == left[last] and _is_one_glyph(glyphs, last, index)
            if ligature or -0.13 * style.size < left[index] - right[last] < 0.08 * style.size:
                continue
        breaks.add(index)
    breaks.update(match.end() - 1 for match in _SPACES.finditer(text))
    runs, spans = [], []
    for start, stop in pairwise(sorted(breaks)):
        piece = text[start:stop].lstrip(" ")
        start = stop - len(piece)
        if piece := piece.rstrip(" "):
            stop = start + len(piece)
            size, font = styles[start].size, styles[start].font
            y = base[start]
            before = text[start - 1 : start] == " " and abs(right[start - 1] - left[start]) < 0.2 * size
            before = before and abs(base[start - 1] - y) < size
            after = text[stop : stop + 1] == " " and abs(left[stop] - right[stop - 1]) < 0.4 * size
            top, bottom = y - ASCENT * size, y + DESCENT * size
            runs.append(
                Run(y, left[start], right[stop - 1], top, bottom, size, piece, order[start], font, before, after)
            )
            spans.append(range(start, stop))
    return runs, spans


def _is_one_glyph(glyphs: Glyphs, one: int, other: int) -> bool:
    """Whether two characters with one origin are the letters of a ligature."""
    text, _, right, _, _, order = glyphs
    pair = text[one] + text[other]
    return order[one] == order[other] and right[one] == right[other] and not pair.isdigit() and " " not in pair


def overprinted(glyphs: Glyphs, runs: list[Run], spans: list[range]) -> Glyphs:
    """The glyphs without those that repeat another in nearly the same place, as fake bold and shadows do.

    Where two different digits share a place, neither can be trusted, and both become unknown. A space
    that only holds the place of another glyph is dropped.
    """
    # Each run that overlaps another, and the height of their line.
    involved: dict[int, int] = {}
    ordered = sorted(range(len(runs)), key=runs.__getitem__)
    for position, index in enumerate(ordered):
        run = runs[index]
        for other_index in ordered[position + 1 : position + 120]:
            other = runs[other_index]
            if other.base - run.base > 0.15 * run.size:
                break
            if other.left < run.right - 0.1 * run.size and run.left < other.right - 0.1 * run.size:
                involved[other_index] = involved.setdefault(index, round(run.base))
    if not involved:
        return glyphs
    text, left, right, base, styles, _ = glyphs
    chars, dropped = list(text), set()
    kept: dict[int, list[int]] = {}
    for index, height in sorted((i, height) for run_index, height in involved.items() for i in spans[run_index]):
        size, slot = styles[index].size, height * 10_000 + int(left[index] // 4)
        width = right[index] - left[index]
        for rival in (*kept.get(slot, ()), *kept.get(slot - 1, ()), *kept.get(slot + 1, ()))[:50]:
            shift = abs(left[rival] - left[index])
            if abs(base[rival] - base[index]) > 0.15 * size or (not shift and _is_one_glyph(glyphs, rival, index)):
                continue
            if text[rival] == text[index] and shift < min(0.45 * width, 0.15 * size):
                dropped.add(index)
                break
            if (text[rival] == " ") != (text[index] == " "):
                space, glyph = (rival, index) if text[rival] == " " else (index, rival)
                if left[space] < (left[glyph] + right[glyph]) / 2 < right[space]:
                    dropped.add(space)
            if shift < 0.5 * width and text[rival].isdigit() and text[index].isdigit():
                chars[rival] = chars[index] = UNKNOWN
        else:
            kept.setdefault(slot, []).append(index)
    if not dropped and UNKNOWN not in chars:
        return glyphs
    return glyphs._replace(text="".join(chars)).without(dropped)


def phrased(runs: list[Run], down: list[Rule]) -> list[Run]:
    """Joins words that a plain space parts. Files without space characters would otherwise cost a run for each word."""
    walls = [rule.at for rule in down]
    # A glyph drawn out of turn, such as an equation's decimal comma, may stand in the gap.
    following = {id(one): other for line in lines_of(runs) for one, other in pairwise(line)}
    phrases: list[Run] = []
    start = 0
    for index, (last, run) in enumerate(zip(runs, [*runs[1:], None], strict=False), 1):
        if (
            run
            and following.get(id(last)) is run
            and run.base == last.base
            and 0.19 * run.size < run.left - last.right < 0.4 * run.size
            and run.size == last.size
            and run.font == last.font
            and (len(last.text) > 1 or last.text in _SHORT_WORDS)
            and (len(run.text) > 1 or run.text in _SHORT_WORDS)
            and (run.left - last.right > 0.24 * run.size or not is_italic(run.font))
            and bisect(walls, last.right - 0.5) == bisect(walls, run.left + 0.5)
        ):
            continue
        if index - start > 1:
            base, left, _, top, bottom, size, _, order, font, before, *_ = runs[start]
            text = " ".join([word.text for word in runs[start:index]])
            last = Run(base, left, last.right, top, bottom, size, text, order, font, before, last.space_after)
        phrases.append(last)
        start = index
    return phrases
