"""Sorts a page's paths and images into rules, fills, pictures and outlines."""

from itertools import pairwise

from extractor.readers.pdf.model import Area, Colour, Drawing, Point, Rect, around

# Up to this thickness a filled rectangle is a line.
_THIN = 3.2
_SKEW = 0.6


def is_rule(rect: Rect) -> bool:
    width, height = rect.x1 - rect.x0, rect.y1 - rect.y0
    return (height <= _THIN and width >= 2.5 * height) or (width <= _THIN and height >= 2.5 * width)


def add_picture(drawing: Drawing, rect: Rect, order: int) -> None:
    # Some PostScript converters draw every rule as a one-pixel image.
    if is_rule(rect):
        drawing.rules.append(rect)
    else:
        drawing.pictures.append(Area(rect, order))


def add_path(
    drawing: Drawing, points: list[Point], curved: bool, stroked: bool, fill: Colour | None, order: int
) -> None:
    """Adds one subpath. A closed one ends with its first point."""
    if len(points) < 2:
        return
    rect = around(points)
    if is_rule(rect):
        drawing.rules.append(rect)
        return
    sides = [around(side) for side in pairwise(points)]
    straight = [side for side in sides if min(side.width, side.height) <= _SKEW]
    square = not curved and len(straight) == len(sides)
    if stroked:
        drawing.rules.extend(side for side in straight if max(side.width, side.height) > (2 if square else 12))
    if fill is not None and max(rect.width, rect.height) > _THIN:
        drawing.fills.append(Area(rect, order, fill))
    if not square or (fill is not None and len(points) > 6):
        drawing.outlines.append(rect)
