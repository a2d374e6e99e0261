"""PDFs that hold other files, follow one another in one file, or stand inside other bytes."""

import re

from extractor.readers.wrappers.member import Allowance, Member

_OPENING = re.compile(rb"%PDF-\d")
_ONLY_PADDING = re.compile(rb"(?:\xef\xbb\xbf)?[\s\0]*%PDF-\d")
_NEXT_PDF = re.compile(rb"%%EOF[\s\0]*(?=%PDF-\d)")


def is_pdf(data: bytes) -> bool:
    return _ONLY_PADDING.match(data, 0, 1024) is not None


def is_several(data: bytes) -> bool:
    """A text may speak of `%PDF-1.7`; only a PDF also has `endobj`."""
    if is_pdf(data):
        return _NEXT_PDF.search(data) is not None
    return _OPENING.search(data) is not None and b"endobj" in data


def several_members(data: bytes, allowance: Allowance) -> list[Member]:
    """What stands around them is read too, and reported if it is no text."""
    opening = _OPENING.search(data)
    assert opening
    last = data.rfind(b"%%EOF", opening.start())
    end = len(data) if last < 0 else last + len(b"%%EOF")
    edges = [opening.start(), *(found.end() for found in _NEXT_PDF.finditer(data)), end]
    allowance.spend(len(data), len(edges))
    pdfs = [Member(f"pdf-{n}", data[edges[n - 1] : edges[n]]) for n in range(1, len(edges))]
    rest = (data[: edges[0]] + b"\n" + data[end:]).strip(b"\0 \r\n")
    return pdfs + [Member("other-bytes", rest, covering=True, is_opened=True)] * bool(rest)


def may_have_attachments(data: bytes) -> bool:
    """Their list may lie in a compressed stream of objects."""
    return is_pdf(data) and (b"/EF" in data or b"/ObjStm" in data or b"/EmbeddedFile" in data)


def with_attachments(data: bytes, allowance: Allowance) -> list[Member]:
    from extractor.readers.pdf.attachments import attachments

    attached = [Member(name, content) for name, content in attachments(data, allowance.password, allowance.spend)]
    return [*attached, Member(None, data, covering=bool(attached), is_opened=True)]
