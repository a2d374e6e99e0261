"""Finds the tables whose columns are set apart only by white space."""

import math
import re
from bisect import bisect
from itertools import pairwise
from typing import NamedTuple

from extractor.model.limits import Deadline
from extractor.readers.pdf.model import Rule, Run
from extractor.readers.pdf.rows import Row, Table, split_rows

# In ems: the gap that suggests a column, and what must remain of it down the whole table.
_WIDE, _NARROW = 0.7, 0.42
_LIST_MARKER = re.compile(r"\(?(?:\d{1,2}(?:\.\d{1,2})*|[a-zA-Z]|[ivx]{1,4})[.)]|\d(?:\.\d)*|\*+\)?|[^\w€]|o")
_TWO_WORDS = re.compile(r"[A-Z]?[a-zà-ù]+ [a-zà-ù]+[.,]")
_OPERATORS = "=×+−·"

Span = tuple[float, float]


class _Line(NamedTuple):
    runs: list[Run]
    # The stretches of text between wide gaps.
    phrases: list[Span]
    # The same, parted at every gap that could be a gutter.
    pieces: list[Span]
    size: float

    @property
    def base(self) -> float:
        return self.runs[0].base


def unruled_tables(
    lines: list[list[Run]], across: list[Rule], earlier: list[float], deadline: Deadline
) -> tuple[list[Table], list[list[Run]]]:
    """The tables, and the lines that are in none. `earlier` are the column edges of the table before this page."""
    measured = [_measured(line) for line in lines]
    free = [True] * len(lines)
    regions = []
    seeds = [(_seed(measured, index), index) for index in range(len(lines))]
    for gutters, index in sorted((seed for seed in seeds if seed[0]), key=lambda seed: -len(seed[0])):
        deadline.remaining()
        if free[index] and (region := _region(measured, free, index, gutters, earlier)):
            regions.append(region)
            free[region[0] : region[1]] = [False] * (region[1] - region[0])
    tables = []
    for start, stop, gutters in sorted(regions):
        body = measured[start:stop]
        edges = [(left + right) / 2 for left, right in gutters]
        if _continues(body, edges, earlier):
            edges = earlier
        heights = [rule.at for rule in across if rule.start < edges[0] < rule.end]
        tables.append(Table(body[0].runs[0].top, edges, split_rows(_cells(body, edges), heights)))
        earlier = edges if len(edges) > 2 else earlier
    return tables, [line for line, is_free in zip(lines, free, strict=True) if is_free]


def _measured(runs: list[Run]) -> _Line:
    size = max([run.size for run in runs])
    if len(runs) == 1:
        whole = [(runs[0].left, runs[0].right)]
        return _Line(runs, whole, whole, size)
    words = [runs[0]]
    for run in runs[1:]:
        last = words[-1]
        if run.left - last.right < 0.1 * size:
            words[-1] = last._replace(right=run.right, text=last.text + run.text, space_after=run.space_after)
        else:
            words.append(run)
    gaps = [after.left - before.right for before, after in pairwise(words)]
    breaks = [i for i, gap in enumerate(gaps) if gap >= _NARROW * size and not _is_ordinary_gap(words, gaps, i)]

    def spans(ends: list[int]) -> list[Span]:
        return [(words[a + 1].left, words[b].right) for a, b in pairwise([-1, *ends, len(gaps)])]

    return _Line(runs, spans([i for i in breaks if gaps[i] > _WIDE * size]), spans(breaks), size)


def _is_ordinary_gap(words: list[Run], gaps: list[float], index: int) -> bool:
    """Whether a gap follows a list marker, stands in a formula, or is a space stretched by justification."""
    before, after = words[index], words[index + 1]
    marker = before.kind == "superscript" or _LIST_MARKER.fullmatch(before.text)
    if index == 0 and marker and gaps[0] < 3.5 * after.size:
        return True
    if before.text[-1] in _OPERATORS or after.text[0] in _OPERATORS:
        return True
    # A justified line that ends in a forced break may have but two words, at its two ends.
    if len(words) == 2 and _TWO_WORDS.fullmatch(f"{before.text} {after.text}"):
        return True
    gap = gaps[index]
    slack = 0.07 * after.size + 0.03 * gap
    first = last = index
    while first > max(0, index - 12) and abs(gaps[first - 1] - gap) < slack:
        first -= 1
    while last + 1 < min(len(gaps), index + 12) and abs(gaps[last + 1] - gap) < slack:
        last += 1
    stretch = [word.text for word in words[first + 1 : last + 1]]
    if not stretch or any(" " in word for word in stretch):
        return False
    # Justification stretches every space of a line, so a gap next to a plain space is something else.
    if index == first and (
        " " in before.text or (index and gaps[index - 1] < 0.7 * gap and gaps[index - 1] < _NARROW * after.size)
    ):
        return False
    # Figures in even columns leave equal gaps too.
    stretch += [words[first].text, words[last + 1].text]
    spelled = sum(not any(map(str.isdigit, word)) for word in stretch)
    return any(word[0].islower() for word in stretch) or (len(stretch) > 3 and spelled > 0.7 * len(stretch))


