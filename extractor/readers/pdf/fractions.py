"""Finds stacked fractions by their bars, and makes each a single run in the linear notation."""

import re
from itertools import pairwise

from extractor.model.document import fraction
from extractor.readers.pdf.lines import lines_of, settled, written
from extractor.readers.pdf.model import Rule, Run

# A fraction's bar stands this far above the baseline of its line, in ems.
_AXIS = 0.28
# More than this on one page are a chart's hatching.
_MAX_BARS = 600
_TYPED_BAR = re.compile(r"[-_–—―─‾]{3,}|[—―─]{1,2}")


def with_fractions(runs: list[Run], across: list[Rule], down: list[Rule]) -> tuple[list[Run], list[Rule]]:
    """The runs with their fractions assembled, and the horizontal rules that are not bars."""
    typed = {
        Rule(run.base + (0.1 if run.text[0] == "_" else -_AXIS) * run.size, run.left, run.right): run
        for run in runs
        if run.text[0] in "-_–—―─‾" and _TYPED_BAR.fullmatch(run.text)
    }
    bars = [rule for rule in across if not _is_border(rule, down)] + list(typed)
    if len(bars) > _MAX_BARS:
        return runs, across
    used = set()
    # An inner fraction has the shorter bar.
    for bar in sorted(bars, key=lambda rule: rule.end - rule.start):
        near = [run for run in runs if run.bottom > bar.at - 40 and run.top < bar.at + 40 and run is not typed.get(bar)]
        if found := _fraction(bar, near, _is_nested(bar, bars)):
            whole, parts = found
            gone = {id(run) for run in (*parts, typed.get(bar))}
            runs = [run for run in runs if id(run) not in gone] + [whole]
            used.add(bar)
    return runs, [rule for rule in across if rule not in used]


def _is_border(rule: Rule, down: list[Rule]) -> bool:
    return any(wall.start - 2 < rule.at < wall.end + 2 and rule.start - 1 < wall.at < rule.end + 1 for wall in down)


def _is_nested(bar: Rule, bars: list[Rule]) -> bool:
    """Whether a bar of about the same place and a little more length stands just above or below."""
    return any(
        0 < abs(other.at - bar.at) < 22
        and other.start <= bar.start < bar.end <= other.end
        and other.end - other.start < 3 * (bar.end - bar.start)
        for other in bars
    )


def _fraction(bar: Rule, near: list[Run], nested: bool) -> tuple[Run, list[Run]] | None:
    over = [run for run in near if run.right > bar.start + 0.5 and run.left < bar.end - 0.5]
    above = _part([run for run in over if run.base < bar.at + 0.05 * run.size], bar, above=True)
    below = _part([run for run in over if run.base >= bar.at + 0.05 * run.size], bar, above=False)
    if not above or not below:
        return None
    # A line through the letters strikes them out, or is part of a symbol.
    if any(run.base - bar.at < 0.5 * run.size for run in below):
        return None
    parts = above + below
    size = max(run.size for run in parts if run.text not in "()[]" or len(parts) < 3)
    slack = [
        (min(run.left for run in part) - bar.start, bar.end - max(run.right for run in part)) for part in (above, below)
    ]
    beside = [
        run
        for run in near
        if 0.05 * run.size < run.base - bar.at < 0.55 * run.size
        and -0.3 * size < max(bar.start - run.right, run.left - bar.end) < 2 * max(size, run.size)
    ]
    operator = any(run.text[-1 if run.left < bar.start else 0] in "=×x*·⋅∙+-−–(/)" for run in beside)
    tight = min(left + right for left, right in slack) < (3 if operator else 1.2) * size
    centred = all(abs(left - right) < 0.8 * size for left, right in slack)
    # An underline hugs its text, and nothing stands level with it.
    underline = bar.at - max(above, key=lambda run: run.size).base < (0.17 if nested else 0.24) * size and not beside
    if not (tight and (centred or operator)) or underline:
        return None
    # With nothing beside it, a long bar is a table's rule with two lines that happen to be centred on it.
    if not beside and (bar.end - bar.start > 18 * size or any(_is_prose(part, near) for part in (above, below))):
        return None
    (numerator, marks), (denominator, more_marks) = _written(above), _written(below)
    if not numerator or not denominator:
        return None
    host = max(beside, key=lambda run: (run.text not in "()[]", run.size), default=None)
    whole = Run(
        base=host.base if host and host.text not in "()[]" else bar.at + _AXIS * size,
        left=bar.start,
        right=bar.end,
        top=min(run.top for run in above),
        bottom=max(run.bottom for run in below),
        size=host.size if host and host.text not in "()[]" else size,
        text=fraction(numerator, denominator),
        order=min(run.order for run in parts),
        kind="fraction",
        marks=marks + more_marks,
    )
    return whole, parts


def _part(runs: list[Run], bar: Rule, *, above: bool) -> list[Run]:
    """The line nearest to the bar on one side, scripts included, if it lies within the bar's length."""

    def distance(run: Run) -> float:
        return bar.at - run.bottom if above else run.top - bar.at

    def within(run: Run) -> bool:
        return run.left > bar.start - 0.3 * run.size and run.right < bar.end + 0.3 * run.size

    nearest = min(runs, key=distance, default=None)
    if nearest is None or distance(nearest) > nearest.size or not within(nearest):
        return []
    level = [run for run in runs if abs(run.base - nearest.base) < 0.55 * max(run.size, nearest.size)]
    main = max(level, key=lambda run: (run.text not in "()[]", run.size))
    part = [run for run in runs if abs(run.base - main.base) < 0.55 * main.size or run is nearest]
    return part if all(map(within, part)) else []


def _is_prose(part: list[Run], near: list[Run]) -> bool:
    """Whether the part is only a stretch of a longer line of text, or stands in several columns."""
    part = sorted(part, key=lambda run: run.left)
    first, last = part[0], part[-1]
    if any(after.left - before.right > 1.2 * max(before.size, after.size) for before, after in pairwise(part)):
        return True
    return any(
        abs(run.base - first.base) < 0.1 * run.size
        and (0 <= first.left - run.right < 0.5 * run.size or 0 <= run.left - last.right < 0.5 * run.size)
        for run in near
    )


def _written(part: list[Run]) -> tuple[str, tuple[str, ...]]:
    return written(sorted((run for line in lines_of(settled(part)) for run in line), key=lambda run: run.left))
