"""Small PDFs written by hand, so that each test shows the very operators that cause its fault."""

import zlib
from pathlib import Path

import reportlab
from reportlab.pdfbase.pdfmetrics import stringWidth

from extractor.model.limits import Deadline
from extractor.readers.pdf import read_pdf

SIZE = 10
FONT = (Path(reportlab.__file__).parent / "fonts" / "Vera.ttf").read_bytes()
# In the font M each of these codes stands for the text beside it, and is half an em wide. Others have no character.
ODD = {11: "\uf03d", 12: "\uf0b4", 13: "𝐾𝐾", 29: "𝑉𝑉", 15: "ﬁ", 16: "ff", 17: "𝑡", 4: "\u0300"}


def width(words, size=SIZE):
    return stringWidth(words, "Helvetica", size)


def text(x, y, words, size=SIZE):
    """Helvetica, with y measured from the page's foot."""
    return f"BT /H {size} Tf {x} {y} Td <{words.encode('cp1252').hex()}> Tj ET\n"


def odd(x, y, *codes, size=SIZE):
    return f"BT /M {size} Tf {x} {y} Td <{''.join(f'{code:04x}' for code in codes)}> Tj ET\n"


def sequence(x, y, *pieces):
    """Words and odd glyphs, one straight after the other."""
    content = ""
    for piece in pieces:
        content += odd(x, y, piece) if isinstance(piece, int) else text(x, y, piece)
        x += SIZE / 2 if isinstance(piece, int) else width(piece)
    return content


def column(x, y, *lines):
    return "".join(text(x, y - 12 * index, words) for index, words in enumerate(lines))


def line(x0, y0, x1, y1):
    return f"0.5 w {x0} {y0} m {x1} {y1} l S\n"


def thin(x0, y0, x1, y1):
    return f"{x0} {y0} {x1 - x0 or 0.5} {y1 - y0 or 0.5} re f\n"


def grid(xs, ys, draw=line):
    across = "".join(draw(xs[0], y, xs[-1], y) for y in ys)
    return across + "".join(draw(x, min(ys), x, max(ys)) for x in xs)


def stacked(x, y, numerator, denominator, draw=line):
    """A fraction from x on, in a line whose baseline is y."""
    length = max(width(numerator), width(denominator)) + 2
    top = text(x + (length - width(numerator)) / 2, y + 6.5, numerator)
    return top + draw(x, y + 3, x + length, y + 3) + text(x + (length - width(denominator)) / 2, y - 7, denominator)


def picture(x, y, across, down):
    return f"q {across} 0 0 {down} {x} {y} cm /P Do Q\n"


def stream(data, entries=""):
    return f"<< {entries} /Length {len(data)} >>\nstream\n".encode() + data + b"\nendstream"


def pdf(*pages, entries="/MediaBox [0 0 595 842]", image=None):
    """A page is its operators as text, or a whole stream as bytes. `image`, in grey, is drawn by `picture`."""
    pairs = "".join(f"<{code:04x}> <{chars.encode('utf-16-be').hex()}>\n" for code, chars in ODD.items())
    cmap = f"begincmap 1 begincodespacerange <0000> <ffff> endcodespacerange {len(ODD)} beginbfchar\n{pairs}endbfchar"
    across, down, pixels = (image.width, image.height, image.tobytes()) if image else (2, 2, b"\x40\xc0\xc0\x40")
    kids = " ".join(f"{8 + 2 * index} 0 R" for index in range(len(pages)))
    objects = [
        b"<< /Type /Catalog /Pages 2 0 R >>",
        f"<< /Type /Pages /Count {len(pages)} /Kids [{kids}] >>".encode(),
        b"<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding >>",
        b"<< /Type /Font /Subtype /Type0 /BaseFont /Odd /Encoding /Identity-H /ToUnicode 5 0 R /DescendantFonts [<<"
        b" /Type /Font /Subtype /CIDFontType2 /BaseFont /Odd /DW 500 /CIDToGIDMap /Identity"
        b" /CIDSystemInfo << /Registry (Adobe)"
        b" /Ordering (Identity) /Supplement 0 >> /FontDescriptor << /FontName /Odd /Flags 4"
        b" /FontFile2 7 0 R /FontBBox [0 0 500 700] >> >>] >>",
        stream(cmap.encode() + b" endcmap"),
        stream(
            zlib.compress(pixels),
            f"/Subtype /Image /Width {across} /Height {down} /ColorSpace /DeviceGray /BitsPerComponent 8"
            " /Filter /FlateDecode",
        ),
        stream(FONT, f"/Length1 {len(FONT)}") if any("/M " in str(page) for page in pages) else b"null",
    ]
    resources = "/Font << /H 3 0 R /M 4 0 R >> /XObject << /P 6 0 R >> /ExtGState << /Faint << /ca 0.3 >> >>"
    for page in pages:
        contents = f"/Contents {len(objects) + 2} 0 R"
        objects.append(f"<< /Type /Page /Parent 2 0 R {entries} /Resources << {resources} >> {contents} >>".encode())
        objects.append(page if isinstance(page, bytes) else stream(page.encode()))
    data, table = b"%PDF-1.7\n", "0000000000 65535 f \n"
    for number, body in enumerate(objects, 1):
        table += f"{len(data):010} 00000 n \n"
        data += f"{number} 0 obj\n".encode() + body + b"\nendobj\n"
    trailer = f"trailer\n<< /Size {len(objects) + 1} /Root 1 0 R >>\nstartxref\n{len(data)}\n%%EOF\n"
    return data + f"xref\n0 {len(objects) + 1}\n{table}{trailer}".encode()


def read(data, engine="pdfium", password=None):
    return read_pdf(data, engine=engine, password=password, deadline=Deadline())


def words(document, *roles):
    """Each block's text, its cells parted by bars."""
    return [
        "|".join(" ".join(line.text for line in cell) for cell in block.cells)
        for block in document.blocks
        if not roles or block.role in roles
    ]


def codes(document):
    return {finding.code: finding.severity for finding in document.findings}
