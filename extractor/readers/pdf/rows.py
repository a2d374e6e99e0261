"""Tables as the layout holds them, and how text in known columns is parted into rows where no rules do it."""

import re
from bisect import bisect
from itertools import accumulate, pairwise
from typing import NamedTuple

from extractor.readers.pdf.lines import lines_of
from extractor.readers.pdf.model import Run

# The runs of each column.
Row = list[list[Run]]

_NUMBER = re.compile(r"[€\d][\d.,% €]*")


class Table(NamedTuple):
    """`edges` are the boundaries between columns. An open end lacks the rule that the table's other rows have."""

    top: float
    edges: list[float]
    rows: list[Row]
    ruled: bool = False
    open_top: bool = False
    open_foot: bool = False


class _Strip(NamedTuple):
    """Lines that overlap in height, so that no row can end between them."""

    first_base: float
    last_base: float
    top: float
    bottom: float
    size: float
    placed: list[tuple[int, Run]]

    @property
    def columns(self) -> set[int]:
        return {column for column, _ in self.placed}


def split_rows(cells: Row, rules: list[float]) -> list[Row]:
    """Parts the text of a table's columns into rows. `rules` are the heights of any horizontal rules in it."""
    strips = _strips(cells)
    if not strips:
        return []
    ruled = {
        index
        for index, (above, below) in enumerate(pairwise(strips), 1)
        if bisect(rules, above.last_base) != bisect(rules, below.first_base)
    }
    starts = _starts_by_order(strips)
    if starts is None:
        starts = set() if len(ruled) > 1 else _starts_by_spacing(strips, len(cells))
    rows = []
    for start, stop in pairwise([0, *sorted(starts | ruled), len(strips)]):
        row: Row = [[] for _ in cells]
        for strip in strips[start:stop]:
            for column, run in strip.placed:
                row[column].append(run)
        rows.append(row)
    return rows


def _strips(cells: Row) -> list[_Strip]:
    groups: list[list[tuple[int, Run]]] = []
    limit = float("-inf")
    for run, column in sorted((run, column) for column, cell in enumerate(cells) for run in cell):
        if run.base > limit:
            groups.append([])
        groups[-1].append((column, run))
        limit = max(limit, run.base + 0.8 * run.size)
    return [
        _Strip(
            group[0][1].base,
            group[-1][1].base,
            min(run.top for _, run in group),
            max(run.bottom for _, run in group),
            max(run.size for _, run in group),
            group,
        )
        for group in groups
    ]


def _starts_by_order(strips: list[_Strip]) -> set[int] | None:
    """Producers draw a table cell by cell, so a row starts where the drawing goes back to an earlier column.

    None if the order says nothing, as when the page is drawn line by line or column by column.
    """
    # Formulas and pictures may be drawn apart from their text.
    drawn = [
        [(run.order, column) for column, run in strip.placed if run.kind == "text"]
        or [(run.order, column) for column, run in strip.placed]
        for strip in strips
    ]
    latest = list(accumulate(map(max, drawn), max))
    earliest = list(accumulate(map(min, reversed(drawn)), min))[::-1]
    clean = [index for index in range(1, len(strips)) if latest[index - 1][0] < earliest[index][0]]
    sequence = [column for _, column in sorted(item for strip in drawn for item in strip)]
    returns = sum(later < earlier for earlier, later in pairwise(sequence))
    starts = {index for index in clean if earliest[index][1] < latest[index - 1][1]}
    runs = sorted((run for strip in strips for _, run in strip.placed), key=lambda run: run.order)
    climbs = any(later.base < earlier.base - 0.3 * earlier.size for earlier, later in pairwise(runs))
    if not climbs or returns > 2 * len(starts) + 1:
        return None
    if not returns and _paragraph_count(strips) > 1:
        return None
    # A row that fills only its first column is not followed by a step back.
    return starts | {
        index
        for index in clean
        if latest[index - 1][1] == 0 == earliest[index][1]
        and strips[index].top - strips[index - 1].bottom > 0.45 * strips[index].size
    }


def _paragraph_count(strips: list[_Strip]) -> int:
    lines = lines_of([run for strip in strips for column, run in strip.placed if column == 0])
    return 1 + sum(below[0].base - above[0].base > 1.5 * below[0].size for above, below in pairwise(lines))


def _starts_by_spacing(strips: list[_Strip], width: int) -> set[int]:
    gaps = [0.0] + [(below.top - above.bottom) / below.size for above, below in pairwise(strips)]
    tight = min(gaps[1:], default=0.0)
    loose = {index for index in range(1, len(strips)) if gaps[index] > min(tight + 0.12, 0.6)}
    if width > 2:
        return {
            index
            for index in range(1, len(strips))
            if (index in loose and (len(strips[index].columns) > 1 or 0 in strips[index].columns))
            or _is_whole_row(strips[index], width)
        }
    labelled = [index for index, strip in enumerate(strips) if 0 in strip.columns]
    starts = set()
    for previous, index in pairwise(labelled):
        if index > previous + 1:
            # A label may be centred beside its value, which then begins higher up, after the widest gap.
            level = index in loose and len(strips[index].columns) > 1
            widest = max(range(previous + 1, index + 1), key=lambda i: (round(gaps[i], 1), i))
            starts.add(index if level else widest)
        elif index in loose or _is_new_label(strips[previous], strips[index]):
            starts.add(index)
    return starts


def _is_whole_row(strip: _Strip, width: int) -> bool:
    numbers = {column for column, run in strip.placed if _NUMBER.fullmatch(run.text)}
    return bool(numbers) and 2 * len(strip.columns) > width


def _is_new_label(above: _Strip, below: _Strip) -> bool:
    """Whether a line set close under another begins a label and a value of its own."""
    if len(below.columns) < 2:
        return False
    if below.first_base - above.last_base > 1.55 * below.size:
        return True
    ends = [max((run for c, run in above.placed if c == column), key=_left).text for column in sorted(above.columns)]
    label, value = (min((run for c, run in below.placed if c == column), key=_left).text for column in (0, 1))
    if value.startswith(":") or ends[0].endswith(":"):
        return True
    return label[0].isupper() and not value[0].islower() and (ends[-1].endswith(".") or not label.isupper())


def _left(run: Run) -> float:
    return run.left
