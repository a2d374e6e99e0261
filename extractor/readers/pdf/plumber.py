"""The second engine: fills the page model through pdfplumber and the pdfminer beneath it."""

import io
import logging
import warnings
from collections.abc import Iterator
from typing import Any

import pdfplumber
from pdfminer.converter import PDFPageAggregator
from pdfminer.layout import LTChar
from pdfminer.pdffont import PDFType3Font
from pdfminer.pdfinterp import PDFPageInterpreter
from pdfminer.utils import apply_matrix_pt

from extractor.model.document import UnreadableError
from extractor.model.limits import Deadline
from extractor.readers.pdf.annotations import annotations_of
from extractor.readers.pdf.model import (
    UNMAPPED,
    Annotation,
    Colour,
    Drawing,
    Page,
    Point,
    Rect,
    Style,
    around,
    style_of,
)
from extractor.readers.pdf.opening import File, LostPageError, refuse_wordy
from extractor.readers.pdf.pdfium import frame_of
from extractor.readers.pdf.shapes import add_path, add_picture

# Without a handler of their own, these loggers' warnings go to standard error.
for _name in ("pdfminer", "pdfplumber"):
    logging.getLogger(_name).addHandler(logging.NullHandler())


def pages(file: File, deadline: Deadline) -> Iterator[Page | None]:
    """Each page in turn, or None for one that is lost."""
    with warnings.catch_warnings(action="ignore"), pdfplumber.open(io.BytesIO(file.plain)) as pdf:
        found = pdf.pages
        for index in range(file.page_count):
            try:
                with file.page(index) as shown:
                    frame, rotation = frame_of(shown)
                    annotations = annotations_of(shown)
            except LostPageError:
                yield None
                continue
            collector = _Collector(pdf.rsrcmgr, deadline)
            try:
                page = found[index].page_obj
                interpreter = _Interpreter(pdf.rsrcmgr, collector)
                collector.begin_page(page, (1, 0, 0, 1, 0, 0))
                interpreter.render_contents(page.resources, page.contents)
            except (UnreadableError, MemoryError):
                raise
            except Exception:
                yield None
            else:
                yield collector.page(frame, rotation, annotations)


class _Interpreter(PDFPageInterpreter):
    """Follows the clipping paths, which pdfminer ignores."""

    device: "_Collector"

    def do_Do(self, xobjid_arg: Any) -> None:
        self.do_q()
        super().do_Do(xobjid_arg)
        # Restoring also takes the form's matrix off the device, where pdfminer would leave it.
        self.do_Q()

    def do_q(self) -> None:
        super().do_q()
        self.device.saved_clips.append(self.device.clips)

    def do_Q(self) -> None:
        if self.gstack and self.device.saved_clips:
            self.device.clips = self.device.saved_clips.pop()
        super().do_Q()

    def do_W(self) -> None:
        numbers: list[Any] = [number for step in self.curpath for number in step[1:]]
        if points := [apply_matrix_pt(self.ctm, point) for point in zip(numbers[::2], numbers[1::2], strict=False)]:
            self.device.clips = (*self.device.clips[-8:], around(points))

    do_W_a = do_W


class _Collector(PDFPageAggregator):
    """Takes each glyph as it is drawn, since pdfplumber's own lists lose the painting order and the render mode."""

    def __init__(self, resources: Any, deadline: Deadline) -> None:
        super().__init__(resources)
        self._deadline = deadline
        self._drawing = Drawing([], [], [], [])
        self._glyphs: list[tuple[str, float, float, float, Style, int]] = []
        self._styles: dict[Style, Style] = {}
        self.clips: tuple[Rect, ...] = ()
        self.saved_clips: list[tuple[Rect, ...]] = []
        self._mode = 0
        self._order = 0

    def page(self, frame: Rect, rotation: int, annotations: list[Annotation]) -> Page:
        columns: list[Any] = [list(column) for column in zip(*self._glyphs, strict=True)] or [[]] * 6
        text, xs, ys, reach, styles, order = columns
        return Page(
            frame, rotation, "".join(text), xs, ys, reach, styles, order, self._drawing, set(styles), annotations
        )

    def _next(self) -> int:
        self._order += 1
        if not self._order & 255:
            self._deadline.remaining()
            refuse_wordy(len(self._glyphs))
        return self._order

    def begin_figure(self, name: Any, bbox: Any, matrix: Any) -> None:
        self._next()

    def end_figure(self, _: Any) -> None:
        pass

    def render_string(self, textstate: Any, seq: Any, ncs: Any, graphicstate: Any) -> None:
        self._mode = textstate.render
        super().render_string(textstate, seq, ncs, graphicstate)

    def render_char(
        self,
        matrix: Any,
        font: Any,
        fontsize: float,
        scaling: float,
        rise: float,
        cid: int,
        ncs: Any,
        graphicstate: Any,
    ) -> float:
        try:
            text = font.to_unichr(cid)
        except Exception:
            text = ""
        # pdfminer reads a Type 3 font's codes in the standard encoding, which nothing says that they follow.
        drawn = isinstance(font, PDFType3Font)
        if not text or (drawn and font.unicode_map is None):
            text = chr(UNMAPPED + min(cid, 0xFFFF))
        char = LTChar(
            matrix, font, fontsize, scaling, rise, text, font.char_width(cid), font.char_disp(cid), ncs, graphicstate
        )
        ink = graphicstate.scolor if self._mode in (1, 5) else graphicstate.ncolor
        colour = None if self._mode in (3, 7) else _colour(ink)
        a, b, c, d = matrix[:4]
        style = style_of(fontsize, a, b, c, d, "" if drawn else str(font.fontname).rpartition("+")[2], colour)
        middle = apply_matrix_pt(matrix, (char.adv / 2, rise + 0.3 * fontsize))
        if not all(clip.holds(*middle) for clip in self.clips):
            style = style._replace(clipped=True)
        style = self._styles.setdefault(style, style)
        x, y = apply_matrix_pt(matrix, (0, rise))
        reach = apply_matrix_pt(matrix, (char.adv, rise))[style.turn % 2]
        order = self._next()
        self._glyphs.extend((letter, x, y, reach, style, order) for letter in text)
        return char.adv

    def render_image(self, name: Any, stream: Any) -> None:
        corners = (apply_matrix_pt(self.ctm, (x, y)) for x in (0, 1) for y in (0, 1))
        add_picture(self._drawing, around(corners), self._next())

    def paint_path(self, gstate: Any, stroke: bool, fill: bool, evenodd: bool, path: Any) -> None:
        order, colour = self._next(), _colour(gstate.ncolor) if fill else None
        points: list[Point] = []
        curved = False
        for operator, *numbers in path:
            if operator == "m" and points:
                add_path(self._drawing, points, curved, stroke, colour, order)
                points, curved = [], False
            if operator == "h":
                points += points[:1]
            points += [apply_matrix_pt(self.ctm, point) for point in zip(numbers[::2], numbers[1::2], strict=False)]
            curved = curved or operator in "cvy"
        add_path(self._drawing, points, curved, stroke, colour, order)


def _colour(value: Any) -> Colour:
    """Grey, RGB or CMYK as RGB. A pattern counts as black."""
    parts = list(value) if isinstance(value, tuple | list) else [value]
    if len(parts) not in (1, 3, 4) or not all(isinstance(part, int | float) for part in parts):
        return 0, 0, 0
    if len(parts) == 4:
        parts = [(1 - part) * (1 - parts[3]) for part in parts[:3]]
    red, green, blue = (round(255 * min(1, max(0, part))) for part in (parts * 3)[:3])
    return red, green, blue
