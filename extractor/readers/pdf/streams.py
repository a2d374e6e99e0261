"""Looks at a file's compressed streams before an engine does, as engines unpack without bound and hide damage."""

import base64
import binascii
import math
import re
import zlib
from collections import ChainMap, Counter
from collections.abc import Iterator

from extractor.model.limits import MAX_UNPACKED_BYTES, exceeded

# Drawing instructions take about fifty times their size in memory once parsed. A dense page has under 1 MB.
MAX_CONTENT_BYTES = 8 * 2**20
MAX_RESOURCE_BYTES = 128 * 2**20
MAX_PICTURE_PIXELS = 150_000_000
MAX_FORM_USES = 50_000

# Deflate cannot shrink data by more than this.
_BEST_RATIO = 1032
_GROWTH = {b"ASCII85": 4, b"A85": 4, b"ASCIIHex": 1, b"AHx": 1}
_STEP = 2**20
_FILTER = re.compile(rb"/(Flate|Fl\b|LZW|ASCII85|A85|ASCIIHex|AHx|RunLength|RL\b|DCT|JPX|CCITT|JBIG2)")
_RESOURCE = re.compile(
    rb"/Length1|/Subtype\s*/(?:Image|Type1C|CIDFontType0C|OpenType)|/EmbeddedFile|/N\s+[134]\b(?!.*/First)"
)
_SIDE = re.compile(rb"/(?:Width|Height)\s+(\d{1,12})\b(?!\s+\d+\s+R)")
_CALL = re.compile(rb"/([^\s/]{1,40})\s+Do\b")
_REFERENCE = re.compile(rb"/([^\s/]{1,40})\s+(\d{1,10})\s+\d{1,5}\s+R\b")
_ESCAPE = re.compile(rb"#([0-9A-Fa-f]{2})")


def check_streams(data: bytes, *, thorough: bool) -> bool:
    """Refuses a decompression bomb. If `thorough`, also says whether every stream of page content is whole."""
    whole, total = True, 0
    forms: dict[bytes, tuple[bytes, bytes]] = {}
    for number, head, body in _streams(data):
        filters = _FILTER.findall(head)
        sides = _SIDE.findall(head)
        if len(sides) == 2 and int(sides[0]) * int(sides[1]) > MAX_PICTURE_PIXELS:
            raise exceeded(f"a picture in the PDF has more than the limit of {MAX_PICTURE_PIXELS:,} pixels")
        content = not _RESOURCE.search(head)
        limit = MAX_CONTENT_BYTES if content else MAX_RESOURCE_BYTES
        is_form = content and b"/Form" in head
        growth = math.prod(_GROWTH.get(name, _BEST_RATIO) for name in filters) if len(filters) > 1 else _BEST_RATIO
        if len(body) * growth < limit and not (thorough and content) and not is_form:
            continue
        size, sound = _unpacked_size(bytes(body), filters, limit)
        if is_form and len(filters) < 2:
            forms[number] = head, _inflate(bytes(body), _STEP, keep=True)[0] if filters else bytes(body)
        total += size
        if size > limit:
            raise exceeded(f"a stream in the PDF unpacks to more than the limit of {limit // 2**20} MB")
        if total > MAX_UNPACKED_BYTES:
            raise exceeded(f"the PDF unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MB")
        whole = whole and (sound or not content or b"/Metadata" in head or b"/XRef" in head)
    _check_forms(forms, data)
    return whole


def _check_forms(forms: dict[bytes, tuple[bytes, bytes]], data: bytes) -> None:
    """Refuses forms that draw one another so many times over that a few bytes become millions of objects."""
    calls = {number: Counter(_CALL.findall(content)) for number, (_, content) in forms.items()}
    if math.prod(max(1, names.total()) for names in calls.values()) <= MAX_FORM_USES:
        return
    anywhere = dict(_REFERENCE.findall(data))
    uses: dict[bytes, int] = {}

    def count(number: bytes, depth: int) -> int:
        if number in forms and number not in uses and depth < 100:
            uses[number] = 1
            known = ChainMap(dict(_REFERENCE.findall(forms[number][0])), anywhere)
            uses[number] += sum(times * count(known.get(name, b""), depth + 1) for name, times in calls[number].items())
        return uses.get(number, 1)

    if any(count(number, 0) > MAX_FORM_USES for number in forms):
        raise exceeded(f"the PDF draws nested forms more than the limit of {MAX_FORM_USES:,} times")


