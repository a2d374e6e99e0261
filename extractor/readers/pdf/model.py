"""The page model that both engines fill, and the pieces that the layout makes of it.

Lengths are in points. A `Page` is in PDF user space, with y upwards. Everything from `Glyphs` on is upright: turned
so that the text reads from left to right, with y downwards.
"""

import math
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal, NamedTuple

from extractor.model.document import Box

# Stands for a glyph that the file gives no character for.
UNKNOWN = "\ufffd"
# An engine passes such a glyph on as this plus its code in the font.
UNMAPPED = 0xF0000
# The `turn` of text that follows no edge of the page, such as a watermark.
SLANTED = 4

Colour = tuple[int, int, int]
Point = tuple[float, float]
Matrix = tuple[float, float, float, float, float, float]


class Rect(NamedTuple):
    """A rectangle with x0 <= x1 and y0 <= y1."""

    x0: float
    y0: float
    x1: float
    y1: float

    @property
    def width(self) -> float:
        return self.x1 - self.x0

    @property
    def height(self) -> float:
        return self.y1 - self.y0

    def holds(self, x: float, y: float) -> bool:
        return self.x0 <= x <= self.x1 and self.y0 <= y <= self.y1

    def cuts(self, text: "Rect") -> bool:
        """Whether clipping to this rectangle may take away whole glyphs of the text."""
        slack = min(text.width, text.height) / 2
        return not (self.holds(text.x0 + slack, text.y0 + slack) and self.holds(text.x1 - slack, text.y1 - slack))

    def turned(self, turn: int) -> "Rect":
        """From user space to the upright space of text that runs `turn` quarter turns anticlockwise."""
        x0, y0, x1, y1 = self
        if turn == 1:
            return Rect(y0, x0, y1, x1)
        if turn == 2:
            return Rect(-x1, y0, -x0, y1)
        if turn == 3:
            return Rect(-y1, -x1, -y0, -x0)
        return Rect(x0, -y1, x1, -y0)


def around(points: Iterable[Point]) -> Rect:
    xs, ys = zip(*points, strict=True)
    return Rect(min(xs), min(ys), max(xs), max(ys))


class Style(NamedTuple):
    """How a glyph is drawn. `colour` is None for text that leaves no ink. `clipped` text may not show."""

    size: float
    turn: int
    font: str
    colour: Colour | None
    clipped: bool = False
    # How far the top of a letter leans to the right, for each unit of its height.
    shear: float = 0.0


def style_of(size: float, a: float, b: float, c: float, d: float, font: str, colour: Colour | None) -> Style:
    """The style of text in a font of `size`, drawn through the matrix a, b, c, d."""
    along = math.hypot(a, b)
    height = abs(size * (a * d - b * c)) / along if along else 0.0
    if not math.isfinite(height):
        return Style(0.0, 0, font, None)
    quarters = math.atan2(b, a) / (math.pi / 2) + (2 if size < 0 else 0)
    turn = round(quarters) % 4 if abs(quarters - round(quarters)) < 0.1 else SLANTED
    return Style(round(height, 1), turn, font, colour, False, round((a * c + b * d) / (along**2 or 1), 2))


@lru_cache(maxsize=256)
def is_bold(font: str) -> bool:
    return re.search(r"(?i)bold|black|heavy|demi|cmbx|sfbx|sfsx|-medi", font) is not None


@lru_cache(maxsize=256)
def is_italic(font: str) -> bool:
    return re.search(r"(?i)ital|oblique|math|cmmi|lmmi", font) is not None


class Area(NamedTuple):
    """A filled rectangle, or a picture (with no colour). `order` is its place in the page's painting order."""

    rect: Rect
    order: int
    colour: Colour | None = None


class Drawing(NamedTuple):
    """All that is not text. `outlines` are curved or slanted shapes, which may be letters drawn as paths."""

    rules: list[Rect]
    fills: list[Area]
    pictures: list[Area]
    outlines: list[Rect]

    def turned(self, turn: int) -> "Drawing":
        return Drawing(
            [rule.turned(turn) for rule in self.rules],
            [Area(fill.rect.turned(turn), fill.order, fill.colour) for fill in self.fills],
            [Area(picture.rect.turned(turn), picture.order) for picture in self.pictures],
            [outline.turned(turn) for outline in self.outlines],
        )


class Annotation(NamedTuple):
    """Something added to a page. One that is no `mark` only points to the text, and matters for its own words."""

    rect: Rect
    words: str
    is_mark: bool


class Page(NamedTuple):
    """What an engine found. Glyphs are held in columns, an entry for each character of `text`, for speed.

    The letters of a ligature share one origin and one `order`. `reach` is where the glyph ends, measured on the axis
    that its text runs along.
    """

    frame: Rect
    rotation: int
    text: str
    x: list[float]
    y: list[float]
    reach: list[float]
    styles: list[Style]
    order: list[int]
    drawing: Drawing
    # The distinct styles.
    palette: set[Style]
    annotations: list[Annotation]
    # The engine passed over some text that the other may read.
    incomplete: bool = False


class Glyphs(NamedTuple):
    """The glyphs that run in one direction, upright, in columns."""

    text: str
    left: list[float]
    right: list[float]
    base: list[float]
    styles: list[Style]
    order: list[int]

    def only(self, indexes: list[int]) -> "Glyphs":
        return Glyphs(
            "".join([self.text[i] for i in indexes]),
            [self.left[i] for i in indexes],
            [self.right[i] for i in indexes],
            [self.base[i] for i in indexes],
            [self.styles[i] for i in indexes],
            [self.order[i] for i in indexes],
        )

    def without(self, indexes: set[int]) -> "Glyphs":
        return self.only([i for i in range(len(self.text)) if i not in indexes]) if indexes else self


Kind = Literal["text", "subscript", "superscript", "fraction", "picture"]


class Run(NamedTuple):
    """Glyphs of one style that follow each other without a gap, or a fraction or picture standing among them."""

    base: float
    left: float
    right: float
    top: float
    bottom: float
    size: float
    text: str
    order: int
    font: str = ""
    # The file has a space character just before, or just after.
    space_before: bool = False
    space_after: bool = False
    kind: Kind = "text"
    marks: tuple[str, ...] = ()


class Rule(NamedTuple):
    """A horizontal or vertical line: where it stands on one axis, and its extent on the other."""

    at: float
    start: float
    end: float


class Sheet(NamedTuple):
    """An upright page. `turn` is the number of clockwise quarter turns that bring it to how it is displayed."""

    number: int
    frame: Rect
    turn: int

    def box(self, left: float, top: float, right: float, bottom: float) -> Box:
        x0, y0, x1, y1 = self.frame
        left, right = max(0.0, (left - x0) / (x1 - x0)), min(1.0, (right - x0) / (x1 - x0))
        top, bottom = max(0.0, (top - y0) / (y1 - y0)), min(1.0, (bottom - y0) / (y1 - y0))
        for _ in range(self.turn):
            left, top, right, bottom = 1 - bottom, left, 1 - top, right
        return Box(left, top, right, bottom)
