"""The bare text of a whole PDF, where that is all that there is to see in it."""

from typing import Any

from extractor.readers.pdf import pdfium
from extractor.readers.pdf.characters import is_gibberish
from extractor.readers.pdf.native import raw
from extractor.readers.pdf.opening import File, LostPageError, text_of, utf16

# A page with more text than this is no scan with a stamp or a footer.
_FULL_PAGE = 1200
_MOST_SHAPES = 300


def all_text(file: File) -> str | None:
    """None if some page is lost, may be a picture, or cannot be spelled."""
    texts = []
    try:
        for index in range(file.page_count):
            with file.page(index) as page, text_of(page) as (text_page, count):
                texts.append(utf16(text_page, count).decode("utf-16-le", "replace"))
                if is_gibberish(texts[-1]) or (count < _FULL_PAGE and _may_be_drawn(page, count)):
                    return None
    except LostPageError:
        return None
    return "\n".join(texts) if file.whole and any(texts) else None


def _may_be_drawn(page: Any, characters: int) -> bool:
    return raw.FPDFPage_CountObjects(page) > characters + _MOST_SHAPES or pdfium.pictured_share(page) > 0.1
