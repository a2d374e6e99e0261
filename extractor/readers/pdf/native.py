"""PDFium's C functions, bound for calling once for each glyph.

pypdfium2's own wrappers check and convert every argument, which costs several times the call itself.
"""

import ctypes
import threading
from collections import deque
from ctypes import byref, c_double, c_float, c_int, c_void_p
from functools import cache
from itertools import repeat
from typing import Any

import pypdfium2_raw as raw

__all__ = ["LOCK", "bound", "by_address", "glyph_columns", "raw"]

# PDFium is not thread-safe, and neither are the buffers below.
LOCK = threading.RLock()

raw.FPDF_InitLibrary()

_CHUNK = 1024


@cache
def bound(name: str, result: Any = c_int) -> Any:
    """A function that takes ctypes values and small integers as they are."""
    function = ctypes.PYFUNCTYPE(result)(ctypes.cast(getattr(raw, name), c_void_p).value or 0)
    function.argtypes = None  # type: ignore[assignment]
    return function


@cache
def by_address(name: str, result: Any = c_int) -> Any:
    """A function whose first argument is a handle held as an integer. Further ones pass as they are."""
    return ctypes.PYFUNCTYPE(result, c_void_p)(ctypes.cast(getattr(raw, name), c_void_p).value or 0)


@cache
def _buffers() -> tuple[Any, list[Any], Any, list[Any], list[Any]]:
    boxes, origins = (c_float * (4 * _CHUNK))(), (c_double * (2 * _CHUNK))()
    return (
        memoryview(boxes).cast("B").cast("f"),
        [byref(boxes, 16 * i) for i in range(_CHUNK)],
        memoryview(origins).cast("B").cast("d"),
        [byref(origins, 16 * i) for i in range(_CHUNK)],
        [byref(origins, 16 * i + 8) for i in range(_CHUNK)],
    )


def glyph_columns(
    text_page: Any, indexes: list[int], sides: set[int]
) -> tuple[list[float], list[float], dict[int, list[float]]]:
    """The x and y of each glyph's origin, and the wanted sides of its box (0 left, 1 top, 2 right, 3 bottom)."""
    boxes, box_slots, origins, x_slots, y_slots = _buffers()
    get_box, get_origin = bound("FPDFText_GetLooseCharBox", None), bound("FPDFText_GetCharOrigin", None)
    xs: list[float] = []
    ys: list[float] = []
    found: dict[int, list[float]] = {side: [] for side in sides}
    for start in range(0, len(indexes), _CHUNK):
        chunk = indexes[start : start + _CHUNK]
        deque(map(get_box, repeat(text_page), chunk, box_slots), 0)
        deque(map(get_origin, repeat(text_page), chunk, x_slots, y_slots), 0)
        xs += origins[0 : 2 * len(chunk) : 2].tolist()
        ys += origins[1 : 2 * len(chunk) : 2].tolist()
        for side, column in found.items():
            column += boxes[side : 4 * len(chunk) : 4].tolist()
    return xs, ys, found
