"""Bytes to text, whatever encoding they were saved in."""

import re

from extractor.model.document import UnreadableError

_SAMPLE = 4096
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_MOJIBAKE = re.compile(r"[ÃÂ][\x80-\xbf\u0152-\u2122 ]|â[€ˆ†–\x80-\x9f]|ð[\x9d]")
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


def decode(data: bytes) -> str:
    """The text of `data`, with `\\n` for line ends. Binary data is refused."""
    encoding = wide_encoding(data)
    text = data.decode(encoding, "replace") if encoding else _decode_narrow(data)
    text = text.rstrip("\x00\x1a")
    if len(_CONTROL.findall(text, 0, _SAMPLE)) > min(len(text), _SAMPLE) / 50:
        raise UnreadableError("unsupported_format", "binary data: neither a PDF, a page, a text nor a known container")
    if _MOJIBAKE.search(text):
        import ftfy

        text = "\n".join(ftfy.fix_encoding(line) for line in text.split("\n"))
    return re.sub("\r\r?\n?|[\x85\u2028\u2029\x0b]", "\n", text.replace("\ufeff", ""))


def wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, by the byte-order mark or else by where the zero bytes stand."""
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        if data.startswith("\ufeff".encode(encoding)):
            return encoding
    sample = data[:_SAMPLE]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 3 and min(even, odd) < len(sample) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_narrow(data: bytes) -> str:
    """UTF-8, with any byte that is not read as Windows-1252: that covers either encoding, and a mixture."""
    text = data.decode("utf-8", "surrogateescape")
    return _STRAY_BYTE.sub(lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"), text)
