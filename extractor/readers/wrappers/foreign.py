"""Names the formats that are not opened."""

import re

_UNPACK, _SAVE = "unpack it first", "save it as PDF or text"
_FORMATS = [
    (rb".{257}ustar", "a tar archive", _UNPACK),
    (rb"7z\xbc\xaf\x27\x1c", "a 7z archive", _UNPACK),
    (rb"Rar!\x1a\x07", "a RAR archive", _UNPACK),
    (rb"\x1f\x8b\x08", "a gzip file", _UNPACK),
    (rb"BZh[1-9]1AY&SY", "a bzip2 file", _UNPACK),
    (rb"\xfd7zXZ\0", "an xz file", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard file", _UNPACK),
    (rb"MSCF\0", "a cabinet file", _UNPACK),
    (rb"!BDN", "an Outlook data file", "save its messages as .msg or .eml"),
    (rb"\s*\{\\rtf", "an RTF document", _SAVE),
    (rb"%!PS", "a PostScript file", _SAVE),
    (
        rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP",
        "a picture",
        "save it as PDF, which is read by OCR",
    ),
    (rb"begin [0-7]{3} \S[^\n]*\nM", "a uuencoded file", _UNPACK),
]
_PATTERNS = [(re.compile(mark, re.DOTALL), f"{name}: {advice}") for mark, name, advice in _FORMATS]
_COMPOUND_PARTS = {"WordDocument": "a Word", "Workbook": "an Excel", "EncryptedPackage": "an encrypted office"}


def named(data: bytes) -> str | None:
    """What the file is, and what to do with it."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        kinds = (kind for part, kind in _COMPOUND_PARTS.items() if part.encode("utf-16-le") in data)
        return f"{next(kinds, 'an office')} document: {_SAVE}"
    return next((words for pattern, words in _PATTERNS if pattern.match(data)), None)
