"""Signed files (.p7m), and files written out in base64. No signature is verified."""

import base64
import re

from extractor.model.document import UnreadableError
from extractor.readers.wrappers.member import Allowance, Member

# A sequence that opens with one of the content types of PKCS #7.
_CMS = re.compile(rb"\x30.{1,5}\x06[\x09\x0b]\x2a\x86\x48\x86\xf7\x0d\x01[\x07\x09]", re.DOTALL)
_ARMOUR = re.compile(rb"-----(?:BEGIN|END) [A-Z0-9 #]+-----")
_BASE64_OPENING = re.compile(rb"(?:\xef\xbb\xbf)?\s*(?:-----BEGIN (?:PKCS|CMS)[^\n]*\s+)?[A-Za-z0-9+/]{60}")


def is_signed(data: bytes) -> bool:
    return _CMS.match(data) is not None


def members(data: bytes, allowance: Allowance) -> list[Member]:
    from asn1crypto import cms

    envelope = cms.ContentInfo.load(data)
    kind = envelope["content_type"].native
    if kind != "signed_data":
        what = "an encrypted message: decrypt it" if "envelop" in kind else "a time-stamped or compressed file: open it"
        raise UnreadableError("unsupported_format", f"{what} first")
    content = envelope["content"]["encap_content_info"]["content"].native
    if not isinstance(content, bytes):
        raise UnreadableError("unsupported_format", "a signature without the document that it signs")
    allowance.spend(len(content), 1)
    return [Member("signed-content", content, is_signed=True)]


def is_base64(data: bytes) -> bool:
    if not _BASE64_OPENING.match(data):
        return False
    return re.fullmatch(rb"[A-Za-z0-9+/\r\n]+=*", _bare(data)) is not None


def base64_members(data: bytes, allowance: Allowance) -> list[Member]:
    allowance.spend(len(data), 1)
    return [Member(None, base64.b64decode(_bare(data) + b"=="))]


def _bare(data: bytes) -> bytes:
    return _ARMOUR.sub(b"", data.removeprefix(b"\xef\xbb\xbf")).strip()
