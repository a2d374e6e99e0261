"""Finds the glyphs that a reader of the page cannot see.

Geometry only names the suspects. Transparency, clipping and blending decide what shows, so the page is then drawn
with and without its text, and compared.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

from extractor.readers.pdf.model import Area, Colour, Drawing, Glyphs, Rect, Run

if TYPE_CHECKING:
    from PIL.Image import Image

_PAPER: Colour = (255, 255, 255)
_LEAST_CONTRAST = 24
_SMALLEST_SIZE = 1.5
_MAX_AREAS = 1000


def hidden_glyphs(
    glyphs: Glyphs, runs: list[Run], spans: list[range], drawing: Drawing, frame: Rect, ink: Callable[[], "Image"]
) -> set[int]:
    """The indexes of glyphs that are inkless, off the page, clipped, covered, or in the colour of their background."""
    hidden: set[int] = set()
    suspects: set[int] = set()
    areas = drawing.fills + drawing.pictures
    if len(areas) > _MAX_AREAS:
        areas = sorted(areas, key=lambda area: -area.rect.width * area.rect.height)[:_MAX_AREAS]
    areas.sort(key=lambda area: area.order)
    for run, span in zip(runs, spans, strict=True):
        colour = glyphs.styles[span.start].colour
        middle = run.base - 0.3 * run.size
        if colour is None or not frame.y0 < middle < frame.y1:
            hidden.update(span)
            continue
        if run.left < frame.x0 or run.right > frame.x1:
            hidden.update(i for i in span if glyphs.right[i] < frame.x0 or glyphs.left[i] > frame.x1)
        if run.size < _SMALLEST_SIZE and run.right - run.left < _SMALLEST_SIZE * len(span):
            hidden.update(span)
        if glyphs.styles[span.start].clipped:
            suspects.update(span)
        background: Colour | None = _PAPER
        for area in areas:
            x0, y0, x1, y1 = area.rect
            if y0 < middle < y1 and x0 < run.right and run.left < x1:
                if area.order > run.order:
                    suspects.update(i for i in span if _covers(area, glyphs, i))
                elif x0 <= run.left + 1 and run.right - 1 <= x1:
                    background = area.colour or _PAPER
                elif area.colour and _alike(area.colour, colour):
                    suspects.update(span)
        if background and _alike(background, colour):
            suspects.update(span)
    suspects -= hidden
    return hidden | _unseen(glyphs, suspects, hidden, frame, ink()) if suspects else hidden


def _covers(area: Area, glyphs: Glyphs, index: int) -> bool:
    return (
        area.order > glyphs.order[index]
        and area.rect.x0 < (glyphs.left[index] + glyphs.right[index]) / 2 < area.rect.x1
    )


def _alike(one: Colour, other: Colour) -> bool:
    return abs(one[0] - other[0]) + abs(one[1] - other[1]) + abs(one[2] - other[2]) < 3 * _LEAST_CONTRAST


def _unseen(glyphs: Glyphs, suspects: set[int], hidden: set[int], frame: Rect, ink: "Image") -> set[int]:
    scale = ink.width / frame.width
    others: dict[int, list[int]] = {}
    for index, char in enumerate(glyphs.text):
        if char != " " and index not in suspects and index not in hidden:
            others.setdefault(int(glyphs.base[index] // 12), []).append(index)
    unseen = set()
    for index in suspects:
        if glyphs.text[index] == " ":
            continue
        base, size = glyphs.base[index], glyphs.styles[index].size
        inset = 0.2 * (glyphs.right[index] - glyphs.left[index])
        left, right = glyphs.left[index] + inset, glyphs.right[index] - inset
        # Ink in this place proves nothing when another glyph, plainly visible, stands there too.
        replaced = any(
            abs(glyphs.base[other] - base) < 0.7 * size and glyphs.left[other] < right and left < glyphs.right[other]
            for band in (-1, 0, 1)
            for other in others.get(int(base // 12) + band, ())
        )
        x0, y0 = int((left - frame.x0) * scale), int((base - 0.7 * size - frame.y0) * scale)
        x1, y1 = int((right - frame.x0) * scale) + 1, int((base + 0.15 * size - frame.y0) * scale) + 1
        patch = ink.crop((x0, y0, min(max(x1, x0 + 1), x0 + 400), min(y1, y0 + 400)))
        if replaced or not any(patch.histogram()[_LEAST_CONTRAST // 2 :]):
            unseen.add(index)
    return unseen
