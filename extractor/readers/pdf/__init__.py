"""Reads a PDF from its glyphs and rules. The libraries are loaded on first use, to keep start-up quick."""

from typing import Literal

from extractor.model.document import Document
from extractor.model.limits import Deadline

Engine = Literal["pdfium", "pdfplumber"]

__all__ = ["Engine", "bare_text", "page_images", "read_pdf"]


def read_pdf(data: bytes, *, engine: Engine = "pdfium", password: str | None = None, deadline: Deadline) -> Document:
    """The file's blocks in reading order. Raises UnreadableError, and nothing else, when there are none."""
    from extractor.readers.pdf.reader import read

    return read(data, engine, password, deadline)


def bare_text(data: bytes, password: str | None = None) -> str | None:
    """That of every page, or None if there is more to see. Good for recognising a file, not for its values."""
    from extractor.readers.pdf.glance import all_text
    from extractor.readers.pdf.opening import opened, refuse_long

    with opened(data, password) as file:
        refuse_long(file)
        return all_text(file)


def page_images(data: bytes, password: str | None = None) -> list[bytes]:
    """Each page as a viewer displays it, in PNG at about 100 dpi. `Line.box` is in fractions of these images."""
    from extractor.readers.pdf.opening import opened, refuse_long
    from extractor.readers.pdf.rendering import png

    with opened(data, password) as file:
        refuse_long(file)
        return [png(file, index) for index in range(file.page_count)]
