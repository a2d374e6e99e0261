"""Outlook's own formats: a saved message (.msg), and winmail.dat."""

import logging
from typing import Any

from extractor.model.document import UnreadableError
from extractor.readers.wrappers.member import Allowance, Member, with_bodies

COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_ATTACHMENT, _INNER_MESSAGE = "__attach_version1.0_", "__substg1.0_3701000D"
# The MAPI properties that are read, each in the types that it may have: bytes, Unicode text, and 8-bit text.
_HTML, _TEXT, _RTF, _DATA, _LONG_NAME, _NAME, _CONTENT_ID = "1013", "1000", "1009", "3701", "3707", "3704", "3712"
_TYPES = ("0102", "001F", "001E")
_LARGEST_LOGO = 40_000
_ONLY_RTF = UnreadableError("unsupported_format", "the message's text is in Outlook's rich text: save it as PDF")

logging.getLogger("tnefparse").addHandler(logging.NullHandler())


def is_saved_message(data: bytes) -> bool:
    return data.startswith(COMPOUND_FILE) and "__substg1.0_".encode("utf-16-le") in data


def saved_members(data: bytes, allowance: Allowance) -> list[Member]:
    import io

    import olefile

    with olefile.OleFileIO(io.BytesIO(data)) as file:
        found = _of_storage(file, [tuple(path) for path in file.listdir()], ())
    allowance.spend(len(data), len(found))
    return found


def _of_storage(file: Any, streams: list[tuple[str, ...]], storage: tuple[str, ...]) -> list[Member]:
    def read(folder: tuple[str, ...], number: str) -> bytes:
        for kind in _TYPES:
            if (path := (*folder, f"__substg1.0_{number}{kind}")) in streams:
                content: bytes = file.openstream(list(path)).read()
                return content.decode("utf-16-le", "replace").rstrip("\0").encode() if kind == "001F" else content
        return b""

    depth, attached = len(storage), []
    inside = {path[: depth + 1] for path in streams if path[:depth] == storage and path[depth].startswith(_ATTACHMENT)}
    for number, folder in enumerate(sorted(inside), 1):
        name = (read(folder, _LONG_NAME) or read(folder, _NAME)).decode(errors="replace").strip("\0")
        name, content = name or f"attachment-{number}", read(folder, _DATA)
        if any(path[: depth + 2] == (*folder, _INNER_MESSAGE) for path in streams):
            own = _of_storage(file, streams, (*folder, _INNER_MESSAGE)) or [Member("body", b"")]
            attached += [member._replace(name=f"{name}/{member.name}") for member in own]
        elif not (read(folder, _CONTENT_ID) and len(content) < _LARGEST_LOGO and _is_picture(content)):
            attached.append(Member(name, content, name.lower() == "daticert.xml"))
    body = read(storage, _HTML) or read(storage, _TEXT) or (_ONLY_RTF if read(storage, _RTF) else b"")
    return with_bodies([Member("body", body)], attached)


def _is_picture(content: bytes) -> bool:
    return content.startswith((b"\x89PNG", b"\xff\xd8\xff", b"GIF8"))


def is_winmail(data: bytes) -> bool:
    return data.startswith(b"\x78\x9f\x3e\x22")


def winmail_members(data: bytes, allowance: Allowance) -> list[Member]:
    from tnefparse import TNEF

    message = TNEF(data, do_checksum=False)
    attached = [
        Member(attachment.long_filename() or f"attachment-{number}", attachment.data)
        for number, attachment in enumerate(message.attachments, 1)
    ]
    allowance.spend(len(data), len(attached))
    # The message around a winmail.dat repeats its rich text as plain text.
    body = message.htmlbody or message.body or (b"" if attached else _ONLY_RTF)
    return with_bodies([Member("body", body.encode() if isinstance(body, str) else body)], attached)
