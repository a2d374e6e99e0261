"""Zip archives."""

import io
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import TYPE_CHECKING

from extractor.model import limits
from extractor.model.document import UnreadableError
from extractor.readers.wrappers.member import Allowance, Member, is_passed_over

if TYPE_CHECKING:
    from zipfile import ZipFile, ZipInfo

_OFFICE_PARTS = {"word/document.xml": "a Word", "xl/workbook.xml": "an Excel", "mimetype": "an OpenDocument"}
_OFFICE_PARTS |= {"[Content_Types].xml": "an office"}
# By method. The first two inflate a whole chunk at once, whatever size was asked for.
_NOT_OPENED = {12: "packed with bzip2", 14: "packed with LZMA", 9: "packed with Deflate64", 99: "encrypted with AES"}


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def members(data: bytes, allowance: Allowance) -> Iterator[Member]:
    import zipfile

    archive = zipfile.ZipFile(io.BytesIO(data))
    if kind := next((kind for part, kind in _OFFICE_PARTS.items() if part in archive.namelist()), None):
        raise UnreadableError("unsupported_format", f"{kind} document: save it as PDF or text")
    entries = [
        entry
        for entry in archive.infolist()
        if not entry.is_dir() and not any(is_passed_over(p) for p in PurePosixPath(entry.filename).parts if p != "..")
    ]
    allowance.spend(sum(entry.file_size for entry in entries if entry.file_size <= limits.MAX_FILE_BYTES), len(entries))
    for entry in entries:
        yield Member(entry.filename, _content(archive, entry, allowance.password))


def _content(archive: "ZipFile", entry: "ZipInfo", password: str | None) -> bytes | UnreadableError:
    if entry.compress_type in _NOT_OPENED:
        return UnreadableError("unsupported_format", f"{_NOT_OPENED[entry.compress_type]} in the zip: unpack it first")
    try:
        limits.check_size(entry.file_size)
        with archive.open(entry, pwd=password.encode() if password else None) as stream:
            return stream.read(entry.file_size + 1)
    except UnreadableError as refusal:
        return refusal
    except Exception as cause:  # zipfile and zlib raise half a dozen types on damaged input
        if entry.flag_bits & 1:
            how = "give its password in --password or IDEM_EXTRACTOR_PASSWORD"
            return UnreadableError("password_required", f"encrypted in the zip: {how}")
        return UnreadableError("corrupt_file", f"damaged inside the zip archive: {cause}")
