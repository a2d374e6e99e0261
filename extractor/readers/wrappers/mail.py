"""E-mail messages, certified ones (PEC) among them; mailboxes; and web pages saved as MHTML."""

import base64
import re
from collections.abc import Iterator
from typing import Any

from extractor.model.document import UnreadableError
from extractor.readers.wrappers.member import Allowance, Member, with_bodies

_ONLY_MAIL_HAS = re.compile(
    rb"(?im)^(?:received|message-id|mime-version|content-type|content-transfer-encoding|return-path|delivered-to) ?:"
)
_HEADER_BLOCK = re.compile(rb"(?:\xef\xbb\xbf)?\s{0,9}(?:From [^\n]*\n)?((?:[!-9;-~]+ ?:[^\n]*\n(?:[ \t][^\n]*\n)*)+)")
_NEXT_MESSAGE = re.compile(rb"(?m)^From \S+ [^\n]*[0-9]:[0-9][^\n]*\n(?=[!-9;-~]+:)")
_FURNITURE = re.compile(r"text/css|\w+/(?:x-)?javascript|font/.*|application/(?:x-)?font.*|.*signature")
# A picture in a message's text is a logo if it is smaller than this. A larger one may be a scan.
_LARGEST_LOGO = 40_000


def is_mailbox(data: bytes) -> bool:
    return data.startswith(b"From ") and _NEXT_MESSAGE.search(data, 1) is not None


def mailbox_members(data: bytes, allowance: Allowance) -> Iterator[Member]:
    messages = [message for message in _NEXT_MESSAGE.split(data) if message.strip()]
    allowance.spend(len(data), len(messages))
    for number, message in enumerate(messages, 1):
        yield Member(f"message-{number}", re.sub(rb"(?m)^>(>*From )", rb"\1", message))


def is_message(data: bytes) -> bool:
    """A notice can open with `To:` and `Date:` lines too, so a header that only mail has is needed."""
    block = _HEADER_BLOCK.match(data, 0, 200_000)
    return block is not None and _ONLY_MAIL_HAS.search(block[1]) is not None


def members(data: bytes, allowance: Allowance) -> list[Member]:
    import email
    import email.policy

    found = _of_message(email.message_from_bytes(data.lstrip(b"\xef\xbb\xbf \r\n"), policy=email.policy.default))
    allowance.spend(len(data), len(found))
    return found


def _of_message(message: Any) -> list[Member]:
    bodies: list[Member] = []
    attached: list[Member] = []
    for number, (part, is_signed) in enumerate(_leaves(message, False), 1):
        kind, name = part.get_content_maintype(), part.get_filename()
        if part.get_content_type() == "message/rfc822":
            own = _of_attached_message(part, name or f"message-{number}")
            attached += [member._replace(is_signed=is_signed or member.is_signed) for member in own]
            continue
        content = _content(part)
        is_logo = kind == "image" and not part.is_attachment() and len(part.get_payload()) < _LARGEST_LOGO * 4 / 3
        if is_logo or _FURNITURE.fullmatch(part.get_content_type()):
            continue
        if kind == "text" and not name:
            bodies.append(Member(f"body-{number}" if bodies else "body", content, False, is_signed))
        else:
            is_receipt = (name or "").lower() == "daticert.xml"
            attached.append(Member(name or f"attachment-{number}", content, is_receipt, is_signed))
    # The text of a PEC's envelope or receipt is the provider's, and only repeats the subject.
    is_pec = any((member.name or "").lower() == "daticert.xml" for member in attached)
    is_providers = is_pec and all(
        re.search(rb"(?i)posta certificata|ricevuta|avviso di (?:non|mancata)", _bytes(b)[:600]) for b in bodies
    )
    return with_bodies([] if is_providers else bodies, attached)


def _bytes(member: Member) -> bytes:
    return member.content if isinstance(member.content, bytes) else b""


def _leaves(part: Any, is_signed: bool) -> Iterator[tuple[Any, bool]]:
    """The parts that hold something. Of one text in several forms, the last is the richest."""
    if part.get_content_maintype() != "multipart" or not part.is_multipart():
        yield part, is_signed
        return
    inner = part.get_payload()
    if part.get_content_subtype() == "alternative":
        forms = [each for each in inner if each.get_content_type() in ("text/plain", "text/html")]
        has_richer = any(each.get_content_maintype() == "multipart" for each in inner)
        poorer = forms if has_richer else sorted(forms, key=lambda each: bool(each.get_payload().strip()))[:-1]
        inner = [each for each in inner if not any(each is other for other in poorer)]
    for each in inner:
        yield from _leaves(each, is_signed or part.get_content_subtype() == "signed")


def _content(part: Any) -> bytes | UnreadableError:
    if part.get_content_maintype() == "multipart":
        return UnreadableError("corrupt_file", "a damaged e-mail message: its parts cannot be told apart")
    content = part.get_payload(decode=True)
    return content if isinstance(content, bytes) else b"".join(each.as_bytes() for each in part.get_payload())


def _of_attached_message(part: Any, name: str) -> list[Member]:
    (inner,) = part.get_payload()
    if str(part["Content-Transfer-Encoding"]).lower() == "base64":  # against the standard, but common
        return [Member(name, base64.b64decode(inner.get_payload()))]
    found = _of_message(inner) or [Member("body", b"")]
    return [member._replace(name=f"{name}/{member.name}") for member in found]
