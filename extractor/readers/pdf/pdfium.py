"""The fast engine: fills the page model from PDFium."""

import ctypes
import re
import struct
from collections.abc import Iterator
from ctypes import byref, c_float, c_int, c_uint, c_void_p
from itertools import compress, repeat
from typing import Any

from extractor.model.limits import Deadline, exceeded
from extractor.readers.pdf.annotations import annotations_of
from extractor.readers.pdf.model import (
    UNKNOWN,
    UNMAPPED,
    Colour,
    Drawing,
    Matrix,
    Page,
    Point,
    Rect,
    Style,
    around,
    style_of,
)
from extractor.readers.pdf.native import bound, by_address, glyph_columns, raw
from extractor.readers.pdf.opening import File, LostPageError, text_of, utf16
from extractor.readers.pdf.shapes import add_path, add_picture, is_rule

MAX_OBJECTS = 200_000
_MAX_SEGMENTS = 5_000
_IDENTITY: Matrix = (1, 0, 0, 1, 0, 0)
_TEXT, _PATH, _IMAGE, _FORM = 1, 2, 3, 5
_BEZIER, _MOVE = 1, 2
_STROKED_TEXT, _INKLESS_TEXT = (1, 5), (3, 7)
# The side of a glyph's box where it ends, by the turn of its text.
_FAR_SIDE = (2, 1, 0, 3, 2)
_BOX_TOP = 0.9
_COMMON_FONT = re.compile("Arial|Times|Helvetica|Courier|Calibri|Verdana|Tahoma")
_WHITE_SPACE = re.compile(r"[ \r\n]")
_SURROGATES = re.compile("[\ud800-\udbff][\udc00-\udfff]")

_floats, _ints = (c_float * 6)(), (c_uint * 4)()
_F0, _F1, _F2, _F3 = (byref(_floats, 4 * i) for i in range(4))
_I0, _I1, _I2, _I3 = (byref(_ints, 4 * i) for i in range(4))


def pages(file: File, deadline: Deadline) -> Iterator[Page | None]:
    """Each page in turn, or None for one that is lost."""
    for index in range(file.page_count):
        deadline.remaining()
        try:
            with file.page(index) as page:
                read = _page(page, deadline)
        except LostPageError:
            yield None
        else:
            yield read


def frame_of(page: Any) -> tuple[Rect, int]:
    """The part of user space that is displayed, and the clockwise quarter turns that it is displayed with."""
    box = raw.FS_RECTF()
    raw.FPDF_GetPageBoundingBox(page, box)
    return Rect(box.left, box.bottom, box.right, box.top), raw.FPDFPage_GetRotation(page) % 4


def pictured_share(page: Any) -> float:
    """How much of the page its pictures cover."""
    frame = frame_of(page)[0]
    boxes = (_bounds(handle, matrix) for handle, kind, matrix in objects(page) if kind == _IMAGE)
    return sum(box.width * box.height for box in boxes) / (frame.width * frame.height or 1)


def objects(page: Any) -> Iterator[tuple[int, int, Matrix]]:
    """Every object in painting order, those inside forms too: its address, its type and its form's matrix."""
    count = raw.FPDFPage_CountObjects(page)
    _refuse_crowded(count)
    handles = map(bound("FPDFPage_GetObject", c_void_p), repeat(byref(page.contents)), range(count))
    return _walk(list(handles), _IDENTITY)


def _refuse_crowded(count: int) -> None:
    if count > MAX_OBJECTS:
        raise exceeded(f"a page of the PDF has more than the limit of {MAX_OBJECTS:,} objects")


def _walk(handles: list[int], matrix: Matrix) -> Iterator[tuple[int, int, Matrix]]:
    for handle, kind in zip(handles, map(by_address("FPDFPageObj_GetType"), handles), strict=True):
        if kind == _FORM:
            count = by_address("FPDFFormObj_CountObjects")(handle)
            get = by_address("FPDFFormObj_GetObject", c_void_p)
            yield from _walk([get(handle, ctypes.c_ulong(i)) for i in range(count)], _matrix(handle, matrix))
        else:
            yield handle, kind, matrix


