"""What has been written, stamped or struck out on a page since it was made."""

import ctypes
import re
from collections.abc import Iterator
from typing import Any

from extractor.readers.pdf.model import Annotation, Rect
from extractor.readers.pdf.native import raw

_MOST_ANNOTATIONS = 1000
_HIDDEN = 2


def _kinds(names: str) -> set[int]:
    return {getattr(raw, f"FPDF_ANNOT_{name}") for name in names.split()}


# The first change what a reader takes from the text under them; the second matter only for their words.
_MARKING = _kinds("FREETEXT SQUARE STRIKEOUT STAMP INK REDACT LINE POLYGON POLYLINE CARET WATERMARK")
_REMARKING = _kinds("TEXT HIGHLIGHT UNDERLINE SQUIGGLY CIRCLE")


def each_annotation(page: Any) -> Iterator[Any]:
    for index in range(min(raw.FPDFPage_GetAnnotCount(page), _MOST_ANNOTATIONS)):
        annotation = raw.FPDFPage_GetAnnot(page, index)
        try:
            yield annotation
        finally:
            raw.FPDFPage_CloseAnnot(annotation)


def annotations_of(page: Any) -> list[Annotation]:
    found = []
    for annotation in each_annotation(page):
        kind = raw.FPDFAnnot_GetSubtype(annotation)
        if kind in _MARKING | _REMARKING and not raw.FPDFAnnot_GetFlags(annotation) & _HIDDEN:
            words = _string(raw.FPDFAnnot_GetStringValue, annotation, b"Contents")
            if kind == raw.FPDF_ANNOT_STAMP:
                drawn = re.findall(r"\((.*?)\)", _string(raw.FPDFAnnot_GetAP, annotation, 0))
                words = " ".join([words, *drawn]).strip() or _string(raw.FPDFAnnot_GetStringValue, annotation, b"Name")
            box = raw.FS_RECTF()
            raw.FPDFAnnot_GetRect(annotation, box)
            rect = Rect(
                min(box.left, box.right), min(box.top, box.bottom), max(box.left, box.right), max(box.top, box.bottom)
            )
            found += [Annotation(rect, " ".join(words.split()), kind in _MARKING)] * bool(words or kind in _MARKING)
    return found


def _string(get: Any, annotation: Any, key: bytes | int) -> str:
    buffer = (ctypes.c_ushort * 4096)()
    get(annotation, key, buffer, ctypes.sizeof(buffer))
    return bytes(buffer).decode("utf-16-le", "replace").rstrip("\0")
