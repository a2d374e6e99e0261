"""Bytes to a Document. Content decides the format, never the file's name."""

import re
from dataclasses import replace

from extractor.model import limits
from extractor.model.document import Document, UnreadableError
from extractor.model.record import warning
from extractor.readers.decoding import decode
from extractor.readers.text import read_text

_PAGE_TAG = re.compile(r"(?i)<(?:!doctype html|html|head|body|meta)[\s>]")
_FRAGMENT = re.compile(r"(?is)\s*<(?:p|div|table|h[1-6]|article|section|main|!--)\b.*>\s*")
_PEC_RECEIPT = re.compile(r"(?s)\s*(?:<[?!].*?>\s*){0,3}<postacert\b")
# The opening of a PDF, a zip archive or a signed file in base64, or an element that shows another file.
_ENCLOSED = re.compile(
    r"(?:JVBERi0|UEsDB|KoZIhvcNAQc|qGSIb3DQEH)[A-Za-z0-9+/]{40}|<(?:embed|object|i?frame)\b[^>]{0,400}\.pdf"
)
_MARKDOWN_ROW = re.compile(r"(?m)^[^<\n\t]+\t|</b>\t|^\|")


def read_markup(data: bytes) -> Document:
    """An HTML or text file as a Document."""
    text = decode(data)
    if not text.strip():
        raise UnreadableError("empty_file", "the file is empty")
    if _PEC_RECEIPT.match(text):  # it repeats a message's subject, and is no notice
        return Document("text", ())
    document = _read(text)
    if _ENCLOSED.search(text):
        unread = warning("unread_enclosure", "source", "another file is encoded or embedded in it, and was not read")
        return replace(document, findings=(unread,))
    return document


def _read(text: str) -> Document:
    is_page = text.lstrip().startswith("<") and _PAGE_TAG.search(text, 0, 4096)
    if is_page or (_FRAGMENT.fullmatch(text) and not _MARKDOWN_ROW.search(text)):
        from extractor.readers.html import read_html

        # Saved pages carry scripts and styles many times the size of their text.
        limits.check_length(len(text) // 5)
        return read_html(text)
    limits.check_length(len(text))
    return read_text(text)