def _seed(lines: list[_Line], index: int) -> list[Span]:
    """The wide gaps of a line, or the one between it and the next line where the two stand side by side."""
    line = lines[index]
    phrases = line.phrases
    if index + 1 < len(lines) and lines[index + 1].base - line.base < 0.8 * line.size:
        phrases = sorted(phrases + lines[index + 1].phrases)
    gaps, reach = [], phrases[0][1]
    for left, right in phrases[1:]:
        if left - reach > _WIDE * line.size:
            gaps.append((reach, left))
        reach = max(reach, right)
    return gaps


def _narrowed(gutter: Span, line: _Line) -> list[Span]:
    """What a line leaves free of a gutter."""
    start, end = gutter
    parts = []
    pieces = line.pieces
    # A word that starts exactly where the column does is in it, however ordinary the gap before it looks.
    if any(abs(run.left - end) < 0.2 for run in line.runs):
        pieces = [(run.left, run.right) for run in line.runs]
    for left, right in pieces:
        if right > start and left < end:
            parts.append((start, left))
            start = right
    parts.append((start, end))
    return [(left, right) for left, right in parts if right - left >= _NARROW * line.size]


def _support(gutter: Span, lines: list[_Line]) -> int:
    """The number of lines with text on both sides of the gutter."""
    return sum(line.phrases[0][1] <= gutter[0] + 1 and gutter[1] - 1 <= line.phrases[-1][0] for line in lines)


def _region(
    lines: list[_Line], free: list[bool], seed: int, gutters: list[Span], earlier: list[float]
) -> tuple[int, int, list[Span]] | None:
    """The first and past-the-last lines of the table around a line, and its gutters."""
    seeded = gutters
    start, stop, gutters = _grown(lines, free, seed, seed + 1, seeded)
    # A gap in a single line may be chance, and must not hold back the gutters that several lines share.
    firm = [gutter for gutter in gutters if _support(gutter, lines[start:stop]) > 1] or gutters[:1]
    if len(firm) < len(gutters) and len(firm) < 3:
        wider = _grown(lines, free, start, stop, firm)
        if sum(_support(gutter, lines[wider[0] : wider[1]]) for gutter in wider[2]) > sum(
            _support(gutter, lines[start:stop]) for gutter in firm
        ):
            (start, stop, gutters), seeded = wider, firm
    start, stop = _trimmed(lines, start, stop, gutters)
    body = lines[start:stop]
    if len(body) == 1:
        gutters = _seed(body, 0)
    elif body:
        # The lines that were left out no longer narrow the gutters.
        gutters = _grown(body, [True] * len(body), seed - start, seed - start + 1, seeded)[2]
    sure = [gutter for gutter in gutters if _is_gutter(gutter, body, earlier)]
    # Once a table is plainly a wide one, its narrow gutters count too.
    return (start, stop, gutters if len(sure) > 3 and len(body) > 1 else sure) if sure else None


def _grown(
    lines: list[_Line], free: list[bool], start: int, stop: int, gutters: list[Span]
) -> tuple[int, int, list[Span]]:
    for step in (1, -1):
        while 0 <= (index := stop if step > 0 else start - 1) < len(lines) and free[index]:
            line = lines[index]
            if abs(line.base - lines[index - step].base) > 6 * line.size:
                break
            parts = [_narrowed(gutter, line) for gutter in gutters]
            if all(parts):
                gutters = _kept(parts, line, len(gutters))
            elif not _spans_columns(line, parts):
                break
            start, stop = min(start, index), max(stop, index + 1)
    return start, stop, gutters


