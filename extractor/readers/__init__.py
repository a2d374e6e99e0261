"""Bytes to a Document. Content decides the format, never the file's name."""

import re

from extractor.model import limits
from extractor.model.document import Document, UnreadableError
from extractor.readers.decoding import decode
from extractor.readers.text import read_text

_PAGE_TAG = re.compile(r"(?i)<(?:!doctype html|html|head|body|meta)[\s>]")
_FRAGMENT = re.compile(r"(?is)\s*<(?:p|div|table|h[1-6]|article|section|main|!--)\b.*>\s*")
_MARKDOWN_ROW = re.compile(r"(?m)^[^<\n\t]+\t|</b>\t|^\|")


def is_pdf(data: bytes) -> bool:
    return re.search(rb"%PDF-\d", data[:1024]) is not None


def read_markup(data: bytes) -> Document:
    """An HTML or text file as a Document."""
    text = decode(data)
    if not text.strip():
        raise UnreadableError("empty_file", "the file is empty")
    if text.startswith("{\\rtf"):
        raise UnreadableError("unsupported_format", "an RTF document: save it as PDF or text")
    is_page = text.lstrip().startswith("<") and _PAGE_TAG.search(text, 0, 4096)
    if is_page or (_FRAGMENT.fullmatch(text) and not _MARKDOWN_ROW.search(text)):
        from extractor.readers.html import read_html

        # Saved pages carry scripts and styles many times the size of their text.
        limits.check_length(len(text) // 5)
        return read_html(text)
    limits.check_length(len(text))
    return read_text(text)
