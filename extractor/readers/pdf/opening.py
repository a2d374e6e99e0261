"""Opens a file with PDFium, and turns whatever goes wrong into an UnreadableError."""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from extractor.model.document import UnreadableError
from extractor.model.limits import MAX_CHARACTERS, MAX_PAGES, exceeded
from extractor.readers.pdf.native import LOCK, raw
from extractor.readers.pdf.streams import check_streams

_HOW_TO_GIVE = "with the option --password or the environment variable IDEM_EXTRACTOR_PASSWORD"


class LostPageError(Exception):
    """The file counts a page that cannot be loaded."""


class File(NamedTuple):
    """An open PDF. `plain` is its bytes without encryption; `whole` is false if some page content is damaged."""

    handle: Any
    page_count: int
    plain: bytes
    whole: bool

    @contextmanager
    def page(self, index: int) -> Iterator[Any]:
        page = raw.FPDF_LoadPage(self.handle, index)
        if not page:
            raise LostPageError(f"page {index + 1} cannot be loaded")
        try:
            yield page
        finally:
            raw.FPDF_ClosePage(page)

    def is_from_tex(self) -> bool:
        producer = ctypes.create_string_buffer(512)
        raw.FPDF_GetMetaText(self.handle, b"Producer", producer, len(producer))
        return "TeX" in producer.raw.decode("utf-16-le", "replace")


@contextmanager
def text_of(page: Any) -> Iterator[tuple[Any, int]]:
    """PDFium's text page, and its number of characters."""
    text_page = raw.FPDFText_LoadPage(page)
    if not text_page:
        raise LostPageError("a page's text cannot be loaded")
    try:
        count = raw.FPDFText_CountChars(text_page)
        refuse_wordy(count)
        yield text_page, max(count, 0)
    finally:
        raw.FPDFText_ClosePage(text_page)


def utf16(text_page: Any, count: int) -> bytes:
    buffer = (ctypes.c_ushort * (2 * count + 2))()
    written = raw.FPDFText_GetText(text_page, 0, count, buffer)
    return ctypes.string_at(buffer, 2 * max(written - 1, 0))


def refuse_wordy(characters: int) -> None:
    if characters > MAX_CHARACTERS:
        raise exceeded(f"the PDF has more than the limit of {MAX_CHARACTERS:,} characters")


def refuse_long(file: File) -> None:
    if file.page_count > MAX_PAGES:
        raise exceeded(f"the PDF has {file.page_count:,} pages, more than the limit of {MAX_PAGES}")


@contextmanager
def opened(data: bytes, password: str | None, *, thorough: bool = False) -> Iterator[File]:
    """The open file. Any exception raised while it is open leaves as an UnreadableError."""
    with LOCK:
        handle = None
        try:
            # Loading already unpacks the streams that hold the file's objects.
            whole = check_streams(data, thorough=thorough)
            handle = _load(data, password)
            plain = data
            if raw.FPDF_GetSecurityHandlerRevision(handle) >= 0:
                plain = _decrypted(handle)
                whole = check_streams(plain, thorough=thorough)
            count = raw.FPDF_GetPageCount(handle)
            if count < 1:
                raise UnreadableError("corrupt_file", "the PDF has no pages")
            yield File(handle, count, plain, whole)
        except UnreadableError:
            raise
        except MemoryError:
            raise exceeded("the PDF needs more memory than there is") from None
        except Exception as problem:
            message = f"the PDF is damaged and cannot be read ({type(problem).__name__}: {str(problem)[:120]})"
            raise UnreadableError("corrupt_file", message) from problem
        finally:
            if handle:
                raw.FPDF_CloseDocument(handle)


def _load(data: bytes, password: str | None) -> Any:
    # A password given for a whole batch must not lock out the files that need none.
    for attempt in (None, password) if password else (None,):
        handle = raw.FPDF_LoadMemDocument64(data, len(data), attempt and attempt.encode("utf-8", "surrogateescape"))
        if handle:
            return handle
        if raw.FPDF_GetLastError() == raw.FPDF_ERR_SECURITY:
            raise UnreadableError("corrupt_file", "the PDF is encrypted in a way that no password opens")
        if raw.FPDF_GetLastError() != raw.FPDF_ERR_PASSWORD:
            raise UnreadableError("corrupt_file", "the file begins as a PDF, but is damaged or cut short")
    if password:
        raise UnreadableError("password_required", f"the password is wrong for this PDF; give it {_HOW_TO_GIVE}")
    raise UnreadableError("password_required", f"the PDF needs a password; give it {_HOW_TO_GIVE}")


def _decrypted(handle: Any) -> bytes:
    pieces = []

    def write(_writer: Any, block: Any, size: int) -> int:
        pieces.append(ctypes.string_at(block, size))
        return 1

    writer = raw.FPDF_FILEWRITE(version=1)
    writer.WriteBlock = type(writer.WriteBlock)(write)
    if not raw.FPDF_SaveAsCopy(handle, writer, raw.FPDF_REMOVE_SECURITY):
        raise UnreadableError("corrupt_file", "the PDF is damaged and cannot be decrypted")
    return b"".join(pieces)