def _page(page: Any, deadline: Deadline) -> Page:
    drawing = Drawing([], [], [], [])
    order: dict[int, int] = {}
    for position, (handle, kind, matrix) in enumerate(objects(page)):
        if kind == _TEXT:
            order[handle] = position
        elif kind == _PATH:
            _add_path(drawing, handle, matrix, position)
        elif kind == _IMAGE:
            add_picture(drawing, _bounds(handle, matrix), position)
        if position & 1023 == 1023:
            deadline.remaining()
            _refuse_crowded(position)
    frame, rotation = frame_of(page)
    with text_of(page) as (text_page, count):
        pointer = byref(text_page.contents)
        text, indexes = _characters(text_page, count)
        owners = list(map(bound("FPDFText_GetTextObject", c_void_p), repeat(pointer), indexes))
        style_by_owner = _styles(pointer, dict(zip(owners, indexes, strict=True)))
        for owner in _clipped([owner for owner in style_by_owner if owner]):
            style_by_owner[owner] = style_by_owner[owner]._replace(clipped=True)
        styles = [style_by_owner[owner] for owner in owners]
        sides = {_FAR_SIDE[style.turn] for style in style_by_owner.values()}
        xs, ys, boxes = glyph_columns(pointer, indexes, sides)
    if len(sides) == 1:
        reach = boxes[sides.pop()]
    else:
        reach = [boxes[_FAR_SIDE[style.turn]][i] for i, style in enumerate(styles)]
    if any(style.shear > 0 and not style.turn for style in style_by_owner.values()):
        # The box of a leaning glyph reaches past its advance, and would hide the gap after it.
        leans = (style.shear * style.size * _BOX_TOP if style.shear > 0 and not style.turn else 0 for style in styles)
        reach = [max(x, end - lean) for x, end, lean in zip(xs, reach, leans, strict=True)]
    orders = list(map(order.get, owners, repeat(0)))
    palette, incomplete = set(style_by_owner.values()), _lacks_a_font(order.keys() - style_by_owner)
    return Page(
        frame, rotation, text, xs, ys, reach, styles, orders, drawing, palette, annotations_of(page), incomplete
    )


def _lacks_a_font(passed_over: set[int]) -> bool:
    """PDFium passes over text that draws nothing: spaces, but also glyphs of a font that it does not have."""
    fonts = set(map(by_address("FPDFTextObj_GetFont", c_void_p), passed_over))
    embedded = by_address("FPDFFont_GetIsEmbedded")
    return any(not embedded(font) and not _COMMON_FONT.match(_font_name(font)) for font in fonts)


def _clipped(owners: list[int]) -> Iterator[int]:
    """The text objects that reach beyond their clipping paths."""
    clips = list(map(by_address("FPDFPageObj_GetClipPath", c_void_p), owners))
    get_segment = by_address("FPDFClipPath_GetPathSegment", c_void_p)
    # Objects share a path, and so the address of its first segment.
    known: dict[int, Rect] = {}
    for owner, clip, count in zip(owners, clips, map(by_address("FPDFClipPath_CountPaths"), clips), strict=True):
        if count < 1:
            continue
        bounds = _bounds(owner, _IDENTITY)
        for path in range(count):
            if not (first := get_segment(clip, path, 0)):
                continue
            if first not in known:
                segments = range(min(by_address("FPDFClipPath_CountPathSegments")(clip, path), _MAX_SEGMENTS))
                known[first] = around([_point(get_segment(clip, path, index)) for index in segments])
            if known[first].cuts(bounds):
                yield owner
                break


def _point(segment: int) -> Point:
    by_address("FPDFPathSegment_GetPoint")(segment, _F0, _F1)
    return _floats[0], _floats[1]


def _characters(text_page: Any, count: int) -> tuple[str, list[int]]:
    """The characters that the file really draws, and PDFium's index of each."""
    handle = byref(text_page.contents)
    units = utf16(text_page, count)
    text = units.decode("utf-16-le", "surrogatepass")
    if len(text) != count or len(units) != 2 * count:
        codes = map(bound("FPDFText_GetUnicode", c_uint), repeat(handle), range(count))
        text = "".join([chr(code) if code < 0x110000 else UNKNOWN for code in codes])
    chars, keep = list(text), [True] * count
    blanks = [match.start() for match in _WHITE_SPACE.finditer(text)]
    for index in compress(blanks, map(bound("FPDFText_IsGenerated"), repeat(handle), blanks)):
        keep[index] = False
    # PDFium gives such a glyph its number in the font, which may look like any digit.
    for index in compress(range(count), map(bound("FPDFText_HasUnicodeMapError"), repeat(handle), range(count))):
        chars[index] = chr(UNMAPPED + min(raw.FPDFText_GetUnicode(text_page, index), 0xFFFF))
    for match in re.finditer("[\x02\ufffe]", text):
        if raw.FPDFText_IsHyphen(text_page, match.start()):
            chars[match.start()] = "-"
    for match in _SURROGATES.finditer(text):
        chars[match.start()] = match[0].encode("utf-16-le", "surrogatepass").decode("utf-16-le")
        keep[match.start() + 1] = False
    return "".join(compress(chars, keep)), list(compress(range(count), keep))


