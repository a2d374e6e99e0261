"""Zip archives and e-mail messages, opened into their members."""

import io
import re
from collections.abc import Callable, Iterator
from pathlib import PurePosixPath
from typing import NamedTuple

from extractor.model import limits
from extractor.model.document import UnreadableError

_HEADER = re.compile(rb"(?im)^(from|to|subject|date|received|message-id|mime-version|content-type|return-path):")
_HEADER_BLOCK = re.compile(rb"(?:\xef\xbb\xbf)?(?:From [^\n]*\n)?((?:[\w-]+:[^\n]*\n(?:[ \t][^\n]*\n)*)+)\r?\n")
_OFFICE_PARTS = {"[Content_Types].xml", "mimetype"}


class Member(NamedTuple):
    """A file's bytes, or why they cannot be had. `name` is None for a file that is no container."""

    name: str | None
    content: bytes | UnreadableError
    # An e-mail's own text beside its attachments: of interest only if it is a notice itself.
    covering: bool = False


def is_container(data: bytes) -> bool:
    return _is_zip(data) or _is_message(data)


def is_passed_over(name: str) -> bool:
    """Hidden files and expected records are not input, in a folder or in a container."""
    return name.startswith(".") or name == "__MACOSX" or name.endswith(".expected.json")


def unpack(data: bytes, password: str | None = None) -> Iterator[Member]:
    """Every file inside `data`, through nested containers; `data` itself if it is none."""
    budget = _Budget()
    try:
        yield from _unpack(Member(None, data), password, budget, 0)
    except UnreadableError as refusal:
        yield Member(None, refusal)


class _Budget:
    """What one outermost container may still unpack."""

    def __init__(self) -> None:
        self.size = limits.MAX_UNPACKED_BYTES
        self.members = limits.MAX_MEMBERS

    def spend(self, size: int, members: int) -> None:
        self.size -= size
        self.members -= members
        if self.size < 0:
            raise limits.exceeded(f"unpacks to more than the limit of {limits.MAX_UNPACKED_BYTES >> 20} MB")
        if self.members < 0:
            raise limits.exceeded(f"holds more than the limit of {limits.MAX_MEMBERS} files")


def _unpack(outer: Member, password: str | None, budget: _Budget, depth: int) -> Iterator[Member]:
    data = outer.content
    if isinstance(data, UnreadableError) or outer.covering or not is_container(data):
        yield outer
        return
    if depth == limits.MAX_NESTING:
        yield Member(outer.name, limits.exceeded(f"containers are nested deeper than the limit of {depth}"))
        return
    members = _zip_members(data, password, budget) if _is_zip(data) else _message_members(data, budget)
    empty = True
    for member in members:
        empty = False
        name = "/".join(part for part in (outer.name, member.name) if part) or None
        yield from _unpack(member._replace(name=name), password, budget, depth + 1)
    if empty:
        yield Member(outer.name, UnreadableError("empty_file", "the container holds no files"))


def _is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def _is_message(data: bytes) -> bool:
    """A notice can open with `To:` and `Date:` lines too, so a header that only mail has is needed."""
    block = _HEADER_BLOCK.match(data, 0, 200_000)
    names = {name.lower() for name in _HEADER.findall(block[1])} if block else set()
    return len(names) > 1 and not names <= {b"from", b"to", b"subject", b"date"}


def _zip_members(data: bytes, password: str | None, budget: _Budget) -> Iterator[Member]:
    import zipfile

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except Exception as cause:  # zipfile raises half a dozen types on damaged input
        yield Member(None, UnreadableError("corrupt_file", f"a damaged zip archive: {cause}"))
        return
    if _OFFICE_PARTS.intersection(archive.namelist()):
        yield Member(None, UnreadableError("unsupported_format", "an office document: save it as PDF or text"))
        return
    entries = [
        entry
        for entry in archive.infolist()
        if not entry.is_dir() and not any(is_passed_over(p) for p in PurePosixPath(entry.filename).parts if p != "..")
    ]
    budget.spend(sum(entry.file_size for entry in entries if entry.file_size <= limits.MAX_FILE_BYTES), len(entries))

    def read(entry: zipfile.ZipInfo) -> bytes:
        limits.check_size(entry.file_size)
        # These two inflate a whole chunk at once, whatever size was asked for.
        if entry.compress_type in (zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA):
            raise UnreadableError("unsupported_format", "packed with bzip2 or LZMA: unpack it first")
        with archive.open(entry, pwd=password.encode() if password else None) as stream:
            return stream.read(entry.file_size + 1)

    for entry in entries:
        yield Member(entry.filename, _attempt(read, entry, encrypted=bool(entry.flag_bits & 1)))


def _attempt(read: Callable[..., bytes], entry: object, *, encrypted: bool) -> bytes | UnreadableError:
    try:
        return read(entry)
    except UnreadableError as refusal:
        return refusal
    except Exception as cause:  # as above, and zlib's own
        if encrypted:
            return UnreadableError(
                "password_required", "encrypted in the zip: give its password in --password or IDEM_EXTRACTOR_PASSWORD"
            )
        return UnreadableError("corrupt_file", f"damaged inside the zip archive: {cause}")


def _message_members(data: bytes, budget: _Budget) -> Iterator[Member]:
    import email
    import email.policy

    try:
        message = email.message_from_bytes(data.removeprefix(b"\xef\xbb\xbf"), policy=email.policy.default)
        parts = [part for part in message.walk() if not part.is_multipart()]
        body = message.get_body(("html", "plain"))
        named = [(part, part.get_filename()) for part in parts]
    except Exception as cause:  # the header parser raises what it meets on damaged input
        yield Member(None, UnreadableError("corrupt_file", f"a damaged e-mail message: {cause}"))
        return
    attached = [
        (part, name or f"attachment-{index}")
        for index, (part, name) in enumerate(named, 1)
        if part is not body
        and (name or part.get_content_maintype() != "text")
        and not (part.get_content_maintype() == "image" and part.get_content_disposition() != "attachment")
        and "signature" not in part.get_content_subtype()
    ]
    budget.spend(len(data), len(attached))
    for part, name in [*([(body, "body")] if body else []), *attached]:
        content = part.get_payload(decode=True)
        yield Member(name, content if isinstance(content, bytes) else b"", part is body and bool(attached))
