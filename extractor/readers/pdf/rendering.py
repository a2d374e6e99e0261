"""Draws pages with PDFium, at a bounded size whatever the page claims to measure."""

import ctypes
import io
import math
from typing import Any

from PIL import Image, ImageChops

from extractor.model.limits import exceeded
from extractor.readers.pdf.native import by_address, raw
from extractor.readers.pdf.opening import File, LostPageError
from extractor.readers.pdf.pdfium import objects

_MAX_PIXELS = 12_000_000
_MAX_SIDE = 8_000


def png(file: File, index: int) -> bytes:
    """A page as displayed. A lost page is blank, so that the others keep their numbers."""
    try:
        with file.page(index) as page:
            image = _draw(page, 100, 0, colour=True)
    except LostPageError:
        image = Image.new("L", (827, 1169), 255)
    output = io.BytesIO()
    image.save(output, "PNG", compress_level=3)
    return output.getvalue()


def grey(file: File, index: int, dpi: int, turn: int) -> Image.Image:
    """A page in grey, `turn` quarter turns anticlockwise from how it is displayed."""
    with file.page(index) as page:
        return _draw(page, dpi, turn)


def text_ink(file: File, index: int, turn: int) -> Image.Image:
    """How much the page's text changes each pixel: black wherever no text can be seen."""
    with file.page(index) as page:
        with_text = _draw(page, 110, turn)
        for handle, kind, _ in objects(page):
            if kind == raw.FPDF_PAGEOBJ_TEXT:
                by_address("FPDFPageObj_SetIsActive")(handle, 0)
        return ImageChops.difference(with_text, _draw(page, 110, turn))


def _draw(page: Any, dpi: int, turn: int, *, colour: bool = False) -> Image.Image:
    across, down = max(1.0, raw.FPDF_GetPageWidthF(page)), max(1.0, raw.FPDF_GetPageHeightF(page))
    if turn % 2:
        across, down = down, across
    scale = min(dpi / 72, math.sqrt(_MAX_PIXELS / (across * down)), _MAX_SIDE / max(across, down))
    width, height = max(1, round(across * scale)), max(1, round(down * scale))
    bitmap = raw.FPDFBitmap_CreateEx(width, height, raw.FPDFBitmap_BGR if colour else raw.FPDFBitmap_Gray, None, 0)
    if not bitmap:
        raise exceeded("there is not enough memory to draw a page of the PDF")
    try:
        raw.FPDFBitmap_FillRect(bitmap, 0, 0, width, height, 0xFFFFFFFF)
        raw.FPDF_RenderPageBitmap(bitmap, page, 0, 0, width, height, -turn % 4, raw.FPDF_ANNOT if colour else 0)
        stride = raw.FPDFBitmap_GetStride(bitmap)
        pixels = ctypes.string_at(raw.FPDFBitmap_GetBuffer(bitmap), stride * height)
    finally:
        raw.FPDFBitmap_Destroy(bitmap)
    return Image.frombytes("RGB" if colour else "L", (width, height), pixels, "raw", "BGR" if colour else "L", stride)