def _styles(text_page: Any, glyph_by_owner: dict[int, int]) -> dict[int, Style]:
    """The style of each text object. Equal styles are one object, so that they compare by identity."""
    get_matrix, get_size = bound("FPDFText_GetMatrix"), by_address("FPDFTextObj_GetFontSize")
    get_font, get_mode = by_address("FPDFTextObj_GetFont", c_void_p), by_address("FPDFTextObj_GetTextRenderMode")
    get_fill, get_stroke = by_address("FPDFPageObj_GetFillColor"), by_address("FPDFPageObj_GetStrokeColor")
    size_slot, floats = byref(_floats, 16), memoryview(_floats).cast("B")[:20]
    known: dict[tuple[bytes, bytes, int, int], Style] = {}
    distinct: dict[Style, Style] = {}
    styles = {}
    for owner, index in glyph_by_owner.items():
        get_matrix(text_page, index, _F0)
        get_size(owner, size_slot)
        mode = get_mode(owner)
        if not (get_stroke if mode in _STROKED_TEXT else get_fill)(owner, _I0, _I1, _I2, _I3):
            _ints[:] = [0, 0, 0, 255]
        key = (bytes(floats), bytes(_ints), get_font(owner), mode)
        if (style := known.get(key)) is None:
            a, b, c, d, size = struct.unpack("5f", key[0])
            colour = None if mode in _INKLESS_TEXT or not _ints[3] else (_ints[0], _ints[1], _ints[2])
            style = style_of(size, a, b, c, d, _font_name(key[2]), colour)
            style = known[key] = distinct.setdefault(style, style)
        styles[owner] = style
    return styles


def _font_name(font: int) -> str:
    name = ctypes.create_string_buffer(128)
    by_address("FPDFFont_GetBaseFontName", ctypes.c_size_t)(font, name, ctypes.c_size_t(128))
    return name.value.decode("latin-1").rpartition("+")[2]


def _matrix(handle: int, outer: Matrix) -> Matrix:
    by_address("FPDFPageObj_GetMatrix")(handle, _F0)
    a, b, c, d, e, f = _floats
    p, q, r, s, t, u = outer
    return a * p + b * r, a * q + b * s, c * p + d * r, c * q + d * s, e * p + f * r + t, e * q + f * s + u


def _bounds(handle: int, matrix: Matrix) -> Rect:
    by_address("FPDFPageObj_GetBounds")(handle, _F0, _F1, _F2, _F3)
    x0, y0, x1, y1 = _floats[:4]
    if matrix is _IDENTITY:
        return Rect(x0, y0, x1, y1)
    a, b, c, d, e, f = matrix
    return around((a * x + c * y + e, b * x + d * y + f) for x in (x0, x1) for y in (y0, y1))


def _add_path(drawing: Drawing, handle: int, outer: Matrix, order: int) -> None:
    by_address("FPDFPath_GetDrawMode")(handle, _I0, _I1)
    filled, stroked = bool(_ints[0]), bool(_ints[1])
    if not filled and not stroked:
        return
    count = by_address("FPDFPath_CountSegments")(handle)
    # The bounds of a stroke include its width, which would lengthen a fraction's bar.
    if not stroked and count <= 5 and is_rule(rect := _bounds(handle, outer)):
        drawing.rules.append(rect)
        return
    if count > _MAX_SEGMENTS:
        drawing.outlines.append(_bounds(handle, outer))
        return
    fill: Colour | None = None
    if filled:
        known = by_address("FPDFPageObj_GetFillColor")(handle, _I0, _I1, _I2, _I3)
        fill = (_ints[0], _ints[1], _ints[2]) if known else (128, 128, 128)
    a, b, c, d, e, f = _matrix(handle, outer)
    get_segment, get_point = by_address("FPDFPath_GetPathSegment", c_void_p), by_address("FPDFPathSegment_GetPoint")
    get_type = by_address("FPDFPathSegment_GetType", c_int)
    points: list[Point] = []
    curved = False
    for index in range(count):
        segment = get_segment(handle, index)
        kind = get_type(segment)
        if kind == _MOVE and points:
            add_path(drawing, points, curved, stroked, fill, order)
            points, curved = [], False
        get_point(segment, _F0, _F1)
        x, y = _floats[0], _floats[1]
        points.append((a * x + c * y + e, b * x + d * y + f))
        curved = curved or kind == _BEZIER
    add_path(drawing, points, curved, stroked, fill, order)
