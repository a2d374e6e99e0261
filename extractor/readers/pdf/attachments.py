"""The files that a PDF carries: those of its list, as in a portfolio, and those pinned to a page."""

import ctypes
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from extractor.model import limits
from extractor.model.document import UnreadableError
from extractor.readers.pdf.annotations import each_annotation
from extractor.readers.pdf.native import raw
from extractor.readers.pdf.opening import File, LostPageError, opened

Attached = tuple[str, bytes | UnreadableError]


def attachments(data: bytes, password: str | None, spend: Callable[[int, int], None]) -> list[Attached]:
    """None for a PDF that cannot be opened, which is reported when it is read."""
    found: list[Attached] = []
    with suppress(UnreadableError), opened(data, password) as file:
        total = 0
        for number, handle in enumerate(_handles(file), 1):
            name, content = _name(handle) or f"attachment-{number}", _content(handle)
            found.append((name, content))
            total += len(content) if isinstance(content, bytes) else 0
            if total > limits.MAX_UNPACKED_BYTES or number > limits.MAX_MEMBERS:
                break
    spend(sum(len(content) for _, content in found if isinstance(content, bytes)), len(found))
    return list(dict.fromkeys(found))


def _handles(file: File) -> Iterator[Any]:
    for index in range(raw.FPDFDoc_GetAttachmentCount(file.handle)):
        yield raw.FPDFDoc_GetAttachment(file.handle, index)
    has_more = b"/EmbeddedFile" in file.plain or b"/FileAttachment" in file.plain
    for index in range(min(file.page_count, limits.MAX_PAGES) if has_more else 0):
        with suppress(LostPageError), file.page(index) as page:
            for annotation in each_annotation(page):
                if raw.FPDFAnnot_GetSubtype(annotation) == raw.FPDF_ANNOT_FILEATTACHMENT:
                    yield raw.FPDFAnnot_GetFileAttachment(annotation)


def _name(handle: Any) -> str:
    buffer = (ctypes.c_ushort * 512)()
    raw.FPDFAttachment_GetName(handle, buffer, ctypes.sizeof(buffer))
    return bytes(buffer).decode("utf-16-le", "replace").rstrip("\0")


def _content(handle: Any) -> bytes | UnreadableError:
    size = ctypes.c_ulong()
    if not handle or not raw.FPDFAttachment_GetFile(handle, None, 0, size):
        return UnreadableError("corrupt_file", "a file attached to the PDF cannot be taken out")
    if size.value > limits.MAX_FILE_BYTES:
        return limits.exceeded(f"larger than the limit of {limits.MAX_FILE_BYTES >> 20} MB")
    buffer = ctypes.create_string_buffer(size.value)
    raw.FPDFAttachment_GetFile(handle, buffer, size.value, size)
    return buffer.raw