def _streams(data: bytes) -> Iterator[tuple[bytes, bytes, memoryview]]:
    """Each stream's object number, dictionary and packed bytes."""
    view, done = memoryview(data), 0
    position = 0
    while (start := data.find(b"stream", position)) >= 0:
        position = start + 6
        if not data[max(0, start - 40) : start].rstrip().endswith(b">>"):
            continue
        opening = max(done, data.rfind(b"obj", done, start))
        head, number = data[opening:start], b"".join(data[max(0, opening - 20) : opening].split()[-2:-1])
        if b"#" in head:
            head = _ESCAPE.sub(lambda match: bytes([int(match[1], 16)]), head)
        while data[position : position + 1] in (b" ", b"\r"):
            position += 1
        position += data.startswith(b"\n", position)
        end = data.find(b"endstream", position)
        end = len(data) if end < 0 else end
        yield number, head, view[position:end]
        position = done = end + 9


def _unpacked_size(body: bytes, filters: list[bytes], limit: int) -> tuple[int, bool]:
    """The size after all filters, counted no further than just past `limit`, and whether they ran cleanly."""
    size = len(body)
    for position, name in enumerate(filters):
        try:
            if name in (b"ASCII85", b"A85"):
                body = base64.a85decode(body.partition(b"~>")[0].strip().removeprefix(b"<~"))
            elif name in (b"ASCIIHex", b"AHx"):
                digits = b"".join(body.partition(b">")[0].split())
                body = binascii.unhexlify(digits + b"0" * (len(digits) % 2))
            elif name in (b"RunLength", b"RL"):
                return _run_length_size(body, limit), True
            elif name == b"LZW":
                return _lzw_size(body, limit), True
            elif name in (b"Flate", b"Fl"):
                body, size, sound = _inflate(body, limit, keep=position < len(filters) - 1)
                if size > limit or not sound:
                    return size, sound
            else:
                break
        except ValueError:
            return size, False
    return size, True


def _inflate(body: bytes, limit: int, *, keep: bool) -> tuple[bytes, int, bool]:
    if not body.strip():
        return b"", 0, True
    # The checksum is compared by hand because some producers leave it out.
    inflater, pending = zlib.decompressobj(-15), body[2:]
    pieces, size, checksum = [], 0, 1
    try:
        while not inflater.eof and size <= limit and (piece := inflater.decompress(pending, _STEP)):
            pending = inflater.unconsumed_tail
            size += len(piece)
            checksum = zlib.adler32(piece, checksum)
            if keep:
                pieces.append(piece)
    except zlib.error:
        return b"", size, False
    stated = inflater.unused_data[:4]
    sound = inflater.eof and (len(stated) < 4 or int.from_bytes(stated) == checksum)
    return b"".join(pieces), size, sound


def _run_length_size(body: bytes, limit: int) -> int:
    position = size = 0
    while position < len(body) and size <= limit and (code := body[position]) != 128:
        size += code + 1 if code < 128 else 257 - code
        position += code + 2 if code < 128 else 2
    return size


def _lzw_size(body: bytes, limit: int) -> int:
    """Follows only the lengths of the table's entries."""
    lengths = [1] * 258
    size = previous = bits = held = 0
    for byte in body[: 4 * _STEP]:
        bits, held = (bits << 8 | byte) & 0xFFFFFF, held + 8
        width = min(12, (len(lengths) + 1).bit_length())
        if held < width:
            continue
        held -= width
        code = bits >> held & (1 << width) - 1
        if code == 256:
            lengths, previous = [1] * 258, 0
            continue
        if previous and len(lengths) < 4096:
            lengths.append(previous + 1)
        if code == 257 or code >= len(lengths) or size > limit:
            break
        previous = lengths[code]
        size += previous
    return size
