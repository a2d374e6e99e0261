"""Tells the pictures and drawn outlines that stand where a formula would from logos and ornaments."""

import re

from extractor.readers.pdf.model import Drawing, Rect, Rule, Run

PICTURE = "[picture]"

_ANNOUNCES = re.compile(r"(?i)(?:[:=×]|\bformula\b.{0,60})$")
_EXPLAINS = re.compile(r"(?i)(?:dove|ove|where|in cui)\b|\w{1,8} ?=")
_MAX_OUTLINES = 3000


def formula_pictures(runs: list[Run], drawing: Drawing, down: list[Rule], frame: Rect) -> list[Run]:
    """A run for each such picture, to stand in the text in its place."""
    shapes = [picture.rect for picture in drawing.pictures] + _clusters(drawing.outlines)
    found = []
    for rect in shapes[:200]:
        if not (4.5 < rect.height < 110 and rect.width > 2.5 and frame.holds(rect.x0, rect.y0)):
            continue
        level = [run for run in runs if rect.y0 - 2 < run.base - 0.3 * run.size < rect.y1 + 2]
        if any(rect.x0 < run.right - 2 and run.left + 2 < rect.x1 for run in level):
            continue
        walls = [wall.at for wall in down if wall.start < rect.y0 + 2 and rect.y1 - 2 < wall.end]
        left = max((at for at in walls if at < rect.x0 + 1), default=frame.x0)
        right = min((at for at in walls if at > rect.x1 - 1), default=frame.x1)
        column = [run for run in runs if left < run.left < right]
        beside = [
            run
            for run in level
            if left < run.left < right and max(rect.x0 - run.right, run.left - rect.x1) < 1.5 * run.size
        ]
        labelled = left > frame.x0 and any(run.right < left for run in level)
        if _is_formula(rect, column, beside, labelled, frame):
            host = min(beside or runs, key=lambda run: abs(run.base - rect.y1) + abs(run.left - rect.x0) / 50)
            base = host.base if beside else (rect.y0 + rect.y1) / 2 + 0.3 * host.size
            found.append(Run(base, rect.x0, rect.x1, rect.y0, rect.y1, host.size, PICTURE, host.order, kind="picture"))
    return found


def is_illustration(rect: Rect, runs: list[Run], frame: Rect) -> bool:
    """Whether a picture is large enough to hold a table, and is not the background of any text."""
    large = rect.height >= 110 and rect.width > 0.4 * frame.width
    return large and not any(rect.holds(run.left, run.base) for run in runs)


def _is_formula(rect: Rect, column: list[Run], beside: list[Run], labelled: bool, frame: Rect) -> bool:
    above = max((run for run in column if rect.y0 - 45 < run.base < rect.y0 + 1), default=None)
    below = min((run for run in column if rect.y1 - 1 < run.top < rect.y1 + 45), default=None)
    if any(run.text.endswith(("=", "×")) if run.left < rect.x0 else run.text.startswith(("=", "×")) for run in beside):
        return True
    # A bullet leads its line and is about square.
    if rect.width < 1.4 * rect.height < 20 and not any(run.left < rect.x0 for run in beside):
        return bool(beside) and rect.width < 0.8 * rect.height
    if (above and _ANNOUNCES.search(above.text)) or (below and _EXPLAINS.match(below.text)):
        return True
    if rect.y0 < frame.y0 + 0.13 * frame.height or rect.y1 > frame.y1 - 0.1 * frame.height:
        return False
    if any(run.left < rect.x0 for run in beside) or labelled:
        return True
    return bool(above and below) and rect.height < 50 and rect.width > 1.5 * rect.height


def _clusters(outlines: list[Rect]) -> list[Rect]:
    """Outlines that stand close together, as the glyphs of one formula do."""
    clusters: list[Rect] = []
    for rect in sorted(rect for rect in outlines[:_MAX_OUTLINES] if rect.height < 60 and rect.width < 300):
        for other in [c for c in clusters[-60:] if rect.x0 < c.x1 + 18 and rect.y0 < c.y1 + 7 and c.y0 < rect.y1 + 7]:
            clusters.remove(other)
            rect = Rect(min(rect.x0, other.x0), min(rect.y0, other.y0), max(rect.x1, other.x1), max(rect.y1, other.y1))
        clusters.append(rect)
    return clusters
