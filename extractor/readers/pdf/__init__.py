"""Reads a PDF from its glyphs and rules. The libraries are loaded on first use, to keep start-up quick."""

from typing import Literal

from extractor.model.document import Document
from extractor.model.limits import Deadline

Engine = Literal["pdfium", "pdfplumber"]

__all__ = ["Engine", "first_page_text", "page_images", "read_pdf"]


def read_pdf(data: bytes, *, engine: Engine = "pdfium", password: str | None = None, deadline: Deadline) -> Document:
    """The file's blocks in reading order. Raises UnreadableError, and nothing else, when there are none."""
    from extractor.readers.pdf.reader import read

    return read(data, engine, password, deadline)


def first_page_text(data: bytes, password: str | None = None) -> tuple[str, int]:
    """The bare text of the first page, and the number of pages. Good for recognising a file, not for its values."""
    from extractor.readers.pdf.opening import opened

    with opened(data, password) as file:
        return file.text(0), file.page_count


def page_images(data: bytes, password: str | None = None) -> list[bytes]:
    """Each page as a viewer displays it, in PNG at about 100 dpi. `Line.box` is in fractions of these images."""
    from extractor.readers.pdf.opening import opened, refuse_long
    from extractor.readers.pdf.rendering import png

    with opened(data, password) as file:
        refuse_long(file)
        return [png(file, index) for index in range(file.page_count)]
