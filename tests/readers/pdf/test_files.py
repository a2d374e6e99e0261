"""Passwords, scans, damage and limits."""

import io
import random
import subprocess
import sys
import zlib

import pytest
from PIL import Image
from reportlab.lib.pdfencrypt import StandardEncryption
from reportlab.pdfgen.canvas import Canvas

from extractor.model.document import UnreadableError
from extractor.model.limits import MAX_PAGES, Deadline
from extractor.readers.pdf import bare_text, page_images, read_pdf, rendering
from extractor.readers.pdf.opening import opened
from tests.material import ROOT, needs_program
from tests.readers.pdf.making import (
    codes,
    column,
    grid,
    pdf,
    picture,
    read,
    stacked,
    stream,
    text,
    words,
)

LINES = ["La rettifica delle opzioni avviene alla chiusura", "del 3 marzo 2031 con un lotto di 250 azioni."]
PAGE = column(72, 700, *LINES)


def refusal(call, *arguments):
    with pytest.raises(UnreadableError) as caught:
        call(*arguments)
    return caught.value


def encrypted(user):
    output = io.BytesIO()
    canvas = Canvas(output, encrypt=StandardEncryption(user, "owner", canCopy=0, strength=128))
    canvas.drawString(72, 700, "riservato")
    canvas.save()
    return output.getvalue()


@pytest.mark.parametrize("password", [None, "meant for another file"])
def test_an_owner_password_is_no_obstacle(engine, password):
    document = read(encrypted(""), engine, password)
    assert (words(document), codes(document)) == (["riservato"], {})


def test_a_user_password_is_asked_for_by_name(engine):
    data = encrypted("sesamo")
    problem = refusal(read, data, engine)
    assert problem.code == "password_required"
    assert "--password" in problem.message and "IDEM_EXTRACTOR_PASSWORD" in problem.message
    assert "wrong" in refusal(read, data, engine, "altro").message
    assert words(read(data, engine, "sesamo")) == ["riservato"]


def test_bare_text():
    data = pdf(text(72, 700, "uno"), text(72, 700, "due"))
    assert bare_text(data).split() == ["uno", "due"]


@pytest.mark.parametrize("call", [read, bare_text, page_images])
def test_every_entry_point_names_the_cause(call):
    assert refusal(call, b"%PDF-1.4 and nothing more").code == "corrupt_file"
    assert refusal(call, encrypted("sesamo")).code == "password_required"


def scan(angle=0, layer=""):
    with opened(pdf(PAGE), None) as file:
        image = rendering.grey(file, 0, 200, 0).rotate(angle, Image.Resampling.BILINEAR, fillcolor=255)
    return pdf(picture(0, 0, 595, 842) + layer, image=image)


def test_an_ocr_layer_is_read_and_reported(engine):
    document = read(scan(layer="3 Tr " + PAGE), engine)
    assert (words(document), codes(document)) == ([" ".join(LINES)], {"ocr_text": "error"})


@needs_program("tesseract")
@pytest.mark.parametrize("angle", [0, 1.5, 180])
def test_a_scan_is_read_through_tesseract(angle):
    document = read(scan(angle))
    assert "3 marzo 2031" in " ".join(words(document))
    assert codes(document) == {"ocr_text": "error"}


def test_a_scan_without_tesseract_says_how_to_install_it(monkeypatch):
    monkeypatch.setenv("PATH", "")
    problem = refusal(read, scan())
    assert problem.code == "ocr_unavailable"
    assert "apt install tesseract-ocr" in problem.message


def test_a_large_picture_among_text_is_reported(engine):
    assert codes(read(pdf(PAGE + picture(72, 400, 400, 200)), engine)) == {"unread_picture": "warning"}


def test_a_blank_file(engine):
    assert refusal(read, pdf(""), engine).code == "no_text"


def test_a_damaged_page_is_an_error(engine):
    packed = zlib.compress(PAGE.encode())
    document = read(pdf(PAGE, stream(packed[: len(packed) // 2], "/Filter /FlateDecode")), engine)
    assert codes(document) == {"damaged_file": "error"}


def test_a_lost_page_is_an_error(engine):
    assert codes(read(pdf(PAGE, PAGE).replace(b"10 0 R]", b"99 0 R]"), engine)) == {"damaged_file": "error"}


def test_random_damage_raises_nothing_else_and_prints_nothing(engine, capfd):
    chance, whole = random.Random(6), pdf(PAGE + grid([70, 200, 500], [720, 680]) + stacked(90, 600, "1", "K"))
    for _ in range(150):
        data = bytearray(whole)
        for _ in range(4):
            data[chance.randrange(len(data))] = chance.choice(b"0123456789 -./<>[]x")
        try:
            read(bytes(data), engine)
        except UnreadableError as problem:
            assert problem.code in ("corrupt_file", "no_text", "limit_exceeded")
    assert capfd.readouterr().err == ""


def test_time_runs_out(engine):
    assert refusal(lambda: read_pdf(pdf(PAGE), engine=engine, deadline=Deadline(0))).code == "limit_exceeded"


def bomb(layers):
    packer = zlib.compressobj(1)
    data = b"".join(packer.compress(b"q Q " * 2**18) for _ in range(200)) + packer.flush()
    return pdf(stream(zlib.compress(data) if layers == 2 else data, f"/Filter [{'/FlateDecode ' * layers}]"))


def nested_forms():
    entries = "/Subtype /Form /BBox [0 0 9 9] /Resources << /XObject << /N {} 0 R >> >>"
    forms = [b"%d 0 obj\n%s\nendobj\n" % (n, stream(b"/N Do " * 10, entries.format(n + 1))) for n in range(20, 30)]
    return (
        pdf(picture(0, 0, 9, 9))
        .replace(b"/P 6 0 R", b"/P 20 0 R")
        .replace(b"\nxref", b"\n" + b"".join(forms) + b"xref")
    )


OVERSIZED = {
    "nested forms": nested_forms,
    "pages": lambda: pdf(*[PAGE] * (MAX_PAGES + 1)),
    "characters": lambda: pdf("".join(text(0, y, "ab" * 10_000, 0.02) for y in range(1, 120, 2))),
    "page size": lambda: pdf(PAGE, entries="/MediaBox [0 0 900000 900000]"),
    "picture": lambda: pdf(picture(0, 0, 595, 842)).replace(b"/Width 2 /Height 2", b"/Width 90000 /Height 90000"),
    "bomb": lambda: bomb(1),
    "bomb in a bomb": lambda: bomb(2),
}
CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (700 * 2**20,) * 2)
from extractor.model.document import UnreadableError
from extractor.model.limits import Deadline
from extractor.readers.pdf import read_pdf
try:
    read_pdf(sys.stdin.buffer.read(), deadline=Deadline())
except UnreadableError as problem:
    print(problem.code, "pdfplumber" in sys.modules)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
@pytest.mark.parametrize("what", OVERSIZED)
def test_a_quick_refusal_under_a_cap_on_memory(what):
    done = subprocess.run(
        [sys.executable, "-c", CAPPED], input=OVERSIZED[what](), capture_output=True, timeout=20, cwd=ROOT
    )
    assert (done.stdout, done.stderr) == (b"limit_exceeded False\n", b"")