def _kept(parts: list[list[Span]], line: _Line, count: int) -> list[Span]:
    """Text in the middle of a gutter is a column that was empty so far, unless it only runs on from a neighbour."""
    kept = []
    for pieces in parts:
        between = [piece for piece in pieces if not any(a < piece[0] and piece[1] < b for a, b in line.phrases)]
        kept += (between or pieces)[: None if count > 1 and between else 1]
    return kept


def _spans_columns(line: _Line, parts: list[list[Span]]) -> bool:
    """Whether a line that blocks some gutters is still a row of a wide table."""
    return len(parts) > 2 and len(line.phrases) > 1 and any(parts)


def _trimmed(lines: list[_Line], start: int, stop: int, gutters: list[Span]) -> tuple[int, int]:
    """Leaves out the headings and short paragraphs at either end, which merely keep clear of the gutters."""
    edge = gutters[0][1]
    anchors = [i for i in range(start, stop) if _seed(lines, i)]
    if not anchors:
        return start, start
    first, last = anchors[0], anchors[-1]
    starts = [left for line in lines[first : last + 1] for left, _ in line.phrases if left >= edge - 1]
    order = min(run.order for line in lines[first : first + 2] for run in line.runs)
    drawn = min(run.order for line in lines[first : last + 1] for run in line.runs)

    def belongs(index: int, inner: int) -> bool:
        line = lines[index]
        pitch = abs(line.base - lines[inner].base) / line.size
        if line.runs[0].left < edge - 1:
            # The rest of a label is drawn before the value beside its first line.
            labels = [other.base for other in lines[first : last + 1] if other.runs[0].left < edge - 1]
            near = min((abs(line.base - base) for base in labels), default=math.inf) < 1.42 * line.size
            return near or (index > inner and drawn < line.runs[0].order < lines[anchors[-1]].runs[-1].order)
        if index > inner or pitch < 1.42:
            return True
        return line.runs[0].order > order or any(abs(line.runs[0].left - left) < 1 for left in starts)

    while first > start and belongs(first - 1, first):
        first -= 1
    while last + 1 < stop and belongs(last + 1, last):
        last += 1
    return first, last + 1


def _is_gutter(gutter: Span, lines: list[_Line], earlier: list[float]) -> bool:
    if not lines or min(line.runs[0].left for line in lines) > gutter[0]:
        return False
    starts = [left for line in lines for left, _ in line.phrases if left >= gutter[1] - 1]
    width = (gutter[1] - gutter[0]) / lines[0].size
    if not starts:
        return False
    if any(gutter[0] - 2 * lines[0].size < edge < gutter[1] for edge in earlier):
        return True
    if len(lines) == 1:
        # Single words far apart are a justified line.
        return width > 1.8 and (
            len(lines[0].runs) > len(lines[0].pieces) or any(" " in run.text for run in lines[0].runs)
        )
    aligned = sum(abs(left - min(starts)) < 0.5 for left in starts)
    return width > 1.5 or aligned > 1 or _support(gutter, lines) > 2


def _continues(lines: list[_Line], edges: list[float], earlier: list[float]) -> bool:
    """Whether these rows stand in the columns of the wide table before them, and merely leave some empty."""
    if len(earlier) <= max(len(edges), 2) or len(edges) < 2:
        return False
    for line in lines:
        places = [(bisect(earlier, left), bisect(earlier, right)) for left, right in line.phrases]
        if any(first != last for first, last in places[1:]) or any(a[1] >= b[0] for a, b in pairwise(places)):
            return False
    # A table of its own would open with a heading, which has no digits.
    return any(char.isdigit() for line in lines[:2] for run in line.runs for char in run.text) and (
        len(lines[0].phrases) < len(edges) + 1 or any(char.isdigit() for run in lines[0].runs for char in run.text)
    )


def _cells(lines: list[_Line], edges: list[float]) -> Row:
    cells: Row = [[] for _ in range(len(edges) + 1)]
    for line in lines:
        column, reach = 0, -math.inf
        for run in line.runs:
            # Text that runs through a gutter is a spanning cell, and stays in its first column.
            if run.left - reach >= _NARROW * line.size:
                column = bisect(edges, run.left)
            cells[column].append(run)
            reach = run.right
    return cells
